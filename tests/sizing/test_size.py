import json
import pickle
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from helpers import reference
from helpers.homes import home

import pysizing as ps
from pysizing.sizing.robust import pose
from pysizing.traces import pair

LOAD, SOLAR = home()
QUICK = {"target": ps.Target(days=30), "n_scenarios": 40}
pytestmark = pytest.mark.filterwarnings(
    "ignore:.*(implausib|unusual|kWh a year).*:pysizing.DataWarning"
)


def sizes(sizing):
    return sizing.pv_kw, sizing.battery_kwh


@pytest.mark.parametrize("scale", [0.07, 1, 70_000], ids=["cabin", "home", "site"])
@pytest.mark.parametrize(
    "options",
    [
        {},
        {"target": ps.Target("lolp", 0.0, 30)},
        {"target": ps.Target("eue", 0.6, 30)},
        {"bound": "quantile"},
        {"method": "snc"},
        {"prices": ps.Prices(200, 4000)},
        {"prices": ps.Prices(9000, 30)},
    ],
    ids=str,
)
def test_the_chosen_space_costs_within_1_percent_of_a_finer_and_wider_one(scale, options):
    sizing = ps.size(LOAD * scale, SOLAR, **QUICK | options)
    own = sizing.space
    finer = ps.SearchSpace(
        2 * own.pv_max_kw, 2 * own.battery_max_kwh, 8 * own.pv_steps, 8 * own.battery_steps
    )
    assert sizing.cost == pytest.approx(
        ps.size(LOAD * scale, SOLAR, space=finer, **QUICK | options).cost, 0.01
    )


@pytest.mark.parametrize("scale", [2.0**-10, 3.0, 1000.0])
def test_scaling_the_load_scales_the_answer(scale):
    small = ps.size(LOAD, SOLAR, space=ps.SearchSpace(40, 100), **QUICK)
    large = ps.size(LOAD * scale, SOLAR, space=ps.SearchSpace(40 * scale, 100 * scale), **QUICK)
    assert sizes(large) == pytest.approx(np.multiply(sizes(small), scale))


def test_arrays_lists_and_series_agree():
    index = pd.date_range("2021-01-01", periods=8760, freq="h")
    expected = sizes(ps.size(LOAD, SOLAR, **QUICK))
    assert sizes(ps.size(LOAD.tolist(), SOLAR.tolist(), **QUICK)) == expected
    assert sizes(ps.size(pd.Series(LOAD, index), pd.Series(SOLAR, index), **QUICK)) == expected


def test_every_year_of_each_trace_is_used():
    solar = np.concatenate([SOLAR, SOLAR, SOLAR / 2])
    sizing = ps.size(LOAD, solar, ps.Target(days=30))
    assert len(sizing.scenarios) == 3 * 365
    assert sizes(sizing) == sizes(ps.size(np.tile(LOAD, 3), solar, ps.Target(days=30)))
    assert sizing.cost > 1.2 * ps.size(LOAD, SOLAR, ps.Target(days=30)).cost


def test_random_windows_follow_the_seed():
    costs = [
        ps.size(LOAD, SOLAR, scenarios="random", seed=seed, **QUICK).cost for seed in (1, 1, 2)
    ]
    assert costs[0] == costs[1] != costs[2]


def test_disjoint_windows_give_the_dearest_of_their_own_optima():
    target, space = ps.Target(days=73), ps.SearchSpace(20, 50, 20, 25)
    sizing = ps.size(LOAD, SOLAR, target, scenarios="disjoint", space=space)
    pieces = ps.Scenarios(LOAD.reshape(5, -1), SOLAR.reshape(5, -1))
    own = [
        reference.cheapest(
            reference.robust_points(curve[None], space, "quantile", 0.9), space, ps.Prices()
        )
        for curve in reference.curves(pieces, target, space, ps.Battery())
    ]
    assert sizes(sizing) == max(own, key=lambda size: 2500 * size[0] + 460 * size[1])


def test_margins_are_the_same_as_changing_the_traces():
    sizing = ps.size(LOAD, SOLAR, load_margin=0.25, solar_margin=0.125, **QUICK)
    assert sizes(sizing) == sizes(ps.size(LOAD * 1.25, SOLAR * 0.875, **QUICK))
    assert sum("margin" in note for note in sizing.notes) == 2


def test_a_roof_that_binds_is_noted_and_one_that_does_not_is_not():
    free = ps.size(LOAD, SOLAR, **QUICK)
    roof = ps.size(LOAD, SOLAR, pv_max_kw=0.9 * free.pv_kw, **QUICK)
    assert roof.pv_kw <= 0.9 * free.pv_kw
    assert roof.cost > free.cost
    assert any("PV limit" in note and "binds" in note for note in roof.notes)
    assert ps.size(LOAD, SOLAR, pv_max_kw=1.1 * free.pv_kw, **QUICK).notes == free.notes == ()


def test_a_given_space_that_binds_or_is_coarse_is_noted():
    free = ps.size(LOAD, SOLAR, **QUICK)
    notes = ps.size(
        LOAD, SOLAR, space=ps.SearchSpace(99, 0.95 * free.battery_kwh, 30), **QUICK
    ).notes
    assert any("battery limit" in note for note in notes)
    assert any("coarse" in note for note in notes)


