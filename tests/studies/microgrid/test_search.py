import json
import sys
from dataclasses import fields

import numpy as np
import pytest
from helpers.microgrid_reference import revenue_with_foresight
from matplotlib import pyplot

from pysizing import InputError, _core
from pysizing.studies import microgrid
from pysizing.studies.microgrid import Microgrid, Objectives, Search

pytest.importorskip("pymoo")

BRIEF = Search(population=12, generations=4, bases=2)


@pytest.fixture(scope="module")
def fortnight():
    return {name: trace[: 14 * 24] for name, trace in microgrid.example_inputs().items()}


@pytest.fixture(scope="module")
def front(fortnight):
    return microgrid.run(**fortnight, search=Search(population=48, generations=80))


def test_the_search_beats_random_policies_and_simple_rules(front):
    assert front.hypervolume["search"] > front.hypervolume["random"] > 0
    assert front.hypervolume["search"] > front.hypervolume["rules"] > 0


def test_the_best_revenue_is_just_under_that_of_perfect_foresight(front, fortnight):
    dispatch = front.policy("revenue").run(**fortnight)
    bound = revenue_with_foresight(front.microgrid, dispatch.hours)
    assert 0.95 * bound < dispatch.objectives.revenue_per_day <= bound


def test_no_policy_on_the_front_dominates_or_repeats_another(front):
    losses = np.array(front.objectives) * [-1, 1, -1, 1]
    as_good = (losses[:, None] <= losses[None]).all(axis=2)
    assert len(front) > 20
    np.testing.assert_array_equal(as_good, np.eye(len(front), dtype=bool))
    assert np.all(np.diff(losses[:, 0]) >= 0)


def test_each_policy_scores_as_the_front_says(front, fortnight):
    assert front.score(**fortnight) == front.objectives
    assert front.policy(3).run(**fortnight).objectives == front.objectives[3]
    february = microgrid.example_inputs(month=2)
    assert front.score(**february)[3] == front.policy(3).run(**february).objectives


def test_the_search_finds_a_known_optimum():
    """The diesel should run flat out in the 12 dear hours, and not at all in the others."""
    site = Microgrid(
        diesel_kw=50, diesel_cost_per_kwh=0.2, battery_kwh=0, shift_kw=0, tariff_per_kwh=0.3
    )
    front = microgrid.run(
        np.full(24, 100.0),
        price_per_kwh=[0.1] * 12 + [0.4] * 12,
        grid_kg_per_kwh=0.5,
        microgrid=site,
        search=Search(population=40, generations=60, bases=2),
    )
    richest, cleanest = (front.objectives[front.position(n)] for n in ("revenue", "emissions"))
    assert richest == pytest.approx((720 - 120 - 240 - 120, 900 + 450, 1, 50))
    assert cleanest == pytest.approx((720 - 120 - 480, 1200, 1, 0))


def test_choosing_a_policy(front):
    scores = np.array(front.objectives)
    assert front.position("revenue") == 0
    assert scores[front.position("Emissions"), 1] == scores[:, 1].min()
    assert scores[front.position("reliability"), 2] == scores[:, 2].max()
    assert scores[front.position("ramping"), 3] == scores[:, 3].min()
    assert scores[:, 0].min() < scores[front.position(), 0] < scores[:, 0].max()
    for bad in (len(front), -1, "best", None):
        with pytest.raises(InputError):
            front.policy(bad)


def test_the_seed_alone_fixes_a_search_on_samples(fortnight):
    def search(**options):
        return microgrid.run(**fortnight, search=BRIEF, **{"samples": 40, **options}).objectives

    assert search(threads=1) == search(threads=3)
    assert search(seed=1) != search() != search(samples=0)


def test_each_generation_is_one_call_and_the_front_is_scored_on_every_sample(
    fortnight, monkeypatch
):
    calls, kernel = [], _core.microgrid_scores

    def spy(site, bases, ranges, net_load, *rest):
        calls.append((len(bases), len(net_load)))
        return kernel(site, bases, ranges, net_load, *rest)

    monkeypatch.setattr(_core, "microgrid_scores", spy)
    microgrid.run(**fortnight, search=BRIEF, samples=40)
    assert calls[:4] == [(12, 18), (24, 18), (24, 18), (24, 18)]
    assert calls[4:8] == [(12, 18)] * 4  # as many random policies
    assert calls[8] == (12, 40)


def test_with_nothing_to_control_the_front_is_one_policy():
    nothing = Microgrid(**{f.name: 0 for f in fields(Microgrid) if f.name != "battery"})
    front = microgrid.run(np.ones(24), microgrid=nothing, search=BRIEF)
    assert front.objectives == (Objectives(0, 0, 0, 0),)
    assert str(front).startswith("1 policy on the Pareto front, trained on 1 day\n")
    assert any("ratings are those of your site" in note for note in front.notes)


def test_the_result_prints_serialises_and_plots(front):
    assert f"Compromise (policy {front.position()})" in str(front)
    stored = json.loads(json.dumps(front.to_dict(), allow_nan=False))
    assert stored["front"][0]["revenue_per_day"] == front.objectives[0].revenue_per_day
    axes = front.plot("ramping")
    drawn, ringed = (points.get_offsets() for points in axes[2].collections)
    np.testing.assert_array_equal(drawn, np.array(front.objectives)[:, [3, 0]])
    np.testing.assert_array_equal(ringed[0], drawn[front.position("ramping")])
    pyplot.close("all")


def test_the_joint_front_by_hand():
    a = [Objectives(10, 5, 1, 0), Objectives(5, 3, 1, 0)]
    b = [Objectives(9, 6, 1, 0), Objectives(0, 1, 1, 0), Objectives(0, 2, 1, 0)]
    joint = microgrid.joint_front({"a": a, "b": b})
    # Scaled, the front of a is (0, 0.8) and (0.5, 0.4), and that of b is (0.1, 1) and (1, 0).
    area_a, area_b = 1.1 * 0.3 + 0.6 * 0.4, 1.0 * 0.1 + 0.1 * 1.0
    assert joint["a"] == pytest.approx(
        {"policies": 2, "on_front": 2, "share": 2 / 3, "hypervolume": area_a / 1.21}
    )
    assert joint["b"] == pytest.approx(
        {"policies": 3, "on_front": 1, "share": 1 / 3, "hypervolume": area_b / 1.21}
    )
    for bad in ({}, [a], {"a": []}, {"a": [(1, 2)]}):
        with pytest.raises(InputError):
            microgrid.joint_front(bad)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"samples": -1}, "samples must be at least 0"),
        ({"samples": 10**9}, "Ask for at most"),
        ({"samples": 5}, "at least 14 days"),
        ({"microgrid": {}}, "must be a Microgrid"),
        ({"search": 100}, "must be a Search"),
        ({"seed": -1}, "seed"),
    ],
)
def test_bad_options_are_refused(options, message):
    with pytest.raises(InputError, match=message):
        microgrid.run(np.ones(48), **options)


def test_without_pymoo_the_error_names_the_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "pymoo", None)
    with pytest.raises(InputError, match=r"pip install .*\[microgrid\]"):
        microgrid.run(np.ones(24))
