"""Warnings about traces that can be used, but probably are not what the user thinks."""

from __future__ import annotations

import cmath
import math
from dataclasses import replace
from datetime import timedelta
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from pysizing._checks import Floats
from pysizing._text import figure
from pysizing.traces.model import Pair
from pysizing.traces.notes import Notes, duration, listing
from pysizing.traces.timeline import YEAR_DAYS, Timeline, add_years, time_of_day

MONTHS = (
    *("January", "February", "March", "April", "May", "June", "July"),
    *("August", "September", "October", "November", "December"),
)
COARSEST_STEP_HOURS = 4.0  # beyond it, a trace no longer shows day and night
LEAST_DAYS_TO_JUDGE = 10
# Time zones mostly run ahead of the sun, as in Spain and western China, so late is more usual.
MIDDAY_HOURS = (10.0, 14.5)
YIELD_KWH_PER_KWP = (400.0, 3000.0)  # a year: a shaded northern roof, and a desert tracker
PEAK_KW_PER_KWP = 1.6  # the edge of a cloud can lift a cold panel well above its rating
ODD_YIELD = "which panels do not give"  # in a reader's warning, which need not be repeated
_USUAL_STEP_HOURS = (1, 1 / 2, 1 / 4, 1 / 6, 1 / 12, 1 / 60)
_LEAST_FOCUS = 0.5  # the sun's is about 0.75, and that of a flat or random trace is 0


def check(pair: Pair, notes: Notes) -> None:
    """Warn of a short span, a coarse step, a sun far from midday and an implausible yield."""
    days = pair.days
    if days < YEAR_DAYS:
        notes.warn(
            f"Load and solar cover only {duration(24 * days)} together, with no data for "
            f"{_missing_months(pair)}. The result may not hold in those months: give a full year."
        )
    if days < LEAST_DAYS_TO_JUDGE:
        return
    if pair.step_hours > COARSEST_STEP_HOURS:
        notes.warn(
            f"Steps of {duration(pair.step_hours)} hide the nights that a battery must bridge, so "
            "the battery will come out too small. Give hourly data, or use load_from_bills."
        )
    _check_midday(pair, notes)
    if not notes.mentions(ODD_YIELD):
        _check_yield(pair, notes)


def peak_hour(solar: Floats, timeline: Timeline) -> float | None:
    """Return the hour of the day at the centre of the sun's energy, or None if there is none."""
    per_day = timeline.steps_per_day
    if per_day is None or timeline.step_hours > COARSEST_STEP_HOURS or len(solar) < 2 * per_day:
        return None
    profile = np.einsum("ij->j", solar[: len(solar) // per_day * per_day].reshape(-1, per_day))
    centre = complex((profile * _clock_face(per_day)).sum())
    if abs(centre) <= _LEAST_FOCUS * profile.sum():
        return None
    first_hour = time_of_day(timeline.start) / timedelta(hours=1)
    return (first_hour + 24 * cmath.phase(centre) / math.tau) % 24


def is_near_midday(hour: float) -> bool:
    """Tell whether the sun can peak at this hour of local standard time."""
    return MIDDAY_HOURS[0] <= hour % 24 <= MIDDAY_HOURS[1]


@lru_cache(maxsize=8)
def _clock_face(per_day: int) -> NDArray[np.complex128]:
    """Return the middle of each step of a day, as a point on the unit circle."""
    return np.exp(1j * math.tau * (np.arange(per_day) + 0.5) / per_day)


def _check_midday(pair: Pair, notes: Notes) -> None:
    hour = peak_hour(pair.solar, pair.timeline)
    if hour is None:
        _check_step(pair, notes)
    elif not is_near_midday(hour):
        hours, minutes = divmod(round(hour * 60) % 1440, 60)
        notes.warn(
            f"The solar peaks at about {hours:02}:{minutes:02}, far from midday, so its clock may "
            "be wrong. That is harmless only if the load is on the very same clock. Check each "
            "trace's time zone (timezone), step (step_hours) and first hour."
        )


def _check_step(pair: Pair, notes: Notes) -> None:
    """Warn if solar that shows no day at its step shows one at another."""
    for step_hours in _USUAL_STEP_HOURS:
        if peak_hour(pair.solar, replace(pair.timeline, step_hours=step_hours)) is not None:
            notes.warn(
                f"The solar shows no day and night in steps of {duration(pair.step_hours)}, but "
                f"does in steps of {duration(step_hours)}. Check step_hours."
            )
            return


def _check_yield(pair: Pair, notes: Notes) -> None:
    yearly, peak = float(pair.solar.sum()) / len(pair) * 24 * YEAR_DAYS, float(pair.solar.max())
    least, most = YIELD_KWH_PER_KWP
    if pair.days >= YEAR_DAYS and not least <= yearly <= most:
        fault = f"yields {figure(yearly)} kWh a year per kWp, where {least:g} to {most:,g} is usual"
    elif peak > PEAK_KW_PER_KWP:
        fault = f"reaches {figure(peak)} kW per kWp, where about 1 is the most that panels give"
    else:
        return
    notes.warn(
        f"The solar {fault}. It must be in kW per kWp: check its unit, and that it is divided by "
        "the right system size (kwp)."
    )


def _missing_months(pair: Pair) -> str:
    """Name the months from the end of a short pair to the anniversary of its start."""
    first, stop = pair.end, add_years(pair.start, 1)
    last = stop - timedelta(microseconds=1)
    count = 12 * (last.year - first.year) + last.month - first.month + 1
    names = [MONTHS[(first.month - 1 + i) % 12] for i in range(min(max(count, 1), 12))]
    partial = {MONTHS[t.month - 1] for t in (first, stop) if t.day > 1 or time_of_day(t)}
    return listing([f"{name} (in part)" if name in partial else name for name in names])
