import numpy as np
import pytest
from helpers import reference
from helpers.homes import any_job, home

import pysizing as ps
from pysizing import _core


@pytest.mark.parametrize(
    "tails",
    [
        pytest.param((0.2, 1.0, 0.6, 3.0), id="the first stays lower"),
        pytest.param((0.6, 3.0, 0.2, 1.0), id="the second stays lower"),
        pytest.param((0.2, 3.0, 0.6, 1.0), id="the first starts lower, and they cross"),
        pytest.param((0.6, 1.0, 0.2, 3.0), id="the second starts lower, and they cross"),
        pytest.param((0.2, 2.0, 0.6, 2.0), id="equal rates"),
        pytest.param((0.2, 2.0 + 1e-13, 0.6, 2.0), id="nearly equal rates"),
        pytest.param((0.4, 3.0, 0.4, 1.0), id="equal shares"),
        pytest.param((0.4, 2.0, 0.4, 2.0), id="one tail twice"),
        pytest.param((0.0, 1.0, 0.4, 2.0), id="no deficit"),
        pytest.param((0.5, 1.0, 1e-300, 2.0), id="a huge battery"),
    ],
)
def test_the_closed_form_equals_numerical_integration(tails):
    assert _core.area_under_both(*tails) == pytest.approx(reference.area_under_both(*tails), 1e-7)


def test_estimates_equal_the_plain_reference(instruction_set):
    for seed in range(25):
        scenarios, _, space, battery = any_job(seed, count=1)
        sizes = {"pv_kw": space.pv_max_kw / 8, "battery_kwh": space.battery_max_kwh / 12}
        actual = ps.scenario_losses(scenarios, method="snc", battery=battery, **sizes)
        expected = reference.snc_losses(
            *scenarios[0], *sizes.values(), battery, scenarios.step_hours
        )
        assert [actual.lolp[0], actual.eue[0]] == pytest.approx(list(expected.values()), 1e-6)


def test_no_deficit_is_no_loss_and_no_battery_is_the_plain_deficit():
    scenarios = ps.Scenarios([[1, 1, 1, 1], [2, 2, 2, 2]], [[1, 1, 1, 1], [2, 1, 0, 2]])
    losses = ps.scenario_losses(scenarios, pv_kw=1, battery_kwh=0, method="snc")
    assert losses.lolp.tolist() == [0, 0.5]
    assert losses.eue.tolist() == [0, 3 / 8]


@pytest.mark.parametrize("metric", ["eue", "lolp"])
def test_curves_and_the_answer_equal_brute_force(instruction_set, metric):
    scenarios = ps.Scenarios.from_windows(*home(), np.arange(20) * 430, days=20)
    target, space = ps.Target(metric, 0.05, 20, 0.9), ps.SearchSpace(20, 80, 25, 30)

    def at(battery_kwh, pv_kw):
        sizes = {"pv_kw": pv_kw, "battery_kwh": battery_kwh}
        return getattr(ps.scenario_losses(scenarios, method="snc", threads=1, **sizes), metric)

    table = [[at(battery_kwh, pv_kw) for pv_kw in space.pv_kw] for battery_kwh in space.battery_kwh]
    passes = np.moveaxis(table, 2, 0) <= target.limit
    sizing = ps.size_scenarios(scenarios, target, space=space, method="snc")
    expected = reference.cheapest(passes.sum(axis=0) >= 18, space, ps.Prices())
    assert (sizing.pv_kw, sizing.battery_kwh) == expected
    assert sizing.bound == "quantile"
    # The search assumes that more never hurts, which an estimate can break.
    ordered = [
        (np.diff(p.view(np.int8), axis=0) >= 0).all() and (np.diff(p.view(np.int8)) >= 0).all()
        for p in passes
    ]
    assert sum(ordered) >= 18
    actual = reference.indices(sizing.curves, space)
    np.testing.assert_array_equal(actual[ordered], reference.least_passing(passes)[ordered])


def test_a_first_charge_that_the_method_cannot_use_is_noted():
    sizing = ps.size(*home(), method="snc", n_scenarios=20, battery=ps.Battery(initial_charge=0.5))
    assert any("initial_charge of 0.5" in note for note in sizing.notes)
