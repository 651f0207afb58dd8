"""One sizing problem, which can be solved for any prices."""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property

from pysizing import _checks as check
from pysizing import _core
from pysizing._checks import LARGEST_VALUE
from pysizing._text import figure, percent
from pysizing.errors import InfeasibleError, InputError
from pysizing.sizing import space as spaces
from pysizing.sizing.bounds import BOUNDS, Choice, Grid, Rule, choice_at
from pysizing.sizing.curves import CurveSource
from pysizing.sizing.evaluation import evaluate_scenarios
from pysizing.sizing.quantile import cheapest_passing
from pysizing.sizing.result import Sizing
from pysizing.sizing.space import Limits
from pysizing.system import Prices, SearchSpace, Target

UserLimits = tuple[float | None, float | None]  # on PV and on the battery

COARSE_GRID = 0.02  # the share of the cost above which a step on the user's grid is worth a note
LARGE_FIRST_CHARGE = 0.2  # of a window's load


def effective_bound(method: str, bound: str, scenario_kind: object) -> str:
    """Return the bound that applies: disjoint windows and network calculus have their own."""
    bound = check.choice("bound", bound, BOUNDS)
    if scenario_kind == "disjoint":
        return "dearest"
    return "quantile" if method == "snc" else bound


def checked_limits(
    space: SearchSpace | None, pv_max_kw: float | None, battery_max_kwh: float | None
) -> UserLimits:
    """Return the largest PV and battery that the user allows, each None if there is no limit."""
    if space is not None:
        check.instance("space", space, SearchSpace)
        if pv_max_kw is not None or battery_max_kwh is not None:
            raise InputError("Give either a space, or pv_max_kw and battery_max_kwh; not both.")
        return space.pv_max_kw, space.battery_max_kwh
    pv_kw, battery_kwh = (
        None if size is None else check.number(name, size, at_least=0, at_most=LARGEST_VALUE)
        for name, size in (("pv_max_kw", pv_max_kw), ("battery_max_kwh", battery_max_kwh))
    )
    return pv_kw, battery_kwh


