"""One scenario's sizing curve, pinned between what is achieved and what is proved."""

from __future__ import annotations

import time
from collections.abc import Iterator

import numpy as np

from pysizing._checks import Floats
from pysizing.sizing.bounds import Grid, Indices
from pysizing.sizing.optimization.case import Case, Mask
from pysizing.sizing.optimization.programme import IntegerProgramme, LossProgramme, Tangent
from pysizing.system import Target

TOLERANCE = 1e-9  # in steps of loss
BOUND_TOLERANCE = 1e-6  # relative, on what the solver's duals and search prove
NO_LOSS = Target("lolp", 0)
PRICE_OF_PV_ALONE = np.array([1.0, 0.0])

# The shares of a scenario's time by which the first two stages end.
SHEDDING_ENDS, RELAXATION_ENDS = 0.55, 0.95


class Bracket:
    """In each column, row `upper` keeps the limit and no row below `lower` does.

    Columns are battery indices and rows PV indices. The row past the grid stands for none. More of
    either size never hurts a programme, so each finding carries over to one side.
    """

    def __init__(self, grid: Grid) -> None:
        self.grid = grid
        self.lower = np.zeros(len(grid.battery_kwh), np.int32)
        self.upper = np.full_like(self.lower, len(grid.pv_kw))

    def sizes(self, column: int, row: int) -> Floats:
        return np.array([self.grid.pv_kw[row], self.grid.battery_kwh[column]])

    def achieve(self, curve: Indices) -> None:
        np.minimum(self.upper, curve, out=self.upper)

    def rule_out(self, column: int, below: int) -> None:
        """Record that the rows below one fail in a column, and so with any smaller battery."""
        np.maximum(self.lower[: column + 1], below, out=self.lower[: column + 1])

    def cut(self, tangent: Tangent, allowed: float) -> None:
        """Rule out the points at which a tangent plane already passes the allowed loss."""
        excess = tangent.at(0.0, self.grid.battery_kwh) - allowed
        excess -= BOUND_TOLERANCE * (1 + tangent.loss)
        rows = np.searchsorted(-tangent.slopes[0] * self.grid.pv_kw, excess)
        np.maximum(self.lower, rows, out=self.lower, casting="same_kind")

    def open_corners(self) -> list[tuple[int, int]]:
        """Return the point under the end of each unproved stair. If it fails, they all do."""
        ends = np.append(self.upper[:-1] > self.upper[1:], True)
        columns = np.flatnonzero(ends & (self.lower < self.upper))
        return list(zip(columns.tolist(), (self.upper[columns] - 1).tolist(), strict=True))


