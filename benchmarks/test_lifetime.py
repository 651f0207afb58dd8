"""Lifetime sizing beside a linear programme for the same flat tariff, and with wear."""

import time

import highspy
import numpy as np
import pytest
from peers import best_seconds
from scipy import sparse

import pysizing as ps
from pysizing import _core

TARIFF, PRICES, BATTERY = ps.Tariff(0.30, 0.05), ps.Prices(1500, 400), ps.Battery()
# With wear, each of the 25 years would need its own copy of the programme.
NO_WEAR = ps.Lifetime(pv_ageing=0, battery_ageing=0)
ANNUITY = (1 - 1.05**-25) / 0.05
PV_COST = 1500 * (1 + 0.01 * ANNUITY)
BATTERY_COST = 400 * (1 + 0.01 * ANNUITY + 1.05**-15 - 1.05**-25 / 3)


@pytest.fixture(scope="module", params=["example", "measured"])
def traces(request):
    if request.param == "example":
        return [trace.to_numpy() for trace in ps.example_traces()]
    folder = request.getfixturevalue("shared") / "data" / "robust_sizing"
    return [np.loadtxt(next(folder.glob(f"*{name}*"))) for name in ("load", "pv")]


def programme(load, solar):
    """Return Model 1* over a circular hourly year. Its power limits cannot bind, and are left out.

    The columns are PV, battery, and each hour's charge, discharge, energy, import and export.
    """
    steps = len(load)
    one, ones = sparse.eye_array(steps), np.ones((steps, 1))
    change = one - sparse.eye_array(steps, k=-1) - sparse.eye_array(steps, k=steps - 1)
    stored, drawn = BATTERY.charge_efficiency * one, one / BATTERY.discharge_efficiency
    matrix = sparse.block_array(
        [
            [solar[:, None], None, -one, one, None, one, -one],
            [None, None, -stored, drawn, change, None, None],
            [None, ones, -BATTERY.charge_derating_hours * one, None, -one, None, None],
            [None, None, None, -BATTERY.discharge_derating_hours * one, one, None, None],
        ],
        format="csc",
    )
    energy = ANNUITY * np.array([0, 0, 0, TARIFF.import_per_kwh, -TARIFF.export_per_kwh])
    lp = highspy.HighsLp()
    lp.num_row_, lp.num_col_ = matrix.shape
    lp.col_cost_ = np.append([PV_COST, BATTERY_COST], np.repeat(energy, steps))
    lp.col_lower_, lp.col_upper_ = np.zeros(lp.num_col_), np.full(lp.num_col_, np.inf)
    lp.row_lower_ = np.append(load, np.zeros(3 * steps))
    lp.row_upper_ = np.append(load, np.repeat([0, np.inf, np.inf], steps))
    lp.a_matrix_.start_, lp.a_matrix_.index_ = matrix.indptr, matrix.indices
    lp.a_matrix_.value_ = matrix.data
    return lp


def solve(lp, solver):
    """Return the seconds that HiGHS alone takes, and the least cost."""
    highs = highspy.Highs()
    options = {"output_flag": False, "threads": 1, "solver": solver, "run_crossover": "off"}
    for name, value in options.items():
        highs.setOptionValue(name, value)
    highs.passModel(lp)
    start = time.perf_counter()
    highs.run()
    seconds = time.perf_counter() - start
    assert highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return seconds, highs.getObjectiveValue()


def size(traces, lifetime):
    return ps.size_lifetime(*traces, tariff=TARIFF, prices=PRICES, lifetime=lifetime, threads=1)


@pytest.mark.benchmark(group="lifetime: an hourly year on one thread")
def test_beside_a_linear_programme(benchmark, traces):
    lp = programme(*traces)
    seconds, cost = min(solve(lp, solver) for solver in ("simplex", "ipm"))
    result = benchmark.pedantic(size, (traces, NO_WEAR), rounds=20)
    (ours,) = best_seconds(lambda: size(traces, NO_WEAR), rounds=10)
    excess = result.net_present_cost.mean / cost - 1
    benchmark.extra_info.update(
        {"HiGHS, s": seconds, "ours, ms": 1e3 * ours, "times faster": seconds / ours}
        | {"cost above HiGHS, %": 100 * excess}
    )
    assert -1e-6 < excess < 0.01
    assert seconds / ours >= 100


@pytest.mark.benchmark(group="lifetime: an hourly year on one thread")
def test_with_25_years_of_wear(benchmark, traces):
    result = benchmark.pedantic(size, (traces, ps.Lifetime()), rounds=5)
    widest = _core.instruction_set()

    def on(name):
        _core.choose_instruction_set(name)
        size(traces, ps.Lifetime())

    portable, ours = best_seconds(lambda: on("portable"), lambda: on(widest), rounds=3)
    sizes = len(result._offer.pv_price) * len(result._offer.battery_price)
    benchmark.extra_info.update(
        {"ours, ms": 1e3 * ours, "times faster than portable": portable / ours}
        | {"systems run": result._systems_run, "systems on the grid": sizes}
    )
    assert result._systems_run < sizes / 20
