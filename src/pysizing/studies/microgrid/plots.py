"""Pictures of a front, and of a day's dispatch."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from pysizing._checks import Floats
from pysizing._plotting import BLUE, GREEN, GREY, ORANGE, PURPLE, RED, SKY, new_axes
from pysizing.studies.microgrid.objectives import HEADINGS

if TYPE_CHECKING:
    import pandas as pd

EDGES = np.arange(25)
BESIDE = {"loc": "center left", "bbox_to_anchor": (1.09, 0.5), "frameon": False}


def draw_front(scores: Floats, chosen: int) -> Any:
    """Draw revenue against each other objective. The colour follows a policy across the panels."""
    axes = new_axes(1, 3, size=(10, 3.8))
    revenue, *others = (scores * (1, 1, 100, 1)).T
    for panel, values, heading in zip(axes, others, HEADINGS[1:], strict=True):
        points = panel.scatter(values, revenue, c=others[0], s=18, cmap="viridis")
        ring = {"s": 130, "facecolors": "none", "edgecolors": RED, "linewidths": 1.8}
        panel.scatter(values[chosen], revenue[chosen], label=f"Policy {chosen}", **ring)
        panel.set_xlabel(heading)
        panel.ticklabel_format(useOffset=False)
        panel.locator_params(axis="x", nbins=4)
        panel.tick_params(labelleft=panel is axes[0])
    axes[0].set_ylabel(HEADINGS[0])
    axes[0].legend(frameon=False)
    axes[0].figure.colorbar(points, ax=axes, label=HEADINGS[1], pad=0.02)
    axes[0].figure.suptitle("The Pareto front")
    return axes


def draw_day(hours: pd.DataFrame, day: int) -> Any:
    """Draw the grid's signals, the power flows and the stored energy of 24 hours."""
    axes = signals, power, energy = new_axes(3, 1, size=(8.5, 7))
    signals.get_gridspec().set_height_ratios([1, 3, 1])
    _draw_signals(signals, hours)
    _draw_power(power, hours)
    energy.plot(EDGES[1:], hours.stored_kwh, ".-", color=GREEN, label="In the battery")
    energy.plot(EDGES[1:], hours.deferred_kwh, ".-", color=PURPLE, label="Load owed")
    energy.set(ylabel="kWh", xlabel="Hour, local standard time")
    energy.legend(**BESIDE)
    for panel in axes:
        panel.set(xlim=(0, 24), xticks=EDGES[::3])
        panel.tick_params(labelbottom=panel is energy)
    signals.set_title(f"Dispatch on day {day}")
    return axes


def _draw_signals(price: Any, hours: pd.DataFrame) -> None:
    rate = price.twinx()
    rate.spines["top"].set_visible(False)
    for panel, values, colour, label in (
        (price, hours.price_per_kwh, BLUE, "Price a kWh"),
        (rate, hours.grid_kg_per_kwh, GREY, "Grid CO2, kg a kWh"),
    ):
        panel.stairs(values, EDGES, baseline=None, color=colour, linewidth=1.5)
        panel.set_ylabel(label, color=colour)


def _draw_power(panel: Any, hours: pd.DataFrame) -> None:
    """Stack what meets the net load above zero, and what adds to it below."""
    panel.use_sticky_edges = False
    above, below = np.zeros(24), np.zeros(24)
    for label, kw, colour in (
        ("Grid", hours.grid_kw, SKY),
        ("Diesel", hours.diesel_kw, ORANGE),
        ("Battery", hours.battery_kw, GREEN),
        ("Load shifting", hours.shift_kw, PURPLE),
        ("Unmet", hours.unmet_kw, RED),
        ("Curtailed", -hours.curtailed_kw, GREY),
    ):
        if kw.abs().max() > 1e-6:
            base = np.where(kw >= 0, above, below)
            panel.bar(EDGES[:-1] + 0.5, kw, 0.92, base, color=colour, label=label)
            above, below = above + kw.clip(lower=0), below + kw.clip(upper=0)
    panel.stairs(hours.net_load_kw, EDGES, baseline=None, color="black", lw=1.5, label="Net load")
    panel.axhline(0, color="black", linewidth=0.6)
    panel.set_ylabel("kW")
    panel.legend(**BESIDE)
