"""Running the plant in the kernel: step by step, and year by year."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from pysizing._checks import Floats
from pysizing.generators.history import History
from pysizing.studies.hybrid.parameters import Plant

if TYPE_CHECKING:
    import pandas as pd

# The fields of the kernel's Flows and Summary, in order.
FLOWS = ("battery_mw", "stored_mwh", "desalination_mw", "shortfall_mw", "spill_mw")
RAMPS = ["ramp_up_mw_per_minute", "ramp_down_mw_per_minute"]
SUMMARY = ("mean_wind_mw", "down_share", *RAMPS, "shortfall_mwh", "spill_mwh", "battery_peak_mw")
NEEDED = "needed_battery_mwh"

BATTERY_HOURS = (1e-3, 100.0)  # of the farm's rated power: the range of sizes searched


def battery_sizes(farm_mw: float) -> Floats:
    """Return the MWh to choose from: zero, and every number of three digits in the range."""
    least, most = (farm_mw * hours for hours in BATTERY_HOURS)
    powers = range(math.floor(math.log10(least)) - 2, math.ceil(math.log10(most)) - 1)
    sizes = [float(f"{digits}e{power}") for power in powers for digits in range(100, 1000)]
    return np.array([0.0, *(size for size in sizes if least <= size <= most)])


@dataclass(frozen=True, eq=False)
class Operation:
    """The plant, with its charger's MW at each step of a year."""

    plant: Plant
    charger_mw: Floats
    step_hours: float

    def flows(self, wind: History) -> pd.DataFrame:
        """Return what flows in each step of the first year of `wind`."""
        import pandas as pd

        steps = len(self.charger_mw)
        wind_mw = self.plant._farm().power(wind.values[:steps])
        kernel = self.plant._kernel(self.step_hours)
        table = kernel.dispatch(wind_mw, self.charger_mw, self.plant.battery_mwh)
        given = {"wind_mw": wind_mw, "charger_mw": self.charger_mw}
        return pd.DataFrame(given | dict(zip(FLOWS, table.T, strict=True)), wind.index()[:steps])

    def years(self, speeds: Floats, ramp_limit: float | None, threads: int) -> pd.DataFrame:
        """Return a row for each whole year in each row of `speeds`. The limit is in MW a minute."""
        import pandas as pd

        minutes = 60 * self.step_hours
        sizes = np.empty(0) if ramp_limit is None else battery_sizes(self.plant.farm_mw)
        limit, battery_mwh = (ramp_limit or 0) * minutes, self.plant.battery_mwh
        kernel = self.plant._kernel(self.step_hours)
        table = kernel.run_years(speeds, self.charger_mw, battery_mwh, sizes, limit, threads)
        years = pd.DataFrame(table[:, :-1], columns=SUMMARY)
        years[RAMPS] /= minutes
        if ramp_limit is not None:
            years[NEEDED] = np.r_[sizes, np.inf][table[:, -1].astype(int)]
        return years
