import json

import numpy as np
import pandas as pd
import pytest
from helpers.district import EVENING_PEAK, HEATING, SUN, series

from pysizing import DataWarning, InputError
from pysizing._plotting import save_figure
from pysizing.studies import district
from pysizing.studies.district import District, Generator, Search, Store

QUICK = Search(samples=8, iterations=16, repeats=2)
LOAD, PV = series(EVENING_PEAK), series(SUN)


def run(load=LOAD, generators=None, **options):
    generators = {"pv": PV} if generators is None else generators
    return district.run(load, generators, **{"search": QUICK} | options)


@pytest.fixture(scope="module")
def study():
    generators = [Generator("pv", series(SUN, minutes=1, seed=1)), district.micro_chp()]
    return run(series(EVENING_PEAK, minutes=1, seed=0), generators)


def test_every_granularity_is_planned_with_and_without_the_store(study):
    rows = [(plan.store_kwh, plan.minutes) for plan in study.plans]
    assert rows == [(store, minutes) for store in (2000, 0) for minutes in (60, 15, 1)]
    assert study.plan() is study.plans[2]
    assert study.plan(15, store=False) is study.plans[4]
    with pytest.raises(InputError, match="no plan for minutes=5"):
        study.plan(5)


def test_each_plan_is_the_best_at_its_own_granularity(study):
    for plan in study.plans:
        rivals = [each for each in study.plans if each.store_kwh == plan.store_kwh]
        assert plan.loss_percent[plan.minutes] == min(r.loss_percent[plan.minutes] for r in rivals)
        for name, (low, high) in plan.near_optimal.items():
            assert 0 <= low <= plan.units[name] <= high <= 250


@pytest.mark.parametrize("profiles", ["normal", "gamma"])
def test_the_baseline_is_simulated_at_every_granularity(study, profiles):
    assert study.baselines_percent == pytest.approx({60: 4.35, 15: 4.35, 1: 4.35})
    lossy = run(profiles=profiles, district=District(grid_loss=0.07))
    assert lossy.baselines_percent == pytest.approx({60: 7, 15: 7, 1: 7})


def test_a_mix_that_matches_the_demand_is_found_and_loses_nothing():
    found = run(series(0.2 * SUN + 0.6 * HEATING), {"pv": PV, "chp": series(HEATING)})
    for plan in found.plans:
        assert plan.units == {"pv": 50, "chp": 150}
        assert plan.loss_percent[60] == pytest.approx(0, abs=1e-9)


def test_a_limit_on_units_binds_and_may_exceed_the_homes():
    load = series(2 * SUN)
    for most, expected in ((None, 250), (40, 40), (900, 500)):
        assert run(load, Generator("pv", PV, max_units=most)).plan().units == {"pv": expected}


def test_the_same_homes_in_any_container_give_the_same_plans():
    a, b = series(EVENING_PEAK, seed=0), series(EVENING_PEAK, seed=1)
    expected = run([a, b], store=None).plans
    for load in (pd.DataFrame({"a": a, "b": b}), {"a": a, "b": b}, (a.to_numpy(), b.tolist())):
        assert run(load, store=None).plans == expected


def test_the_seed_decides_the_answer_and_the_threads_do_not():
    def plans(**options):
        search = Search(samples=40, iterations=10, repeats=1)
        return run(profiles="gamma", minutes=1, store=None, search=search, **options).plans

    assert plans(threads=1) == plans(threads=3) != plans(seed=1)


def test_a_whole_districts_load_is_not_multiplied():
    assert run(250 * LOAD, whole_district=True).plan().units == run().plan().units
    with pytest.warns(DataWarning, match="whole_district"):
        run(250 * LOAD)


def test_granularities_stop_at_the_finest_trace_and_say_what_is_coarser():
    found = run(series(EVENING_PEAK, minutes=30))
    assert list(found.baselines_percent) == [60, 30]
    assert any("generator 'pv' are longer than 30 minutes" in note for note in found.notes)
    assert any("no finer step" in note for note in run().notes)


