"""What every format is read into, and what it becomes."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from datetime import tzinfo
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pysizing._checks import Floats
from pysizing.io.units import Unit
from pysizing.io.words import Role

Ints = NDArray[np.int64]


@dataclass(frozen=True)
class Times:
    """When each reading was taken, in the order of the file.

    Attributes
    ----------
    stamps : ndarray
        Seconds since 1970 on the file's own clock.
    lines : ndarray
        Where each is in the file.
    offsets : ndarray or None
        Of that clock from UTC, in seconds, if the file tells.
    lengths : ndarray or None
        Of the intervals, in seconds, if the file tells. NaN where it does not.
    marks : {"start", "end", None}
        Which end of its interval a stamp is, if the file tells.
    is_typical : bool
        Whether the year is a stand-in.
    is_live : ndarray or None
        Whether a row has any value but zero. Some files pad the hour that clocks skip.
    """

    stamps: Ints
    lines: Ints
    offsets: Ints | None = None
    lengths: Floats | None = None
    marks: str | None = None
    is_typical: bool = False
    is_live: NDArray[np.bool_] | None = None

    def take(self, rows: Any) -> Times:
        """Return the times of some of the rows."""
        arrays = {name: each for name, each in vars(self).items() if isinstance(each, np.ndarray)}
        taken: dict[str, Any] = {name: each[rows] for name, each in arrays.items()}
        return replace(self, **taken)


@dataclass(frozen=True, eq=False)
class Channel:
    """One quantity that a file records: a column, or the rows of it that have one label.

    Attributes
    ----------
    name : str
    role : Role
    unit : Unit or None
    times : Times
    parse : callable
        Returns the values. Most channels are never asked for them.
    number : int or None
        Of its column, from 1.
    meter : str or None
        Set if it is one of the tariff registers or phases that add up to this meter.
    remarks : list of str
        Warnings that apply if it is used.
    """

    name: str
    role: Role
    unit: Unit | None
    times: Times
    parse: Callable[[], Floats]
    number: int | None = None
    meter: str | None = None
    remarks: list[str] = field(default_factory=list)

    @cached_property
    def values(self) -> Floats:
        """A number for each time, or NaN."""
        return self.parse()


@dataclass
class Facts:
    """What a file says about itself.

    Attributes
    ----------
    format : str
    kwp, latitude, longitude, elevation_m : float or None
    utc_offset_hours : float or None
        Of the site's standard time.
    clock_offset_hours : float or None
        Of the stamps, where they carry none themselves.
    is_standard_time : bool
        Whether the stamps are known to ignore daylight saving.
    instant_hours : float or None
        How long after its stamp a value was sampled, if values are instants and not means.
    is_energy : bool
        Whether values without a unit are energy by the custom of the layout.
    """

    format: str
    kwp: float | None = None
    latitude: float | None = None
    longitude: float | None = None
    elevation_m: float | None = None
    utc_offset_hours: float | None = None
    clock_offset_hours: float | None = None
    is_standard_time: bool = False
    instant_hours: float | None = None
    is_energy: bool = False


@dataclass(frozen=True)
class Regular:
    """Means over equal steps, with NaN for gaps.

    Attributes
    ----------
    start, step : int
        In seconds. `start` is since 1970, in UTC if there is a `zone` and else on a local clock.
    values : ndarray
    zone : tzinfo or None
    daylight_saving : tzinfo or None
        A zone with the clock changes that were taken out of a local clock.
    is_typical : bool
    """

    start: int
    step: int
    values: Floats
    zone: tzinfo | None = None
    daylight_saving: tzinfo | None = None
    is_typical: bool = False

    @property
    def stamps(self) -> Ints:
        """The start of each step."""
        return self.start + self.step * np.arange(len(self.values))

    @property
    def total(self) -> float:
        """The sum over time, in hours: kWh if the values are kW."""
        return float(np.nansum(self.values)) * self.step / 3600

    def with_values(self, values: Floats) -> Regular:
        """Return other values on the same steps."""
        return replace(self, values=values)
