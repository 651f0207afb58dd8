"""Columns of text as dates and times of day.

A cell is cut where its time of day begins. Each half has few different values however long the
column is, and only those are parsed.
"""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np
import pyarrow.compute as pc

from pysizing._checks import Floats
from pysizing.errors import InputError
from pysizing.io import words
from pysizing.io.cells import LETTER, Cells, Mask, distinct, matches, spread

HOUR = 3600
DAY = 24 * HOUR
TYPICAL_YEAR = 2001  # stands in where a file has no year, or one for each month
_YEARS = range(1900, 2200)
_EPOCH = date(1970, 1, 1).toordinal()
_MONTHS = [
    re.compile(pattern)
    for pattern in (
        r"jan|ene|gen|tammi|sty|led",
        r"fe[bv]|f ?vr|helmi|lut|unor",
        r"ma[ae]?r|m ?rz|mrt|maalis|brez",
        r"a[pvb]r|huhti|kwi|dub",
        r"ma[yij]|mei|mag|touko|kvet",
        r"jun|juin|giu|kesa|cze|cerven$|cervna",
        r"jul|juil|lug|heina|lip|cervenc|cervenec",
        r"aug|ao|ago|elo|sie|srp",
        r"se[pt]|syys|wrz|zari",
        r"o[ck]t|out|ott|loka|paz|rij",
        r"nov|marras|lis",
        r"de[cz]|di[cz]|des|joulu|gru|pros",
    )
]
_DATE = r"\d{1,4}[./-] ?\d\d?[./-] ?\d{1,4}\.?"
_CLOCK = r"\d\d?:\d\d(?::\d\d)?(?:\s*[AaPp]\.?[Mm]\.?)?"
_HALVES_OF_DAY = {"AM": "π\\.? ?μ\\.?|오전|午前|上午|ÖÖ", "PM": "μ\\.? ?μ\\.?|오후|午後|下午|ÖS"}
_HOUR_RANGE = rf"^({_DATE})[ ,]+(?:kl\.? )?(\d\d?)[hu]? ?- ?(\d\d?)[hu]?$"
_RESPELLINGS = (  # into "date h:mm"
    *((rf"(?:{said}) ?({_CLOCK})", rf" \1 {half}") for half, said in _HALVES_OF_DAY.items()),
    *((rf"({_CLOCK}) ?(?:{said})", rf"\1 {half}") for half, said in _HALVES_OF_DAY.items()),
    (r"^((?:19|20)\d\d[01]\d[0-3]\d)([0-2]\d)$", r"\1 \2:00"),
    (
        r"^((?:19|20)\d\d[01]\d[0-3]\d)[:Tt _]?([0-2]\d)([0-5]\d)([0-5]\d)?([Zz]|[+-].*)?$",
        r"\1 \2:\3:\4\5",
    ),
    (rf"^({_DATE})[Tt ,]+(?:klo?\.? )?(\d\d?)[.h-](\d\d)(?:[.-](\d\d))?([^:]*)$", r"\1 \2:\3:\4\5"),
    (rf"^({_DATE})[Tt ]+(\d\d)([0-5]\d)$", r"\1 \2:\3"),
    (rf"^({_DATE})[Tt ]+(\d\d?)h?$", r"\1 \2:00"),
    (r"^(\d\d?) ?[hH] ?(\d\d)\b", r"\1:\2"),
    (r"^([^:]*\s)?(\d\d?)\s*([AaPp]\.?[Mm]\b[^:]*)$", r"\1\2:00 \3"),
    (rf"^({_CLOCK})[ ,]+({_DATE}|\d\d? {LETTER}+ \d{{4}})$", r"\2 \1"),
    (rf"^([A-Za-z ]+\d\d?) ({_CLOCK})( [A-Z]+)? (\d{{4}})$", r"\1 \4 \2\3"),
)
_TIME = re.compile(
    r"(?P<hour>\d\d?):(?P<minute>[0-5]\d)(?::(?P<second>[0-5]\d(?:[.,]\d+)?)?)?"
    r"\s*(?:(?P<half>[ap])(?:\.? ?m\b\.?|$))?(?P<rest>.*)",
    re.IGNORECASE | re.DOTALL,
)
_OFFSET = re.compile(
    r"[\s(]*(?:[a-z]{3,5} ?)?(?P<sign>[+\u2212-])(?P<hours>\d\d?)"
    r"(?::?(?P<minutes>\d\d))?(?![\d:./-])|[\s(]*(?:z|utc|gmt)\b",
    re.IGNORECASE,
)
_EXPONENT = re.compile(r"\d[eE][-+]?\d")
_Fields = tuple[int, int, int]  # year, month and day


