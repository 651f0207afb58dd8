"""The sizes that can be bought, and the grid of them that a search chooses from."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from pysizing import _checks as check
from pysizing._checks import LARGEST_VALUE, Floats
from pysizing._text import figure
from pysizing.errors import InputError
from pysizing.sizing.bounds import Grid
from pysizing.sizing.economics.settings import amount
from pysizing.system import Prices, _store

MOST_KINDS, MOST_BATTERIES = 100, 100
EVERY_PANEL_UP_TO = 5_000  # beyond which the counts are as far apart as the grid's sizes


@dataclass(frozen=True, kw_only=True)
class Catalogue:
    """What can really be bought, and what is there already. By default, any size and nothing.

    Parameters
    ----------
    panel_kw : float, optional
        New PV comes in whole panels of this many kW (peak).
    batteries_kwh : sequence of float, optional
        The capacities on offer, 100 at most. Going without a battery is always allowed, and an
        empty sequence allows nothing else.
    battery_prices : sequence of float, optional
        The installed price of each of those, in place of a price per kWh.
    max_batteries : int
        How many batteries of one kind may be joined, 100 at most.
    owned_pv_kw : float
        PV that is already installed. It costs nothing, and counts towards `pv_kw` and its limit.
    """

    panel_kw: float | None = None
    batteries_kwh: Sequence[float] | None = None
    battery_prices: Sequence[float] | None = None
    max_batteries: int = 1
    owned_pv_kw: float = 0.0

    def __post_init__(self) -> None:
        if self.panel_kw is not None:
            panel_kw = check.number("panel_kw", self.panel_kw, at_least=1e-6, at_most=LARGEST_VALUE)
            _store(self, panel_kw=panel_kw)
        sizes = _amounts("batteries_kwh", self.batteries_kwh)
        prices = _amounts("battery_prices", self.battery_prices)
        count = check.whole("max_batteries", self.max_batteries, at_least=1, at_most=MOST_BATTERIES)
        if sizes is None and (prices is not None or count > 1):
            raise InputError("battery_prices and max_batteries need batteries_kwh. Give it too.")
        if sizes is not None and prices is not None and len(sizes) != len(prices):
            raise InputError(
                f"batteries_kwh has {len(sizes)} sizes and battery_prices has {len(prices)}. "
                "Give a price for each size."
            )
        owned_kw = amount("owned_pv_kw", self.owned_pv_kw)
        _store(self, batteries_kwh=sizes, battery_prices=prices)
        _store(self, max_batteries=count, owned_pv_kw=owned_kw)

    def __str__(self) -> str:
        pv = "any PV" if self.panel_kw is None else f"panels of {figure(self.panel_kw, 6)} kW"
        if self.owned_pv_kw:
            pv += f" beside the {figure(self.owned_pv_kw, 6)} kW owned"
        if not self.batteries_kwh:
            return f"{pv}, and {'any' if self.batteries_kwh is None else 'no'} battery"
        count = "a battery" if self.max_batteries == 1 else f"up to {self.max_batteries} batteries"
        text = f"{pv}, and {count} of {_either(self.batteries_kwh)} kWh"
        return f"{text} at {_either(self.battery_prices)}" if self.battery_prices else text


def _either(values: Sequence[float]) -> str:
    return " or ".join(figure(value, 6) for value in values)


def _amounts(name: str, values: Any) -> tuple[float, ...] | None:
    if values is None:
        return None
    if isinstance(values, str) or not np.iterable(values):
        values = [values]
    result = tuple(amount(name, value) for value in values)
    check.whole(f"The length of {name}", len(result), at_most=MOST_KINDS)
    return result


class Offer(NamedTuple):
    """A grid of systems, and the price of each size on it."""

    grid: Grid
    battery_price: Floats
    pv_price: Floats


def offer(
    catalogue: Catalogue,
    prices: Prices,
    grid: Grid,
    pv_max_kw: float | None,
    battery_max_kwh: float | None,
) -> Offer:
    """Return what can be bought within the limits. `grid` serves where any size can."""
    owned_kw = catalogue.owned_pv_kw
    if pv_max_kw is not None and pv_max_kw < owned_kw:
        raise InputError(
            f"pv_max_kw ({pv_max_kw:g}) is below owned_pv_kw ({owned_kw:g}). The limit is on all "
            "the PV, old and new, so raise it."
        )
    pv_kw = _up_to(grid.pv_kw, pv_max_kw)
    pv_kw = np.append(owned_kw, pv_kw[pv_kw > owned_kw])
    if (panel_kw := catalogue.panel_kw) is not None:
        counts = np.floor((pv_kw - owned_kw) / panel_kw + 1e-9)
        counts = np.union1d(np.arange(min(counts[-1], EVERY_PANEL_UP_TO)), counts)
        pv_kw = np.unique(_tidy(owned_kw + counts * panel_kw).clip(owned_kw))
    if catalogue.batteries_kwh is None:
        battery_kwh = _up_to(grid.battery_kwh, battery_max_kwh)
        battery_price = prices.battery_per_kwh * battery_kwh
    else:
        battery_kwh, battery_price, _ = _batteries(catalogue, prices, battery_max_kwh)
    pv_price = prices.pv_per_kw * (pv_kw - owned_kw)
    return Offer(Grid(battery_kwh, pv_kw), battery_price, pv_price)


def _batteries(catalogue: Catalogue, prices: Prices, limit: float | None = None) -> Floats:
    """Return the listed sizes, the least price of each, and the fewest batteries that cost that."""
    each_kwh = np.array(catalogue.batteries_kwh, dtype=float)
    each_price = catalogue.battery_prices or prices.battery_per_kwh * each_kwh
    counts = np.arange(1.0, catalogue.max_batteries + 1)[:, None]
    table = np.broadcast_arrays(_tidy(counts * each_kwh), counts * each_price, counts)
    rows = np.vstack([np.zeros(3), np.column_stack([column.ravel() for column in table])])
    rows = rows[rows[:, 0] <= (math.inf if limit is None else limit)]
    rows = rows[np.lexsort(_tidy(rows).T[::-1])]
    return rows[np.unique(rows[:, 0], return_index=True)[1]].T


def _up_to(sizes: Floats, limit: float | None) -> Floats:
    return sizes if limit is None else np.append(sizes[sizes < limit], limit)


def _tidy(sizes: Floats) -> Floats:
    """Round to twelve digits, so that seven panels of 0.44 kW make 3.08."""
    scale = 10.0 ** (11 - np.floor(np.log10(np.maximum(sizes, 1e-9)))).clip(0)
    return np.round(sizes * scale) / scale


def graded_sizes(least_step: float, share: float, end: float) -> Floats:
    """Return round sizes from 0 to at least `end`, in steps of up to `share` of the size.

    Steps are 1, 2 or 5 times a power of ten, and start from the largest within `least_step`.
    """
    powers = np.arange(math.floor(math.log10(least_step)) - 1, math.ceil(math.log10(end)) + 3)
    steps = np.outer(10.0**powers, [1, 2, 5]).ravel()
    steps = steps[np.searchsorted(steps, least_step, side="right") - 1 :]
    edges = np.append(0, steps[1:] / share)
    runs = [
        step * np.arange(round(start / step), round(stop / step))
        for step, start, stop in zip(steps, edges, edges[1:], strict=False)
    ]
    sizes = np.unique(_tidy(np.concatenate(runs)))
    return sizes[: np.searchsorted(sizes, end) + 1]


def order(catalogue: Catalogue, prices: Prices, pv_kw: float, battery_kwh: float) -> str | None:
    """Say what to order for a system on offer, if its sizes alone do not."""
    new_kw, count, parts = pv_kw - catalogue.owned_pv_kw, 0, []
    if catalogue.batteries_kwh is not None:
        sizes, _, counts = _batteries(catalogue, prices)
        count = int(counts[np.searchsorted(sizes, battery_kwh)])
    if new_kw and catalogue.panel_kw is not None:
        panels = round(new_kw / catalogue.panel_kw)
        parts.append(f"{panels:,} panel{'s' * (panels > 1)} of {figure(catalogue.panel_kw, 6)} kW")
    elif new_kw and (count or catalogue.owned_pv_kw):
        parts.append(f"{figure(new_kw, 4)} kW of PV")
    if battery_kwh:
        what = f"{count} batteries" if count > 1 else "a battery"
        if count or parts or catalogue.owned_pv_kw:
            parts.append(f"{what} of {figure(battery_kwh / max(count, 1), 6)} kWh")
    if catalogue.owned_pv_kw:
        owned = f"the {figure(catalogue.owned_pv_kw, 6)} kW of PV that you own"
        return f"Add {' and '.join(parts) or 'nothing'} to {owned}."
    return f"Buy {' and '.join(parts)}." if parts else None
