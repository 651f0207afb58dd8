"""What the kernel is timed beside: a scalar walk of our own, and the authors' program."""

import ctypes
import os
import subprocess
import time
from pathlib import Path

import numpy as np


def build_walk(folder):
    """Compile scalar_walk.cpp, and return a function from a job to its curves' indices."""
    source, library = Path(__file__).with_name("scalar_walk.cpp"), folder / "walk.so"
    compiler = os.environ.get("CXX", "c++")
    subprocess.run(
        [compiler, "-O2", "-std=c++17", "-shared", "-fPIC", source, "-o", library], check=True
    )
    walk = ctypes.CDLL(str(library)).walk
    array, whole, real = np.ctypeslib.ndpointer(flags="C"), ctypes.c_int, ctypes.c_double
    walk.argtypes = [
        array,
        array,
        whole,
        real,
        ctypes.c_bool,
        real,
        array,
        whole,
        array,
        whole,
        array,
    ]

    def curves(scenarios, target, space):
        grid = (space.battery_kwh, space.battery_steps + 1, space.pv_kw, space.pv_steps + 1)
        job = (scenarios.steps, scenarios.step_hours, target.metric == "eue", target.limit)
        found = np.empty((len(scenarios), space.battery_steps + 1), np.intc)
        for (load, solar), curve in zip(scenarios, found, strict=True):
            walk(load, solar, *job, *grid, curve)
        return found

    return curves


def robust_sizing_command(method, target, space, load_file, solar_file):
    """Return the command for a job, if PYSIZING_ROBUST_SIZING names the folder of the binaries."""
    if not (folder := os.environ.get("PYSIZING_ROBUST_SIZING")):
        return None
    program, metric = (
        (f"snc_{target.metric}", []) if method == "snc" else ("sim", [int(target.metric == "eue")])
    )
    words = [Path(folder, program), 2500, 460, space.pv_max_kw, space.battery_max_kwh, *metric]
    return [
        str(word)
        for word in (*words, target.limit, target.confidence, target.days, load_file, solar_file)
    ]


def run(command):
    return subprocess.run(command, check=True, capture_output=True, text=True).stdout


def best_seconds(*calls, rounds):
    """Return each call's best time. They take turns, so that a slow spell falls on all alike."""
    best = [np.inf] * len(calls)
    for _ in range(rounds):
        for i, call in enumerate(calls):
            start = time.perf_counter()
            call()
            best[i] = min(best[i], time.perf_counter() - start)
    return best
