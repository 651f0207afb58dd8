import signal
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
from helpers import homes, programmes, reference

import pysizing as ps
from pysizing.sizing.bounds import Grid
from pysizing.sizing.optimization import curves, staircase
from pysizing.sizing.optimization.case import Case
from pysizing.sizing.optimization.programme import LossProgramme


def indices(scenarios, target, space, method="optimization", **options):
    found = ps.sizing_curves(scenarios, target, space, method=method, **options)
    return reference.indices(found, space)


def windows(days, count):
    return ps.Scenarios.from_windows(*homes.home(), np.arange(count) * 24 * 17, days=days)


@pytest.mark.parametrize("seed", range(25))
def test_eue_curves_are_the_simulations_for_any_battery_and_scale(seed):
    scenarios, target, space, battery = homes.any_job(seed, count=2)
    job = (scenarios, replace(target, metric="eue"), space)
    assert (indices(*job, battery=battery) == indices(*job, "simulation", battery=battery)).all()


def test_eue_curves_owe_nothing_to_the_simulation_but_speed(monkeypatch):
    job = (windows(3, 2), ps.Target(days=3), ps.SearchSpace(30, 40, 30, 20))
    expected = indices(*job, "simulation")
    wrong = ps.Battery(discharge_efficiency=0.5, initial_charge=0)
    for name in ("simulate", "simulated_curve"):
        true = getattr(Case, name)
        monkeypatch.setattr(
            Case, name, lambda case, *args, true=true: true(replace(case, battery=wrong), *args)
        )
    assert (indices(*job) == expected).all()
    assert (indices(*job, "simulation", battery=wrong) != expected).any()


def test_a_curve_takes_far_fewer_solves_than_it_has_points(monkeypatch):
    solves, tangent = [], LossProgramme.tangent
    monkeypatch.setattr(
        LossProgramme, "tangent", lambda *args: solves.append(args) or tangent(*args)
    )
    curve = indices(windows(20, 1), ps.Target(days=20), ps.SearchSpace(40, 120))
    assert len(np.unique(curve)) > 40
    assert len(solves) < 50


def test_eue_curves_agree_with_the_simulation_on_measured_data(shared):
    hourly = [np.loadtxt(shared / f"data/robust_sizing/{name}.txt") for name in ("load", "pv")]
    ausgrid = np.genfromtxt(shared / "data/ausgrid/home_001.csv.gz", delimiter=",", names=True)
    half_hourly = (ausgrid["load_kw"], ausgrid["pv_kw"] / 3.78)
    for traces, hours in ((hourly, 1.0), (half_hourly, 0.5)):
        scenarios = ps.Scenarios.from_windows(*traces, [0, 3600, 8000], days=100, step_hours=hours)
        job = (scenarios, ps.Target(), ps.SearchSpace(70, 225))
        assert (indices(*job, threads=1) == indices(*job, "simulation")).all()


def test_size_gives_the_simulations_eue_answer_in_parallel_with_a_bar(monkeypatch, capsys):
    monkeypatch.setattr(curves, "STEPS_FOR_A_WORKER", 1)
    job = (*homes.home(), ps.Target(days=5, confidence=0.8))
    optimised = ps.size(*job, n_scenarios=9, method="optimization", threads=2, progress=True)
    simulated = ps.size(*job, n_scenarios=9)
    assert (optimised.pv_kw, optimised.battery_kwh) == (simulated.pv_kw, simulated.battery_kwh)
    assert "9/9" in capsys.readouterr().err


@pytest.mark.parametrize("helped", [True, False])
@pytest.mark.parametrize("seed", range(12))
def test_lolp_curves_equal_exhaustive_search(seed, helped, monkeypatch):
    if not helped:  # leave all to the integer programme
        monkeypatch.setattr(staircase, "SHEDDING_ENDS", 0)
        monkeypatch.setattr(staircase, "RELAXATION_ENDS", 0)
    rng = np.random.default_rng(seed)
    (load, solar), battery = programmes.tiny_window(rng), homes.any_battery(rng)
    hours, lost, space = rng.choice([0.5, 1, 3]), seed % 4, ps.SearchSpace(12, 16, 24, 12)
    scenarios = ps.Scenarios([load], [solar], step_hours=hours)
    target = ps.Target("lolp", lost / len(load), scenarios.days)
    options = {"method": "optimization", "battery": battery, "time_limit_seconds": 3600}
    found = ps.sizing_curves(scenarios, target, space, **options)
    expected = programmes.exhaustive_lolp_curve(load, solar, lost, space, battery, hours)
    assert reference.indices(found, space)[0].tolist() == expected.tolist()
    assert found.notes == (curves.FORESIGHT,)


