"""The study's question for one home: does a size found on coarse data hold on fine data?"""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

from numpy.typing import ArrayLike

from pysizing import _checks as check
from pysizing import traces
from pysizing._checks import Floats
from pysizing._text import aligned, figure, percent
from pysizing.errors import InfeasibleError, InputError
from pysizing.scenarios import Scenarios, window_steps
from pysizing.sizing.economics.buyable import BuyableProblem
from pysizing.sizing.evaluation import Evaluation, evaluate_scenarios
from pysizing.sizing.problem import Problem
from pysizing.sizing.result import Sizing
from pysizing.sizing.robust import pose
from pysizing.studies.district.inputs import checked_minutes
from pysizing.system import Prices, Target
from pysizing.traces.notes import duration

_METER_MINUTES = (60, 30, 15, 5)


@dataclass(frozen=True, kw_only=True)
class StepSizing:
    """The system that one length of step gives.

    Attributes
    ----------
    minutes : float
        The step at which it was sized.
    pv_kw, battery_kwh, cost : float
    evaluation : Evaluation
        This system, simulated at the traces' own step.
    """

    minutes: float
    pv_kw: float
    battery_kwh: float
    cost: float
    evaluation: Evaluation

    def to_dict(self) -> dict[str, Any]:
        """Return the system and its test as JSON values."""
        return {
            "minutes": self.minutes,
            "pv_kw": self.pv_kw,
            "battery_kwh": self.battery_kwh,
            "cost": self.cost,
            "pass_rate": self.evaluation.pass_rate,
            "meets_target": self.evaluation.meets_target,
            "worst_window": self.evaluation.worst_window.to_dict(),
        }


@dataclass(frozen=True, kw_only=True)
class StepComparison:
    """One home, sized at several lengths of step.

    Attributes
    ----------
    sizings : tuple of StepSizing
        From the longest step to the traces' own.
    tolerance : float
    notes : tuple of str
    """

    sizings: tuple[StepSizing, ...]
    tolerance: float
    notes: tuple[str, ...] = ()

    @property
    def enough_minutes(self) -> float:
        """The longest step that, like every shorter one, gives a system as good as the finest.

        Such a system meets the target at the traces' own step, and its cost is within `tolerance`
        of the one sized there. One that costs much less has lost its margin for another year.
        """
        enough = finest = self.sizings[-1]
        for each in reversed(self.sizings):
            test = each.evaluation
            holds = test.meets_target or test.passed >= finest.evaluation.passed
            if not holds or abs(each.cost - finest.cost) > self.tolerance * finest.cost:
                break
            enough = each
        return enough.minutes

    def to_dict(self) -> dict[str, Any]:
        """Return the comparison as JSON values."""
        return {
            "enough_minutes": self.enough_minutes,
            "tolerance": self.tolerance,
            "sizings": [each.to_dict() for each in self.sizings],
            "notes": list(self.notes),
        }

    def _table(self) -> list[list[str]]:
        finest = self.sizings[-1]
        at = f"at {finest.minutes:g} min"
        rows = [["Sized at", "PV kW", "Battery kWh", "Cost", "", f"Kept {at}", f"Worst {at}"]]
        for each in self.sizings:
            sizes = (figure(each.pv_kw, 4), figure(each.battery_kwh, 4), figure(each.cost))
            change = f"{each.cost / finest.cost - 1:+.1%}" if finest.cost else ""
            test = (percent(each.evaluation.pass_rate), percent(each.evaluation.worst_window.loss))
            rows.append([f"{each.minutes:g} min", *sizes, "" if each is finest else change, *test])
        return rows

    def _verdict(self) -> str:
        coarsest, enough = self.sizings[0].minutes, self.enough_minutes
        if enough == coarsest:
            return (
                f"Steps of {enough:g} min are enough: that system meets the target on the fine "
                f"traces, and its cost is within {percent(self.tolerance)}."
            )
        return f"Steps of {coarsest:g} min are not enough for this home. Size it at {enough:g} min."

    def __str__(self) -> str:
        target = self.sizings[-1].evaluation.target
        return "\n".join([f"Target: {target}", *aligned(self._table()), self._verdict()])

    def _repr_html_(self) -> str:
        from pysizing.report.notebook import result_html

        target = f"Target: {self.sizings[-1].evaluation.target}"
        return result_html(self._verdict(), target, self._table(), notes=self.notes)


