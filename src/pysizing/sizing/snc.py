"""The cheapest system that stochastic network calculus finds valid (sizing paper, equation 45)."""

from __future__ import annotations

import numpy as np

from pysizing import _core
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


def cheapest_valid(source: CurveSource, grid: Grid, prices: Prices) -> Choice | None:
    """Return the cheapest point whose estimated loss keeps the limit in enough scenarios.

    Only the hardest scenarios decide it. So this finds the cheapest point that the curves known so
    far allow, which costs no more than the answer, and tries it on all. If too many fail, the
    curves of the worst are added. The first point that passes is therefore the answer.
    """
    scenarios, target = source.scenarios, source.target
    count = len(scenarios)
    passes = scenarios_to_pass(count, target.confidence)
    curves = np.zeros((0, len(grid.battery_kwh)), np.int32)
    known = np.zeros(0, np.int64)
    point: tuple[int, int] | None = (len(grid.battery_kwh) // 4, len(grid.pv_kw) // 4)
    while point is not None:
        column, row = point
        lolp, eue = _core.losses(
            scenarios,
            source.battery,
            grid.pv_kw[row],
            grid.battery_kwh[column],
            True,
            source.threads,
        )
        losses = eue if target.metric == "eue" else lolp
        failed = losses > target.limit
        if len(known) and count - failed.sum() >= passes:
            break
        # An estimate can rise by a hair with a larger system, so a known curve can be too low here.
        for curve in (curves[i] for i in np.flatnonzero(failed[known])):
            if 0 <= curve[column] <= row:
                curve[column] = row + 1 if row + 1 < len(grid.pv_kw) else NO_SIZE
        losses[known] = -1
        worst = np.argsort(-losses, kind="stable")[: count - passes + 1]
        if len(new := worst[failed[worst] & (losses[worst] >= 0)] if len(known) else worst):
            found = source.in_kernel(scenarios.take(new), grid)
            curves, known = np.concatenate([curves, found]), np.concatenate([known, new])
        point = cheapest(kth_least(curves, len(known) - (count - passes)), grid, prices)
    return choice_at(point, grid, prices)
