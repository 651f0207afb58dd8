"""What a stricter or a looser target would cost."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

from pysizing.errors import InfeasibleError
from pysizing.sizing.bounds import Choice, scenarios_needed
from pysizing.sizing.economics.result import LifetimeSizing
from pysizing.sizing.result import Sizing
from pysizing.system import Target

_LIMITS = (
    0,
    *(float(f"{digit}e{power}") for power in range(-6, -1) for digit in (1, 2, 5)),
    *(tenths / 10 for tenths in range(1, 10)),
)
_LIMITS_NEAR_ZERO = (0.001, 0.01, 0.05)
_CONFIDENCES = (0.5, 0.8, 0.9, 0.95, 0.99, 0.999)


class Alternative(NamedTuple):
    """A target, and its best system if there is one."""

    target: Target
    system: Choice | Sizing | LifetimeSizing | None
    chosen: bool = False

    @property
    def price(self) -> float:
        """What was minimised: the cost over the life, or else the capital cost."""
        if isinstance(self.system, LifetimeSizing):
            return self.system.net_present_cost.mean
        return self.system.cost if self.system else 0.0


def alternatives(result: Sizing | LifetimeSizing) -> list[Alternative]:
    """Return the answers for nearby limits, the strictest first, and then for nearby confidences.

    They have the result's scenarios, bound and size limits. The optimiser would take minutes for
    each, so simulation stands in for it, and then also answers the result's own target.
    """
    if (problem := result._problem) is None:
        return []
    own, bound, count = problem.source.target, problem.rule.bound, len(problem.source.scenarios)

    def answer(target: Target) -> Alternative:
        if isinstance(result, Sizing):
            return Alternative(target, problem.cheapest_for(target, result.prices))
        try:
            posed = replace(result._posed, problem=problem._with_target(target))
            return Alternative(target, posed.solve(result.prices))
        except InfeasibleError:
            return Alternative(target, None)

    stricter, looser = _around(own.limit, _LIMITS if own.limit else _LIMITS_NEAR_ZERO, 2)
    if problem.source.method == "optimization":
        stricter.append(own.limit)
    lower, higher = _around(own.confidence, _CONFIDENCES, 0 if bound == "dearest" else 1)
    confidences = [each for each in higher + lower if scenarios_needed(bound, each) <= count]
    return [
        *(answer(replace(own, limit=limit)) for limit in stricter),
        Alternative(own, result, chosen=True),
        *(answer(replace(own, limit=limit)) for limit in looser),
        *(answer(replace(own, confidence=confidence)) for confidence in confidences),
    ]


def _around(value: float, ladder: tuple[float, ...], count: int) -> tuple[list[float], list[float]]:
    """Return up to `count` rungs below a value, and as many above it, each ascending."""
    below = [rung for rung in ladder if rung < value]
    return below[max(0, len(below) - count) :], [rung for rung in ladder if rung > value][:count]
