from dataclasses import replace

import numpy as np
import pytest
from helpers.homes import LOSSLESS
from helpers.microgrid_reference import operate

from pysizing import Battery, _core
from pysizing.studies.microgrid import Microgrid, Policy
from pysizing.studies.microgrid.days import read_days
from pysizing.studies.microgrid.dispatch import FLOWS
from pysizing.studies.microgrid.model import Simulator, signal_ranges
from pysizing.studies.microgrid.search import bounds, simple_rules

BARE = Microgrid(
    pv_kw=0,
    wind_kw=0,
    diesel_kw=0,
    battery_kwh=0,
    battery=LOSSLESS,
    shift_kw=0,
    import_kw=100,
    export_kw=10,
    tariff_per_kwh=0.3,
    diesel_cost_per_kwh=0.2,
    diesel_kg_per_kwh=0.8,
)
TINY = 1e-7


def steady(site, diesel=0, battery=0, shift=0):
    """A policy that always proposes the same."""
    return Policy(site, [[0] * 14 + [diesel, battery, shift]], [[0, 1]] * 3)


def operated(policy, load, *renewables, price=0.1):
    return policy.run(load, *renewables, price_per_kwh=price, grid_kg_per_kwh=0.5)


def random_case(seed):
    """A microgrid with some parts missing, three harsh days, and a random policy."""
    rng = np.random.default_rng(seed)
    ratings = (
        "diesel_kw",
        "diesel_ramp_kw",
        "battery_kwh",
        "shift_kw",
        "shift_kwh",
        "import_kw",
        "export_kw",
    )
    cell = Battery(
        charge_efficiency=rng.uniform(0.6, 1),
        discharge_efficiency=rng.uniform(0.6, 1),
        max_charge_rate=rng.uniform(0.1, 2),
        max_discharge_rate=rng.uniform(0.1, 2),
        min_soc=rng.uniform(0, 0.3),
        max_soc=rng.uniform(0.7, 1),
        initial_charge=rng.random(),
    )
    sizes = {name: rng.uniform(0, 80) * (rng.random() > 0.15) for name in ratings}
    site = Microgrid(wind_kw=200, battery=cell, **sizes)
    load, wind = rng.uniform(10, 150, 72), rng.random(72) ** 3
    price, rate = rng.normal(0.1, 0.1, 72), rng.uniform(0.1, 0.9, 72)
    policy = Policy(
        site, rng.uniform(*bounds(rng.integers(1, 6))), [[-50, 120], [0, 0.3], [0.2, 0.8]]
    )
    return policy, policy.run(load, wind=wind, price_per_kwh=price, grid_kg_per_kwh=rate)


@pytest.mark.parametrize("seed", range(100))
def test_energy_balances_and_limits_hold_under_random_policies(seed):
    policy, dispatch = random_case(seed)
    site, cell, h = policy.microgrid, policy.microgrid.battery, dispatch.hours

    supplied = h.solar_kw + h.wind_kw + h.diesel_kw + h.battery_kw + h.grid_kw - h.curtailed_kw
    np.testing.assert_allclose(supplied, h.load_kw - h.shift_kw - h.unmet_kw, atol=1e-9)
    start = site.battery_kwh * (cell.min_soc + cell.initial_charge * (cell.max_soc - cell.min_soc))
    drawn = np.where(h.battery_kw > 0, 1 / cell.discharge_efficiency, cell.charge_efficiency)
    np.testing.assert_allclose(h.stored_kwh, start - np.cumsum(drawn * h.battery_kw), atol=1e-9)
    np.testing.assert_allclose(h.shift_kw.resample("D").sum(), 0, atol=1e-9)

    for values, low, high in (
        (h.diesel_kw, 0, site.diesel_kw),
        (np.diff(h.diesel_kw), -site.diesel_ramp_kw, site.diesel_ramp_kw),
        (
            h.battery_kw,
            -cell.max_charge_rate * site.battery_kwh,
            cell.max_discharge_rate * site.battery_kwh,
        ),
        (h.stored_kwh, cell.min_soc * site.battery_kwh, cell.max_soc * site.battery_kwh),
        (h.shift_kw, -site.shift_kw, np.minimum(site.shift_kw, h.load_kw)),
        (h.shift_kw.cumsum(), -site.shift_kwh, site.shift_kwh),
        (h.grid_kw, -site.export_kw, site.import_kw),
        (h.unmet_kw, 0, np.where(h.grid_kw < site.import_kw, 0, np.inf)),
        (h.curtailed_kw, 0, np.where(h.grid_kw > 0, 0, np.inf)),
    ):
        assert np.all((values >= low - TINY) & (values <= high + TINY))


