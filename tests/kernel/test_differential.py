"""The kernel against plain references, over seeded batteries, steps, grids and limits.

PYSIZING_SEEDS sets how many cases each test draws.
"""

import os
from dataclasses import replace

import numpy as np
import pytest
from helpers import reference
from helpers.homes import LOSSLESS, any_job, home

import pysizing as ps
from pysizing import _core

SEEDS = range(int(os.environ.get("PYSIZING_SEEDS", 40)))


def scalar_losses(scenarios, metric, space, battery):
    """Run every point through the scalar step, which searches nothing and screens nothing."""

    def at(battery_kwh, pv_kw):
        sizes = {"pv_kw": pv_kw, "battery_kwh": battery_kwh}
        return getattr(ps.scenario_losses(scenarios, battery=battery, threads=1, **sizes), metric)

    table = [[at(battery_kwh, pv_kw) for pv_kw in space.pv_kw] for battery_kwh in space.battery_kwh]
    return np.moveaxis(table, 2, 0)


def found(scenarios, target, space, battery, threads=2):
    curves = ps.sizing_curves(scenarios, target, space, battery=battery, threads=threads)
    return reference.indices(curves, space)


def loss(scenarios, metric, pv_kw, battery_kwh):
    return getattr(
        ps.scenario_losses(scenarios, pv_kw=pv_kw, battery_kwh=battery_kwh, threads=1), metric
    )[0]


def least_pv(scenarios, target, battery_kwh):
    low, high = 0.0, 100.0
    for _ in range(45):
        middle = (low + high) / 2
        meets = loss(scenarios, target.metric, middle, battery_kwh) <= target.limit
        low, high = (low, middle) if meets else (middle, high)
    return high


def test_a_run_equals_the_plain_reference():
    for seed in SEEDS:
        scenarios, _, space, battery = any_job(seed, count=1)
        sizes = {"pv_kw": space.pv_max_kw / 6, "battery_kwh": space.battery_max_kwh / 8}
        hours = scenarios.step_hours
        run = ps.simulate(*scenarios[0], battery=battery, step_hours=hours, **sizes)
        plain = (*scenarios[0], *sizes.values(), battery, hours)
        expected = np.transpose(list(reference.run(*plain)))
        actual = [run.stored_kwh, run.unmet_kw, run.curtailed_kw]
        np.testing.assert_allclose(actual, expected, atol=1e-11 * space.battery_max_kwh)
        assert {"lolp": run.lolp, "eue": run.eue} == pytest.approx(reference.losses(*plain))


def test_curves_equal_brute_force_by_the_plain_reference(instruction_set):
    solved = 0
    for seed in SEEDS:
        job = any_job(seed, count=4)
        expected = reference.curves(*job)
        np.testing.assert_array_equal(found(*job), expected, f"seed {seed}")
        solved += (expected > 0).any()
    assert solved > len(SEEDS) / 2


def test_a_limit_exactly_on_a_loss_passes_and_one_just_under_it_fails(instruction_set):
    for seed in SEEDS:
        scenarios, target, space, battery = any_job(seed, most_steps=16)
        table = scalar_losses(scenarios, target.metric, space, battery)
        inside = table[(table > 0) & (table < 1)]
        for loss in np.random.default_rng(seed).permutation(inside)[:4]:
            for limit in (loss, np.nextafter(loss, 0)):
                actual = found(scenarios, replace(target, limit=limit), space, battery)
                np.testing.assert_array_equal(
                    actual, reference.least_passing(table <= limit), f"seed {seed}"
                )


@pytest.mark.parametrize("metric", ["eue", "lolp"])
@pytest.mark.parametrize("days", [100, 4300])
def test_a_grid_finer_than_single_precision(instruction_set, metric, days):
    """Neighbours differ by less than a float's error, and the longer window is not screened."""
    scenarios = ps.Scenarios.from_windows(*home(days), [0], days=days)
    target, battery = ps.Target(metric, 0.02, days), ps.Battery()
    pv_kw = least_pv(scenarios, target, 30) + 1e-7 * np.arange(-6, 7)
    battery_kwh = 30 + 1e-6 * np.arange(-3, 4)
    table = np.array([[loss(scenarios, metric, pv, size) for pv in pv_kw] for size in battery_kwh])
    expected = reference.least_passing(table <= target.limit)
    assert expected[3] == 6
    actual = _core.curves(scenarios, battery, target, battery_kwh, pv_kw, False, 1)[0]
    np.testing.assert_array_equal(actual[0], expected)


@pytest.mark.parametrize("bound", ["chebyshev", "classical", "quantile"])
def test_the_answer_is_the_cheapest_robust_point_of_the_whole_curves(instruction_set, bound):
    solved = 0
    for seed in SEEDS:
        scenarios, target, space, battery = job = any_job(seed, count=12, most_steps=150)
        prices = ps.Prices(*np.random.default_rng(seed).choice([0, 460, 1000, 2500], 2))
        robust = reference.robust_points(found(*job), space, bound, target.confidence)
        try:
            sizing = ps.size_scenarios(
                scenarios, target, space=space, battery=battery, bound=bound, prices=prices
            )
            actual = (sizing.pv_kw, sizing.battery_kwh)
        except ps.InfeasibleError:
            actual = None
        assert actual == reference.cheapest(robust, space, prices), f"seed {seed}"
        solved += actual is not None
    assert solved > len(SEEDS) / 3


@pytest.mark.parametrize("metric", ["eue", "lolp"])
def test_the_answer_where_single_precision_errs(instruction_set, metric):
    """The grid lies within a float's error of one window's curve, so many verdicts are wrong."""
    scenarios = ps.Scenarios.from_windows(*home(30), [0, 0, 0], days=30)
    target, battery, prices = ps.Target(metric, 0.02, 30), ps.Battery(), ps.Prices(1, 0.1)
    pv_kw = least_pv(scenarios, target, 20) + 2e-8 * np.arange(-40, 40)
    job = (scenarios, battery, target, 20 + 1e-7 * np.arange(-30, 30), pv_kw)
    table = [[loss(scenarios, metric, pv, size) for pv in pv_kw] for size in job[3]]
    columns, rows = np.nonzero(np.array(table) <= target.limit)
    best = np.argmin(prices.cost(pv_kw=pv_kw[rows], battery_kwh=job[3][columns]))
    assert _core.cheapest(*job, prices, 2.0, 2)[0] == (columns[best], rows[best])


def test_a_larger_battery_can_fail_more_often_where_its_power_limit_binds(instruction_set):
    """Of 6 kWh of sun, a peak takes what the limit allows. Only 5 to 10 kWh leave 3 for later."""
    scenarios = ps.Scenarios([[0, 9, 1, 1, 1]], [[6, 0, 0, 0, 0]])
    battery = replace(LOSSLESS, max_charge_rate=9, max_discharge_rate=0.29, initial_charge=0)
    space, target = ps.SearchSpace(1, 40, 1, 40), ps.Target("lolp", 0.2, days=5 / 24)
    least = found(scenarios, target, space, battery)[0]
    assert np.flatnonzero(least >= 0).tolist() == [5, 6, 7, 8, 9, 10]
