"""What the district study found."""

from __future__ import annotations

from dataclasses import asdict, dataclass
from typing import Any

from pysizing._text import aligned, figure, printable
from pysizing.errors import InputError
from pysizing.studies.district.parameters import District, Search


@dataclass(frozen=True, kw_only=True)
class Plan:
    """The best mix of generators at one granularity: a row of the paper's tables 4 to 7.

    Losses are in percent of the demand.

    Attributes
    ----------
    minutes : int
        The granularity at which it was optimised.
    store_kwh : float
        The capacity of the store, or zero.
    units : dict of str to int
        The number of units of each type.
    near_optimal : dict of str to (int, int)
        The fewest and most units of each type in any near-optimal mix.
    loss_percent : dict of int to float
        Its loss, re-estimated on all the samples at each granularity.
    decomposition_units : dict of str to int
        The answer of the best run of Stochastic Decomposition, before its neighbours were tried.
    estimate_percent : float
        That run's own estimate, from the samples that it drew.
    """

    minutes: int
    store_kwh: float
    units: dict[str, int]
    near_optimal: dict[str, tuple[int, int]]
    loss_percent: dict[int, float]
    decomposition_units: dict[str, int]
    estimate_percent: float

    def to_dict(self) -> dict[str, Any]:
        """Return the plan as plain values, which JSON can hold."""
        return asdict(self) | {
            "near_optimal": {name: list(ends) for name, ends in self.near_optimal.items()},
            "loss_percent": {str(step): loss for step, loss in self.loss_percent.items()},
        }


@dataclass(frozen=True, kw_only=True)
class Study:
    """The plans of a district, with and without its store.

    Attributes
    ----------
    plans : tuple of Plan
        Those with the store first, and each from the coarsest granularity to the finest.
    baselines_percent : dict of int to float
        The loss with no generators and no store, simulated at each granularity.
    max_units : dict of str to int
        The most units of each type that were allowed.
    district : District
    profiles : str
    search : Search
    notes : tuple of str
        What was assumed and repaired.
    """

    plans: tuple[Plan, ...]
    baselines_percent: dict[int, float]
    max_units: dict[str, int]
    district: District
    profiles: str
    search: Search
    notes: tuple[str, ...] = ()

    @property
    def baseline_loss_percent(self) -> float:
        """The loss with no generators and no store, at the finest granularity."""
        return self.baselines_percent[min(self.baselines_percent)]

    def plan(self, minutes: int | None = None, *, store: bool | None = None) -> Plan:
        """Return one plan: by default at the finest granularity, and with the store if any."""
        wanted = min(self.baselines_percent) if minutes is None else minutes
        for plan in self.plans:
            if plan.minutes == wanted and store in (None, plan.store_kwh > 0):
                return plan
        raise InputError(
            f"There is no plan for minutes={wanted!r} and store={store!r}. This study has minutes "
            f"{list(self.baselines_percent)}, and {'a' if self.plans[0].store_kwh else 'no'} store."
        )

    def to_dict(self) -> dict[str, Any]:
        """Return the study as plain values, which JSON can hold."""
        baselines = {str(step): round(loss, 10) for step, loss in self.baselines_percent.items()}
        return {
            "baseline_loss_percent": round(self.baseline_loss_percent, 10),
            "baselines_percent": baselines,
            "plans": [plan.to_dict() for plan in self.plans],
            "max_units": dict(self.max_units),
            "district": asdict(self.district),
            "profiles": self.profiles,
            "search": asdict(self.search),
            "notes": list(self.notes),
        }

    def plot(self) -> Any:
        """Draw each type's units and each plan's loss by granularity, and return the axes."""
        from pysizing.studies.district.plots import plot_study

        return plot_study(self._by_store(), self.max_units)

    def __str__(self) -> str:
        *lines, key = self._sentences()
        for title, plans in self._by_store().items():
            lines += ["", title, *aligned(self._table(plans)), *_verdict(plans)]
        return printable("\n".join([*lines, "", key]))

    def _repr_html_(self) -> str:
        from pysizing.report.notebook import result_html

        headline, baseline, key = self._sentences()
        parts: list[Any] = []
        for title, plans in self._by_store().items():
            parts += [title, self._table(plans), *_verdict(plans)]
        return result_html(headline, baseline, *parts, key, notes=self.notes)

    def _sentences(self) -> tuple[str, str, str]:
        kind = "bottom-up" if self.profiles == "bottom-up" else f"top-down ({self.profiles})"
        baseline, tolerance = self.baseline_loss_percent, figure(self.search.tolerance_points)
        return (
            f"{self.district.homes:,} homes, on {self.search.samples:,} {kind} samples.",
            f"With no generators and no store, {baseline:.2f}% of the demand is lost.",
            f"Ranges span the mixes whose loss is within {tolerance} points of the least.",
        )

    def _by_store(self) -> dict[str, list[Plan]]:
        groups: dict[str, list[Plan]] = {}
        for plan in self.plans:
            store = f"a store of {figure(plan.store_kwh, 6)} kWh" if plan.store_kwh else "no store"
            groups.setdefault(f"With {store}", []).append(plan)
        return groups

    def _table(self, plans: list[Plan]) -> list[list[str]]:
        types = [f"{name} (of {most:,})" for name, most in self.max_units.items()]
        steps = [f"Loss at {step} min" for step in self.baselines_percent]
        rows = [["Planned at", *types, *steps]]
        for plan in plans:
            units = [
                f"{plan.units[name]:,} ({low:,} to {high:,})"
                for name, (low, high) in plan.near_optimal.items()
            ]
            losses = [f"{loss:.3f}%" for loss in plan.loss_percent.values()]
            rows.append([f"{plan.minutes} min", *units, *losses])
        return rows


def _verdict(plans: list[Plan]) -> list[str]:
    """Say what it costs to plan on the coarsest data."""
    coarse, fine = plans[0], plans[-1]
    if coarse is fine:
        return []
    extra = coarse.loss_percent[fine.minutes] - fine.loss_percent[fine.minutes]
    return [
        f"  At {fine.minutes} min, the {coarse.minutes} min plan loses {extra:.3f} points more "
        "than the best."
    ]
