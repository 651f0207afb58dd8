"""One window with a kind of battery, and what the simulation can suggest for it."""

from __future__ import annotations

import time
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from pysizing import _core
from pysizing._checks import Floats
from pysizing.scenarios import Scenarios
from pysizing.sizing.bounds import NO_SIZE, Grid, Indices
from pysizing.system import Battery, Target

Mask = NDArray[np.bool_]

LOSS_KW = 1e-9  # a step is lost when more than this is unmet


@dataclass(frozen=True, eq=False)
class Case:
    """Load in kW and solar in kW per kWp, for one window."""

    load: Floats
    solar: Floats
    step_hours: float
    battery: Battery

    def without(self, shed: Mask) -> Case:
        """Return the case with no load in the steps that are shed."""
        return replace(self, load=np.where(shed, 0.0, self.load))

    def steps_allowed(self, limit: float) -> int:
        """Return the most steps that may be lost under an LOLP limit (equation 11)."""
        steps = len(self.load)
        nearest = round(limit * steps)
        return nearest if nearest / steps <= limit else nearest - 1

    def simulate(self, pv_kw: float, battery_kwh: float) -> tuple[Floats, Floats, Floats]:
        """Return the simple policy's stored kWh, unmet kW and curtailed kW."""
        window = (self.load, self.solar, self.step_hours)
        return _core.trajectory(*window, self.battery, pv_kw, battery_kwh)[2:]

    def simulated_curve(self, target: Target, grid: Grid) -> Indices:
        """Return the simple policy's least PV indices, with one past the grid for none."""
        window = Scenarios(self.load[None], self.solar[None], step_hours=self.step_hours)
        curve = _core.curves(window, self.battery, target, *grid, False, 1)[0][0]
        return np.minimum.accumulate(np.where(curve == NO_SIZE, len(grid.pv_kw), curve))

    def steps_to_shed(
        self, pv_kw: float, battery_kwh: float, allowed: int, deadline: float
    ) -> Mask | None:
        """Look for at most `allowed` steps without whose load a system serves all the others.

        At each shortage it sheds the step so far that leaves the most energy, as Moore's rule does
        for late jobs. That is nearly optimal, but None does not prove that there are no such steps.
        """
        lost = self.simulate(pv_kw, battery_kwh)[1] > LOSS_KW
        if np.count_nonzero(lost) <= allowed:
            return lost

        battery, hours = self.battery, self.step_hours
        drawn_per_kw = hours / battery.discharge_efficiency
        usable = battery.max_soc - battery.min_soc
        rate = usable / (drawn_per_kw + battery.discharge_derating_hours)
        deficit = np.maximum(self.load - self.solar * pv_kw, 0)
        shed = deficit > min(rate, battery.max_discharge_rate) * battery_kwh + LOSS_KW
        rest = self.without(shed)
        saving = drawn_per_kw * deficit + battery.charge_efficiency * hours * (self.load - deficit)
        saving[shed] = 0
        while np.count_nonzero(shed) <= allowed and time.monotonic() < deadline:
            stored, unmet, curtailed = rest.simulate(pv_kw, battery_kwh)
            shortages = (unmet > LOSS_KW).nonzero()[0]
            if len(shortages) == 0:
                return shed
            # Little that is saved outlasts a full battery, so each spell between two stands alone.
            curtailed[0] = 1  # the first spell starts with the window
            fills = (curtailed > 0).nonzero()[0]
            starts = fills[fills.searchsorted(shortages, side="right") - 1]
            first_in_spell = dict(zip(starts[::-1].tolist(), shortages[::-1].tolist(), strict=True))
            room = battery.max_soc * battery_kwh - stored
            for start, short in first_in_spell.items():
                room[short] = np.inf
                back = slice(short, start - 1 if start else None, -1)
                step = short - np.minimum(saving[back], np.minimum.accumulate(room[back])).argmax()
                shed[step], rest.load[step], saving[step] = True, 0, 0
        return None
