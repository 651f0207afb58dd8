from collections.abc import Mapping
from dataclasses import replace

import joblib
import numpy as np
import pandas as pd
import pytest
from helpers.fleets import HOURS, QUICK, TARGET, alone, many, sizes

import pysizing as ps
from pysizing.fleet import plan
from pysizing.fleet.run import Machines


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"method": "snc"},
        {"bound": "quantile", "scenarios": "random", "seed": 5},
        {"scenarios": "disjoint", "load_margin": 0.1, "solar_margin": 0.1},
        {"scenarios": "mfgn"},
        {"space": ps.SearchSpace(60, 100, 50, 40), "battery": ps.Battery(min_soc=0.2)},
        {"pv_max_kw": 12, "prices": ps.Prices(500, 900)},
        {"catalogue": ps.Catalogue(panel_kw=0.44, batteries_kwh=[13.5], max_batteries=9)},
    ],
)
def test_each_home_gets_what_size_gives(homes, options):
    table = many(homes, **options)
    assert table.home.tolist() == list(homes)
    assert set(table.status) == {"ok"}
    assert sizes(table) == [alone(*traces, **options) for traces in homes.values()]


def test_the_defaults_are_those_of_size(homes):
    sizing = ps.size(*homes["h0"])
    row = ps.size_many({7: homes["h0"]}).iloc[0]
    assert row[:5].tolist() == [7, sizing.pv_kw, sizing.battery_kwh, sizing.cost, "ok"]
    assert row[7:].tolist() == ["eue", 0.05, 100, 0.95, 2500, 460]


def test_order_workers_and_threads_change_nothing(homes):
    backwards = many(dict(reversed(homes.items())), n_jobs=2, threads=2)
    pd.testing.assert_frame_equal(backwards[::-1].reset_index(drop=True), many(homes))


def test_a_sweep_poses_each_target_once_for_all_prices(homes, monkeypatch):
    posed, solver = [], plan.Plan.solver
    monkeypatch.setattr(plan.Plan, "solver", lambda *given: posed.append(1) or solver(*given))
    targets = [TARGET, replace(TARGET, metric="lolp", limit=0.1)]
    prices = [ps.Prices(), ps.Prices(300, 900), ps.Prices(4000, 100)]
    table = many(homes, targets, prices=prices)
    assert len(posed) == 6
    expected = [alone(*h, t, prices=p) for h in homes.values() for t in targets for p in prices]
    assert sizes(table) == expected
    assert table.metric.tolist() == 3 * (3 * ["eue"] + 3 * ["lolp"])
    assert table.pv_per_kw.tolist() == 6 * [2500, 300, 4000]


@pytest.mark.parametrize("target", [None, TARGET])
def test_lifetime_cost(homes, target):
    options = {"tariff": ps.Tariff(0.4, 0.05), "prices": ps.Prices(1200, 300), "n_scenarios": None}
    table = many(homes, target, **options)
    for row, traces in zip(table.itertuples(), homes.values(), strict=True):
        answer = ps.size_lifetime(*traces, target, **options)
        assert (row.pv_kw, row.battery_kwh) == (answer.pv_kw, answer.battery_kwh)
        assert row.net_present_cost == answer.net_present_cost.mean
    assert table.limit.isna().all() == (target is None)


def test_a_bad_or_infeasible_home_is_a_row(homes):
    load, solar = homes["h0"]
    table = many(
        {
            "dark": (load, 0 * solar, {"battery_max_kwh": 5}),
            "negative": (-load, solar),
            "no file": ("nowhere.csv", solar),
            "no pair": load,
            "odd override": (load, solar, {"limt": 0.1}),
            "odd third": (load, solar, 5),
            "fine": (load, solar),
        }
    )
    assert table.status.tolist() == ["infeasible", *5 * ["error"], "ok"]
    assert table.cost.isna().tolist() == [*6 * [True], False]
    words = ["zero throughout", "negative", "nowhere.csv", "(load, solar)", "'limit'?", "third", ""]
    assert all(word in message for word, message in zip(words, table.message, strict=True))


