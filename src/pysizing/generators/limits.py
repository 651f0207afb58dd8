"""Physical limits on synthetic values, and the gain that undoes the bias of clipping to them."""

from __future__ import annotations

import numpy as np

from pysizing._checks import Floats
from pysizing.generators.history import History
from pysizing.traces.plausibility import peak_hour
from pysizing.traces.timeline import Timeline

CEILING_DAYS = 45  # either side: enough to hold a clear day at every time of day
NIGHT_DAYS = 7  # either side: sunrise moves by less than half an hour
LARGEST_GAIN = 10.0
GAIN_ROUNDS = 30
DARK_SHARE = 0.25  # of the steps, at least, are under a hundredth of a solar trace's peak


def looks_like_solar(values: Floats, timeline: Timeline) -> bool:
    """Say whether a trace has its energy in one part of the day, and next to none at night."""
    dark = np.mean(np.abs(values) <= 0.01 * values.max())
    return bool(dark >= DARK_SHARE) and peak_hour(values, timeline) is not None


def solar_ceiling(history: History) -> Floats:
    """Return the most that each step may give: zero at night, else the record for its season.

    The record is the highest output at that time of day within `CEILING_DAYS`. It is night
    when there was no output at that time of day within `NIGHT_DAYS`, or in the whole month.
    """
    from scipy.ndimage import maximum_filter1d

    table = np.nan_to_num(history.by_day())

    def highest_within(days: int) -> Floats:
        return history.from_days(maximum_filter1d(table, 2 * days + 1, axis=0, mode="constant"))

    lit = highest_within(NIGHT_DAYS) > 0
    for month in history.months:
        slots = history.slot[month]
        lit[month] &= (np.bincount(slots, weights=history.values[month]) > 0)[slots]
    return np.where(lit, highest_within(CEILING_DAYS), 0.0)


def unbiased_gain(raw: Floats, ceiling: Floats, mean: float) -> float:
    """Return the g for which clip(g raw, 0, ceiling) has the given mean.

    Clipping a model's noise at zero adds energy, and a sizing from it would be too small.
    """
    wanted, gain = max(mean, 0.0), 1.0
    for _ in range(GAIN_ROUNDS):
        got = float(np.clip(gain * raw, 0.0, ceiling).mean())
        if got == 0 or abs(got - wanted) <= 1e-6 * wanted:
            break
        gain = min(gain * wanted / got, LARGEST_GAIN)
    return gain
