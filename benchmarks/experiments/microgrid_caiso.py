"""The net-load paper's section 5.3: do policies trained on synthetic data do better on new days?

For each of five seeds, one search trains on CAISO's January 2019 and one on 1,000 mFGN samples of
it. Both fronts then run through February. Needs PYSIZING_SHARED; about three minutes of CPU.

    python benchmarks/experiments/microgrid_caiso.py
"""

import os
from pathlib import Path

import pandas as pd

from pysizing.studies import microgrid

SEEDS = range(5)
SAMPLES = {"historical": 0, "synthetic": 1000}
KW_PER_MW = 0.1  # California at one ten-thousandth, which is the size of the default microgrid
PACIFIC_STANDARD_TIME = "Etc/GMT+8"


def caiso_month(month: str) -> dict[str, pd.Series]:
    path = Path(os.environ["PYSIZING_SHARED"], "data/caiso/caiso_hourly_2019_2021.csv.gz")
    table = pd.read_csv(path, index_col="timestamp", parse_dates=True)
    kw = KW_PER_MW * table.tz_convert(PACIFIC_STANDARD_TIME).loc[month]
    site = microgrid.Microgrid()
    return {
        "load": kw.load_mw,
        "solar": kw.solar_mw.clip(lower=0) / site.pv_kw,
        "wind": kw.wind_mw.clip(lower=0) / site.wind_kw,
    }


def main() -> None:
    january, february = caiso_month("2019-01"), caiso_month("2019-02")
    rows = {}
    for seed in SEEDS:
        fronts = {
            side: microgrid.run(**january, samples=samples, seed=seed)
            for side, samples in SAMPLES.items()
        }
        tested = {side: front.score(**february) for side, front in fronts.items()}
        for side, joint in microgrid.joint_front(tested).items():
            front = fronts[side]
            rows[side, seed] = {
                **joint,
                **{f"training {name}": volume for name, volume in front.hypervolume.items()},
                **tested[side][front.position("compromise")]._asdict(),
            }
    results = pd.DataFrame.from_dict(rows, orient="index").sort_index()
    print("February: the joint front, and each side's compromise. January: training hypervolumes.")
    print(results.round(4).to_string())
    print("\nMeans over the seeds")
    print(results.groupby(level=0).mean().round(4).to_string())


if __name__ == "__main__":
    main()
