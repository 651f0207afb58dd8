"""Choosing the search space, so that neither its steps nor its limits shape the answer."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from pysizing._checks import LARGEST_VALUE
from pysizing.scenarios import Scenarios
from pysizing.sizing.bounds import Choice, Grid, Rule
from pysizing.sizing.curves import CurveSource
from pysizing.system import Battery, Prices, SearchSpace

# Rounding up to the grid adds at most about a step of each size to the cost.
STEP_SHARE = 0.0037  # of the cost, for a step on either axis
COARSEST_SHARE = 0.009  # for a step on both, before the grid is made finer
NOTED_SHARE = 0.02  # likewise, before a grid of the user's is called coarse
SPAN = 1.5  # an axis goes up to what this many times the cost would buy
ROOMY = 0.8  # a choice that depends on nothing above this share of an axis is not held by its end
LEAST_STEPS, MOST_STEPS = 100, 5_000
HELD_STEPS = MOST_STEPS  # up to a limit that binds, where a step is worth far more than its price
MOST_TRIES = 12

# Past these a system is not worth reporting, and a battery would live off its first charge.
MOST_BATTERY_DAYS = 60  # of mean load
MOST_PV_RATIO = 200  # of PV output to load

PILOT_SCENARIOS = 12
PILOT_SIZES = np.append(0.0, np.geomspace(1e-4, 1, 60))  # shares of the largest size


class Limits(NamedTuple):
    """The largest sizes allowed."""

    pv_kw: float
    battery_kwh: float


def widest_limits(scenarios: Scenarios, battery: Battery) -> Limits:
    """Return our own limits, which scale with the load."""
    mean_kw, mean_solar = (mean or 1.0 for mean in scenarios._means)
    pv_kw = MOST_PV_RATIO * mean_kw / mean_solar
    for_power = 10 * float(scenarios._load.max()) / min(battery.max_discharge_rate, 1.0)
    battery_kwh = max(MOST_BATTERY_DAYS * 24 * mean_kw / battery._deliverable, for_power)
    return Limits(*(_round(min(size, LARGEST_VALUE)) for size in (pv_kw, battery_kwh)))


def first_space(source: CurveSource, rule: Rule, limits: Limits) -> SearchSpace:
    """Return a space around the answer of a few scenarios on a coarse, logarithmic grid.

    It uses the default prices, so that a sweep over prices can share one set of curves.
    """
    scenarios, prices = source.scenarios, Prices()
    count = min(len(scenarios), PILOT_SCENARIOS)
    pilot = scenarios.take(
        scenarios._order[(2 * np.arange(count) + 1) * len(scenarios) // (2 * count)]
    )
    grid = Grid(PILOT_SIZES * limits.battery_kwh, PILOT_SIZES * limits.pv_kw)
    choice = rule.choose(source.in_kernel(pilot, grid), grid, prices)
    if choice is None:
        return SearchSpace(*limits)
    # Sizes were rounded up by half of a 17% step, on average.
    return _space_around(choice._replace(cost=choice.cost / 1.08), prices, limits)


def settle(
    space: SearchSpace,
    choose: Callable[[SearchSpace], Choice | None],
    prices: Prices,
    limits: Limits,
    *,
    keep: bool = False,
) -> tuple[SearchSpace, Choice | None]:
    """Widen or refine a space until it leaves the answer free, and return both.

    With `keep`, the first space stays unless it is so coarse as to be worth a note.
    """
    for _ in range(MOST_TRIES):
        tried, choice = space, choose(space)
        if choice is None:
            ends = zip(_ends(space), limits, strict=True)
            pv_kw, battery_kwh = (min(limit, 4 * end or limit) for end, limit in ends)
            space = SearchSpace(pv_kw, battery_kwh)
        elif keep and step_share(space, choice, prices) <= NOTED_SHARE:
            break
        elif _coarse(space, choice, prices, limits) or _cramped(space, choice, prices, limits):
            space, keep = _space_around(choice, prices, limits), False
        if space == tried or (choice is None and _ends(tried) == limits):
            break
    return tried, choice


def step_share(space: SearchSpace, choice: Choice, prices: Prices) -> float:
    """Return what one step on both axes costs, as a share of the chosen system's cost."""
    step = prices.cost(
        pv_kw=space.pv_max_kw / space.pv_steps,
        battery_kwh=space.battery_max_kwh / space.battery_steps,
    )
    return step / choice.cost if choice.cost else 0.0


