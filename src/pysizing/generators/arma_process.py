"""Estimating one stationary ARMA process, and choosing its order by BIC."""

from __future__ import annotations

import math
import warnings
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.linalg import solve_toeplitz
from scipy.signal import lfilter

from pysizing._checks import Floats

LARGEST_ROOT = 0.9999  # nearer to the unit circle than this counts as on it
MLE_ITERATIONS = 200


@dataclass(frozen=True, eq=False)
class Process:
    """Y(t) = sum of ar[i] Y(t-1-i) + e(t) + sum of ma[i] e(t-1-i), where e has `variance`."""

    ar: Floats
    ma: Floats
    variance: float
    bic: float
    converged: bool = True


def colour(noise: Floats, ar: Floats, ma: Floats) -> Floats:
    """Turn e into Y, along the last axis and from rest."""
    return lfilter(np.append(1.0, ma), np.append(1.0, -ar), noise)


def best_process(series: Floats, *, max_ar_order: int, ma_order: int, method: str) -> Process:
    """Return the stationary fit of least BIC to a series of mean zero; white noise if none is."""
    scale = float(series.std())
    fits = ESTIMATORS[method](series / scale, max_ar_order, ma_order) if scale else ()
    white_noise = Process(np.empty(0), np.empty(0), 1.0, math.inf)
    best = min(fits, key=lambda fit: fit.bic, default=white_noise)
    return Process(best.ar, best.ma, best.variance * scale**2, best.bic, best.converged)


def hannan_rissanen(series: Floats, max_ar_order: int, ma_order: int) -> Iterator[Process]:
    """Yield the stationary and invertible fits of each AR order, by three regressions.

    The steps are those of Brockwell and Davis, "Introduction to Time Series and Forecasting",
    section 5.1.4. statsmodels has them too, but repeats the first for every order and runs the
    third as a Python loop, which is too slow for a fit inside every sizing.
    """
    longest = max(max_ar_order, ma_order)
    long_order = min(max(int(math.log(len(series)) ** 2), 2 * longest), len(series) // 3)
    shocks = _whiten(series, _yule_walker(series, long_order), np.empty(0))
    skip = long_order + ma_order
    past, past_shocks = _lags(series, max_ar_order), _lags(shocks, ma_order)
    for p in range(max_ar_order + 1):
        fitted = _regress(series[skip:], np.hstack([past[skip:, :p], past_shocks[skip:]]))
        ar, ma = fitted[:p], fitted[p:]
        if _is_stable(ar, ma):
            yield _scored(series, ar, ma, skip=longest)
            if _is_stable(*(refined := _gauss_newton_step(series, ar, ma))):
                yield _scored(series, *refined, skip=longest)


def maximum_likelihood(series: Floats, max_ar_order: int, ma_order: int) -> Iterator[Process]:
    """Yield the stationary fits of each AR order, by statsmodels' exact Gaussian likelihood."""
    from statsmodels.tsa.arima.model import ARIMA

    for p in range(max_ar_order + 1):
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # only the chosen order's convergence matters
            try:
                model = ARIMA(series, order=(p, 0, ma_order), trend="n")
                fit = model.fit(method_kwargs={"maxiter": MLE_ITERATIONS}, cov_type="none")
            except np.linalg.LinAlgError:
                continue
        if math.isfinite(fit.bic) and _is_stable(fit.arparams, np.empty(0)):
            converged = bool(fit.mle_retvals["converged"])
            yield Process(fit.arparams, fit.maparams, float(fit.params[-1]), fit.bic, converged)


ESTIMATORS = {"hannan_rissanen": hannan_rissanen, "mle": maximum_likelihood}


def _whiten(series: Floats, ar: Floats, ma: Floats) -> Floats:
    """Turn Y into e: the inverse of `colour`."""
    return colour(series, -ma, -ar)


def _lags(series: Floats, count: int) -> Floats:
    """Return a column for each lag from 1 to `count`, with zeros before the start."""
    return sliding_window_view(np.append(np.zeros(count), series), count + 1)[:, -2::-1]


def _regress(target: Floats, columns: Floats) -> Floats:
    return np.asarray(np.linalg.lstsq(columns.T @ columns, columns.T @ target)[0], float)


def _yule_walker(series: Floats, order: int) -> Floats:
    products = np.correlate(np.append(series, np.zeros(order)), series)
    return solve_toeplitz(products[:-1], products[1:])


def _gauss_newton_step(series: Floats, ar: Floats, ma: Floats) -> tuple[Floats, Floats]:
    """Move the coefficients towards the least sum of squared shocks."""
    shocks, none = _whiten(series, ar, ma), np.empty(0)
    slopes = [_lags(colour(shocks, ar, none), len(ar)), _lags(_whiten(shocks, none, ma), len(ma))]
    skip = max(len(ar), len(ma))
    change = _regress(shocks[skip:], np.hstack(slopes)[skip:])
    return ar + change[: len(ar)], ma + change[len(ar) :]


def _is_stable(ar: Floats, ma: Floats) -> bool:
    """Say whether the process is stationary and invertible."""
    return _has_small_roots((-ar).tolist()) and _has_small_roots(ma.tolist())


def _has_small_roots(c: list[float]) -> bool:
    """Say whether every root of z^p + c[0] z^(p-1) + ... is within `LARGEST_ROOT` of zero.

    This is the Schur-Cohn test. Finding the roots themselves would take half the time of a fit.
    """
    c = [value / LARGEST_ROOT**power for power, value in enumerate(c, 1)]
    while c:
        last = c.pop()
        if not abs(last) < 1:
            return False
        c = [(a - last * b) / (1 - last * last) for a, b in zip(c, reversed(c), strict=True)]
    return True


def _scored(series: Floats, ar: Floats, ma: Floats, *, skip: int) -> Process:
    """Score a fit on the steps after `skip`, which are the same for every order."""
    shocks = _whiten(series, ar, ma)[skip:]
    count, variance = len(shocks), max(float(np.mean(shocks**2)), np.finfo(float).tiny)
    bic = count * math.log(variance) + (len(ar) + len(ma) + 1) * math.log(count)
    return Process(ar, ma, variance, bic)
