"""Totals over periods that follow one another, and the checks that none is missing or repeated."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np
from numpy.typing import NDArray

from pysizing._checks import Floats
from pysizing.errors import InputError
from pysizing.traces.notes import listing
from pysizing.traces.plausibility import MONTHS
from pysizing.traces.seasons import SLACK_DAYS
from pysizing.traces.timeline import PLACEHOLDER_YEAR, YEAR_DAYS, Dates

MAX_YEARS = 30
LONGEST_SHORT_PERIOD_DAYS = 14  # a missing day or week is a gap, and a missing month an error
_PLACEHOLDER_LEAP_YEAR = 2004
_MOST_NAMED = 12

Month = tuple[int | None, int]  # the year if it is known, and the month from 1


class NotBillsError(InputError):
    """The table is not a list of bills at all, as opposed to a list with a fault."""


@dataclass(frozen=True, eq=False)
class Bills:
    """The energy of each of a run of periods.

    Attributes
    ----------
    edges : ndarray of dates, shape (n + 1,)
        The first day of each period, and the day after the last.
    kwh : ndarray, shape (n,)
        NaN for missing days or weeks.
    dated : bool
        Whether the years are real ones.
    notes : tuple of str
    is_net : bool
        Whether the home also exports, so that these totals of import fall short of its load.
    """

    edges: Dates
    kwh: Floats
    dated: bool = True
    notes: tuple[str, ...] = ()
    is_net: bool = False

    def __post_init__(self) -> None:
        span = f"from {self.edges[0]} to {self.edges[-1] - 1}"
        if self.days.sum() > MAX_YEARS * (YEAR_DAYS + 1):
            raise InputError(f"The bills run {span}, over the limit of {MAX_YEARS} years.")
        if (negative := np.flatnonzero(self.kwh < 0)).size:
            raise InputError(
                f"The total for {self.name(negative[0])} is negative ({self.kwh[negative[0]]:g}). "
                "Give the energy itself, not a net of import and export."
            )
        if not np.nansum(self.kwh):
            raise InputError("Every total is zero or empty. Give the energy of each period in kWh.")
        if self.are_short:
            return
        if (empty := np.flatnonzero(np.isnan(self.kwh))).size:
            raise _missing([self.name(period) for period in empty.tolist()])
        if (days := self.days.sum()) < YEAR_DAYS - SLACK_DAYS:
            raise _missing([_name(self.edges[-1], self.edges[-1] + (YEAR_DAYS - days), self.dated)])

    @property
    def days(self) -> NDArray[np.int64]:
        """The length of each period."""
        return np.diff(self.edges).astype(np.int64)

    @property
    def are_short(self) -> bool:
        """Whether these are days or weeks, and not months or longer."""
        return bool(np.median(self.days) <= LONGEST_SHORT_PERIOD_DAYS)

    def name(self, period: int) -> str:
        """Write one period as a bill would."""
        return _name(self.edges[period], self.edges[period + 1], self.dated)


def from_january(kwh: Floats) -> Bills:
    """Return the bills that a year of bare totals stands for."""
    count = len(kwh)
    if count == len(MONTHS):
        bills = of_months([(None, month + 1) for month in range(count)], kwh)
        return Bills(bills.edges, kwh, False, ("The first of the 12 totals is taken as January.",))
    if count not in (YEAR_DAYS // 7, YEAR_DAYS, YEAR_DAYS + 1):
        raise InputError(
            f"There are {count:,} totals without dates. Give 12 months, 52 weeks or 365 days from "
            "1 January, or give each total its month or its dates."
        )
    first = np.datetime64(
        date(_PLACEHOLDER_LEAP_YEAR if count > YEAR_DAYS else PLACEHOLDER_YEAR, 1, 1)
    )
    edges = first + np.arange(count + 1) * (7 if count < YEAR_DAYS else 1)
    return Bills(edges, kwh, False, (f"The {count} totals are taken to start on 1 January.",))


def of_months(months: Sequence[Month], kwh: Floats) -> Bills:
    """Return the bills of calendar months in any order. Without all their years they make one."""
    dated = all(year is not None for year, _ in months)
    starts = np.array(
        [date(year if dated and year else PLACEHOLDER_YEAR, month, 1) for year, month in months],
        dtype="datetime64[M]",
    )
    first = starts.min() if dated else np.datetime64(date(PLACEHOLDER_YEAR, 1, 1), "M")
    every = np.arange(first, max(starts.max() + 1, first + len(MONTHS)))
    absent = [_name(month, month + 1, dated) for month in np.setdiff1d(every, starts)]
    if twice := [_name(m, m + 1, dated) for m, count in Counter(starts).items() if count > 1]:
        also = f", and none for {_some(absent)}" if absent else ""
        cure = "Give each month once" + ("." if dated else ", or give each its year.")
        raise InputError(f"There is more than one total for {_some(twice)}{also}. {cure}")
    if absent and dated and len({month for _, month in months}) == len(months) == len(MONTHS):
        bills = of_months([(None, month) for _, month in months], kwh)
        note = "The 12 months come from different years, and are read as one typical year."
        return Bills(bills.edges, bills.kwh, False, (note,))
    if absent:
        raise _missing(absent)
    edges = np.append(every, every[-1] + 1).astype("datetime64[D]")
    return Bills(edges, kwh[np.argsort(starts)], dated)


def of_spans(starts: Dates, ends: Dates, kwh: Floats, *, dated: bool = True) -> Bills:
    """Return the bills of periods in any order.

    An end is the period's last day or the next one's first, as utilities differ: the periods
    themselves show which.
    """
    order = np.argsort(starts, kind="stable")
    starts, ends, kwh = starts[order], ends[order], kwh[order]
    if (backward := np.flatnonzero(ends < starts)).size:
        first, last = starts[backward[0]], ends[backward[0]]
        raise InputError(f"The period from {first} to {last} ends before it starts. Correct it.")
    joins = (starts[1:] - ends[:-1]).astype(np.int64)
    stops = ends + int(np.sum(joins == 1) >= np.sum(joins == 0))
    stops[:-1] = np.where(
        np.isin(joins, (0, 1)) & (starts[1:] > starts[:-1]), starts[1:], stops[:-1]
    )
    if (clash := np.flatnonzero((stops[:-1] > starts[1:]) | (starts[:-1] == starts[1:]))).size:
        one, other = (_name(starts[i], stops[i], dated) for i in (clash[0], clash[0] + 1))
        fault = f"{one} twice" if one == other else f"both {one} and {other}, which overlap"
        raise InputError(f"The bills have {fault}. Give each day to one bill.")
    edges = np.union1d(starts, np.maximum(stops, starts + 1))
    totals = np.full(len(edges) - 1, np.nan)
    totals[np.searchsorted(edges, starts)] = kwh
    return Bills(edges, totals, dated)


def of_dates(dates: Dates, kwh: Floats, *, are_ends: bool) -> Bills:
    """Return the bills of periods that have one date each: their first day, or their last."""
    order = np.argsort(dates, kind="stable")
    dates, kwh = dates[order], kwh[order]
    steps = np.diff(dates).astype(np.int64)
    if not steps.any():
        raise InputError(f"There is only one date, {dates[0]}. Give a year of bills.")
    usual = int(np.quantile(steps[steps > 0], 0.5, method="lower"))
    months = dates.astype("datetime64[M]")
    are_first, are_last = (np.all(dates == months + k - np.timedelta64(k, "D")) for k in (0, 1))
    if 28 <= usual <= 31 and (are_first or are_last):
        named = (months - int(are_first and are_ends)).tolist()
        return of_months([(month.year, month.month) for month in named], kwh)
    # A longer step is a bill that is missing, and not one long bill.
    days = np.where((steps == 0) | (steps > 1.5 * usual), usual, steps)
    if are_ends:
        return of_spans(dates - np.append(usual, days) + 1, dates, kwh)
    return of_spans(dates, dates + np.append(days, usual) - 1, kwh)


def _name(start: np.datetime64, stop: np.datetime64, dated: bool) -> str:
    first, after = (edge.astype("datetime64[D]") for edge in (start, stop))
    month = first.astype("datetime64[M]")
    if first == month and after == month + 1:
        return MONTHS[first.item().month - 1] + (f" {first.item().year}" if dated else "")
    days = [
        f"{day.day} {MONTHS[day.month - 1]}" + (f" {day.year}" if dated else "")
        for day in (first.item(), (after - 1).item())
    ]
    return " to ".join(dict.fromkeys(days))


def _some(names: list[str]) -> str:
    more = len(names) - _MOST_NAMED
    return listing(names[:_MOST_NAMED] + ([f"{more:,} more"] if more > 0 else []))


def _missing(names: list[str]) -> InputError:
    return InputError(
        f"There is no total for {_some(names)}. Bills must cover a year without a break: add what "
        "is missing, or an estimate of it."
    )
