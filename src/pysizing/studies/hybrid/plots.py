"""The picture of the hybrid study: the paper's figures 12 to 14, and three more."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from pysizing._plotting import BLUE, GREEN, GREY, ORANGE, RED, new_axes
from pysizing._text import figure
from pysizing.studies.hybrid.operation import NEEDED, RAMPS

if TYPE_CHECKING:
    from pysizing.studies.hybrid.result import Study

_BINS = 40


def plot_study(study: Study) -> Any:
    """Draw six panels, and return them as a (2, 3) array."""
    axes = new_axes(2, 3, size=(11, 6.2))
    wind, down, ramps, balance, battery, day = axes.flat
    _histograms(wind, study, "Mean wind power", "MW", {"mean_wind_mw": ""})
    _histograms(down, study, "Turbine down time", "% of the year", {"down_share": ""}, scale=100)
    title = f"Largest desalination ramps, with {study.plant.battery_mwh:g} MWh"
    _histograms(ramps, study, title, "MW a minute", dict(zip(RAMPS, ("up", "down"), strict=True)))
    names = {"shortfall_mwh": "shortfall", "spill_mwh": "spill"}
    _histograms(balance, study, "Shortfall and spill", "MWh a year", names)
    if study.smallest_battery_mwh is None:
        _histograms(battery, study, "Battery's peak power", "MW", {"battery_peak_mw": ""})
    else:
        limit = study.ramp_limit_mw_per_minute
        ramps.axvline(limit, ymax=0.85, color=RED, linestyle="--", label="limit")
        _battery(battery, study, study.smallest_battery_mwh)
    _day(day, study)
    for panel in axes.flat:
        if panel.get_legend_handles_labels()[0]:
            panel.legend(frameon=False, fontsize="small", ncols=1 if panel is day else 3)
    return axes


def _histograms(
    panel: Any, study: Study, title: str, unit: str, labels: Mapping[str, str], scale: float = 1
) -> None:
    """Draw a histogram of each column, and mark the trace's own years below it."""
    panel.set_title(title, size="medium")
    values = scale * study.years[list(labels)]
    if not values.to_numpy().any():
        panel.text(0.5, 0.5, "None in any year", ha="center", transform=panel.transAxes)
        panel.set(xticks=[], yticks=[])
        return
    edges = np.histogram_bin_edges(values.round(9), _BINS)
    for (name, label), colour in zip(labels.items(), (BLUE, ORANGE), strict=False):
        panel.hist(values[name].round(9), edges, color=colour, alpha=0.6, label=label)
        own = scale * study.history[name]
        style = {"color": colour, "markeredgecolor": "black", "clip_on": False, "zorder": 3}
        panel.plot(
            own, np.zeros(len(own)), "^", **style, label="" if label else "the trace's years"
        )
    panel.set(xlabel=unit, ylabel="Years", ylim=(0, 1.2 * panel.get_ylim()[1]))


def _battery(panel: Any, study: Study, smallest: float) -> None:
    sizes = np.sort(study.years[NEEDED])
    shares = 100 * np.arange(1, len(sizes) + 1) / len(sizes)
    panel.step(sizes, shares, where="post", color=BLUE)
    panel.plot(smallest, 100 * study.confidence, "o", color=RED, label=f"{figure(smallest)} MWh")
    panel.set_title("Years that hold the ramp limit", size="medium")
    panel.set(xlabel="Battery (MWh)", ylabel="%", ylim=(0, 103))


def _day(panel: Any, study: Study) -> None:
    day = study._day
    hours = study.step_hours * np.arange(len(day))
    panel.plot(hours, day["wind_mw"], color=GREY, linewidth=0.8, label="wind")
    panel.plot(hours, day["wind_mw"] + day["battery_mw"], color=BLUE, label="with the battery")
    panel.plot(hours, day["desalination_mw"], color=GREEN, label="desalination")
    panel.set_title("The roughest day of the trace's first year", size="medium")
    panel.set(xlabel=f"Hours from {day.index[0]:%d %B, %H:%M}", ylabel="MW")
