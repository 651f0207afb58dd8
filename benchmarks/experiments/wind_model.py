"""FourierAnn on La Haute Borne: the wind paper's tables 1 and 3. Takes about a minute."""

import os
from pathlib import Path

import numpy as np
import pandas as pd

from pysizing.generators import FourierAnn
from pysizing.studies.hybrid import Turbine

FILE = Path(os.environ["PYSIZING_SHARED"], "data/la_haute_borne/R80711.csv.gz")
CUTOFF_DAYS = {"none": None, "6 months": 182.5, "1 month": 30.4, "1 week": 7, "1 day": 1}
CUTOFF_DAYS["1 hour"] = 1 / 24
SAMPLES = 64


def statistics(speeds):
    """Return those of table 1, and what a turbine makes of the speeds."""
    power = Turbine().power_mw(speeds)
    return {
        "mean": speeds.mean(),
        "standard deviation": speeds.std(),
        **{f"{share}th percentile": np.percentile(speeds, share) for share in (5, 50, 95)},
        "max": speeds.max(),
        "turbine's mean MW": power.mean(),
        "turbine's largest fall, MW": -np.diff(power).min(),
    }


def mean_statistics(samples):
    return pd.DataFrame(map(statistics, samples)).mean()


def main():
    wind = pd.read_csv(FILE, index_col=0, parse_dates=True).wind_speed_m_s
    columns = {}
    for name, days in CUTOFF_DAYS.items():
        model = FourierAnn(cutoff_days=days).fit(wind)
        samples, history = model.sample(SAMPLES), model.history_.values
        both = pd.DataFrame({"drawn": samples.mean(axis=0), "real": history}, model.index())
        months = both.resample("MS").mean()
        print(
            f"{name}: {model.lags_} lags, "
            f"RMSE {np.sqrt(((samples - history) ** 2).mean(axis=1)).mean():.2f} m/s, "
            f"mean {samples.mean() / history.mean() - 1:+.1%}, "
            f"deviation {samples.std() / history.std() - 1:+.1%}, "
            f"worst month {(months.drawn / months.real - 1).abs().max():.1%}",
            *model.notes_[1:],
            flush=True,
        )
        if days == 7:
            columns = {"measured": mean_statistics([history]), "default": mean_statistics(samples)}
    columns["uncalibrated"] = mean_statistics(FourierAnn(calibrate=False).fit(wind).sample(SAMPLES))
    print(pd.DataFrame(columns).round(3))


if __name__ == "__main__":
    main()
