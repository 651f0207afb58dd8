"""A Gaussian mixture for each hour and season, and for load each kind of day."""

from __future__ import annotations

import warnings
from collections.abc import Sequence

import numpy as np

from pysizing._checks import Floats, whole
from pysizing._progress import progress_bar
from pysizing.generators.base import Generator
from pysizing.generators.history import History, Ints

LARGEST_COMPONENTS = 16
VALUES_PER_COMPONENT = 5  # a component has three parameters
EM_ITERATIONS = 300
SMALLEST_VARIANCE = 1e-4  # of a component, as a share of the variance of its hour
WEEKLY_KINDS = ("load", "net_load")


class Gmm(Generator):
    """A Gaussian mixture for each hour of the day in each season.

    Load and net load have one set for working days and another for the two days of rest. Every
    step is drawn independently, so samples have no spells of bad weather, and a sizing from them
    tends to be too small. Unlike the paper's, solar keeps the history's energy in each month.

    Parameters
    ----------
    kind : {"load", "solar", "wind", "net_load"}
    max_components : int
        Each mixture has the number of components, from 1 to this, with the least BIC. The
        default is the paper's.

    Attributes
    ----------
    weights_, means_, deviations_ : numpy.ndarray, shape (mixtures, max_components)
        A component that is not used has a weight of zero.
    mixture_ : numpy.ndarray, shape (T,)
        The row that each step is drawn from.

    References
    ----------
    Sun, Kazhamiaka, Keshav and Rosenberg, "Using Synthetic Traces for Robust Energy System
    Sizing", section 6.2.
    """

    _BLURS_MONTHS = True
    _SIZING_CAUTION = (
        "The gmm model draws each step independently, so it has no spells of bad weather and its "
        "sizes tend to be too small. Prefer arma or rolling scenarios."
    )

    def __init__(self, kind: str = "load", *, max_components: int = 4) -> None:
        super().__init__(kind)
        self.max_components = max_components

    def _check_settings(self) -> None:
        whole("max_components", self.max_components, at_least=1, at_most=LARGEST_COMPONENTS)

    def _fit(self, history: History, progress: bool | None) -> None:
        season = (history.month + 1) % 12 // 3  # from December to February, in either hemisphere
        hour = history.slot * 24 // history.steps_per_day
        resting = _days_of_rest(history)[history.day] if self.kind in WEEKLY_KINDS else 0
        keys, self.mixture_ = np.unique((season * 2 + resting) * 24 + hour, return_inverse=True)
        most = int(self.max_components)
        self.weights_, self.means_, self.deviations_ = np.zeros((3, len(keys), most))
        failed = 0
        with progress_bar("Fitting", len(keys), show=progress, unit="mixtures") as advance:
            for row in range(len(keys)):
                parts, converged = best_mixture(history.values[self.mixture_ == row], most)
                used = (row, slice(parts.shape[1]))
                self.weights_[used], self.means_[used], self.deviations_[used] = parts
                failed += not converged
                advance(1)
        if failed:
            self._warn(
                f"{failed} of {len(keys)} mixtures did not converge. Check the samples with "
                "validate, or lower max_components."
            )

    def _draw(self, rngs: Sequence[np.random.Generator]) -> Floats:
        (rng,) = rngs
        edges = self.weights_.cumsum(axis=1)
        edges = (edges / edges[:, -1:]).T[:-1, self.mixture_]
        chosen = (self.mixture_, (rng.random(len(self.mixture_)) >= edges).sum(axis=0))
        return rng.normal(self.means_[chosen], self.deviations_[chosen])[np.newaxis]


def best_mixture(values: Floats, max_components: int) -> tuple[Floats, bool]:
    """Return the rows (weights, means, deviations) of least BIC, and whether EM converged."""
    from sklearn import config_context
    from sklearn.exceptions import ConvergenceWarning
    from sklearn.mixture import GaussianMixture

    centre, scale = values.mean(), values.std()
    most = min(max_components, len(np.unique(values)), len(values) // VALUES_PER_COMPONENT)
    if most <= 1:
        return np.array([[1.0], [centre], [scale]]), True
    column = ((values - centre) / scale)[:, np.newaxis]

    def fitted(count: int) -> GaussianMixture:
        return GaussianMixture(
            count,
            covariance_type="spherical",
            reg_covar=SMALLEST_VARIANCE,
            max_iter=EM_ITERATIONS,
            init_params="k-means++",
            random_state=0,
        ).fit(column)

    with (
        warnings.catch_warnings(),
        config_context(assume_finite=True, skip_parameter_validation=True),
    ):
        warnings.simplefilter("ignore", ConvergenceWarning)  # only the chosen one matters
        best = min(map(fitted, range(1, most + 1)), key=lambda mixture: mixture.bic(column))
    parts = [best.weights_, centre + scale * best.means_[:, 0], scale * np.sqrt(best.covariances_)]
    return np.array(parts), bool(best.converged_)


def _days_of_rest(history: History) -> Ints:
    """Mark Saturdays and Sundays; without real dates, the two days in a row that differ most."""
    weekday = (history.start.weekday() + np.arange(len(history.dates))) % 7
    if history.dated:
        return (weekday >= 5).astype(np.int64)
    table = history.by_day()

    def contrast(rest: Ints) -> float:
        difference = np.nanmean(table[rest == 1], axis=0) - np.nanmean(table[rest == 0], axis=0)
        return float(np.sum(difference**2))

    return max((((weekday + shift) % 7 >= 5).astype(np.int64) for shift in range(7)), key=contrast)
