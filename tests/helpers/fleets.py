"""Small fleets of modelled homes, in memory and on disk, and the command that sizes them."""

import os
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pandas as pd
from click.testing import CliRunner
from helpers.homes import home
from pyarrow import csv

import pysizing as ps
from pysizing.cli import main

TARGET = ps.Target(days=10, confidence=0.8)
QUICK = {"n_scenarios": 12}
QUICK_WORDS = "--days 10 --confidence 0.8 --n-scenarios 12"
SIZES = ["pv_kw", "battery_kwh", "cost"]
HOURS = pd.date_range("2021", periods=8760, freq="h", name="timestamp")
PATIENCE_SECONDS = 600


def some_homes(count):
    """Return {name: (load, solar)}, rounded so that text holds them exactly."""
    homes = (home(seed=seed) for seed in range(count))
    return {
        f"h{i}": (np.round(load * (1 + i / 4), 3), np.round(solar, 3))
        for i, (load, solar) in enumerate(homes)
    }


def alone(load, solar, target=TARGET, **options):
    """Return the sizes that `size` gives."""
    sizing = ps.size(load, solar, target, **{**QUICK, **options})
    return [sizing.pv_kw, sizing.battery_kwh, sizing.cost]


def many(homes, target=TARGET, **options):
    return ps.size_many(homes, target, **{**QUICK, "n_jobs": 1, **options})


def sizes(table):
    return table[SIZES].to_numpy().tolist()


def write_values(path, values):
    Path(path).write_text("\n".join(map(str, values.tolist())))


def write_manifest(folder, homes):
    """Write two files for each home, and return the path of their manifest."""
    lines = ["home,load,solar"]
    for name, traces in homes.items():
        for kind, values in zip(("load", "solar"), traces, strict=True):
            write_values(folder / f"{name}-{kind}.txt", values)
        lines.append(f"{name},{name}-load.txt,{name}-solar.txt")
    (folder / "homes.csv").write_text("\n".join(lines) + "\n")
    return folder / "homes.csv"


def read_results(path):
    """Read a CSV file with Arrow, which rounds no number."""
    texts = csv.ConvertOptions(column_types={"message": "string", "notes": "string"})
    return csv.read_csv(path, convert_options=texts).to_pandas()


def fleet(words):
    """Run the command in this process."""
    return CliRunner().invoke(main, f"fleet --n-jobs 1 {QUICK_WORDS} {words}".split())


def start(module, words, **options):
    """Start `python -m module` in a process group of its own, able to import these helpers."""
    paths = [str(Path(__file__).parents[1]), str(Path(ps.__file__).parents[1])]
    return subprocess.Popen(
        [sys.executable, "-m", module, *words.split()],
        env={**os.environ, "PYTHONPATH": os.pathsep.join(paths)},
        start_new_session=True,
        text=True,
        **{"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, **options},
    )


def saved_homes(out):
    state = Path(f"{out}.state")
    return state.read_bytes().count(b'"home"') if state.exists() else 0


def wait_until(is_so):
    deadline = time.monotonic() + PATIENCE_SECONDS
    while not is_so():
        assert time.monotonic() < deadline
        time.sleep(0.01)


class Fatal:
    """A trace that kills whichever process looks at its values."""

    def __array__(self, *_, **__):
        os.kill(os.getpid(), 9)
