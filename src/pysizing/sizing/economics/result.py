"""The answer: the system that costs least over its life, and what it saves."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import asdict, dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from pysizing._checks import Floats
from pysizing._text import figure, percent, printable
from pysizing.scenarios import Scenarios
from pysizing.sizing.bounds import Indices
from pysizing.sizing.economics.catalogue import Catalogue, Offer
from pysizing.sizing.economics.settings import Backup, Lifetime, Tariff
from pysizing.sizing.evaluation import Evaluation
from pysizing.sizing.problem import Problem
from pysizing.system import Battery, Prices, Target

if TYPE_CHECKING:
    from pysizing.sizing.economics.ledger import Ledger
    from pysizing.sizing.economics.lifetime import LifetimeProblem

DISPATCH = (
    "Solar serves the load, then charges the battery, and the rest is exported or curtailed. The "
    "battery serves what load is left, and the grid or the generator the rest. The battery never "
    "charges from them and never exports, and nothing is exported unless it is paid for."
)
SPREADS = (
    "net_present_cost",
    "baseline_cost",
    "saving",
    "payback_years",
    "self_sufficiency",
    "self_consumption",
    "unmet_share",
)
ROW = (
    "pv_kw",
    "battery_kwh",
    "cost",
    *(f"{name}{end}" for name in SPREADS for end in ("", "_low", "_high")),
)


@dataclass(frozen=True, eq=False)
class Spread:
    """A figure over the scenarios.

    Attributes
    ----------
    mean : float
    low, high : float
        The 5th and the 95th percentile. Below 20 scenarios, the least and the greatest.
    values : ndarray
        One for each scenario.
    """

    mean: float
    low: float
    high: float
    values: Floats = field(repr=False)

    @classmethod
    def _of(cls, values: Floats) -> Spread:
        ordered, outside = np.sort(values), len(values) // 20
        return cls(float(values.mean()), float(ordered[outside]), float(ordered[~outside]), values)

    def _to_dict(self) -> dict[str, float | None]:
        ends = {"mean": self.mean, "low": self.low, "high": self.high}
        return {name: value if math.isfinite(value) else None for name, value in ends.items()}

    def _in_words(self, write: Callable[[float], str], unit: str = "") -> str:
        low, high = write(self.low), write(self.high)
        return write(self.mean) + unit + ("" if low == high else f" ({low} to {high})")


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class LifetimeSizing:
    """The system with the least expected net present cost. It may be no system at all.

    Attributes
    ----------
    pv_kw, battery_kwh : float
        The sizes when new, with any PV that is already owned.
    cost : float
        The capital cost of what is bought.
    net_present_cost : Spread
        Of the equipment and the energy, over the life.
    baseline_cost : Spread
        The same if nothing is bought.
    saving : Spread
        The baseline less the net present cost.
    payback_years : Spread
        The time from which the savings, not discounted, cover all that was spent. Infinite if that
        is not within the life, and NaN if nothing is bought.
    self_sufficiency : Spread
        The share of the load that the PV and the battery serve, over the life.
    self_consumption : Spread
        The share of the solar output that goes to the load or the battery. NaN without PV.
    unmet_share : Spread
        The share of the load that not even the grid or the generator serves.
    cash_flows : dict of ndarray
        The mean money out in each year from 0, not discounted: "capital", "upkeep", "replacement",
        "salvage", "bought", "sold", their "total", and the "baseline".
    evaluation : Evaluation or None
        With a target, the system in each window. Its sizes are the worn ones if `end_of_life`.
    target, tariff, backup, lifetime, catalogue, end_of_life, prices, battery
        As they were given.
    scenarios : Scenarios
        The years.
    notes : tuple of str
        What was assumed and repaired, and any limit that shaped the answer.
    """

    pv_kw: float
    battery_kwh: float
    cost: float
    net_present_cost: Spread
    baseline_cost: Spread
    saving: Spread
    payback_years: Spread
    self_sufficiency: Spread
    self_consumption: Spread
    unmet_share: Spread
    cash_flows: dict[str, Floats]
    evaluation: Evaluation | None
    target: Target | None
    tariff: Tariff | None
    backup: Backup | None
    lifetime: Lifetime
    catalogue: Catalogue
    end_of_life: bool
    prices: Prices
    battery: Battery
    scenarios: Scenarios
    notes: tuple[str, ...]
    _ledger: Ledger
    _problem: Problem | None
    _posed: LifetimeProblem
    _offer: Offer
    _first_rows: Indices
    _systems_run: int

    @cached_property
    def monthly_kwh(self) -> dict[str, Floats]:
        """The mean energy of each month from January, while the equipment is new.

        The "load" is served "direct", "from_battery" or "bought", or is "unmet". The "solar" output
        goes "direct", "to_battery" or is "sold", or is "curtailed".
        """
        return self._ledger.monthly_kwh(self.pv_kw, self.battery_kwh)

    def to_dict(self) -> dict[str, Any]:
        """Return the answer and its settings as JSON values. What is not finite becomes None."""
        evaluation = self.evaluation
        return {
            "pv_kw": self.pv_kw,
            "battery_kwh": self.battery_kwh,
            "cost": self.cost,
            **{name: getattr(self, name)._to_dict() for name in SPREADS},
            "cash_flows": {name: flow.tolist() for name, flow in self.cash_flows.items()},
            "target": self.target and asdict(self.target),
            "end_of_life": self.end_of_life,
            "pass_rate": evaluation and evaluation.pass_rate,
            "worst_window": evaluation and evaluation.worst_window.to_dict(),
            "bound": self._problem and self._problem.rule.bound,
            "scenarios": self.scenarios._kind,
            "n_scenarios": len(self.scenarios),
            "tariff": self.tariff and self.tariff._to_dict(),
            "backup": self.backup and asdict(self.backup),
            "lifetime": asdict(self.lifetime),
            "catalogue": {
                name: list(value) if isinstance(value, tuple) else value
                for name, value in asdict(self.catalogue).items()
            },
            "prices": asdict(self.prices),
            "battery": asdict(self.battery),
            "dispatch": DISPATCH,
            "notes": list(self.notes),
        }

    def plot(self, axes: Any = None) -> Any:
        """Draw the cost of other sizes, and the savings over the years. Returns the two axes."""
        from pysizing.sizing.economics.plots import plot_both

        return plot_both(self, axes)

    @property
    def _buys_nothing(self) -> bool:
        return self.battery_kwh == 0 and self.pv_kw == self.catalogue.owned_pv_kw

    def _row(self) -> dict[str, float]:
        """Return the figures under the names in ROW."""
        spreads = [getattr(self, name) for name in SPREADS]
        ends = [end for spread in spreads for end in (spread.mean, spread.low, spread.high)]
        return dict(zip(ROW, [self.pv_kw, self.battery_kwh, self.cost, *ends], strict=True))

    def _rows(self) -> list[tuple[str, str]]:
        """Return the label and the text of each line of the summary."""
        life = f"over {self.lifetime.years} years at {percent(self.lifetime.discount_rate)}"
        rates = f"at {figure(self.prices.pv_per_kw, 6)} per kW"
        if self.catalogue.battery_prices is None:
            rates += f" and {figure(self.prices.battery_per_kwh, 6)} per kWh"
        rows = [
            ("Solar panels", f"{figure(self.pv_kw, 4)} kW"),
            ("Battery", f"{figure(self.battery_kwh, 4)} kWh"),
            ("Cost", f"{'0: buy nothing' if self._buys_nothing else figure(self.cost)} ({rates})"),
            ("Lifetime cost", f"{self.net_present_cost._in_words(figure)}, {life}"),
        ]
        if not self._buys_nothing and (self.tariff or self.backup):
            rows += [
                ("Buying nothing", self.baseline_cost._in_words(figure)),
                ("Saving", self.saving._in_words(figure)),
                ("Payback", self._payback_in_words()),
            ]
        if self.pv_kw:
            rows += [
                ("Self-sufficiency", self.self_sufficiency._in_words(percent, " of the load")),
                ("Self-consumption", self.self_consumption._in_words(percent, " of the solar")),
            ]
        if self.unmet_share.mean:
            rows.append(("Unmet", self.unmet_share._in_words(percent, " of the load")))
        if (count := len(self.scenarios)) > 1:
            ends = "5th to 95th percentile" if count >= 20 else "least to greatest"
            rows.append(("Spread", f"{ends} of {count} {self.scenarios._kind} years"))
        if self.evaluation is not None:
            found = [line.split("  ", 1) for line in self.evaluation._findings()]
            found[0][1] += ", at the end of life" if self.end_of_life else ""
            rows += [(label, text.strip()) for label, text in found]
        return rows

    def _payback_in_words(self) -> str:
        life = self.lifetime.years
        if self.payback_years.low == math.inf:
            return f"not within {life} years"
        return self.payback_years._in_words(
            lambda years: f"{years:.1f}" if years < math.inf else f"over {life}", " years"
        )

    def _summary(self) -> str:
        """Return the answer in a few lines, without the notes."""
        return "\n".join(f"{label:<18}{text}" for label, text in self._rows())

    def __str__(self) -> str:
        return printable("\n".join([self._summary(), *(f"Note: {note}" for note in self.notes)]))

    def _repr_html_(self) -> str:
        from pysizing.report.notebook import result_html

        headline = "The least cost over the life"
        return result_html(headline, self._rows(), header=False, notes=self.notes)

    def __repr__(self) -> str:
        return (
            f"LifetimeSizing(pv_kw={self.pv_kw:g}, battery_kwh={self.battery_kwh:g}, "
            f"cost={self.cost:.8g}, net_present_cost={self.net_present_cost.mean:.8g})"
        )
