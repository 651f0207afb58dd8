"""The page's charts: the sizes, the money, the balance of each month, and the worst window."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from pysizing._checks import Floats
from pysizing._plotting import BLUE, GREEN, ORANGE, RED
from pysizing.report.flows import Balance, Flows, Installation
from pysizing.report.plots import plot_curves
from pysizing.report.svg import add_legend, is_narrow
from pysizing.report.units import Unit
from pysizing.sizing.economics.result import LifetimeSizing
from pysizing.sizing.result import Sizing

_BOUGHT = "#aab4bd"
_SUMS = ((1e9, " (billions)"), (1e6, " (millions)"), (1e3, " (thousands)"), (1, ""))
_MOST_POINTS = 800
_MOST_DAYS_IN_DETAIL = 14


def draw_curves(figure: Any, sizing: Sizing) -> None:
    """Draw what `Sizing.plot` does, with the legend clear of the curves."""
    ax = plot_curves(sizing, figure.subplots())
    ax.get_legend().remove()
    ax.locator_params(axis="x", nbins=5 if is_narrow(figure) else 9)
    add_legend(figure, columns=2)


def draw_money(figure: Any, plot: Callable[[Any, Any], Any], result: LifetimeSizing) -> None:
    """Draw one of the plots of a lifetime sizing, in the manner of the others."""
    ax = plot(result, figure.subplots())
    ax.get_legend().remove()
    ax.set_title("")
    most = max(map(abs, ax.get_ylim()))
    size, name = next((size, name) for size, name in _SUMS if most >= 10 * size or size == 1)
    ax.set_ylabel(ax.get_ylabel() + name)
    ax.yaxis.set_major_formatter(lambda value, _: f"{round(value / size, 9) + 0:,g}")
    add_legend(figure)


def draw_balance(figure: Any, balance: Balance, supply: str | None) -> None:
    """Draw how each period's load was met, and the solar output. `supply` names any backing."""
    ax, kwh, places = figure.subplots(), balance.kwh, np.arange(len(balance.periods))
    below = np.zeros(len(places))
    for values, colour, name in (
        (kwh.direct, ORANGE, "Straight from solar"),
        (kwh.from_battery, BLUE, "From the battery"),
        (kwh.bought, _BOUGHT, f"From the {supply}"),
        (kwh.unmet, RED, "Not met"),
    ):
        if values.any():
            ax.bar(places, values, 0.66, bottom=below, color=colour, label=name)
            below = below + values
    ax.plot(places, kwh.solar, "o-", color=GREEN, ms=4, linewidth=1.2, label="Solar output")

    if balance.monthly:
        crowded = is_narrow(figure) and len(places) > 6
        ax.set_xticks(places, [name[: 1 if crowded else 3] for name in balance.periods])
    else:
        every = 2 if is_narrow(figure) else 1
        ax.set_xticks(places[::every], [name.split()[-1] for name in balance.periods[::every]])
        ax.set_xlabel(balance.periods[0].rpartition(" ")[0])
    most = max(kwh.load.max(), kwh.solar.max())
    ax.set_ylim(0, 1.06 * most or 1)
    ax.grid(False, axis="x")
    Unit.suiting(most, "Wh").label(ax.yaxis, "Energy")
    add_legend(figure)


def draw_window(
    figure: Any, installation: Installation, index: int, flows: Flows, stored_kwh: Floats
) -> None:
    """Draw one scenario: the state of charge, above the solar output, the load and what was unmet.

    A long window is drawn by the day, and its charge as each day's range.
    """
    scenarios = installation.scenarios
    daily = scenarios.days > _MOST_DAYS_IN_DETAIL
    least = max(1, round(24 / scenarios.step_hours)) if daily else 1
    length = least * -(-scenarios.steps // (least * _MOST_POINTS))
    edges = np.append(np.arange(0, scenarios.steps, length), scenarios.steps)
    in_days = scenarios.days > 3
    times = edges * scenarios.step_hours / (24 if in_days else 1)

    if installation.battery_kwh:
        top, ax = figure.subplots(2, sharex=True, height_ratios=(2, 3))
        _draw_charge(top, times, edges, 100 * stored_kwh / installation.battery_kwh, daily)
    else:
        ax = figure.subplots()
    solar, load, unmet = (
        np.add.reduceat(kw, edges[:-1]) / np.diff(edges) * (24 if daily else 1)
        for kw in (flows.solar, flows.load, flows.unmet)
    )
    ax.stairs(solar, times, fill=True, color=ORANGE, alpha=0.4, label="Solar output")
    ax.stairs(load, times, baseline=None, color="#26303a", linewidth=1, label="Load", zorder=3)
    ax.stairs(unmet, times, fill=True, color=RED, label="Not met")
    unit = Unit.suiting(max(load.max(), solar.max()), "Wh" if daily else "W")
    unit.label(ax.yaxis, *(("Energy", " a day") if daily else ("Power",)))
    ax.set(xlim=(0, times[-1]), ylim=(0, None))
    ax.locator_params(axis="x", nbins=4 if is_narrow(figure) else 8, integer=True)

    if (origin := scenarios._origin) is None:
        ax.set_xlabel(f"{'Days' if in_days else 'Hours'} from the start")
    else:

        def date(time: float, _: Any) -> str:
            steps = round(time * (24 if in_days else 1) / scenarios.step_hours)
            when = origin.time_at(int(scenarios._starts[index]) + max(steps, 0))
            return f"{when.day} {when:%b}" + ("" if in_days else f"\n{when:%H:%M}")

        ax.xaxis.set_major_formatter(date)
    add_legend(figure)


def _draw_charge(ax: Any, times: Floats, edges: Any, charge: Floats, daily: bool) -> None:
    low, high = (extreme.reduceat(charge, edges[:-1]) for extreme in (np.minimum, np.maximum))
    name = "Charge (daily range)" if daily else "Charge"
    ax.stairs(high, times, baseline=low, fill=True, color=BLUE, alpha=0.35)
    ax.stairs(low, times, baseline=None, color=BLUE, linewidth=1.2, label=name)
    ax.set(ylim=(0, 104), yticks=(0, 50, 100), ylabel="Charge (%)")
