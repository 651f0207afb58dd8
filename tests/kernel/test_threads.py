import multiprocessing
import os
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from helpers.homes import home

import pysizing as ps
from pysizing import _core

SCENARIOS = ps.Scenarios.from_windows(*home(), np.arange(40) * 216, days=20)
TARGET, SPACE = ps.Target("lolp", 0.02, 20), ps.SearchSpace(40, 120, 90, 110)


def answer(threads, method="simulation"):
    sizing = ps.size_scenarios(SCENARIOS, TARGET, space=SPACE, threads=threads, method=method)
    return sizing.cost, sizing.curves.pv_kw.tobytes(), sizing.evaluation.losses.tobytes()


@pytest.mark.parametrize("method", ["simulation", "snc"])
def test_any_threads_and_instruction_set_give_the_same_answer(instruction_set, method):
    answers = {answer(threads, method) for threads in (1, 2, 3, 64)}
    _core.choose_instruction_set("portable")
    assert answers == {answer(1, method)}


def test_several_python_threads_at_once():
    with ThreadPoolExecutor(4) as pool:
        assert set(pool.map(answer, [2] * 12)) == {answer(1)}


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
@pytest.mark.filterwarnings("ignore:.*multi-threaded:DeprecationWarning")
def test_after_a_fork():
    before = answer(2)
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.apply_async(answer, [2]).get(timeout=300) == before


def test_an_unknown_instruction_set_changes_nothing():
    before = _core.instruction_set()
    assert not _core.choose_instruction_set("abacus")
    assert _core.instruction_set() == before == _core.instruction_sets()[0]


HOURS_OF_WORK = """
import signal, threading
import numpy as np, pysizing as ps
signal.signal(signal.SIGINT, signal.default_int_handler)
load, solar = np.random.default_rng(0).random((2, 2_000_000))
scenarios = ps.Scenarios.from_windows(load, solar, np.arange(50_000), days=80_000)
target, space = ps.Target(days=36_600), ps.SearchSpace(9, 30, 1000, 1000)
threading.Timer(0.5, print, ["working"], dict(flush=True)).start()  # runs only without the GIL
try:
    {call}
except KeyboardInterrupt:
    print("stopped")
"""


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
@pytest.mark.parametrize(
    "call",
    [
        "ps.sizing_curves(scenarios, target, space, threads=2)",
        "ps.size_scenarios(scenarios, target, space=space, threads=1)",
        "ps.size_scenarios(scenarios, target, space=space, method='snc')",
    ],
)
def test_ctrl_c_stops_a_long_call(call):
    command = [sys.executable, "-W", "ignore", "-c", HOURS_OF_WORK.format(call=call)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        try:
            assert process.stdout.readline() == "working\n"
            process.send_signal(signal.SIGINT)
            assert process.communicate(timeout=120)[0] == "stopped\n"
        finally:
            process.kill()
