"""Comparing an ensemble of synthetic traces with the history that it imitates."""

from __future__ import annotations

import calendar
from collections.abc import Callable, Sequence
from dataclasses import dataclass, fields
from typing import Any

import numpy as np

from pysizing._checks import Floats, array, fraction, number
from pysizing._text import figure, percent
from pysizing.errors import InputError
from pysizing.generators import measures
from pysizing.generators.base import Generator
from pysizing.generators.history import History

QUANTILES = (0.0, 0.01, 0.05, 0.25, 0.5, 0.75, 0.95, 0.99, 1.0)
PERCENTILES = (5, 25, 50, 75, 95)
CDF_POINTS = 101
DAILY_LAGS = 30
SHORTEST_DAYS = 4
COPY_DISTANCE = 0.1  # under a tenth of the history's own scale, a sample is as good as a copy


@dataclass(frozen=True, eq=False)
class Comparison:
    """A statistic of the history and of the samples, at each of some points.

    Attributes
    ----------
    at : tuple
        What each point is: a name, a lag, a probability or a value.
    history : numpy.ndarray
    synthetic, low, high : numpy.ndarray
        The mean over the samples, and their 5th and 95th percentiles.
    error : float
        How far a sample is from the history, as a mean over the points and the samples.
    """

    at: tuple[Any, ...]
    history: Floats
    synthetic: Floats
    low: Floats
    high: Floats
    error: float


@dataclass(frozen=True, eq=False)
class Validation:
    """How an ensemble compares with its history.

    Attributes
    ----------
    n : int
        The number of samples.
    pass_rates : dict
        The share of samples that "welch" (mean), "levene" (spread) and "kolmogorov_smirnov"
        (distribution) cannot tell from the history. They take steps to be independent, which
        they are not, so they are strict: compare models by them, and do not expect 95%.
    distance : float
        The RMS difference from the history at the same times, over the history's standard
        deviation. A copy has 0, and unrelated noise of the same spread has 1.41.
    day_distance : float
        The distance from a synthetic day to the nearest day of the history, over that from a
        day of the history to its nearest other one. Copied days have 0 in any order, and days
        as new as real ones have 1.
    moments, quantiles, cdf, monthly_means : Comparison
    hourly_autocorrelation, daily_autocorrelation : Comparison
        Of the trace at lags in hours, and of its daily means at lags in days.
    spectrum : Comparison
        The variance in each band of periods.
    percentiles : dict
        For 5, 25, 50, 75 and 95, that percentile of the samples at each step.
    coverage : float
        The share of steps at which the history is between the 5th and the 95th.
    history : numpy.ndarray
    step_hours : float
    notes : tuple of str
    """

    n: int
    pass_rates: dict[str, float]
    distance: float
    day_distance: float
    moments: Comparison
    quantiles: Comparison
    cdf: Comparison
    monthly_means: Comparison
    hourly_autocorrelation: Comparison
    daily_autocorrelation: Comparison
    spectrum: Comparison
    percentiles: dict[int, Floats]
    coverage: float
    history: Floats
    step_hours: float
    notes: tuple[str, ...]

    def to_dict(self) -> dict[str, Any]:
        """Return the result as plain values, without the long `percentiles` and `history`."""
        return _plain(self, omit=("percentiles", "history"))

    def plot(self) -> Any:
        """Draw the comparison as a figure of eight panels, and return their Matplotlib axes."""
        from pysizing.generators.validation_plot import plot_validation

        return plot_validation(self)

    def __str__(self) -> str:
        welch, levene, smirnov = (percent(self.pass_rates[test]) for test in measures.TESTS)
        hourly, daily = self.hourly_autocorrelation, self.daily_autocorrelation
        lines = [
            f"{'':26}{'history':>12}{'samples':>12}   5% to 95% of {self.n:,}",
            *_rows(self.moments, str),
            *_rows(self.quantiles, lambda share: f"{percent(share)} quantile"),
            *_rows(self.spectrum, lambda band: f"variance, {band}"),
            "",
            f"Tests passed: Welch {welch}, Levene {levene}, Kolmogorov-Smirnov {smirnov}",
            f"Mean error of autocorrelation: {hourly.error:.3f} to {hourly.at[-1]:g} hours, "
            f"{daily.error:.3f} to {daily.at[-1]} days",
            f"Mean error of monthly means: {figure(self.monthly_means.error)}",
            f"History within the 5% to 95% band: {percent(self.coverage)} of steps",
            f"Distance from the history (0 is a copy): {self.distance:.2f} step by step, "
            f"{self.day_distance:.2f} to the nearest day",
        ]
        return "\n".join(lines)


