"""Where a system's energy comes from and goes: step by step, and month by month."""

from __future__ import annotations

import calendar
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from pysizing import _core
from pysizing._checks import Floats
from pysizing._text import figure
from pysizing.scenarios import Ints, Scenarios
from pysizing.system import Battery
from pysizing.traces.timeline import Timeline, is_whole_years

MOST_SCENARIOS = 200  # that are averaged, when there is no trace behind them
_MOST_PARTS = 12


class Flows(NamedTuple):
    """Power in kW at each step, or energy in kWh in each period.

    The load is `direct + from_battery + bought + unmet`. The solar output is `direct + to_battery +
    sold + curtailed`.
    """

    load: Floats
    direct: Floats
    from_battery: Floats
    bought: Floats
    unmet: Floats
    solar: Floats
    to_battery: Floats
    sold: Floats
    curtailed: Floats


@dataclass(frozen=True)
class Installation:
    """A system of a given size, and the scenarios that it was chosen for."""

    pv_kw: float
    battery_kwh: float
    battery: Battery
    scenarios: Scenarios

    def run(self, load: Floats, solar: Floats) -> tuple[Flows, Floats]:
        """Return the flows at each step, and the kWh stored at its end."""
        *_, stored, unmet, spare = _core.trajectory(
            load, solar, self.scenarios.step_hours, self.battery, self.pv_kw, self.battery_kwh
        )
        output = solar * self.pv_kw
        direct = np.minimum(load, output)
        given, taken = np.maximum(load - direct - unmet, 0), np.maximum(output - direct - spare, 0)
        none = np.zeros_like(load)
        return Flows(load, direct, given, none, unmet, output, taken, none, spare), stored

    def after(self, load: Floats, solar: Floats) -> Installation:
        """Return the system with the charge that these traces leave in it."""
        model, soc = self.battery, self.run(load, solar)[1][-1] / (self.battery_kwh or 1)
        charge = np.clip((soc - model.min_soc) / (model.max_soc - model.min_soc), 0, 1)
        return replace(self, battery=replace(model, initial_charge=charge))


class Balance(NamedTuple):
    """The energy of each period."""

    periods: list[str]
    kwh: Flows
    monthly: bool
    basis: str  # what was simulated, in words


def balance(installation: Installation) -> Balance:
    """Add up the flows by calendar month, or by part of the window if there is no calendar."""
    scenarios, origin = installation.scenarios, installation.scenarios._origin
    if origin is not None:
        runs, timeline = [(origin.load, origin.solar)], origin.timeline
        basis = "The system was run through the traces from start to end"
        if origin.wrap_to == 0:
            installation = installation.after(*runs[0])
            basis += ", starting with the charge that it ends with"
        basis += "."
        if origin.days > 366:
            basis += " A month that occurs more than once is averaged."
    else:
        count = min(len(scenarios), MOST_SCENARIOS)
        runs = list(scenarios.take(np.arange(count) * len(scenarios) // count))
        timeline = Timeline.from_january(scenarios.steps, scenarios.step_hours)
        some = f"{count} of " if count < len(scenarios) else ""
        basis = f"The figures are the mean of {some}the {len(scenarios):,} scenarios."

    monthly = origin is not None or is_whole_years(scenarios.steps, scenarios.step_hours)
    steps = len(runs[0][0])
    periods, period_of, repeats = (_months if monthly else _parts)(timeline, steps)
    if origin is None:
        basis += " They start on 1 January." if monthly else " They have no dates."
    totals = sum(
        np.array([np.bincount(period_of, kw) for kw in installation.run(*run)[0]]) for run in runs
    )
    kwh = totals * scenarios.step_hours / (len(runs) * repeats)
    return Balance(periods, Flows(*kwh), monthly, basis)


def _months(timeline: Timeline, steps: int) -> tuple[list[str], Ints, Floats]:
    """Return the months' names, each step's month, and how many times over each is covered."""
    months = timeline.times(steps).astype("datetime64[M]")
    days = ((months + 1).astype("datetime64[D]") - months).astype(np.int64)
    if not timeline.leap_days:
        days[days == 29] = 28
    first = 0 if timeline.whole_years(steps) else timeline.start.month - 1
    present, period_of = np.unique((months.astype(np.int64) - first) % 12, return_inverse=True)
    covered = np.bincount(period_of, timeline.step_hours / 24 / days)
    names = [
        calendar.month_abbr[(month + first) % 12 + 1] + (" (part)" if share < 0.96 else "")
        for month, share in zip(present, covered, strict=True)
    ]
    return names, period_of, np.maximum(covered, 1)


def _parts(timeline: Timeline, steps: int) -> tuple[list[str], Ints, Floats]:
    """Return the same for equal parts of a window, named by the day or hour at which each ends."""
    name, hours = ("day", 24) if timeline.days(steps) >= 3 else ("hour", 1)
    unit = max(1, round(hours / timeline.step_hours))
    length = unit * -(-steps // (unit * _MOST_PARTS))
    ends = np.minimum(np.arange(length, steps + length, length), steps) * timeline.step_hours
    names = [f"To {name} {figure(end / hours)}" for end in ends]
    return names, np.arange(steps) // length, np.ones(len(names))
