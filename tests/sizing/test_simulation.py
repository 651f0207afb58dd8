from dataclasses import replace

import numpy as np
import pytest
from helpers import reference
from helpers.homes import LOSSLESS, any_battery, home
from hypothesis import given
from hypothesis import strategies as st

import pysizing as ps


def test_a_day_worked_by_hand():
    battery = replace(
        LOSSLESS, charge_efficiency=0.8, discharge_efficiency=0.5, max_charge_rate=0.5
    )
    run = ps.simulate([1, 2, 1, 0, 3], [0, 0, 2, 2, 0], pv_kw=2, battery_kwh=4, battery=battery)
    assert run.stored_kwh == pytest.approx([2, 0, 1.6, 3.2, 0])
    assert run.unmet_kw == pytest.approx([0, 1, 0, 0, 1.4])
    assert run.curtailed_kw == pytest.approx([0, 0, 1, 2, 0])
    assert (run.lolp, run.eue) == pytest.approx((2 / 5, 2.4 / 7))


def test_no_load_is_no_loss():
    run = ps.simulate([0, 0], [0, 1], pv_kw=1, battery_kwh=0)
    assert (run.lolp, run.eue) == (0, 0)


@given(st.integers(0, 10**6), st.floats(0, 20), st.floats(0, 40), st.sampled_from([0.1, 1, 4]))
def test_energy_balances_and_stays_in_range(seed, pv_kw, battery_kwh, hours):
    battery, (load, solar) = any_battery(np.random.default_rng(seed)), home(3, hours, seed)
    run = ps.simulate(
        load, solar, pv_kw=pv_kw, battery_kwh=battery_kwh, battery=battery, step_hours=hours
    )
    low, high = battery.min_soc * battery_kwh, battery.max_soc * battery_kwh
    change = np.diff(run.stored_kwh, prepend=low + battery.initial_charge * (high - low)) / hours
    into_battery = np.maximum(
        change / battery.charge_efficiency, change * battery.discharge_efficiency
    )
    np.testing.assert_allclose(
        solar * pv_kw + run.unmet_kw, load + into_battery + run.curtailed_kw, atol=1e-9
    )
    assert low <= run.stored_kwh.min() <= run.stored_kwh.max() <= high


def test_evaluate_tests_every_daily_window_and_wraps():
    load, solar = home()
    result = ps.evaluate(load, solar, ps.Target("eue", 0.1, 30), pv_kw=6, battery_kwh=12)
    assert len(result.losses) == 365
    for day in (0, 200, 350):
        window = [np.roll(trace, -24 * day)[:720] for trace in (load, solar)]
        assert result.losses[day] == pytest.approx(
            reference.losses(*window, 6, 12, ps.Battery(), 1)["eue"]
        )
    assert 0 < result.pass_rate == np.mean(result.losses <= 0.1) < 0.95
    assert "do not meet the target" in str(result)


def test_the_worst_window_has_its_dates():
    load = np.ones(8760)
    solar = home()[1] * 0 + 1
    solar[24 * 59 : 24 * 69] = 0
    with pytest.warns(ps.DataWarning):
        worst = ps.evaluate(load, solar, ps.Target(days=10), pv_kw=1, battery_kwh=0).worst_window
    assert (str(worst), worst.loss) == ("1 March to 10 March", 1)
