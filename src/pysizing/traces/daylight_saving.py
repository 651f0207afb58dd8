"""Taking daylight saving out of stamps that were read from a local clock."""

from __future__ import annotations

from dataclasses import replace
from datetime import tzinfo

import numpy as np
from numpy.typing import NDArray

from pysizing.traces import zones
from pysizing.traces.notes import Notes
from pysizing.traces.readings import HOUR, MICROSECOND, Readings, Stamps, time_of, usual

# One zone for each of the usual sets of dates and hours at which clocks change.
_USUAL_RULES = (
    *("Europe/Berlin", "Europe/London", "Europe/Athens", "America/New_York"),
    *("Australia/Sydney", "Pacific/Auckland", "America/Santiago"),
)
_MOST_ODD_HOURS = 12  # with more lost or repeated hours, one may fall on a change by chance
_SUN_WINDOW_DAYS = 14
_LEAST_SUN_JUMP_HOURS = 0.6


def without_daylight_saving(
    readings: Readings, zone: tzinfo | None, notes: Notes, *, ask_the_sun: bool = False
) -> tuple[Readings, tzinfo | None]:
    """Return naive readings in standard time, and the zone whose changes they follow, if any.

    A clock that follows daylight saving skips an hour in spring and repeats one in autumn. Stamps
    that run evenly through such a night are in standard time already, unless they are solar and
    `ask_the_sun` finds that noon jumps. Without a `zone`, the usual rules are tried, and the
    readings must show a change.
    """
    if not may_follow_daylight_saving(readings):
        return readings, None
    if readings.stamps[0] > readings.stamps[-1]:
        readings = replace(readings, stamps=readings.stamps[::-1], values=readings.values[::-1])
    followed = _shown_by_stamps(readings, zone)
    if followed is None and ask_the_sun:
        followed = _shown_by_sun(readings, zone)
    if followed is None:
        if zone:
            notes.add(
                f"The {readings.kind}'s times do not jump when the clocks change, so they are "
                "taken as standard time."
            )
        return readings, None
    stamps, exists = _standard_time(readings.stamps, followed)
    if not np.array_equal(stamps, readings.stamps):
        notes.add(f"The {readings.kind}'s clock follows daylight saving, which was taken out.")
    return replace(readings, stamps=stamps[exists], values=readings.values[exists]), followed


def may_follow_daylight_saving(readings: Readings) -> bool:
    """Tell whether the readings are on a local clock that is not known to keep standard time."""
    return readings.tz is None and readings.dated and readings.attrs.get("clock") != "standard"


def _standard_time(stamps: Stamps, zone: tzinfo) -> tuple[Stamps, NDArray[np.bool_]]:
    """Return a wall clock's stamps in standard time, and which of them that clock ever shows."""
    import pandas as pd

    order = np.argsort(stamps, kind="stable")
    is_first = np.empty(len(stamps), dtype=bool)
    is_first[order] = np.diff(stamps[order], prepend=stamps.min() - 1) > 0
    clock = pd.DatetimeIndex(stamps.view("datetime64[us]"))
    instants = clock.tz_localize(zone, ambiguous=is_first, nonexistent="NaT").as_unit("us")
    exists = instants.notna()
    offset = zones.standard_offset(zone, time_of(stamps.max()).year) // MICROSECOND
    return np.where(exists, instants.asi8, stamps - offset) + offset, exists


def _shown_by_stamps(readings: Readings, zone: tzinfo | None) -> tzinfo | None:
    """Return `zone` unless the stamps belie its changes, or else a zone whose changes they show."""
    for candidate in [zone] if zone else _worth_trying(readings.stamps):
        standard, exists = _standard_time(readings.stamps, candidate)
        if not np.isnan(readings.values[~exists]).all() or not exists.any():
            continue
        standard, saving = standard[exists], (readings.stamps - standard)[exists]
        order = np.argsort(standard, kind="stable")
        intervals = np.diff(standard[order])
        step, across_changes = usual(intervals), intervals[np.diff(saving[order]) != 0]
        closes_up = np.any(across_changes == step)
        opens_a_hole = np.any(np.abs(across_changes - step) == HOUR)
        if closes_up or (zone and not opens_a_hole):
            return candidate
    return None


def _worth_trying(stamps: Stamps) -> list[tzinfo]:
    """Return the usual rules if the stamps repeat or skip a few hours, and otherwise none."""
    intervals = np.diff(stamps)
    if len(intervals) < 2 or intervals.min() == intervals.max():
        return []
    intervals = np.diff(np.sort(stamps, kind="stable"))
    step = usual(intervals)
    odd_hours = np.sum(intervals == step + HOUR) + np.sum(intervals == 0) * step / HOUR
    years = time_of(stamps.max()).year - time_of(stamps.min()).year
    return _usual_rules() if 0 < odd_hours <= _MOST_ODD_HOURS + 2 * years else []


def _usual_rules() -> list[tzinfo]:
    return [zones.parse(name) for name in _USUAL_RULES]


def _shown_by_sun(solar: Readings, zone: tzinfo | None) -> tzinfo | None:
    """Return the zone at whose changes the middle of daylight jumps by about an hour."""
    day, time = np.divmod(solar.stamps, 24 * HOUR)
    first = int(day.min())
    light = np.nan_to_num(solar.values) ** 0.25  # so that cloud matters less than dawn and dusk
    weight, moment = (np.bincount(day - first, w) for w in (light, light * time / HOUR))
    noons = moment / np.where(weight > 0, weight, 1)
    middays = (24 * (first + np.arange(len(weight))) + 12) * HOUR

    def mean_jump(candidate: tzinfo) -> float:
        changes = np.diff(middays - _standard_time(middays, candidate)[0], prepend=np.nan) / HOUR
        jumps = []
        for at in np.flatnonzero(np.nan_to_num(changes)):
            sides = slice(max(at - _SUN_WINDOW_DAYS, 0), at), slice(at, at + _SUN_WINDOW_DAYS)
            before, after = (noons[side][weight[side] > 0] for side in sides)
            if 2 * min(len(before), len(after)) >= _SUN_WINDOW_DAYS:
                jumps.append((np.median(after) - np.median(before)) * np.sign(changes[at]))
        return float(np.mean(jumps)) if jumps else 0.0

    best = zone or max(_usual_rules(), key=mean_jump)
    return best if mean_jump(best) >= _LEAST_SUN_JUMP_HOURS else None
