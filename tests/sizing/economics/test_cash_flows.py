"""Money and energy, against figures worked by hand for the square home."""

import json
import math
import pickle

import numpy as np
import pytest
from helpers.homes import home
from helpers.lifetime import ONE_PLAIN_YEAR, size_square, square_home
from pytest import approx

import pysizing as ps
from pysizing.sizing.economics import cash
from pysizing.sizing.economics.result import ROW

TARIFF = ps.Tariff(0.25, 0.10)


@pytest.fixture(scope="module")
def three_years():
    # Each day the PV has 8, 6.4 and 4.96 kWh to spare, and the battery takes 4, 3 and 4 of them.
    life = ps.Lifetime(
        years=3,
        discount_rate=0.1,
        pv_upkeep=0.02,
        battery_upkeep=0.05,
        pv_ageing=0.1,
        battery_ageing=0.25,
        battery_years=2,
        replacement_share=0.5,
    )
    tariff = ps.Tariff(0.25, 0.10, import_escalation=0.1, export_escalation=-0.5)
    return size_square(tariff=tariff, lifetime=life, prices=ps.Prices(500, 50))


def test_each_years_cash_flows(three_years):
    assert (three_years.pv_kw, three_years.battery_kwh, three_years.cost) == (2, 4, 1200)
    assert {name: flow.tolist() for name, flow in three_years.cash_flows.items()} == {
        "capital": [1200, 0, 0, 0],
        "upkeep": [0, 30, 30, 30],
        "replacement": [0, 0, 100, 0],
        "salvage": [0, 0, 0, -50],
        "bought": approx([0, 12 * 365 * 0.25, 13 * 365 * 0.275, 12 * 365 * 0.3025]),
        "sold": approx([0, -4 * 365 * 0.1, -3.4 * 365 * 0.05, -0.96 * 365 * 0.025]),
        "total": approx([1200, 979, 1372.825, 1296.19]),
        "baseline": approx([0, 2190, 2409, 2649.9]),
    }


def test_the_figures_that_follow_from_them(three_years):
    cost = 1200 + 979 / 1.1 + 1372.825 / 1.21 + 1296.19 / 1.331
    assert three_years.net_present_cost.mean == approx(cost)
    assert three_years.baseline_cost.mean == approx(3 * 2190 / 1.1)
    assert three_years.saving.mean == approx(3 * 2190 / 1.1 - cost)
    assert three_years.payback_years.mean == approx(1200 / (2190 - 979))
    assert three_years.self_sufficiency.mean == approx(1 - 37 / 72)
    assert three_years.self_consumption.mean == approx(1 - 8.36 / (8 * 5.42))
    assert three_years.unmet_share.mean == 0


def test_the_result_as_text_and_data(three_years):
    assert "Lifetime cost     4,198, over 3 years at 10%" in str(three_years)
    assert "Buy 1 panel of 2 kW and a battery of 4 kWh." in three_years.notes
    assert "Self-sufficiency" in three_years._repr_html_()
    data = three_years.to_dict()
    assert json.loads(json.dumps(data, allow_nan=False)) == data
    assert data["saving"]["low"] == three_years._row()["saving_low"] == three_years.saving.mean
    assert tuple(three_years._row()) == ROW
    assert pickle.loads(pickle.dumps(three_years)).to_dict() == data


@pytest.mark.parametrize(
    ("savings", "years"),
    [([-10, 4, 4, 4], 2.5), ([-10, 20, -15, 10], 2.5), ([-10, 4, 4], math.inf), ([0, 1], 0)],
)
def test_payback_is_when_the_balance_turns_for_good(savings, years):
    assert cash.payback_years(np.array(savings, float)) == years


def test_export_is_capped_and_the_rest_curtailed():
    # The battery is full at noon, and then 1 kW is spare for four hours.
    result = size_square(tariff=ps.Tariff(0.25, 0.10, export_max_kw=0.25))
    assert result.cash_flows["sold"][1] == approx(-365 * 0.10)
    february = {name: kwh[1] / 28 for name, kwh in result.monthly_kwh.items()}
    assert february == approx(
        {"load": 24, "direct": 8, "from_battery": 4, "bought": 12, "unmet": 0}
        | {"solar": 16, "to_battery": 4, "sold": 1, "curtailed": 3}
    )


def test_time_of_use():
    # The battery covers 16:00 to 20:00, and export runs from 12:00 to 16:00.
    tariff = ps.Tariff("0.2, 18:00-21:30=0.6", "0.05, 12-14=-0.1")
    flows = size_square(tariff=tariff).cash_flows
    assert flows["baseline"][1] == approx(365 * (3.5 * 0.6 + 20.5 * 0.2))
    assert flows["bought"][1] == approx(365 * (1.5 * 0.6 + 10.5 * 0.2))
    assert flows["sold"][1] == approx(-365 * 2 * 0.05)


