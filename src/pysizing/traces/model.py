"""One gap-free trace, and a load and a solar trace on one clock."""

from __future__ import annotations

from dataclasses import dataclass, replace
from datetime import UTC, datetime
from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from pysizing._checks import Floats
from pysizing.traces.timeline import Timeline
from pysizing.traces.zones import standard_offset

if TYPE_CHECKING:
    import pandas as pd


class _Timed:
    """What follows from a timeline and a length."""

    timeline: Timeline

    def __len__(self) -> int:
        raise NotImplementedError

    @property
    def step_hours(self) -> float:
        """The length of a step, in hours."""
        return self.timeline.step_hours

    @property
    def start(self) -> datetime:
        """The start of the first step, in naive local standard time."""
        return self.timeline.start

    @property
    def end(self) -> datetime:
        """The end of the last step, in naive local standard time."""
        return self.time_at(len(self))

    @property
    def days(self) -> float:
        """The length in days."""
        return self.timeline.days(len(self))

    @property
    def dated(self) -> bool:
        """Whether the years are real ones. False for arrays and typical years."""
        return self.timeline.dated

    @property
    def wrap_to(self) -> int | None:
        """The step that follows the last one with season and time of day intact.

        It is 0 for whole years, a whole number of years before the end for other spans, and None
        for less than a year.
        """
        return self.timeline.wrap_to(len(self))

    def time_at(self, step: int) -> datetime:
        """Return the start of any step from 0 on, in naive local standard time."""
        return self.timeline.time_at(step)

    def index(self) -> pd.DatetimeIndex:
        """Return the start of every step, in naive local standard time.

        An array of 365-day years has no 29 February, so its index passes over that day.
        """
        import pandas as pd

        return pd.DatetimeIndex(self.timeline.times(len(self)))

    def wall_clock(self) -> pd.DatetimeIndex:
        """Return the start of every step on the local clock, with daylight saving where known."""
        index, zone = self.index(), self.timeline.daylight_saving or self.timeline.zone
        if zone is None:
            return index
        instants = (index - standard_offset(zone, self.start.year)).tz_localize(UTC)
        return instants.tz_convert(zone).tz_localize(None)


@dataclass(frozen=True, eq=False)
class Trace(_Timed):
    """One trace on regular steps.

    Attributes
    ----------
    values : ndarray
        The mean of each step, in the unit that was given.
    timeline : Timeline
    notes : tuple of str
        What was assumed and repaired.
    filled : ndarray of bool, or None
        The steps that were gaps, if any were.
    """

    values: Floats
    timeline: Timeline
    notes: tuple[str, ...] = ()
    filled: NDArray[np.bool_] | None = None

    def __len__(self) -> int:
        return len(self.values)


@dataclass(frozen=True, eq=False)
class Pair(_Timed):
    """Load and solar on one clock: gap-free, of equal length and never negative.

    The arrays may be the caller's own, so they are never to be written to.

    Attributes
    ----------
    load : ndarray
        In kW.
    solar : ndarray
        In kW per kWp.
    timeline : Timeline
    notes : tuple of str
        What was assumed and repaired.
    scales : tuple of float
        What margins have multiplied the load and the solar by.
    """

    load: Floats
    solar: Floats
    timeline: Timeline
    notes: tuple[str, ...] = ()
    scales: tuple[float, float] = (1.0, 1.0)

    def __len__(self) -> int:
        return len(self.load)

    def years(self) -> list[Pair]:
        """Return each whole year from the start, as a circular Pair without notes."""
        return [
            Pair(self.load[a:b], self.solar[a:b], replace(self.timeline, start=self.time_at(a)))
            for a, b in pairwise(self.timeline.year_edges(len(self)))
        ]
