"""The columns of a table of bills, however it is laid out, and which of them holds the totals."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import zip_longest

import numpy as np

from pysizing.bills.amounts import is_amount
from pysizing.bills.labels import labels_in
from pysizing.bills.periods import NotBillsError
from pysizing.errors import InputError
from pysizing.io import units, words
from pysizing.io.words import Role
from pysizing.traces.notes import listing

MAX_ROWS = 12_000  # 30 years of days, and a preamble
MAX_COLUMNS = 400
Rows = Sequence[Sequence[str]]

PER_DAY = re.compile(r"\b(?:wh|kwh|per|pro|par) (?:day|d|tag|jour)\b|\b(?:avg|average) daily")
_DAYS = re.compile(r"\b(?:days|tage|dagen|jours|dias|giorni)\b")
_SUMMARY = re.compile(r"\b(?:averag|mean|annual|year|jahr)")
_LINE = re.compile(r"(.*[^\s:=-])(?:\s*[:=]\s*|\s+-\s+|\s+)(-?[0-9][0-9.,]*\s*(?:[km]?wh)?)", re.I)
_ROLES = {"load": (Role.LOAD, Role.IMPORT), "solar": (Role.SOLAR,)}
_SERIAL_ZERO = np.datetime64("1899-12-30")
_EXAMPLE = "Give a row for each bill, such as: January,420"


@dataclass(frozen=True, eq=False)
class Column:
    """A column's number from 1, its title, which may be empty, and a cell for each bill."""

    number: int
    title: str
    cells: tuple[str, ...]

    def says(self, pattern: re.Pattern[str]) -> bool:
        """Tell whether the title has one of these words."""
        return words.says(pattern, self.title)

    @property
    def role(self) -> Role:
        """What the title says that the numbers measure."""
        return words.role_of(self.title, has_unit=bool(units.in_heading(self.title)))

    @property
    def is_energy(self) -> bool:
        """Whether the title or the cells name a unit of energy."""
        return any(u and u.is_energy for u in map(units.in_heading, (self.title, self.cells[0])))

    def integers(self) -> list[int]:
        """Return the cells as whole numbers, or nothing unless they all are."""
        whole = [re.fullmatch(r"([0-9]{1,4})(?:\.0?)?", cell) for cell in self.cells]
        return [int(match[1]) for match in whole if match] if all(whole) else []


def columns_of(rows: Rows) -> list[Column]:
    """Return the columns of the rows that hold bills, without titles, footers and sums."""
    if len(rows) > MAX_ROWS or max(map(len, rows), default=0) > MAX_COLUMNS:
        raise NotBillsError(
            f"A table of bills has at most {MAX_ROWS:,} rows and {MAX_COLUMNS} columns. Read "
            "hourly data with read_load or read_solar."
        )
    table = _upright([_tidy(row) for row in rows if any(map(str.strip, row))])
    chosen = _rows_of_bills(table)
    body = [table[at] for at in chosen]
    titles = table[chosen[0] - 1] if chosen[0] else []
    if len(titles) < 2 and _is_one_split_column(body):
        body = [[",".join(row)] for row in body]
    if len(titles) < min(map(len, body)):  # the title of the page
        titles = []
    for row in body if titles else ():
        if any(map(is_amount, row[len(titles) :])):
            raise InputError(
                f"The row {words.quote(','.join(row))} has more cells than there are titles. If a "
                "number has a comma in it, write it without, or in quotes."
            )
    columns = zip_longest(titles, zip_longest(*body, fillvalue=""), fillvalue="")
    return [
        _with_dates(Column(number, title, tuple(cells)))
        for number, (title, cells) in enumerate(columns, start=1)
        if any(cells)
    ]


def totals_column(columns: list[Column], wanted: str | int | None, kind: str) -> Column:
    """Return the column that is named, or else the one that can only be the totals."""
    numeric = [column for column in columns if any(map(is_amount, column.cells))]
    if not numeric:
        raise NotBillsError(f"No column holds energy. {_EXAMPLE}")
    if wanted is not None:
        name = words.plain(str(wanted))
        named = [c for c in numeric if name == words.plain(c.title)]
        named = named or [c for c in numeric if name == str(c.number)]
        named = named or [c for c in numeric if name in words.plain(c.title)]
        if len(named) != 1:
            raise InputError(f"column is {wanted!r}, but the numbers are in {_titles(numeric)}.")
        return named[0]
    roles = (*_ROLES[kind], Role.UNKNOWN)
    if not (left := [c for c in numeric if c.role in roles and not c.says(_DAYS)]):
        raise InputError(
            f"The numbers are in {_titles(numeric)}, and that is not the energy of the {kind}. "
            "Give each bill's kWh, or name its column with column."
        )
    has_import = any(c.role is Role.IMPORT for c in left)
    for is_likelier in (
        lambda c: not c.says(PER_DAY),
        lambda c: not is_register(c),
        lambda c: c.is_energy or c.role is not Role.UNKNOWN,
        lambda c: c.is_energy,
        lambda c: has_import and c.role is Role.LOAD,
        lambda c: c.says(words.TOTAL),
    ):
        left = list(filter(is_likelier, left)) or left
    if len(left) > 1:
        raise InputError(
            f"The totals may be in {_titles(left)}. Name one with column, or if they are parts of "
            "each bill, add them up. A number must not be split by a comma."
        )
    return left[0]