@pytest.mark.parametrize(("unmet_per_kwh", "a_day"), [(None, 6), (2, 9 * 0.5 + 3 * 2)])
def test_a_generator_with_a_power_limit(unmet_per_kwh, a_day):
    result = size_square(backup=ps.Backup(0.5, 0.75, unmet_per_kwh=unmet_per_kwh))
    assert result.cash_flows["bought"][1] == approx(365 * a_day)
    assert result.unmet_share.mean == approx(3 / 24)
    assert result.monthly_kwh["unmet"].sum() == approx(3 * 365)
    assert result.monthly_kwh["sold"].sum() == 0
    assert any("too small" in note for note in result.notes) == (unmet_per_kwh is None)


def test_buying_nothing_is_an_answer():
    result = ps.size_lifetime(*square_home(), tariff=ps.Tariff(0.01))
    assert (result.pv_kw, result.battery_kwh, result.cost, result.saving.mean) == (0, 0, 0, 0)
    assert result.to_dict()["payback_years"]["mean"] is None
    assert result.self_sufficiency.mean == 0
    assert "buy nothing" in str(result)


def test_owned_pv_is_free_and_in_the_baseline():
    catalogue = ps.Catalogue(owned_pv_kw=2, batteries_kwh=[4, 8], battery_prices=[30, 900])
    result = size_square(tariff=TARIFF, catalogue=catalogue)
    assert (result.pv_kw, result.battery_kwh, result.cost) == (2, 4, 30)
    assert result.baseline_cost.mean == approx(365 * (16 * 0.25 - 8 * 0.10))
    assert result.saving.mean == approx(365 * 4 * 0.15 - 30)


@pytest.mark.filterwarnings("ignore::pysizing.DataWarning")
def test_no_year_starts_with_a_free_charge():
    load, _ = square_home()
    free = ps.Prices(1, 0)
    assert ps.size_lifetime(load, 0 * load, tariff=TARIFF, prices=free).battery_kwh == 0


def test_a_year_starts_with_the_charge_that_it_ends_with():
    catalogue = ps.Catalogue(owned_pv_kw=3, batteries_kwh=[16])
    result = size_square(tariff=TARIFF, catalogue=catalogue, pv_max_kw=3)
    assert result.self_sufficiency.mean == 1
    assert result.monthly_kwh["bought"].sum() == 0


def test_the_spread_is_over_the_measured_years():
    _, solar = square_home(3 * 365)
    load = np.repeat([1.0, 3.0, 2.0], 8760)
    result = ps.size_lifetime(load, solar, tariff=ps.Tariff(0.01), lifetime=ONE_PLAIN_YEAR)
    cost = result.net_present_cost
    assert cost.values == approx([87.6, 262.8, 175.2])
    assert (cost.low, cost.mean, cost.high) == approx((87.6, 175.2, 262.8))
    assert "175 (87.6 to 263)" in str(result)


@pytest.mark.parametrize(("days", "count"), [(360, 1), (380, 1), (500, 2), (731, 2)])
@pytest.mark.filterwarnings("ignore::pysizing.DataWarning")
def test_every_season_counts_once_whatever_the_length(days, count):
    load, solar = square_home(days)
    january_twice = np.where(np.arange(len(load)) % 8760 < 31 * 24, 2.0, 1.0)
    tariff = ps.Tariff(0.01)
    result = ps.size_lifetime(january_twice, solar, tariff=tariff, lifetime=ONE_PLAIN_YEAR)
    assert result.baseline_cost.values == approx([0.24 * (365 + 31)] * count, rel=2e-3)


def test_synthetic_years_keep_the_prices_on_their_seasons():
    load, solar = home(step_hours=3)
    options = {"tariff": ps.Tariff("0.01, dec-feb=0.3"), "step_hours": 3, "pv_max_kw": 0}
    measured = ps.size_lifetime(load, solar, **options)
    result = ps.size_lifetime(load, solar, scenarios="arma", n_scenarios=20, **options)
    cost = result.baseline_cost
    assert cost.values == approx([measured.baseline_cost.mean] * 20, rel=0.06)
    assert [cost.low, cost.high] == np.sort(cost.values)[[1, -2]].tolist()
    assert result.monthly_kwh["load"] == approx(measured.monthly_kwh["load"], rel=0.06)


@pytest.mark.parametrize("target", [None, ps.Target(days=10)])
def test_the_plot_shows_the_answer_at_the_foot_of_its_lines(target):
    from matplotlib import pyplot

    options = {"tariff": TARIFF, "lifetime": ONE_PLAIN_YEAR, "prices": ps.Prices(200, 20)}
    result = ps.size_lifetime(*home(step_hours=3), target, step_hours=3, **options)
    costs, flows = result.plot()
    allowed = [line.get_ydata() for line in costs.lines if line.get_linestyle() == "-"]
    assert np.concatenate(allowed).min() == approx(result.net_present_cost.mean)
    assert flows.lines[1].get_ydata()[-1] == approx(result.saving.mean)
    pyplot.close(costs.figure)
