import json

import numpy as np
import pytest
from helpers import homes, programmes

import pysizing as ps

PRICES = (2500, 460)


def assert_dispatch_obeys_the_model(best, load, solar, battery, tolerance=1e-7):
    charge, discharge, stored = best.charge_kw, best.discharge_kw, best.stored_kwh
    floor, top = battery.min_soc * best.battery_kwh, battery.max_soc * best.battery_kwh
    flow = charge * battery.charge_efficiency - discharge / battery.discharge_efficiency
    start = floor + battery.initial_charge * (top - floor)
    assert stored == pytest.approx(start + np.cumsum(flow) * best.step_hours, abs=tolerance)
    supply = solar * best.pv_kw - best.curtailed_kw + discharge - charge
    assert supply + best.unmet_kw == pytest.approx(load, abs=tolerance)
    slack = [
        stored - floor - battery.discharge_derating_hours * discharge,
        top - stored - battery.charge_derating_hours * charge,
        battery.max_charge_rate * best.battery_kwh - charge,
        battery.max_discharge_rate * best.battery_kwh - discharge,
        load - best.unmet_kw,
        -charge * discharge,
    ]
    assert np.min(slack) > -tolerance


def test_expected_values(shared):
    expected = json.loads((shared / "cases/sizing.json").read_text())["linear_programme"]
    home = [np.loadtxt(shared / f"data/robust_sizing/{f}.txt")[3600:6000] for f in ("load", "pv")]
    target = ps.Target(expected["metric"], expected["limit"])
    for battery_kwh, pv_kw in expected["least_pv_kw_at_battery_kwh"].items():
        best = ps.optimize(*home, target, battery_kwh=float(battery_kwh))
        assert best.pv_kw == pytest.approx(pv_kw, rel=1e-7)
    joint = ps.optimize(*home, target)
    for name, value in expected["joint"].items():
        assert getattr(joint, name) == pytest.approx(value, rel=1e-7)


def test_a_day_and_a_night_by_hand():
    # Of 4 kWh, 1 may go unmet. The day must give 3, and store 2 of them for the night.
    battery = ps.Battery(**vars(homes.LOSSLESS) | {"initial_charge": 0})
    best = ps.optimize([1, 3], [0.5, 0], ps.Target("eue", 0.25), battery=battery)
    assert (best.pv_kw, best.battery_kwh, best.cost) == pytest.approx((6, 2, 6 * 2500 + 2 * 460))
    assert best.eue == pytest.approx(0.25)


@pytest.mark.parametrize("seed", range(30))
def test_eue_equals_the_papers_programme_and_the_simulation_confirms_it(seed):
    rng = np.random.default_rng(seed)
    hours, limit = rng.choice([0.5, 1, 3]), rng.choice([0, 0.05, 0.4])
    (load, solar), battery = homes.home(3, hours, seed), homes.any_battery(rng)
    fixed = rng.choice([None, None, 30.0, 3.0])
    job = (load, solar, ps.Target("eue", limit))
    options = {"battery": battery, "step_hours": hours}
    cold = programmes.cold_eue(load, solar, limit, battery, hours, prices=PRICES, battery_kwh=fixed)
    if cold is None:
        with pytest.raises(ps.InfeasibleError, match="No system with any amount of PV"):
            ps.optimize(*job, battery_kwh=fixed, **options)
        return
    best = ps.optimize(*job, battery_kwh=fixed, **options)
    assert best.optimal
    assert (best.cost, best.cost_bound) == pytest.approx((np.dot(cold, PRICES),) * 2, rel=1e-6)
    run = ps.simulate(load, solar, pv_kw=best.pv_kw, battery_kwh=best.battery_kwh, **options)
    assert max(run.eue, best.eue) <= limit
    assert_dispatch_obeys_the_model(best, load, solar, battery)


