"""The figure of a validation."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from pysizing._plotting import BLUE, new_axes
from pysizing._text import percent

if TYPE_CHECKING:
    from pysizing.generators.validation import Comparison, Validation

SHOWN_DAYS = 3


def plot_validation(result: Validation) -> Any:
    """Draw the history in black and the samples in blue, and return the 4 by 2 axes."""
    axes = new_axes(4, 2, size=(11, 11))
    cdf, months, hourly, daily, spectrum, tests, ordinary, peak = axes.ravel()
    _curve(cdf, result.cdf, title="Distribution", xlabel="Value", ylabel="Share of steps below")
    _curve(months, result.monthly_means, title="Monthly means")
    _curve(hourly, result.hourly_autocorrelation, title="Autocorrelation", xlabel="Lag (hours)")
    _curve(
        daily,
        result.daily_autocorrelation,
        title="Autocorrelation of daily means",
        xlabel="Lag (days)",
    )
    _curve(spectrum, result.spectrum, title="Variance by period")
    spectrum.set_ylim(bottom=0)
    for ax in (spectrum, tests):
        ax.tick_params(axis="x", labelsize="small")
    _tests(tests, result)
    _bands(ordinary, result, _ordinary_step(result), "Ordinary days")
    _bands(peak, result, int(result.history.argmax()), "Days around the peak")
    cdf.legend(loc="lower right")
    ordinary.legend(loc="upper left", ncols=3, fontsize="small")
    cdf.figure.suptitle(
        f"{result.n:,} samples against their history. Distance (0 is a copy): "
        f"{result.distance:.2f} step by step, {result.day_distance:.2f} to the nearest day"
    )
    return axes


def _curve(ax: Any, comparison: Comparison, **labels: str) -> None:
    at = comparison.at
    style = {"linewidth": 1, "marker": "." if len(at) <= 12 else None}
    ax.plot(at, comparison.history, color="black", label="History", zorder=3, **style)
    ax.plot(at, comparison.synthetic, color=BLUE, label="Mean of samples", **style)
    ax.fill_between(
        at, comparison.low, comparison.high, color=BLUE, alpha=0.25, lw=0, label="5% to 95% of them"
    )
    ax.set(**labels)


def _tests(ax: Any, result: Validation) -> None:
    rates = list(result.pass_rates.values())
    bars = ax.bar(["Welch", "Levene", "Kolmogorov-Smirnov"], rates, color=BLUE, width=0.5)
    ax.bar_label(bars, [percent(rate) for rate in rates])
    ax.set(title="Share of samples that pass each test", ylim=(0, 1.12))


def _ordinary_step(result: Validation) -> int:
    """Return the middle of the day whose mean is the median."""
    per_day = round(24 / result.step_hours)
    days = len(result.history) // per_day
    means = result.history[: days * per_day].reshape(days, per_day).mean(axis=1)
    return int(np.argsort(means)[days // 2]) * per_day + per_day // 2


def _bands(ax: Any, result: Validation, middle: int, title: str) -> None:
    per_day = round(24 / result.step_hours)
    count = SHOWN_DAYS * per_day
    first = min(
        max((middle // per_day - SHOWN_DAYS // 2) * per_day, 0), len(result.history) - count
    )
    steps = np.arange(first, first + count)
    days = steps / per_day
    ax.plot(days, result.history[steps], color="black", linewidth=1, label="History", zorder=3)
    for low, high, alpha in ((25, 75, 0.45), (5, 95, 0.2)):
        edges = result.percentiles[low][steps], result.percentiles[high][steps]
        ax.fill_between(days, *edges, color=BLUE, alpha=alpha, lw=0, label=f"{low}% to {high}%")
    ax.set(title=title, xlabel="Days from the start")
    ax.margins(y=0.15)
