"""How a given system fares against a target, window by window."""

from __future__ import annotations

from dataclasses import asdict, dataclass, field
from datetime import datetime, timedelta
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from pysizing import _checks as check
from pysizing import traces
from pysizing._checks import Floats
from pysizing._text import figure, percent
from pysizing.scenarios import Scenarios, draw_scenarios
from pysizing.sizing.bounds import scenarios_to_pass
from pysizing.sizing.simulation import check_sizes, scenario_losses
from pysizing.system import Battery, Target


@dataclass(frozen=True)
class Window:
    """One scenario, and a system's loss in it.

    Attributes
    ----------
    index : int
        Its position among the scenarios.
    loss : float
        In the target's metric.
    start, end : datetime or None
        In local standard time. None for scenarios that were given as arrays.
    dated : bool
        Whether the year of `start` and `end` is a real one.
    """

    index: int
    loss: float
    start: datetime | None = None
    end: datetime | None = None
    dated: bool = False

    def __str__(self) -> str:
        if self.start is None or self.end is None:
            return f"scenario {self.index}"
        ends = (self.start, self.end - timedelta(seconds=1))
        return " to ".join(f"{t.day} {t:%B}" + (f" {t.year}" if self.dated else "") for t in ends)

    def to_dict(self) -> dict[str, Any]:
        """Return the fields as JSON values."""
        start, end = (time and time.isoformat() for time in (self.start, self.end))
        return asdict(self) | {"start": start, "end": end}


@dataclass(frozen=True, eq=False)
class Evaluation:
    """A system's losses in many windows.

    Attributes
    ----------
    pv_kw, battery_kwh : float
    target : Target
    losses : ndarray
        In the target's metric, a value for each window.
    worst_window : Window
    notes : tuple of str
    """

    pv_kw: float
    battery_kwh: float
    target: Target
    losses: Floats = field(repr=False)
    worst_window: Window
    notes: tuple[str, ...] = ()

    @property
    def passed(self) -> int:
        """The number of windows that keep the limit."""
        return int(np.count_nonzero(self.losses <= self.target.limit))

    @property
    def pass_rate(self) -> float:
        """The share of windows that keep the limit."""
        return self.passed / len(self.losses)

    @property
    def meets_target(self) -> bool:
        """Whether the pass rate reaches the target's confidence."""
        return self.passed >= scenarios_to_pass(len(self.losses), self.target.confidence)

    def to_dict(self) -> dict[str, Any]:
        """Return the result as JSON values."""
        return {
            "pv_kw": self.pv_kw,
            "battery_kwh": self.battery_kwh,
            "pass_rate": self.pass_rate,
            "meets_target": self.meets_target,
            "target": asdict(self.target),
            "worst_window": self.worst_window.to_dict(),
            "losses": self.losses.tolist(),
            "notes": list(self.notes),
        }

    def _findings(self) -> list[str]:
        worst = self.worst_window
        return [
            f"Target        {self.target}",
            f"Kept in       {self.passed:,} of {len(self.losses):,} windows "
            f"({percent(self.pass_rate)})",
            f"Worst window  {worst}: {self.target._loss_in_words(percent(worst.loss))}",
        ]

    def __str__(self) -> str:
        system = f"{figure(self.pv_kw, 4)} kW of solar and {figure(self.battery_kwh, 4)} kWh"
        verdict = "meet" if self.meets_target else "do not meet"
        return "\n".join([f"{system} of battery {verdict} the target.", *self._findings()])

    def _repr_html_(self) -> str:
        from pysizing.report.notebook import evaluation_html

        return evaluation_html(self)


def evaluate(
    load: ArrayLike,
    solar: ArrayLike,
    target: Target = Target(),
    *,
    pv_kw: float,
    battery_kwh: float,
    battery: Battery = Battery(),
    step_hours: float | None = None,
    timezone: str | None = None,
    threads: int | None = None,
) -> Evaluation:
    """Test one system on a window that starts on every day of the traces.

    Windows wrap round at the end of a year or more. In less than a year they stay inside it.

    Parameters
    ----------
    load, solar : Series or array-like
        In kW, and in kW for each kW (peak) of PV.
    target : Target
    pv_kw, battery_kwh : float
        The system.
    battery, step_hours, timezone, threads
        As for `size`.
    """
    check.instance("target", target, Target)
    sizes = check_sizes(pv_kw, battery_kwh)
    pair = traces.pair(load, solar, step_hours=step_hours, timezone=timezone)
    return evaluate_scenarios(draw_scenarios(pair, target.days), target, *sizes, battery, threads)


def evaluate_scenarios(
    scenarios: Scenarios,
    target: Target,
    pv_kw: float,
    battery_kwh: float,
    battery: Battery,
    threads: int | None = None,
) -> Evaluation:
    """Simulate one system in each scenario."""
    both = scenario_losses(
        scenarios, pv_kw=pv_kw, battery_kwh=battery_kwh, battery=battery, threads=threads
    )
    losses = getattr(both, target.metric)
    index = int(losses.argmax())
    worst = Window(index, float(losses[index]))
    if (origin := scenarios._origin) is not None:
        first = int(scenarios._starts[index])
        start, end = origin.time_at(first), origin.time_at(first + scenarios.steps)
        worst = Window(index, worst.loss, start, end, origin.dated)
    return Evaluation(pv_kw, battery_kwh, target, losses, worst, scenarios._notes)
