"""Choosing both sizes at once, on no grid. Pairs of sizes are (PV kW, battery kWh)."""

from __future__ import annotations

import math
import time
from typing import NamedTuple

import numpy as np

from pysizing._checks import Floats
from pysizing.sizing.optimization.case import Case, Mask
from pysizing.sizing.optimization.programme import SIZES, IntegerProgramme, LossProgramme, units_of
from pysizing.sizing.optimization.solver import NO_SOLUTION, new_solver, run

OPTIMAL_GAP = 1e-6  # relative
RELAXATION_ENDS, FIRST_SOLUTIONS_END = 0.3, 0.5  # shares of the time
TILTS = (1.0, 1.1, 1.2, 1.05, 0.9)  # of the battery, about the relaxation's
BISECTIONS = 24


class Choices(NamedTuple):
    """The sizes that are allowed, and their prices."""

    least: Floats
    most: Floats
    prices: Floats


class Solution(NamedTuple):
    """The best sizes found, if any, and a cost that none is below (infinite if there are none)."""

    sizes: Floats | None
    bound: float
    optimal: bool = False
    shed: Mask | None = None


def least_for_eue(case: Case, limit: float, choices: Choices) -> Solution:
    """Solve the joint linear programme (traces paper, equations 1 to 10)."""
    programme = LossProgramme(case, "eue")
    sizes = _cutting_planes(programme, limit * programme.load.sum(), choices)
    if sizes is None:
        return Solution(None, math.inf)
    # The solver's tolerance may leave the sizes a hair short, which a user's simulation would show.
    for nudge in (0, *np.geomspace(1e-12, OPTIMAL_GAP, 7)):
        safe = np.minimum(sizes * (1 + nudge), choices.most)
        unmet = case.simulate(*safe)[1]
        if unmet.sum() <= limit * case.load.sum() * (1 - 1e-12):
            break
    else:
        safe = sizes
    return Solution(safe, float(choices.prices @ sizes), optimal=True)


def _cutting_planes(
    programme: LossProgramme, allowed: float, choices: Choices, deadline: float = math.inf
) -> Floats | None:
    """Return the cheapest sizes with the allowed loss, or at the deadline some that cost no more.

    This is Benders' decomposition. The sizes appear in every step's constraints, which makes the
    whole programme slow, so a programme of just the two learns them from tangent planes.
    """
    units = programme.units
    costs = choices.prices * units
    master = new_solver(primal_feasibility_tolerance=1e-10, presolve="off")
    master.addVars(2, choices.least / units, choices.most / units)
    master.changeColsCost(2, SIZES, costs / (costs.max() or 1))
    sizes, seen = choices.least, set()
    while (key := sizes.tobytes()) not in seen:
        seen.add(key)
        tangent = programme.tangent(sizes, deadline=deadline)
        if tangent is None or tangent.loss <= allowed * (1 + 1e-12) + 1e-11:
            break
        slopes = tangent.slopes * units
        scale = -slopes.min() or 1.0
        master.addRow(-np.inf, (allowed - tangent.at(0, 0)) / scale, 2, SIZES, slopes / scale)
        if run(master) in NO_SOLUTION:
            return None
        sizes = np.clip(master.getSolution().col_value * units, choices.least, choices.most)
    return sizes


def least_for_lolp(case: Case, limit: float, choices: Choices, deadline: float) -> Solution:
    """Solve the integer programme as far as the time allows, from a good first solution."""
    allowed, now = case.steps_allowed(limit), time.monotonic()
    until = now + RELAXATION_ENDS * (deadline - now)
    relaxed = _cutting_planes(LossProgramme(case, "lolp"), allowed, choices, until)
    if relaxed is None:
        return Solution(None, math.inf)
    bound = float(choices.prices @ relaxed)

    def cost(sizes: Floats | None) -> float:
        return math.inf if sizes is None else float(choices.prices @ sizes)

    def sizes_for(shed: Mask | None) -> Floats | None:
        return None if shed is None else least_for_eue(case.without(shed), 0, choices).sizes

    def proved() -> bool:
        return cost(sizes) <= bound * (1 + OPTIMAL_GAP)

    sizes = shed = None
    until = now + FIRST_SOLUTIONS_END * (deadline - now)
    for tilt in TILTS if choices.least[1] < choices.most[1] else TILTS[:1]:
        steps = _first_solution(case, allowed, relaxed * [1, tilt], choices, deadline)
        if cost(better := sizes_for(steps)) < cost(sizes):
            sizes, shed = better, steps
        if proved() or time.monotonic() > until:
            break
    if not proved() and time.monotonic() < deadline:
        programme = IntegerProgramme(case, allowed, choices.prices)
        found = programme.search(choices.least, choices.most, deadline, shed)
        bound = max(bound, found.bound)
        if cost(better := sizes_for(found.shed)) < cost(sizes):
            sizes, shed = better, found.shed
    return Solution(sizes, bound, proved(), shed)


def _first_solution(
    case: Case, allowed: int, relaxed: Floats, choices: Choices, deadline: float
) -> Mask | None:
    """Return the steps to shed for the least multiple of the relaxation's sizes that will do."""
    direction = np.maximum(relaxed, 1e-3 * units_of(case))
    low, high, best = 0.0, 0.6, None
    for _ in range(BISECTIONS + 40):
        multiple = 2 * high if best is None else (low + high) / 2
        sizes = np.clip(multiple * direction, choices.least, choices.most)
        shed = case.steps_to_shed(sizes[0], sizes[1], allowed, deadline)
        if shed is not None:
            high, best = multiple, shed
        elif best is None:
            low = high = multiple
        else:
            low = multiple
        if best is not None and high - low < high * 0.5**BISECTIONS:
            break
    return best
