import json

import numpy as np
import pytest
from helpers.homes import home

import pysizing as ps
from pysizing.sizing import comparison

TARGET = ps.Target(days=3, confidence=0.75)  # needs 3 scenarios
SMALL = {"space": ps.SearchSpace(60, 80, 30, 20), "threads": 1}


def system(result):
    return result.pv_kw, result.battery_kwh, result.cost


def test_each_method_gives_what_size_gives():
    options = SMALL | {"n_scenarios": 7, "seed": 3, "load_margin": 0.1, "prices": ps.Prices(9, 5)}
    result = ps.compare(*home(), TARGET, **options)
    assert list(result.methods) == ["simulation", "snc", "optimization"]
    for method, outcome in result.methods.items():
        sizing = ps.size(*home(), TARGET, method=method, scenarios="random", **options)
        assert system(outcome) == system(sizing)
        assert (outcome.pass_rate, outcome.n_scenarios) == (sizing.evaluation.pass_rate, 7)
        assert outcome.seconds > 0
    assert result.left_out_years == {}
    assert "needs two whole years" in str(result)
    assert json.loads(json.dumps(result.to_dict()))["methods"]["snc"]["n_scenarios"] == 7


def test_a_year_left_out_is_not_seen_in_sizing():
    load, solar = home(3 * 365 + 10)
    load[8760:17520] *= 4
    result = ps.compare(load, solar, TARGET, n_scenarios=3, bound="quantile", **SMALL)
    assert list(result.left_out_years) == ["2001-01-01", "2002-01-01", "2003-01-01"]
    others = [np.append(trace[:8760], trace[17520:26280]) for trace in (load, solar)]
    for method, outcome in result.left_out_years["2002-01-01"].items():
        options = SMALL | {"n_scenarios": 3, "bound": "quantile", "scenarios": "random"}
        assert system(outcome) == system(ps.size(*others, TARGET, method=method, **options))
        sizes = {"pv_kw": outcome.pv_kw, "battery_kwh": outcome.battery_kwh}
        heavy = ps.evaluate(load[8760:17520], solar[8760:17520], TARGET, **sizes)
        assert outcome.pass_rate == heavy.pass_rate < 0.5
    assert "last 10 days" in str(result)


def test_it_says_where_the_optimiser_got_less_work(monkeypatch):
    monkeypatch.setattr(comparison, "STEPS_A_SECOND", 36)  # a scenario a second
    result = ps.compare(*home(730), TARGET, time_limit_seconds=10, **SMALL)
    assert [outcome.n_scenarios for outcome in result.methods.values()] == [100, 100, 3]
    assert result.left_out_years["2001-01-01"]["optimization"] == comparison.Outcome("optimization")
    assert "got 3 of the 100 scenarios" in str(result)
    assert "not run with a year left out" in str(result)


def test_the_lolp_optimum_is_cheaper_and_fails_when_simulated():
    target = ps.Target("lolp", 0.3, days=0.75, confidence=0.75)
    options = {"space": ps.SearchSpace(10, 20, 20, 20), "bound": "quantile", "threads": 1}
    methods = ps.compare(*home(), target, n_scenarios=4, **options).methods
    assert methods["optimization"].cost < methods["simulation"].cost
    assert methods["optimization"].pass_rate < 0.75 <= methods["simulation"].pass_rate


def test_one_method_may_find_nothing_but_not_all():
    options = {"n_scenarios": 3, "bound": "quantile", "threads": 1}
    least = ps.compare(*home(), TARGET, **options).methods["simulation"]
    space = ps.SearchSpace(least.pv_kw, least.battery_kwh, 10, 10)
    result = ps.compare(*home(), TARGET, space=space, **options)
    assert result.methods["snc"].cost is None
    assert "By snc: No system" in str(result)
    with pytest.raises(ps.InfeasibleError):
        ps.compare(*home(), TARGET, space=ps.SearchSpace(0.1, 0.1, 2, 2), **options)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"n_scenarios": 2}, "at least 3 scenarios"),
        ({"method": "snc"}, "runs every method"),
        ({"scenarios": "all"}, "scenarios must be one of"),
        ({"time_limit_seconds": -1}, "time_limit_seconds must be above 0"),
    ],
)
def test_bad_input(options, message):
    with pytest.raises(ps.InputError, match=message):
        ps.compare(*home(), TARGET, **options)
