"""Reading a table of text as bills: which period each total is for."""

from __future__ import annotations

import re
from dataclasses import replace

import numpy as np

from pysizing._checks import Floats
from pysizing.bills import periods
from pysizing.bills.amounts import amounts, is_amount
from pysizing.bills.columns import PER_DAY, Column, Rows, columns_of, is_register, totals_column
from pysizing.bills.labels import Label, as_dates, labels_in
from pysizing.bills.periods import Bills, NotBillsError
from pysizing.io import units, words
from pysizing.traces.timeline import PLACEHOLDER_YEAR

_Labels = list[tuple[Label, ...]]  # what each cell of a column holds
_Times = dict[Column, _Labels]

_WHEN_BILLED = re.compile(r"read|bill|invoice|statement|rechnung|ablese|factur")


def from_rows(rows: Rows, *, column: str | int | None, kind: str) -> Bills:
    """Return the bills in rows of text cells."""
    columns = columns_of(rows)
    times = {c: found for c in columns if all(found := list(map(labels_in, c.cells)))}
    _refuse_a_trace(columns, times)
    rest = [c for c in columns if c not in times]
    years = next(filter(_counts_years, rest if len(rest) > 1 else ()), None)
    rest = [c for c in rest if c is not years]
    if len(rest) > 1 and not times and _counts_months(rest[0]):
        months = rest.pop(0)
        times = {months: [(Label(None, month),) for month in months.integers()]}
    if not times:
        _refuse_unknown_labels(rest)
    rest = [c for c in rest if len(rest) == 1 or c.integers() != list(range(1, len(c.cells) + 1))]

    totals = totals_column(rest, column, kind)
    beside = [c.cells[0] for c in rest if units.is_only_unit(c.cells[0])]
    kwh, notes = amounts(totals.cells, totals.title if totals.is_energy else " ".join(beside[:1]))
    if not times:
        bills = periods.from_january(kwh)
    elif is_register(totals):
        bills = _between_readings([cell[-1] for cell in list(times.values())[-1]], kwh)
    else:
        bills = _on_periods(times, years, kwh)
    if totals.says(PER_DAY):
        bills = replace(bills, kwh=bills.kwh * bills.days)
        notes += (f"{words.quote(totals.title)} is taken as each period's mean energy a day.",)
    elif len(rest) > 1 and totals.title:
        notes += (f"The totals are those of the column {words.quote(totals.title)}.",)
    exports = any(
        c.role is words.Role.EXPORT and re.search("[1-9]", "".join(c.cells)) for c in rest
    )
    return replace(
        bills, notes=(*notes, *bills.notes), is_net=exports and totals.role is not words.Role.LOAD
    )


def _refuse_a_trace(columns: list[Column], times: _Times) -> None:
    """Refuse what has many values a day, down the rows or across them, or is long and undated."""
    rows, distinct = len(columns[0].cells), len(set(zip(*times.values(), strict=True)))
    is_dated = any(found[0][0].day for found in times.values())
    many_a_day = (is_dated and rows > 3 * distinct) or len(columns) >= 24
    is_counted = rows <= 24 or rows in (52, 365, 366) or any(map(_counts_years, columns))
    if many_a_day or not (times or is_counted):
        raise NotBillsError(
            f"These {rows:,} rows are not bills. Give one total a row, with its month or dates. "
            "Read data with several values a day with read_load or read_solar."
        )


def _counts_years(column: Column) -> bool:
    years = set(column.integers())
    may_be = column.says(words.PARTS["year"]) or not column.title
    few = 0 < len(years) <= len(column.cells) / 12 + 2
    return may_be and few and min(years) > 1990 and max(years) - min(years) < len(years)


def _counts_months(column: Column) -> bool:
    numbers = set(column.integers())
    least = 1 if column.says(words.PARTS["month"]) else 10
    return len(numbers) >= least and numbers <= set(range(1, 13))


def _refuse_unknown_labels(columns: list[Column]) -> None:
    """Totals beside labels that we cannot read must not be taken to start in January."""
    for column in columns:
        unknown = [cell for cell in column.cells if not (is_amount(cell) or labels_in(cell))]
        if len(set(column.cells)) > 2 and unknown and not any(map(is_amount, column.cells)):
            raise NotBillsError(
                f"{words.quote(unknown[0])} is not a month or a date that is known here. Write it "
                "as January, 2024-01 or 2024-01-31."
            )


def _on_periods(times: _Times, years: Column | None, kwh: Floats) -> Bills:
    """Lay the totals on the periods that the columns of months or dates give."""
    if spans := _spans(times):
        return _of_spans(spans, kwh)
    column = min(times, key=lambda column: times[column][0][0].day is not None)
    labels = [cell[0] for cell in times[column]]
    if any(label.day for label in labels):
        return _of_lone_dates(column, labels, kwh)
    known = years.integers() if years else [label.year for label in labels]
    months = [(year, label.month) for year, label in zip(known, labels, strict=True)]
    return periods.of_months(months, kwh)


def _spans(times: _Times) -> _Labels | None:
    """Return the first and last day of each bill, if one column or two give them."""
    for found in times.values():
        if any(len(cell) == 2 for cell in found):
            return found
    dated = [column for column, found in times.items() if found[0][0].day]
    starts = [column for column in dated if column.says(words.START)]
    ends = [column for column in dated if column.says(words.END) and column not in starts]
    if starts and ends:
        dated = [starts[0], ends[0]]
    elif len(dated) != 2 or any(column.says(_WHEN_BILLED) for column in dated):
        return None
    return [first + last for first, last in zip(times[dated[0]], times[dated[1]], strict=True)]


def _of_lone_dates(column: Column, labels: list[Label], kwh: Floats) -> Bills:
    """A bill is dated when its period ends, but a day, a week or a month by its start."""
    (dates,), notes = as_dates([labels])
    step = np.median(np.diff(np.sort(dates)).astype(int))
    are_bills = step > periods.LONGEST_SHORT_PERIOD_DAYS and any(d.day > 1 for d in dates.tolist())
    says_end = column.says(words.END) or column.says(_WHEN_BILLED)
    are_ends = bool(are_bills or says_end) and not column.says(words.START)
    if step > 1:
        side, other = ("end", "From") if are_ends else ("start", "To")
        notes += (
            f"Each total has one date, which is taken as the {side} of its period. If that is "
            f"wrong, give that column the title {other}.",
        )
    bills = periods.of_dates(dates, kwh, are_ends=are_ends)
    return replace(bills, notes=(*notes, *bills.notes))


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
    starts, stops = (month.astype("datetime64[D]") for month in (starts, ends + 1))
    return periods.of_spans(starts, stops, kwh, dated=all(label.year for label in lasts))


def _between_readings(labels: list[Label], readings: Floats) -> Bills:
    (dates,), notes = as_dates([[label._replace(day=label.day or 1) for label in labels]])
    order = np.argsort(dates)
    bills = periods.of_spans(dates[order][:-1], dates[order][1:], np.diff(readings[order]))
    return replace(bills, notes=(*notes, "The totals are the differences of the meter's readings."))
