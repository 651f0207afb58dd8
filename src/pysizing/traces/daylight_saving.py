"""Taking daylight saving out of stamps that were read from a local clock."""

from __future__ import annotations

from dataclasses import replace
from datetime import tzinfo

import numpy as np

from pysizing.traces import zones
from pysizing.traces.notes import Notes
from pysizing.traces.readings import HOUR, MICROSECOND, Readings, Stamps, time_of

# One zone for each of the usual sets of dates and hours at which clocks change.
_USUAL_RULES = (
    *("Europe/Berlin", "Europe/London", "Europe/Athens", "America/New_York"),
    *("Australia/Sydney", "Pacific/Auckland", "America/Santiago"),
)
_MOST_ODD_HOURS = 12  # with more lost or repeated hours, one may fall on a change by chance


def without_daylight_saving(
    readings: Readings, zone: tzinfo | None, notes: Notes
) -> tuple[Readings, tzinfo | None]:
    """Return naive readings in standard time, and the zone whose changes they follow, if any.

    A clock that follows daylight saving skips an hour in spring and repeats one in autumn. Stamps
    that run evenly through such a night are in standard time already. Without a `zone`, the usual
    rules are tried, and the stamps must show a change.
    """
    kind = readings.kind
    if readings.tz is not None or not readings.dated or readings.attrs.get("clock") == "standard":
        return readings, None
    if readings.stamps[0] > readings.stamps[-1]:
        readings = replace(readings, stamps=readings.stamps[::-1], values=readings.values[::-1])
    for candidate in [zone] if zone else _candidates(readings.stamps):
        if converted := _converted(readings, candidate, must_show=zone is None):
            if not np.array_equal(converted.stamps, readings.stamps):
                notes.add(f"The {kind}'s clock follows daylight saving, which was taken out.")
            return converted, candidate
    if zone:
        notes.add(
            f"The {kind}'s times do not jump when the clocks change, so they are taken as standard "
            "time."
        )
    return readings, None


def _candidates(stamps: Stamps) -> list[tzinfo]:
    """Return the zones worth trying: none, unless the stamps repeat or skip a few hours."""
    intervals = np.diff(stamps)
    if len(intervals) < 2 or intervals.min() == intervals.max():
        return []
    intervals = np.diff(np.sort(stamps))
    step = np.median(intervals)
    odd_hours = np.sum(intervals == step + HOUR) + np.sum(intervals == 0) * step / HOUR
    years = time_of(stamps.max()).year - time_of(stamps.min()).year
    worth_trying = 0 < odd_hours <= _MOST_ODD_HOURS + 2 * years
    return [zones.parse(name) for name in _USUAL_RULES] if worth_trying else []


def _converted(readings: Readings, zone: tzinfo, *, must_show: bool) -> Readings | None:
    """Return the readings in standard time, or None if their stamps belie the zone's changes."""
    import pandas as pd

    clock = pd.DatetimeIndex(readings.stamps.view("datetime64[us]"))
    instants = clock.tz_localize(zone, ambiguous=~clock.duplicated(), nonexistent="NaT")
    exists = instants.notna()
    if not np.isnan(readings.values[~exists]).all():
        return None
    offset = zones.standard_offset(zone, time_of(readings.stamps.max()).year) // MICROSECOND
    before, after = readings.stamps[exists], instants.as_unit("us").asi8[exists] + offset
    order = np.argsort(after, kind="stable")
    intervals = np.diff(after[order])
    step = np.median(intervals) if len(intervals) else 0
    across_changes = intervals[np.diff((before - after)[order]) != 0]
    closes_up = np.any(across_changes == step)
    opens_a_hole = np.any(np.abs(across_changes - step) == HOUR)
    if not closes_up and (must_show or opens_a_hole):
        return None
    return replace(readings, stamps=after, values=readings.values[exists])
