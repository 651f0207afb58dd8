"""What the GAN learns from a year of Ausgrid home 1, hourly. Takes about a minute."""

import os
import time
from pathlib import Path

import numpy as np
import pandas as pd

from pysizing.generators import Gan, validate

FILE = Path(os.environ["PYSIZING_SHARED"], "data/ausgrid/home_001.csv.gz")


def main():
    home = pd.read_csv(FILE, index_col=0, parse_dates=True).loc[:"2011-06"].resample("1h").mean()
    for kind, trace in ("load", home.load_kw), ("solar", home.pv_kw / 3.78):
        for model in Gan(kind, iterations=1), Gan(kind):
            start = time.process_time()
            model.fit(trace)
            seconds = time.process_time() - start
            samples = model.sample(100)
            found = validate(model, samples)
            days = [np.reshape(x, (-1, 24)).sum(axis=1).std() for x in (samples, trace.to_numpy())]
            print(
                f"{model}: {seconds:.0f} s, mean {samples.mean() / trace.mean() - 1:+.1%}, "
                f"deviation {samples.std() / trace.std() - 1:+.1%}, "
                f"of daily energy {days[0] / days[1] - 1:+.1%}, "
                f"autocorrelation error {found.hourly_autocorrelation.error:.3f} hourly and "
                f"{found.daily_autocorrelation.error:.3f} daily, "
                f"day distance {found.day_distance:.2f}",
                flush=True,
            )


if __name__ == "__main__":
    main()
