"""Putting a file's stamps on a clock that runs evenly: UTC, or local standard time.

A regular index cannot hold the hour that a local clock repeats, so the readers take daylight
saving out wherever the stamps show it.
"""

from __future__ import annotations

from datetime import UTC, timedelta, timezone, tzinfo

import numpy as np
import pandas as pd

from pysizing.io.cells import Mask
from pysizing.io.dates import DAY, HOUR
from pysizing.io.model import Ints
from pysizing.traces import zones

# One zone for each usual set of offsets and dates, under a neutral name where there is one.
_USUAL_ZONES = (
    *("CET", "WET", "EET", "EST5EDT", "CST6CDT", "MST7MDT", "PST8PDT", "Australia/Sydney"),
    *("Australia/Adelaide", "Pacific/Auckland", "America/Halifax", "America/Anchorage"),
    *("America/Santiago", "Asia/Jerusalem"),
)
_NIGHT = 3 * HOUR  # on each side of a change


def zone_of(instants: Ints, offsets: Ints) -> tzinfo:
    """Return a zone that has these offsets at these times, or else that of the least offset."""
    changes = np.flatnonzero(np.diff(offsets))
    if len(changes):
        near = np.concatenate([changes[:50] - 8, changes[:50] + 8]).clip(0, len(offsets) - 1)
        for zone in map(zones.parse, _USUAL_ZONES):
            if np.array_equal(_offsets_at(instants[near], zone), offsets[near]):
                return zone
    return timezone(timedelta(seconds=int(offsets.min()))) if offsets.any() else UTC


def standard_time(
    starts: Ints, step: int, is_live: Mask, zone: tzinfo | None
) -> tuple[Ints, Mask, tzinfo] | None:
    """Return a local clock's stamps in standard time, the rows to keep and the zone followed.

    The stamps show a zone's rules if a night on which its clocks change has a hole or a repeat,
    and is whole once that is undone. Rows that are not live may pad the hour that was skipped.
    """
    if step > HOUR or len(starts) < 3:
        return None
    if is_live.all() and np.ptp(np.diff(starts)) == 0:
        return None
    order = np.argsort(starts, kind="stable")
    ordered, live = starts[order], is_live[order]
    best, most = None, 0
    for each in [zone] if zone else map(zones.parse, _USUAL_ZONES):
        changes, shifts = _changes(ordered, each)
        verdicts = [
            _verdict(ordered, live, step, *pair) for pair in zip(changes, shifts, strict=True)
        ]
        if sum(verdicts) > most:
            best, most = (changes, shifts, each), sum(verdicts)
    if best is None:
        return None
    changes, shifts, followed = best
    in_summer = np.append(shifts[0] < 0, shifts > 0)[np.searchsorted(changes, ordered, "right")]
    moved, keep = ordered - HOUR * in_summer, np.ones(len(ordered), dtype=bool)
    for change, shift in zip(changes, shifts, strict=True):
        night = _night(ordered, change)
        moved[night], keep[night] = _undone(ordered[night], live[night], change, shift)
    undo = np.argsort(order)
    return moved[undo], keep[undo], followed


def _offsets_at(instants: Ints, zone: tzinfo) -> Ints:
    local = pd.DatetimeIndex(instants.astype("datetime64[s]"), tz=UTC).tz_convert(zone)
    return local.tz_localize(None).as_unit("s").asi8 - instants


def _changes(ordered: Ints, zone: tzinfo) -> tuple[Ints, Ints]:
    """Return the times on the clock at which it changes, within the stamps, and by how much."""
    days = np.arange(ordered[0] // DAY - 1, ordered[-1] // DAY + 3) * DAY
    eves = days[:-1][np.diff(_offsets_at(days, zone)) != 0]
    halves = (eves[:, None] + np.arange(49) * HOUR // 2).ravel()
    offsets = _offsets_at(halves, zone)
    at = np.flatnonzero(np.abs(np.diff(offsets)) == HOUR)
    return halves[at + 1] + offsets[at], np.diff(offsets)[at]


def _night(ordered: Ints, change: int) -> slice:
    return slice(*np.searchsorted(ordered, [change - _NIGHT, change + _NIGHT]))


def _undone(stamps: Ints, live: Mask, change: int, shift: int) -> tuple[Ints, Mask]:
    """Return one night's sorted stamps in standard time, and which of them to keep.

    Meters label the intervals next to a change by either clock, so in autumn the first of any two
    equal stamps is summer time, and in spring a time that never was moves to the free side.
    """
    if shift < 0:
        is_repeat = np.diff(stamps, prepend=stamps[:1] - 1) == 0
        is_repeated = np.append(is_repeat[1:], False)[: len(stamps)]
        is_taken = np.isin(stamps - HOUR, stamps[is_repeat])
        in_summer = (is_repeated | ((stamps < change) & ~is_taken)) & ~is_repeat
        return stamps - HOUR * in_summer, np.ones(len(stamps), dtype=bool)
    is_skipped = (stamps >= change) & (stamps < change + HOUR)
    is_taken = np.isin(stamps + HOUR, stamps[live])
    moved = stamps - HOUR * ((stamps >= change + HOUR) | (is_skipped & is_taken))
    return moved, live | ~(is_skipped | np.isin(moved, moved[live]))


def _verdict(ordered: Ints, live: Mask, step: int, change: int, shift: int) -> int:
    """Return 2 if a night shows its change plainly, 1 if loosely, -2 if it belies it, or else 0."""
    night = _night(ordered, change)
    stamps, live = ordered[night], live[night]
    if len(stamps) < 3:
        return 0
    for rows in (np.ones(len(stamps), dtype=bool), live):
        before = stamps[rows]
        after = np.sort(_undone(before, np.ones(len(before), dtype=bool), change, shift)[0])
        is_long = len(after) * step >= 2 * _NIGHT - 2 * HOUR
        if is_long and _is_even(after, step) and not _is_even(before, step):
            odd = np.flatnonzero(np.diff(before) != step)[0]
            return 1 + (abs(before[odd] + step - change + HOUR * (shift < 0)) <= step)
    return -2 if shift > 0 and live.all() and _is_even(stamps, step) else 0


def _is_even(stamps: Ints, step: int) -> bool:
    intervals = np.diff(stamps)
    usual = intervals.max() if np.ptp(intervals) == 0 and intervals[0] > 0 else step
    return bool(np.all(np.abs(intervals - usual) <= usual / 2))