@pytest.mark.parametrize("bound", ["chebyshev", "quantile"])
def test_a_sweep_over_prices_equals_separate_calls(bound):
    problem = pose(pair(LOAD, SOLAR), bound=bound, **QUICK)
    for prices in (ps.Prices(), ps.Prices(2000, 500), ps.Prices(1000, 900), ps.Prices()):
        alone = ps.size(LOAD, SOLAR, prices=prices, bound=bound, **QUICK)
        assert problem.solve(prices).to_dict() == alone.to_dict()


def test_no_load_needs_nothing():
    assert ps.size(LOAD * 0, SOLAR, **QUICK).cost == 0


def test_the_result_reads_well_and_converts_to_json():
    sizing = ps.size(LOAD, SOLAR, **QUICK)
    for words in (
        f"{sizing.pv_kw:.4g} kW",
        "at most 5% of the energy unmet",
        "Worst window",
        " to ",
    ):
        assert words in str(sizing)
    data = json.loads(json.dumps(sizing.to_dict(), allow_nan=False))
    assert data["cost"] == 2500 * data["pv_kw"] + 460 * data["battery_kwh"]
    column = np.searchsorted(sizing.curves.battery_kwh, sizing.battery_kwh)
    assert sizing.envelope_pv_kw[column] == sizing.pv_kw


def test_a_result_does_not_change_with_the_callers_arrays():
    load = LOAD.copy()
    sizing = ps.size(load, SOLAR, **QUICK)
    load *= 9
    np.testing.assert_array_equal(sizing.curves.pv_kw, ps.size(LOAD, SOLAR, **QUICK).curves.pv_kw)


def test_sizing_from_arrays_imports_only_numpy():
    code = """
import sys, numpy as np
before = set(sys.modules)
import pysizing as ps
print(ps.size(np.ones(8760), np.tile(np.sin(np.arange(24) / 7.7) ** 4 / 2, 365)), file=sys.stderr)
print(*{name.split(".")[0] for name in set(sys.modules) - before} - sys.stdlib_module_names)
"""
    output = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, check=True
    )
    assert set(output.stdout.split()) <= {"pysizing", "numpy"}


def test_a_limit_far_from_the_answer_can_bind_too():
    """In a week's window a huge first charge needs no PV, and only much PV is cheaper than that."""
    options = {"target": ps.Target(days=7), "prices": ps.Prices(2500, 200), "n_scenarios": 40}
    free = ps.size(LOAD, SOLAR, **options)
    roof = ps.size(LOAD, SOLAR, pv_max_kw=0.6 * free.pv_kw, **options)
    assert roof.pv_kw < 0.2 * free.pv_kw
    assert any("PV limit" in note and "binds" in note for note in roof.notes)


@pytest.mark.parametrize(("limit", "share"), [("pv_max_kw", 0.75), ("battery_max_kwh", 0.75)])
def test_the_grid_is_fine_enough_where_a_limit_binds(limit, share):
    free = ps.size(LOAD, SOLAR, **QUICK)
    held = ps.size(
        LOAD, SOLAR, **{limit: share * getattr(free, limit.replace("_max", ""))}, **QUICK
    )
    own = held.space
    finer = ps.SearchSpace(
        own.pv_max_kw, own.battery_max_kwh, 4 * own.pv_steps, 4 * own.battery_steps
    )
    assert held.cost == pytest.approx(ps.size(LOAD, SOLAR, space=finer, **QUICK).cost, 0.01)


def test_a_robust_system_that_fits_the_limits_is_not_refused():
    """At a low confidence the hardest window needs more than the bound does."""
    options = {"target": ps.Target("eue", 0.01, 7, 0.5), "prices": ps.Prices(500, 900)}
    free = ps.size(LOAD, SOLAR, **options)
    limits = {"pv_max_kw": 1.01 * free.pv_kw, "battery_max_kwh": 1.01 * free.battery_kwh}
    with pytest.raises(ps.InfeasibleError, match="even the hardest window"):
        ps.size(LOAD, SOLAR, space=ps.SearchSpace(**limits), **options)
    assert sizes(ps.size(LOAD, SOLAR, **limits, **options)) == sizes(free)


def test_disjoint_windows_say_what_they_leave_out():
    assert any("last 65 days" in note for note in ps.size(LOAD, SOLAR, scenarios="disjoint").notes)


def test_a_result_pickles():
    sizing = ps.size(LOAD, SOLAR, pv_max_kw=9, **QUICK)
    assert pickle.loads(pickle.dumps(sizing)).to_dict() == sizing.to_dict()


def test_sizes_on_a_grid_are_short_numbers_where_they_can_be():
    assert ps.SearchSpace(25.578, 1, pv_steps=406).pv_kw.tolist() == [
        63 * i / 1000 for i in range(407)
    ]
    assert ps.SearchSpace(1, 1, pv_steps=3).pv_kw.tolist() == [0, 1 / 3, 2 / 3, 1]
