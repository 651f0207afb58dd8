"""Modelled households: the load of the example, of the library for bills, and of a district.

Every use of power is a pulse with a start, a length and a power, and the load is the exact mean
of the pulses over each step. So one seed gives the same days at a minute as at an hour.

The model is our own. Its figures are round ones, chosen so that a drawn population resembles
measured homes in peak, daily shape, season and persistence (docs/households.md).
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike

from pysizing import _checks
from pysizing._checks import Floats
from pysizing.errors import InputError
from pysizing.traces.climate import (
    Climate,
    Seed,
    depth_of_winter,
    outdoor_temperature,
    persistent_noise,
)
from pysizing.traces.timeline import YEAR_DAYS, Timeline

__all__ = [
    "Climate",
    "Household",
    "draw_households",
    "household_library",
    "household_load",
    "outdoor_temperature",
]

MAX_DAYS = 30 * 366


@dataclass(frozen=True, kw_only=True)
class Household:
    """What one modelled home has, and how it lives. The default uses about 3,600 kWh a year.

    Attributes
    ----------
    occupants : int
    standby_kw : float
        What is always on, apart from the fridge.
    cooling_kw_per_c, heating_kw_per_c : float
        Electric power for each degree by which it is too hot or too cold outside.
    night_water_heating : bool
        Whether a tank is heated on a night tariff.
    pump_kw : float
        A pool or well pump that a timer runs by day.
    car_kwh_per_day : float
        The mean energy with which a car is charged at home.
    away_by_day : bool
        Whether the home is empty in working hours on weekdays.
    late_hours : float
        How much later than usual the household rises, eats and sleeps.
    climate : Climate
    """

    occupants: int = 3
    standby_kw: float = 0.1
    cooling_kw_per_c: float = 0.0
    heating_kw_per_c: float = 0.0
    night_water_heating: bool = False
    pump_kw: float = 0.0
    car_kwh_per_day: float = 0.0
    away_by_day: bool = False
    late_hours: float = 0.0
    climate: Climate = field(default_factory=Climate)

    def __str__(self) -> str:
        traits = {
            f"{self.occupants} {'person' if self.occupants == 1 else 'people'}": True,
            "cooling": self.cooling_kw_per_c,
            "electric heating": self.heating_kw_per_c,
            "night water heating": self.night_water_heating,
            "a pump": self.pump_kw,
            "car charging": self.car_kwh_per_day,
            "away by day": self.away_by_day,
        }
        return ", ".join(name for name, present in traits.items() if present)


# Each row: kW, minutes on in a median use, bursts in a use (a thermostat clicks on and off),
# uses a day by three people, and the usual hour of a use with its spread.
_APPLIANCES = np.array(
    [
        (1.8, 3, 1, 2.0, 7.2, 0.7),  # kettle and microwave, at breakfast
        (1.8, 3, 1, 5.0, 15.5, 3.5),  # and later
        (1.2, 12, 3, 1.0, 7.2, 0.6),  # toaster, hair dryer
        (2.0, 20, 6, 0.6, 12.0, 0.8),  # cooker, at lunch
        (2.0, 26, 8, 0.8, 18.0, 0.9),  # and at dinner
        (1.9, 22, 2, 0.6, 11.5, 3.2),  # washing machine
        (2.6, 50, 4, 0.3, 14.0, 3.5),  # dryer
        (1.8, 30, 2, 0.25, 12.0, 2.5),  # dishwasher, by day
        (1.8, 30, 2, 0.35, 20.5, 1.5),  # and at night
        (0.13, 100, 1, 5.5, 11.0, 3.0),  # screens and small tools, by day
        (0.13, 100, 1, 3.0, 19.5, 2.0),  # and in the evening
    ]
)
_WORKING_HOURS = (8.5, 16.5)
_COOL_ABOVE_C, _HEAT_BELOW_C = 21.0, 14.0  # outdoors; people and appliances add their own heat
_THERMOSTAT_CYCLE_HOURS = 0.5
_CHARGER_KW, _TANK_KW = 7.0, 3.0


class _Pulses(NamedTuple):
    start_hours: Floats  # from the first midnight
    hours: Floats
    kw: Floats | float


class _Days(NamedTuple):
    """What each day is like, as arrays with one value a day."""

    midnight: Floats  # in hours from the first
    winter: Floats  # 1 in the depth of winter and -1 at the height of summer
    activity: Floats  # about 1; higher when the home is busy, and 0 when everyone is on holiday
    at_work: Floats  # 1 if the home is empty in working hours, else 0


def household_load(
    home: Household,
    *,
    days: int = YEAR_DAYS,
    first_day: int = 0,
    step_hours: float = 1.0,
    southern: bool = False,
    temperature_c: ArrayLike | None = None,
    seed: Seed = 0,
) -> Floats:
    """Model a home's load.

    Parameters
    ----------
    home : Household
    days : int
        The number of days, each from midnight in local standard time.
    first_day : int
        The day of the year on which to start. Day 0 is 1 January, a Monday.
    step_hours : float
        Any step of a minute or more that divides a day.
    southern : bool
        Whether winter is in July.
    temperature_c : array-like, optional
        Outdoor temperature for each hour of those days, so that homes can share their weather
        with each other or with a solar trace. By default it is drawn from the home's climate.
    seed : int or sequence of int

    Returns
    -------
    ndarray
        The mean power of each step, in kW.
    """
    days = _checks.whole("days", days, at_least=1, at_most=MAX_DAYS)
    step_hours = _checks.number("step_hours", step_hours, at_least=1 / 60)
    per_day = Timeline.from_january(1, step_hours).steps_per_day
    if per_day is None:
        raise InputError(f"step_hours must divide a day, as 1 and 0.25 do, not {step_hours:g}.")
    if temperature_c is None:
        temperature_c = outdoor_temperature(
            home.climate, days=days, first_day=first_day, southern=southern, seed=seed
        )
    outdoors = _checks.array("temperature_c", temperature_c, negative=True)
    if len(outdoors) != 24 * days:
        raise InputError(f"temperature_c must have {24 * days:,} hours, not {len(outdoors):,}.")

    rng = np.random.default_rng(seed)
    calendar = _draw_days(home, first_day + np.arange(days), southern, rng)
    pulses = [
        _appliances(home, calendar, rng),
        *_fridge_and_lights(home, calendar, rng),
        *_timers_and_car(home, calendar, rng),
        *_cooling_and_heating(home, calendar, outdoors, rng),
    ]
    return home.standby_kw + _mean_power(pulses, days * per_day, step_hours)


def draw_households(n: int, *, seed: Seed = 0) -> list[Household]:
    """Draw `n` homes that differ in size, climate, equipment and habits."""
    rng = np.random.default_rng(seed)
    return [_draw_household(rng) for _ in range(_checks.whole("n", n, at_least=1))]


def household_library(n: int = 100, *, southern: bool = False, seed: int = 0) -> dict[str, Floats]:
    """Return a year of hourly load in kW from 1 January for `n` drawn homes, by description."""
    return {
        f"modelled home {number} ({home})": household_load(
            home, southern=southern, seed=(seed, number)
        )
        for number, home in enumerate(draw_households(n, seed=seed), start=1)
    }


def _draw_household(rng: Generator) -> Household:
    def some(share: float, median: float, spread: float) -> float:
        """Draw a size for something that only a share of homes have."""
        return float(rng.random() < share) * median * rng.lognormal(0, spread)

    mean_c = rng.uniform(8, 20)
    warmth = (mean_c - 8) / 12
    return Household(
        occupants=int(rng.integers(1, 6)),
        standby_kw=some(1, 0.25, 0.55),
        cooling_kw_per_c=some(0.45 + 0.5 * warmth, 0.17, 0.5),
        heating_kw_per_c=some(0.65, 0.045, 0.8),
        night_water_heating=rng.random() < 0.12,
        pump_kw=some(0.2, 0.7, 0.4),
        car_kwh_per_day=some(0.15, 6, 0.4),
        away_by_day=rng.random() < 0.3,
        late_hours=rng.normal(0, 0.8),
        climate=Climate(
            mean_c=mean_c,
            seasonal_swing_c=rng.uniform(6, 13 - 3 * warmth),
            daily_swing_c=rng.uniform(3, 7),
        ),
    )


def _draw_days(home: Household, day: ArrayLike, southern: bool, rng: Generator) -> _Days:
    day = np.asarray(day)
    n, weekday = len(day), day % 7 < 5
    winter = depth_of_winter(day, southern)
    busy = 0.3 * persistent_noise(n, 0.5, rng) + 0.15 * persistent_noise(n, 0.95, rng)
    activity = np.exp(busy) * np.where(weekday, 0.9, 1.05) * (1 + 0.1 * winter)
    for first in rng.integers(-7, n, rng.poisson(2 * (n + 7) / YEAR_DAYS)):
        activity[max(first, 0) : max(first + rng.integers(2, 10), 0)] = 0
    at_work = home.away_by_day & weekday & (rng.random(n) < 0.9)
    return _Days(np.arange(0, 24 * n, 24, dtype=float), winter, activity, at_work.astype(float))


def _appliances(home: Household, days: _Days, rng: Generator) -> _Pulses:
    leave, come_home = _WORKING_HOURS
    uses = rng.poisson(np.outer(days.activity * (home.occupants / 3) ** 0.7, _APPLIANCES[:, 3]))
    day, row = np.divmod(np.repeat(np.arange(uses.size), uses.ravel()), len(_APPLIANCES))
    kw, minutes, bursts, _, usual_hour, spread = _APPLIANCES[row].T
    hour = usual_hour + spread * rng.standard_normal(len(day))
    put_off = (days.at_work[day] > 0) & (leave < hour) & (hour < come_home)
    hour[put_off] = rng.uniform(come_home, 23, put_off.sum())
    start = days.midnight[day] + hour + home.late_hours
    hours = minutes / 60 / bursts * rng.lognormal(0, 0.4, len(day))
    kw = kw * rng.uniform(0.75, 1.25, len(day))
    use = np.repeat(np.arange(len(day)), bursts.astype(int))
    burst = np.arange(len(use)) - np.searchsorted(use, use)
    return _Pulses(start[use] + 1.8 * burst * hours[use], hours[use], kw[use])


def _fridge_and_lights(home: Household, days: _Days, rng: Generator) -> Iterator[_Pulses]:
    n = len(days.midnight)
    cycles = (np.arange(24 * n) + rng.random()) + rng.normal(0, 0.05, 24 * n)
    yield _Pulses(cycles, np.repeat(0.38 - 0.06 * days.winter, 24), 0.11)

    lights_kw = (0.06 + 0.04 * home.occupants) * np.sqrt(days.activity)
    dawn, dusk = 6.5 + 1.5 * days.winter, 18 - 1.7 * days.winter + rng.normal(0, 0.3, n)
    rise, sleep = home.late_hours + rng.normal([[6.3], [22.7]], 0.5, (2, n))
    yield _Pulses(days.midnight + rise, np.maximum(dawn - rise, 0.3), lights_kw)
    yield _Pulses(days.midnight + dusk, np.maximum(sleep - dusk, 0.3), lights_kw)


def _timers_and_car(home: Household, days: _Days, rng: Generator) -> Iterator[_Pulses]:
    n = len(days.midnight)
    if home.night_water_heating:
        drawn_kwh = 1.6 * home.occupants * days.activity * (1 + 0.2 * days.winter)
        switched_on = rng.uniform(23, 26) + rng.normal(0, 0.2, n)
        yield _Pulses(days.midnight + switched_on, (1.5 + drawn_kwh) / _TANK_KW, _TANK_KW)
    if home.pump_kw:
        hours = 7 - 1.5 * days.winter
        yield _Pulses(days.midnight + rng.uniform(11, 14) - hours / 2, hours, home.pump_kw)
    if home.car_kwh_per_day:
        share_of_days = 0.55
        plugged_in = (rng.random(n) < share_of_days) & (days.activity > 0)
        kwh = plugged_in * home.car_kwh_per_day / share_of_days * rng.gamma(3, 1 / 3, n)
        arrives = rng.uniform(18, 23.5) + rng.normal(0, 1.2, n)
        yield _Pulses(days.midnight + arrives, kwh / _CHARGER_KW, _CHARGER_KW)


def _cooling_and_heating(
    home: Household, days: _Days, outdoors: Floats, rng: Generator
) -> Iterator[_Pulses]:
    """Run each unit at its rated power for the share of each cycle that the weather asks for."""
    if not (home.cooling_kw_per_c or home.heating_kw_per_c):
        return
    start = np.arange(0, len(outdoors), _THERMOSTAT_CYCLE_HOURS)
    day, hour = (start // 24).astype(int), (start - home.late_hours) % 24
    felt = np.interp(start - 1.5, np.arange(len(outdoors)), outdoors)  # the walls delay it
    leave, come_home = _WORKING_HOURS
    empty = (days.activity[day] == 0) | (
        days.at_work[day] * (leave < hour) * (hour < come_home) > 0
    )
    set_back = 4.0 * empty - 1.5 * np.log(np.maximum(days.activity[day], 0.5))
    asleep = (hour < 6) | (hour > 22.5)
    for kw_per_c, degrees, design_degrees in (
        (home.cooling_kw_per_c, felt - _COOL_ABOVE_C - set_back, 15),
        (home.heating_kw_per_c, _HEAT_BELOW_C - felt - set_back - 3.0 * asleep, 28),
    ):
        if kw_per_c:
            duty = np.clip(degrees / design_degrees * rng.lognormal(0, 0.25, len(start)), 0, 1)
            shifted = start + rng.uniform(0, _THERMOSTAT_CYCLE_HOURS)
            yield _Pulses(shifted, duty * _THERMOSTAT_CYCLE_HOURS, kw_per_c * design_degrees)


def _mean_power(pulses: list[_Pulses], steps: int, step_hours: float) -> Floats:
    """Average pulses over each step. What runs past the last midnight returns at the first."""
    change = np.zeros(2 * steps + 2)
    for start_hours, hours, kw in pulses:
        on = start_hours / step_hours
        on -= steps * np.floor(on / steps)
        for edge, by in ((on, kw), (on + np.minimum(hours / step_hours, steps), -kw)):
            # An edge changes its own step by the share of it that remains, and later steps in full.
            step = edge.astype(int)
            later = by * (edge - step)
            np.add.at(change, step, by - later)
            np.add.at(change, step + 1, later)
    power = change[: 2 * steps].cumsum()
    return np.maximum(power[:steps] + power[steps:], 0)
