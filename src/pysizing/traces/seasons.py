"""Pairing traces that cover different periods: on true time where possible, else by season."""

from __future__ import annotations

from dataclasses import replace
from datetime import timedelta

import numpy as np

from pysizing._checks import Floats
from pysizing.errors import InputError
from pysizing.traces.gaps import copy_like_days
from pysizing.traces.model import Pair, Trace
from pysizing.traces.notes import Notes, duration
from pysizing.traces.timeline import DAY, YEAR_DAYS, add_years, add_years_to_dates, time_of_day

SLACK_DAYS = 7  # a trace this much short of a year is made up to one


def align(load: Trace, solar: Trace, notes: Notes) -> Pair:
    """Pair two gap-free traces whose steps start at the same times of day."""
    span = _span(load, solar)
    pair = Pair(_lay(load, span, "load", notes), _lay(solar, span, "solar", notes), span.timeline)
    notes.add(_describe(load, solar, pair))
    return pair


def _has_every_season(trace: Trace) -> bool:
    return trace.days >= YEAR_DAYS - SLACK_DAYS


def _span(load: Trace, solar: Trace) -> Trace:
    """Return an empty trace over the period to size on.

    That is the longer trace's if both have every season, so that every year of each is used.
    Otherwise it is the part of the year that both have.
    """
    base = load
    if _has_every_season(load) and _has_every_season(solar):
        base = solar if solar.days > load.days + SLACK_DAYS else load
        first, stop = 0, max(len(base), round(YEAR_DAYS * 24 / base.step_hours))
    elif _has_every_season(load) or _has_every_season(solar):
        base = solar if _has_every_season(load) else load
        first, stop = 0, len(base)
    else:
        years = _best_shift(solar, load)
        first = max(load.timeline.step_at(add_years(solar.start, years)), 0)
        stop = min(load.timeline.step_at(add_years(solar.end, years)), len(load))
    if stop <= first:
        raise InputError(
            f"The load ({_period(load)}) and the solar ({_period(solar)}) have no time of year in "
            "common. Give traces of the same months, or a whole year of one of them."
        )
    timeline = replace(base.timeline, start=base.time_at(first))
    return Trace(np.broadcast_to(np.nan, stop - first), timeline)


def _overlap(trace: Trace, other: Trace, years: int = 0) -> timedelta:
    """Return the time that `trace`, moved on by `years`, shares with `other`."""
    start, end = add_years(trace.start, years), add_years(trace.end, years)
    return max(min(end, other.end) - max(start, other.start), timedelta())


def _best_shift(trace: Trace, span: Trace) -> int:
    """Return the years by which to move `trace` onto `span`: none, if true time will do."""
    shifts = range(span.start.year - trace.end.year, span.end.year - trace.start.year + 1)
    overlaps = {years: _overlap(trace, span, years) for years in shifts}
    most, true = max(overlaps.values()), _overlap(trace, span)
    if trace.dated and span.dated and true and (_has_every_season(trace) or true >= most / 2):
        return 0
    # A leap day more is no reason to prefer a distant year.
    return min((years for years in shifts if overlaps[years] >= 0.98 * most), key=abs)


def _lay(trace: Trace, span: Trace, kind: str, notes: Notes) -> Floats:
    """Return, for each step of `span`, the value of `trace` at that date and time of some year."""
    if trace.timeline == span.timeline and len(trace) >= len(span):
        return trace.values[: len(span)]
    source, _ = _by_day(trace)
    target, first = _by_day(span)
    source_dates, dates = trace.timeline.dates(len(source)), span.timeline.dates(len(target))
    cycle = max(1, int((trace.days + SLACK_DAYS) // YEAR_DAYS))
    turns = int(span.days // (cycle * YEAR_DAYS)) + 2
    shift = _best_shift(trace, span)
    for turn in sorted(range(-turns, turns + 1), key=abs):
        wanted = add_years_to_dates(dates, -(shift + turn * cycle))
        rows = np.flatnonzero((wanted >= source_dates[0]) & (wanted <= source_dates[-1]))
        found = source[np.searchsorted(source_dates, wanted[rows], side="right") - 1]
        target[rows] = np.where(np.isnan(target[rows]), found, target[rows])
    values = target.ravel()[first : first + len(span)]
    if lacking := np.isnan(values).sum():
        time = duration(lacking * span.step_hours)
        notes.add(f"{time} that the {kind} does not reach came from like days.")
        copy_like_days(values, span.step_hours)
    return values


def _by_day(trace: Trace) -> tuple[Floats, int]:
    """Return a copy with a row for each date, padded with NaN, and the place of the first value."""
    per_day, first = round(24 / trace.step_hours), time_of_day(trace.start) // trace.timeline.step
    padding = (first, -(first + len(trace)) % per_day)
    return np.pad(trace.values, padding, constant_values=np.nan).reshape(-1, per_day), first


def _period(trace: Trace | Pair) -> str:
    if trace.dated:
        return f"{trace.start:%Y-%m-%d} to {trace.time_at(len(trace) - 1):%Y-%m-%d}"
    years = trace.days / YEAR_DAYS
    if years < 1:
        return f"{duration(24 * trace.days)} from {trace.start.day} {trace.start:%B}"
    return "one undated year" if years < 1.05 else f"{years:.2g} undated years"


def _describe(load: Trace, solar: Trace, pair: Pair) -> str:
    shared = _overlap(load, solar) if load.dated and solar.dated else timedelta()
    if shared >= pair.end - pair.start:
        how = "on true time"
    elif shared > DAY:
        how = f"on true time for {duration(shared / DAY * 24)} and otherwise by season"
    else:
        how = "by season and local standard time"
    text = f"The load ({_period(load)}) and the solar ({_period(solar)}) are paired {how}."
    for kind, trace in (("load", load), ("solar", solar)):
        if trace.days < pair.days - SLACK_DAYS:
            text += f" The {kind} is repeated to cover {_period(pair)}."
        elif trace.days > pair.days + SLACK_DAYS:
            text += f" Only {duration(24 * pair.days)} of the {kind} can be used."
    return text
