"""A daily cycle, a smoothed trend and ARMA noise for each month."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from scipy.signal import lfilter

from pysizing._checks import Floats, choice, fraction, instance, whole
from pysizing._progress import progress_bar
from pysizing.generators.arma_process import ESTIMATORS, best_process, colour
from pysizing.generators.base import Generator
from pysizing.generators.history import History, Ints

LARGEST_ORDER = 48
STEPS_PER_COEFFICIENT = 6  # a month with few steps, such as daily ones, gets lower orders
WARM_UP_STEPS = 200  # drawn and dropped before each month, so that its noise starts at full size


class Arma(Generator):
    """A daily cycle, a smoothed trend and ARMA noise, fitted to each month of the trace.

    A sample is the month's own cycle and trend with new noise, so it keeps the history's
    spells of weather and varies the hours within them.

    Parameters
    ----------
    kind : {"load", "solar", "wind", "net_load"}
    smoothing : float
        The trend's weight on the latest hour, alpha in the paper, whose value is the default.
        At other steps the trend forgets at the same rate in time. With 0 the trend is the
        month's mean, and all the weather is drawn afresh.
    max_ar_order, ma_order : int
        Each month takes the AR order up to `max_ar_order` that has the least BIC. The defaults
        are the paper's.
    method : {"hannan_rissanen", "mle"}
        The estimator. Maximum likelihood is hundreds of times slower, and may not converge.
    hourly_spread : bool
        Whether the noise follows the residual's spread at each time of day. The paper's noise
        is as large at dawn as at noon.

    Attributes
    ----------
    ar_, ma_ : list of list of float
        The coefficients of each month in turn, from lag 1.
    variance_ : list of float
        The variance of each month's white noise.
    seasonal_, trend_ : numpy.ndarray, shape (T,)

    References
    ----------
    Sun, Kazhamiaka, Keshav and Rosenberg, "Using Synthetic Traces for Robust Energy System
    Sizing", section 6.1. Unlike its equation 19, the trend smooths the de-seasonalised series.
    """

    _BLOCK = 8

    def __init__(
        self,
        kind: str = "load",
        *,
        smoothing: float = 0.4,
        max_ar_order: int = 10,
        ma_order: int = 1,
        method: str = "hannan_rissanen",
        hourly_spread: bool = True,
    ) -> None:
        super().__init__(kind)
        self.smoothing = smoothing
        self.max_ar_order = max_ar_order
        self.ma_order = ma_order
        self.method = method
        self.hourly_spread = hourly_spread

    def _check_settings(self) -> None:
        fraction("smoothing", self.smoothing, one=False)
        whole("max_ar_order", self.max_ar_order, at_least=1, at_most=LARGEST_ORDER)
        whole("ma_order", self.ma_order, at_most=LARGEST_ORDER)
        choice("method", self.method, ESTIMATORS)
        instance("hourly_spread", self.hourly_spread, bool)

    def _fit(self, history: History, progress: bool | None) -> None:
        self.seasonal_, self.trend_, self.spread_ = np.ones((3, len(history)))
        alpha = 1 - (1 - self.smoothing) ** history.step_hours
        method = self.method.lower()
        processes = []
        show = progress if method == "mle" else False
        with progress_bar("Fitting", len(history.months), show=show, unit="months") as advance:
            for month in history.months:
                values, slots = history.values[month], history.slot[month]
                self.seasonal_[month] = seasonal_part(values, slots, history.steps_per_day)
                self.trend_[month] = trend_part(values - self.seasonal_[month], alpha)
                residual = values - self.seasonal_[month] - self.trend_[month]
                if self.hourly_spread:
                    self.spread_[month] = relative_spread(residual, slots)
                most = len(values) // STEPS_PER_COEFFICIENT
                p, q = min(int(self.max_ar_order), most), min(int(self.ma_order), most)
                processes.append(best_process(residual, max_ar_order=p, ma_order=q, method=method))
                advance(1)
        self.ar_ = [process.ar.tolist() for process in processes]
        self.ma_ = [process.ma.tolist() for process in processes]
        self.variance_ = [process.variance for process in processes]
        if failed := sum(not process.converged for process in processes):
            self._warn(
                f"Maximum likelihood did not converge for {failed} of {len(processes)} months. "
                'Check the samples with validate, or use method="hannan_rissanen".'
            )

    def _draw(self, rngs: Sequence[np.random.Generator]) -> Floats:
        noise = np.empty((len(rngs), len(self.history_)))
        months = zip(self.history_.months, self.ar_, self.ma_, self.variance_, strict=True)
        for month, ar, ma, variance in months:
            shocks = np.empty((len(rngs), WARM_UP_STEPS + month.stop - month.start))
            for rng, row in zip(rngs, shocks, strict=True):
                rng.standard_normal(out=row)
            coloured = colour(shocks, np.array(ar), np.array(ma))[:, WARM_UP_STEPS:]
            np.multiply(coloured, variance**0.5 * self.spread_[month], out=noise[:, month])
        noise += self.seasonal_ + self.trend_  # equation 17
        return noise


def seasonal_part(values: Floats, slots: Ints, period: int) -> Floats:
    """Return the daily cycle about a centred moving average, which sums to zero: equation 18."""
    half = period // 2
    weights = np.ones(2 * half + 1)
    if period % 2 == 0:
        weights[[0, -1]] = 0.5
    inner = slice(half, len(values) - half)
    detrended = values[inner] - np.convolve(values, weights / period, mode="valid")
    cycle = _slot_means(detrended, slots[inner])
    return (cycle - cycle.mean())[slots]


def trend_part(values: Floats, alpha: float) -> Floats:
    """Return the exponentially smoothed series (equation 19), moved to keep its mean."""
    smooth, _ = lfilter([alpha], [1.0, alpha - 1], values, zi=[(1 - alpha) * values[0]])
    return smooth + (values.mean() - smooth.mean())


def relative_spread(residual: Floats, slots: Ints) -> Floats:
    """Return the residual's spread at each step's time of day, over its spread at all times."""
    variance = _slot_means(residual**2, slots)[slots]
    return np.sqrt(variance / variance.mean()) if variance.any() else variance


def _slot_means(values: Floats, slots: Ints) -> Floats:
    return np.bincount(slots, weights=values) / np.bincount(slots)
