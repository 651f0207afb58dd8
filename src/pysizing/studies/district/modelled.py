"""A modelled Dutch district: households, PV under passing clouds, and micro-CHP.

The profiles of Kools and Phillipson are not public. These follow their description, and have their
yearly totals.
"""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np

from pysizing import _checks as check
from pysizing._checks import Floats
from pysizing.studies.district.days import season_of
from pysizing.studies.district.loss import MINUTES_A_DAY
from pysizing.studies.district.parameters import Generator
from pysizing.traces.climate import depth_of_winter, persistent_noise
from pysizing.traces.households import Household, household_load
from pysizing.traces.timeline import PLACEHOLDER_YEAR, YEAR_DAYS, Timeline

if TYPE_CHECKING:
    import pandas as pd

_HOMES_BY_OCCUPANTS = {1: 7, 2: 7, 3: 2, 4: 3, 5: 1}  # table 2, in twentieths
_HOME_KWH_A_YEAR = 3656.5
_PV_KWH_A_YEAR = 910.0
_LATITUDE, _TILT = math.radians(52), math.radians(45)
# The hours at which the boiler starts and stops, in winter, spring, summer and autumn.
_CHP_RUNS = (((6, 23),), ((6, 11), (17, 22)), ((7, 8), (19, 21)), ((6, 11), (16, 22)))
_CHP_KW, _CHP_WARM_UP_HOURS = 1.0, 0.25


def example_inputs(*, seed: int = 0) -> tuple[list[pd.Series], list[Generator]]:
    """Return a modelled year of a Dutch district, as the first two arguments of `run`.

    Returns
    -------
    load : list of pandas.Series
        The kW of 20 households at each minute. They have the sizes in table 2 of Kools and
        Phillipson, and use 3,656.5 kWh a year on average.
    generators : list of Generator
        "pv", 1 kWp that yields 910 kWh a year under passing clouds, and `micro_chp()`.
    """
    seed = check.whole("seed", seed)
    sizes = [size for size, count in _HOMES_BY_OCCUPANTS.items() for _ in range(count)]
    loads = [
        household_load(
            Household(occupants=size, away_by_day=number % 3 == 0, late_hours=number % 5 / 2 - 1),
            step_hours=1 / 60,
            seed=(seed, number),
        )
        for number, size in enumerate(sizes, start=1)
    ]
    scale = _HOME_KWH_A_YEAR / np.mean([load.sum() / 60 for load in loads])
    note = "The example's households and PV are modelled, not measured."
    pv = Generator("pv", _series(_pv_under_clouds(np.random.default_rng(seed)), note))
    return [_series(scale * load, note) for load in loads], [pv, micro_chp()]


def micro_chp(*, southern: bool = False) -> Generator:
    """Return "chp", a modelled 1 kW micro-CHP that follows a home's need for heat.

    As in Kools and Phillipson, it is on or off, runs alike on every day of a season, and gives no
    power for 15 minutes after it starts. The hours are ours: 17 a day in winter, 10 in spring, 3
    in summer and 11 in autumn.

    Parameters
    ----------
    southern : bool
        Whether winter is in July.
    """
    days = np.zeros((len(_CHP_RUNS), 24))
    for day, runs in zip(days, _CHP_RUNS, strict=True):
        for start, stop in runs:
            day[start:stop] = _CHP_KW
            day[start] *= 1 - _CHP_WARM_UP_HOURS
    seasons = season_of(Timeline.from_january(YEAR_DAYS, 24).dates(YEAR_DAYS))
    year = days[(seasons + 2 * bool(southern)) % len(days)].ravel()
    winter = "July" if southern else "January. South of the equator, set southern (--southern)"
    note = f"The micro-CHP is modelled, with winter in {winter}."
    return Generator("chp", _series(year, note), steady=True)


def _pv_under_clouds(rng: np.random.Generator) -> Floats:
    """Model a year of minutes: the beam passes through gaps in the cloud; the rest is diffuse."""
    days = (np.arange(YEAR_DAYS * MINUTES_A_DAY) + 0.5) / MINUTES_A_DAY
    declination = math.radians(23.45) * np.sin(math.tau * (days + 285) / YEAR_DAYS)
    hour_angle = math.tau * (days - 12.67 / 24)  # the Dutch clock runs 40 minutes ahead of the sun
    level, facing = np.sin(declination), np.cos(declination) * np.cos(hour_angle)
    # The cosines of the sun's angle to the vertical, and to the normal of a panel that faces south.
    height, incidence = (
        np.maximum(math.sin(angle) * level + math.cos(angle) * facing, 0)
        for angle in (_LATITUDE, _LATITUDE - _TILT)
    )
    beam = 1.353 * 0.7 ** np.maximum(height, 1e-3) ** -0.678  # kW/m2, by Meinel's air-mass law

    hourly = persistent_noise(24 * YEAR_DAYS + 1, 0.95, rng)
    cover = np.interp(24 * days, np.arange(len(hourly)), hourly) + 0.3 * depth_of_winter(
        days, False
    )
    passing = 0.7 * persistent_noise(len(days), 0.9, rng)
    sunny = np.clip(0.5 - 3 * (cover + passing + 0.4), 0, 1)
    diffuse = height * np.clip(0.24 - 0.07 * np.abs(cover - 0.3), 0.05, None)
    output = sunny * beam * incidence + diffuse
    return output * (_PV_KWH_A_YEAR / (output.sum() / 60))


def _series(year: Floats, note: str) -> pd.Series:
    import pandas as pd

    step = pd.Timedelta(days=YEAR_DAYS) / len(year)
    index = pd.date_range(f"{PLACEHOLDER_YEAR}-01-01", periods=len(year), freq=step)
    series = pd.Series(year, index, copy=False)
    series.attrs = {"notes": [note], "typical_year": True, "clock": "standard"}
    return series
