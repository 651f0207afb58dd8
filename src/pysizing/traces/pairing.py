"""Turning what the user gave into gap-free arrays on one clock."""

from __future__ import annotations

import math
from dataclasses import replace
from datetime import tzinfo
from typing import Any

import numpy as np

from pysizing import _checks
from pysizing._checks import Floats
from pysizing.errors import InputError
from pysizing.traces import clocks, gaps, plausibility, seasons, steps, zones
from pysizing.traces.model import Pair, Trace
from pysizing.traces.notes import Notes, duration
from pysizing.traces.readings import HOUR, Readings, read, time_of, usual
from pysizing.traces.timeline import YEAR_DAYS, Timeline, is_whole_years

KINDS = ("load", "solar", "wind", "net_load")
MAX_YEARS = 5000


def pair(
    load: Any,
    solar: Any,
    *,
    step_hours: float | None = None,
    timezone: str | tzinfo | None = None,
    warn_short: bool = True,
) -> Pair:
    """Put load and solar on one clock, without gaps.

    They are paired on true time where they cover the same period, and otherwise by season and
    local standard time. If both cover a year, every year of each is used (docs/clocks.md).

    Parameters
    ----------
    load, solar : Series or array-like
        In kW, and in kW per kWp. A Series has an index of interval starts and may have gaps.
        An array starts on 1 January and has none.
    step_hours : float, optional
        The step of an array; 1 by default. A Series has its own.
    timezone : str or tzinfo, optional
        The site's time zone, such as "Europe/Berlin" or "UTC+10".
    warn_short : bool
        Whether to warn of less than a year, a sun far from midday and an implausible yield.

    Returns
    -------
    Pair

    Raises
    ------
    InputError
        If a value is unusable, too much is missing, or the traces cannot be matched.
    """
    notes, step_hours = Notes(), _step(step_hours)
    zone = None if timezone is None else zones.parse(timezone)
    first, second = _traces({"load": load, "solar": solar}, step_hours, zone, notes)
    is_nearly_a_year = YEAR_DAYS - seasons.SLACK_DAYS <= first.days < YEAR_DAYS - 1e-6
    if _is_same_clock(first, second) and not (first.dated and is_nearly_a_year):
        timeline = first.timeline if first.dated else second.timeline
        both = Pair(first.values, second.values, timeline)
    else:
        both = seasons.align(*steps.on_one_step(first, second, notes), notes)
    if warn_short:
        _check_span(both)
        plausibility.check(both, notes)
    return Pair(both.load, both.solar, both.timeline, notes.publish())


def clean(
    trace: Any,
    *,
    kind: str,
    step_hours: float | None = None,
    timezone: str | tzinfo | None = None,
) -> Trace:
    """Put one trace on regular steps of local standard time, without gaps.

    Parameters
    ----------
    trace : Series or array-like
    kind : {"load", "solar", "wind", "net_load"}
        Only a net load may be negative.
    step_hours, timezone
        As for `pair`.

    Returns
    -------
    Trace
    """
    notes, kind = Notes(), _checks.choice("kind", kind, KINDS)
    zone = None if timezone is None else zones.parse(timezone)
    (result,) = _traces({kind: trace}, _step(step_hours), zone, notes)
    _check_span(result)
    return replace(result, notes=notes.publish())


def _step(step_hours: float | None) -> float | None:
    if step_hours is None:
        return None
    return _checks.number("step_hours", step_hours, above=0, at_most=_checks.LARGEST_VALUE)


def _check_span(trace: Trace | Pair) -> None:
    if trace.days > MAX_YEARS * YEAR_DAYS:
        raise InputError(
            f"{len(trace):,} steps of {trace.step_hours:g} hours are over the limit of "
            f"{MAX_YEARS:,} years. Check step_hours: a quarter of an hour is 0.25."
        )


def _is_same_clock(first: Trace, second: Trace) -> bool:
    return (
        len(first) == len(second)
        and first.start == second.start
        and math.isclose(first.step_hours, second.step_hours)
    )


def _traces(
    inputs: dict[str, Any], step_hours: float | None, zone: tzinfo | None, notes: Notes
) -> list[Trace]:
    """Return each input as a gap-free trace in local standard time."""
    taken = {kind: read(each, kind, notes) for kind, each in inputs.items()}
    series = [each for each in taken.values() if isinstance(each, Readings)]
    arrays = [each for each in taken.values() if not isinstance(each, Readings)]
    if not series:
        _check_lengths(arrays, step_hours or 1.0)
        return [_from_january(each, step_hours or 1.0, zone) for each in arrays]
    given = {
        kind: each
        if isinstance(each, Readings)
        else _beside(series[0], each, kind, step_hours, notes)
        for kind, each in taken.items()
    }
    traces = clocks.on_local_time(given, step_hours, zone, notes)
    own_steps = [trace.step_hours for trace in traces.values()]
    if step_hours and not any(math.isclose(step_hours, own, rel_tol=1e-3) for own in own_steps):
        raise InputError(
            f"step_hours is {step_hours:g}, but the {series[0].kind}'s index has steps of "
            f"{duration(own_steps[0])}. Leave step_hours out, or resample the Series."
        )
    return [gaps.filled(trace, kind, notes) for kind, trace in traces.items()]


def _beside(
    series: Readings, values: Floats, kind: str, step_hours: float | None, notes: Notes
) -> Readings | Trace:
    """Give times to an array that comes with a Series.

    It starts on 1 January, unless it is as long as the Series and is not whole years: then it can
    only be on the Series' index.
    """
    trace = _from_january(values, step_hours or 1.0)
    _check_span(trace)
    same_length = len(values) == len(series.values)
    if same_length and not is_whole_years(len(values), trace.step_hours):
        notes.add(f"The {kind} has no times, and is taken to be on the {series.kind}'s index.")
        return replace(series, kind=kind, values=values)
    text = f"The {kind} has no times, and is taken to start on 1 January"
    if not same_length:
        notes.add(f"{text}, in steps of {duration(trace.step_hours)}.")
        return trace
    cure = f"If it is on the {series.kind}'s index, give it as a Series with that index."
    own_step = usual(np.abs(np.diff(series.stamps))) / HOUR
    if step_hours is None and own_step != 1:
        raise InputError(
            f"{kind} is an array, and so hourly, but has as many values as the {series.kind}, in "
            f"steps of {duration(own_step)}. {cure} If it starts on 1 January, give step_hours."
        )
    if 1 < time_of(series.stamps.min()).timetuple().tm_yday < YEAR_DAYS:
        notes.warn(f"{text}, unlike the {series.kind}. {cure}")
    return trace


def _from_january(values: Floats, step_hours: float, zone: tzinfo | None = None) -> Trace:
    return Trace(values, replace(Timeline.from_january(len(values), step_hours), zone=zone))


def _check_lengths(arrays: list[Floats], step_hours: float) -> None:
    load, solar = len(arrays[0]), len(arrays[-1])
    if load != solar and not all(is_whole_years(n, step_hours) for n in (load, solar)):
        raise InputError(
            f"load has {load:,} values and solar has {solar:,}. Arrays must be of equal length, or "
            f"each a whole number of years ({YEAR_DAYS * 24 / step_hours:,.0f} steps of "
            f"{duration(step_hours)}). Otherwise, give Series with a time index."
        )
