"""Reading: quick for a year of quarter hours, and linear up to ten years of minutes."""

import subprocess
import sys

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pytest

import pysizing as ps

# A fresh process, so that its peak memory is that of one reading.
_MEASURE = r"""
import pathlib, re, sys, time
import pysizing, pysizing.io.files
def peak_kb():
    return int(re.search(r"VmHWM:\s*(\d+)", pathlib.Path("/proc/self/status").read_text())[1])
before, start = peak_kb(), time.perf_counter()
print(len(pysizing.read_load(sys.argv[1])), time.perf_counter() - start, peak_kb() - before)
"""


def home(years, step):
    """Return a load on a wall clock, which skips and repeats an hour each year."""
    index = pd.date_range("2011", str(2011 + years), freq=step, inclusive="left", tz="CET")
    values = np.random.default_rng(0).gamma(2, 0.3, len(index)).round(3)
    return pd.Series(values, index.tz_localize(None).as_unit("s"), name="load_kw").rename_axis(
        "time"
    )


WRITERS = {
    "ISO CSV": lambda load, path: load.to_csv(path),
    "German CSV": lambda load, path: load.to_csv(
        path, sep=";", decimal=",", date_format="%d.%m.%Y %H:%M"
    ),
    "quoted US CSV": lambda load, path: load.to_csv(
        path, quoting=1, date_format="%m/%d/%Y %I:%M %p"
    ),
    "Parquet": lambda load, path: load.to_frame().to_parquet(path),
    "xlsx": lambda load, path: load.to_excel(path),
}


@pytest.mark.benchmark(group="read_load: a year of quarter hours")
@pytest.mark.parametrize("form", WRITERS)
def test_a_year_of_quarter_hours(benchmark, form, tmp_path):
    load, path = home(1, "15min"), tmp_path / f"meter.{'xlsx' if form == 'xlsx' else 'dat'}"
    WRITERS[form](load, path)
    read = benchmark.pedantic(ps.read_load, (path,), rounds=3, warmup_rounds=1)
    np.testing.assert_array_equal(read, load)


@pytest.mark.skipif(sys.platform != "linux", reason="peak memory is read from /proc")
@pytest.mark.benchmark(group="read_load: one and ten years of minutes")
def test_minutes_take_linear_time_and_memory(benchmark, tmp_path):
    def measure(years):
        load, path = home(years, "min"), tmp_path / "meter.csv"
        columns = (pc.cast(pa.array(each), pa.string()) for each in (load.index, load))
        lines = pc.binary_join_element_wise(*columns, ",").to_pylist()
        path.write_text("time,load_kw\n" + "\n".join(lines))
        steps, seconds, kilobytes = subprocess.check_output(
            [sys.executable, "-c", _MEASURE, path]
        ).split()
        assert int(steps) == len(load)
        return np.array([float(seconds), int(kilobytes) / 1000])

    one, ten = benchmark.pedantic(lambda: (measure(1), measure(10)), rounds=1)
    for name, (seconds, megabytes) in {"1 year": one, "10 years": ten}.items():
        benchmark.extra_info[name] = f"{seconds:.2f} s, {megabytes:.0f} MB"
    assert np.all(ten / one < 15)
