"""Synthetic traces for Ausgrid home 1, and sizings from them.

Follows Sun, Kazhamiaka, Keshav and Rosenberg, "Using Synthetic Traces for Robust Energy System
Sizing". Run with PYSIZING_SHARED set:

    python benchmarks/experiments/synthetic_ausgrid.py fidelity
    python benchmarks/experiments/synthetic_ausgrid.py table2 [SCENARIOS ...]
"""

import os
import sys
from pathlib import Path

import numpy as np
import pandas as pd
from statsmodels.tsa.stattools import acf

import pysizing as ps

PANEL_KWP = 3.78
TARGET = ps.Target("eue", 0.05, days=100, confidence=0.97)
BATTERY = ps.Battery(initial_charge=0.5)


def years():
    """Return hourly (load, solar) for each year from July to June."""
    path = Path(os.environ["PYSIZING_SHARED"], "data/ausgrid/home_001.csv.gz")
    home = pd.read_csv(path, index_col=0, parse_dates=True).resample("1h").mean()
    parts = {f"{y}-{y - 1999}": home.loc[f"{y}-07" : f"{y + 1}-06"] for y in (2010, 2011, 2012)}
    return {name: (part.load_kw, part.pv_kw / PANEL_KWP) for name, part in parts.items()}


def row(*cells):
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def header(*cells):
    row(*cells)
    print("|---" * len(cells) + "|")


def fidelity():
    """How 500 ARMA samples compare with each year: their mean, and the worst of them."""
    header("Year", "Trace", "Energy", "worst", "Autocorrelation", "worst", "Daily spread", "Least")
    for name, traces in years().items():
        for kind, trace in zip(("load", "solar"), traces, strict=True):
            samples, real = ps.generators.Arma(kind).fit(trace).sample(500), trace.to_numpy()
            energy = samples.mean(axis=1) / real.mean() - 1
            errors = np.array([acf(x, nlags=168) for x in samples]) - acf(real, nlags=168)
            daily, real_daily = (x.reshape(-1, 24).mean(axis=1).std() for x in (samples, real))
            row(
                name,
                kind,
                f"{energy.mean():+.2%}",
                f"{np.abs(energy).max():.2%}",
                f"{np.abs(errors.mean(axis=0)).max():.3f}",
                f"{np.abs(errors).max():.3f}",
                f"{daily / real_daily:.2f}",
                f"{samples.min():g}",
            )
            if kind == "solar":
                dark = trace.groupby([trace.index.month, trace.index.hour]).transform("max") == 0
                assert not samples[:, dark].any(), "solar at night"


def table2(*scenarios):
    """Size from each year, and count the failed windows in the other two."""
    data = years()
    header("Scenarios", *(f"{cell} {name}" for name in data for cell in ("Cost from", "Failed")))
    for method in scenarios or ("arma", "gmm", "gan", "mfgn", "rolling", "disjoint"):
        cells = []
        for name, traces in data.items():
            found = ps.size(*traces, TARGET, scenarios=method, battery=BATTERY)
            system = {"pv_kw": found.pv_kw, "battery_kwh": found.battery_kwh, "battery": BATTERY}
            tests = (ps.evaluate(*data[other], TARGET, **system) for other in data if other != name)
            losses = np.concatenate([test.losses for test in tests])
            cells += [f"{found.cost:,.0f}", f"{np.sum(losses > TARGET.limit)} of {len(losses)}"]
        row(method, *cells)


if __name__ == "__main__":
    if sys.argv[1:2] not in (["fidelity"], ["table2"]):
        sys.exit(__doc__)
    {"fidelity": fidelity, "table2": table2}[sys.argv[1]](*sys.argv[2:])
