"""The search, against trying every size, and the kernel against a plain reference."""

from dataclasses import replace

import numpy as np
import pytest
from helpers import lifetime as plain
from helpers.homes import any_battery, home
from pytest import approx

import pysizing as ps
from pysizing import _core


def any_job(seed, years=1):
    rng = np.random.default_rng(seed)
    load, solar = home(365 * years, 3.0, seed)
    supply, life = plain.any_supply(rng, len(load)), plain.any_life(rng)
    options = {
        "tariff" if isinstance(supply, ps.Tariff) else "backup": supply,
        "lifetime": life,
        "prices": ps.Prices(life.years * rng.uniform(40, 250), life.years * rng.uniform(3, 40)),
        "battery": any_battery(rng),
        "step_hours": 3.0,
        "threads": 1,
    }
    return load, solar, supply, options


def every_cost(result):
    grid = result._offer.grid
    columns, rows = np.indices((len(grid.battery_kwh), len(grid.pv_kw)))
    costs = result._ledger.present_costs(result._offer, columns.ravel(), rows.ravel())
    return np.where(rows >= result._first_rows[:, None], costs.reshape(rows.shape), np.inf)


@pytest.mark.parametrize("seed", range(16))
def test_the_costs_and_the_answer_are_the_plain_references(seed):
    load, solar, supply, options = any_job(seed)
    space = ps.SearchSpace(12, 20, 8, 5)
    result = ps.size_lifetime(load, solar, space=space, **options)
    battery_kwh, pv_kw = np.meshgrid(space.battery_kwh, space.pv_kw, indexing="ij")
    settings = {name: options[name] for name in ("prices", "battery")}
    costs = plain.present_costs(
        load, solar, 3.0, pv_kw, battery_kwh, supply=supply, life=options["lifetime"], **settings
    )
    assert every_cost(result) == approx(costs, rel=1e-9)
    best = costs.argmin()
    assert (result.pv_kw, result.battery_kwh) == (pv_kw.flat[best], battery_kwh.flat[best])
    assert result.net_present_cost.mean == approx(costs.min(), rel=1e-9)
    assert result.baseline_cost.mean == approx(costs[0, 0], rel=1e-9)


@pytest.mark.parametrize("seed", range(100, 160))
def test_the_search_finds_what_trying_every_size_does(seed):
    load, solar, _, options = any_job(seed, years=1 + seed % 2)
    target = ps.Target("eue", 0.4, 20, 0.8) if seed % 5 == 0 else None
    space = ps.SearchSpace(30, 40, 60, 24)
    result = ps.size_lifetime(load, solar, target, space=space, bound="quantile", **options)
    costs = every_cost(result)
    column, row = np.unravel_index(costs.argmin(), costs.shape)
    assert (result.pv_kw, result.battery_kwh) == (space.pv_kw[row], space.battery_kwh[column])
    assert result._systems_run < costs.size


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize("prices", ["flat", "capped", "negative"])
def test_the_search_finds_a_lone_bargain_that_no_slope_leads_to(seed, prices):
    rng = np.random.default_rng(seed)
    load, solar = home(365, 3.0, seed)
    tariff = {
        "flat": ps.Tariff(0.3, 0.1),
        "capped": ps.Tariff(0.3, 0.3, export_max_kw=0.5),
        "negative": ps.Tariff(np.resize([0.5, 0.5, -1, -0.5, 0.5, 0.5, 0.5, 0.5], len(load)), 0.1),
    }[prices]
    options = {"lifetime": plain.ONE_PLAIN_YEAR, "prices": ps.Prices(200, 30), "step_hours": 3}
    space = ps.SearchSpace(12, 20, 40, 12)
    result = ps.size_lifetime(load, solar, tariff=tariff, space=space, **options)
    # Price the PV so that the cost is nearly level, with dips at random.
    offered = result._offer
    level = offered.pv_price - every_cost(result).min(axis=0) + rng.uniform(0, 3, 41)
    result = replace(result, _offer=offered._replace(pv_price=level))
    costs = every_cost(result)
    found = result._ledger.cheapest(result._offer, result._first_rows)
    assert found[:2] == np.unravel_index(costs.argmin(), costs.shape)


def test_the_automatic_grid_is_as_good_as_a_fine_one():
    load, solar, _, options = any_job(3)
    options |= {"tariff": ps.Tariff(0.4, 0.03), "backup": None, "prices": ps.Prices(400, 50)}
    automatic = ps.size_lifetime(load, solar, **options)
    fine = ps.size_lifetime(load, solar, space=ps.SearchSpace(20, 30, 1000, 300), **options)
    assert fine.battery_kwh > 0
    assert automatic.net_present_cost.mean == approx(fine.net_present_cost.mean, rel=1e-3)


@pytest.mark.parametrize("scale", [1e-4, 1e6])
def test_the_answer_scales_with_the_load(scale):
    load, solar = home(365, 3.0)
    options = {
        "tariff": ps.Tariff(0.5, 0.02),
        "lifetime": ps.Lifetime(pv_ageing=0),
        "step_hours": 3,
    }
    small, large = (ps.size_lifetime(each * load, solar, **options) for each in (1, scale))
    assert small.battery_kwh > 0
    expected = (scale * small.pv_kw, scale * small.battery_kwh)
    assert (large.pv_kw, large.battery_kwh) == approx(expected)


def test_of_equal_costs_the_smallest_system_wins():
    # Past 16 kWh and 3 kW, free equipment saves nothing more.
    free, space = ps.Prices(0, 0), ps.SearchSpace(10, 40, 20, 20)
    options = {"catalogue": ps.Catalogue(), "space": space, "pv_max_kw": None}
    result = plain.size_square(tariff=ps.Tariff(0.25), prices=free, **options)
    assert (result.pv_kw, result.battery_kwh) == (3, 16)


@pytest.mark.parametrize("seed", [0, 1, 2])
def test_threads_and_instruction_sets_change_no_bit(seed, instruction_set):
    load, solar, _, options = any_job(seed, years=2)
    options["space"] = ps.SearchSpace(20, 30, 40, 20)
    here = ps.size_lifetime(load, solar, **options | {"threads": 3})
    _core.choose_instruction_set("portable")
    there = ps.size_lifetime(load, solar, **options)
    assert here.to_dict() == there.to_dict()
    assert here._systems_run == there._systems_run


def test_a_measured_home_on_time_of_use(shared):
    import pandas as pd

    path = next((shared / "data" / "ausgrid").glob("*12*"))
    table = pd.read_csv(path, index_col="timestamp", parse_dates=True)
    result = ps.size_lifetime(
        table.iloc[:, 0],
        table.iloc[:, 1] / 1.04,
        tariff=ps.Tariff("0.2, mon-fri 14-20=0.55", 0.06, export_max_kw=5),
        catalogue=ps.Catalogue(panel_kw=0.44, batteries_kwh=[5, 10, 13.5]),
        prices=ps.Prices(1000, 400),
        pv_max_kw=13,
        timezone="Australia/Sydney",
    )
    assert result.saving.mean > 0
    assert result.net_present_cost.mean == approx(every_cost(result).min(), rel=1e-12)
    kwh = result.monthly_kwh
    assert kwh["load"].sum() == approx(table.iloc[:, 0].mean() * 8760, rel=0.01)
    assert kwh["load"] == approx(kwh["direct"] + kwh["from_battery"] + kwh["bought"])
    assert kwh["solar"] == approx(
        kwh["direct"] + kwh["to_battery"] + kwh["sold"] + kwh["curtailed"]
    )
