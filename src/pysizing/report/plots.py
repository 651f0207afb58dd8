"""The picture of a sizing: each scenario's curve, their robust envelope, and the answer."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from pysizing._checks import Floats
from pysizing._plotting import BLUE, GREY, ORANGE, RED, new_axes
from pysizing._text import percent
from pysizing.errors import InputError
from pysizing.report.units import Unit, energy, power
from pysizing.sizing.bounds import Indices
from pysizing.sizing.curves import sizes_at

if TYPE_CHECKING:
    from pysizing.sizing.result import Sizing

MOST_CURVES = 100
_VIEW = 2.2  # each axis ends at this many times the answer


def plot_curves(sizing: Sizing, ax: Any = None) -> Any:
    """Draw a sizing on `ax`, or on new axes, and return them. The data are in kWh and kW."""
    from matplotlib.axes import Axes
    from matplotlib.collections import LineCollection

    if ax is None:
        ax = new_axes()
    elif not isinstance(ax, Axes):
        raise InputError(f"ax must be one Matplotlib Axes, not a {type(ax).__name__}.")
    space, prices = sizing.space, sizing.prices
    right = _view(sizing.battery_kwh, space.battery_max_kwh, sizing.cost, prices.battery_per_kwh)
    top = _view(sizing.pv_kw, space.pv_max_kw, sizing.cost, prices.pv_per_kw)

    batteries, every = space.battery_kwh, sizing._source.indices(space)
    shown = _representatives(every, int(np.abs(batteries - sizing.battery_kwh).argmin()))
    count = f"{len(shown):,} of {len(every):,}" if len(shown) < len(every) else f"{len(every):,}"
    curves = LineCollection(
        [_corners(batteries, curve) for curve in sizes_at(shown, space.pv_kw)],
        color=BLUE,
        linewidth=0.9,
        alpha=float(np.clip(2.5 / np.sqrt(len(shown)), 0.25, 0.9)),
        label=f"Least for one window ({count})",
    )
    ax.add_collection(curves)

    edge = _corners(batteries, sizing.envelope_pv_kw).T
    if edge.size and edge[0, 0] > 0:  # no PV size will do for a smaller battery
        edge = np.column_stack([(edge[0, 0], space.pv_max_kw), edge])
    ax.fill_between(*edge, space.pv_max_kw, color=ORANGE, alpha=0.12, linewidth=0)
    ax.plot(*edge, color=ORANGE, linewidth=2.2, label=_envelope_name(sizing))
    answer = (sizing.battery_kwh, sizing.pv_kw)
    by_size = sizing.cost == prices.cost(pv_kw=sizing.pv_kw, battery_kwh=sizing.battery_kwh)
    if by_size and sizing.cost and prices.pv_per_kw:
        slope = -prices.battery_per_kwh / prices.pv_per_kw
        ax.axline(answer, slope=slope, color=GREY, linestyle="--", linewidth=1, label="Same cost")
    name = f"Chosen: {power(sizing.pv_kw)}, {energy(sizing.battery_kwh)}"
    ax.plot(*answer, "o", color=RED, mec="white", ms=9, label=name, clip_on=False, zorder=5)

    ax.set(xlim=(0, right), ylim=(0, top))
    Unit.suiting(sizing.battery_kwh or right, "Wh").label(ax.xaxis, "Battery")
    Unit.suiting(sizing.pv_kw or top, "W").label(ax.yaxis, "Solar panels")
    crowded = sizing.pv_kw > 0.7 * top  # a limit has pushed the answer to the top
    corner = "lower left" if crowded else "upper right"
    ax.legend(loc=corner, fontsize="small", edgecolor="none", framealpha=0.9)
    return ax


def _view(size: float, most: float, cost: float, price: float) -> float:
    """Return where an axis ends: well past the answer, even if that is zero, but on the grid."""
    wanted = max(_VIEW * size, 0.25 * cost / price if price else 0)
    return min(wanted or most, 1.03 * most) or 1.0


def _representatives(curves: Indices, column: int) -> Indices:
    """Return few enough curves to tell apart, from the easiest to the hardest at `column`."""
    order = np.argsort(curves[:, column].view(np.uint32), kind="stable")  # no size is the hardest
    ranks = np.linspace(0, len(curves) - 1, min(len(curves), MOST_CURVES))
    return curves[order[ranks.round().astype(int)]]


def _corners(battery_kwh: Floats, pv_kw: Floats) -> Floats:
    """Return the (battery, PV) points of a curve, but for those inside a level stretch."""
    changes = np.diff(pv_kw, prepend=np.nan, append=np.nan) != 0
    kept = (changes[:-1] | changes[1:]) & ~np.isnan(pv_kw)
    return np.column_stack([battery_kwh[kept], pv_kw[kept]])


def _envelope_name(sizing: Sizing) -> str:
    confidence = percent(sizing.target.confidence, 6)
    names = {"quantile": f"Enough in {confidence} of windows", "dearest": "Enough in every window"}
    return names.get(sizing.bound, f"Chebyshev envelope ({confidence})")
