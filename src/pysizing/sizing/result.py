"""The answer: a robust size, and what it rests on."""

from __future__ import annotations

from dataclasses import asdict, dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

from pysizing._checks import Floats
from pysizing._text import figure, printable
from pysizing.scenarios import Scenarios
from pysizing.sizing.bounds import Choice, Grid
from pysizing.sizing.curves import CurveSource, SizingCurves, sizes_at
from pysizing.sizing.evaluation import Evaluation, evaluate_scenarios
from pysizing.system import Battery, Prices, SearchSpace, Target

if TYPE_CHECKING:
    from pysizing.sizing.problem import Problem


@dataclass(frozen=True, eq=False, repr=False)
class Sizing:
    """The cheapest system that robustly meets a target.

    Attributes
    ----------
    pv_kw, battery_kwh : float
        The sizes: kW (peak) of PV, and kWh of nominal capacity.
    cost : float
        Their capital cost, in the currency of `prices`.
    target, prices, battery, method
        As they were given.
    bound : str
        The bound that applied. Network calculus always uses "quantile", and disjoint windows use
        "dearest": the dearest of the windows' own cheapest systems.
    space : SearchSpace
        The grid that was searched.
    scenarios : Scenarios
    """

    pv_kw: float
    battery_kwh: float
    cost: float
    target: Target
    method: str
    bound: str
    prices: Prices
    battery: Battery
    space: SearchSpace
    scenarios: Scenarios
    _problem: Problem = field(kw_only=True)
    _choice: Choice = field(kw_only=True)
    _own_notes: list[str] | None = field(kw_only=True)

    @property
    def _source(self) -> CurveSource:
        return self._problem.source

    @cached_property
    def notes(self) -> tuple[str, ...]:
        """What was assumed and repaired, and any limit that shaped the answer."""
        return self._problem.notes_on(self)

    @cached_property
    def curves(self) -> SizingCurves:
        """Each scenario's sizing curve on the whole grid. They are computed on first use."""
        return self._source.curves(self.space)

    @cached_property
    def envelope_pv_kw(self) -> Floats:
        """The least robust PV size at each of `curves.battery_kwh`, or NaN where there is none.

        With disjoint windows it is the least that meets the limit in all of them.
        """
        grid = Grid.of(self.space)
        return sizes_at(
            self._problem.rule.envelope(self._source.indices(self.space), grid), grid.pv_kw
        )

    @cached_property
    def evaluation(self) -> Evaluation:
        """This system simulated in each scenario: its losses, pass rate and worst window."""
        sizes = (self.pv_kw, self.battery_kwh)
        return evaluate_scenarios(
            self.scenarios, self.target, *sizes, self.battery, self._source.threads
        )

    def to_dict(self) -> dict[str, Any]:
        """Return the answer and its settings as JSON values."""
        return {
            "pv_kw": self.pv_kw,
            "battery_kwh": self.battery_kwh,
            "cost": self.cost,
            "target": asdict(self.target),
            "pass_rate": self.evaluation.pass_rate,
            "worst_window": self.evaluation.worst_window.to_dict(),
            "method": self.method,
            "bound": self.bound,
            "scenarios": self.scenarios._kind,
            "n_scenarios": len(self.scenarios),
            "prices": asdict(self.prices),
            "battery": asdict(self.battery),
            "space": asdict(self.space),
            "notes": list(self.notes),
        }

    def plot(self, ax: Any = None) -> Any:
        """Draw the sizing curves, their robust envelope and the answer. Returns Matplotlib axes."""
        from pysizing.report.plots import plot_curves

        return plot_curves(self, ax)

    def _summary(self) -> str:
        """Return the answer in a few lines, without the notes."""
        rates = (
            f" (at {figure(self.prices.pv_per_kw, 6)} per kW "
            f"and {figure(self.prices.battery_per_kwh, 6)} per kWh)"
        )
        if self.cost != self.prices.cost(pv_kw=self.pv_kw, battery_kwh=self.battery_kwh):
            rates = ""  # some PV is owned, or the battery has a price of its own
        return "\n".join(
            [
                f"Solar panels  {figure(self.pv_kw, 4)} kW",
                f"Battery       {figure(self.battery_kwh, 4)} kWh",
                f"Cost          {figure(self.cost)}{rates}",
                *self.evaluation._findings(),
            ]
        )

    def __str__(self) -> str:
        return printable("\n".join([self._summary(), *(f"Note: {note}" for note in self.notes)]))

    def _repr_html_(self) -> str:
        from pysizing.report.notebook import sizing_html

        return sizing_html(self)

    def __repr__(self) -> str:
        sizes = f"pv_kw={self.pv_kw:g}, battery_kwh={self.battery_kwh:g}, cost={self.cost:.8g}"
        return f"Sizing({sizes})"
