"""The trace that a model learns from, with the calendar of each of its steps."""

from __future__ import annotations

import datetime
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from pysizing._checks import Floats
from pysizing.errors import InputError
from pysizing.traces import Trace, clean
from pysizing.traces.timeline import Timeline, time_of_day

if TYPE_CHECKING:
    import pandas as pd

Ints = NDArray[np.int64]

SHORTEST_MONTH_DAYS = 14  # less of a month than this, at an end of the trace, joins its neighbour


@dataclass(frozen=True, eq=False)
class History:
    """A gap-free trace. It may start and end at any time of day.

    Attributes
    ----------
    values : numpy.ndarray, shape (T,)
    step_hours : float
        Divides a day.
    start : datetime.datetime
        Start of the first step, in naive local standard time.
    dated : bool
        Whether the dates are real, so that days of the week mean something.
    leap_days : bool
        Whether 29 February exists.
    """

    values: Floats
    step_hours: float
    start: datetime.datetime
    dated: bool
    leap_days: bool = True

    def __post_init__(self) -> None:
        steps = 24 / self.step_hours
        if steps < 1 or abs(steps - round(steps)) > 1e-6 * steps:
            raise InputError(
                f"A model needs a step that divides a day, not {self.step_hours:g} hours. "
                "Resample the trace, to one hour for example."
            )

    @classmethod
    def read(
        cls, trace: Any, *, kind: str, step_hours: float | None = None, timezone: str | None = None
    ) -> tuple[History, tuple[str, ...]]:
        """Return a user's Series or array with its gaps filled, and notes on what was repaired."""
        if isinstance(trace, History):
            return trace, ()
        if not isinstance(trace, Trace):
            trace = clean(trace, kind=kind, step_hours=step_hours, timezone=timezone)
        return cls.on(trace.timeline, trace.values.copy()), trace.notes

    @classmethod
    def on(cls, timeline: Timeline, values: Floats) -> History:
        """Return `values` on the steps of `timeline`."""
        return cls(values, timeline.step_hours, timeline.start, timeline.dated, timeline.leap_days)

    def __len__(self) -> int:
        return len(self.values)

    @property
    def timeline(self) -> Timeline:
        return Timeline(self.start, self.step_hours, self.dated, self.leap_days)

    @property
    def steps_per_day(self) -> int:
        return round(24 / self.step_hours)

    @property
    def days(self) -> float:
        """Length in days."""
        return len(self) / self.steps_per_day

    @property
    def first_slot(self) -> int:
        """Whole steps from midnight to the start."""
        return time_of_day(self.start) * self.steps_per_day // datetime.timedelta(days=1)

    @cached_property
    def slot(self) -> Ints:
        """Each step's place in its day, from 0 at midnight."""
        return (self.first_slot + np.arange(len(self))) % self.steps_per_day

    @cached_property
    def day(self) -> Ints:
        """Each step's day, from 0 for the first date."""
        return (self.first_slot + np.arange(len(self))) // self.steps_per_day

    @cached_property
    def dates(self) -> NDArray[np.datetime64]:
        """The date of each day that the trace touches: a row each of `by_day`."""
        return self.timeline.dates(int(self.day[-1]) + 1)

    @cached_property
    def month(self) -> Ints:
        """Each step's month, from 0 for January."""
        return (self.dates.astype("datetime64[M]").astype(np.int64) % 12)[self.day]

    @cached_property
    def months(self) -> tuple[slice, ...]:
        """The steps of each month in turn. A stub at either end joins its neighbour."""
        shortest = SHORTEST_MONTH_DAYS * self.steps_per_day
        changes = (np.flatnonzero(np.diff(self.month)) + 1).tolist()
        edges = [0, *(t for t in changes if shortest <= t <= len(self) - shortest), len(self)]
        return tuple(slice(a, b) for a, b in pairwise(edges))

    def by_day(self, values: Floats | None = None) -> Floats:
        """Lay the trace, or `values` like it, out as a row a date; NaN before and after it."""
        table = np.full((len(self.dates), self.steps_per_day), np.nan)
        table[self.day, self.slot] = self.values if values is None else values
        return table

    def from_days(self, table: NDArray[Any]) -> NDArray[Any]:
        """Undo `by_day`: turn shape (..., dates, steps a day) into (..., T)."""
        flat = table.reshape(*table.shape[:-2], -1)
        return flat[..., self.first_slot : self.first_slot + len(self)]

    def index(self) -> pd.DatetimeIndex:
        """Return the start of each step, in naive local standard time."""
        import pandas as pd

        return pd.DatetimeIndex(self.timeline.times(len(self)), name="timestamp")