def near_limits(choice: Choice, limits: Limits) -> tuple[bool, bool]:
    """Say for PV and for the battery whether the choice depends on sizes near the limit."""
    return (
        choice.pv_reach_kw >= ROOMY * limits.pv_kw,
        choice.battery_reach_kwh >= ROOMY * limits.battery_kwh,
    )


def may_be_held(choice: Choice, prices: Prices, limits: Limits) -> list[bool]:
    """Say for PV and for the battery whether a cheaper system could lie past the limit.

    The envelope need not be convex, so it can even if the choice is far from the limit.
    """
    axes = zip(
        near_limits(choice, limits), limits, (prices.pv_per_kw, prices.battery_per_kwh), strict=True
    )
    return [near or limit * price < choice.cost for near, limit, price in axes]


def fits(choice: Choice, limits: Limits) -> bool:
    """Say whether a system is within the limits."""
    return choice.pv_kw <= limits.pv_kw and choice.battery_kwh <= limits.battery_kwh


def beats(other: Choice, choice: Choice, space: SearchSpace, prices: Prices) -> bool:
    """Say whether another system is cheaper than a choice by more than its grid can explain."""
    return other.cost < choice.cost * (1 - step_share(space, choice, prices))


def _ends(space: SearchSpace) -> Limits:
    return Limits(space.pv_max_kw, space.battery_max_kwh)


def _coarse(space: SearchSpace, choice: Choice, prices: Prices, limits: Limits) -> bool:
    steps = (space.pv_steps, space.battery_steps)
    held = zip(near_limits(choice, limits), steps, limits, strict=True)
    return step_share(space, choice, prices) > COARSEST_SHARE or any(
        near and count < HELD_STEPS and limit > 0 for near, count, limit in held
    )


def _cramped(space: SearchSpace, choice: Choice, prices: Prices, limits: Limits) -> bool:
    """Say whether a cheaper system could lie past an end that may still be moved."""
    ends = _ends(space)
    held = may_be_held(choice, prices, ends)
    return any(held[axis] and ends[axis] < limits[axis] for axis in (0, 1))


def _space_around(choice: Choice, prices: Prices, limits: Limits) -> SearchSpace:
    pv = _axis(choice.cost, prices.pv_per_kw, choice.pv_reach_kw, limits.pv_kw)
    battery = _axis(
        choice.cost, prices.battery_per_kwh, choice.battery_reach_kwh, limits.battery_kwh
    )
    return SearchSpace(pv[0], battery[0], pv[1], battery[1])


def _axis(cost: float, price: float, reach: float, limit: float) -> tuple[float, int]:
    """Return the end of one axis and its number of steps."""
    least_steps = HELD_STEPS if reach >= ROOMY * limit > 0 else LEAST_STEPS
    if cost == 0 or price == 0 or limit == 0:
        return limit, max(least_steps, 4 * LEAST_STEPS)
    step = _round(STEP_SHARE * cost / price)
    end = SPAN * max(cost / price, reach)
    steps = math.ceil(min(end, limit) / step)
    if end + step >= limit or steps > MOST_STEPS:
        return min(limit, end + step), min(max(steps, least_steps), MOST_STEPS)
    return _round(step * steps, 12), steps


def _round(size: float, digits: int = 2) -> float:
    """Round to a few significant digits, so that the sizes on the grid are short numbers."""
    return float(f"{size:.{digits}g}")