def validate(
    history: Any,
    samples: Any,
    *,
    kind: str = "net_load",
    step_hours: float | None = None,
    timezone: str | None = None,
    max_lag_hours: float = 400,
    significance: float = 0.05,
) -> Validation:
    """Compare synthetic traces with a real one.

    Parameters
    ----------
    history : Generator, pandas.Series or array-like
        A fitted model stands for the trace that it learnt from.
    samples : array-like, shape (n, T)
        On the history's steps. They need not come from pysizing.
    kind, step_hours, timezone
        As for fitting, where `history` is a trace. The default kind allows any values.
    max_lag_hours : float
        The longest lag of the hourly autocorrelation, and at most half the trace.
    significance : float
        A sample passes a test when its p-value is at least this.

    References
    ----------
    The tests and both defaults are from section 4 of Liu, Reed and Anderson, "Stochastic
    Synthetic Data Generation for Electric Net Load and Its Application".
    """
    max_lag_hours = number("max_lag_hours", max_lag_hours, above=0)
    significance = fraction("significance", significance, zero=False, one=False)
    past, notes = _read(history, kind=kind, step_hours=step_hours, timezone=timezone)
    samples = array("samples", samples, ndim=2, negative=True)
    if samples.shape[1] != len(past):
        raise InputError(
            f"Each sample has {samples.shape[1]:,} steps and the history has {len(past):,}. "
            "Give a row for each sample, and the fitted model as the history."
        )
    passed = np.mean([measures.p_values(row, past.values) >= significance for row in samples], 0)
    distances, day_distance = _distances(past, samples)
    percentiles = _percentiles(samples)
    return Validation(
        n=len(samples),
        pass_rates=dict(zip(measures.TESTS, passed.tolist(), strict=True)),
        distance=float(distances.mean()),
        day_distance=day_distance,
        **_comparisons(past, samples, max_lag_hours),
        percentiles=percentiles,
        coverage=float(np.mean((percentiles[5] <= past.values) & (past.values <= percentiles[95]))),
        history=past.values,
        step_hours=past.step_hours,
        notes=(*notes, *_copy_notes(distances, day_distance)),
    )


def _read(history: Any, **how: Any) -> tuple[History, tuple[str, ...]]:
    trace = history._history() if isinstance(history, Generator) else history
    past, notes = History.read(trace, **how)
    if past.days < SHORTEST_DAYS:
        raise InputError(
            f"Validation needs {SHORTEST_DAYS} days or more, and the history has "
            f"{figure(past.days)}. Give a longer trace, or check its step."
        )
    return past, notes


def _comparisons(past: History, samples: Floats, max_lag_hours: float) -> dict[str, Comparison]:
    def compare(at: Sequence[Any], measure: Callable[[Floats], Floats]) -> Comparison:
        real, drawn = measure(past.values), np.array([measure(row) for row in samples])
        low, high = np.percentile(drawn, [5, 95], axis=0)
        error = float(np.abs(drawn - real).mean())
        return Comparison(tuple(at), real, drawn.mean(axis=0), low, high, error)

    step = past.step_hours
    stride = max(1, round(1 / step))
    longest = max(stride, min(int(max_lag_hours / step + 1e-6), len(past) // 2))
    lags = np.arange(stride, longest + 1, stride)
    day_lags = min(DAILY_LAGS, int(past.days) // 2 - 1)
    ends = min(past.values.min(), samples.min()), max(past.values.max(), samples.max())
    levels = np.linspace(*ends, CDF_POINTS)
    months, month, counts = np.unique(past.month, return_inverse=True, return_counts=True)
    return {
        "moments": compare(measures.MOMENTS, measures.moments),
        "quantiles": compare(QUANTILES, lambda x: np.quantile(x, QUANTILES)),
        "cdf": compare(
            levels.tolist(), lambda x: np.searchsorted(np.sort(x), levels, "right") / len(x)
        ),
        "monthly_means": compare(
            [calendar.month_abbr[m + 1] for m in months], lambda x: np.bincount(month, x) / counts
        ),
        "hourly_autocorrelation": compare(
            (lags * step).round(9).tolist(), lambda x: measures.autocorrelation(x, longest)[lags]
        ),
        "daily_autocorrelation": compare(
            range(1, day_lags + 1),
            lambda x: measures.autocorrelation(measures.whole_days(past, x).mean(1), day_lags)[1:],
        ),
        "spectrum": compare(list(measures.BANDS), lambda x: measures.band_variances(x, step)),
    }


def _percentiles(samples: Floats) -> dict[int, Floats]:
    """Take the percentiles of a few steps at a time, since each call copies what it is given."""
    pieces = np.array_split(samples, min(samples.shape[1], 1 + samples.size // 2**20), axis=1)
    rows = np.hstack([np.percentile(piece, PERCENTILES, axis=0) for piece in pieces])
    return dict(zip(PERCENTILES, rows, strict=True))


def _distances(past: History, samples: Floats) -> tuple[Floats, float]:
    """Return each sample's `distance`, and the `day_distance` of them all."""
    scale = float(past.values.std() if np.ptp(past.values) else 0) or 1.0
    distances = np.array([np.sqrt(np.mean((row - past.values) ** 2)) for row in samples]) / scale
    known = measures.whole_days(past, past.values)
    own = measures.nearest_day_distance(known, known, rank=1) or scale
    drawn = [measures.nearest_day_distance(measures.whole_days(past, x), known) for x in samples]
    return distances, float(np.mean(drawn)) / own


def _copy_notes(distances: Floats, day_distance: float) -> list[str]:
    if copies := int(np.sum(distances < COPY_DISTANCE)):
        return [f"{copies:,} of {len(distances):,} samples are copies of the history, or nearly."]
    if day_distance < COPY_DISTANCE:
        return ["The samples are days copied from the history, or nearly, in another order."]
    return []


def _rows(comparison: Comparison, label: Callable[[Any], str]) -> list[str]:
    columns = (comparison.history, comparison.synthetic, comparison.low, comparison.high)
    cells = zip(comparison.at, *(map(figure, column.round(9)) for column in columns), strict=True)
    return [
        f"{label(at):26}{real:>12}{drawn:>12}   {low} to {high}"
        for at, real, drawn, low, high in cells
    ]


def _plain(value: Any, omit: tuple[str, ...] = ()) -> Any:
    if isinstance(value, Comparison | Validation):
        names = (field.name for field in fields(value) if field.name not in omit)
        return {name: _plain(getattr(value, name)) for name in names}
    return np.asarray(value).tolist() if isinstance(value, np.ndarray | tuple) else value
