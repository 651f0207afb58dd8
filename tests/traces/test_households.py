from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from helpers.clocked import said
from helpers.load_statistics import load_statistics, measured_homes
from numpy.testing import assert_allclose, assert_array_equal

from pysizing import InputError
from pysizing.traces import pair
from pysizing.traces.example import example_traces
from pysizing.traces.households import Household, household_library, household_load

HOME = Household()
EVERYTHING = Household(
    cooling_kw_per_c=0.2,
    heating_kw_per_c=0.1,
    night_water_heating=True,
    pump_kw=0.5,
    car_kwh_per_day=6,
    away_by_day=True,
)


def by_day(home, **options):
    return household_load(home, **options).reshape(-1, 24)


def test_the_seed_fixes_the_load():
    assert_array_equal(household_load(EVERYTHING, seed=3), household_load(EVERYTHING, seed=3))
    assert not np.array_equal(household_load(HOME, seed=(3, 1)), household_load(HOME, seed=(3, 2)))


@pytest.mark.parametrize("days", [1, 9])
def test_minutes_average_to_the_same_hours(days):
    minutes = household_load(EVERYTHING, days=days, first_day=200, step_hours=1 / 60)
    hours = household_load(EVERYTHING, days=days, first_day=200)
    assert_allclose(minutes.reshape(-1, 60).mean(axis=1), hours)
    assert minutes.max() > hours.max() and minutes.min() >= EVERYTHING.standby_kw


def test_the_default_home_uses_what_its_description_says():
    assert np.mean([household_load(HOME, seed=s).sum() for s in range(8)]) == pytest.approx(
        3600, rel=0.06
    )


@pytest.mark.parametrize("southern", [False, True])
@pytest.mark.parametrize("unit", ["cooling_kw_per_c", "heating_kw_per_c"])
def test_heating_and_cooling_follow_the_hemisphere(unit, southern):
    days = by_day(replace(HOME, **{unit: 0.4}), southern=southern).sum(axis=1)
    january_is_heavier = days[:45].mean() > days[180:225].mean()
    assert january_is_heavier == (southern == (unit == "cooling_kw_per_c"))


def test_given_weather_drives_the_load():
    home = replace(HOME, cooling_kw_per_c=0.2)
    mild, hot = (household_load(home, days=30, temperature_c=[t] * 720).mean() for t in (10, 31))
    assert hot - mild == pytest.approx(0.2 * (31 - 21), rel=0.15)


def test_each_trait_shows_where_it_should():
    plain = by_day(HOME)
    weekdays = np.arange(365) % 7 < 5
    tank = by_day(replace(HOME, night_water_heating=True)) - plain
    assert tank[:, 8:21].sum() < 0.01 * tank.sum()
    car = by_day(replace(HOME, car_kwh_per_day=8)) - plain
    assert car.sum() / 365 == pytest.approx(8, rel=0.2)
    away = by_day(replace(HOME, away_by_day=True))
    assert away[weekdays, 10:16].mean() < 0.6 * plain[weekdays, 10:16].mean()
    assert away[~weekdays, 10:16].mean() == pytest.approx(plain[~weekdays, 10:16].mean(), rel=0.15)


@pytest.mark.parametrize(
    "options", [{"days": 0}, {"step_hours": 0.7}, {"step_hours": 0.001}, {"temperature_c": [1]}]
)
def test_bad_options_are_refused(options):
    with pytest.raises(InputError, match=next(iter(options))):
        household_load(HOME, **options)


def test_the_library_resembles_measured_homes(shared):
    measured = pd.DataFrame(map(load_statistics, measured_homes(shared)))
    index = pd.date_range("2001-01-01", periods=8760, freq="h")
    library = household_library(60)
    modelled = pd.DataFrame(load_statistics(pd.Series(load, index)) for load in library.values())
    assert all(name.startswith("modelled home") for name in library)
    assert modelled.median().between(measured.quantile(0.1), measured.quantile(0.9)).all()


def test_the_example_is_a_plausible_year_and_says_that_it_is_modelled():
    both = pair(*example_traces())
    assert (len(both), both.wrap_to, both.dated) == (8760, 0, False)
    assert 4000 < both.load.sum() < 9000 and 1250 < both.solar.sum() < 1600
    assert said(both, "modelled")
