"""The programmes of one window.

Equation numbers are those of Kazhamiaka, Ghiassi-Farrokhfal, Keshav and Rosenberg, "Comparison of
Different Approaches for Solar PV and Storage Sizing". Pairs of sizes are (PV kW, battery kWh).
"""

from __future__ import annotations

import math
from typing import NamedTuple

import highspy
import numpy as np
from highspy import HighsBasisStatus
from scipy import sparse

from pysizing._checks import Floats
from pysizing.errors import InputError
from pysizing.sizing.optimization.case import Case, Mask
from pysizing.sizing.optimization.solver import NO_SOLUTION, Status, new_solver, run

MAX_STEPS = 250_000
DEFAULT_SECONDS = 60.0
SIZES = np.array([0, 1], np.int32)  # the first two columns
PRIMAL_SIMPLEX = 4

# Indexed by 0 or 1, and 2 for a step that is shed.
_COLUMN_STATUS = np.array(
    [HighsBasisStatus.kLower, HighsBasisStatus.kBasic, HighsBasisStatus.kUpper], object
)
_ROW_STATUS = np.array([HighsBasisStatus.kBasic, HighsBasisStatus.kUpper], object)


def check_steps(steps: int) -> None:
    """Refuse a window that is too long for a programme."""
    if steps > MAX_STEPS:
        raise InputError(
            f"A window of {steps:,} steps passes the optimiser's limit of {MAX_STEPS:,}. "
            "Use fewer days or a longer step, or the simulation."
        )


def units_of(case: Case) -> Floats:
    """Return sizes that suit the case. In these units the solver's tolerances suit any scale."""
    mean_kw = case.load.mean() or 1.0
    return np.array([mean_kw / (case.solar.max() or 1.0), mean_kw])


class Programme:
    """Equations 2 to 10.

    After the two sizes come blocks with a column for each step: P_c, P_d, the share of the load
    that is unmet (I, in the integer programme), and E above its floor. P_dir is substituted out.
    """

    def __init__(self, case: Case, **options: float | str) -> None:
        self.case, self.units = case, units_of(case)
        battery, hours, steps = case.battery, case.step_hours, len(case.load)
        self.load = case.load / self.units[1]
        sun = case.solar * (self.units[0] / self.units[1])
        usable = battery.max_soc - battery.min_soc
        stored = battery.charge_efficiency * hours  # for each kW of charge
        drawn = hours / battery.discharge_efficiency  # for each kW of discharge
        u1, u2 = battery.discharge_derating_hours, -battery.charge_derating_hours
        alpha_c, alpha_d = battery.max_charge_rate, battery.max_discharge_rate

        def size(coefficients: Floats | float) -> sparse.coo_array:
            return sparse.coo_array(np.broadcast_to(coefficients, steps)[:, None])

        one = sparse.eye_array(steps)
        change = one - sparse.eye_array(steps, k=-1)
        start = size(np.eye(1, steps)[0] * battery.initial_charge * usable)
        blocks = [
            [None, -start, -stored * one, drawn * one, None, change],  # = 0 (4 and 5)
            [-size(sun), None, one, -one, -sparse.diags_array(self.load), None],  # <= -D (2 and 3)
            [None, None, None, u1 * one, None, -one],  # <= 0 (6)
            [None, -size(usable), -u2 * one, None, None, one],  # <= 0 (6)
            [None, -size(alpha_c), one, None, None, None],  # <= 0 (7)
            [None, -size(alpha_d), None, one, None, None],  # <= 0 (8)
        ]
        # Nothing charges in the dark, and a power limit may be looser than the energy limit.
        day, always = case.solar > 0, np.ones(steps, bool)
        self.limited = (alpha_c < usable / (stored - u2), alpha_d < usable / (drawn + u1))
        self.rows = np.concatenate(
            [always, always, always, day, day & self.limited[0], always & self.limited[1]]
        )
        self.columns = np.concatenate([[True, True], day, always, always, always])
        first = 2 + np.count_nonzero(day) + steps
        self.shares = np.arange(first, first + steps, dtype=np.int32)

        matrix = sparse.block_array(blocks, format="csr")[self.rows].tocsc()[:, self.columns]
        lp = highspy.HighsLp()
        height, width = lp.num_row_, lp.num_col_ = matrix.shape
        upper = np.full(width, np.inf)
        upper[self.shares] = 1  # 13
        lp.col_cost_, lp.col_lower_, lp.col_upper_ = np.zeros(width), np.zeros(width), upper
        lp.row_lower_ = np.append(np.zeros(steps), np.full(height - steps, -np.inf))
        lp.row_upper_ = np.concatenate([np.zeros(steps), -self.load, np.zeros(height - 2 * steps)])
        lp.a_matrix_.start_ = matrix.indptr.tolist()
        lp.a_matrix_.index_ = matrix.indices.tolist()
        lp.a_matrix_.value_ = matrix.data.tolist()
        self.highs = new_solver(**options)
        self.highs.passModel(lp)

    def bound_sizes(self, least: Floats, most: Floats) -> None:
        """Keep the two sizes within these."""
        self.highs.changeColsBounds(2, SIZES, least / self.units, most / self.units)

    def dispatch(self) -> Floats:
        """Return the last solution's P_c, P_d, unmet kW and E, a row each."""
        values = np.zeros(len(self.columns))
        values[self.columns] = self.highs.getSolution().col_value
        blocks = np.maximum(values[2:].reshape(4, -1), 0) * self.units[1]
        blocks[2] *= self.load
        blocks[3] += self.case.battery.min_soc * values[1] * self.units[1]
        return blocks


