"""Finding the table in a file: its preamble, its header and its rows."""

from __future__ import annotations

import re
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from pysizing._checks import Floats
from pysizing.errors import InputError
from pysizing.io import numbers, units, words
from pysizing.io.cells import LETTER, Cells, Grid, Ints, Mask, distinct, is_filled, matches, spread
from pysizing.io.dates import Moments, has_time, parse_moments

_HEAD_ROWS = 400  # within which the table must start
_SAMPLE_ROWS = 200
_UNIT_ROW_CELL = re.compile(
    r"[\[(].*[\])]|analog|counter|status|\w{1,3}/[\w^]{1,3}|mbar|deg\w*"
    r"|[dmy]{2,4}\W.*|\W*[^\W\d]{0,2}\W*",
    re.I,
)


@dataclass(frozen=True)
class Table:
    """Columns of text under their headings.

    Attributes
    ----------
    headings : list of str
        Empty texts if there is no header.
    columns : list of Arrow arrays
    lines : ndarray
        The line of the file that each row is from.
    preamble : list of rows
    separator : str or None
    had_row_a_day : bool
        Whether it was unfolded from a row, or a column, for each day.
    """

    headings: list[str]
    columns: list[Cells]
    lines: Ints
    preamble: list[list[str]]
    separator: str | None = None
    had_row_a_day: bool = False

    @cached_property
    def samples(self) -> list[Cells]:
        """Some of the filled cells of each column."""
        return [spread(column.filter(is_filled(column)), _SAMPLE_ROWS) for column in self.columns]

    @cached_property
    def numeric(self) -> list[int]:
        """The columns that hold numbers."""
        return [index for index, cells in enumerate(self.samples) if numbers.is_numeric(cells)]

    @cached_property
    def moments(self) -> dict[int, Moments]:
        """The sample of each column that holds dates or times of day."""
        found = {index: _moments(cells) for index, cells in enumerate(self.samples)}
        return {
            index: each for index, each in found.items() if each and has_time(each).mean() > 0.6
        }

    def numbers(self, index: int, decimal: str | None = None) -> Floats:
        """Return a column as numbers."""
        return numbers.parse_numbers(self.columns[index], decimal, fallback=self._usual_mark)

    def name(self, index: int) -> str:
        """Return a column's heading, or its number if it has none."""
        return self.headings[index] or f"column {index + 1}"

    def describe_row(self, row: int) -> str:
        """Name a row's line and quote it."""
        text = (self.separator or ",").join(column[row].as_py() for column in self.columns[:12])
        return f"line {self.lines[row]:,} ({words.quote(text.rstrip(',;'))})"

    @cached_property
    def _usual_mark(self) -> str | None:
        shown = [numbers.shown_mark(self.samples[index]) for index in self.numeric[:20]]
        if proven := [mark for mark in shown if mark]:
            return max(".,", key=proven.count)
        commas = any(matches(self.samples[index], ",").any() for index in self.numeric)
        return "," if commas and self.separator != "," else None


def find_table(grid: Grid) -> Table:
    """Return the table that a grid holds. Rows without a time, such as totals, are still in it."""
    rows = grid.filled_rows()
    if not len(rows):
        raise InputError("It is empty.")
    head = rows[:_HEAD_ROWS]
    is_data = _data_rows(grid, head)
    run = np.convolve(is_data, np.ones(3), "full")[2:] >= min(3, is_data.sum())
    if not (run & is_data).any():
        line = words.quote((grid.separator or ",").join(grid.row(rows[0])))
        raise InputError(
            f"It has no table of times and numbers. Line {grid.lines[rows[0]]:,} is {line}. "
            "Give a file of meter readings, PV output or weather."
        )
    first = int((run & is_data).argmax())
    above = [grid.row(index) for index in head[:first]]
    filled = np.median([sum(map(bool, grid.row(index))) for index in head[first : first + 9]])
    top, bottom = _header_rows(above, is_data[:first], filled)
    body = rows[bottom:]
    width = int(np.diff(grid.starts)[body].max())
    headings = _headings(above[top:bottom], width)
    columns = [grid.column(index, body) for index in range(len(headings))]
    _join_halves_of_day(columns)
    table = Table(headings, columns, grid.lines[body], above[:top], grid.separator)
    _check_split_decimals(table)
    return table


def _join_halves_of_day(columns: list[Cells]) -> None:
    """Move a column of AM and PM into the times before it."""
    for index in range(1, len(columns)):
        if matches(spread(columns[index], 20), r"^[AaPp]\.?[Mm]\.?$").mean() > 0.8:
            joined = pc.binary_join_element_wise(*columns[index - 1 : index + 1], " ")
            if matches(spread(joined, 20), r"\d:\d\d [AaPp]").mean() > 0.8:
                columns[index - 1 : index + 1] = joined, pa.repeat("", len(joined))


