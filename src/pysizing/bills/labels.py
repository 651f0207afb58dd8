"""Months, dates and periods, as people write them on a list of bills."""

from __future__ import annotations

import re
from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

import numpy as np

from pysizing.errors import InputError
from pysizing.io.words import plain
from pysizing.traces.timeline import Dates

# Whole names, since a title such as "Generation" begins like a month. English, German,
# French, Spanish, Italian, Portuguese, Dutch and the Nordic languages.
_MONTH_NAMES = (
    "january januar janner jaenner janvier enero gennaio janeiro januari",
    "february februar feber fevrier febrero febbraio fevereiro februari",
    "march marz maerz mrz mars marzo marco maart mrt marts",
    "april avril abril aprile",
    "may mai mayo maggio maio mei maj",
    "june juni juin junio giugno junho",
    "july juli juillet julio luglio julho",
    "august aout agosto augustus augusti",
    "september septembre septiembre settembre setembro",
    "october oktober octobre octubre ottobre outubro",
    "november novembre noviembre novembro",
    "december dezember decembre diciembre dicembre dezembro desember",
)
_FILLER = re.compile(
    r"(?<=\d)(?:st|nd|rd|th|er)\b|\b(?:of|de|(?:mon|tues?|wed(?:nes)?|thu(?:rs)?|fri|sat(?:ur)?|sun)"
    r"(?:day)?)\b|[t ]\d\d?:\d\d[\d:.]*\s*(?:[ap]m)?(?:z|[+-]\d\d:?\d\d)?"
)
_BETWEEN = re.compile(r"\s+(?:-+|to|until|through|bis|au|al|a|tot|t/m)\s+|\s*[\u2013\u2014]\s*|--")
_LONGEST = 80  # characters


class Label(NamedTuple):
    """A month, or a date. If `swappable`, its day and month may be the other way round."""

    year: int | None
    month: int
    day: int | None = None
    swappable: bool = False


def labels_in(cell: str) -> tuple[Label, ...]:
    """Return the month or date that a cell holds, the two ends of its period, or nothing."""
    text = _FILLER.sub(" ", cell[:_LONGEST].lower()).strip()
    if label := _label(text):
        return (label,)
    ends = _BETWEEN.split(text)
    if len(ends) != 2:
        ends = text.split("-")
    if len(ends) == 2 and (first := _label(ends[0])) and (last := _label(ends[1])):
        return (first, last)
    return ()


def as_dates(columns: Sequence[Sequence[Label]]) -> tuple[list[Dates], tuple[str, ...]]:
    """Return columns of labels as dates, and a note if day and month had to be told apart.

    Read in the wrong order, bills that are a month apart fall on neighbouring days.
    """
    readings, faults = {}, []
    for order, swap in (("day first", False), ("month first", True)):
        try:
            readings[order] = [_dates(column, swap) for column in columns]
        except InputError as error:
            faults.append(error)
    if not readings:
        raise faults[0]
    if len(readings) == 1 or np.array_equal(readings["day first"], readings["month first"]):
        return next(iter(readings.values())), ()
    steps = {order: _least_step(dates[0]) for order, dates in readings.items()}
    worse, better = sorted(steps, key=steps.__getitem__)
    if steps[better] <= 1.2 * steps[worse]:
        raise InputError("The dates may have the day or the month first. Write them as 2024-01-31.")
    return readings[better], (f"The dates of the bills are read with the {better}.",)


def _least_step(dates: Dates) -> int:
    return min(np.diff(np.unique(dates)).astype(int), default=0)


def _dates(labels: Sequence[Label], swap: bool) -> Dates:
    dates = []
    for year, month, day, swappable in labels:
        if year is None or day is None:
            raise InputError(
                "Some bills lack a day or a year. Give every bill just its month, or give every "
                "one whole dates, such as 2024-01-31."
            )
        try:
            dates.append(date(year, day, month) if swap and swappable else date(year, month, day))
        except ValueError:
            raise InputError(
                f"No date has day {day} and month {month} in {year}, and the dates do not all fit "
                "the other order. Write them as 2024-01-31."
            ) from None
    return np.array(dates, dtype="datetime64[D]")


def _label(text: str) -> Label | None:
    if compact := re.fullmatch(r"((?:19|20)\d\d)(\d\d)(\d\d)", text):
        text = "-".join(compact.groups())
    words, numbers = re.findall(r"[^\W\d]+", plain(text)), re.findall(r"[0-9]+", text)
    if words:
        return _with_month_name(words, numbers)
    if not re.fullmatch(r"\s*[0-9]+(?:\s*[-/.]\s*[0-9]+){1,2}\.?\s*", text):
        return None
    if len(numbers[0]) == 4:
        numbers.reverse()
        swappable = False
    else:
        swappable = len(numbers) == 3
    *within, year = numbers
    if _year(year) is None or max(map(len, within)) > 2:
        return None
    if len(within) == 2:
        return Label(_year(year), int(within[1]), int(within[0]), swappable)
    is_decimal = "." in text and not (
        len(within[0]) == 2 and text.endswith(year) and len(year) == 4
    )
    return (
        None if is_decimal or not 1 <= int(within[0]) <= 12 else Label(_year(year), int(within[0]))
    )


def _with_month_name(words: list[str], numbers: list[str]) -> Label | None:
    months = [
        month
        for month, names in enumerate(_MONTH_NAMES, start=1)
        if len(words[0]) >= 3 and f" {words[0]}" in f" {names}"
    ]
    if len(words) != 1 or len(months) != 1 or len(numbers) > 2:
        return None
    if not numbers:
        return Label(None, months[0])
    *day, year = sorted(numbers, key=lambda number: len(number) == 4)
    if _year(year) is None or (day and len(day[0]) > 2):
        return None
    return Label(_year(year), months[0], int(day[0]) if day else None)


def _year(digits: str) -> int | None:
    year = int(digits) + (2000 if len(digits) == 2 else 0)
    return year if 1950 <= year < 2100 else None