class Tangent(NamedTuple):
    """The least loss of one system, and its slopes in the two sizes.

    The least loss is convex in the sizes, so no system has less than this plane gives it.
    """

    sizes: Floats
    loss: float
    slopes: Floats

    def at(self, pv_kw: Floats | float, battery_kwh: Floats | float) -> Floats:
        """Return the plane's height at other sizes."""
        by_pv, by_battery = self.slopes
        return (
            self.loss + by_pv * (pv_kw - self.sizes[0]) + by_battery * (battery_kwh - self.sizes[1])
        )


class LossProgramme(Programme):
    """The linear programme for a given system's least loss: the left side of equation 15 or 11.

    The loss is in steps: of mean load for EUE, and with shares of a step allowed for LOLP.
    """

    def __init__(self, case: Case, metric: str) -> None:
        super().__init__(case, simplex_strategy=PRIMAL_SIMPLEX, simplex_scale_strategy=0)
        costs = self.load if metric == "eue" else np.ones(len(self.load))
        self.highs.changeColsCost(len(costs), self.shares, costs)

    def tangent(
        self, sizes: Floats, shed: Mask | None = None, deadline: float = math.inf
    ) -> Tangent | None:
        """Solve for one system, starting with some steps shed. Returns None if time runs out."""
        self.bound_sizes(sizes, sizes)
        self.highs.setBasis(self._simulated_basis(sizes, shed))
        if run(self.highs, deadline) != Status.kOptimal:
            return None
        slopes = np.array(self.highs.getSolution().col_dual[:2]) / self.units
        return Tangent(sizes, self.highs.getObjectiveValue(), np.minimum(slopes, 0))

    def _simulated_basis(self, sizes: Floats, shed: Mask | None) -> highspy.HighsBasis:
        """Return the vertex that the simple policy reaches. HiGHS proves it optimal or moves on."""
        case = self.case if shed is None else self.case.without(shed)
        _, unmet, curtailed = case.simulate(*sizes)
        net = case.solar * sizes[0] - case.load
        charging, always = net > 0, np.ones(len(net), bool)
        spilling, short = charging & (curtailed > 0), ~charging & (unmet > 0)
        most_kw = sizes[1] * (1 - 1e-12)
        fastest_in = self.limited[0] & (net - curtailed >= case.battery.max_charge_rate * most_kw)
        fastest_out = self.limited[1] & (-net - unmet >= case.battery.max_discharge_rate * most_kw)
        share = short if shed is None else np.where(shed, 2, short)
        basic = np.concatenate([[0, 0], charging, ~charging, share, always])
        tight = np.concatenate(
            [
                always,
                ~spilling,
                short & ~fastest_out,
                spilling & ~fastest_in,
                spilling & fastest_in,
                short & fastest_out,
            ]
        )
        basis = highspy.HighsBasis()
        basis.col_status = _COLUMN_STATUS[basic[self.columns]].tolist()
        basis.row_status = _ROW_STATUS[tight[self.rows].astype(int)].tolist()
        basis.valid, basis.alien = True, False
        return basis


class Search(NamedTuple):
    """What a solve of the integer programme found."""

    shed: Mask | None  # the steps that the best system loses, if one was found
    bound: float  # no system costs less; infinite if none keeps the limit


class IntegerProgramme(Programme):
    """The cheapest sizes that lose at most `allowed` steps (equations 1, 9 and 11)."""

    def __init__(self, case: Case, allowed: int, prices: Floats) -> None:
        super().__init__(case, mip_rel_gap=1e-7, mip_abs_gap=0.0, mip_feasibility_tolerance=1e-8)
        steps, costs = len(self.shares), prices * self.units
        self.cost_unit = costs.max() or 1.0
        self.highs.changeColsCost(2, SIZES, costs / self.cost_unit)
        self.highs.changeColsIntegrality(steps, self.shares, np.ones(steps, np.uint8))
        self.highs.addRow(-np.inf, allowed, steps, self.shares, np.ones(steps))
        self.highs.HandleUserInterrupt = True

    def search(
        self, least: Floats, most: Floats, deadline: float, shed: Mask | None = None
    ) -> Search:
        """Search between two pairs of sizes, from a solution that sheds these steps if given."""
        self.bound_sizes(least, most)
        if shed is not None:
            self.highs.setSolution(len(shed), self.shares, shed.astype(float))
        if run(self.highs, deadline, integer=True) in NO_SOLUTION:
            return Search(None, math.inf)
        info, found = self.highs.getInfo(), None
        if info.primal_solution_status == highspy.kSolutionStatusFeasible:
            found = np.array(self.highs.getSolution().col_value)[self.shares] > 0.5
        return Search(found, float(info.mip_dual_bound * self.cost_unit))