def is_register(column: Column) -> bool:
    """Tell whether a column is called a meter's readings, and nearly always counts one way."""
    if not column.says(words.REGISTER):
        return False
    whole = [int(re.sub(r"[.,][0-9]{1,2}$|[^0-9]", "", cell)[:18] or 0) for cell in column.cells]
    return bool(abs(np.sign(np.diff(whole)).mean()) > 0.75)


def _with_dates(column: Column) -> Column:
    """Write out dates that a spreadsheet saved as its count of days."""
    titles = (words.TIME, words.START, words.END, words.PARTS["month"], words.PARTS["day"])
    are_serials = all(re.fullmatch(r"[345][0-9]{4}(?:\.0+)?", cell) for cell in column.cells)
    if not (are_serials and column.role is Role.UNKNOWN and any(map(column.says, titles))):
        return column
    return replace(column, cells=tuple(str(_SERIAL_ZERO + int(cell[:5])) for cell in column.cells))


def _titles(columns: list[Column]) -> str:
    return listing([words.quote(c.title) if c.title else "an untitled column" for c in columns[:8]])


def _tidy(row: Sequence[str]) -> list[str]:
    """Trim the cells, and part a line such as "January: 420 kWh"."""
    cells = [unicodedata.normalize("NFKC", cell).strip() for cell in row]
    while not cells[-1]:
        cells.pop()
    line = _LINE.fullmatch(cells[0]) if len(cells) == 1 and len(cells[0]) < 100 else None
    return list(line.groups()) if line and labels_in(line[1]) else cells


def _upright(rows: list[list[str]]) -> list[list[str]]:
    """Turn a table whose periods run across the page."""
    for at, row in enumerate(rows if len(rows) < 12 else ()):
        is_bare_line = at == len(rows) - 1 and sum(map(is_amount, row)) >= 11
        if is_bare_line or sum(bool(labels_in(cell)) for cell in row) > 3:
            return [list(cells) for cells in zip_longest(*rows[at:], fillvalue="")]
    return rows


def _rows_of_bills(rows: list[list[str]]) -> list[int]:
    """Return the rows with a month or a date in the usual place, or else those with a number."""
    places = [[i for i, cell in enumerate(row) if labels_in(cell)] for row in rows]
    place = int(np.bincount([i for row in places for i in row] or [0]).argmax())
    chosen = [at for at, found in enumerate(places) if place in found]
    if len(chosen) < 2 or (len(chosen) < 4 and len(rows) > 12):
        chosen = [at for at, row in enumerate(rows) if any(map(is_amount, row))]
    chosen = [
        at
        for at in chosen
        if not any(words.says(pattern, rows[at][0]) for pattern in (words.TOTAL, _SUMMARY))
    ]
    # A line such as "Printed,2024-01-05" is unlike the bills, and titles stand between them.
    for at in range(min(len(chosen) // 2, 8), 0, -1):
        above, below = rows[chosen[at - 1]], rows[chosen[at]]
        is_unlike = len(above) != len(below) or not any(map(is_amount, above))
        if chosen[at] - chosen[at - 1] > 1 and is_unlike:
            del chosen[:at]
            break
    if len(chosen) < 2:
        raise NotBillsError(f"No bills were found. {_EXAMPLE}")
    return chosen


def _is_one_split_column(body: list[list[str]]) -> bool:
    """Tell bare numbers such as "420,5" from pairs such as "1,420", whose first numbers count."""
    if not all(re.fullmatch(r"[0-9.]+(?:,[0-9]+)?", ",".join(row)) for row in body):
        return False
    firsts = [int(row[0].replace(".", "")[:9] or 0) for row in body]
    return bool(np.mean(np.abs(np.diff(firsts)) == 1) < 0.7)
