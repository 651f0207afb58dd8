"""NEM12, the interval data of Australia's market (AEMO, Meter Data File Format Specification)."""

from __future__ import annotations

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from pysizing._checks import Floats
from pysizing.errors import InputError
from pysizing.io import units, words
from pysizing.io.cells import Grid, as_cells
from pysizing.io.dates import DAY, HOUR, parse_moments
from pysizing.io.model import Channel, Facts, Times
from pysizing.io.numbers import parse_numbers
from pysizing.io.source import CoarseDataError
from pysizing.io.words import Role

_MARKET_OFFSET = 10 * HOUR  # all year
_ROLES = {"E": Role.IMPORT, "B": Role.EXPORT, "N": Role.NET}


class _Day(NamedTuple):
    line: int
    date: str
    cells: list[str]


def is_nem12(grid: Grid) -> bool:
    """Tell whether a grid has the records of NEM12. Retailers often leave out the first."""
    rows = [grid.row(index) for index in range(min(len(grid), 30))]
    if any(row[:1] == ["100"] and "NEM13" in map(str.upper, row[1:2]) for row in rows):
        raise CoarseDataError("It is NEM13, which has no intervals. Ask for NEM12.")
    kinds = {row[0] for row in rows if len(row) > 8}
    return "300" in kinds and ("200" in kinds or any(row[:2] == ["100", "NEM12"] for row in rows))


def read(grid: Grid) -> tuple[list[Channel], Facts]:
    """Return a channel for each data stream. The import streams of one connection add up."""
    streams: dict[tuple[str, str, str], list[_Day]] = defaultdict(list)
    days, count = None, 0
    for index in grid.filled_rows():
        row, line = grid.row(index), int(grid.lines[index])
        if row[0] == "200":
            minutes = row[8] if len(row) > 8 else ""
            if not (
                minutes.isdecimal() and 0 < int(minutes[:5]) <= 60 and 1440 % int(minutes) == 0
            ):
                raise InputError(f"Line {line:,} is a NEM12 200 record without an interval length.")
            days, count = streams[row[1], row[4].upper(), row[7]], 1440 // int(minutes)
        elif row[0] == "300":
            if days is None:
                raise InputError(
                    f"Line {line:,} is a NEM12 300 record with no 200 record above it."
                )
            days.append(_day(row, line, count))
        elif row[0] == "400" and days and len(row) > 3 and row[3].upper().startswith("N"):
            first, last = (int(cell[:5]) if cell.isdecimal() else 0 for cell in row[1:3])
            cells = days[-1].cells
            cells[:] = ["" if first <= at <= last else cell for at, cell in enumerate(cells, 1)]
        elif len(row) > 24:
            raise InputError(f"Line {line:,} begins with {words.quote(row[0])}, and not with 300.")
    channels = [_channel(*key, days) for key, days in streams.items() if days]
    return channels, Facts("NEM12")


def _day(row: list[str], line: int, count: int) -> _Day:
    cells, quality = row[2 : 2 + count], "".join(row[2 + count : 3 + count])
    if len(cells) < count or cells[-1][:1].isalpha() or quality[:1].isdigit():
        raise InputError(
            f"Line {line:,} does not have the {count} values that its 200 record sets."
        )
    return _Day(line, row[1], [""] * count if quality.upper().startswith("N") else cells)


def _channel(meter: str, suffix: str, unit_name: str, days: list[_Day]) -> Channel:
    midnights = parse_moments(as_cells([day.date for day in days]), every_day=True).day
    if np.isnan(midnights).any():
        day = days[np.isnan(midnights).argmax()]
        raise InputError(f"Line {day.line:,} has {words.quote(day.date)}, where a date should be.")
    counts = np.array([len(day.cells) for day in days])
    lengths = np.repeat(DAY // counts, counts)
    position = np.arange(counts.sum()) - np.repeat(np.cumsum(counts) - counts, counts)
    stamps = np.repeat(midnights.astype(np.int64), counts) + position * lengths
    lines = np.repeat([day.line for day in days], counts)
    times = Times(stamps, lines, np.full(len(stamps), _MARKET_OFFSET), lengths * 1.0, "start")
    unit = units.in_heading(unit_name)
    role = _ROLES.get(suffix[:1], Role.UNKNOWN) if unit else Role.OTHER

    def parse() -> Floats:
        cells = [cell for day in days for cell in day.cells]
        values = parse_numbers(cells, fallback=".")
        for at in np.flatnonzero(np.isnan(values)):
            if cells[at]:
                text = words.quote(cells[at])
                raise InputError(f"Line {lines[at]:,} has {text}, where a number should be.")
        return values

    return Channel(f"{meter} {suffix}", role, unit, times, parse, meter=meter)
