"""Modelled traces: a car charger, and the example's wind."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np

from pysizing._checks import Floats
from pysizing.traces.climate import depth_of_winter, persistent_noise
from pysizing.traces.timeline import PLACEHOLDER_YEAR, YEAR_DAYS

if TYPE_CHECKING:
    import pandas as pd

BAYS = 10
STAY_MINUTES = (15, 45)
# The mean minutes that a bay waits for a car: few come at night, and most at 15:00.
WAIT_MINUTES_AT_PEAK, NIGHT_SHARE, PEAK_HOUR = 25.0, 0.05, 15.0

_STEPS_A_DAY = 144
_WEIBULL_SHAPE, _WEIBULL_SCALE_M_S = 2.25, 9.2  # near the mean and spread in the paper's table 1
_WEATHER = ((0.78, 30.0), (0.13, 3.0))  # the share of the variance, and the hours that it lasts
_SEASON_VARIANCE = 0.09
_TURBULENCE = 0.04


def charger_minutes(days: int, seed: int) -> Floats:
    """Return the share of a charger's bays that are busy in each minute, from midnight.

    Cars come to each bay at random, and drive on if it is taken.
    """
    rng, minutes = np.random.default_rng(seed), 1440 * days
    changes = np.zeros(minutes + STAY_MINUTES[1] + 1)
    for _ in range(BAYS):
        times = np.sort(rng.integers(minutes, size=rng.poisson(minutes / WAIT_MINUTES_AT_PEAK)))
        daytime = (1 + np.cos(math.tau * (times / 60 - PEAK_HOUR) / 24)) / 2
        times = times[rng.random(len(times)) < NIGHT_SHARE + (1 - NIGHT_SHARE) * daytime]
        stays, free = rng.integers(*STAY_MINUTES, len(times), endpoint=True), 0
        for arrival, stay in zip(times.tolist(), stays.tolist(), strict=True):
            if arrival >= free:
                free = arrival + stay
                changes[arrival] += 1
                changes[free] -= 1
    return changes.cumsum()[:minutes] / BAYS


def example_inputs() -> tuple[pd.Series, pd.Series]:
    """Return a modelled year of wind and of car charging, in steps of ten minutes.

    The wind has about the mean and the spread of the paper's site, whose record is not shipped.

    Returns
    -------
    wind : pandas.Series
        In m/s at the hub.
    charger : pandas.Series
        In kW.
    """
    import pandas as pd
    from scipy.special import log_ndtr

    rng, steps = np.random.default_rng(0), YEAR_DAYS * _STEPS_A_DAY
    weather = math.sqrt(2 * _SEASON_VARIANCE) * depth_of_winter(
        np.arange(steps) / _STEPS_A_DAY, southern=False
    )
    for share, hours in _WEATHER:
        memory = math.exp(-24 / _STEPS_A_DAY / hours)
        weather += math.sqrt(share) * persistent_noise(steps, memory, rng)
    normal = (weather - weather.mean()) / weather.std()
    speeds = _WEIBULL_SCALE_M_S * (-log_ndtr(-normal)) ** (1 / _WEIBULL_SHAPE)
    speeds *= np.exp(_TURBULENCE * persistent_noise(steps, 0.5, rng))

    index = pd.date_range(f"{PLACEHOLDER_YEAR}-01-01", periods=steps, freq="10min")
    busy = charger_minutes(YEAR_DAYS, seed=0).reshape(steps, -1).mean(axis=1)
    wind = pd.Series(speeds, index, name="wind_speed_m_s")
    charger = pd.Series(500 * busy, index, name="charger_kw")
    for each in wind, charger:
        each.attrs = {
            "notes": ["The example's wind and car charger are modelled, not measured."],
            "source": "modelled",
            "typical_year": True,
            "clock": "standard",
        }
    return wind, charger
