"""Cutting traces into whole days, and the days into seasons."""

from __future__ import annotations

import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pysizing._checks import Floats
from pysizing.errors import DataWarning, InputError
from pysizing.studies.district.loss import MINUTES_A_DAY
from pysizing.traces import Trace, clean, plausibility
from pysizing.traces.notes import Notes, duration
from pysizing.traces.timeline import DAY, Dates, time_of_day

SEASONS = ("December to February", "March to May", "June to August", "September to November")


def season_of(dates: Dates) -> NDArray[np.int64]:
    """Return the place in SEASONS of each date."""
    return (dates.astype("datetime64[M]").astype(np.int64) + 1) % 12 // 3


@dataclass(frozen=True)
class Days:
    """The whole days of one trace, each from midnight in local standard time."""

    label: str
    kw: Floats  # (days, steps)
    dates: Dates

    @property
    def step_minutes(self) -> float:
        """The length of a step."""
        return MINUTES_A_DAY / self.kw.shape[1]

    def of(self, season: int) -> Days:
        """Return the days of one season."""
        kept = season_of(self.dates) == season
        return Days(self.label, self.kw[kept], self.dates[kept])


def whole_days(trace: Any, label: str, *, kind: str, notes: Notes, **reading: Any) -> Days:
    """Clean a trace and cut it into days. `label` names it in notes and errors."""
    try:
        with warnings.catch_warnings(record=True) as caught:  # to give them again, with the label
            warnings.simplefilter("always", DataWarning)
            cleaned = clean(trace, kind=kind, **reading)
    except InputError as error:
        raise InputError(f"In {label}: {error}") from None
    faults = {str(each.message) for each in caught}
    its_own = getattr(trace, "attrs", {}).get("notes", ())  # many traces may share one of these
    for note in cleaned.notes:
        say = notes.warn if note in faults else notes.add
        say(note if note in its_own else f"In {label}: {note.replace(f'of the {kind}', 'of it')}")
    if kind == "solar":
        _check_clock(cleaned, label, notes)

    per_day = cleaned.timeline.steps_per_day
    if per_day is None or cleaned.step_hours > 1:
        raise InputError(
            f"The step of {label} is {duration(cleaned.step_hours)}. Give a trace whose step is an "
            "hour or less, and divides a day."
        )
    since_midnight = time_of_day(cleaned.start)
    first = round((DAY - since_midnight) / cleaned.timeline.step) if since_midnight else 0
    count = (len(cleaned) - first) // per_day
    if count < 1:
        raise InputError(f"There is no whole day, from midnight to midnight, in {label}.")
    kw = cleaned.values[first : first + count * per_day].reshape(count, per_day)
    return Days(label, kw, cleaned.timeline.dates(count + bool(since_midnight))[-count:])


def _check_clock(trace: Trace, label: str, notes: Notes) -> None:
    """Warn of a generator whose output has the shape of the sun's, but at the wrong hour."""
    hour = plausibility.peak_hour(trace.values, trace.timeline)
    if hour is not None and not plausibility.is_near_midday(hour):
        notes.warn(
            f"The output of {label} centres on about {round(hour) % 24:02}:00. If it is solar, its "
            "clock is probably wrong: give the site's time zone (timezone)."
        )
