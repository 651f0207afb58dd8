import json
import math

import numpy as np
import pandas as pd
import pytest
from helpers.homes import home

import pysizing as ps
from pysizing.generators import Arma

YEAR = 8760
TARGET = ps.Target(days=20, confidence=0.9)
LOAD, SOLAR = home(3 * 365)


def years(*numbers):
    return [np.concatenate([v[n * YEAR : (n + 1) * YEAR] for n in numbers]) for v in (LOAD, SOLAR)]


def system(result):
    return {"pv_kw": result.pv_kw, "battery_kwh": result.battery_kwh}


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"bound": "quantile", "load_margin": 0.1, "prices": ps.Prices(900, 700)},
        {"method": "snc", "battery": ps.Battery(min_soc=0.3)},
        {"scenarios": Arma(), "n_scenarios": 20, "seed": 3},
    ],
)
def test_a_trial_is_size_on_one_year_and_evaluate_on_the_other(options):
    result = ps.backtest(*years(0, 1), TARGET, **options)
    battery = options.get("battery", ps.Battery())
    prices = options.get("prices", ps.Prices())
    for seen, trial in enumerate(result.trials):
        sizing, unseen = ps.size(*years(seen), TARGET, **options), years(1 - seen)
        test = ps.evaluate(*unseen, TARGET, battery=battery, **system(sizing))
        best = ps.size(*unseen, TARGET, bound="quantile", battery=battery, prices=prices)
        assert (system(trial), trial.cost) == (system(sizing), sizing.cost)
        assert (trial.pass_rate, trial.meets_target) == (test.pass_rate, test.meets_target)
        assert trial.cost_ratio == pytest.approx(sizing.cost / best.cost, rel=0.01)
    assert result.cost == pytest.approx(np.mean([trial.cost for trial in result.trials]))


def test_a_middle_year_is_tested_on_both_sides_and_never_on_itself():
    load = LOAD * np.repeat([1.3, 1, 0.9], YEAR)
    middle = ps.backtest(load, SOLAR, TARGET, bound="quantile").trials[1]
    sides = [
        ps.evaluate(load[side], SOLAR[side], TARGET, **system(middle))
        for side in (slice(YEAR), slice(2 * YEAR, None))
    ]
    assert middle.windows == 730 and not middle.meets_target and middle.cost_ratio < 1
    assert middle.pass_rate == (sides[0].passed + sides[1].passed) / 730


def test_sixteen_months_make_two_trials_and_a_caveat():
    index = pd.date_range("2019-07-01", "2020-11-01", freq="h", inclusive="left")
    result = ps.backtest(*(pd.Series(v[: len(index)], index) for v in (LOAD, SOLAR)), TARGET)
    assert [f"{trial.start:%F}" for trial in result.trials] == ["2019-07-01", "2019-11-02"]
    assert [trial.windows for trial in result.trials] == [123 - 19, 124 - 19]
    assert "some seasons are not tested" in str(result) and "2019-11-02" in str(result)


def test_a_repeated_trace_is_not_passed_off_as_unseen():
    with pytest.warns(ps.DataWarning, match="The load repeats itself"):
        result = ps.backtest(LOAD[:YEAR], SOLAR[: 2 * YEAR], TARGET)
    assert len(result.notes) == 2 and not any("solar repeats" in note for note in result.notes)


def test_a_hindsight_cost_that_does_not_exist_is_null():
    load = LOAD[: YEAR + 24 * 30].copy()
    load[YEAR:] *= 3
    first = ps.size(*years(0), TARGET, bound="quantile")
    limits = {"pv_max_kw": 1.5 * first.pv_kw, "battery_max_kwh": 1.5 * first.battery_kwh}
    target = ps.Target(days=20, confidence=0.5)
    result = ps.backtest(load, SOLAR[: len(load)], target, bound="quantile", **limits)
    data = json.loads(json.dumps(result.to_dict(), allow_nan=False))
    assert math.isnan(result.trials[0].cost_ratio) and data["trials"][0]["hindsight_cost"] is None
    assert data["cost_ratio"] == result.trials[1].cost_ratio and "unknown" in str(result)


def test_an_infeasible_year_is_named():
    with pytest.raises(ps.InfeasibleError, match="In the year from 2001-01-01"):
        ps.backtest(*years(0, 1), TARGET, pv_max_kw=0.1, battery_max_kwh=0.1)


@pytest.mark.parametrize("days", [365, 384])
def test_too_short_a_trace_is_refused(days):
    with pytest.raises(ps.InputError, match=f"cover {days} days"):
        ps.backtest(LOAD[: 24 * days], SOLAR[: 24 * days], TARGET)


def test_a_fitted_generator_is_refused():
    with pytest.raises(ps.InputError, match="fitted"):
        ps.backtest(LOAD, SOLAR, scenarios=(Arma().fit(LOAD[:720]), "arma"))


def test_the_chebyshev_size_holds_in_the_other_years_of_a_measured_home(shared):
    table = pd.read_csv(shared / "data/ausgrid/home_001.csv.gz", index_col=0, parse_dates=True)
    robust, bare = (
        ps.backtest(table.load_kw, table.pv_kw / 3.78, bound=bound)
        for bound in ("chebyshev", "quantile")
    )
    assert robust.trials_met == 3 > bare.trials_met
    assert bare.cost_ratio < 1 < robust.cost_ratio < 1.8
