"""Pictures of a lifetime sizing: what other sizes would cost, and when the money comes back."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from pysizing._checks import Floats
from pysizing._plotting import BLUE, GREY, ORANGE, RED, new_axes
from pysizing._text import figure
from pysizing.sizing.bounds import Indices
from pysizing.sizing.economics import cash

if TYPE_CHECKING:
    from pysizing.sizing.economics.result import LifetimeSizing

PV_POINTS, BATTERY_LINES = 25, 5


def plot_both(result: LifetimeSizing, axes: Any = None) -> Any:
    """Draw both pictures side by side."""
    axes = new_axes(1, 2, size=(10, 4.5)) if axes is None else axes
    plot_costs(result, axes[0])
    plot_cash_flows(result, axes[1])
    return axes


def plot_costs(result: LifetimeSizing, ax: Any = None) -> Any:
    """Draw the net present cost against PV, with a line for each of a few batteries."""
    from matplotlib import colormaps

    ax = new_axes() if ax is None else ax
    offered, (mean_kw, mean_solar) = result._offer, result.scenarios._means
    grid = offered.grid
    rows = _around(grid.pv_kw, result.pv_kw, mean_kw / (mean_solar or 1), PV_POINTS)
    columns = _around(grid.battery_kwh, result.battery_kwh, 12 * mean_kw, BATTERY_LINES)
    colours = colormaps["viridis"](np.linspace(0, 0.85, len(columns)))
    for column, colour in zip(columns, colours, strict=True):
        first = result._first_rows[column]
        shown = np.union1d(rows, [first]) if first < rows[-1] else rows
        costs = result._ledger.present_costs(offered, np.full(len(shown), column), shown)
        pv_kw, size = grid.pv_kw[shown], grid.battery_kwh[column]
        label = f"{figure(size)} kWh" if size else "No battery"
        ax.plot(pv_kw[shown <= first], costs[shown <= first], ":", color=colour)
        ax.plot(pv_kw[shown >= first], costs[shown >= first], color=colour, label=label)
    if result.target is not None:
        ax.plot([], [], ":", color=GREY, label="Misses the target")
    answer = (result.pv_kw, result.net_present_cost.mean)
    ax.plot(*answer, "o", color=RED, label="The answer", clip_on=False, zorder=3)
    ax.set(xlabel="PV (kW)", ylabel="Net present cost", title="What other sizes would cost")
    return _finish(ax)


def plot_cash_flows(result: LifetimeSizing, ax: Any = None) -> Any:
    """Draw each year's saving against buying nothing, and their running sum."""
    from matplotlib.ticker import MaxNLocator

    ax = new_axes() if ax is None else ax
    savings = result.cash_flows["baseline"] - result.cash_flows["total"]
    years = np.arange(len(savings))
    ax.bar(years, savings, color=GREY, alpha=0.5, label="In the year")
    ax.plot(years, np.cumsum(savings), color=BLUE, label="So far")
    discounted = np.cumsum(savings * cash.discounts(result.lifetime))
    ax.plot(years, discounted, color=ORANGE, label="So far, discounted")
    ax.axhline(0, color="black", linewidth=0.8)
    ax.xaxis.set_major_locator(MaxNLocator(integer=True, steps=[1, 2, 5, 10]))
    ax.set(xlabel="Year", ylabel="Saving", title="Against buying nothing")
    return _finish(ax)


def _around(sizes: Floats, chosen: float, least_span: float, count: int) -> Indices:
    """Return about `count` evenly spread indices, of which one is the chosen size's."""
    wanted = np.linspace(sizes[0], max(2 * chosen, sizes[0] + least_span), count)
    wanted[1 + np.abs(wanted[1:] - chosen).argmin()] = chosen or wanted[1]
    if len(sizes) <= count:
        wanted = sizes
    return np.unique(np.searchsorted(sizes, wanted).clip(max=len(sizes) - 1)).astype(np.int32)


def _finish(ax: Any) -> Any:
    ax.yaxis.set_major_formatter(lambda value, _: figure(round(value, 9), 4))
    ax.legend(
        frameon=False, fontsize="small", ncols=3, loc="upper center", bbox_to_anchor=(0.5, -0.16)
    )
    return ax
