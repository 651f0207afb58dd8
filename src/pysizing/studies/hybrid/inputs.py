"""The user's wind and charger, checked and on the same steps."""

from __future__ import annotations

import math
import warnings
from datetime import timedelta
from typing import Any

import numpy as np

from pysizing._checks import Floats
from pysizing._text import figure
from pysizing.errors import DataWarning, InputError
from pysizing.generators.history import History
from pysizing.studies.hybrid.modelled import BAYS, charger_minutes
from pysizing.studies.hybrid.parameters import MAX_SPEED_M_S, Plant
from pysizing.traces import Trace, clean
from pysizing.traces.notes import Notes, duration
from pysizing.traces.timeline import YEAR_DAYS, add_years, time_of_day

WINDIEST_MEAN_M_S = 14.0  # of any wind farm's site, with some room
_HOUR = timedelta(hours=1)


def cleaned(
    trace: Any, kind: str, notes: Notes, *, step_hours: float | None, timezone: str | None
) -> Trace:
    """Return `traces.clean`, with its notes and warnings moved to `notes`.

    `step_hours` is for an array alone, since the wind and the charger need not share a step.
    """
    timed = hasattr(trace, "iloc") and trace.index.dtype.kind not in "iuf"
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", DataWarning)
        tidy = clean(trace, kind=kind, step_hours=None if timed else step_hours, timezone=timezone)
    faults = {str(each.message) for each in caught}
    for note in tidy.notes:
        (notes.warn if note in faults else notes.add)(note)
    return tidy


def check_speeds(speeds: Floats, notes: Notes) -> None:
    """Refuse or warn of values that are probably not speeds in m/s."""
    cure = "It must be a speed in m/s: check its column and its unit."
    if speeds.max() > MAX_SPEED_M_S:
        raise InputError(f"The wind reaches {figure(speeds.max())}. {cure}")
    if speeds.mean() > WINDIEST_MEAN_M_S:
        notes.warn(f"The wind averages {figure(speeds.mean())}, which hardly any site does. {cure}")


def charger_mw(
    charger: Any, plant: Plant, wind: History, steps: int, seed: int, notes: Notes, **clock: Any
) -> Floats:
    """Return the charger's mean power in each of the wind's first `steps` steps."""
    if charger is None:
        if plant.charger_max_kw == 0:
            return np.zeros(steps)
        notes.add(
            f"The car charger is modelled: {BAYS} bays of {figure(plant.charger_max_kw / BAYS)} "
            "kW, busiest in the afternoon."
        )
        busy = charger_minutes(min(math.ceil(steps / wind.steps_per_day) + 1, YEAR_DAYS), seed)
        kw, own_hours = plant.charger_max_kw * busy, 1 / 60
        lead = time_of_day(wind.start)
    else:
        trace = _checked_charger(charger, plant, notes, **clock)
        days, lead = _cycle(trace, wind, steps, notes)
        kw, own_hours = trace.values[: round(24 * days / trace.step_hours)], trace.step_hours
    edges = lead / _HOUR + wind.step_hours * np.arange(steps + 1)
    return _means_between(kw, edges / own_hours).clip(0, plant.charger_max_kw) / 1000


def _checked_charger(charger: Any, plant: Plant, notes: Notes, **clock: Any) -> Trace:
    try:
        trace = cleaned(charger, "load", notes, **clock)
    except InputError as error:
        raise InputError(f"The charger's trace cannot be used: {error}") from None
    if trace.values.max() > plant.charger_max_kw * (1 + 1e-9):
        raise InputError(
            f"The charger reaches {figure(trace.values.max(), 6)} kW, and charger_max_kw is "
            f"{plant.charger_max_kw:g}. Raise that, or check that the trace is in kW."
        )
    return trace


def _cycle(charger: Trace, wind: History, steps: int, notes: Notes) -> tuple[float, timedelta]:
    """Return the days after which the charger repeats, and the wind's start on its clock."""
    lead = wind.start - charger.start
    if lead >= timedelta() and lead / _HOUR + steps * wind.step_hours <= 24 * charger.days + 1e-6:
        return charger.days, lead
    if charger.days < 1 or charger.timeline.steps_per_day is None:
        raise InputError(
            f"The charger has {duration(24 * charger.days)} in steps of "
            f"{duration(charger.step_hours)}. Give a day or more, in steps that divide a day."
        )
    if charger.days >= YEAR_DAYS:
        notes.add("The charger's first year is laid on the wind's by date.")
        same_year = add_years(wind.start, charger.start.year - wind.start.year)
        return YEAR_DAYS, same_year - charger.start
    days = charger.days // 7 * 7 or charger.days // 1
    notes.add(f"The charger's first {duration(24 * days)} are repeated through the year.")
    return days, lead


def _means_between(cycle: Floats, edges: Floats) -> Floats:
    """Return the means of an endlessly repeated `cycle` between `edges`, which are in its steps."""
    sums = np.r_[0, cycle.cumsum()]
    laps, within = np.divmod(edges, len(cycle))
    totals = (laps - laps[0]) * sums[-1] + np.interp(within, np.arange(len(sums)), sums)
    return np.diff(totals) / np.diff(edges)