@pytest.mark.parametrize("seed", range(30))
def test_the_kernel_matches_a_plain_reference(seed):
    policy, dispatch = random_case(seed)
    site, h = policy.microgrid, dispatch.hours
    traces = (h.load_kw, h.net_load_kw, h.price_per_kwh, h.grid_kg_per_kwh)
    expected = operate(policy, *(trace.to_numpy() for trace in traces))
    np.testing.assert_allclose(h[list(FLOWS)], expected, atol=TINY)

    diesel, battery, shift, grid, unmet = expected.T[:5]
    revenue = (
        site.tariff_per_kwh * (h.load_kw.sum() - unmet.sum())
        - h.price_per_kwh @ grid
        - site.diesel_cost_per_kwh * diesel.sum()
        - site.battery_cost_per_kwh * battery.clip(0).sum()
        - site.shift_cost_per_kwh * shift.clip(0).sum()
    )
    emissions = site.diesel_kg_per_kwh * diesel.sum() + h.grid_kg_per_kwh @ grid.clip(0)
    ramping = np.abs(np.diff(diesel)).sum()
    totals = (revenue / 3, emissions / 3, np.mean(unmet < TINY), ramping / 3)
    assert dispatch.objectives == pytest.approx(totals)


def test_a_peak_is_met_by_the_diesel_and_then_the_battery_before_it_goes_unmet():
    site = replace(BARE, diesel_kw=50, diesel_ramp_kw=20, battery_kwh=40)
    load = np.full(24, 80.0)
    load[10:13] = 150, 165, 150
    dispatch = operated(steady(site), load)
    peak = dispatch.hours.iloc[10:16]
    assert peak.diesel_kw.tolist() == [20, 40, 50, 30, 10, 0]
    assert peak.battery_kw.tolist() == [30, 10, 0, 0, 0, 0]
    assert peak.unmet_kw.tolist() == [0, 15, 0, 0, 0, 0]
    # Of 2,145 kWh, 15 are unmet; the diesel gives 150, the battery 40, the grid 1,940.
    revenue = 0.3 * 2130 - 0.1 * 1940 - 0.2 * 150 - 0.02 * 40
    assert dispatch.objectives == pytest.approx((revenue, 0.5 * 1940 + 0.8 * 150, 23 / 24, 100))
    assert dispatch.kwh_per_day["imported"] == 1940
    assert any("ends 40 kWh lower" in note for note in dispatch.notes)


def test_a_surplus_is_exported_then_stored_then_curtailed_and_never_sold_at_a_loss():
    site = replace(BARE, wind_kw=50, battery_kwh=25, battery=replace(LOSSLESS, initial_charge=0))
    hours = operated(steady(site), np.full(24, 20.0), None, 1, price=[0.1] * 3 + [-0.1] * 21).hours
    assert hours.grid_kw[:4].tolist() == [-10, -10, -10, 0]
    assert hours.battery_kw[:4].tolist() == [-20, -5, 0, 0]
    assert hours.curtailed_kw[:4].tolist() == [0, 15, 20, 30]


def test_load_put_off_is_made_up_by_midnight():
    site = replace(BARE, shift_kw=10, shift_kwh=25)
    hours = operated(steady(site, shift=1), np.full(48, 50.0)).hours
    assert hours.shift_kw.tolist() == 2 * [10, 10, 5, *[0] * 18, -5, -10, -10]


@pytest.fixture
def simulator():
    load = np.random.default_rng(0).uniform(1500, 3000, 48)
    days = read_days(Microgrid(), load, None, None, None, None, None, None)
    return Simulator(Microgrid(), days, signal_ranges(days))


def test_a_population_scores_as_its_members_do_alone_on_any_number_of_threads(simulator):
    rng = np.random.default_rng(1)
    low, high = bounds(3)
    population, samples = rng.uniform(low, high, (19, *low.shape)), rng.uniform(0, 3000, (21, 48))
    together = simulator.scores(population, samples)
    alone = [[simulator.scores(p[None], s[None])[0] for s in samples] for p in population]
    np.testing.assert_allclose(together, np.mean(alone, axis=1), rtol=1e-12)
    for threads in (2, 5):
        threaded = replace(simulator, threads=threads).scores(population, samples)
        np.testing.assert_array_equal(threaded, together)


def test_the_simple_rules_do_what_they_say(simulator):
    simulator = replace(simulator, microgrid=Microgrid(import_kw=1e4))
    rules = simple_rules(simulator)
    diesel, battery, shift = simulator.flows(rules[[4]]).T[:3]
    assert diesel == pytest.approx(350)
    assert battery == pytest.approx(0, abs=TINY)
    assert shift == pytest.approx(0)

    diesel, battery = simulator.flows(rules[[1]]).T[:2]
    dear = simulator.days.price_per_kwh > simulator.days.price_per_kwh.mean()
    assert not diesel.any()
    assert battery[dear].min() >= 0 and battery[dear].max() > 1000
    assert battery[~dear].max() <= 0 and battery[~dear].min() < -1000


@pytest.mark.parametrize(
    ("parameters", "hours", "prices"), [(16, 24, 24), (17, 23, 23), (17, 48, 24)]
)
def test_the_kernel_refuses_arrays_of_the_wrong_shape(parameters, hours, prices):
    traces = (np.ones((1, hours)), np.ones(hours), np.ones(prices), np.ones(hours))
    with pytest.raises(ValueError, match="must be"):
        _core.microgrid_scores(BARE, np.ones((1, 1, parameters)), [[0, 1]] * 3, *traces, 1)
