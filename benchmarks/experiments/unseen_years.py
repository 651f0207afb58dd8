"""Backtests of the longest measured homes: the tables of docs/trust.md. Takes 2 minutes."""

import os
import warnings
from pathlib import Path

import numpy as np
import pandas as pd

import pysizing as ps

SHARED = Path(os.environ["PYSIZING_SHARED"])
SETTINGS = {
    "Default (Chebyshev bound)": {},
    "`--load-margin 0.1 --solar-margin 0.1`": {"load_margin": 0.1, "solar_margin": 0.1},
    "`--scenarios arma`": {"scenarios": "arma"},
    "`--method snc`": {"method": "snc"},
    "`--bound quantile`": {"bound": "quantile"},
    "`--bound quantile --load-margin 0.2`": {"bound": "quantile", "load_margin": 0.2},
}


def homes():
    """Yield each home's name, load and solar. The last three borrow the Enphase home's solar."""
    for name, file, kwp in (
        ("Ausgrid 1", "ausgrid/home_001", 3.78),
        ("Konstanz 4", "konstanz/residential4", 10),
    ):
        table = pd.read_csv(SHARED / f"data/{file}.csv.gz", index_col=0, parse_dates=True)
        yield name, table.load_kw, table.pv_kw / kwp
    enphase = SHARED / "formats/enphase/metered_2022-2024.csv"
    solar = ps.read_solar(enphase, kwp=5)  # judged from its peak
    yield "Enphase export", ps.read_load(enphase), solar
    for name, file in (
        ("Enedis meter", "enedis/linky_2022-2024"),
        ("ESB meter", "esb_hdf/hdf_kwh_2022-2024"),
        ("Octopus meter", "octopus/octopus_2023-2024"),
    ):
        load = ps.read_load(SHARED / f"formats/{file}.csv")
        first = max(f"{trace.index[0]:%F}" for trace in (load, solar))
        last = min(f"{trace.index[-1]:%F}" for trace in (load, solar))
        yield name, load[first:last], solar[first:last]


def row(name, trials):
    met, rates, ratios = np.array([(t.meets_target, t.pass_rate, t.cost_ratio) for t in trials]).T
    return (
        f"| {name} | {met.sum():.0f} of {len(met)} | {rates.mean():.1%} | "
        f"{np.median(ratios):.2f} ({ratios.min():.2f} to {ratios.max():.2f}) |"
    )


def main():
    warnings.simplefilter("ignore", ps.DataWarning)
    every = list(homes())
    for setting, options in SETTINGS.items():
        trials = {name: ps.backtest(*traces, **options).trials for name, *traces in every}
        if not options:
            print(*(row(*each) for each in trials.items()), "", sep="\n")
        print(row(setting, sum(trials.values(), ())), flush=True)


if __name__ == "__main__":
    main()
