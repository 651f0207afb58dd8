"""Modelled outdoor temperature, which drives the heating and cooling of modelled households."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike

from pysizing._checks import Floats
from pysizing.traces.timeline import YEAR_DAYS

Seed = int | Sequence[int]

_COLDEST_DAY = 20  # of the northern year


@dataclass(frozen=True, kw_only=True)
class Climate:
    """Outdoor temperature: its yearly mean, and half the range of its seasons and of its days."""

    mean_c: float = 13.0
    seasonal_swing_c: float = 9.0
    daily_swing_c: float = 5.0


def outdoor_temperature(
    climate: Climate,
    *,
    days: int = YEAR_DAYS,
    first_day: int = 0,
    southern: bool = False,
    seed: Seed = 0,
) -> Floats:
    """Model hourly temperature in °C: seasons, days, and hot or cold spells of a few days."""
    rng = np.random.default_rng(seed).spawn(1)[0]
    hours = np.arange(24 * days) + 0.5
    winter = depth_of_winter(first_day + hours / 24, southern)
    spells = np.interp(hours / 24, np.arange(days + 1), persistent_noise(days + 1, 0.7, rng))
    return (
        climate.mean_c
        - climate.seasonal_swing_c * winter
        + climate.daily_swing_c * np.cos(math.tau * (hours - 15) / 24)
        + (3.0 + 0.8 * winter) * spells
    )


def depth_of_winter(day: ArrayLike, southern: bool) -> Floats:
    """Return 1 on the coldest day of the year, and -1 on the warmest."""
    northern = np.cos(math.tau * (np.asarray(day) - _COLDEST_DAY) / YEAR_DAYS)
    return -northern if southern else northern


def persistent_noise(n: int, correlation: float, rng: Generator) -> Floats:
    """Draw `n` standard normal values, each correlated with the one before."""
    memory = correlation ** np.arange(math.ceil(-4 / math.log(correlation)))
    shocks = rng.standard_normal(n + len(memory) - 1)
    return np.convolve(shocks, memory / np.linalg.norm(memory), mode="valid")
