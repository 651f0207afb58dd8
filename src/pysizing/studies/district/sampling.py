"""Samples of a day in each season: bottom-up (section 3.2) and top-down (section 3.1.1)."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator as Random
from numpy.typing import NDArray

from pysizing._checks import Floats
from pysizing.studies.district.days import Days
from pysizing.studies.district.decomposition import draw_order
from pysizing.studies.district.loss import MINUTES_A_DAY, Profiles, at_step
from pysizing.traces.timeline import YEAR_DAYS, Dates

PROFILES = ("bottom-up", "normal", "gamma")
SPREAD = 0.5  # the standard deviation of a minute in top-down profiles, over the hour's mean


@dataclass(frozen=True, kw_only=True)
class Sources:
    """The days from which samples are drawn."""

    loads: Sequence[Days]
    homes: int | None  # how many days of `loads` add up to the demand; None if it is the district's
    outputs: Sequence[Days]
    steady: Sequence[bool]


def draw_profiles(
    sources: Sources, seasons: Sequence[int], kind: str, samples: int, minutes: int, rng: Random
) -> Profiles:
    """Draw samples of one kind of profile, at a step of `minutes`."""
    drawn = [
        _bottom_up(sources, season, samples, minutes, rng)
        if kind == "bottom-up"
        else _top_down(sources, season, samples, minutes, kind, rng)
        for season in seasons
    ]
    demand, *supply = (np.stack(days, axis=1) for days in zip(*drawn, strict=True))
    return Profiles(demand, tuple(supply))


def _bottom_up(
    sources: Sources, season: int, samples: int, minutes: int, rng: Random
) -> list[Floats]:
    """Return a season's demand and each type's output: real days, as (samples, steps)."""
    loads = [days.of(season) for days in sources.loads]
    outputs = [days.of(season) for days in sources.outputs]
    if sources.homes is None:
        return _same_days([*loads, *outputs], samples, minutes, rng)
    demand = _sum_of_homes(loads, sources.homes, samples, minutes, rng)
    return [demand, *_same_days(outputs, samples, minutes, rng)]


def _sum_of_homes(loads: list[Days], homes: int, samples: int, minutes: int, rng: Random) -> Floats:
    """Give each home in each sample a random day of a random one of the loads, and add them up."""
    from scipy.sparse import csr_array

    demand = np.zeros((samples, MINUTES_A_DAY // minutes))
    homes_like = rng.multinomial(homes, np.full(len(loads), 1 / len(loads)), samples)
    for days, count in zip(loads, homes_like.T, strict=True):
        times_drawn = rng.multinomial(count, np.full(len(days.kw), 1 / len(days.kw)))
        demand += csr_array(times_drawn) @ at_step(days.kw, minutes)
    return demand


def _same_days(traces: list[Days], samples: int, minutes: int, rng: Random) -> list[Floats]:
    """Draw a date for each sample, so that traces of one place and year share their weather."""
    dates = traces[0].dates
    for days in traces[1:]:
        common = np.intersect1d(dates, days.dates)
        if 2 * len(common) >= min(len(dates), len(days.dates)):
            dates = common
    order = draw_order(len(dates), samples, rng)
    return [at_step(days.kw, minutes)[_nearest(days.dates, dates)[order]] for days in traces]


def _nearest(dates: Dates, wanted: Dates) -> NDArray[np.intp]:
    """Return where each wanted date is in `dates`, or else the nearest day of the nearest year."""
    apart = (dates - wanted[:, None]).astype(np.float64)
    years = np.rint(apart / (YEAR_DAYS + 0.25))
    days = np.rint(apart - years * (YEAR_DAYS + 0.25))
    return np.argmin(np.abs(days) + np.abs(years) / 1000, axis=1)


def _top_down(
    sources: Sources, season: int, samples: int, minutes: int, noise: str, rng: Random
) -> list[Floats]:
    """Return a season's demand and each type's output: the mean day by hours, with noise."""

    def base(days: Days) -> Floats:
        return at_step(days.of(season).kw.mean(axis=0), 60)

    demand = np.mean([base(days) for days in sources.loads], axis=0) * (sources.homes or 1)
    bases = [demand, *map(base, sources.outputs)]
    return [
        at_step(hourly[None] if steady else _with_noise(hourly, noise, samples, rng), minutes)
        for hourly, steady in zip(bases, [False, *sources.steady], strict=True)
    ]


def _with_noise(hourly: Floats, noise: str, samples: int, rng: Random) -> Floats:
    """Spread each hour's energy over its minutes at random. Each hour keeps its mean exactly."""
    shape = (samples, 24, 60)
    if noise == "normal":
        factors = np.maximum(rng.normal(1, SPREAD, shape), 0)
    else:
        factors = rng.gamma(SPREAD**-2, SPREAD**2, shape)
    factors *= hourly[:, None] / factors.mean(axis=2, keepdims=True)
    return factors.reshape(samples, MINUTES_A_DAY)