class Problem:
    """Scenarios, a target, a rule and the user's limits. Curves are shared between solves."""

    def __init__(
        self,
        source: CurveSource,
        bound: str = "chebyshev",
        space: SearchSpace | None = None,
        pv_max_kw: float | None = None,
        battery_max_kwh: float | None = None,
    ) -> None:
        self.source, self.space = source, space
        self._solved_on: set[SearchSpace] = set()
        bound = effective_bound(source.method, bound, source.scenarios._kind)
        self.rule = Rule.for_scenarios(bound, source.target.confidence, len(source.scenarios))
        self.user_limits = checked_limits(space, pv_max_kw, battery_max_kwh)
        if space is not None:
            source.check_space(space)

    def solve(self, prices: Prices) -> Sizing:
        """Return the cheapest robust system."""
        check.instance("prices", prices, Prices)
        space, choice = self._search(prices)
        if choice is None:
            raise InfeasibleError(self._why_infeasible(prices))
        notes = self._limit_notes(choice, prices) + self._grid_notes(space, choice, prices)
        return self._answer(choice, prices, space, notes)

    def _answer(
        self, choice: Choice, prices: Prices, space: SearchSpace, own_notes: list[str]
    ) -> Sizing:
        source = self.source
        notes = (
            *source.scenarios._notes,
            *source.notes_on(space),
            *own_notes,
            *self.first_charge_notes(choice.battery_kwh),
        )
        return Sizing(
            *choice[:3],
            target=source.target,
            method=source.method,
            bound=self.rule.bound,
            prices=prices,
            battery=source.battery,
            space=space,
            scenarios=source.scenarios,
            notes=notes,
            _source=source,
            _rule=self.rule,
            _problem=self,
        )

    def cheapest_for(self, target: Target, prices: Prices) -> Choice | None:
        """Return the answer for another limit or confidence. Simulation replaces the optimiser."""
        return self._with_target(target)._search(prices)[1]

    def _with_target(self, target: Target) -> Problem:
        source = replace(self._quick, target=target, _found={})
        other = Problem(source, "quantile", self.space)
        other.user_limits = self.user_limits
        other.rule = Rule.for_scenarios(self.rule.bound, target.confidence, len(source.scenarios))
        return other

    @cached_property
    def _limits(self) -> Limits:
        """The user's limits, and our own where the user set none."""
        pv_kw, battery_kwh = self.user_limits
        if pv_kw is not None and battery_kwh is not None:
            return Limits(pv_kw, battery_kwh)
        own = spaces.widest_limits(self.source.scenarios, self.source.battery)
        return Limits(
            own.pv_kw if pv_kw is None else pv_kw,
            own.battery_kwh if battery_kwh is None else battery_kwh,
        )

    @cached_property
    def _first_space(self) -> SearchSpace:
        if None in self.user_limits:
            return spaces.first_space(self.source, self.rule, self._limits)
        return SearchSpace(*self._limits)

    @cached_property
    def _quick(self) -> CurveSource:
        """The source to explore with. The optimiser needs no more PV than the simulation."""
        if self.source.method != "optimization":
            return self.source
        return replace(self.source, method="simulation", _found={})

    @cached_property
    def _unlimited(self) -> Problem:
        bound = self.rule.bound
        return Problem(self._quick, bound if bound in BOUNDS else "quantile")

    def _search(self, prices: Prices) -> tuple[SearchSpace, Choice | None]:
        space = self.space
        if space is None:
            space, choice = spaces.settle(
                self._first_space,
                lambda space: self._choose(self._quick, space, prices),
                prices,
                self._limits,
                coarsest=spaces.COARSEST_SHARE if None in self.user_limits else COARSE_GRID,
            )
            if self._quick is self.source:
                return space, choice
        return space, self._choose(self.source, space, prices)

    def _choose(self, source: CurveSource, space: SearchSpace, prices: Prices) -> Choice | None:
        grid = Grid.of(space)
        if source.method == "snc" and self.rule.bound == "quantile":
            return cheapest_passing(source, grid, prices)
        # One answer needs only part of the curves. A second, at other prices, pays for them all.
        if source.method == "simulation" and space not in self._solved_on:
            self._solved_on.add(space)
            if self.rule.bound == "quantile":
                return cheapest_passing(source, grid, prices)
            if self.rule.factor is not None and source.fits_both_axes(space):
                point, reach, *_ = _core.cheapest(
                    source.scenarios,
                    source.battery,
                    source.target,
                    *grid,
                    prices,
                    self.rule.factor,
                    source.threads,
                )
                return choice_at(point, grid, prices, reach)
        return self.rule.choose(source.indices(space), grid, prices)

    def _limit_notes(self, choice: Choice, prices: Prices) -> list[str]:
        near = spaces.near_limits(choice, self._limits)
        notes = []
        for axis, (name, unit) in enumerate([("PV", "kW"), ("battery", "kWh")]):
            if not near[axis]:
                continue
            limit = f"{name} limit of {figure(self._limits[axis], 6)} {unit}"
            if self.user_limits[axis] is None:
                notes.append(
                    f"The answer is near the automatic {limit}, so a larger system may be cheaper. "
                    f"Set {('pv_max_kw', 'battery_max_kwh')[axis]} to search further."
                )
            elif (free := self._unlimited._search(prices)[1]) is None:
                notes.append(f"The answer is near your {limit}, which may be binding.")
            elif free[axis] > self._limits[axis] or (
                free[3 + axis] > self._limits[axis] and free.cost < choice.cost
            ):
                notes.append(f"Your {limit} binds. Without limits, {_in_words(free)} would do.")
        return notes

    def _grid_notes(self, space: SearchSpace, choice: Choice, prices: Prices) -> list[str]:
        notes = []
        if (share := spaces.step_share(space, choice, prices)) > COARSE_GRID:
            notes.append(
                f"The grid is coarse: one step of PV and battery is {percent(share, 2)} of the "
                "cost. Give it more steps or lower limits, or leave it to be chosen."
            )
        return notes

    def first_charge_notes(self, battery_kwh: float) -> list[str]:
        """Say if a battery of this size leans on the charge with which it starts a window."""
        notes = []
        battery, scenarios = self.source.battery, self.source.scenarios
        usable = (battery.max_soc - battery.min_soc) * battery.discharge_efficiency
        first_charge_kwh = battery_kwh * usable * battery.initial_charge
        window_kwh = scenarios._means[0] * 24 * scenarios.days
        if first_charge_kwh > LARGE_FIRST_CHARGE * window_kwh > 0:
            notes.append(
                "The charge with which the battery starts each window is "
                f"{percent(first_charge_kwh / window_kwh, 2)} of the window's load, so the answer "
                "leans on it. Use more days"
                + (", or a lower initial_charge." if self.source.method != "snc" else ".")
            )
        return notes

    def _why_infeasible(self, prices: Prices) -> str:
        source, (pv_kw, battery_kwh) = self.source, self._limits
        reason = (
            f"No system of up to {figure(pv_kw, 6)} kW of PV and {figure(battery_kwh, 6)} kWh of "
            f"battery meets the target ({source.target})."
        )
        largest = evaluate_scenarios(
            source.scenarios, source.target, pv_kw, battery_kwh, source.battery, source.threads
        )
        cures = ["allow a larger loss (limit)", "lower the confidence"]
        if largest.meets_target and self.rule.factor is not None:
            reason += " The largest keeps it on this data, but lacks the margin for another year."
            cures.append("use the quantile bound, which has no margin")
        else:
            reason += f" The largest keeps the limit in {percent(largest.pass_rate)} of windows."
        if source.scenarios._means[1] == 0:
            reason += " The solar trace is zero throughout."
            cures = ["check that trace"]
        elif self.user_limits != (None, None) and (free := self._unlimited._search(prices)[1]):
            reason += f" Without your limits, {_in_words(free)} would do."
        return f"{reason} Raise pv_max_kw or battery_max_kwh, or {', or '.join(cures)}."


def _in_words(choice: Choice) -> str:
    return (
        f"{figure(choice.pv_kw)} kW and {figure(choice.battery_kwh)} kWh "
        f"at a cost of {figure(choice.cost)}"
    )