def _moments(cells: Cells) -> Moments | None:
    """Parse a sample as times, unless a glance shows that it has none."""
    might = matches(cells, rf"\d:\d|\d\D+\d+\D+\d|^(19|20)\d{{6}}|\d\W?{LETTER}|{LETTER}\W+\d")
    return parse_moments(cells, strict=False) if might.any() else None


def _data_rows(grid: Grid, head: Ints) -> Mask:
    """Tell which of the first rows have a time in the column with most, or else have numbers."""
    width = min(int(np.diff(grid.starts)[head].max()), 40)
    columns = [grid.column(index, head) for index in range(width)]
    best, most = np.zeros(len(head), dtype=bool), 0.0
    for cells in columns:
        if moments := _moments(cells):
            # A heading such as "Time (UTC+01:00)" holds a time of day too, but not at its start.
            is_time = np.isfinite(moments.day) | (has_time(moments) & matches(cells, r"^\d"))
            score = is_time.sum() + len(distinct(cells.filter(is_time))[0]) / len(head) * 5
            if score > most:
                best, most = is_time, score
    counts = sum(matches(cells, r"^[-+]?[.,]?\d[\d.,eE+-]*$").astype(int) for cells in columns)
    usual = np.median(np.atleast_1d(counts)[len(head) // 2 :])
    is_numbers = np.asarray(counts >= max(1, 0.7 * usual))
    if best.sum() >= max(1, 0.3 * is_numbers.sum()):
        return best
    first = next((cells for cells in columns if numbers.is_numeric(cells)), None)
    return is_numbers & matches(first, r"^[-+]?[.,]?\d") if first else is_numbers & False


def _header_rows(above: list[list[str]], is_data: Mask, filled: float) -> tuple[int, int]:
    """Return the range of rows that form the header: one of names, and any of units."""
    bottom = None
    for index in range(len(above) - 1, max(len(above) - 8, -1), -1):
        row = above[index]
        if is_data[index] or (len(row) < 2 and filled > 1) or not any(map(words.plain, row)):
            continue
        if _is_unit_row(row):
            bottom = bottom or index + 1
        elif 2 * sum(map(bool, row)) >= filled:
            if bottom and len(row) < 0.6 * len(above[bottom - 1]):
                break
            over = above[index - 1] if index else []
            has_groups = len(over) > 1 and not over[0] and bool(units.in_prose(over))
            return index - has_groups, bottom or index + 1
    return (bottom - 1, bottom) if bottom else (len(above), len(above))


def _is_unit_row(row: list[str]) -> bool:
    """Tell whether a row gives only the units or the kinds of the columns above it."""
    is_header = words.says(words.TIME, row[0]) and not _UNIT_ROW_CELL.fullmatch(row[0])
    if is_header or not all(units.is_only_unit(c) or _UNIT_ROW_CELL.fullmatch(c) for c in row[1:]):
        return False
    return any(units.is_only_unit(c) or re.fullmatch(r"(?i)analog|-|w/m\^?2", c) for c in row)


def _headings(rows: list[list[str]], width: int) -> list[str]:
    """Join the rows of a header. A row of groups above the names spreads to the right."""
    rows = [(row + [""] * width)[:width] for row in rows]
    if len(rows) > 1 and not _is_unit_row(rows[1]):
        for index in range(1, width):
            rows[0][index] = rows[0][index] or rows[0][index - 1]
    kept = [
        [cell for cell in cells if cell.lower() not in ("analog", "counter")]
        for cells in zip(*rows, strict=True)
    ]
    return [" ".join(filter(None, cells)).lstrip("# ") for cells in kept] or [""] * width


def _check_split_decimals(table: Table) -> None:
    """Refuse 0,25 written without quotes between commas, which would be read as 0."""
    if table.separator != "," or not any(table.headings):
        return
    named = max(index for index, heading in enumerate(table.headings) if heading) + 1
    if 1 < named < len(table.columns) and named in table.numeric:
        is_split = matches(table.columns[named], r"^\d+(\.\d+)?$")
        before = table.columns[named - 1].filter(is_split)
        if is_split.any() and matches(before, r"^-?\d+$").all():
            row = table.describe_row(int(is_split.argmax()))
            raise InputError(
                f"There are more fields than headings on {row}, "
                "as if numbers had commas in them. Export it with semicolons, or decimal points."
            )
