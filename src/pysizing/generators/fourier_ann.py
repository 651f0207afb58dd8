"""The history's slow Fourier components, plus a small neural network rolled out step by step."""

from __future__ import annotations

import math
import warnings
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from pysizing import _checks as check
from pysizing._checks import Floats
from pysizing._text import figure
from pysizing.errors import InputError
from pysizing.generators._rollout import LANES, roll_out
from pysizing.generators.base import Generator
from pysizing.generators.history import History

PACF_THRESHOLD = 0.05
SEARCHED_LAGS = 24
MAX_LAGS = 96
UNITS_PER_LAG = 3
TRAINING_ITERATIONS = 100
TRAINING_VALUES = 400_000  # rows times hidden units; a longer trace is thinned to this
WEIGHT_DECAY = 1.0
SHORT_STEPS = 2**15  # the pilot of a shorter trace runs through it twice
LARGEST_GROWTH = 1.25
POOLS = 128  # equal bands of the predicted level, each with its own residuals


class FourierAnn(Generator):
    """A neural autoregression on top of the trace's own slow components. Made for wind speed.

    Parameters
    ----------
    kind : {"wind", "load", "solar", "net_load"}
        What the trace is. For all but wind, each month's mean day is also taken from the trace,
        since the network has no clock.
    cutoff_days : float or None
        Components with a longer period are taken from the trace, which keeps its seasons
        (algorithms 3 and 4). The default is the paper's. With None the network draws everything
        (algorithms 1 and 2).
    lags : int, optional
        The number p of past steps that the network sees, 96 at most. By default, the last of
        the first 24 lags whose partial autocorrelation is beyond 0.05.
    calibrate : bool
        Whether to draw each residual from steps that had a like predicted level, and to give the
        roll-out the mean and variance of the part that it stands for. Both are our additions.
        Without them, as in the paper, a storm is no gustier than a breeze, and the ramps of a
        turbine come out too small.
    seed : int
        Of the network's first weights.

    Attributes
    ----------
    lags_ : int
        The p that was used. Each of the two tanh layers has 3p units.

    Notes
    -----
    Chen and Zhao, "Generating synthetic wind speed scenarios using artificial neural networks
    for probabilistic analysis of hybrid energy systems".
    """

    _BLOCK = LANES

    def __init__(
        self,
        kind: str = "wind",
        *,
        cutoff_days: float | None = 7.0,
        lags: int | None = None,
        calibrate: bool = True,
        seed: int = 0,
    ) -> None:
        super().__init__(kind)
        self.cutoff_days = cutoff_days
        self.lags = lags
        self.calibrate = calibrate
        self.seed = seed

    def _check_settings(self) -> None:
        if self.cutoff_days is not None:
            check.number("cutoff_days", self.cutoff_days, above=0)
        if self.lags is not None:
            check.whole("lags", self.lags, at_least=1, at_most=MAX_LAGS)
        check.instance("calibrate", self.calibrate, bool)
        check.whole("seed", self.seed)

    def _fit(self, history: History, progress: bool | None) -> None:
        centre, spread = _clock(history) if self.kind != "wind" else (0.0, np.ones(len(history)))
        anomaly = (history.values - centre) / np.where(spread > 0, spread, 1.0)
        low = self._low_part(anomaly, history)
        unit = float((anomaly - low).std()) or 1.0
        high = (anomaly - low) / unit
        self.range_ = [float(high.min()), float(high.max())]
        drift, growth = self._train_stable(high, low / unit)
        self.scale_ = spread * unit / growth
        self.trend_ = centre + spread * low - self.scale_ * drift

    def _low_part(self, values: Floats, history: History) -> Floats:
        """Return x_L of equations 5 and 7, by a real FFT so that x_L + x_H is the trace."""
        if self.cutoff_days is None:
            return np.full(len(values), values.mean())
        shortest = 2 * history.step_hours / 24
        if self.cutoff_days <= shortest:
            raise InputError(
                f"cutoff_days={self.cutoff_days:g} leaves nothing to draw at a step of "
                f"{figure(history.step_hours)} hours. Give more than {figure(shortest)}."
            )
        spectrum = np.fft.rfft(values)
        spectrum[math.ceil(history.days / self.cutoff_days) :] = 0
        return np.fft.irfft(spectrum, len(values))

    def _lags(self, high: Floats) -> int:
        most = len(high) // 4
        if self.lags is None:
            return significant_lags(high, min(SEARCHED_LAGS, most))
        if self.lags > most:
            raise InputError(
                f"lags={self.lags} is too many for a trace of {len(high)} steps. "
                f"Give at most {most}, or a longer trace."
            )
        return int(self.lags)

    def _train_stable(self, high: Floats, low: Floats) -> tuple[float, float]:
        """Train, and return the mean and standard deviation to take out of the roll-out.

        They should be 0 and 1, but a network that predicts one step well can still stray when it
        is fed its own output. One that strays far is replaced by one with half the lags.
        """
        chosen = self.lags_ = self._lags(high)
        while True:
            self._keep_residuals(high, low, self._train(high))
            rngs = np.random.default_rng(int(self.seed)).spawn(LANES)
            pilot = self._high_part(rngs, len(high) * (2 if len(high) < SHORT_STEPS else 1))
            mean, growth = float(pilot.mean(dtype=float)), float(pilot.std(dtype=float)) or 1.0
            stable = 1 / LARGEST_GROWTH < growth < LARGEST_GROWTH
            if stable or self.lags is not None or self.lags_ == 1:
                break
            self.lags_ //= 2
        if not stable:
            self._warn(
                f"With {self.lags_} lag(s) the network's roll-out varies {figure(growth, 2)} times "
                "as much as the trace. Check the samples with validate(), "
                "or try other lags or another cutoff_days."
            )
        elif self.lags_ != chosen:
            self._note(f"The network strayed with {chosen} lags, so it has {self.lags_}.")
        return (mean, max(growth, 1 / LARGEST_GROWTH)) if self.calibrate else (0.0, 1.0)

    def _train(self, high: Floats) -> Floats:
        """Fit the network to equations 1 and 2, and return its predictions."""
        from sklearn.exceptions import ConvergenceWarning
        from sklearn.neural_network import MLPRegressor
        from threadpoolctl import threadpool_limits

        past, following = sliding_window_view(high[:-1], self.lags_), high[self.lags_ :]
        units = UNITS_PER_LAG * self.lags_
        rng = np.random.default_rng(int(self.seed))
        rows = rng.permutation(len(past))[: TRAINING_VALUES // units]
        network = MLPRegressor(
            hidden_layer_sizes=(units, units),
            activation="tanh",
            solver="lbfgs",
            alpha=WEIGHT_DECAY,
            max_iter=TRAINING_ITERATIONS,
            tol=1e-6,
            random_state=int(rng.integers(2**32)),
        )
        # Stopping early is meant: later iterations only fit the noise.
        with threadpool_limits(1), warnings.catch_warnings():
            warnings.simplefilter("ignore", ConvergenceWarning)
            network.fit(past[rows], following[rows])
            parts = np.array_split(past, math.ceil(len(past) / len(rows)))
            predicted = np.concatenate([network.predict(part) for part in parts])
        self.weights1_, self.weights2_, self.weights3_ = network.coefs_
        self.biases1_, self.biases2_, self.biases3_ = network.intercepts_
        self.start_ = high[: self.lags_].copy()
        return predicted

    def _keep_residuals(self, high: Floats, low: Floats, predicted: Floats) -> None:
        """Keep the residuals of equation 4, observed less predicted, in pools by level.

        Each pool overlaps its neighbours, so that those of rare levels have enough to draw from.
        """
        levels = low[self.lags_ :] + predicted
        order, count = np.argsort(levels, kind="stable"), len(levels)
        self.residuals_ = (high[self.lags_ :] - predicted)[order].astype(np.float32)
        pools, overlap = POOLS if self.calibrate else 1, math.isqrt(count)
        self.slope_ = pools / (float(np.ptp(levels)) or 1.0)
        self.offsets_ = (self.slope_ * (low - levels.min())).astype(np.float32)
        edges = np.searchsorted(self.slope_ * (levels[order] - levels.min()), np.arange(1, pools))
        starts = np.maximum(np.r_[0, edges] - overlap, 0)
        stops = np.minimum(np.r_[edges, count] + overlap, count)
        self.pools_ = np.column_stack([starts, stops - starts])

    def _high_part(self, rngs: Sequence[np.random.Generator], steps: int) -> NDArray[Any]:
        """Algorithm 2."""
        series = np.empty((LANES, steps), np.float32)
        for row, rng in zip(series, rngs, strict=True):
            rng.random(out=row, dtype=np.float32)
            row[: self.lags_] = self.start_ + rng.choice(self.residuals_, self.lags_)
        weights = self.weights1_, self.weights2_, self.weights3_
        biases = self.biases1_, self.biases2_, self.biases3_
        residuals = self.residuals_, self.pools_, self.slope_, np.resize(self.offsets_, steps)
        roll_out(weights, biases, residuals, series, *self.range_)
        return series

    def _draw(self, rngs: Sequence[np.random.Generator]) -> Floats:
        """Algorithm 4."""
        samples = self._high_part(rngs, len(self.history_)) * self.scale_
        samples += self.trend_
        return samples


def significant_lags(values: Floats, most: int) -> int:
    """Return the last lag up to `most` with a partial autocorrelation beyond 0.05, or else 1.

    In a short trace chance alone passes 0.05, so the lag must also pass three standard errors.
    """
    from statsmodels.tsa.stattools import acovf, levinson_durbin

    if np.ptp(values) == 0:
        return 1
    pacf = levinson_durbin(acovf(values, nlag=most), nlags=most, isacov=True)[2]
    beyond = np.abs(pacf) > max(PACF_THRESHOLD, 3 / math.sqrt(len(values)))
    return max(1, int(np.flatnonzero(beyond)[-1]))


def _clock(history: History) -> tuple[Floats, Floats]:
    """Return the mean and standard deviation at each step's time of day, within its month."""
    centre, spread = np.empty((2, len(history)))
    for month in history.months:
        slots, values = history.slot[month], history.values[month]
        counts = np.bincount(slots)[slots]
        centre[month] = np.bincount(slots, values)[slots] / counts
        spread[month] = np.sqrt(np.bincount(slots, (values - centre[month]) ** 2)[slots] / counts)
    return centre, spread
