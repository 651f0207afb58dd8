"""From many sizing curves to one robust point.

A curve here is the least PV index at each battery index of a grid, and NO_SIZE where none will do.
Equation numbers are those of Kazhamiaka, Ghiassi-Farrokhfal, Keshav and Rosenberg, "Comparison of
Different Approaches for Solar PV and Storage Sizing".
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pysizing import _core
from pysizing._checks import Floats
from pysizing._text import percent
from pysizing.errors import InputError
from pysizing.system import Prices, SearchSpace

Indices = NDArray[np.int32]

BOUNDS = ("chebyshev", "classical", "quantile")
NO_SIZE = -1
ROUNDING = 1e-9  # so that 0.05 x 20 counts as 1, and not as 0.99999...
SAME_COST = 1e-12  # relative


class Grid(NamedTuple):
    """The sizes to choose from, each ascending."""

    battery_kwh: Floats
    pv_kw: Floats

    @classmethod
    def of(cls, space: SearchSpace) -> Grid:
        return cls(space.battery_kwh, space.pv_kw)


class Choice(NamedTuple):
    """A system, and the largest sizes that the choice of it depended on."""

    pv_kw: float
    battery_kwh: float
    cost: float
    pv_reach_kw: float
    battery_reach_kwh: float


def scenarios_to_pass(count: int, confidence: float) -> int:
    """Return ceil(confidence x count) (equation 45)."""
    return max(1, math.ceil(confidence * count - ROUNDING))


def scenarios_needed(bound: str, confidence: float) -> int:
    """Return the fewest scenarios for which a bound exists."""
    if bound == "chebyshev":
        return max(2, math.ceil((1 - ROUNDING) / (1 - confidence)) - 1)
    return 2 if bound == "classical" else 1


def chebyshev_factor(count: int, confidence: float) -> float:
    """Return the least factor that the sample Chebyshev inequality allows (equation 18)."""
    k = math.floor((1 - confidence) * (count + 1) + ROUNDING)
    return math.sqrt((count + 1) * (count**2 - 1) / (count * (k * count - 1)))


@dataclass(frozen=True)
class Rule:
    """How a robust point follows from the curves.

    `bound` is one of BOUNDS, or "dearest": the dearest of the scenarios' own cheapest systems.
    """

    bound: str
    confidence: float
    factor: float | None = None  # of the standard deviation, for the two Chebyshev bounds

    @classmethod
    def for_scenarios(cls, bound: str, confidence: float, count: int) -> Rule:
        needed = scenarios_needed(bound, confidence)
        if count < needed:
            raise InputError(
                f"The {bound} bound at {percent(confidence, 9)} confidence needs at least "
                f"{needed} scenarios, and there are {count}. Use more scenarios, a lower "
                "confidence, or the quantile bound."
            )
        if bound == "chebyshev":
            return cls(bound, confidence, chebyshev_factor(count, confidence))
        if bound == "classical":
            return cls(bound, confidence, (1 - confidence) ** -0.5)  # equation 21, corrected
        return cls(bound, confidence)

    def envelope(self, curves: Indices, grid: Grid) -> Indices:
        """Return the least robust PV index at each battery index."""
        if self.factor is not None:
            return _core.chebyshev(curves, *grid, self.factor)[0]
        everyone = self.bound == "dearest"
        passes = len(curves) if everyone else scenarios_to_pass(len(curves), self.confidence)
        return kth_least(curves, passes)

    def choose(self, curves: Indices, grid: Grid, prices: Prices) -> Choice | None:
        """Return the cheapest robust point, if there is one."""
        if self.bound == "dearest":
            own = [choice_at(cheapest(curve, grid, prices), grid, prices) for curve in curves]
            found = [choice for choice in own if choice]
            return max(found, key=lambda c: c.cost) if len(found) == len(own) else None
        point = cheapest(self.envelope(curves, grid), grid, prices)
        if point is None or self.factor is None:
            return choice_at(point, grid, prices)
        column, row = point
        least_columns = (curves.view(np.uint32) <= row).argmax(axis=1)
        return choice_at(point, grid, prices, (least_columns.max(), curves[:, column].max()))


def kth_least(curves: Indices, k: int) -> Indices:
    """Return the least PV index that meets the limit in k scenarios, at each battery index."""
    # Without its sign, NO_SIZE is the largest of all.
    return np.partition(curves.view(np.uint32), k - 1, axis=0)[k - 1].view(np.int32)


def cheapest(curve: Indices, grid: Grid, prices: Prices) -> tuple[int, int] | None:
    """Return the battery and PV index of a curve's cheapest point; on a tie, the least battery."""
    costs = prices.cost(pv_kw=grid.pv_kw[curve], battery_kwh=grid.battery_kwh)
    costs[curve == NO_SIZE] = np.inf
    if (least := costs.min()) == np.inf:
        return None
    column = int((costs <= least * (1 + SAME_COST)).argmax())
    return column, int(curve[column])


def choice_at(
    point: tuple[int, int] | None, grid: Grid, prices: Prices, reach: tuple[int, int] = (0, 0)
) -> Choice | None:
    """Turn battery and PV indices into sizes. `reach` is the hardest scenario's need on each."""
    if point is None:
        return None
    battery_kwh, pv_kw = float(grid.battery_kwh[point[0]]), float(grid.pv_kw[point[1]])
    return Choice(
        pv_kw,
        battery_kwh,
        prices.cost(pv_kw=pv_kw, battery_kwh=battery_kwh),
        max(pv_kw, float(grid.pv_kw[reach[1]])),
        max(battery_kwh, float(grid.battery_kwh[reach[0]])),
    )
