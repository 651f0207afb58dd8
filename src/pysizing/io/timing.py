"""Finding which columns of a table tell the time, and what they say."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace

import numpy as np

from pysizing._checks import Floats
from pysizing.errors import InputError
from pysizing.io import dates, periods, words
from pysizing.io.cells import LETTER, Mask, distinct, is_filled, matches
from pysizing.io.dates import DAY, HOUR, Moments
from pysizing.io.model import Facts, Times
from pysizing.io.request import Request
from pysizing.io.table import Table

_MOST_BAD_SHARE = 0.02
_HOURS_OF_A_YEAR = (8760, 8784)
_ORDER_NAMES = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}


@dataclass(frozen=True)
class Timing:
    """The times of a table's rows, which rows have one, and the columns that are left."""

    times: Times
    has_time: Mask
    others: list[int]


@dataclass(frozen=True)
class _Reading:
    """One way to tell the time: from these columns, under this heading."""

    columns: tuple[int, ...]
    heading: str
    moments: Moments
    marks: str | None = None

    @property
    def seconds(self) -> Floats:
        return self.moments.day + self.moments.clock


def find_times(table: Table, facts: Facts, request: Request) -> Timing:
    """Return the time of each row of a table."""
    readings = _from_text(table, request) or _from_parts(table)
    used = {index for each in readings for index in each.columns} | set(table.moments)
    if not readings:
        readings = [_undated(table, request)]
    readings = [replace(each, moments=_late_midnights(each.moments)) for each in readings]
    readings, block = _finest_block(table, readings)
    main, end, offsets = _roles(readings)
    has_time = np.isfinite(main.seconds)
    _check_rows(table, main, has_time, request)
    if order := main.moments.guessed_order:
        request.notes.add(
            f"The {request.subject}'s dates could be read in several orders, and were read "
            f"{_ORDER_NAMES[order]}. If that is wrong, give {request.option('date_order')}."
        )
    if offsets is None:
        offsets = _offsets(table, main, facts)
    stamps = np.round(main.seconds[has_time]).astype(np.int64)
    known = offsets[has_time]
    times = Times(
        stamps,
        table.lines[has_time],
        known.astype(np.int64) if np.isfinite(known).all() else None,
        None if end is None else _lengths(main, end)[has_time],
        "start" if end else _marks(main) or _stated_marks(table),
        main.moments.is_typical,
    )
    return Timing(times, has_time, [index for index in block if index not in used])


def _from_text(table: Table, request: Request) -> list[_Reading]:
    """Return each column of dates with times, and each of times beside its column of dates."""
    dated = [i for i, each in table.moments.items() if np.isfinite(each.day).mean() > 0.5]
    clocks = [index for index in table.moments if index not in dated]
    full = [i for i in dated if len(np.unique(np.nan_to_num(table.moments[i].clock))) > 1]
    days, every_day = [index for index in dated if index not in full], True
    if (
        dated
        and not (full or clocks or periods.columns(table))
        and periods.is_daily(table, days[0])
    ):
        if request.kind != "series":
            raise periods.coarse(table)
        full, days, every_day = days[:1], [], False

    def parse(index: int) -> Moments:
        return dates.parse_moments(table.columns[index], request.date_order, every_day=every_day)

    found = []
    for index in full:
        each = parse(index)  # a spreadsheet leaves out the time at midnight
        found.append(_Reading((index,), table.headings[index], _at_midnight(each)))
    for index in clocks if days else ():
        day = _date_beside(table, days, index)
        clock = parse(index)
        both = replace(
            _filled_down(parse(day), is_filled(table.columns[day])),
            clock=clock.clock,
            is_range=clock.is_range,
        )
        heading = table.headings[index]
        if not any(words.says(side, heading) for side in (words.START, words.END)):
            heading = f"{table.headings[day]} {heading}"
        found.append(_Reading((day, index), heading, replace(both, offset=clock.offset)))
    for index in clocks if not dated else ():  # each day's times may stand under its date
        each = parse(index)
        if np.isfinite(each.day).any():
            under = _filled_down(each, np.isfinite(each.day))
            found.append(_Reading((index,), table.headings[index], under))
    if days and not clocks and (periods.columns(table) or not full):
        dates_only = _filled_down(parse(days[0]), is_filled(table.columns[days[0]]))
        columns, seconds, marks = periods.clock(table, dates_only.day)
        heading = " ".join(table.headings[index] for index in columns)
        both = replace(dates_only, clock=seconds)
        found.append(_Reading((days[0], *columns), heading, both, marks))
    return found


def _date_beside(table: Table, days: list[int], clock: int) -> int:
    """Return the column of dates for a column of times: of the same end, to its left and near."""
    is_end = {index: words.says(words.END, table.headings[index]) for index in (*days, clock)}
    return min(days, key=lambda day: (is_end[day] != is_end[clock], day > clock, abs(clock - day)))


