"""Results from an independent scalar implementation, and from the authors' program."""

import json

import numpy as np
import pandas as pd
import pytest
from helpers import reference

import pysizing as ps
from pysizing.sizing.bounds import chebyshev_factor


@pytest.fixture(scope="module")
def cases(shared):
    return json.loads((shared / "cases/sizing.json").read_text())


@pytest.fixture(scope="module")
def hourly(shared):
    return [np.loadtxt(shared / "data/robust_sizing" / name) for name in ("load.txt", "pv.txt")]


@pytest.fixture(scope="module")
def ausgrid(shared):
    table = pd.read_csv(shared / "data/ausgrid/home_001.csv.gz", index_col=0, parse_dates=True)
    return table.load_kw, table.pv_kw / 3.78


@pytest.fixture(scope="module", params=["hourly", "half-hourly"])
def exact(request, cases, hourly, ausgrid):
    case = cases["exact"][request.param != "hourly"]
    traces = hourly if request.param == "hourly" else [t.to_numpy()[:17520] for t in ausgrid]
    settings = {name: case[name] for name in ("days", "step_hours")}
    return case, ps.Scenarios.from_windows(*traces, case["starts"], **settings)


def test_chebyshev_factors(cases):
    for case in cases["chebyshev_factor"]:
        assert chebyshev_factor(case["n"], case["confidence"]) == pytest.approx(
            case["factor"], 1e-12
        )


def test_losses(exact):
    case, scenarios = exact
    for expected in case["first_scenario"]:
        sizes = {name: expected[name] for name in ("pv_kw", "battery_kwh")}
        run = ps.simulate(*scenarios[0], step_hours=case["step_hours"], **sizes)
        snc = ps.scenario_losses(scenarios, method="snc", **sizes)
        actual = {"lolp": run.lolp, "eue": run.eue, "snc_lolp": snc.lolp[0], "snc_eue": snc.eue[0]}
        assert actual | sizes == pytest.approx(expected, abs=1e-9, rel=0)


@pytest.mark.parametrize("metric", ["eue", "lolp"])
def test_curves_and_sizes(exact, metric, instruction_set):
    case, scenarios = exact
    target = ps.Target(metric, case["limit"], case["days"], case["confidence"])
    space, expected = ps.SearchSpace(**case["space"]), case[metric]
    least = reference.indices(ps.sizing_curves(scenarios, target, space), space)
    assert least[0].tolist() == expected["first_curve_pv_index"]
    ways = {"chebyshev": {}, "quantile": {"bound": "quantile"}, "snc": {"method": "snc"}}
    for name, options in ways.items():
        sizing = ps.size_scenarios(scenarios, target, space=space, **options)
        actual = {field: getattr(sizing, field) for field in expected[name]}
        assert actual == pytest.approx(expected[name], 1e-12), name


def test_costs_are_within_1_5_percent_of_robust_sizing(cases, hourly):
    case = cases["robust_sizing_output"]
    for run in case["runs"]:
        sizing = ps.size_scenarios(
            ps.Scenarios.from_windows(*hourly, case["starts"][run["method"]], days=case["days"]),
            ps.Target(run["metric"], run["limit"], case["days"], case["confidence"]),
            method=run["method"],
            prices=ps.Prices(**case["prices"]),
            battery=ps.Battery(**case["battery"]),
            space=ps.SearchSpace(**case["space"]),
        )
        assert sizing.cost == pytest.approx(run["cost"], 0.015), run


def test_three_half_hourly_years_as_series(ausgrid):
    sizing = ps.size(*ausgrid)
    assert len(sizing.scenarios) == 1096
    assert ps.evaluate(*ausgrid, pv_kw=sizing.pv_kw, battery_kwh=sizing.battery_kwh).pass_rate == 1
    assert 2010 <= sizing.evaluation.worst_window.start.year <= 2013
