"""Finding the periods and their totals in a table of text, however it is laid out."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import zip_longest

import numpy as np

from pysizing._checks import Floats
from pysizing.bills import periods
from pysizing.bills.amounts import amounts, is_amount, is_energy
from pysizing.bills.labels import Label, as_dates, labels_in, plain
from pysizing.bills.periods import Bills
from pysizing.errors import InputError
from pysizing.traces.notes import listing
from pysizing.traces.timeline import PLACEHOLDER_YEAR

MAX_ROWS = 12_000  # 30 years of days, and a preamble
MAX_COLUMNS = 400
Rows = Sequence[Sequence[str]]
_Labels = list[tuple[Label, ...]]  # what each cell of a column holds

_SUMMARY = re.compile(r"\W*(?:grand )?(?:tota|sum|gesamt|averag|mean|annual|year|jahr|som)")
_LINE = re.compile(r"(.*[^\s:=-])(?:\s*[:=]\s*|\s+-\s+|\s+)(-?[0-9][0-9.,]*\s*(?:[km]?wh)?)", re.I)
_YEAR = re.compile(r"\b(?:year|jahr|annee|ano|anno|jaar)\b")
_MONTH = re.compile(r"\b(?:month|monat|mois|mese?|maand)\b")
_START = re.compile(r"start|from|begin|\bvon\b|\bab\b|debut|desde|inicio|\bvan\b|commencing")
_END = re.compile(r"\bend|\bto\b|until|\bbis\b|\bfin\b|hasta|\btot\b|read|bill|invoice|statement")
_NOT_ENERGY = re.compile(
    r"[$€£¥°%]|cost|price|charges?\b|rate\b|amount due|\b(?:eur|usd|gbp|aud)|kosten|preis|betrag|"
    r"prix|montant|temp|\bdays\b|\btage\b|\bjours\b|number|account|\bid\b|\bkw\b|therm|\bgas\b"
)
_PER_DAY = re.compile(r"/\s*(?:day|d\b|tag|jour)|per day|pro tag|par jour|\bavg|average")
_REGISTER = re.compile(r"reading|register|cumul|zahlerstand|meterstand|\bindex\b")
_OF_KIND = {
    "load": re.compile(r"usage|\bused?\b|consum|conso|verbr|import|bezug|load|delivered"),
    "solar": re.compile(r"solar|\bpv\b|produc|generat|yield|ertrag|erzeug|opwek"),
}
_EXPORT = re.compile(r"export|feed|einspeis|inject|received|terug")


class NotBillsError(InputError):
    """The table is not a list of bills at all, as opposed to a list with a fault."""


@dataclass(frozen=True)
class _Column:
    title: str
    cells: tuple[str, ...]

    def says(self, words: re.Pattern[str]) -> bool:
        return bool(words.search(plain(self.title).replace("_", " ")))

    def integers(self) -> list[int]:
        """Return the cells as whole numbers, or nothing unless they all are."""
        whole = [re.fullmatch(r"([0-9]{1,4})(?:\.0?)?", cell) for cell in self.cells]
        return [int(match[1]) for match in whole if match] if all(whole) else []


def from_rows(rows: Rows, *, column: str | None, kind: str) -> Bills:
    """Return the bills in rows of text cells."""
    if len(rows) > MAX_ROWS or max(map(len, rows), default=0) > MAX_COLUMNS:
        raise NotBillsError(
            f"A table of bills has at most {MAX_ROWS:,} rows and {MAX_COLUMNS} columns. Read "
            "hourly data with read_load or read_solar."
        )
    columns = _columns(_upright([_tidy(row) for row in rows if any(map(str.strip, row))]))
    times = [(c, found) for c in columns if all(found := list(map(labels_in, c.cells)))]
    _refuse_a_trace(columns, [found for _, found in times])
    rest = [c for c in columns if all(c is not time for time, _ in times)]
    years = next((c for c in rest if c.says(_YEAR) and min(c.integers(), default=0) > 1900), None)
    rest = [c for c in rest if c is not years]
    if len(rest) > 1 and not times and _counts_months(rest[0]):
        times = [(rest[0], [(Label(None, month),) for month in rest[0].integers()])]
        del rest[0]
    rest = [c for c in rest if len(rest) == 1 or c.integers() != list(range(1, len(c.cells) + 1))]
    totals = _totals_column(rest, column, kind)
    if not times:
        _refuse_unknown_labels(rest)
    kwh, notes = amounts(totals.cells, totals.title)
    bills = _on_periods(times, years, totals, kwh) if times else periods.from_january(kwh)
    if totals.says(_PER_DAY):
        bills = replace(bills, kwh=bills.kwh * bills.days)
        notes += (f"{totals.title!r} is taken as each period's mean energy a day.",)
    elif len(rest) > 1 and totals.title:
        notes += (f"The totals are those of the column {totals.title!r}.",)
    if kind == "load" and any(c.says(_EXPORT) for c in rest):
        notes += ("The bills also show export, so their import is less than the home's load.",)
    return replace(bills, notes=(*notes, *bills.notes))


def _tidy(row: Sequence[str]) -> list[str]:
    """Trim the cells, and part a line such as "January: 420 kWh"."""
    cells = [cell.strip() for cell in row]
    while not cells[-1]:
        cells.pop()
    line = _LINE.fullmatch(cells[0][:100]) if len(cells) == 1 else None
    return list(line.groups()) if line and labels_in(line[1]) else cells


def _upright(rows: list[list[str]]) -> list[list[str]]:
    """Turn a table whose periods run across the page."""
    for at, row in enumerate(rows if len(rows) < 12 else ()):
        is_bare_line = at == len(rows) - 1 and sum(map(is_amount, row)) >= 11
        if is_bare_line or sum(bool(labels_in(cell)) for cell in row) > 3:
            return [list(cells) for cells in zip_longest(*rows[at:], fillvalue="")]
    return rows


def _columns(rows: list[list[str]]) -> list[_Column]:
    """Return the columns of the rows that hold bills, without titles, footers and sums."""
    places = [[i for i, cell in enumerate(row) if labels_in(cell)] for row in rows]
    place = int(np.bincount([i for row in places for i in row] or [0]).argmax())
    chosen = [at for at, found in enumerate(places) if place in found]
    if len(chosen) < 2 or (len(chosen) < 4 and len(rows) > 12):
        chosen = [at for at, row in enumerate(rows) if any(map(is_amount, row))]
    chosen = [at for at in chosen if not _SUMMARY.match(plain(rows[at][0]))]
    while len(chosen) > 1 and _is_preamble(rows[chosen[0]], rows[chosen[1]], chosen[1] - chosen[0]):
        del chosen[0]
    if len(chosen) < 2:
        raise NotBillsError("No bills were found. Give a row for each, such as: January,420")
    width = min(len(rows[at]) for at in chosen)
    titles = rows[chosen[0] - 1] if chosen[0] else []
    if len(titles) < width:  # the title of the page, or of the dates alone
        titles = []
    for at in chosen:
        if titles and any(map(is_amount, rows[at][len(titles) :])):
            raise InputError(
                f"The row {','.join(rows[at])[:60]!r} has more cells than there are titles. If a "
                "number has a comma in it, write it without, or in quotes."
            )
    body = zip_longest(*(rows[at] for at in chosen), fillvalue="")
    return [
        _Column(title, cells)
        for title, cells in zip_longest(titles, body, fillvalue="")
        if any(cells)
    ]


def _refuse_a_trace(columns: list[_Column], times: list[_Labels]) -> None:
    """Refuse what has many values a day, down the rows or across them, or is long and undated."""
    rows, distinct = len(columns[0].cells), len(set(zip(*times, strict=True)))
    is_dated = any(found[0][0].day for found in times)
    many_a_day = (is_dated and rows > 3 * distinct) or len(columns) >= 24
    if many_a_day or (not times and rows > 24 and rows not in (52, 365, 366)):
        raise NotBillsError(
            f"These {rows:,} rows are not bills. Give one total a row, with its month or dates. "
            "Read data with several values a day with read_load or read_solar."
        )


def _is_preamble(row: list[str], following: list[str], apart: int) -> bool:
    """Tell a line such as "Printed,2024-01-05" from the first bill: titles come after it."""
    return apart > 1 and (len(row) != len(following) or not any(map(is_amount, row)))


def _counts_months(column: _Column) -> bool:
    numbers = column.integers()
    return set(numbers) <= set(range(1, 13)) and (
        len(set(numbers)) >= 10 or bool(numbers and column.says(_MONTH))
    )


def _totals_column(columns: list[_Column], wanted: str | None, kind: str) -> _Column:
    numeric = [c for c in columns if any(map(is_amount, c.cells))]
    if wanted is not None:
        named = [c for c in numeric if plain(c.title) == plain(str(wanted)).strip()]
        if len(named) != 1:
            raise InputError(f"column is {wanted!r}, but the numbers are in {_titles(numeric)}.")
        return named[0]
    if not numeric:
        raise NotBillsError(
            "No column holds energy. Give a row for each bill, such as: January,420"
        )
    if not (left := [c for c in numeric if not c.says(_NOT_ENERGY)]):
        raise InputError(
            f"The numbers are in {_titles(numeric)}, which is not energy. Give each bill's kWh."
        )
    other = _OF_KIND["solar" if kind == "load" else "load"]
    for is_likelier in (
        lambda c: not c.says(_REGISTER),
        lambda c: not c.says(_PER_DAY),
        lambda c: not c.says(_EXPORT) and not c.says(other),
        lambda c: is_energy(c.title) or is_energy(c.cells[0]) or c.says(_OF_KIND[kind]),
        lambda c: "total" in plain(c.title),
    ):
        left = list(filter(is_likelier, left)) or left
    if len(left) > 1:
        raise InputError(
            f"The totals may be in {_titles(left)}. Name one with column, or if they are parts of "
            "each bill, add them up. A number must not be split by a comma."
        )
    return left[0]


def _titles(columns: list[_Column]) -> str:
    names = [repr(c.title[:40]) if c.title else "a column with no title" for c in columns[:8]]
    return listing(names or ["no column"])


def _refuse_unknown_labels(columns: list[_Column]) -> None:
    """Totals beside labels that we cannot read must not be taken to start in January."""
    for column in columns:
        if len(set(column.cells)) > 2 and not any(map(is_amount, column.cells)):
            raise NotBillsError(
                f"{column.cells[0][:40]!r} is not a month or a date that is known here. Write it "
                "as January, 2024-01 or 2024-01-31."
            )


def _on_periods(
    times: list[tuple[_Column, _Labels]],
    years: _Column | None,
    totals: _Column,
    kwh: Floats,
) -> Bills:
    """Lay the totals on the periods that the columns of months or dates give."""
    dated = [(column, found) for column, found in times if found[0][0].day]
    starts = [found for column, found in dated if column.says(_START)]
    ends = [found for column, found in dated if column.says(_END) and not column.says(_START)]
    spans = next((found for _, found in times if all(len(cell) == 2 for cell in found)), None)
    two_untitled = len(dated) == 2 and not any(column.title for column, _ in dated)
    if not spans and (two_untitled or (starts and ends)):
        sides = (dated[0][1], dated[1][1]) if two_untitled else (starts[0], _true_end(dated, ends))
        spans = [(first[0], last[-1]) for first, last in zip(*sides, strict=True)]
    column, found = next((time for time in times if not time[1][0][0].day), times[0])
    labels = [cell[0] for cell in found]
    if totals.says(_REGISTER) and np.all(np.diff(np.sign(np.diff(kwh))) == 0):
        return _between_readings(labels, kwh)
    if spans or any(len(cell) == 2 for cell in found):
        return _of_spans(spans or found, kwh)
    if not any(label.day for label in labels):
        known = years.integers() if years else [label.year for label in labels]
        months = [(year, label.month) for year, label in zip(known, labels, strict=True)]
        return periods.of_months(months, kwh)
    (dates,), notes = as_dates([labels])
    first_of_month = all(day.day == 1 for day in dates.tolist())
    monthly = np.ptp(dates).astype(int) > periods.LONGEST_SHORT_PERIOD_DAYS * len(dates)
    are_ends = not column.says(_START) and (column.says(_END) or (monthly and not first_of_month))
    if np.median(np.diff(np.sort(dates)).astype(int)) > 1:
        side = "end" if are_ends else "start"
        notes += (
            f"Each bill has one date, which is taken as the {side} of its period. If that is "
            f"wrong, give that column the title {'From' if are_ends else 'To'}.",
        )
    bills = periods.of_dates(dates, kwh, are_ends=bool(are_ends))
    return replace(bills, notes=(*notes, *bills.notes))


def _true_end(dated: list[tuple[_Column, _Labels]], ends: list[_Labels]) -> _Labels:
    """Return the end that follows the start's column, and not the date of the invoice."""
    after = next(at for at, (column, _) in enumerate(dated) if column.says(_START))
    return next((found for _, found in dated[after + 1 :] if found in ends), ends[0])


def _of_spans(spans: _Labels, kwh: Floats) -> Bills:
    firsts, lasts = [span[0] for span in spans], [span[-1] for span in spans]
    if any(label.day for label in firsts + lasts):
        (starts, ends), notes = as_dates([firsts, lasts])
        return replace(periods.of_spans(starts, ends, kwh), notes=notes)
    months = []
    for first, last in zip(firsts, lasts, strict=True):
        year = last.year or PLACEHOLDER_YEAR
        first_year = first.year or year - (first.month > last.month)
        months.append((f"{first_year}-{first.month:02}", f"{year}-{last.month:02}"))
    starts, ends = np.array(months, dtype="datetime64[M]").T
    days = (month.astype("datetime64[D]") for month in (starts, ends + 1))
    return periods.of_spans(*days, kwh, dated=all(label.year for label in lasts))


def _between_readings(labels: list[Label], readings: Floats) -> Bills:
    (dates,), notes = as_dates([[label._replace(day=label.day or 1) for label in labels]])
    order = np.argsort(dates)
    bills = periods.of_spans(dates[order][:-1], dates[order][1:], np.diff(readings[order]))
    return replace(bills, notes=(*notes, "The totals are the differences of the meter's readings."))
