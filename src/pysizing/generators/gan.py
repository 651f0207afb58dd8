"""A convolutional Wasserstein GAN that draws days, conditioned on the month."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Self

import numpy as np

from pysizing import _checks as check
from pysizing._checks import Floats
from pysizing._progress import progress_bar
from pysizing.errors import InputError
from pysizing.generators.base import Generator
from pysizing.generators.gan_network import LATENT, Shape, generate
from pysizing.generators.history import History, Ints

MAX_ITERATIONS = 10**7
PILOT_DAYS = 12_000  # drawn to calibrate: about a thousand for each month
PILOT_VALUES = 2**21
CHUNK_VALUES = 2**12  # in one pass through the network, so that its layers stay in the cache
PERSISTENCES = (0.0, 0.3, 0.6, 0.8, 0.9, 0.97)  # tried, and interpolated between
_WEIGHT = "weight:{}_"  # the attribute that holds each of the network's arrays


class Gan(Generator):
    """A convolutional Wasserstein GAN that draws a day at a time, given the month.

    Fitting needs PyTorch (the extra ``gan``). Sampling and loading a saved model do not.

    Parameters
    ----------
    kind : {"load", "solar", "wind", "net_load"}
        What the trace is.
    iterations : int
        Steps of the generator, each after two of the critic.
    calibrate : bool
        Whether to give each month the trace's mean energy, and successive days the trace's
        correlation. Both are our additions: without them days are independent, and their level
        is whatever the network learnt, as in the paper.
    seed : int
        Of the training. One seed gives one model on one kind of processor.
    device : str, optional
        PyTorch's name for where to train. By default a CUDA GPU if there is one, else the CPU.

    Attributes
    ----------
    distances_ : numpy.ndarray, shape (iterations,)
        The critic's estimate of the Wasserstein distance, which falls as the generator learns.
    persistence_ : float
        The correlation between the latent vectors of successive days.

    Notes
    -----
    Section 6.3 of Sun, Kazhamiaka, Keshav and Rosenberg, "Using Synthetic Traces for Robust
    Energy System Sizing". The network is far smaller than theirs, works at the trace's own step,
    and is trained with a gradient penalty.
    """

    _others: tuple[History, ...] = ()

    def __init__(
        self,
        kind: str = "load",
        *,
        iterations: int = 500,
        calibrate: bool = True,
        seed: int = 0,
        device: str | None = None,
    ) -> None:
        super().__init__(kind)
        self.iterations = iterations
        self.calibrate = calibrate
        self.seed = seed
        self.device = device

    def fit(
        self,
        trace: Any,
        step_hours: float | None = None,
        *,
        others: Iterable[Any] = (),
        timezone: str | None = None,
        progress: bool | None = None,
    ) -> Self:
        """Learn from one home's trace, or from many homes', and return the model itself.

        Parameters
        ----------
        trace : pandas.Series or array-like
            The home whose dates, unit and size the samples take.
        step_hours : float, optional
            The step of every array, one hour by default.
        others : list of traces, optional
            More homes to learn from, at the same step and with the same seasons. Each is
            normalised by its own range, so their sizes, units and dates may differ.
        timezone : str, optional
            The time zone of every Series, such as "Europe/Paris".
        progress : bool, optional
            Whether to show a bar. By default it is shown on a terminal.
        """
        self._others = _read_others(
            others, kind=self.kind, step_hours=step_hours, timezone=timezone
        )
        try:
            return super().fit(trace, step_hours, timezone=timezone, progress=progress)
        finally:
            del self._others

    def _check_settings(self) -> None:
        check.whole("iterations", self.iterations, at_least=1, at_most=MAX_ITERATIONS)
        check.instance("calibrate", self.calibrate, bool)
        check.whole("seed", self.seed)
        if self.device is not None:
            check.instance("device", self.device, str)

    def _fit(self, history: History, progress: bool | None) -> None:
        check.require("torch", extra="gan")
        from pysizing.generators import gan_training

        device = gan_training.find_device(self.device)
        days, month = self._training_days(history)
        self.centre_, self.spread_ = float(days.mean()), float(days.std()) or 1.0
        iterations = int(self.iterations)
        with progress_bar("Training", iterations, show=progress, unit="iterations") as advance:
            weights, self.distances_ = gan_training.train(
                (days - self.centre_) / self.spread_,
                month,
                iterations=iterations,
                seed=int(self.seed),
                device=device,
                advance=advance,
            )
        self.weight_names_ = list(weights)
        vars(self).update((_WEIGHT.format(name), value) for name, value in weights.items())
        self.floor_ = float(history.values.min())
        self.scale_ = np.full(len(history), np.ptp(history.values))
        self.persistence_ = 0.0
        if self.calibrate:
            self._calibrate(history)

    def _training_days(self, history: History) -> tuple[Floats, Ints]:
        """Return every home's whole days, normalised, and their months."""
        homes = [history]
        for number, home in enumerate(self._others):
            if home.steps_per_day != history.steps_per_day:
                raise InputError(
                    f"others[{number}] has a step of {home.step_hours:g} hours, and the trace one "
                    f"of {history.step_hours:g}. Resample them to one step."
                )
            if np.ptp(home.values) == 0:
                self._note(f"others[{number}] is constant, so it was left out.")
            else:
                homes.append(home)
        # The root spreads out the many low values and draws in the rare peaks.
        days = np.concatenate([home.by_day(np.sqrt(_normalised(home.values))) for home in homes])
        month = np.concatenate([_month_of_days(home) for home in homes])
        whole = ~np.isnan(days).any(axis=1)
        return days[whole], month[whole]

    def _calibrate(self, history: History) -> None:
        """Match the correlation of successive days' energy, and then each month's mean."""
        count = math.ceil(min(PILOT_DAYS / history.days, PILOT_VALUES / len(history)))

        def pilot(persistence: float, samples: int) -> Floats:
            rng = np.random.default_rng(int(self.seed))
            return np.array([self._normalised_sample(rng, persistence) for _ in range(samples)])

        reached = [_daily_correlation(history, pilot(p, 1 + count // 4)) for p in PERSISTENCES]
        wanted = _daily_correlation(history, history.values[None])
        self.persistence_ = float(np.interp(wanted, np.maximum.accumulate(reached), PERSISTENCES))
        drawn = pilot(0.0, count)
        for month in history.months:
            if (mean := drawn[:, month].mean()) > 0:
                self.scale_[month] = (history.values[month] - self.floor_).mean() / mean

    def _normalised_sample(self, rng: np.random.Generator, persistence: float) -> Floats:
        from scipy.signal import lfilter

        history = self.history_
        weights = {name: getattr(self, _WEIGHT.format(name)) for name in self.weight_names_}
        month = _month_of_days(history)
        # A stationary AR(1) series: each day's vector is still standard normal, as in training.
        shocks = rng.standard_normal((len(month), LATENT))
        shocks[1:] *= math.sqrt(1 - persistence**2)
        latent = lfilter([1.0], [1.0, -persistence], shocks, axis=0).astype(np.float32)
        lengths = Shape(history.steps_per_day).lengths[1:]
        days = np.empty((len(month), history.steps_per_day))
        chunk = math.ceil(CHUNK_VALUES / history.steps_per_day)
        for start in range(0, len(month), chunk):
            part = slice(start, start + chunk)
            noise = [rng.standard_normal((len(month[part]), n), dtype=np.float32) for n in lengths]
            days[part] = generate(weights, month[part], latent[part], noise)
        return np.clip(self.centre_ + self.spread_ * history.from_days(days), 0.0, 1.0) ** 2

    def _draw(self, rngs: Sequence[np.random.Generator]) -> Floats:
        drawn = np.array([self._normalised_sample(rng, self.persistence_) for rng in rngs])
        return self.floor_ + self.scale_ * drawn


def _read_others(others: Any, **how: Any) -> tuple[History, ...]:
    if isinstance(others, Mapping) or hasattr(others, "columns"):
        others = [trace for _, trace in others.items()]
    if isinstance(others, str) or not isinstance(others, Iterable):
        raise InputError(f"others must be a list of traces, not a {type(others).__name__}.")
    homes = []
    for number, trace in enumerate(others):
        try:
            homes.append(History.read(trace, **how)[0])
        except InputError as error:
            raise InputError(
                f"others must be a list of traces. In item {number}: {error}"
            ) from None
    return tuple(homes)


def _normalised(values: Floats) -> Floats:
    return (values - values.min()) / np.ptp(values)


def _month_of_days(history: History) -> Ints:
    return history.dates.astype("datetime64[M]").astype(np.int64) % 12


def _daily_correlation(history: History, samples: Floats) -> float:
    """Return the correlation of successive days' means, each less its month's."""
    means = np.array([np.nanmean(history.by_day(sample), axis=1) for sample in samples])
    month = _month_of_days(history)
    for each in np.unique(month):
        means[:, month == each] -= means[:, month == each].mean(axis=1, keepdims=True)
    return float((means[:, 1:] * means[:, :-1]).sum() / ((means**2).sum() or 1.0))
