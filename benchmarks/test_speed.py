"""The figures of docs/speed.md. Each is a ratio of best times from one run, on two threads."""

import functools
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import peers
import pytest
from helpers import reference
from peers import best_seconds

import pysizing as ps
from pysizing import _core
from pysizing.sizing.bounds import Grid, chebyshev_factor

SPACE = ps.SearchSpace(70, 225, 350, 400)
TARGETS = {"eue": ps.Target("eue", 0.05), "lolp": ps.Target("lolp", 0.01)}
CALLS = {"size_scenarios": ps.size_scenarios, "sizing_curves": ps.sizing_curves}
pytestmark = pytest.mark.benchmark(max_time=3, warmup=False)


@pytest.fixture(scope="module")
def files(shared):
    return [shared / "data/robust_sizing" / name for name in ("load.txt", "pv.txt")]


@pytest.fixture(scope="module")
def year(files):
    return [np.loadtxt(file) for file in files]


def random_windows(load, solar, count=100, days=100, step_hours=1.0):
    starts = np.random.default_rng(0).integers(len(load), size=count)
    return ps.Scenarios.from_windows(load, solar, starts, days=days, step_hours=step_hours)


@pytest.fixture(scope="module")
def jobs(shared, year):
    ausgrid = pd.read_csv(shared / "data/ausgrid/home_001.csv.gz", nrows=17520)
    return {
        "standard": random_windows(*year),
        "ausgrid": random_windows(ausgrid.load_kw, ausgrid.pv_kw / 3.78, step_hours=0.5),
        "arma": ps.size(*year, scenarios="arma", n_scenarios=100).scenarios,
    }


@pytest.fixture(scope="module")
def walk(jobs, tmp_path_factory):
    """The scalar walk's curves and best time, for a job and a metric."""
    curves = peers.build_walk(tmp_path_factory.mktemp("walk"))

    @functools.cache
    def timed(job, metric):
        call = functools.partial(curves, jobs[job], TARGETS[metric], SPACE)
        return call(), *best_seconds(call, rounds=2)

    return timed


@pytest.fixture(scope="module")
def authors(files):
    """The best time of Robust_Sizing on the standard job, or None without it."""

    @functools.cache
    def timed(method, metric):
        command = peers.robust_sizing_command(method, TARGETS[metric], SPACE, *files)
        return command and best_seconds(lambda: peers.run(command), rounds=2)[0]

    return timed


def record(benchmark, ours, **others):
    benchmark.extra_info["ms"] = 1000 * ours
    benchmark.extra_info.update({f"times {name}": s / ours for name, s in others.items() if s})


@pytest.mark.parametrize("call", CALLS)
@pytest.mark.parametrize("metric", TARGETS)
@pytest.mark.parametrize("job", ["standard", "ausgrid", "arma"])
def test_simulation(benchmark, jobs, walk, authors, job, metric, call):
    expected, walk_seconds = walk(job, metric)
    theirs = authors("simulation", metric) if job == "standard" else None
    result = benchmark(CALLS[call], jobs[job], TARGETS[metric], space=SPACE, threads=2)
    record(benchmark, benchmark.stats["min"], scalar_walk=walk_seconds, Robust_Sizing=theirs)
    if call == "sizing_curves":
        np.testing.assert_array_equal(reference.indices(result, SPACE), expected)
    else:
        robust = reference.robust_points(expected, SPACE, "chebyshev", 0.95)
        assert (result.pv_kw, result.battery_kwh) == reference.cheapest(robust, SPACE, ps.Prices())


@pytest.mark.parametrize("call", CALLS)
@pytest.mark.parametrize("metric", TARGETS)
def test_network_calculus(benchmark, jobs, walk, authors, metric, call):
    others = {"scalar_walk": walk("standard", metric)[1], "Robust_Sizing": authors("snc", metric)}
    benchmark(CALLS[call], jobs["standard"], TARGETS[metric], space=SPACE, method="snc", threads=2)
    record(benchmark, benchmark.stats["min"], **others)


def compare(benchmark, name, slow, fast, rounds=100):
    """Record the ratio of the best times, and the median ratio of calls made back to back."""
    times = []
    benchmark.pedantic(lambda: times.append(best_seconds(slow, fast, rounds=1)), rounds=rounds)
    slows, fasts = np.transpose(times)
    benchmark.extra_info[f"{name}, best"] = float(slows.min() / fasts.min())
    benchmark.extra_info[f"{name}, median"] = float(np.median(slows / fasts))


