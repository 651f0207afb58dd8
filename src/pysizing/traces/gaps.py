"""Filling gaps: short ones by interpolation, and longer ones from like days."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from pysizing._checks import Floats
from pysizing._text import percent
from pysizing.errors import InputError
from pysizing.traces.model import Trace
from pysizing.traces.notes import Notes, duration

Mask = NDArray[np.bool_]

SHORT_GAP_HOURS = 2.0
LONGEST_EDGE_GAP_DAYS = 7  # a longer one at either end is cut off, not filled
WARNING_SHARE = 0.02
MAX_SHARE = 0.25
_NIGHT_WINDOW_DAYS = 7


def _unlikeness(lag_days: int) -> float:
    """Rank a day as a stand-in: first by season, then by weekday and year."""
    years = round(lag_days / 365.25)
    return abs(lag_days - 365.25 * years) + 14 * (lag_days % 7 != 0) + 10 * abs(years)


_LAG_DAYS = (*range(1, 7), *range(7, 3 * 366, 7))
_LIKE_DAYS = sorted((sign * lag for lag in _LAG_DAYS for sign in (-1, 1)), key=_unlikeness)


def filled(trace: Trace, kind: str, notes: Notes) -> Trace:
    """Return `trace` without NaN, and note how much was filled. Refuse past `MAX_SHARE`."""
    if not np.isnan(trace.values.min()):
        return trace
    trace = _without_empty_ends(trace, kind, notes)
    values, step_hours = trace.values.copy(), trace.step_hours
    missing = np.isnan(values)
    short = _short_gaps(missing, step_hours)
    night = _night_gaps(trace) & ~short if kind == "solar" else np.zeros_like(missing)
    if night.any():
        notes.add(f"{night.sum():,} empty solar values at night were taken as zero.")
        values[night] = 0
        missing &= ~night
    if missing.any():
        _report(trace, kind, missing, short, missing.sum() / (~night).sum(), notes)
        _interpolate(values, short)
        copy_like_days(values, step_hours)
        if kind == "wind":
            _tilt_to_meet(values, missing & ~short)
    return replace(trace, values=values, filled=missing)


def copy_like_days(values: Floats, step_hours: float) -> None:
    """Replace each NaN, in place, by the value at that time of the most alike day that has one.

    One day is copied, not a mean of several, which would flatten the peaks.
    """
    measured, wanted = values.copy(), np.flatnonzero(np.isnan(values))
    for lag_days in _LIKE_DAYS:
        if not len(wanted):
            return
        donors = wanted + round(lag_days * 24 / step_hours)
        inside = slice(*np.searchsorted(donors, [0, len(values)]))
        values[wanted[inside]] = measured[donors[inside]]
        wanted = wanted[np.isnan(values[wanted])]
    _interpolate(values, np.isnan(values))


def _tilt_to_meet(values: Floats, copied: Mask) -> None:
    """Tilt each copied run to meet its neighbours, or the jump would pass for a record gust."""
    for start, length in zip(*_runs(copied), strict=True):
        run = values[start : start + length]
        before, after = values[max(start - 1, 0)], values[min(start + length, len(values) - 1)]
        run[:] = np.maximum(run + np.linspace(before - run[0], after - run[-1], length), 0)


def _interpolate(values: Floats, where: Mask) -> None:
    known = np.flatnonzero(~np.isnan(values))
    values[where] = np.interp(np.flatnonzero(where), known, values[known])


def _runs(mask: Mask) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """Return the start and the length of each run of True."""
    edges = np.flatnonzero(np.diff(mask, prepend=False, append=False))
    return edges[::2], edges[1::2] - edges[::2]


def _short_gaps(missing: Mask, step_hours: float) -> Mask:
    """Mark the short gaps that have a reading on both sides."""
    starts, lengths = _runs(missing)
    inside = (starts > 0) & (starts + lengths < len(missing))
    short = np.zeros_like(missing)
    short[missing] = np.repeat(inside & (lengths * step_hours <= SHORT_GAP_HOURS + 1e-9), lengths)
    return short


def _night_gaps(trace: Trace) -> Mask:
    """Mark the gaps of an inverter that sleeps, and so reports nothing, at night.

    They last under a day, and no day nearby has any sun at that time.
    """
    missing, per_day = np.isnan(trace.values), trace.timeline.steps_per_day
    if per_day is None:
        return np.zeros_like(missing)
    sunny = np.pad(trace.values > 0, (0, -len(trace) % per_day)).reshape(-1, per_day)
    reach = _NIGHT_WINDOW_DAYS
    so_far = np.pad(sunny, ((reach + 1, reach), (0, 0))).cumsum(axis=0, dtype=np.int32)
    dark = (so_far[2 * reach + 1 :] == so_far[: len(sunny)]).ravel()[: len(trace)]
    _, lengths = _runs(missing)
    missing[missing] = np.repeat(lengths < per_day, lengths)
    return missing & dark


def _without_empty_ends(trace: Trace, kind: str, notes: Notes) -> Trace:
    """Cut the whole days off a long gap at either end."""
    known = ~np.isnan(trace.values)
    if not known.any():
        raise InputError(f"The {kind} has too few readings to cover any one step.")
    per_day = trace.timeline.steps_per_day or 1
    before, after = (
        int(empty - empty % per_day) if trace.timeline.days(empty) > LONGEST_EDGE_GAP_DAYS else 0
        for empty in (int(known.argmax()), int(known[::-1].argmax()))
    )
    for count, end in ((before, "first"), (after, "last")):
        if count:
            empty = duration(count * trace.step_hours)
            notes.add(f"The {kind} has no readings in its {end} {empty}, which were left out.")
    timeline = replace(trace.timeline, start=trace.time_at(before))
    return Trace(trace.values[before : len(trace) - after], timeline)


def _report(
    trace: Trace, kind: str, missing: Mask, short: Mask, share: float, notes: Notes
) -> None:
    starts, lengths = _runs(missing)
    longest = (
        f"The longest gap is {duration(lengths.max() * trace.step_hours)} "
        f"from {trace.time_at(int(starts[lengths.argmax()])):%Y-%m-%d %H:%M}"
    )
    if share > MAX_SHARE:
        raise InputError(
            f"{percent(share)} of the {kind} is missing, and at most {percent(MAX_SHARE)} can be "
            f"filled. {longest}. Give a period with fewer gaps, or fill them yourself."
        )
    counts = {"by interpolation": short.sum(), "from like days": missing.sum() - short.sum()}
    ways = " and ".join(f"{duration(n * trace.step_hours)} {way}" for way, n in counts.items() if n)
    say = notes.warn if share > WARNING_SHARE else notes.add
    say(f"Gaps in {percent(share, 2)} of the {kind} were filled: {ways}. {longest}.")
