"""Pairing: cheap for a fleet's hourly years, and linear up to ten years of minutes."""

import numpy as np
import pandas as pd
import pytest

from pysizing.traces import pair


def home(years, step):
    index = pd.date_range("2011-01-01", f"{2011 + years}-01-01", freq=step, inclusive="left")
    sun = 0.6 * np.maximum(np.cos(np.pi * (index.hour.to_numpy() - 11.5) / 12), 0)
    return pd.Series(1.5 - sun, index), pd.Series(sun, index)


@pytest.mark.benchmark(group="pair: an hourly year")
@pytest.mark.parametrize("form", ["arrays", "series", "series with a zone"])
def test_an_hourly_year(benchmark, form):
    convert = {
        "arrays": pd.Series.to_numpy,
        "series": pd.Series.copy,
        "series with a zone": lambda series: series.tz_localize("+01:00").tz_convert("Europe/Rome"),
    }[form]
    assert len(benchmark(pair, *map(convert, home(1, "h")))) == 8760


@pytest.mark.benchmark(group="pair: minutes on a wall clock with gaps, and a year of UTC solar")
@pytest.mark.parametrize("years", [1, 10])
def test_minutes(benchmark, years):
    load = home(years, "min")[0].tz_localize("+01:00").tz_convert("Europe/Rome").tz_localize(None)
    load = load[np.arange(len(load)) % 50_000 < 49_500]
    solar = home(1, "min")[1].tz_localize("+01:00").tz_convert("UTC")
    both = benchmark.pedantic(pair, (load, solar), {"timezone": "Europe/Rome"}, rounds=3)
    assert len(both.years()) == years
