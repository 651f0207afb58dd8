"""Modelled traces: the example's month, and a typical day's price and emission rate."""

from __future__ import annotations

from typing import Any

import numpy as np

from pysizing import _checks as check
from pysizing._checks import Floats

HOURS = np.arange(24) + 0.5
YEAR = 2001


def _bump(hour: float, width: float) -> Floats:
    return np.exp(-(((HOURS - hour) / width) ** 2))


# A grid with much solar: cheap and clean at noon, and dear in the morning and the evening.
PRICE_PER_KWH = 0.08 + 0.05 * _bump(7.5, 1.5) - 0.05 * _bump(13, 2.5) + 0.14 * _bump(19, 2)
GRID_KG_PER_KWH = 0.4 - 0.2 * _bump(13, 3) + 0.05 * _bump(19.5, 2)


def example_inputs(*, month: int = 1, seed: int = 0) -> dict[str, Any]:
    """Return a modelled month that suits the default `Microgrid`, as arguments for `run`.

    Parameters
    ----------
    month : int
        1 to 12. Each month has its own weather, and its own length of day.
    seed : int

    Returns
    -------
    dict of pandas.Series
        Hourly ``load``, ``solar``, ``wind``, ``price_per_kwh`` and ``grid_kg_per_kwh``.
    """
    import pandas as pd
    from scipy.signal import lfilter

    month = check.whole("month", month, at_least=1, at_most=12)
    rng = np.random.default_rng([check.whole("seed", seed), month])
    start = pd.Timestamp(YEAR, month, 1)
    index = pd.date_range(start, periods=24 * start.days_in_month, freq="h", name="timestamp")
    hour = index.hour.to_numpy()

    def weather(memory: float) -> Floats:
        """Standard Normal noise, of which the share `memory` lasts from one hour to the next."""
        return lfilter([np.sqrt(1 - memory**2)], [1, -memory], rng.normal(size=len(index)))

    demand = 1950 + 400 * _bump(8, 2.5) + 200 * _bump(13, 4) + 850 * _bump(19, 3)
    half_day = 6 - 1.2 * np.cos(2 * np.pi * (month - 0.2) / 12)
    clear_sky = 0.75 * np.cos(np.pi / 2 * np.minimum(abs(HOURS - 12) / half_day, 1)).round(9)
    tight = weather(0.95)  # Demand, prices and emissions rise together.
    traces = {
        "load": demand[hour] * np.where(index.day_of_week < 5, 1, 0.93) * (1 + 0.035 * tight),
        "solar": clear_sky[hour] * np.clip(0.75 + 0.22 * weather(0.96), 0.1, 1),
        "wind": 1 / (1 + np.exp(1.3 - 1.2 * weather(0.97))),
        "price_per_kwh": PRICE_PER_KWH[hour] * np.exp(0.12 * tight + 0.08 * weather(0.7)),
        "grid_kg_per_kwh": GRID_KG_PER_KWH[hour] * (1 + 0.05 * tight),
    }
    series = {name: pd.Series(values, index, name=name) for name, values in traces.items()}
    for each in series.values():
        each.attrs["clock"] = "standard"
    return series
