"""Modified fractional Gaussian noise: a bootstrap of each time of day, correlated again."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from pysizing._checks import Floats, whole
from pysizing._text import figure
from pysizing.errors import InputError
from pysizing.generators.base import Generator
from pysizing.generators.history import History, Ints
from pysizing.generators.mfgn_trend import weekly_curve, yearly_curve

CURVES = {"yearly": yearly_curve, "weekly": weekly_curve}
PEAK_SEASON_MONTHS = 5  # the paper's summer is June to October
SHORTEST_SEASON_DAYS = 13  # whole ones, which any fortnight holds
MOST_STEPS_PER_DAY = 2880  # the correlation matrix has this many rows and columns
RIDGE = 1e-9  # with fewer days than steps in a day, the correlation matrix is singular


class Mfgn(Generator):
    """Modified fractional Gaussian noise, with seasonal detrending.

    Each time of day is resampled from the history, and the correlation within a day and across
    midnight is put back. Little of a spell outlasts a day, beyond what the curves hold. Solar
    keeps the history's energy in each month.

    Parameters
    ----------
    kind : {"load", "solar", "wind", "net_load"}
    detrend : bool, "yearly" or "weekly"
        Which curves to take out before resampling and put back after: both, neither, or one.
    season : "peak" or sequence of int, optional
        Months, from 1 for January, to model apart from the rest of the year: the paper's
        concatenation. "peak" is the five in a row with the highest mean, in either hemisphere.

    Attributes
    ----------
    season_ : list of int
        The months that are modelled apart.

    References
    ----------
    Liu, Reed and Anderson, "Stochastic Synthetic Data Generation for Electric Net Load and Its
    Application", sections 3 and 4.5. Its equation 3 should read Corr = Q'Q, and its equation 7
    is a line and one weekly harmonic.
    """

    _BLURS_MONTHS = True
    part_: Ints

    def __init__(
        self,
        kind: str = "load",
        *,
        detrend: bool | str = True,
        season: str | Sequence[int] | None = None,
    ) -> None:
        super().__init__(kind)
        self.detrend = detrend
        self.season = season

    def _check_settings(self) -> None:
        if not isinstance(self.detrend, bool) and self.detrend not in tuple(CURVES):
            raise InputError(
                f"detrend must be True, False, 'yearly' or 'weekly', not {self.detrend!r}."
            )
        if isinstance(self.season, list | tuple | range):
            for month in self.season:
                whole("A month of season", month, at_least=1, at_most=12)
        elif not isinstance(self.season, str | None) or self.season not in (None, "peak"):
            raise InputError(f"season must be 'peak' or a list of months, not {self.season!r}.")

    def _fit(self, history: History, progress: bool | None) -> None:
        if history.steps_per_day > MOST_STEPS_PER_DAY:
            raise InputError(
                f"Mfgn needs a step of 30 seconds or more, not {figure(history.step_hours * 3600)}."
                " Resample the trace."
            )
        table = history.by_day()
        days = np.flatnonzero(~np.isnan(table).any(axis=1))
        self._split(history, days)
        # A part day at either end borrows the level of its whole neighbour.
        nearest = np.clip(np.arange(len(table)), days[0], days[-1])
        self.level_, self.scale_, self.pool_ = np.zeros((3, *table.shape))
        factors = []
        for part in range(self.part_.max() + 1):
            rows = days[self.part_[days] == part]
            self.pool_[rows], self.level_[rows], self.scale_[rows] = self._whiten(table[rows], rows)
            factors.append(_factors(self.pool_, rows))
        self.level_, self.scale_ = self.level_[nearest], self.scale_[nearest]
        self.part_, self.whole_days_, self.factors_ = self.part_[nearest], days, np.array(factors)

    def _split(self, history: History, days: Ints) -> None:
        """Give each date its part: 1 in the season, and 0 in the rest of the year."""
        months = _peak_months(history) if self.season == "peak" else self.season or ()
        self.season_ = [int(month) for month in months]
        inside = np.isin(history.dates.astype("datetime64[M]").astype(int) % 12 + 1, self.season_)
        if self.season_ and np.bincount(inside[days], minlength=2).min() < SHORTEST_SEASON_DAYS:
            self._note("The trace has too few days in or out of the season to model it apart.")
            self.season_, inside[:] = [], False
        self.part_ = inside.astype(np.int64)

    def _whiten(self, table: Floats, days: Ints) -> tuple[Floats, Floats, Floats]:
        """Return the table's noise, and the level and scale that turn noise into a trace."""
        noise, mean, deviation = _normalised(table)
        trend = np.zeros_like(table)
        for name, curve in CURVES.items():
            if self.detrend in (True, name):
                trend += curve(noise - trend, days.astype(float))
        noise, offset, spread = _normalised(noise - trend)
        return noise * (deviation > 0), mean + deviation * (trend + offset), deviation * spread

    def _draw(self, rngs: Sequence[np.random.Generator]) -> Floats:
        (rng,) = rngs
        dates, per_day = self.pool_.shape
        picks = rng.random((dates + 1, per_day))  # M: one for all seasons, so that they join up
        noise = np.empty((dates, per_day))
        for part, (q, q_shifted) in enumerate(self.factors_):
            days = self.whole_days_[self.part_[self.whole_days_] == part]
            x = self.pool_[days[(picks * len(days)).astype(int)], np.arange(per_day)]  # equation 2
            noise[self.part_ == part] = correlate(x, q, q_shifted)[self.part_ == part]
        return self.history_.from_days(self.level_ + self.scale_ * noise)[np.newaxis]


def correlate(x: Floats, q: Floats, q_shifted: Floats) -> Floats:
    """Turn N + 1 days of independent noise into N correlated ones: equation 4 and figure 2.

    Each half day is the second half of a row of Z or Z', so it follows from the half before it.
    """
    half = x.shape[1] // 2
    mornings = _shifted(x) @ q_shifted[:, x.shape[1] - half :]
    return np.hstack([mornings, x[1:] @ q[:, half:]])


def _shifted(table: Floats) -> Floats:
    """Return the rows from each noon to the next."""
    half = table.shape[1] // 2
    return np.hstack([table[:-1, half:], table[1:, :half]])


def _normalised(table: Floats) -> tuple[Floats, Floats, Floats]:
    """Return each column in standard units, with its mean and deviation: equation 1."""
    mean, deviation = table.mean(axis=0), table.std(axis=0) * (np.ptp(table, axis=0) > 0)
    return (table - mean) / np.where(deviation > 0, deviation, np.inf), mean, deviation


def _factors(pool: Floats, days: Ints) -> list[Floats]:
    """Return Q and Q' for some of the days."""
    follows: NDArray[np.bool_] = np.diff(days) == 1
    return [_cholesky(pool[days]), _cholesky(_shifted(pool[days])[follows])]


def _cholesky(table: Floats) -> Floats:
    """Return the upper triangular Q with Corr = Q'Q: equation 3."""
    columns, _, _ = _normalised(table)
    correlation = columns.T @ columns / len(table)
    np.fill_diagonal(correlation, 1 + RIDGE)  # a constant column, such as solar at night, has 0
    return np.asarray(np.linalg.cholesky(correlation).T, float)


def _peak_months(history: History) -> list[int]:
    totals = np.bincount(history.month, history.values - history.values.mean(), minlength=12)
    runs = [(first + np.arange(PEAK_SEASON_MONTHS)) % 12 for first in range(12)]
    return (max(runs, key=lambda months: totals[months].sum()) + 1).tolist()
