"""Which of the systems on offer robustly meet a target, and the cheapest of them."""

from __future__ import annotations

from typing import Any

import numpy as np

from pysizing import _checks as check
from pysizing._text import figure
from pysizing.errors import InfeasibleError, InputError
from pysizing.scenarios import Scenarios
from pysizing.sizing.bounds import NO_SIZE, SAME_COST, Choice, Grid, Indices, cheapest
from pysizing.sizing.curves import CurveSource
from pysizing.sizing.economics.catalogue import Catalogue, Offer, graded_sizes, offer, order
from pysizing.sizing.problem import Problem, UserLimits
from pysizing.sizing.result import Sizing
from pysizing.sizing.space import widest_limits
from pysizing.system import Battery, Prices, SearchSpace, Target

OUT_OF_SCALE = 20  # times the load, for one panel's output, or days of it in one battery


def search_grid(
    scenarios: Scenarios,
    battery: Battery,
    space: SearchSpace | None,
    user_limits: UserLimits,
    *,
    fine: bool,
) -> Grid:
    """Return the user's grid, or round sizes up to our own limits or to any higher ones.

    Cost is flat round a free optimum but steep at the edge of a target, which needs `fine` steps.
    """
    if space is not None:
        return Grid.of(space)
    pv_max_kw, battery_max_kwh = user_limits
    mean_kw, mean_solar = (mean or 1.0 for mean in scenarios._means)
    limits = widest_limits(scenarios, battery)
    pv_share, battery_share = (0.01, 0.02) if fine else (0.02, 0.1)
    day_kwh, year_kw = 24 * mean_kw, min(mean_kw / mean_solar, limits.pv_kw)
    return Grid(
        graded_sizes(
            0.4 * battery_share * day_kwh,
            battery_share,
            max(limits.battery_kwh, battery_max_kwh or 0),
        ),
        graded_sizes(pv_share * year_kw, pv_share, max(limits.pv_kw, pv_max_kw or 0)),
    )


def first_robust_rows(
    problem: Problem,
    offered: Grid,
    backdrop: Grid,
    prices: Prices,
    left: tuple[float, float] = (1.0, 1.0),
) -> Indices:
    """Return the least robust PV index for each battery on offer, or one past the last.

    The bound is taken on the `backdrop` too. On a few sizes alone, each scenario's need would be
    rounded far up, and the margin with it. `left` is the share of each size that wear has left.
    """
    source = problem.source
    both = Grid(*map(np.union1d, offered, backdrop))
    source.check_space(SearchSpace(1, 1, 1, max(1, len(both.battery_kwh) - 1)))
    worn = Grid(both.battery_kwh * left[1], both.pv_kw * left[0])
    envelope = problem.rule.envelope(source.in_kernel(source.scenarios, worn), worn)
    # Whatever has at least as much of both as a robust system is robust.
    least_kw = np.minimum.accumulate(np.where(envelope == NO_SIZE, np.inf, both.pv_kw[envelope]))
    needed_kw = least_kw[np.searchsorted(both.battery_kwh, offered.battery_kwh)]
    rows = np.searchsorted(offered.pv_kw, needed_kw).astype(np.int32)
    if rows.min() < len(offered.pv_kw):
        return rows

    reason = (
        f"No system on offer, of up to {figure(offered.pv_kw[-1], 6)} kW of PV and "
        f"{figure(offered.battery_kwh[-1], 6)} kWh of battery, meets the target ({source.target})"
        f"{'' if left == (1, 1) else ' at the end of its life'}."
    )
    if point := cheapest(envelope, both, prices):
        reason += (
            f" {figure(both.pv_kw[point[1]])} kW and {figure(both.battery_kwh[point[0]])} kWh "
            "would do. Allow larger sizes (pv_max_kw, battery_max_kwh, max_batteries), or allow"
        )
    else:
        reason += " Allow"
    raise InfeasibleError(f"{reason} a larger loss (limit), or lower the confidence.")


def purchase_notes(
    catalogue: Catalogue,
    prices: Prices,
    offered: Offer,
    point: tuple[int, int],
    limits: UserLimits,
    scenarios: Scenarios,
) -> list[str]:
    """Say what to order, where that is the most allowed, and if the sizes look like W or Wh."""
    pv_kw, battery_kwh = offered.grid.pv_kw[point[1]], offered.grid.battery_kwh[point[0]]
    notes = [text] if (text := order(catalogue, prices, pv_kw, battery_kwh)) else []
    mean_kw, mean_solar = scenarios._means
    for name, unit, least, like_load in (
        ("panel_kw", "kW", (catalogue.panel_kw or 0) * mean_solar, mean_kw),
        ("batteries_kwh", "kWh", min(catalogue.batteries_kwh or [0]), 24 * mean_kw),
    ):
        if least > OUT_OF_SCALE * like_load > 0:
            notes.append(f"{name} is very large for this load. Check that it is in {unit}.")
    for sizes, index, limit, name, unit in (
        (offered.grid.pv_kw, point[1], limits[0], "pv_max_kw", "kW"),
        (offered.grid.battery_kwh, point[0], limits[1], "battery_max_kwh", "kWh"),
    ):
        if 0 < index == len(sizes) - 1:
            listed = unit == "kWh" and catalogue.batteries_kwh is not None
            cause = "on offer" if listed else "searched" if limit is None else f"that {name} allows"
            notes.append(
                f"{figure(sizes[index], 6)} {unit} is the most {cause}, so more may be cheaper."
            )
    return notes


class BuyableProblem(Problem):
    """A problem whose answer is the robust system in a catalogue that costs least to buy."""

    def __init__(self, catalogue: Catalogue, source: CurveSource, *settings: Any) -> None:
        super().__init__(source, *settings)
        self.catalogue = check.instance("catalogue", catalogue, Catalogue)
        if source.method != "simulation":
            raise InputError(
                f"Buyable sizes and owned PV are sized by simulation, not by {source.method!r}. "
                "Leave method out."
            )

    def solve(self, prices: Prices) -> Sizing:
        """Return the cheapest robust system on offer."""
        choice, notes = self._cheapest(self, check.instance("prices", prices, Prices))
        # The curves are shown on an even grid round the answer.
        mean_kw = self.source.scenarios._means[0] or 1.0
        space = self.space or SearchSpace(
            2.5 * choice.pv_kw or mean_kw, 2.5 * choice.battery_kwh or 24 * mean_kw
        )
        return self._answer(choice, prices, space, notes)

    def cheapest_for(self, target: Target, prices: Prices) -> Choice | None:
        """Return the answer for another limit or confidence."""
        try:
            return self._cheapest(self._with_target(target), prices)[0]
        except InfeasibleError:
            return None

    def _cheapest(self, problem: Problem, prices: Prices) -> tuple[Choice, list[str]]:
        source, limits = self.source, self.user_limits
        backdrop = search_grid(source.scenarios, source.battery, self.space, limits, fine=True)
        offered = offer(self.catalogue, prices, backdrop, *limits)
        rows = first_robust_rows(problem, offered.grid, backdrop, prices)
        costs = offered.battery_price + np.append(offered.pv_price, np.inf)[rows]
        column = int((costs <= costs.min() * (1 + SAME_COST)).argmax())
        row = int(rows[column])
        sizes = float(offered.grid.pv_kw[row]), float(offered.grid.battery_kwh[column])
        notes = purchase_notes(
            self.catalogue, prices, offered, (column, row), limits, source.scenarios
        )
        return Choice(*sizes, float(costs[column]), *sizes), notes