def _at_midnight(moments: Moments) -> Moments:
    """Take a date alone as midnight, unless it heads a day that has its own midnight."""
    bare = np.isfinite(moments.day) & np.isnan(moments.clock)
    if not bare.any():
        return moments
    is_heading = np.isin(moments.day, moments.day[moments.clock == 0])
    return replace(moments, clock=np.where(bare & ~is_heading, 0, moments.clock))


def _filled_down(moments: Moments, filled: Mask) -> Moments:
    """Repeat a date that stands on the first row of its day only."""
    last = np.maximum.accumulate(np.where(filled, np.arange(len(filled)), 0))
    return replace(moments, day=moments.day[last])


def _late_midnights(moments: Moments) -> Moments:
    """Read 00:00 as 24:00 if it comes beside the evening of its date, and not the morning."""
    rows = np.flatnonzero(np.isfinite(moments.day + moments.clock))
    day, clock = moments.day[rows], moments.clock[rows]
    is_turn = (np.diff(day) == 0) & ((clock[:-1] == 0) != (clock[1:] == 0))
    beside = (clock[:-1] + clock[1:])[is_turn]
    if not len(beside) or np.mean(beside >= 22 * HOUR) < 0.9:
        return moments
    return replace(moments, clock=np.where(moments.clock == 0, DAY, moments.clock))


