"""Small made-up traces of each kind, for the generators to learn from."""

import numpy as np
import pandas as pd
from scipy.signal import lfilter


def toy(kind, *, days=60, step_hours=1.0, start="2021-03-01", southern=False, seed=0):
    """Return a Series with a daily and a yearly cycle, and weather that lasts about a day."""
    steps = round(days * 24 / step_hours)
    index = pd.date_range(start, periods=steps, freq=pd.Timedelta(hours=step_hours))
    hour = (index.hour + index.minute / 60).to_numpy() + step_hours / 2
    summer = np.cos(2 * np.pi * (index.day_of_year.to_numpy() - 172) / 365) * (
        -1 if southern else 1
    )
    rng = np.random.default_rng(seed)
    keep = np.exp(-step_hours / 18)
    weather = lfilter([np.sqrt(1 - keep**2)], [1, -keep], rng.normal(size=steps))
    sun = np.maximum(np.cos(2 * np.pi * (hour - 12) / 24) + 0.3 * summer, 0)
    solar = 0.7 * sun / (1 + np.exp(-1 - 1.5 * weather))
    evening = np.exp(-((hour - 19) ** 2) / 8)
    load = (0.5 + evening - 0.15 * summer) * np.exp(0.15 * weather + rng.normal(0, 0.4, steps))
    wind = np.maximum(5 - summer + 2.5 * weather + rng.normal(0, 0.4, steps), 0)
    values = {"load": load, "solar": solar, "wind": wind, "net_load": load - 4 * solar}[kind]
    return pd.Series(values, index)