def eue_curve(case: Case, target: Target, grid: Grid) -> Bracket:
    """Prove a whole curve with a few dozen linear programmes, on a grid of equal steps.

    The systems that keep the limit are a convex set. So all above the hull of those that passed
    will pass, and each solve's duals rule out a half-plane. The simulation only says where to look.
    """
    programme, bracket = LossProgramme(case, "eue"), Bracket(grid)
    allowed, none = target.limit * programme.load.sum(), len(grid.pv_kw)
    passed = bracket.upper.copy()

    def judge(column: int, row: int) -> None:
        tangent = programme.tangent(bracket.sizes(column, row))
        assert tangent is not None  # there is no deadline
        bracket.cut(tangent, allowed)
        if tangent.loss > allowed + TOLERANCE:
            bracket.rule_out(column, row + 1)
            return
        passed[column] = row
        columns, rows = _hull(passed, none)
        between = np.interp(np.arange(len(passed)), columns, rows, left=none)
        bracket.achieve(np.ceil(between - 1e-9).astype(np.int32))

    for point in zip(*_hull(case.simulated_curve(target, grid), none), strict=True):
        judge(*point)
    while corners := bracket.open_corners():
        judge(*corners[len(corners) // 2])
    return bracket


def _hull(curve: Indices, none: int) -> tuple[list[int], list[int]]:
    """Return the columns and rows of the falling part of a curve's lower convex hull."""
    least = np.minimum.accumulate(curve)
    corners = np.flatnonzero(least < np.append(none, least[:-1]))
    xs: list[int] = []
    ys: list[int] = []
    for x, y in zip(corners.tolist(), least[corners].tolist(), strict=True):
        while len(xs) > 1 and (ys[-1] - ys[-2]) * (x - xs[-1]) >= (y - ys[-1]) * (xs[-1] - xs[-2]):
            del xs[-1], ys[-1]
        xs.append(x)
        ys.append(y)
    return xs, ys


def lolp_curve(case: Case, target: Target, grid: Grid, seconds: float) -> Bracket:
    """Improve on the simulation's curve, and prove as much of it as the time allows."""
    start = time.monotonic()
    search = _LolpSearch(case, target, grid)
    search.shed_greedily(start + SHEDDING_ENDS * seconds)
    search.relax(start + RELAXATION_ENDS * seconds)
    search.branch(start + seconds)
    return search.bracket


class _LolpSearch:
    """Three stages, each dearer than the last. Any of them may stop at any time."""

    def __init__(self, case: Case, target: Target, grid: Grid) -> None:
        self.case, self.allowed = case, case.steps_allowed(target.limit)
        self.bracket = Bracket(grid)
        self.bracket.achieve(case.simulated_curve(target, grid))
        self.shed_at: dict[int, Mask] = {}  # solutions by column, for the relaxation to start from

    def adopt(self, shed: Mask) -> None:
        """Take in every system that serves all but these steps: a whole curve from one solution."""
        self.bracket.achieve(self.case.without(shed).simulated_curve(NO_LOSS, self.bracket.grid))

    def shed_greedily(self, deadline: float) -> None:
        """Lower the curve with solutions that are quick to find, bisecting towards the origin."""
        bracket, failed = self.bracket, Bracket(self.bracket.grid)
        failed.upper = bracket.upper
        for corner in _spread(failed, deadline):
            far = max(*corner, 1)
            low, high = far // 2, far + 1
            while low < high:
                middle = (low + high) // 2
                column, row = (index * middle // far for index in corner)
                if failed.lower[column] <= row < bracket.upper[column]:
                    sizes = bracket.sizes(column, row)
                    shed = self.case.steps_to_shed(sizes[0], sizes[1], self.allowed, deadline)
                    if shed is None:
                        failed.rule_out(column, row + 1)
                    else:
                        self.adopt(shed)
                        self.shed_at[column] = shed
                low, high = (low, middle) if row >= bracket.upper[column] else (middle + 1, high)

    def relax(self, deadline: float) -> None:
        """Raise the bound with the linear relaxation, which is convex."""
        programme = None
        for column, row in _spread(self.bracket, deadline):
            programme = programme or LossProgramme(self.case, "lolp")
            nearest = min(self.shed_at, key=lambda other: abs(other - column), default=column)
            sizes = self.bracket.sizes(column, row)
            if tangent := programme.tangent(sizes, self.shed_at.get(nearest), deadline):
                self.bracket.cut(tangent, self.allowed)

    def branch(self, deadline: float) -> None:
        """Ask the integer programme for less PV at each corner that is still open."""
        bracket, programme = self.bracket, None
        for column, row in _spread(bracket, deadline):
            programme = programme or IntegerProgramme(self.case, self.allowed, PRICE_OF_PV_ALONE)
            least, most = bracket.sizes(column, bracket.lower[column]), bracket.sizes(column, row)
            found = programme.search(least, most, deadline)
            if found.shed is not None:
                self.adopt(found.shed)
            proved = np.searchsorted(bracket.grid.pv_kw, found.bound * (1 - BOUND_TOLERANCE))
            bracket.rule_out(column, min(row + 1, int(proved)))


def _spread(bracket: Bracket, deadline: float) -> Iterator[tuple[int, int]]:
    """Yield open corners until the deadline: the knee first, and then into the widest gap.

    A corner's place on the curve is the logarithm of its battery index over its PV index.
    """
    visited: set[tuple[int, int]] = set()
    places: list[float] = []
    while time.monotonic() < deadline:
        corners = [corner for corner in bracket.open_corners() if corner not in visited]
        if not corners:
            return
        own = np.log1p(corners) @ [1, -1]
        places = places or [own[0] - 0.5, own[-1] + 0.5]
        widest = np.abs(own[:, None] - places).min(axis=1).argmax()
        places.append(own[widest])
        visited.add(corners[widest])
        yield corners[widest]
