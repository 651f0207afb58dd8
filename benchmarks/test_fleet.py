"""Homes a second, from arrays and from Parquet, and the memory of a run from files.

The homes are derived from the 52 measured ones of CityLearn and SunDance. Each mixes two of their
loads, moved by whole weeks, so that no two are alike. PYSIZING_FLEET_HOMES sets their number.
"""

import os
import subprocess
import sys
import time
from collections.abc import Mapping

import numpy as np
import pandas as pd
import psutil
import pyarrow as pa
from peers import best_seconds, robust_sizing_command, run
from pyarrow import csv, parquet

import pysizing as ps

HOMES = int(os.environ.get("PYSIZING_FLEET_HOMES", 10_000))
HOURS = pd.date_range("2015", periods=8760, freq="h", name="timestamp")
SPACE = ps.SearchSpace(70, 225)
MEAN_KW = 0.6
# The standard job, which is what Robust_Sizing does: 100 random windows, on one fixed grid.
OPTIONS = {"scenarios": "random", "n_scenarios": 100, "space": SPACE}
WORDS = (
    "--scenarios random --n-scenarios 100 "
    "--pv-max-kw 70 --battery-max-kwh 225 --pv-steps 350 --battery-steps 400"
)


class Homes(Mapping):
    """Makes each home when it is asked for."""

    def __init__(self, shared, count):
        folders = (shared / "data" / name for name in ("citylearn", "sundance"))
        tables = [pd.read_csv(path)[:8760] for f in folders for path in sorted(f.glob("*.csv.gz"))]
        self.loads, self.solars = (
            np.array([np.resize(t[column].fillna(0).clip(lower=0), 8760) for t in tables])
            for column in ("load_kw", "pv_kw")
        )
        self.loads /= self.loads.mean(axis=1, keepdims=True)
        self.solars *= 0.85 / self.solars.max(axis=1, keepdims=True)
        self.count = count

    def __len__(self):
        return self.count

    def __iter__(self):
        return (f"home-{number:05}" for number in range(self.count))

    def __getitem__(self, name):
        number = int(name[5:])
        rng, site = np.random.default_rng(number), number % len(self.loads)
        sites = site, rng.integers(len(self.loads))
        own, other = (np.roll(self.loads[each], 168 * rng.integers(-3, 4)) for each in sites)
        share = rng.uniform(0.6, 1)
        load = MEAN_KW * rng.lognormal(0, 0.3) * (share * own + (1 - share) * other)
        return load.round(4), (self.solars[site] * rng.uniform(0.85, 1.1)).round(4)


def write_long_table(path, homes):
    kinds = {"home": pa.string(), "timestamp": pa.timestamp("us")}
    schema = pa.schema({**kinds, "load": pa.float64(), "solar": pa.float64()})
    with parquet.ParquetWriter(path, schema, use_dictionary=["home", "timestamp"]) as writer:
        names = list(homes)
        for first in range(0, len(names), 100):
            some = names[first : first + 100]
            load, solar = np.hstack([homes[name] for name in some])
            labels = pa.array(some).take(np.repeat(np.arange(len(some)), len(HOURS)))
            writer.write_table(
                pa.table([labels, np.tile(HOURS, len(some)), load, solar], schema=schema)
            )


def write_values(path, values):
    csv.write_csv(pa.table({"kw": values}), path, csv.WriteOptions(include_header=False))


def command(homes, out, *words):
    return [sys.executable, "-m", "pysizing", "fleet", homes, "--out", out, *WORDS.split(), *words]


def peak_megabytes(words):
    """Run a command, and return the most memory that it and its workers held at once."""
    process, peak = psutil.Popen(words, stdout=subprocess.DEVNULL), 0
    while process.poll() is None:
        try:
            family = [process, *process.children(recursive=True)]
            peak = max(peak, sum(each.memory_info().rss for each in family))
        except psutil.NoSuchProcess:
            pass
        time.sleep(0.25)
    assert process.returncode == 0
    return peak / 1e6


def once(benchmark, call):
    result = benchmark.pedantic(call, rounds=1)
    return result, benchmark.stats["min"]


def test_homes_a_second(benchmark, shared, tmp_path):
    homes = dict(Homes(shared, HOMES))
    assert len({load.tobytes()[:4000] for load, _ in homes.values()}) == HOMES
    table, seconds = once(benchmark, lambda: ps.size_many(homes, **OPTIONS))
    assert set(table.status) <= {"ok", "infeasible"}
    figures = benchmark.extra_info
    figures |= {"homes": HOMES, "ok": int((table.status == "ok").sum()), "seconds": seconds}

    source, out = tmp_path / "homes.parquet", tmp_path / "out.parquet"
    write_long_table(source, homes)
    start = time.perf_counter()
    figures["megabytes from Parquet"] = peak_megabytes(command(source, out))
    figures["seconds from Parquet"] = time.perf_counter() - start
    figures["Parquet over arrays"] = figures["seconds from Parquet"] / seconds
    source.unlink()
    # With times, a trace may be found to follow daylight saving, so a few answers could differ.
    figures["the same from Parquet"] = int(
        (pd.read_parquet(out).cost.fillna(0) == table.cost.fillna(0)).sum()
    )

    files = tmp_path / "load.txt", tmp_path / "solar.txt"
    if peer := robust_sizing_command("simulation", ps.Target(), SPACE, *files):
        times = []
        for name in table.home[table.status == "ok"][:: max(1, HOMES // 4)]:
            for path, values in zip(files, homes[name], strict=True):
                write_values(path, values)
            times += best_seconds(lambda: run(peer), rounds=1)
        figures["Robust_Sizing, seconds a home"] = float(np.mean(times))
        figures["times Robust_Sizing"] = HOMES / seconds * float(np.mean(times))


def test_memory_from_files(benchmark, shared, tmp_path):
    homes, lines = Homes(shared, HOMES), ["home,load,solar"]
    for number, name in enumerate(homes):
        load, solar = homes[name]
        site = number % len(homes.solars)
        write_values(tmp_path / f"{name}.txt", load)
        if number == site:
            write_values(tmp_path / f"site-{site}.txt", solar)
        lines.append(f"{name},{name}.txt,site-{site}.txt")

    def peak(count):
        manifest = tmp_path / f"{count}.csv"
        manifest.write_text("\n".join(lines[: count + 1]))
        return peak_megabytes(command(manifest, tmp_path / f"out-{count}.csv"))

    tenth = peak(HOMES // 10)
    whole, seconds = once(benchmark, lambda: peak(HOMES))
    for path in tmp_path.glob("*.txt"):
        path.unlink()
    benchmark.extra_info |= {
        f"megabytes for {HOMES // 10:,}": tenth,
        f"megabytes for {HOMES:,}": whole,
        "growth": whole / tenth,
        "seconds": seconds,
    }
    assert whole < 1000
