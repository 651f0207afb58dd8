"""Tables 1 and 2 of Liu, Reed and Anderson, on California's net load in 2019.

The paper is "Stochastic Synthetic Data Generation for Electric Net Load and Its Application".
Run with PYSIZING_SHARED set: python benchmarks/experiments/mfgn_caiso.py [--plot FILE.png]
"""

import argparse
import os
from pathlib import Path

import pandas as pd

from pysizing._plotting import save_figure
from pysizing.generators import Mfgn, validate

VARIANTS = {"plain": {"detrend": False}, "detrended": {}, "concatenated": {"season": "peak"}}
# The paper's pass rates for Welch's test and Levene's, in percent.
PAPER = {
    (4, "plain"): (71.7, 80.5),
    (4, "detrended"): (93.5, 80.9),
    (8, "plain"): (65.5, 77.3),
    (8, "detrended"): (85.2, 90.5),
    (12, "plain"): (65.4, 75.7),
    (12, "detrended"): (83.1, 86.1),
    (12, "concatenated"): ("", ""),
}


def net_load():
    """Return load less solar and wind in MW, for 2019 in Pacific standard time."""
    path = Path(os.environ["PYSIZING_SHARED"], "data/caiso/caiso_hourly_2019_2021.csv.gz")
    grid = pd.read_csv(path, index_col=0, parse_dates=True).tz_convert("Etc/GMT+8").loc["2019"]
    return grid.load_mw - grid.solar_mw - grid.wind_mw


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("-n", type=int, default=1000, help="samples for each row")
    parser.add_argument("--plot", help="draw the validation of the last row")
    options = parser.parse_args()
    year = net_load()
    print("| Months | Model | Welch | paper | Levene | paper | K-S | Autocorrelation error |")
    print("|---" * 8 + "|")
    for (months, variant), (their_welch, their_levene) in PAPER.items():
        model = Mfgn("net_load", **VARIANTS[variant]).fit(year[year.index.month <= months])
        result = validate(model, model.sample(options.n))
        welch, levene, smirnov = (f"{100 * rate:.1f}" for rate in result.pass_rates.values())
        error = f"{result.hourly_autocorrelation.error:.3f}"
        cells = (months, variant, welch, their_welch, levene, their_levene, smirnov, error)
        print("|", " | ".join(map(str, cells)), "|", flush=True)
    if options.plot:
        save_figure(result.plot(), options.plot)


if __name__ == "__main__":
    main()