def test_missing_seasons_and_a_wrong_clock_are_warned_of():
    with pytest.warns(DataWarning, match="leaves out September to November, for which the load"):
        run(LOAD[: 24 * 220])
    with pytest.warns(DataWarning, match="only 3 day"):
        run(LOAD[: 24 * 246])
    with pytest.warns(DataWarning, match="centres on about 20:00"):
        run(generators={"pv": series(np.roll(SUN, 8))})


def test_the_time_zone_puts_a_utc_trace_on_the_local_clock():
    in_utc = PV.tz_localize("Etc/GMT-9").tz_convert("UTC")
    found = run(generators={"pv": in_utc}, timezone="Asia/Tokyo", store=None)
    assert found.plan().units == run(store=None).plan().units


def test_a_repair_names_its_trace():
    gappy = LOAD.mask((LOAD.index.month == 5) & (LOAD.index.day < 20))
    with pytest.warns(DataWarning, match="^In load 'b': Gaps in 5.2%") as caught:
        found = run({"a": LOAD, "b": gappy}, store=None)
    assert [str(each.message) for each in caught] == [found.notes[0]]


def test_the_result_prints_serialises_and_plots(study, tmp_path):
    data = study.to_dict()
    assert json.loads(json.dumps(data)) == data
    assert data["baseline_loss_percent"] == 4.35
    low, high = study.plan().near_optimal["chp"]
    assert f"{study.plan().units['chp']} ({low} to {high})" in str(study)

    pv, _, losses = axes = study.plot()
    assert pv.lines[0].get_ydata().tolist() == [plan.units["pv"] for plan in study.plans[:3]]
    assert losses.lines[0].get_ydata()[0] == study.plan(60).loss_percent[1]
    save_figure(axes, tmp_path / "study.png")


def test_names_are_drawn_as_text(tmp_path):
    axes = run(generators={r"$\nonsense{$": PV, "b": LOAD, "c": PV}, store=None).plot()
    assert len(axes[0].figure.axes) == 4
    save_figure(axes, tmp_path / "study.png")


@pytest.mark.filterwarnings("ignore::pysizing.DataWarning")
@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"generators": {}}, "one or more types"),
        ({"generators": PV}, "one or more types"),
        ({"generators": [Generator("a", PV)] * 2}, "Two generators are called 'a'"),
        ({"generators": {"wind": [1, -5] * 24}}, "generator 'wind'.*negative"),
        ({"load": "meter.csv"}, "read_load"),
        ({"load": {}}, "load is empty"),
        ({"load": 0 * LOAD}, "zero"),
        ({"load": LOAD[:20]}, "no whole day"),
        ({"load": LOAD[::2]}, "2 hours"),
        ({"load": LOAD[:240], "generators": {"pv": PV[4800:5040]}}, "no season in common"),
        ({"load": [LOAD, LOAD], "whole_district": True}, "one trace, not 2"),
        ({"minutes": [60, 7]}, "divide a day"),
        ({"minutes": []}, "minutes is empty"),
        ({"minutes": 15}, "top-down"),
        ({"profiles": "cauchy"}, "profiles must be one of"),
        ({"store": 2000}, "must be a Store"),
        (
            {
                "profiles": "normal",
                "search": Search(samples=10_000),
                "generators": dict.fromkeys("abc", PV),
            },
            "limit is",
        ),
    ],
)
def test_bad_input_is_refused(arguments, message):
    with pytest.raises(InputError, match=message):
        run(**arguments)


@pytest.mark.parametrize(
    ("kind", "arguments"),
    [
        (District, {"homes": 0}),
        (District, {"grid_loss": 4.35}),
        (Store, {"capacity_kwh": -1}),
        (Store, {"charge_efficiency": 97.5}),
        (Search, {"repeats": 0}),
        (Search, {"tolerance_points": float("nan")}),
    ],
)
def test_bad_parameters_are_named(kind, arguments):
    with pytest.raises(InputError, match=next(iter(arguments))):
        kind(**arguments)
