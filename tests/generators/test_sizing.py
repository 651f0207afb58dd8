"""Sizing from synthetic years, end to end."""

import numpy as np
import pandas as pd
import pytest
from helpers.homes import home

import pysizing as ps
from pysizing.generators import Arma, Gan, Gmm, Mfgn

TARGET = ps.Target("eue", 0.05, days=30, confidence=0.9)
SPACE = ps.SearchSpace(60, 120, 200, 200)
LOAD, SOLAR = home(step_hours=3)


def size(scenarios, n_scenarios=40, **options):
    options |= {"scenarios": scenarios, "n_scenarios": n_scenarios, "step_hours": 3}
    return ps.size(LOAD, SOLAR, TARGET, space=SPACE, **options)


def system(sizing):
    return sizing.pv_kw, sizing.battery_kwh


@pytest.fixture(scope="module")
def fitted():
    return Arma("load").fit(LOAD, 3), Arma("solar").fit(SOLAR, 3)


def test_a_name_draws_500_years_and_the_answer_holds_on_the_real_one():
    sizing = size("arma", None)
    assert len(sizing.curves.pv_kw) == 500
    sizes = {"pv_kw": sizing.pv_kw, "battery_kwh": sizing.battery_kwh, "step_hours": 3}
    assert ps.evaluate(LOAD, SOLAR, TARGET, **sizes).pass_rate >= TARGET.confidence
    assert sizing.cost == pytest.approx(size("rolling", None).cost, rel=0.2)


def test_the_answer_is_that_of_the_samples_given_by_hand(fitted):
    year = ps.Target("eue", 0.05, days=365, confidence=0.9)
    load, solar = (model.sample(12, seed=2) for model in fitted)
    days = np.random.default_rng(2).permutation(365)[:12]
    rolled = [[np.roll(x[k], -8 * day) for k, day in enumerate(days)] for x in (load, solar)]
    expected = ps.size_scenarios(ps.Scenarios(*rolled, step_hours=3), year, space=SPACE)
    options = {"scenarios": "arma", "n_scenarios": 12, "seed": 2, "step_hours": 3}
    found = ps.size(LOAD, SOLAR, year, space=SPACE, **options)
    np.testing.assert_array_equal(found.curves.pv_kw, expected.curves.pv_kw)
    assert system(found) == system(expected)


def test_the_seed_decides_and_the_threads_do_not(fitted):
    one, same, other = (
        size(fitted, seed=seed, threads=threads).curves.pv_kw
        for seed, threads in ((1, 1), (1, 3), (2, 1))
    )
    assert np.array_equal(one, same, equal_nan=True)
    assert not np.array_equal(one, other, equal_nan=True)


def test_margins_apply_to_fitted_models_too(fitted):
    margins = {"load_margin": 0.3, "solar_margin": 0.2}
    sizing = size(fitted, **margins)
    assert system(sizing) == system(size("arma", **margins))
    assert sizing.cost > 1.3 * size(fitted).cost
    assert not any("follows the model" in note for note in sizing.notes)


@pytest.mark.parametrize(
    "scenarios",
    [
        "mfgn",
        Gmm(max_components=1),
        Gan(iterations=2, calibrate=False),
        (Mfgn("solar"), Arma("load")),
    ],
)
def test_every_model_gives_a_size_of_the_right_order(scenarios):
    if isinstance(scenarios, Gan):
        pytest.importorskip("torch")
    sizing = size(scenarios)
    assert 0.5 < sizing.cost / size("rolling", None).cost < 1.3
    assert sum("too small" in note for note in sizing.notes) == isinstance(scenarios, Gmm)


def test_the_traces_papers_finding_on_ausgrid_home_1(shared):
    """ARMA is cheaper than rolling windows, and keeps the confidence in the unseen years."""
    data = pd.read_csv(shared / "data/ausgrid/home_001.csv.gz", index_col=0, parse_dates=True)
    years = [data.loc[f"{y}-07" : f"{y + 1}-06"].resample("h").mean() for y in (2010, 2011, 2012)]
    first, *unseen = [(year.load_kw, year.pv_kw / 3.78) for year in years]
    target, battery = ps.Target(confidence=0.97), ps.Battery(initial_charge=0.5)
    arma, rolling, disjoint = (
        ps.size(*first, target, scenarios=name, battery=battery)
        for name in ("arma", "rolling", "disjoint")
    )
    assert disjoint.cost < arma.cost < rolling.cost
    sizes = {"pv_kw": arma.pv_kw, "battery_kwh": arma.battery_kwh, "battery": battery}
    assert all(ps.evaluate(*year, target, **sizes).pass_rate >= 0.97 for year in unseen)
