"""The turbines, and the plant step by step."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from pysizing import DataWarning, InputError
from pysizing.studies.hybrid import Plant, PowerCurve, Turbine, simulate

LINEAR = PowerCurve([0, 15], [0, 1500])  # ten of them give as many MW as the wind has m/s


def test_the_curve_is_equation_9():
    turbine = Turbine()
    assert turbine.power_mw(14) == pytest.approx(1.5, abs=3e-4)
    assert turbine.power_mw(7) == pytest.approx(0.18747, abs=1e-5)
    assert_array_equal(
        turbine.power_mw([[0, 3, 25], [14.01, 24.99, 30]]), [[0, 0, 0], [1.5, 1.5, 0]]
    )
    assert turbine.power_mw(3.01) > 0
    assert Plant().farm_mw == 15


def test_another_turbine_has_no_jump_and_its_true_peak():
    power = Turbine(rated_mw=3).power_mw(np.arange(4, 24, 0.01))
    assert power.max() == 3
    assert np.diff(power).max() < 0.01
    small = Turbine(rotor_diameter_m=5.813)
    assert Plant(turbine=small, turbines=1).farm_mw == pytest.approx(0.015 * (25 / 14) ** 3, 1e-3)


def test_a_table_is_straight_between_its_points_and_zero_outside():
    curve = PowerCurve([3, 5, 12, 25], [20, 100, 2000, 1800])
    speeds = [2.9, 3, 4, 8.5, 12, 25, 25.1]
    assert_allclose(curve.power_mw(speeds), [0, 0.02, 0.06, 1.05, 2, 1.8, 0])
    assert Plant(turbine=curve, turbines=3).farm_mw == 6


def test_four_hours_by_hand():
    # The battery holds an hour of the farm's rating, so it takes half of each change.
    plant = Plant(
        turbine=LINEAR,
        battery_mwh=15,
        battery_efficiency=1,
        desalination_min_mw=19,
        desalination_max_mw=24,
    )
    flows = simulate([4, 12, 12, 0], [500, 0, 250, 0], plant=plant)
    expected = {
        "wind_mw": [4, 12, 12, 0],
        "charger_mw": [0.5, 0, 0.25, 0],
        "battery_mw": [0, -4, -2, 5],
        "stored_mwh": [4, 8, 10, 5],
        "desalination_mw": [19, 23, 24, 20],
        "shortfall_mw": [0.5, 0, 0, 0],
        "spill_mw": [0, 0, 0.75, 0],
    }
    assert list(flows) == list(expected)
    assert_allclose(flows.T, list(expected.values()), atol=1e-12)


@given(
    seed=st.integers(0, 999),
    battery_mwh=st.sampled_from([0, 0.01, 3, 200]),
    efficiency=st.floats(0.5, 1),
    grid_mw=st.floats(150, 180),
    step_hours=st.sampled_from([1 / 60, 1 / 6, 1]),
)
def test_power_and_energy_balance_at_every_step(seed, battery_mwh, efficiency, grid_mw, step_hours):
    rng = np.random.default_rng(seed)
    plant = Plant(grid_mw=grid_mw, battery_mwh=battery_mwh, battery_efficiency=efficiency)
    wind, charger = 10 * rng.weibull(1.5, 200), rng.uniform(0, 500, 200)
    f = simulate(wind, charger, plant=plant, step_hours=step_hours)
    supply = 180 + 10 * Turbine().power_mw(wind) + f.battery_mw + f.shortfall_mw
    assert_allclose(supply, grid_mw + charger / 1000 + f.desalination_mw + f.spill_mw, atol=1e-8)
    drawn = np.where(f.battery_mw > 0, f.battery_mw / efficiency, f.battery_mw * efficiency)
    assert_allclose(np.diff(f.stored_mwh), -step_hours * drawn[1:], atol=1e-9)
    assert f.stored_mwh.between(0, battery_mwh + 1e-9).all()
    assert f.desalination_mw.between(14.5, 30).all()
    assert (f.desalination_mw[f.shortfall_mw > 0] == 14.5).all()
    assert (f.desalination_mw[f.spill_mw > 0] == 30).all()


def charger_kw(charger, *, start="2021-03-02 06:00", steps=72, step="20min"):
    wind = pd.Series(5.0, pd.date_range(start, periods=steps, freq=step))
    return 1000 * simulate(wind, charger).charger_mw


def series(values, start, step):
    return pd.Series(values, pd.date_range(start, periods=len(values), freq=step), dtype=float)


def test_a_charger_on_the_same_dates_is_averaged_to_the_winds_steps():
    charger = series(np.arange(3 * 144), "2021-03-01", "10min")
    got = charger_kw(charger)
    assert_allclose(got, charger.resample("20min").mean()[got.index])


def test_a_short_charger_repeats_by_time_of_day_and_weekday():
    charger = series(np.arange(10 * 24), "2019-07-01", "h")  # from a Monday
    got = charger_kw(charger, steps=72 * 20)
    assert_allclose(got, 24 * got.index.day_of_week + got.index.hour, atol=1e-6)
    day = charger_kw(charger[:30], steps=72 * 3)
    assert_allclose(day, day.index.hour, atol=1e-6)


def test_a_chargers_year_is_laid_on_the_winds_by_date():
    days = pd.date_range("2017-07-01", periods=365)
    got = charger_kw(pd.Series(days.day_of_year, days), steps=365, step="D", start="2021-03-02")
    assert_allclose(got, got.index.day_of_year)


def test_the_modelled_charger_keeps_its_range_and_is_busy_by_day():
    got = charger_kw(None, steps=72 * 60)
    by_hour = got.groupby(got.index.hour).mean()
    assert got.min() >= 0
    assert 350 < got.max() <= 500
    assert by_hour[15] > 4 * by_hour[3]
    assert not simulate([5.0] * 48, plant=Plant(charger_max_kw=0)).charger_mw.any()


def test_step_hours_is_for_the_array_beside_a_series():
    wind = series([5.0] * 48, "2001-01-01", "h")
    flows = simulate(wind, [100, 300] * 48, step_hours=0.5)
    assert_allclose(flows.charger_mw, 0.2)


def test_repairs_and_doubts_are_told():
    wind = series([30.0] * 100, "2021-01-01", "h")
    wind.iloc[40:50] = np.nan
    with pytest.warns(DataWarning) as caught:
        notes = simulate(wind).attrs["notes"]
    assert [str(each.message) for each in caught] == notes[:2]
    assert "Gaps in 10%" in notes[0]
    assert "averages 30" in notes[1]


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Turbine(efficiency=35), "For 35%, give 0.35"),
        (lambda: Turbine(rated_mw=1500), "rated_mw must be at most 50"),
        (lambda: Turbine(cut_in_m_s=30), "cut_out_m_s must be at least 31"),
        (lambda: Turbine(air_density_kg_m3=0.00117), "at least 0.5"),
        (lambda: Turbine().power_mw(-1), "negative"),
        (lambda: PowerCurve([3, 5], [0]), r"2 speed\(s\) and 1 output"),
        (lambda: PowerCurve([3, 5, 5], [0, 1, 2]), "5 follows 5"),
        (lambda: PowerCurve([0, 1500], [3, 14]), "speeds first"),
        (lambda: PowerCurve([3, 14], [0, 1.5e6]), "in kW"),
        (lambda: PowerCurve([3, 14], [0, 0]), "reaches 14 m/s and 0 kW"),
        (lambda: Plant(turbine=[1, 2]), "a Turbine or a PowerCurve"),
        (lambda: Plant(turbines=0), "turbines must be at least 1"),
        (lambda: Plant(desalination_max_mw=10), "must be at least 14.5"),
        (lambda: Plant(battery_mwh=float("nan")), "finite"),
        (lambda: simulate([5, 1500]), "reaches 1,500"),
        (lambda: simulate([5, 6], [0, 600]), "reaches 600 kW, and charger_max_kw is 500"),
        (lambda: simulate([5, 6], [0, -1]), "charger's trace cannot be used"),
        (lambda: simulate([5] * 48, [0, 1]), "has 2 hours .* a day or more"),
    ],
)
def test_mistakes_are_refused(make, message):
    with pytest.raises(InputError, match=message):
        make()
