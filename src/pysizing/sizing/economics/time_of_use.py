"""Prices by month, day of the week and time of day, from a text such as "0.15, 16-21=0.45"."""

from __future__ import annotations

import math
import re

import numpy as np
from numpy.typing import NDArray

from pysizing._checks import LARGEST_VALUE, Floats
from pysizing.errors import InputError

DAYS = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")
MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
DAY_MINUTES = 24 * 60
WEEK_MINUTES = 7 * DAY_MINUTES
_A_MONDAY = np.datetime64("1970-01-05")
_HOURS = re.compile(r"(\d\d?)(?::([0-5]\d))?-(\d\d?)(?::([0-5]\d))?")
_EXAMPLE = "Write it like '0.15, mon-fri 16:00-21:00=0.45, jun-sep 16-21=0.55'."


def weekly_prices(name: str, text: str) -> Floats:
    """Return the price in each month, day of the week and minute of the day.

    A price on its own applies wherever no period does. Of periods that overlap, the later one does.
    """
    entries = [entry.rpartition("=") for entry in text.split(",")]
    usual = [_number(name, price) for period, _, price in entries if not period.strip()]
    if len(usual) > 1:
        raise InputError(
            f"{name} has {len(usual)} prices without a period in {text[:80]!r}. Give one, with a "
            f"decimal point. {_EXAMPLE}"
        )
    table = np.full((len(MONTHS), len(DAYS), DAY_MINUTES), usual[0] if usual else np.nan)
    for period, _, price in entries:
        if period.strip():
            table[np.ix_(*_period(name, period))] = _number(name, price)
    if np.isnan(table).any():
        month, day, minute = np.argwhere(np.isnan(table))[0]
        raise InputError(
            f"{name} has no price for {MONTHS[month]} {DAYS[day]} {minute // 60:02}:"
            f"{minute % 60:02}. Add a price without a period, for all other times. {_EXAMPLE}"
        )
    return table


def mean_prices(table: Floats, starts: NDArray[np.datetime64], step_hours: float) -> Floats:
    """Return the mean price over each step, from the times on the local clock when they start."""
    by_minute = table.reshape(len(MONTHS), WEEK_MINUTES)
    sums = np.cumsum(by_minute, axis=1)
    month = starts.astype("datetime64[M]").astype(np.int64) % 12

    def integral(minutes: Floats) -> Floats:
        weeks, rest = np.divmod(minutes, WEEK_MINUTES)
        minute = rest.astype(np.int64)
        to_come = (minute + 1 - rest) * by_minute[month, minute]
        return weeks * sums[month, -1] + sums[month, minute] - to_come

    first = (starts - _A_MONDAY) / np.timedelta64(1, "m") % WEEK_MINUTES
    return (integral(first + 60 * step_hours) - integral(first)) / (60 * step_hours)


def _number(name: str, text: str) -> float:
    try:
        price = float(text)
    except ValueError:
        price = math.nan
    if not abs(price) <= LARGEST_VALUE:
        raise InputError(f"{name} has {text.strip()[:80]!r} where a price should be. {_EXAMPLE}")
    return price


def _period(name: str, text: str) -> list[list[int]]:
    """Return the months, days and minutes that a period covers. What it leaves unsaid is all."""
    months: list[int] = []
    days: list[int] = []
    minutes: list[int] = []
    for word in re.sub(r"\s*-\s*", "-", text.lower()).split():
        first, _, last = word.partition("-")
        last = last or first
        if first in MONTHS and last in MONTHS:
            months += _round_from(MONTHS.index(first), MONTHS.index(last) + 1, len(MONTHS))
        elif first in DAYS and last in DAYS:
            days += _round_from(DAYS.index(first), DAYS.index(last) + 1, len(DAYS))
        elif ends := _minutes(word):
            minutes += _round_from(*ends, DAY_MINUTES)
        else:
            raise InputError(
                f"{name} has {word[:80]!r}, which is not months (jun-sep), days (mon-fri) or "
                f"hours (16:00-21:00). {_EXAMPLE}"
            )
    chosen = ((months, len(MONTHS)), (days, len(DAYS)), (minutes, DAY_MINUTES))
    return [some or list(range(count)) for some, count in chosen]


def _minutes(word: str) -> tuple[int, int] | None:
    if not (match := _HOURS.fullmatch(word)):
        return None
    start, stop = (60 * int(match[i]) + int(match[i + 1] or 0) for i in (1, 3))
    return (start, stop) if start != stop and max(start, stop) <= DAY_MINUTES else None


def _round_from(start: int, stop: int, count: int) -> list[int]:
    """Count from `start` up to `stop`, round the end of the day, week or year if need be."""
    return [each % count for each in range(start, stop if stop > start else stop + count)]
