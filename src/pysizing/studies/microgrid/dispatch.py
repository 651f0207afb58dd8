"""What one policy did, hour by hour."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from pysizing import _checks as check
from pysizing._checks import Floats
from pysizing._text import figure
from pysizing.studies.microgrid import plots
from pysizing.studies.microgrid.model import Simulator
from pysizing.studies.microgrid.objectives import Objectives, table

if TYPE_CHECKING:
    import pandas as pd

# The kernel's columns.
FLOWS = (
    "diesel_kw",
    "battery_kw",
    "shift_kw",
    "grid_kw",
    "unmet_kw",
    "curtailed_kw",
    "stored_kwh",
    "deferred_kwh",
)
GIVEN = ("load_kw", "solar_kw", "wind_kw", "net_load_kw", "price_per_kwh", "grid_kg_per_kwh")
NOTABLE_SHARE = 0.005  # of the load's energy


@dataclass(frozen=True, eq=False)
class Dispatch:
    """A policy's run through some days.

    Attributes
    ----------
    objectives : Objectives
    hours : pandas.DataFrame
        A row an hour, in local standard time. It has the inputs, and ``net_load_kw = diesel_kw +
        battery_kw + shift_kw + grid_kw + unmet_kw - curtailed_kw``: so discharging, putting load
        off and importing are positive. ``stored_kwh`` and ``deferred_kwh`` are at the hour's end.
    notes : tuple of str
    """

    objectives: Objectives
    hours: pd.DataFrame
    notes: tuple[str, ...] = ()

    @property
    def days(self) -> int:
        """The number of days."""
        return len(self.hours) // 24

    @property
    def kwh_per_day(self) -> dict[str, float]:
        """The energy of each flow on a mean day."""
        hours = self.hours
        flows = {
            "load": hours.load_kw,
            "solar": hours.solar_kw,
            "wind": hours.wind_kw,
            "diesel": hours.diesel_kw,
            "imported": hours.grid_kw,
            "exported": -hours.grid_kw,
            "charged": -hours.battery_kw,
            "discharged": hours.battery_kw,
            "shifted": hours.shift_kw,
            "unmet": hours.unmet_kw,
            "curtailed": hours.curtailed_kw,
        }
        return {name: float(kw[kw > 0].sum()) / self.days for name, kw in flows.items()}

    def __str__(self) -> str:
        energies = (
            f"  {name:<12}{figure(round(kwh, 6), 4):>12}" for name, kwh in self.kwh_per_day.items()
        )
        span = f"Over {self.days:,} day{'s' * (self.days > 1)}"
        return "\n".join([table({span: self.objectives}), "", "kWh a day", *energies])

    def to_dict(self) -> dict[str, Any]:
        """Return the objectives, the energies and the notes, as plain values."""
        return {
            **self.objectives._asdict(),
            "days": self.days,
            "kwh_per_day": self.kwh_per_day,
            "notes": list(self.notes),
        }

    def plot(self, day: int = 1) -> Any:
        """Draw one day, counted from 1, as the paper's Figure 15 does. Returns three axes."""
        day = check.whole("day", day, at_least=1, at_most=self.days)
        return plots.draw_day(self.hours.iloc[24 * (day - 1) : 24 * day], day)


def simulate(simulator: Simulator, bases: Floats, notes: tuple[str, ...] = ()) -> Dispatch:
    """Run the policy with these bases."""
    import pandas as pd

    days, policies = simulator.days, bases[np.newaxis]
    columns = {name: getattr(days, name) for name in GIVEN}
    columns.update(zip(FLOWS, simulator.flows(policies).T, strict=True))
    hours = pd.DataFrame(columns, index=days.index.rename("timestamp"))
    objectives = Objectives(*simulator.scores(policies)[0].tolist())
    return Dispatch(objectives, hours, (*days.notes, *notes, *_charge_notes(simulator, hours)))


def _charge_notes(simulator: Simulator, hours: pd.DataFrame) -> tuple[str, ...]:
    """Say so if the run is short enough for the battery's first charge to flatter it."""
    battery = simulator.microgrid.battery
    share = battery.min_soc + battery.initial_charge * (battery.max_soc - battery.min_soc)
    spent_kwh = share * simulator.microgrid.battery_kwh - hours.stored_kwh.iloc[-1]
    if spent_kwh <= NOTABLE_SHARE * hours.load_kw.sum():
        return ()
    return (
        f"The battery ends {figure(spent_kwh)} kWh lower than it began. "
        "Revenue and emissions do not count that energy.",
    )
