"""The figures of docs/methods.md: the sizing paper's Table II, and curves against cold solves."""

import numpy as np
import pytest
from helpers import programmes
from peers import best_seconds

import pysizing as ps

SPACE = ps.SearchSpace(70, 225, 350, 400)
COLD_EVERY = 40  # battery sizes; all 401 would take several minutes


@pytest.fixture(scope="module")
def windows(shared):
    year = [np.loadtxt(shared / "data/robust_sizing" / name) for name in ("load.txt", "pv.txt")]
    starts = np.random.default_rng(0).integers(len(year[0]), size=100)
    return ps.Scenarios.from_windows(*year, starts, days=100)


@pytest.mark.parametrize("method", ["simulation", "snc", "optimization"])
@pytest.mark.parametrize("target", [ps.Target("eue"), ps.Target("lolp")], ids=["eue", "lolp"])
def test_table_ii(benchmark, windows, target, method):
    def size(method):
        return ps.size_scenarios(windows, target, method=method, space=SPACE, threads=2)

    sizing = benchmark.pedantic(size, (method,), rounds=1 if method == "optimization" else 30)
    (simulated,) = best_seconds(lambda: size("simulation"), rounds=30)
    benchmark.extra_info.update(
        {
            "seconds": benchmark.stats["min"],
            "over the simulation's time": benchmark.stats["min"] / simulated,
            "cost": sizing.cost,
            "pass rate": sizing.evaluation.pass_rate,
            **{f"note {number}": note for number, note in enumerate(sizing.notes)},
        }
    )
    if method == "optimization" and target.metric == "eue":
        assert sizing.cost == size("simulation").cost


def test_an_eue_curve_against_cold_solves(benchmark, windows):
    window, target = windows.take([0]), ps.Target()
    options = {"method": "optimization", "threads": 1}
    curve = benchmark.pedantic(ps.sizing_curves, (window, target, SPACE), options, rounds=3)

    columns, cold = range(COLD_EVERY // 2, SPACE.battery_steps, COLD_EVERY), []

    def solve_from_cold():
        job = (*window[0], target.limit, ps.Battery(), 1.0)
        cold.extend(programmes.cold_eue(*job, battery_kwh=SPACE.battery_kwh[c]) for c in columns)

    each = best_seconds(solve_from_cold, rounds=1)[0] / len(columns)
    ratio = each * len(SPACE.battery_kwh) / benchmark.stats["min"]
    benchmark.extra_info.update(
        {"seconds": benchmark.stats["min"], "seconds a cold solve": each, "times cold": ratio}
    )
    rows = [np.searchsorted(SPACE.pv_kw, sizes[0] if sizes else np.inf) for sizes in cold]
    np.testing.assert_array_equal(curve.pv_kw[0, columns], np.append(SPACE.pv_kw, np.nan)[rows])
    assert ratio >= 20