@pytest.mark.parametrize("seed", range(12))
def test_lolp_equals_exhaustive_search(seed):
    rng = np.random.default_rng(seed)
    (load, solar), battery = programmes.tiny_window(rng, 6), homes.any_battery(rng)
    lost, fixed = 1 + seed % 2, 40.0 if seed % 3 == 0 else None
    every = [
        programmes.cold_eue(rest, solar, 0, battery, 1, prices=PRICES, battery_kwh=fixed)
        for rest in programmes.loads_after_shedding(load, lost)
    ]
    least = min(np.dot(sizes, PRICES) for sizes in every if sizes)
    options = {"battery": battery, "battery_kwh": fixed, "time_limit_seconds": 3600}
    best = ps.optimize(load, solar, ps.Target("lolp", lost / 6), **options)
    assert best.optimal
    assert (best.cost, best.cost_bound) == pytest.approx((least, least), rel=1e-6)
    assert best.lolp <= lost / 6
    assert_dispatch_obeys_the_model(best, load, solar, battery)


@pytest.mark.parametrize("seconds", [1e-6, 1.0])
def test_a_solve_that_stops_early_gives_its_best_system_and_its_bound(seconds):
    load, solar = homes.home(60)
    target = ps.Target("lolp", 0.1)
    best = ps.optimize(load, solar, target, battery_kwh=15, time_limit_seconds=seconds)
    assert best.optimal is False
    assert 15 * 460 <= best.cost_bound < best.cost
    assert best.lolp <= 0.1
    assert ps.simulate(load, solar, pv_kw=best.pv_kw * 0.9999, battery_kwh=15).lolp > 0.1
    assert "not proved optimal" in str(best)
    assert_dispatch_obeys_the_model(best, load, solar, ps.Battery())


@pytest.mark.parametrize("metric", ["eue", "lolp"])
@pytest.mark.parametrize("scale", [1e-4, 1e6])
def test_the_answer_scales_with_the_load(metric, scale):
    (load, solar), target = homes.home(2), ps.Target(metric, 0.1)
    scaled = ps.optimize(scale * load, solar, target)
    assert scaled.cost == pytest.approx(scale * ps.optimize(load, solar, target).cost, rel=1e-5)
    assert getattr(scaled, metric) <= 0.1


@pytest.mark.parametrize("metric", ["eue", "lolp"])
def test_limits_bind_and_may_leave_no_system(metric):
    job = (*homes.home(3), ps.Target(metric))
    free = ps.optimize(*job)
    held = ps.optimize(*job, pv_max_kw=free.pv_kw / 2)
    assert held.pv_kw <= free.pv_kw / 2
    assert held.cost > free.cost
    with pytest.raises(ps.InfeasibleError, match="up to 1 kW of PV and up to 2 kWh"):
        ps.optimize(*job, pv_max_kw=1, battery_max_kwh=2)


@pytest.mark.filterwarnings("ignore::pysizing.DataWarning")
@pytest.mark.parametrize("metric", ["eue", "lolp"])
def test_no_load_needs_nothing_and_no_sun_needs_a_battery(metric):
    assert ps.optimize([0, 0], [0, 1], ps.Target(metric)).cost == 0
    dark = ps.optimize([1, 2], [0, 0], ps.Target(metric, 0), battery=homes.LOSSLESS)
    assert (dark.pv_kw, dark.battery_kwh) == pytest.approx((0, 3))


def test_traces_longer_than_the_targets_window_get_a_note():
    best = ps.optimize(*homes.home(4), ps.Target(days=2))
    assert "all 4 days together" in json.loads(json.dumps(best.to_dict()))["notes"][-1]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"battery_kwh": -1}, "battery_kwh must be at least 0"),
        ({"battery_kwh": 1, "battery_max_kwh": 2}, "not both"),
        ({"time_limit_seconds": 0}, "time_limit_seconds must be above 0"),
        ({"battery": 13.5}, "battery must be a Battery"),
    ],
)
def test_bad_input(options, message):
    with pytest.raises(ps.InputError, match=message):
        ps.optimize(*homes.home(2), **options)