@pytest.mark.parametrize("call", CALLS)
@pytest.mark.parametrize("metric", TARGETS)
def test_threads(benchmark, jobs, metric, call):
    job = functools.partial(CALLS[call], jobs["standard"], TARGETS[metric], space=SPACE)
    compare(benchmark, "two threads over one", lambda: job(threads=1), lambda: job(threads=2))


@pytest.mark.parametrize("metric", TARGETS)
def test_threads_on_365_windows(benchmark, year, metric):
    scenarios = ps.Scenarios.from_windows(*year, range(0, 8760, 24), days=100)
    job = functools.partial(ps.size_scenarios, scenarios, TARGETS[metric], space=SPACE)
    compare(benchmark, "two threads over one", lambda: job(threads=1), lambda: job(threads=2), 50)


def test_what_two_cores_allow(benchmark, jobs):
    """Two jobs that share nothing, one after the other and side by side."""

    def job(_):
        ps.sizing_curves(jobs["standard"], TARGETS["lolp"], SPACE, threads=1)

    with ThreadPoolExecutor(2) as pool:
        in_turn, at_once = lambda: list(map(job, "ab")), lambda: list(pool.map(job, "ab"))
        compare(benchmark, "two threads over one", in_turn, at_once)


@pytest.mark.parametrize("metric", TARGETS)
def test_the_default_call(benchmark, jobs, year, metric):
    compare(
        benchmark,
        "over the standard job",
        lambda: ps.size(*year, TARGETS[metric], threads=2),
        lambda: ps.size_scenarios(jobs["standard"], TARGETS[metric], space=SPACE, threads=2),
    )


@pytest.mark.parametrize("metric", TARGETS)
def test_effort(benchmark, jobs, metric):
    """Count the lanes that go through a window, beside the corners that they have to prove."""
    job = (jobs["standard"], ps.Battery(), TARGETS[metric], *Grid.of(SPACE))
    curves, *whole = benchmark(_core.curves, *job, False, 2)
    part = _core.cheapest(*job, ps.Prices(), chebyshev_factor(100, 0.95), 2)[2:]
    corners = np.count_nonzero(np.diff(curves, prepend=-1))
    names = ["corners", "curves, single", "curves, double", "size, single", "size, double"]
    benchmark.extra_info.update(
        {name: count / 100 for name, count in zip(names, [corners, *whole, *part], strict=True)}
    )


MEMORY = """
import re, sys, numpy as np, pysizing as ps
def peak(): return int(re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1])
load, solar = np.random.default_rng(0).random((2, *map(int, sys.argv[1:])))
open("/proc/self/clear_refs", "w").write("5")
before = peak()
target = ps.Target(days=load.shape[1] / 24)
ps.size_scenarios(ps.Scenarios(load, solar), target, space=ps.SearchSpace(5, 5), threads=2).curves
print(peak() - before)
"""


@pytest.mark.parametrize(("count", "days"), [(1000, 100), (100, 1000)], ids=["scenarios", "steps"])
def test_ten_times_the(benchmark, year, jobs, count, days):
    large = random_windows(*(np.tile(trace, 10) for trace in year), count, days)
    compare(
        benchmark,
        "time",
        lambda: ps.size_scenarios(large, ps.Target(days=days), space=SPACE, threads=2),
        lambda: ps.size_scenarios(jobs["standard"], space=SPACE, threads=2),
        rounds=20,
    )
    if sys.platform == "linux":
        shapes = [(count, 24 * days), (100, 2400)]
        peaks = [int(peers.run([sys.executable, "-c", MEMORY, *map(str, s)])) for s in shapes]
        benchmark.extra_info["memory"] = peaks[0] / peaks[1]


IMPORT = """
import time, numpy
start = time.perf_counter()
{statement}
print(time.perf_counter() - start)
"""


@pytest.mark.parametrize("statement", ["import pysizing", "from pysizing import size"])
def test_import(benchmark, statement):
    command, times = [sys.executable, "-c", IMPORT.format(statement=statement)], []
    benchmark.pedantic(lambda: times.append(float(peers.run(command))), rounds=10)
    benchmark.extra_info["ms over NumPy"] = 1000 * min(times)


def test_the_whole_command(benchmark, files, authors):
    command = [sys.executable, "-m", "pysizing", "size", *files]
    benchmark.pedantic(
        subprocess.run, (command,), {"check": True, "capture_output": True}, rounds=10
    )
    record(benchmark, benchmark.stats["min"], Robust_Sizing=authors("simulation", "eue"))
