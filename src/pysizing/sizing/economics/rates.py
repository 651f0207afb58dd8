"""Putting a price of any form on the steps of the traces."""

from __future__ import annotations

import math
import re
import warnings
from dataclasses import replace
from datetime import timedelta
from typing import Any

import numpy as np

from pysizing import _checks as check
from pysizing import traces
from pysizing._checks import Floats
from pysizing.errors import DataWarning, InputError
from pysizing.sizing.economics.time_of_use import mean_prices, weekly_prices
from pysizing.traces.notes import Notes
from pysizing.traces.timeline import PLACEHOLDER_YEAR, add_years

_HOUR = np.timedelta64(1, "h")
_YEAR_DAYS = 365.2425
_LIKE_YEAR = 2018  # has the calendar of the placeholder year, and today's daylight saving
_PER_MWH = re.compile("mwh", re.IGNORECASE)
_HUNDREDTHS = re.compile(  # but "P/kWh" is in pesos, and "Rp/kWh" may be in rupiah
    r"¢|\b(?:(?:euro)?cents?|centimes?|pence|rappen)\b|\b(?:(?-i:p)|ct?|c€|[öøo]re)\W*(?:per )?kwh",
    re.IGNORECASE,
)


def step_prices(name: str, price: Any, pair: traces.Pair, notes: Notes) -> Floats:
    """Return the mean price per kWh in each step of the pair."""
    if isinstance(price, float):
        return np.full(len(pair), price)
    if isinstance(price, str):
        return _by_time_of_use(name, price, pair, notes)
    if hasattr(price, "iloc") and price.index.dtype.kind not in "iuf":
        return _from_series(name, price, pair, notes)
    values = check.array(name, price, negative=True)
    if len(values) != len(pair):
        raise InputError(
            f"{name} has {len(values):,} prices without times, and the traces have {len(pair):,} "
            "steps. Give one for each step, or give them times, or use a time-of-use text such as "
            "'0.15, 16:00-21:00=0.45'."
        )
    notes.add(
        f"{name} has no times, and is taken to start with the traces, on "
        f"{pair.start.day} {pair.start:%B} at {pair.start:%H:%M}."
    )
    return values


def _by_time_of_use(name: str, text: str, pair: traces.Pair, notes: Notes) -> Floats:
    table, timeline = weekly_prices(name, text), pair.timeline
    if not pair.dated and (table != table[:, :1]).any():
        notes.add(
            f"The traces have no real dates, so they are taken to start on a {pair.start:%A}."
        )
    zone = timeline.daylight_saving or timeline.zone
    if zone is None or zone.utcoffset(None) is not None:  # a fixed offset
        clock = zone or "the traces' own clock"
        notes.add(
            f"Times of use were read on {clock}, with no daylight saving. If the site's clock "
            "differs, give timezone, such as 'Europe/Berlin'."
        )
        return mean_prices(table, timeline.times(len(pair)), pair.step_hours)
    whose = "the traces, with its daylight saving" if timeline.daylight_saving else zone
    notes.add(f"Times of use were read on the clock of {whose}.")
    if not pair.dated and pair.start.year == PLACEHOLDER_YEAR:
        start = add_years(pair.start, _LIKE_YEAR - PLACEHOLDER_YEAR)
        pair = replace(pair, timeline=replace(timeline, start=start))
    return mean_prices(table, pair.wall_clock().to_numpy(), pair.step_hours)


def _from_series(name: str, series: Any, pair: traces.Pair, notes: Notes) -> Floats:
    """Average a series over each step: at its true time, or else in the same season."""
    prices = _on_local_time(name, series, pair, notes)
    hours = (pair.timeline.times(len(pair)) - np.datetime64(prices.start)) / _HOUR
    edges = np.arange(len(prices) + 1) * prices.step_hours
    keep_weekdays = pair.dated and prices.dated

    placed = np.full(len(pair), np.nan)
    for days in _shifts(hours, edges[-1], keep_weekdays):
        moved = hours + 24 * days
        fits = np.isnan(placed) & (moved > -1e-6) & (moved + pair.step_hours < edges[-1] + 1e-6)
        placed[fits] = moved[fits]
    if np.isnan(placed).any():
        lacking = pair.time_at(int(np.isnan(placed).argmax()))
        raise InputError(
            f"{name} runs from {prices.start:%Y-%m-%d} to {prices.end:%Y-%m-%d}, and has no price "
            f"near {lacking.day} {lacking:%B} of any year. Give a whole year of prices, or a "
            "time-of-use text such as '0.15, 16:00-21:00=0.45'."
        )
    if moved_steps := np.count_nonzero(placed != hours):
        some = f"{moved_steps:,} of the {len(pair):,}" if moved_steps < len(pair) else "the traces'"
        notes.add(
            f"The {_subject(name)} does not cover {some} steps, which took the prices of the same "
            f"season{', weekday' if keep_weekdays else ''} and time of day."
        )
    values = prices.values / _divisor(name, series, notes)
    total = np.append(0, np.cumsum(values) * prices.step_hours)
    before, after = (np.interp(placed + late, edges, total) for late in (0, pair.step_hours))
    return ((after - before) / pair.step_hours).clip(values.min(), values.max())


def _subject(name: str) -> str:
    return name.replace("_per_kwh", " price")


def _divisor(name: str, series: Any, notes: Notes) -> float:
    """Return what turns a series into whole units of money per kWh, going by its label."""
    label = f"{getattr(series, 'name', '')} {series.attrs.get('unit')}".replace("_", " ")
    divisor = 1
    for pattern, words, factor in (
        (_PER_MWH, "per MWh", 1000),
        (_HUNDREDTHS, "in hundredths, such as cents", 100),
    ):
        if pattern.search(label):
            notes.add(f"The {_subject(name)} is labelled {words}, and was divided by {factor:,}.")
            divisor *= factor
    return divisor


def _shifts(hours: Floats, span_hours: float, keep_weekdays: bool) -> list[int]:
    """Return the numbers of days by which to look for a step's price, the best first."""
    year_hours = 24 * _YEAR_DAYS
    first, last = -hours[-1] / year_hours, (span_hours - hours[0]) / year_hours
    unit = 7 if keep_weekdays else 1
    years = sorted(range(math.floor(first), math.ceil(last) + 1), key=abs)
    shifts = [unit * round(count * _YEAR_DAYS / unit) for count in years]
    return [days + nudge for nudge in (0, unit, -unit, 7, -7) for days in shifts]


def _on_local_time(name: str, series: Any, pair: traces.Pair, notes: Notes) -> traces.Trace:
    """Clean the prices as a net load, the one kind of trace that may be negative."""
    zone, own = pair.timeline.zone, getattr(series.index, "tz", None)
    if zone is None and own is not None and own.utcoffset(None) == timedelta():
        raise InputError(
            f"{name} is in UTC, and nothing tells how far the traces' clock is from that. "
            "Give timezone."
        )
    try:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", DataWarning)
            prices = traces.clean(series, kind="net_load", timezone=zone)
    except InputError as error:
        raise InputError(str(error).replace("net_load", name)) from None
    faults = {str(warning.message) for warning in caught}
    for note in prices.notes:
        text = re.sub(r"net_load|(?<=[Tt]he )series", _subject(name), note)
        (notes.warn if note in faults else notes.add)(text)
    return prices
