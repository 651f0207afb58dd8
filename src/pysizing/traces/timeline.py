"""The date and time of each step of a trace, and the arithmetic of whole years."""

from __future__ import annotations

import calendar
import math
from dataclasses import dataclass
from datetime import datetime, timedelta, tzinfo

import numpy as np
from numpy.typing import NDArray

Dates = NDArray[np.datetime64]

YEAR_DAYS = 365
PLACEHOLDER_YEAR = 2001  # of an array or a typical year
DAY = timedelta(days=1)
_ROUNDING = 1e-9


@dataclass(frozen=True)
class Timeline:
    """Regular steps from a start in local standard time.

    Attributes
    ----------
    start : datetime
        The naive start of step 0.
    step_hours : float
    dated : bool
        Whether the years are real ones.
    leap_days : bool
        Whether 29 February exists. Without it, every year has 365 days.
    zone : tzinfo or None
        The site's time zone or its offset from UTC, where that is known.
    daylight_saving : tzinfo or None
        A zone whose changes the local clock was seen to follow. Its offset may not be the site's.
    """

    start: datetime
    step_hours: float
    dated: bool = True
    leap_days: bool = True
    zone: tzinfo | None = None
    daylight_saving: tzinfo | None = None

    @classmethod
    def from_january(cls, steps: int, step_hours: float) -> Timeline:
        """Return the timeline of an array, with leap days only if its length calls for them."""
        years, extra = divmod(round(steps * step_hours / 24), YEAR_DAYS)
        if extra and is_whole_years(steps, step_hours):
            for year in range(PLACEHOLDER_YEAR, PLACEHOLDER_YEAR + 4):
                if calendar.leapdays(year, year + years) == extra:
                    return cls(datetime(year, 1, 1), step_hours, dated=False)
        return cls(datetime(PLACEHOLDER_YEAR, 1, 1), step_hours, dated=False, leap_days=False)

    @property
    def step(self) -> timedelta:
        """The length of a step."""
        return timedelta(hours=self.step_hours)

    @property
    def steps_per_day(self) -> int | None:
        """The number of steps in a day, or None if that is not a whole number."""
        count = 24 / self.step_hours
        return round(count) if math.isclose(count, round(count), rel_tol=_ROUNDING) else None

    def days(self, steps: int) -> float:
        """Return the number of days that `steps` steps last."""
        return round(steps * self.step_hours / 24, 7)

    def whole_years(self, steps: int) -> int:
        """Return the number of whole years in `steps` steps. Any 365 days count as one."""
        return int(self.days(steps) // YEAR_DAYS)

    def time_at(self, step: int) -> datetime:
        """Return the start of a step."""
        elapsed = timedelta(hours=float(step * self.step_hours))
        if self.leap_days:
            return self.start + elapsed
        years, rest = divmod(_into_common_year(self.start) + elapsed, YEAR_DAYS * DAY)
        return (datetime(PLACEHOLDER_YEAR, 1, 1) + rest).replace(year=self.start.year + years)

    def step_at(self, time: datetime) -> int:
        """Return the step that starts nearest to `time`, which may be before the start."""
        if self.leap_days:
            return round((time - self.start) / self.step)
        years = (time.year - self.start.year) * YEAR_DAYS * DAY
        return round((years + _into_common_year(time) - _into_common_year(self.start)) / self.step)

    def dates(self, days: int) -> Dates:
        """Return the first `days` dates."""
        first = np.datetime64(self.start.date())
        if self.leap_days:
            return first + np.arange(days)
        dates = first + np.arange(days + days // YEAR_DAYS + 1)
        return dates[~_is_leap_day(dates)][:days]

    def times(self, steps: int) -> Dates:
        """Return the starts of the first `steps` steps."""
        elapsed = np.rint(np.arange(steps) * (self.step_hours * 3.6e9)).astype(np.int64)
        since_midnight = time_of_day(self.start) // timedelta(microseconds=1) + elapsed
        day, rest = np.divmod(since_midnight, 86_400_000_000)
        return self.dates(int(day[-1]) + 1)[day] + rest.astype("timedelta64[us]")

    def wrap_to(self, steps: int) -> int | None:
        """Return the step with the season and time of day of step `steps`, or None under a year."""
        years = self.whole_years(steps)
        if not years:
            return None
        step = self.step_at(add_years(self.time_at(steps), -years))
        # Years that lack their leap days end a day or two early: keep the time of day.
        return step if step >= 0 else step % (self.steps_per_day or 1)

    def year_edges(self, steps: int) -> list[int]:
        """Return the first step of each whole year, and the step after the last of them."""
        last = steps - steps % (self.steps_per_day or 1)
        years = range(self.whole_years(steps) + 1)
        return [min(self.step_at(add_years(self.start, year)), last) for year in years]


def is_whole_years(steps: int, step_hours: float) -> bool:
    """Tell whether `steps` steps make one or more years, with or without their leap days."""
    days = round(steps * step_hours / 24, 7)
    years, extra = divmod(days, YEAR_DAYS)
    return years >= 1 and extra == round(extra) and extra <= math.ceil(years / 4)


def time_of_day(time: datetime) -> timedelta:
    """Return the time since midnight."""
    return time - datetime(time.year, time.month, time.day)


def add_years(time: datetime, years: int) -> datetime:
    """Return the same date and time in another year. 29 February may become the 28th."""
    year = time.year + years
    return time.replace(year=year, day=min(time.day, calendar.monthrange(year, time.month)[1]))


def add_years_to_dates(dates: Dates, years: int | NDArray[np.int64]) -> Dates:
    """Return `add_years` of each date."""
    months = dates.astype("datetime64[M]")
    moved = months + 12 * years
    last_days = (moved + 1).astype("datetime64[D]") - 1
    return np.minimum(moved + (dates - months), last_days)


def _into_common_year(time: datetime) -> timedelta:
    """Return the time since 1 January in a year of 365 days."""
    return add_years(time, PLACEHOLDER_YEAR - time.year) - datetime(PLACEHOLDER_YEAR, 1, 1)


def _is_leap_day(dates: Dates) -> NDArray[np.bool_]:
    months = dates.astype("datetime64[M]")
    return (months.astype(np.int64) % 12 == 1) & ((dates - months).astype(np.int64) == 28)
