"""The cheapest system that keeps the limit in enough scenarios (sizing paper, equation 45)."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from pysizing.sizing.bounds import (
    NO_SIZE,
    Choice,
    Grid,
    cheapest,
    choice_at,
    kth_least,
    scenarios_to_pass,
)
from pysizing.sizing.curves import CurveSource
from pysizing.system import Prices


def cheapest_passing(source: CurveSource, grid: Grid, prices: Prices) -> Choice | None:
    """Return the cheapest point that keeps the limit in the `confidence` share of the scenarios.

    Only the hardest scenarios decide it. So this finds the cheapest point that the curves known so
    far allow, which costs no more than the answer, and tries it on all. If too many fail, the
    curves of the worst are added. The first point that passes is therefore the answer.
    """
    scenarios, limit = source.scenarios, source.target.limit
    may_fail = len(scenarios) - scenarios_to_pass(len(scenarios), source.target.confidence)

    def hardest(count: int, column: int, row: int) -> NDArray[np.intp]:
        losses = source.losses(grid.pv_kw[row], grid.battery_kwh[column])
        return np.argsort(-losses, kind="stable")[:count]

    # Which scenarios are hardest depends on the system, so ask at one that is near the answer.
    scouts = hardest(2, len(grid.battery_kwh) // 4, len(grid.pv_kw) // 6)
    curves = source.in_kernel(scenarios.take(scouts), grid)
    near = cheapest(kth_least(curves, 1), grid, prices) or (-1, -1)
    known = hardest(may_fail + 2, *near)
    curves = source.in_kernel(scenarios.take(known), grid)
    while point := cheapest(kth_least(curves, len(known) - may_fail), grid, prices):
        column, row = point
        losses = source.losses(grid.pv_kw[row], grid.battery_kwh[column])
        if np.count_nonzero(losses > limit) <= may_fail:
            break
        # An estimate by network calculus can rise by a hair with a larger system, so a known curve
        # can be too low here.
        too_low = (losses[known] > limit) & (curves[:, column].view(np.uint32) <= row)
        curves[too_low, column] = row + 1 if row + 1 < len(grid.pv_kw) else NO_SIZE
        losses[known] = 0
        worst = np.argsort(-losses, kind="stable")[: may_fail + 1]
        if len(new := worst[losses[worst] > limit]):
            known = np.concatenate([known, new])
            curves = np.concatenate([curves, source.in_kernel(scenarios.take(new), grid)])
    return choice_at(point, grid, prices)
