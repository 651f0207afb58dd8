"""Times of day that are written as numbers: hours, the periods of a day, or nothing but order."""

from __future__ import annotations

import numpy as np

from pysizing._checks import Floats
from pysizing.errors import InputError
from pysizing.io import units, words
from pysizing.io.cells import distinct, is_filled
from pysizing.io.dates import DAY, HOUR
from pysizing.io.source import CoarseDataError
from pysizing.io.table import Table

_STEPS_A_DAY = np.array([24, 48, 96, 144, 288, 1440])
_CHANGE_HOUR = 2  # when clocks change, near enough for finding it again by the zone's own rule


def columns(table: Table) -> list[int]:
    """Return the column that counts the hours or periods of a day, and that of minutes if any."""
    free = [
        index
        for index in table.numeric
        if index not in table.moments
        and not units.in_heading(table.headings[index])
        and len(distinct(table.samples[index])[0]) > 2
    ]
    for pattern in (words.PARTS["hour"], words.PERIOD, words.TIME):
        for index in free:
            name = table.headings[index]
            if words.says(pattern, name) and not words.says(words.ENERGY, name):
                is_minutes = words.PARTS["minute"].match
                minutes = [i for i in table.numeric if is_minutes(words.plain(table.headings[i]))]
                return [index, *minutes[:1]]
    return []


def is_daily(table: Table, index: int) -> bool:
    """Tell whether a column of dates has too few rows for each to show the hours of a day."""
    cells = table.columns[index]
    which = distinct(cells.filter(is_filled(cells)))[1]
    return bool(len(cells) < 12 * (np.count_nonzero(np.diff(which)) + 1))


def coarse(table: Table) -> CoarseDataError:
    """Return the error for a table of daily or longer totals."""
    return CoarseDataError(
        f"It has dates but no times of day, as on {table.describe_row(0)}. Download hourly "
        "data, or model hours from these totals with load_from_bills or solar_from_bills."
    )


def clock(table: Table, day: Floats) -> tuple[list[int], Floats, str | None]:
    """Return the columns used, each row's seconds since midnight, and whether those are starts."""
    used = columns(table)
    if not used:
        return [], _by_position(table, day), "start"
    count = np.where(np.isnan(day), np.nan, table.numbers(used[0]))
    if np.isnan(count).all():
        return used, count, None
    least, most = np.nanmin(count), np.nanmax(count)
    if len(used) > 1:
        minutes = table.numbers(used[1])
        if least >= 1 and most == 24:  # as in EPW: the hour that is running, and the minute ended
            return used, (count - 1) * HOUR + np.where(minutes == 0, 60, minutes) * 60, "end"
        return used, count * HOUR + minutes * 60, None
    if np.nanmax(count % 1) > 0:
        is_minutes = np.nanmax(count % 1) < 0.595 and np.nanmax(count % 0.5) > 0
        hours = count * 24 if most <= 1 else count // 1 + count % 1 / 0.6 if is_minutes else count
        return used, np.round(hours * 60) * 60, None
    if 2300 <= most <= 2400 and np.nanmax(count % 100) < 60:
        return used, count // 100 * HOUR + count % 100 * 60, None
    if least == 0 and most == 24 and np.sum(count == 24) > np.sum(count == 0):
        least = 1
    is_end = least == 0 and words.says(words.END, table.headings[used[0]])
    return used, _of_periods(table, count - (least >= 1), day), "end" if is_end else "start"


def _by_position(table: Table, day: Floats) -> Floats:
    """Count the rows of each day. Which way they run is told by the dates."""
    rows = np.flatnonzero(np.isfinite(day))
    if len(rows) and day[rows[0]] > day[rows[-1]]:
        rows = rows[::-1]
    is_first = np.diff(day[rows], prepend=np.nan) != 0
    firsts = np.flatnonzero(is_first)
    sizes = np.diff(firsts, append=len(rows))
    usual = np.median(sizes) if len(sizes) else 0
    if usual not in _STEPS_A_DAY or np.any(~np.isin(np.abs(sizes[:-1] - usual), (0, usual / 24))):
        raise InputError(
            f"It has dates but no times of day, as on {table.describe_row(0)}, and its days have "
            "different numbers of rows. Export it with times."
        )
    count = np.full(len(day), np.nan)
    count[rows] = np.arange(len(rows)) - firsts[np.cumsum(is_first) - 1]
    return _of_periods(table, count, day)


def _of_periods(table: Table, count: Floats, day: Floats) -> Floats:
    """Return the clock's time at the start of periods counted from 0.

    On a day when the clocks change there is an hour's worth more or less, and the count runs on.
    """
    known = np.isfinite(count) & np.isfinite(day)
    filled = known & is_filled(table.columns[-1]) if table.had_row_a_day else known
    days, which = np.unique(np.where(known, day, 0), return_inverse=True)
    lengths = np.zeros(len(days))
    np.maximum.at(lengths, which[filled], count[filled] + 1)
    usual = np.median(lengths[lengths > 0]) if filled.any() else 24
    per_day = _STEPS_A_DAY[np.argmax(usual <= _STEPS_A_DAY * 25 / 24)]
    step = DAY // per_day
    is_sunday = days // DAY % 7 == 3
    extra = ((lengths - per_day) * step * is_sunday)[which]
    seconds = count * step
    seconds[(extra == HOUR) & (seconds >= (_CHANGE_HOUR + 1) * HOUR)] -= HOUR
    is_short = (extra == -HOUR) & (day < np.nanmax(day))
    seconds[is_short & (seconds >= _CHANGE_HOUR * HOUR)] += HOUR
    return np.where((seconds >= 0) & (seconds < DAY), seconds, np.nan)
