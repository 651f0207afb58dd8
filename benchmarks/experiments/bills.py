"""Sizes from bills beside sizes from hourly data: the table of docs/trust.md. Takes 3 minutes."""

import os
import warnings
from pathlib import Path

import numpy as np
import pandas as pd

import pysizing as ps
from pysizing import traces

DATA = Path(os.environ["PYSIZING_SHARED"], "data")


def homes():
    """Yield each home's name, load and solar, on about local time. kWp is judged from the peak."""
    for source in ("sundance", "citylearn"):
        for path in sorted((DATA / source).glob("home_*.csv.gz")):
            table = pd.read_csv(path, index_col=0, parse_dates=True)
            solar = table.pv_kw.clip(lower=0) / table.pv_kw.max() * 0.9
            pair = traces.pair(table.load_kw, solar)
            noon = np.average(pair.index().hour + 0.5, weights=pair.solar)
            late = round(noon - 12.3) if source == "sundance" else 0
            index = pd.date_range(pair.start, periods=len(pair), freq="h")
            both = (pd.Series(np.roll(values, -late), index) for values in (pair.load, pair.solar))
            yield f"{source} {path.name[:-7]}", *both


def from_totals(load, solar, other_loads, other_solars):
    """Yield each way to make traces from totals."""
    months, days = load.resample("MS").sum(), load.resample("D").sum()
    yields = solar.resample("MS").sum()
    yield "Monthly load", "The other homes", ps.load_from_bills(months, library=other_loads), solar
    yield "Monthly load", "Built-in", ps.load_from_bills(months), solar
    yield "Daily load", "The other homes", ps.load_from_bills(days, library=other_loads), solar
    yield "Daily load", "Built-in", ps.load_from_bills(days), solar
    for name, library in ("The other homes", other_solars), ("Built-in", None):
        yield "Monthly solar", name, load, ps.solar_from_bills(yields, kwp=1, library=library)


def main():
    warnings.simplefilter("ignore", ps.DataWarning)
    every, rows = list(homes()), []
    for name, load, solar in every:
        others = ({home[0]: home[i] for home in every if home[0] != name} for i in (1, 2))
        cost = ps.size(load, solar).cost
        for totals, library, *made in from_totals(load, solar, *others):
            sizing = ps.size(*made)
            test = ps.evaluate(load, solar, pv_kw=sizing.pv_kw, battery_kwh=sizing.battery_kwh)
            rows.append((totals, library, sizing.cost / cost - 1, test.meets_target))
    table = pd.DataFrame(rows, columns=["totals", "library", "error", "met"])
    for (totals, library), group in table.groupby(["totals", "library"], sort=False):
        low, middle, high = (f"{x:+.0%}" for x in group.error.quantile([0.1, 0.5, 0.9]))
        met = f"{group.met.sum()} of {len(group)} ({group.met.mean():.0%})"
        error = f"{group.error.abs().median():.1%} | {middle} ({low} to {high})"
        print(f"| {totals} | {library} | {error} | {met} |")


if __name__ == "__main__":
    main()
