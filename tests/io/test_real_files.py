"""Real downloads give their known totals, and one home gives one size however it is written."""

import json

import numpy as np
import pandas as pd
import pvlib
import pytest

import pysizing as ps

pytestmark = pytest.mark.usefixtures("unwarned")


@pytest.mark.parametrize("number", range(25))
def test_manifest(number, shared):
    entry = json.loads((shared / "formats" / "manifest.json").read_text())[number]
    path, kwp = shared / "formats" / entry["path"], entry.get("kwp", 1)
    if entry["kind"] == "load":
        series = ps.read_load(path)
    else:
        series = ps.read_solar(
            path, kwp=1 if entry["kind"] == "solar" and "kwp" not in entry else None
        )
    step = pd.Timedelta(series.index.freq)
    total = series.sum() * (step / pd.Timedelta("1h")) * kwp
    assert step == pd.Timedelta(minutes=entry.get("step_minutes", 60))
    if entry["kind"] != "weather":
        assert total == pytest.approx(entry["total_kwh"], rel=1e-4)
        return
    assert 0.8 < total / entry["ghi_kwh_m2"] < 1.0
    middles = (series.index + step / 2).tz_convert("UTC")
    equation_of_time = pvlib.solarposition.equation_of_time_spencer71(middles.day_of_year)
    hours = middles.hour + (middles.minute + equation_of_time) / 60 + series.attrs["longitude"] / 15
    assert np.average(hours % 24, weights=series) == pytest.approx(12, abs=0.5)


ZONE = "America/New_York"
TARGET = ps.Target("eue", 0.05, days=30, confidence=0.9)


def wall(index):
    return index.tz_convert(ZONE).tz_localize(None)


def quarters(series):
    return series.reindex(
        pd.date_range(series.index[0], periods=4 * len(series), freq="15min"), method="ffill"
    )


def csv(heading, index, values, spelling=None, **options):
    frame = pd.DataFrame(
        {
            heading[0]: index.strftime(spelling) if spelling else index,
            heading[1]: np.asarray(values),
        }
    )
    return frame.to_csv(index=False, **options)


def register(load):
    edges = load.index.append(load.index[-1:] + pd.Timedelta("1h"))
    return csv(("time", "Meter reading (kWh)"), wall(edges), np.cumsum([7000, *load]))


LOAD_FILES = {
    "kW with offsets": lambda s: csv(("time", "load_kw"), s.index.tz_convert(ZONE), s),
    "W in UTC": lambda s: csv(("time (UTC)", "Power (W)"), s.index.tz_convert(None), s * 1000),
    "Wh by the quarter hour, on the wall clock": lambda s: csv(
        ("Date", "Usage (Wh)"), wall(quarters(s).index), quarters(s) * 250, "%m/%d/%Y %I:%M %p"
    ),
    "MWh at the ends, newest first": lambda s: csv(
        ("Zeit bis", "Bezug [MWh]"),
        wall(s.index + pd.Timedelta("1h"))[::-1],
        s[::-1] / 1000,
        "%d.%m.%Y %H:%M",
        sep=";",
        decimal=",",
    ),
    "a running total": register,
}
SOLAR_FILES = {
    "kW in UTC": lambda s: csv(("time", "pv_kw"), s.index.tz_convert("UTC"), s * 5),
    "Wh on the wall clock": lambda s: csv(
        ("time", "Energy Produced (Wh)"), wall(s.index), s * 5000
    ),
}


@pytest.fixture(scope="module")
def reference():
    index = pd.date_range("2022-01-01", periods=8760, freq="h", tz="-05:00")
    load, solar = (np.asarray(each)[:8760] for each in ps.example_traces())
    return pd.Series(load, index), pd.Series(solar, index), ps.size(load, solar, TARGET)


@pytest.mark.parametrize("solar_name", SOLAR_FILES)
@pytest.mark.parametrize("load_name", LOAD_FILES)
def test_one_home_gives_one_size(load_name, solar_name, reference, write):
    load, solar, expected = reference
    load = ps.read_load(write(LOAD_FILES[load_name](load), "load.csv"))
    solar = ps.read_solar(write(SOLAR_FILES[solar_name](solar), "solar.csv"), kwp=5)
    # Nothing but the caller can tell the zone of a load in UTC.
    sizing = ps.size(load, solar, TARGET, timezone=ZONE if "UTC" in load_name else None)
    assert (sizing.pv_kw, sizing.battery_kwh) == pytest.approx(
        (expected.pv_kw, expected.battery_kwh), rel=1e-6
    )
    assert set(load.attrs["notes"]) <= set(sizing.notes)
