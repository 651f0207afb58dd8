"""The hybrid study on La Haute Borne, and whether its battery holds. Takes about a minute."""

import os
import warnings
from pathlib import Path

import pandas as pd

from pysizing import DataWarning
from pysizing.generators import FourierAnn
from pysizing.studies.hybrid import Plant, run

FILE = Path(os.environ["PYSIZING_SHARED"], "data/la_haute_borne/R80711.csv.gz")


def main():
    warnings.simplefilter("ignore", DataWarning)
    wind = pd.read_csv(FILE, index_col=0, parse_dates=True).wind_speed_m_s
    model = FourierAnn().fit(wind)
    study = run(model)
    print(study, study.years.std(), study.history.T, *study.notes, sep="\n")

    sized = Plant(battery_mwh=study.smallest_battery_mwh)
    print(f"It holds in {run(model, plant=sized, years=1000, seed=1).pass_rate:.1%} of new years")

    for size in 0, 2.5, 10, 40:
        years = run(
            model, plant=Plant(battery_mwh=size), years=256, ramp_limit_mw_per_minute=None
        ).years
        print(f"{size} MWh: mean largest ramps", *years.filter(like="ramp").mean().round(3))

    for year in "2014", "2015":
        alone = run(wind.loc[year], years=1000)
        print(
            f"From {year} alone: {alone.smallest_battery_mwh} MWh, "
            f"and that year needs {alone.history.needed_battery_mwh[0]}"
        )


if __name__ == "__main__":
    main()
