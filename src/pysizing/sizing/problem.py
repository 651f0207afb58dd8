"""One sizing problem, which can be solved for any prices."""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property

from pysizing import _checks as check
from pysizing import _core
from pysizing._checks import LARGEST_VALUE
from pysizing.errors import InfeasibleError, InputError
from pysizing.sizing import advice
from pysizing.sizing import space as spaces
from pysizing.sizing.bounds import BOUNDS, Choice, Grid, Rule, choice_at
from pysizing.sizing.curves import CurveSource
from pysizing.sizing.quantile import cheapest_passing
from pysizing.sizing.result import Sizing
from pysizing.sizing.space import Limits
from pysizing.system import Prices, SearchSpace, Target

UserLimits = tuple[float | None, float | None]  # on PV and on the battery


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
        self._free: dict[Prices, tuple[SearchSpace, Choice | None]] = {}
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
            raise InfeasibleError(advice.why_infeasible(self, prices))
        return self._answer(choice, prices, space, None)

    def _answer(
        self, choice: Choice, prices: Prices, space: SearchSpace, own_notes: list[str] | None
    ) -> Sizing:
        """`own_notes` stand in for those on the limits and the grid."""
        source = self.source
        return Sizing(
            *choice[:3],
            target=source.target,
            method=source.method,
            bound=self.rule.bound,
            prices=prices,
            battery=source.battery,
            space=space,
            scenarios=source.scenarios,
            _problem=self,
            _choice=choice,
            _own_notes=own_notes,
        )

    def notes_on(self, sizing: Sizing) -> tuple[str, ...]:
        """Return all that there is to say of an answer. It may take a search without limits."""
        source, own = self.source, sizing._own_notes
        if own is None:
            answer = (sizing.space, sizing._choice, sizing.prices)
            own = advice.limit_notes(self, *answer) + advice.grid_notes(*answer)
        is_simulated = source.method == "simulation" and self.rule.bound != "dearest"
        return (
            *source.scenarios._notes,
            *source.notes_on(sizing.space),
            *own,
            *advice.first_charge_notes(source, sizing.battery_kwh),
            *([] if is_simulated else advice.miss_notes(sizing.evaluation)),
        )

    def without_limits(self, prices: Prices) -> tuple[SearchSpace, Choice | None]:
        """Return the space and the answer if the user had set no limits."""
        if prices not in self._free:
            self._free[prices] = self._unlimited._search(prices)
        return self._free[prices]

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
    def limits(self) -> Limits:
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
            return spaces.first_space(self.source, self.rule, self.limits)
        return SearchSpace(*self.limits)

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
            space, choice = self._explore(prices)
            if self._quick is self.source:
                return space, choice
        return space, self._choose(self.source, space, prices)

    def _explore(self, prices: Prices) -> tuple[SearchSpace, Choice | None]:
        """Choose the space, and return it with the quick source's answer."""
        space, choice = spaces.settle(
            self._first_space,
            lambda space: self._choose(self._quick, space, prices),
            prices,
            self.limits,
            keep=None not in self.user_limits,
        )
        # A bound exists only where every scenario has a size on the grid, so a limit can also rule
        # out a robust system that fits it.
        if self.user_limits != (None, None) and (
            choice is None or any(spaces.near_limits(choice, self.limits))
        ):
            wider, free = self.without_limits(prices)
            if (
                free
                and spaces.fits(free, self.limits)
                and (choice is None or spaces.beats(free, choice, space, prices))
            ):
                return wider, free
        return space, choice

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
