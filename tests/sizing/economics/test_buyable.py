"""Buyable sizes, owned PV, datasheets and reliability targets."""

from dataclasses import replace

import numpy as np
import pytest
from helpers import reference
from helpers.homes import LOSSLESS, home
from helpers.lifetime import ONE_PLAIN_YEAR, square_home
from pytest import approx

import pysizing as ps
from pysizing.sizing.bounds import Grid
from pysizing.sizing.economics.catalogue import graded_sizes, offer, order

NO_LOSS = ps.Target("eue", 0, days=200)
EMPTY = replace(LOSSLESS, initial_charge=0.5)  # 8 of 16 kWh last until the first sunrise
SHOP = ps.Catalogue(panel_kw=0.44, batteries_kwh=[5, 13.5], max_batteries=4)


def test_the_square_home_buys_the_next_sizes_up():
    # It needs 16 kWh for the night, and 3 kW to refill that.
    sizing = ps.size(*square_home(), NO_LOSS, battery=EMPTY, catalogue=SHOP)
    assert (sizing.pv_kw, sizing.battery_kwh) == (3.08, 20)
    assert sizing.cost == approx(3.08 * 2500 + 20 * 460)
    assert "Buy 7 panels of 0.44 kW and 4 batteries of 5 kWh." in sizing.notes
    assert sizing.evaluation.pass_rate == 1


def test_owned_pv_and_a_batterys_own_price_count():
    shop = replace(SHOP, owned_pv_kw=2.5, battery_prices=[3000, 5000])
    sizing = ps.size(*square_home(), NO_LOSS, battery=EMPTY, catalogue=shop)
    assert (sizing.pv_kw, sizing.battery_kwh) == (3.38, 27)
    assert sizing.cost == approx(0.88 * 2500 + 10_000)
    assert "per kW" not in str(sizing)


def test_a_catalogue_that_falls_short_says_what_would_do():
    shop = replace(SHOP, max_batteries=1)
    with pytest.raises(ps.InfeasibleError, match=r"13\.5 kWh of.* 3(\.02)? kW and 16(\.2)? kWh"):
        ps.size(*square_home(), NO_LOSS, battery=EMPTY, catalogue=shop)


@pytest.mark.parametrize("bound", ["chebyshev", "quantile"])
def test_a_few_sizes_do_not_inflate_the_margin(bound):
    traces, options = home(365, 3.0), {"step_hours": 3, "bound": bound}
    free = ps.size(*traces, **options)
    any_size = ps.size(*traces, catalogue=ps.Catalogue(), **options)
    assert any_size.cost == approx(free.cost, rel=0.01)
    shop = ps.Catalogue(panel_kw=1.02 * free.pv_kw, batteries_kwh=[1.02 * free.battery_kwh])
    assert ps.size(*traces, catalogue=shop, **options).cost == approx(1.02 * free.cost)


def test_the_answer_is_the_cheapest_on_offer_that_passes_in_the_reference():
    traces, target = home(365, 3.0, seed=4), ps.Target("eue", 0.1, 5, 0.9)
    options = {"step_hours": 3, "bound": "quantile", "n_scenarios": 30, "pv_max_kw": 15}
    sizing = ps.size(*traces, target, catalogue=replace(SHOP, owned_pv_kw=1), **options)
    pv_kw, battery_kwh = np.meshgrid(
        1 + 0.44 * np.arange(32), [0, 5, 10, 13.5, 15, 20, 27, 40.5, 54]
    )
    passes = sum(
        reference.losses(*window, pv_kw, battery_kwh, ps.Battery(), 3.0)["eue"] <= 0.1
        for window in sizing.scenarios
    )
    costs = np.where(passes >= 27, 2500 * (pv_kw - 1) + 460 * battery_kwh, np.inf)
    assert sizing.cost == approx(costs.min())


def test_other_targets_keep_to_the_catalogue():
    sizing = ps.size(*square_home(), NO_LOSS, battery=EMPTY, catalogue=SHOP)
    looser = sizing._problem.cheapest_for(replace(NO_LOSS, limit=0.47), sizing.prices)
    assert looser[:2] == (1.76, 5)  # which leave 11 of 24 kWh unmet


