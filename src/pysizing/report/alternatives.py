"""What a stricter or a looser target would cost."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

from pysizing.sizing.bounds import Choice, scenarios_needed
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
    """A target, and its cheapest system if there is one."""

    target: Target
    system: Choice | Sizing | None
    chosen: bool


def alternatives(sizing: Sizing) -> list[Alternative]:
    """Return the answers for nearby limits, the strictest first, and then for nearby confidences.

    They have the sizing's scenarios, bound and size limits. The optimiser would take minutes for
    each, so simulation stands in for it, and then also answers the sizing's own target.
    """
    own = sizing.target

    def answers(name: str, values: list[float]) -> list[Alternative]:
        targets = [replace(own, **{name: value}) for value in values]  # type: ignore[arg-type]
        cheapest = sizing._problem.cheapest_for
        return [Alternative(each, cheapest(each, sizing.prices), False) for each in targets]

    stricter, looser = _around(own.limit, _LIMITS if own.limit else _LIMITS_NEAR_ZERO, 2)
    if sizing.method == "optimization":
        stricter.append(own.limit)
    lower, higher = _around(own.confidence, _CONFIDENCES, 0 if sizing.bound == "dearest" else 1)
    count = len(sizing.scenarios)
    confidences = [each for each in higher + lower if scenarios_needed(sizing.bound, each) <= count]
    return [
        *answers("limit", stricter),
        Alternative(own, sizing, True),
        *answers("limit", looser),
        *answers("confidence", confidences),
    ]


def _around(value: float, ladder: tuple[float, ...], count: int) -> tuple[list[float], list[float]]:
    """Return up to `count` rungs below a value, and as many above it, each ascending."""
    below = [rung for rung in ladder if rung < value]
    return below[max(0, len(below) - count) :], [rung for rung in ladder if rung > value][:count]