def test_the_notes_are_those_of_size_and_no_warning_escapes(homes, recwarn):
    load, solar = (pd.Series(values, HOURS)[:4000].copy() for values in homes["h0"])
    load.iloc[100:103] = np.nan
    notes = many({"short": (load, solar)}).notes[0]
    assert not recwarn
    with pytest.warns(ps.DataWarning):
        assert tuple(notes.split(" | ")) == ps.size(load, solar, TARGET, **QUICK).notes


def test_overrides_and_one_solar_for_all(homes):
    load, solar = homes["h0"]
    overrides = {"limit": 0.01, "battery_per_kwh": 100, "kwp": 2, "pv_max_kw": 30}
    table = many({"a": load, "b": (load, 2 * solar, overrides)}, solar=solar)
    strict = alone(
        load, solar, replace(TARGET, limit=0.01), prices=ps.Prices(2500, 100), pv_max_kw=30
    )
    assert sizes(table) == [alone(load, solar), strict]
    assert table.limit.tolist() == [0.05, 0.01]


def test_a_lazy_mapping_is_read_as_its_homes_are_sized(homes, monkeypatch):
    events, solver = [], plan.Plan.solver
    monkeypatch.setattr(plan.Plan, "solver", lambda *given: events.append("size") or solver(*given))

    class Lazy(Mapping):
        __iter__, __len__ = homes.__iter__, homes.__len__

        def __getitem__(self, name):
            events.append(name)
            return homes[name]

    many(Lazy())
    assert events[:2] == ["h0", "size"]
    assert len(events) == 6


def test_no_homes_give_no_rows(homes):
    table = many({})
    assert table.empty
    assert table.columns.tolist() == many(homes).columns.tolist()


@pytest.mark.parametrize(
    ("n_jobs", "threads", "count", "expected"),
    [
        (-1, None, 99, (8, 1)),
        (-2, None, 99, (7, 1)),
        (-1, 4, 99, (2, 4)),
        (3, None, 99, (3, 2)),
        (1, None, 99, (1, 8)),
        (-1, None, 2, (2, 4)),
    ],
)
def test_workers_and_threads_share_the_cores(monkeypatch, n_jobs, threads, count, expected):
    monkeypatch.setattr(joblib, "cpu_count", lambda: 8)
    assert Machines(n_jobs, threads).share_cores(count) == expected


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"homes": [1, 2]}, "must be a dict"),
        ({"homes": {1: (), "1": ()}}, "'1' twice"),
        ({"homes": {" ": ()}}, "has no name"),
        ({"target": []}, "empty list"),
        ({"target": 0.05}, "must be a Target"),
        ({"prices": [ps.Prices(), 3]}, "must be a Prices"),
        ({"prices": [ps.Prices(i) for i in range(10_001)]}, "limit is 10,000"),
        ({"senarios": "random"}, "Did you mean 'scenarios'"),
        ({"scenarios": "some"}, "scenarios must be one of"),
        ({"method": "guess"}, "method must be one of"),
        ({"n_scenarios": 2}, "scenarios"),
        ({"pv_max_kw": -1}, "pv_max_kw must be at least 0"),
        ({"pv_max_kw": 1, "space": ps.SearchSpace(1, 1)}, "not both"),
        ({"timezone": "Mars/Olympus"}, "Mars/Olympus"),
        ({"solar_options": {"kwpp": 1}}, "Did you mean 'kwp'"),
        ({"solar": "nowhere.csv"}, "no solar file"),
        ({"tariff": 0.3}, "must be a Tariff"),
        ({"n_jobs": 0}, "must not be 0"),
        ({"threads": 0}, "threads must be at least 1"),
        ({"scheduler": ""}, "scheduler is empty"),
        ({"out": "results.xlsx"}, ".csv or .parquet"),
    ],
)
def test_a_mistake_that_all_homes_would_share_is_refused_at_once(homes, options, message):
    with pytest.raises(ps.InputError, match=message):
        many(**{"homes": homes, **options})
