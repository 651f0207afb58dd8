"""Modelled households beside measured homes: the table and the picture of docs/households.md."""

import os
import sys
from pathlib import Path

import matplotlib.pyplot as plt
import pandas as pd

from pysizing.traces.households import household_library

ROOT = Path(__file__).parents[2]
sys.path.insert(0, str(ROOT / "tests"))
from helpers.load_statistics import load_statistics, measured_homes  # noqa: E402


def spread(values):
    low, middle, high = values.quantile([0.1, 0.5, 0.9])
    style = ",.0f" if middle > 100 else ".2f"
    return f"{middle:{style}} ({low:{style}} to {high:{style}})"


def draw(groups):
    figure, rows = plt.subplots(2, 2, figsize=(9, 5), sharex="col", sharey="col", layout="tight")
    for (by_hour, by_month), (name, homes) in zip(rows, groups.items(), strict=True):
        for load in homes:
            for axes, key in ((by_hour, load.index.hour), (by_month, load.index.month)):
                axes.plot(load.groupby(key).mean() / load.mean(), color="C0", alpha=0.3, lw=0.8)
        by_hour.set(ylabel=f"{name}\nload over its mean", ylim=(0, 3))
        by_month.set(ylim=(0, 3))
    by_hour.set_xlabel("Hour of the day")
    by_month.set_xlabel("Month")
    figure.savefig(ROOT / "docs/images/households.png", dpi=72)


def main():
    index = pd.date_range("2001-01-01", periods=8760, freq="h")
    groups = {
        "Measured": list(measured_homes(Path(os.environ["PYSIZING_SHARED"]))),
        "Modelled": [pd.Series(load, index) for load in household_library().values()],
    }
    tables = [pd.DataFrame(map(load_statistics, homes)) for homes in groups.values()]
    print("| |", " | ".join(f"{name}, {len(homes)} homes" for name, homes in groups.items()), "|")
    print("|---|---|---|")
    for figure in tables[0]:
        print(f"| {figure} |", " | ".join(spread(table[figure]) for table in tables), "|")
    draw(groups)


if __name__ == "__main__":
    main()
