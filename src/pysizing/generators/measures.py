"""The statistics of one trace by which samples are compared with their history."""

from __future__ import annotations

import warnings

import numpy as np

from pysizing._checks import Floats
from pysizing.generators.history import History
from pysizing.generators.spectrum import spectrum

MOMENTS = ("mean", "standard deviation", "skewness", "excess kurtosis")
TESTS = ("welch", "levene", "kolmogorov_smirnov")
# Each band of the spectrum, by its longest period in hours. No edge is on a cycle of the calendar.
BANDS = {
    "under 5 h": 5,
    "5 to 18 h": 18,
    "18 to 36 h": 36,
    "1.5 to 10 d": 240,
    "10 to 40 d": 960,
    "over 40 d": np.inf,
}
MOST_COMPARED_DAYS = 400


def moments(values: Floats) -> Floats:
    """Return the `MOMENTS`. A constant has no spread, skewness or kurtosis."""
    mean, deviation = values.mean(), values.std()
    if np.ptp(values) == 0:
        return np.array([mean, 0.0, 0.0, 0.0])
    units = (values - mean) / deviation
    squares = units * units
    return np.array([mean, deviation, np.mean(squares * units), np.mean(squares * squares) - 3])


def autocorrelation(values: Floats, lags: int) -> Floats:
    """Return the sample autocorrelation at lags 0 to `lags`. That of a constant is zero."""
    from statsmodels.tsa.stattools import acf

    return acf(values, nlags=lags, fft=True) if np.ptp(values) else np.zeros(lags + 1)


def band_variances(values: Floats, step_hours: float) -> Floats:
    """Return the variance in each of the `BANDS`. Together they make the trace's variance."""
    periods, power = spectrum(values, step_hours)
    # Every frequency has a mirror image, but for that of two steps.
    variances = np.where(np.isclose(periods, 2 * step_hours), 1, 2) * power / len(values)
    bands = np.searchsorted(list(BANDS.values()), periods)
    return np.bincount(bands, variances, minlength=len(BANDS)).astype(float)


def p_values(sample: Floats, history: Floats) -> Floats:
    """Return the p-value of each of the `TESTS` that the two are alike."""
    from scipy import stats

    with warnings.catch_warnings():
        warnings.simplefilter("ignore", RuntimeWarning)
        results = (
            stats.ttest_ind(sample, history, equal_var=False),
            stats.levene(sample, history),
            stats.ks_2samp(sample, history, method="asymp"),
        )
    # A test is 0 / 0 only for two constants that agree in what it tests.
    return np.nan_to_num([result.pvalue for result in results], nan=1.0)


def whole_days(history: History, values: Floats) -> Floats:
    """Return `values` as a row for each day from midnight to midnight."""
    table = history.by_day(values)
    return table[~np.isnan(table[:, 0] + table[:, -1])]


def nearest_day_distance(days: Floats, known: Floats, *, rank: int = 0) -> float:
    """Return the mean RMS distance from a day to the nearest known one, or the `rank`-th next."""
    centre = known.mean(axis=0)
    days, known = days[:: -(-len(days) // MOST_COMPARED_DAYS)] - centre, known - centre
    squares = (days**2).sum(axis=1)[:, np.newaxis] - 2 * days @ known.T + (known**2).sum(axis=1)
    nearest = known[np.argpartition(squares, rank, axis=1)[:, rank]]
    return float(np.sqrt(np.mean((days - nearest) ** 2, axis=1)).mean())