def _from_parts(table: Table) -> list[_Reading]:
    """Return the time that columns of years, months, days and hours give."""
    parts = {
        part: next(
            (i for i in table.numeric if pattern.match(words.plain(table.headings[i]))), None
        )
        for part, pattern in words.PARTS.items()
    }
    if parts["month"] is None or parts["day"] is None:
        return []
    columns = [index for part in ("year", "month", "day") if (index := parts[part]) is not None]
    if not (periods.columns(table) or table.moments) and periods.is_daily(table, columns[-1]):
        raise periods.coarse(table)
    fields = np.nan_to_num([table.numbers(index) for index in columns], nan=-1).clip(-1, 9999)
    keys, which = np.unique(
        [10**8, 10**4, 1][-len(columns) :] @ fields.round(), return_inverse=True
    )
    day, is_typical = dates.midnights(
        [(k // 10**8, k // 10**4 % 10**4, k % 10**4) if k > 0 else None for k in map(int, keys)]
    )
    if table.moments:
        used = [min(table.moments)]
        clock, marks = dates.parse_moments(table.columns[used[0]]).clock, None
    else:
        used, clock, marks = periods.clock(table, day[which])
    moments = Moments(day[which], clock, np.full(len(clock), np.nan), is_typical=is_typical)
    return [_Reading((*columns, *used), "", moments, marks)]


def _undated(table: Table, request: Request) -> _Reading:
    """Count the rows of a table without dates from 1 January."""
    if not table.numeric or table.moments:
        raise InputError(
            f"It has no column of dates that can be read: see {table.describe_row(0)}. Write "
            "them like 2024-01-31 13:30."
        )
    texts = [i for i, cells in enumerate(table.samples) if i not in table.numeric and len(cells)]
    if any(matches(table.samples[index], r"\d").mean() > 0.5 for index in texts):
        raise InputError(
            f"The times cannot be read on {table.describe_row(0)}. Write them like "
            "2024-01-31 13:30."
        )
    is_row = np.isfinite(table.numbers(table.numeric[0])) | ~is_filled(table.columns[0])
    if not request.step_hours and is_row.sum() not in _HOURS_OF_A_YEAR:
        raise InputError(
            f"It has no column of times: see {table.describe_row(0)}. Add one, or give "
            f"{request.option('step_hours')} if the rows are equal steps from 1 January."
        )
    step_hours = request.step_hours or 1.0
    request.note_undated()
    start = dates.midnights([(0, 1, 1)])[0][0]
    seconds = np.where(is_row, start + (np.cumsum(is_row) - 1) * step_hours * HOUR, np.nan)
    moments = Moments(
        seconds, np.zeros(len(seconds)), np.full(len(seconds), np.nan), is_typical=True
    )
    return _Reading((), "", moments, "start")


def _finest_block(table: Table, readings: list[_Reading]) -> tuple[list[_Reading], range]:
    """Of tables side by side with the same headings, such as days and hours, keep the longest."""
    best = max(readings, key=_variety)
    edges = [index for index in table.moments if table.headings[index] == best.heading]
    if len(edges) < 2 or not any(edges[0] < index < edges[1] for index in table.numeric):
        return readings, range(len(table.columns))
    if all(np.array_equal(each.seconds, best.seconds, equal_nan=True) for each in readings):
        return [best], range(len(table.columns))  # one table, which repeats its times
    first = min(table.moments)
    edges = [i for i in table.moments if table.headings[i] == table.headings[first]]
    start = max(edge for edge in edges if edge <= best.columns[0])
    block = range(start, next((edge for edge in edges if edge > start), len(table.columns)))
    return [each for each in readings if each.columns[0] in block], block


def _variety(reading: _Reading) -> int:
    seconds = reading.seconds[:50_000]
    return len(np.unique(seconds[np.isfinite(seconds)]))


def _roles(readings: list[_Reading]) -> tuple[_Reading, _Reading | None, Floats | None]:
    """Return the main reading, that of the intervals' ends, and offsets if two clocks show them."""
    most = max(map(_variety, readings))
    readings = [each for each in readings if _variety(each) >= 0.9 * most]
    starts = [each for each in readings if _marks(each) != "end"] or readings
    main = starts[0]
    for other in readings:
        if other is main:
            continue
        ahead = other.seconds - main.seconds
        is_utc = [words.says(words.UTC, each.heading) for each in (main, other)]
        is_local = [words.says(words.LOCAL, each.heading) for each in (main, other)]
        if is_utc[0] != is_utc[1] or is_local[0] != is_local[1]:
            if not np.all(np.abs(ahead[np.isfinite(ahead)]) <= 14 * HOUR):
                continue
            return (other, None, ahead) if is_utc[0] or is_local[1] else (main, None, -ahead)
        if not np.isfinite(ahead).any() or words.says(words.STATUS, other.heading):
            continue
        if np.nanmedian(ahead) > 0:
            return main, other, None
        if np.nanmedian(ahead) < 0 and _marks(main) is None:
            return other, main, None
    return main, None, None


def _marks(reading: _Reading) -> str | None:
    if reading.marks or reading.moments.is_range:
        return reading.marks or "start"
    if np.any(reading.moments.clock == DAY) and not np.any(reading.moments.clock == 0):
        return "end"
    is_start, is_end = (words.says(side, reading.heading) for side in (words.START, words.END))
    return "start" if is_start else "end" if is_end else None


def _stated_marks(table: Table) -> str | None:
    is_stated = any(words.says(words.ENDS_STATED, " ".join(row)) for row in table.preamble)
    return "end" if is_stated else None


def _lengths(start: _Reading, end: _Reading) -> Floats:
    """Return the lengths of intervals, whose ends may be written 00:59, 00:59:59 or 00:00."""
    lengths = end.seconds - start.seconds - np.nan_to_num(end.moments.offset - start.moments.offset)
    lengths[(lengths <= 0) & (end.moments.clock == 0)] += DAY
    lengths[(lengths % 60 == 59)] += 1
    lengths[(lengths % 300 == 240)] += 60
    return np.where(lengths > 0, lengths, np.nan)


def _offsets(table: Table, main: _Reading, facts: Facts) -> Floats:
    """Return the offsets from UTC that the cells, a column, the heading or the preamble give."""
    if np.isfinite(main.moments.offset).any():
        return main.moments.offset
    for index, heading in enumerate(table.headings):
        if words.says(words.ZONE, heading) and index not in table.numeric + list(main.columns):
            texts, which = distinct(table.columns[index])
            return np.array([dates.offset_in(text) for text in texts])[which]
    offset = np.nan if facts.clock_offset_hours is None else facts.clock_offset_hours * HOUR
    if match := re.search(r"(?<![a-z])(utc|gmt)(?![a-z]).*", main.heading, re.IGNORECASE):
        offset = dates.offset_in(match[0].replace("_", " "))
    return np.full(len(table.lines), offset)


def _check_rows(table: Table, main: _Reading, has_time: Mask, request: Request) -> None:
    """Tell of rows that look like readings, but whose time cannot be read."""
    if has_time.all():
        return
    is_bad = ~has_time
    for index in main.columns:
        is_bad &= matches(table.columns[index], rf"^\W*\d|^{LETTER}{{2,9}}\W+\d\d?\W+\d")
    numeric = [index for index in table.numeric if index not in main.columns]
    numeric = numeric[-1:] if table.had_row_a_day else numeric[:20]
    is_bad &= np.any([matches(table.columns[i], r"^\W?\d") for i in numeric], axis=0)
    if len(main.columns) == 1:
        is_bad &= np.isnan(main.moments.day)  # a date alone heads its day
    if not has_time.any() or is_bad.sum() > max(1, _MOST_BAD_SHARE * len(is_bad)):
        cure = f"Check {request.option('date_order')}, or write" if request.date_order else "Write"
        raise InputError(
            f"The time cannot be read on {table.describe_row(int(is_bad.argmax()))}. {cure} all "
            "times in one way, such as 2024-01-31 13:30."
        )
    if is_bad.any():
        request.notes.warn(
            f"{is_bad.sum():,} row(s) of the {request.subject} have no time that can be read, and "
            f"were left out. The first is {table.describe_row(int(is_bad.argmax()))}."
        )