def size_by_step(
    load: ArrayLike,
    solar: ArrayLike,
    target: Target = Target(),
    *,
    minutes: Iterable[int] | None = None,
    tolerance: float = 0.02,
    prices: Prices = Prices(),
    step_hours: float | None = None,
    timezone: str | None = None,
    **options: Any,
) -> StepComparison:
    """Size a home's fine traces at longer steps too, and test each system on the fine ones.

    Every step has the same windows and the same grid of sizes, so only the step differs.

    Parameters
    ----------
    load, solar : Series or array-like
        In kW, and in kW for each kW (peak) of PV, both at a step shorter than an hour.
    target : Target
    minutes : iterable of int, optional
        The longer steps. By default, those of 60, 30, 15 and 5 that are multiples of the traces'.
    tolerance : float
        The share by which the cost may differ from the finest step's, for a step to be enough.
    prices, step_hours, timezone, **options
        As for `pysizing.size`.

    Returns
    -------
    StepComparison
    """
    check.instance("target", target, Target)
    check.instance("prices", prices, Prices)
    tolerance = check.fraction("tolerance", tolerance)
    pair = traces.pair(load, solar, step_hours=step_hours, timezone=timezone)
    ratios = _ratios(minutes, pair.step_hours, window_steps(pair, target.days))
    fine = pose(pair, target, **options).solve(prices)

    def tested(sizing: Sizing) -> StepSizing:
        system = (sizing.pv_kw, sizing.battery_kwh, fine.battery, options.get("threads"))
        return StepSizing(
            minutes=round(60 * sizing.scenarios.step_hours, 9),
            pv_kw=sizing.pv_kw,
            battery_kwh=sizing.battery_kwh,
            cost=sizing.cost,
            evaluation=evaluate_scenarios(fine.scenarios, fine.target, *system),
        )

    sizings = [_size_coarsely(fine, ratio, options) for ratio in ratios]
    return StepComparison(
        sizings=tuple(map(tested, [*sizings, fine])), tolerance=tolerance, notes=fine.notes
    )


def _ratios(minutes: Iterable[int] | None, step_hours: float, window: int) -> list[int]:
    """Return how many of the traces' steps make each longer one, the longest first."""
    ratios = []
    for step in _METER_MINUTES if minutes is None else checked_minutes(minutes):
        ratio = round(step / 60 / step_hours)
        if math.isclose(ratio * step_hours * 60, step) and window % ratio == 0:
            ratios.append(ratio)
        elif minutes is not None:
            raise InputError(
                f"minutes includes {step}. Give steps that divide the target's window, and are "
                f"multiples of the traces' own, which is {duration(step_hours)}."
            )
    if not (longer := [ratio for ratio in ratios if ratio > 1]):
        raise InputError(
            f"Together, the traces have steps of {duration(step_hours)}, so there is no longer "
            "step to compare. Give finer traces of both load and solar, or longer minutes."
        )
    return longer


def _size_coarsely(fine: Sizing, ratio: int, options: dict[str, Any]) -> Sizing:
    source = replace(fine._source, scenarios=_averaged(fine.scenarios, ratio), _found={})
    bound = options.get("bound", "chebyshev")
    problem = Problem(source, bound, fine.space)
    if (catalogue := options.get("catalogue")) is not None:
        limits = map(options.get, ("space", "pv_max_kw", "battery_max_kwh"))
        problem = BuyableProblem(catalogue, source, bound, *limits)
    try:
        return problem.solve(fine.prices)
    except InfeasibleError as error:
        step = duration(source.scenarios.step_hours)
        raise InfeasibleError(f"At steps of {step}: {error}") from None


def _averaged(fine: Scenarios, ratio: int) -> Scenarios:
    """Return the same windows as a meter would record them with `ratio` times the step."""

    def means(values: Floats) -> Floats:
        return values[: len(values) - len(values) % ratio].reshape(-1, ratio).mean(axis=1)

    coarse = Scenarios.from_windows(
        means(fine._load),
        means(fine._solar),
        fine._offsets // ratio,
        days=fine.days,
        step_hours=fine.step_hours * ratio,
    )
    coarse._kind = fine._kind  # disjoint windows have their own rule
    return coarse