@dataclass(frozen=True)
class Moments:
    """The parts of a column of times, in seconds. Each is NaN where a cell lacks it.

    Attributes
    ----------
    day : ndarray
        Midnight, since 1970.
    clock : ndarray
        Since midnight, up to 24:00.
    offset : ndarray
        From UTC.
    is_range : bool
        Whether the cells give whole intervals, of which these are the starts.
    is_typical : bool
        Whether the year is a stand-in.
    guessed_order : str or None
        The order of day and month, if only the run of the days showed it.
    """

    day: Floats
    clock: Floats
    offset: Floats
    is_range: bool = False
    is_typical: bool = False
    guessed_order: str | None = None


def parse_moments(
    cells: Cells, date_order: str | None = None, *, every_day: bool = False, strict: bool = True
) -> Moments:
    """Return the dates and times of a column.

    With `every_day`, an order of day and month that gives consecutive days is preferred. Without
    `strict`, an ambiguous order is not an error: that serves to tell what kind of column it is.
    """
    heads, tails = _halves(_respelled(cells))
    texts, which = distinct(tails)
    clock, offset, is_range = np.array([_time(text) for text in texts]).reshape(-1, 3).T
    if len(np.unique(offset[offset <= 0])) > 3:  # "00:00-00:15" is a range, and no offset
        offset, is_range = np.full_like(offset, np.nan), np.isfinite(offset)
    has_clock = np.isfinite(clock[which])
    is_broken = np.array([bool(text) for text in texts], dtype=bool)[which] & ~has_clock
    texts, days = distinct(heads)
    yearless = has_clock.sum() > len(cells) / 2
    day, is_typical, guess = _days(texts, date_order, yearless, every_day, strict)
    return Moments(
        np.where(is_broken, np.nan, day[days]),
        clock[which],
        offset[which],
        is_range[which].sum() > has_clock.sum() / 2,
        is_typical,
        guess,
    )


def offset_in(text: str) -> float:
    """Return the seconds of an offset such as "+02:00" or "UTC" that begins a text, or NaN."""
    match = _OFFSET.match(text)
    if not match:
        return math.nan
    seconds = HOUR * int(match["hours"] or 0) + 60 * int(match["minutes"] or 0)
    return math.nan if seconds > 14 * HOUR else seconds if match["sign"] == "+" else -seconds


def midnights(fields: Sequence[_Fields | None]) -> tuple[Floats, bool]:
    """Return the seconds since 1970 of each date, and whether they form a typical year.

    That is so if the year is 0, or if twelve months each come from a year of their own choosing.
    """
    real = [each for each in fields if each]
    months = sorted({12 * year + month for year, month, _ in real})
    is_typical = bool(real) and all(year == 0 for year, _, _ in real)
    year = 2004 if (0, 2, 29) in real else TYPICAL_YEAR
    if len(real) > 360 and len({month % 12 for month in months}) == len(months) == 12:
        is_typical |= months[-1] - months[0] > 12
    moved = [(year, *each[1:]) if each and is_typical else each for each in fields]
    return np.array([_midnight(each) for each in moved], dtype=float), is_typical


def has_time(moments: Moments) -> Mask:
    """Tell which cells hold a date or a time of day."""
    return np.isfinite(moments.day) | np.isfinite(moments.clock)


def _respelled(cells: Cells) -> Cells:
    sample = spread(cells, 100)
    ranges = filter(None, (re.match(_HOUR_RANGE, cell) for cell in sample.to_pylist()))
    if sum((int(m[3]) - int(m[2])) % 24 == 1 for m in ranges) > len(sample) / 2:  # not 14-15 alone
        cells = pc.replace_substring_regex(cells, _HOUR_RANGE, r"\1 \2:00 to \3:00")
        sample = spread(cells, 100)
    for pattern, replacement in _RESPELLINGS:
        if matches(sample, pattern).any():
            cells = pc.replace_substring_regex(cells, pattern, replacement)
            sample = spread(cells, 100)
    return cells


def _halves(cells: Cells) -> tuple[Cells, Cells]:
    """Cut each cell before its time of day. That is quick where it is always at the same place."""
    first = re.search(r"\d\d:\d\d", cells[0].as_py()) if len(cells) else None
    if first and matches(cells, rf"^[^:]{{{min(first.start(), 99)}}}\d\d:\d\d").all():
        at = first.start()
        return pc.utf8_slice_codeunits(cells, 0, at), pc.utf8_slice_codeunits(cells, at)
    parts = pc.extract_regex(cells, r"(?s)^(?P<head>.*?)(?P<tail>\d\d?:\d\d.*|)$")
    return parts.field("head"), parts.field("tail")