def test_with_free_energy_and_no_running_costs_the_answer_is_that_of_size():
    traces, options = home(365, 3.0), {"step_hours": 3, "space": ps.SearchSpace(60, 120, 90, 80)}
    sizing = ps.size(*traces, **options)
    result = ps.size_lifetime(*traces, ps.Target(), lifetime=ONE_PLAIN_YEAR, **options)
    assert (result.pv_kw, result.battery_kwh) == (sizing.pv_kw, sizing.battery_kwh)
    assert result.net_present_cost.mean == approx(sizing.cost)
    assert result.evaluation.losses == approx(sizing.evaluation.losses)
    assert result.unmet_share.mean == approx(1 - result.self_sufficiency.mean)


@pytest.mark.parametrize(("end_of_life", "sizes"), [(False, (3.1, 17)), (True, (3.8, 21))])
def test_a_target_at_the_end_of_life(end_of_life, sizes):
    # 3 / 0.9^2 is 3.70 kW, and 16 / 0.78 is 20.5 kWh.
    life = ps.Lifetime(years=2, pv_ageing=0.1, battery_ageing=0.22, battery_years=1)
    load, solar = square_home()
    result = ps.size_lifetime(
        1.01 * load,
        solar,
        NO_LOSS,
        tariff=ps.Tariff(0.01),
        lifetime=life,
        end_of_life=end_of_life,
        battery=EMPTY,
        space=ps.SearchSpace(10, 40, 100, 40),
    )
    assert (result.pv_kw, result.battery_kwh) == sizes
    assert result.evaluation.pass_rate == 1
    assert result.evaluation.pv_kw == approx(sizes[0] * (0.81 if end_of_life else 1))
    assert "not within 2 years" in str(result)


def test_limits_cut_the_offer_and_the_cheapest_way_to_a_size_is_kept():
    shop = ps.Catalogue(
        panel_kw=0.44, batteries_kwh=[10, 5], battery_prices=[7, 3], max_batteries=3, owned_pv_kw=1
    )
    offered = offer(shop, ps.Prices(100, 1), Grid(np.arange(99.0), np.arange(99.0)), 2.32, 20)
    assert offered.grid.pv_kw.tolist() == [1, 1.44, 1.88, 2.32]
    assert offered.grid.battery_kwh.tolist() == [0, 5, 10, 15, 20]
    assert offered.battery_price.tolist() == [0, 3, 6, 9, 14]


@pytest.mark.parametrize("least_step", [3e-5, 0.07, 1, 4e4])
@pytest.mark.parametrize("share", [0.01, 0.02, 0.1])
def test_graded_sizes_are_as_close_as_promised(least_step, share):
    sizes = graded_sizes(least_step, share, 9e3 * least_step)
    assert sizes[0] == 0 and sizes[-2] < 9e3 * least_step <= sizes[-1]
    assert np.all(np.diff(sizes) <= 1.000001 * np.maximum(least_step, share * sizes[:-1]))
    assert np.all(np.diff(sizes) > 0.39 * np.maximum(least_step, share * sizes[:-1]))


def test_a_battery_behaves_as_its_datasheet_says():
    battery = ps.Battery.from_datasheet(
        capacity_kwh=12.5,
        usable_kwh=10,
        power_kw=5,
        charge_power_kw=4,
        round_trip_efficiency=0.81,
        initial_charge=0,
    )
    load, solar = np.repeat([[0, 20], [20, 0]], 4, axis=1)
    run = ps.simulate(load, solar, pv_kw=1, battery_kwh=12.5, battery=battery)
    assert 20 - run.curtailed_kw[:4] == approx([4, 4, 10 / 0.9 - 8, 0])
    assert 20 - run.unmet_kw[4:] == approx([5, 4, 0, 0])


def test_of_equal_prices_the_order_is_for_the_fewest_batteries():
    shop = ps.Catalogue(batteries_kwh=[3.3, 9.9], max_batteries=3)
    for per_kwh in range(400, 500, 10):
        prices = ps.Prices(battery_per_kwh=per_kwh)
        assert order(shop, prices, 0, 9.9) == "Buy a battery of 9.9 kWh."
    assert order(shop, ps.Prices(), 2, 6.6) == "Buy 2 kW of PV and 2 batteries of 3.3 kWh."