@pytest.mark.parametrize("seconds", [1e-6, 1.0])
def test_lolp_curves_cut_short_need_no_more_pv_than_the_simulation_and_say_so(seconds):
    job = (windows(60, 2), ps.Target("lolp", 0.05, 60), ps.SearchSpace(40, 120))
    found = ps.sizing_curves(*job, method="optimization", time_limit_seconds=seconds)
    simulated = ps.sizing_curves(*job).pv_kw
    assert (found.pv_kw <= simulated)[~np.isnan(simulated)].all()
    assert "not proved optimal" in found.notes[1]


def test_lolp_bounds_enclose_the_integer_programmes_curve():
    case = Case(*windows(2, 1)[0], 1.0, ps.Battery())
    job = (case, ps.Target("lolp", 0.1), Grid.of(ps.SearchSpace(20, 30, 40, 20)))
    quick, exact = staircase._LolpSearch(*job), staircase._LolpSearch(*job)
    simulated = quick.bracket.upper.copy()
    quick.shed_greedily(np.inf)
    quick.relax(np.inf)
    exact.branch(np.inf)
    assert (exact.bracket.lower == exact.bracket.upper).all()
    assert (quick.bracket.lower <= exact.bracket.upper).all()
    assert (exact.bracket.upper <= quick.bracket.upper).all()
    assert quick.bracket.lower.any()
    assert (quick.bracket.upper < simulated).any()


@pytest.mark.parametrize(("limit", "steps", "allowed"), [(0.29, 100, 29), (0.05, 39, 1), (0, 9, 0)])
def test_steps_allowed_is_not_misled_by_rounding(limit, steps, allowed):
    assert Case(np.ones(steps), np.ones(steps), 1, ps.Battery()).steps_allowed(limit) == allowed


def test_a_window_too_long_is_refused():
    scenarios = ps.Scenarios(*np.ones((2, 1, 250_001)))
    with pytest.raises(ps.InputError, match="250,001 steps"):
        indices(scenarios, ps.Target(days=scenarios.days), ps.SearchSpace(1, 1))


@pytest.mark.skipif(sys.platform == "win32", reason="sends a POSIX signal")
def test_ctrl_c_stops_an_integer_programme():
    script = """
import math, signal, numpy as np, pysizing as ps
from pysizing.sizing.optimization.case import Case
from pysizing.sizing.optimization.programme import IntegerProgramme
signal.signal(signal.SIGINT, signal.default_int_handler)
load, solar = (np.asarray(trace)[:1500] for trace in ps.example_traces())
programme = IntegerProgramme(Case(load, solar, 1.0, ps.Battery()), 300, np.array([5.0, 1.0]))
programme.highs.cbMipInterrupt += lambda event: print("searching", flush=True)
programme.search(np.zeros(2), np.full(2, math.inf), math.inf)
"""
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", script], text=True, **pipes) as process:
        try:
            assert process.stdout.readline() == "searching\n"
            process.send_signal(signal.SIGINT)
            assert "KeyboardInterrupt" in process.communicate(timeout=300)[1]
        finally:
            process.kill()


@pytest.mark.parametrize(("confidence", "count"), [(0.95, 99), (0.97, 101), (0.995, 199)])
def test_rolling_windows_are_thinned_evenly(confidence, count):
    every = ps.size(*homes.home(), ps.Target(days=30)).scenarios
    fewer = curves.default_windows(every, confidence)
    gaps = np.diff(fewer._starts, append=fewer._starts[0] + 8760) / 24
    assert len(fewer) == count
    assert np.ptp(gaps) == 1
    assert f"{count} of the 365 windows" in fewer._notes[-1]


def test_short_windows_are_not_thinned_as_days_would_go_unseen():
    every = ps.size(*homes.home(), ps.Target(days=7)).scenarios
    assert curves.default_windows(every, 0.95) is every


def test_a_long_job_says_so_at_once_without_a_terminal(monkeypatch, capsys):
    job = (windows(1, 2), ps.Target(days=1), ps.SearchSpace(9, 9, 3, 3))
    indices(*job)
    monkeypatch.setattr(curves, "STEPS_A_SECOND", 0.1)
    indices(*job, progress=False)
    assert capsys.readouterr().err == ""
    indices(*job)
    assert capsys.readouterr().err == "Optimising for about 8 minutes.\n"