def _time(text: str) -> tuple[float, float, bool]:
    """Return the seconds of a time of day, its offset, and whether a second time follows it."""
    match = _TIME.match(text)
    if not match or match["rest"][:1].isdigit():
        return math.nan, math.nan, False
    hour, rest, half = int(match["hour"]), match["rest"], match["half"]
    if half and hour <= 12:
        hour = hour % 12 + 12 * (half in "pP")
    second = round(float((match["second"] or "0").replace(",", ".")))
    seconds = HOUR * hour + 60 * int(match["minute"]) + second
    zone = _OFFSET.match(rest)
    is_range = bool(re.search(r"\d:\d\d", rest[zone.end() :] if zone else rest))
    return seconds if seconds <= DAY else math.nan, offset_in(rest), is_range


def _days(
    texts: list[str], order: str | None, yearless: bool, every_day: bool, strict: bool
) -> tuple[Floats, bool, str | None]:
    """Return the midnights of different dates, in the one order that suits them all."""
    tokens = [_tokens(text, yearless) for text in texts]
    readings = {
        each: midnights([_fields(token, each) for token in tokens])
        for each in ([order] if order else ["dmy", "mdy", "ymd"])
    }
    counts = {each: np.isfinite(days).sum() for each, (days, _) in readings.items()}
    best: list[str] = []
    for each in (each for each in readings if counts[each] == max(counts.values())):
        if not any(np.array_equal(readings[each][0], readings[b][0], equal_nan=True) for b in best):
            best.append(each)
    if len(best) == 1 or not strict:
        return *readings[best[0]], None
    spans = {each: np.nanmax(readings[each][0]) - np.nanmin(readings[each][0]) for each in best}
    if every_day:
        best = [each for each in best if spans[each] <= 2 * min(spans.values())]
    if len(best) > 1 and "ymd" in best:
        best.remove("ymd")
    example = next(
        text for text, day in zip(texts, readings[best[0]][0], strict=True) if day == day
    )
    if len(best) == 1 or re.search(r"\d\. ?\d", example):  # nobody writes month.day.year
        return *readings[best[0]], best[0]
    raise InputError(
        f"Dates such as {words.quote(example.strip())} may have the day or the month first. "
        "Give date_order (--date-order) as 'dmy' or 'mdy'."
    )


def _tokens(text: str, yearless: bool) -> tuple[list[str], int | None] | None:
    """Return the numbers of a date, and its month if that is named."""
    if len(text) > 50 or ":" in text.rstrip(": ") or _EXPONENT.search(text):
        return None
    numbers = re.findall(r"[0-9]+", text)
    names = re.findall(r"[^\W\d]{3,}", words.plain(text)) if re.search(r"[^\W\dTt]", text) else []
    if len(names) > 2 or any(words.TOTAL.match(name) for name in names):
        return None
    if len(numbers) == 1 and len(numbers[0]) == 8 and not names:
        return [numbers[0][:4], numbers[0][4:6], numbers[0][6:]], None
    if len(numbers) == 3:
        return (numbers, None) if len(names) < 2 else None
    # The last name counts, since "mar" is also a Tuesday. "marras" must win over "mar".
    months = [m for name in names for m, start in enumerate(_MONTHS, 1) if start.match(name)]
    if len(numbers) + bool(months) == 2 and yearless and max(map(len, numbers)) <= 2:
        numbers.append("0000")
    return (numbers, months[-1] if months else None) if len(numbers) + bool(months) == 3 else None


def _fields(tokens: tuple[list[str], int | None] | None, order: str) -> _Fields | None:
    if tokens is None:
        return None
    numbers, month = tokens
    if len(numbers[0]) == 4:
        order = "ymd"
    elif order == "ymd" and (month or len(numbers[-1]) == 4):
        if not month:
            return None
        order = "dmy"
    parts = dict(zip(order.replace("m", "") if month else order, numbers, strict=True))
    if len(parts["y"]) not in (2, 4) or len(parts["d"]) > 2 or len(parts.get("m", "")) > 2:
        return None
    year = int(parts["y"])
    if len(parts["y"]) == 2:
        year += 2000 if year < 70 else 1900
    return year, month or int(parts["m"]), int(parts["d"])


def _midnight(fields: _Fields | None) -> float:
    try:
        if fields and fields[0] in _YEARS:
            return (date(*fields).toordinal() - _EPOCH) * DAY
    except (ValueError, OverflowError):
        pass
    return math.nan
