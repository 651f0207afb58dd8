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
SPAN = 1.5  # an axis goes up to what this many times the cost would buy
ROOMY = 0.8  # a choice that depends on nothing above this share of an axis is not held by its end
LEAST_STEPS, MOST_STEPS = 100, 5_000
MOST_TRIES = 12

# Past these a system is not worth reporting, and a battery would live off its first charge.
MOST_BATTERY_DAYS = 60  # of mean load
MOST_PV_RATIO = 200  # of PV output to load

PILOT_SCENARIOS = 12
PILOT_SIZES = np.append(0.0, np.geomspace(1e-4, 1, 60))  # shares of the largest size


class Limits(NamedTuple):
    """The largest sizes allowed."""

    pv_kw: float = math.inf
    battery_kwh: float = math.inf


def widest_limits(scenarios: Scenarios, battery: Battery) -> Limits:
    """Return our own limits, which scale with the load."""
    mean_kw, mean_solar = (mean or 1.0 for mean in scenarios._means)
    pv_kw = MOST_PV_RATIO * mean_kw / mean_solar
    usable = (battery.max_soc - battery.min_soc) * battery.discharge_efficiency
    for_power = 10 * float(scenarios._load.max()) / min(battery.max_discharge_rate, 1.0)
    battery_kwh = max(MOST_BATTERY_DAYS * 24 * mean_kw / usable, for_power)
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
    coarsest: float = COARSEST_SHARE,
) -> tuple[SearchSpace, Choice | None]:
    """Widen or refine a space until it leaves the answer free, and return both."""
    for _ in range(MOST_TRIES):
        tried, choice = space, choose(space)
        if choice is None:
            ends = zip(_ends(space), limits, strict=True)
            space = SearchSpace(*(min(limit, 4 * end or limit) for end, limit in ends))
        elif step_share(space, choice, prices) > coarsest or _cramped(
            space, choice, prices, limits
        ):
            space = _space_around(choice, prices, limits)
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
    """Say for PV and for the battery whether the limit may have shaped the choice."""
    return (
        choice.pv_reach_kw >= ROOMY * limits.pv_kw,
        choice.battery_reach_kwh >= ROOMY * limits.battery_kwh,
    )


def _ends(space: SearchSpace) -> Limits:
    return Limits(space.pv_max_kw, space.battery_max_kwh)


def _cramped(space: SearchSpace, choice: Choice, prices: Prices, limits: Limits) -> bool:
    """Say whether a cheaper system could lie past an end that may still be moved."""
    ends = _ends(space)
    unit_prices = (prices.pv_per_kw, prices.battery_per_kwh)
    return any(
        end < limit and (near or end * price < choice.cost)
        for end, limit, near, price in zip(
            ends, limits, near_limits(choice, ends), unit_prices, strict=True
        )
    )


def _space_around(choice: Choice, prices: Prices, limits: Limits) -> SearchSpace:
    pv = _axis(choice.cost, prices.pv_per_kw, choice.pv_reach_kw, limits.pv_kw)
    battery = _axis(
        choice.cost, prices.battery_per_kwh, choice.battery_reach_kwh, limits.battery_kwh
    )
    return SearchSpace(pv[0], battery[0], pv[1], battery[1])


def _axis(cost: float, price: float, reach: float, limit: float) -> tuple[float, int]:
    """Return the end of one axis and its number of steps."""
    if cost == 0 or price == 0 or limit == 0:
        return limit, 4 * LEAST_STEPS
    step = _round(STEP_SHARE * cost / price)
    end = SPAN * max(cost / price, reach)
    steps = math.ceil(min(end, limit) / step)
    if end + step >= limit or steps > MOST_STEPS:
        return min(limit, end + step), min(max(steps, LEAST_STEPS), MOST_STEPS)
    return _round(step * steps, 12), steps


def _round(size: float, digits: int = 2) -> float:
    """Round to a few significant digits, so that the sizes on the grid are short numbers."""
    return float(f"{size:.{digits}g}")
