"""The system with the least expected cost over its life."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from pysizing import _checks as check
from pysizing import traces
from pysizing._text import figure, percent
from pysizing.errors import InputError
from pysizing.sizing.advice import first_charge_notes
from pysizing.sizing.bounds import BOUNDS, Grid
from pysizing.sizing.economics import cash
from pysizing.sizing.economics.buyable import first_robust_rows, purchase_notes, search_grid
from pysizing.sizing.economics.catalogue import Catalogue, offer
from pysizing.sizing.economics.ledger import Ledger
from pysizing.sizing.economics.market import Market, draw_years
from pysizing.sizing.economics.result import LifetimeSizing
from pysizing.sizing.economics.settings import Backup, Lifetime, Tariff
from pysizing.sizing.evaluation import evaluate_scenarios
from pysizing.sizing.problem import Problem, UserLimits, checked_limits
from pysizing.sizing.robust import pose, with_margins
from pysizing.system import Battery, Prices, SearchSpace, Target
from pysizing.traces.notes import Notes

MAX_STEPS_A_SWEEP = 200_000_000_000  # battery sizes x states of wear x scenarios x steps


def size_lifetime(
    load: ArrayLike,
    solar: ArrayLike,
    target: Target | None = None,
    *,
    tariff: Tariff | None = None,
    backup: Backup | None = None,
    lifetime: Lifetime = Lifetime(),
    end_of_life: bool = False,
    catalogue: Catalogue = Catalogue(),
    prices: Prices = Prices(),
    battery: Battery = Battery(),
    scenarios: Any = "rolling",
    n_scenarios: int | None = None,
    seed: int = 0,
    step_hours: float | None = None,
    timezone: str | None = None,
    load_margin: float = 0.0,
    solar_margin: float = 0.0,
    bound: str = "chebyshev",
    space: SearchSpace | None = None,
    pv_max_kw: float | None = None,
    battery_max_kwh: float | None = None,
    threads: int | None = None,
    progress: bool | None = None,
) -> LifetimeSizing:
    """Find the PV and battery with the least expected net present cost. That may be none.

    The cost is capital, upkeep, replacement batteries and the energy bought, less the energy sold.
    A scenario is one whole year, which repeats over the life while the equipment wears. Solar
    serves the load, then the battery, then the export; the battery serves only the load. The answer
    is what trying every size on the grid would give.

    Parameters
    ----------
    load, solar : Series or array-like
        In kW, and in kW for each kW (peak) of PV. A year or more.
    target : Target, optional
        A reliability that the PV and the battery must keep on their own, as in `size`.
    tariff : Tariff, optional
        On the grid.
    backup : Backup, optional
        Off the grid. With neither, a shortfall costs nothing, so a target is needed.
    lifetime : Lifetime
    end_of_life : bool
        Whether the target must hold with the PV and the battery both at their most worn.
    catalogue : Catalogue
        The sizes that can be bought, and PV already owned.
    prices : Prices
    battery : Battery
        Its `initial_charge` applies to the target's windows only. No year gets a free charge.
    scenarios : str, or generator objects
        As for `size`. The years are the measured ones, or a generator's if one is named.
    n_scenarios : int, optional
        As for `size`. It is also the number of synthetic years: 30 by default, and 200 at most.
    seed, step_hours, timezone, load_margin, solar_margin, bound
        As for `size`. Times of use follow the clock of `timezone`.
    space, pv_max_kw, battery_max_kwh, threads, progress
        As for `size_scenarios`.

    Raises
    ------
    InputError
        If an argument cannot be used, or if more PV always pays and nothing limits it.
    InfeasibleError
        If no system on offer meets the target.

    References
    ----------
    Kazhamiaka, Ghiassi-Farrokhfal, Keshav and Rosenberg, "Comparison of Different Approaches for
    Solar PV and Storage Sizing", section III-B, names this objective.
    """
    check.instance("prices", prices, Prices)
    pair = traces.pair(load, solar, step_hours=step_hours, timezone=timezone)
    return pose_lifetime(
        pair,
        target,
        tariff=tariff,
        backup=backup,
        lifetime=lifetime,
        end_of_life=end_of_life,
        catalogue=catalogue,
        battery=battery,
        scenarios=scenarios,
        n_scenarios=n_scenarios,
        seed=seed,
        load_margin=load_margin,
        solar_margin=solar_margin,
        bound=bound,
        space=space,
        pv_max_kw=pv_max_kw,
        battery_max_kwh=battery_max_kwh,
        threads=threads,
        progress=progress,
    ).solve(prices)


def check_aim(target: Any, tariff: Any, backup: Any, end_of_life: Any) -> None:
    """Refuse settings that contradict each other, or that leave nothing to size for."""
    given = (("target", target, Target), ("tariff", tariff, Tariff), ("backup", backup, Backup))
    for name, value, kind in given:
        if value is not None:
            check.instance(name, value, kind)
    if tariff is not None and backup is not None:
        raise InputError(
            "Give a tariff (import_per_kwh) for a home on the grid, or a backup (fuel_per_kwh) "
            "for one off it; not both."
        )
    if target is None and tariff is None and backup is None:
        raise InputError(
            "With energy free and no target, nothing is worth buying. Give a tariff "
            "(import_per_kwh), a backup (fuel_per_kwh) or a target."
        )
    if check.instance("end_of_life", end_of_life, bool) and target is None:
        raise InputError("end_of_life applies to a target, and there is none. Give one.")


def pose_lifetime(
    pair: traces.Pair,
    target: Target | None = None,
    *,
    tariff: Tariff | None = None,
    backup: Backup | None = None,
    lifetime: Lifetime = Lifetime(),
    end_of_life: bool = False,
    catalogue: Catalogue = Catalogue(),
    battery: Battery = Battery(),
    scenarios: Any = "rolling",
    n_scenarios: int | None = None,
    load_margin: float = 0.0,
    solar_margin: float = 0.0,
    bound: str = "chebyshev",
    space: SearchSpace | None = None,
    pv_max_kw: float | None = None,
    battery_max_kwh: float | None = None,
    **drawing: Any,
) -> LifetimeProblem:
    """Do all of `size_lifetime` that comes after pairing the traces and before the prices.

    `drawing` may hold `seed`, `threads` and `progress`.
    """
    check_aim(target, tariff, backup, end_of_life)
    check.instance("lifetime", lifetime, Lifetime)
    check.instance("catalogue", catalogue, Catalogue)
    check.instance("battery", battery, Battery)
    check.choice("bound", bound, BOUNDS)
    limits = checked_limits(space, pv_max_kw, battery_max_kwh)
    threads, notes = check.thread_count(drawing.get("threads")), Notes()
    pair = with_margins(pair, load_margin, solar_margin)
    years = draw_years(pair, scenarios, n_scenarios, notes, **drawing)
    ledger = Ledger(Market.of(pair, years, tariff, backup, notes), lifetime, battery, threads)
    problem = None
    if target is not None:
        options = {"scenarios": scenarios, "n_scenarios": n_scenarios, **drawing}
        problem = pose(pair, target, bound=bound, battery=battery, **options)
    elif n_scenarios is not None and years._kind == "measured":
        raise InputError(
            "Without a target, the scenarios are the measured years, so n_scenarios cannot be "
            "set. Leave it out, or name a generator such as 'arma' as the scenarios."
        )
    grid = search_grid(years, battery, space, limits, fine=target is not None)
    said = (*years._notes, *(problem.source.scenarios._notes if problem else ()), *notes.publish())
    return LifetimeProblem(
        ledger, problem, grid, limits, tariff, backup, catalogue, end_of_life, said
    )


@dataclass(frozen=True, eq=False)
class LifetimeProblem:
    """Years, tariffs and any target, which can be solved for any prices of equipment."""

    ledger: Ledger
    problem: Problem | None
    grid: Grid
    limits: UserLimits
    tariff: Tariff | None
    backup: Backup | None
    catalogue: Catalogue
    end_of_life: bool
    notes: tuple[str, ...]

    def solve(self, prices: Prices) -> LifetimeSizing:
        """Return the system with the least expected net present cost."""
        ledger, problem, years = self.ledger, self.problem, self.ledger.market.years
        offered = offer(self.catalogue, prices, self.grid, *self.limits)
        self._check_search(prices, offered.grid)
        left = cash.wear_at_end(ledger.lifetime) if self.end_of_life else (1.0, 1.0)
        if problem is None:
            first_rows = np.zeros(len(offered.battery_price), np.int32)
        else:
            first_rows = first_robust_rows(problem, offered.grid, self.grid, prices, left)
        column, row, systems_run = ledger.cheapest(offered, first_rows)
        pv_kw, battery_kwh = float(offered.grid.pv_kw[row]), float(offered.grid.battery_kwh[column])
        figures = ledger.figures(offered, column, row)

        notes = [
            *self.notes,
            *purchase_notes(self.catalogue, prices, offered, (column, row), self.limits, years),
            *self._warning_signs(figures),
        ]
        evaluation = None
        if problem is not None:
            source, worn = problem.source, (pv_kw * left[0], battery_kwh * left[1])
            evaluation = evaluate_scenarios(
                source.scenarios, source.target, *worn, ledger.battery, ledger.threads
            )
            notes += first_charge_notes(problem.source, worn[1])
        return LifetimeSizing(
            pv_kw=pv_kw,
            battery_kwh=battery_kwh,
            cost=float(offered.pv_price[row] + offered.battery_price[column]),
            **figures,
            evaluation=evaluation,
            target=problem.source.target if problem else None,
            tariff=self.tariff,
            backup=self.backup,
            lifetime=ledger.lifetime,
            catalogue=self.catalogue,
            end_of_life=self.end_of_life,
            prices=prices,
            battery=ledger.battery,
            scenarios=years,
            notes=tuple(dict.fromkeys(notes)),
            _ledger=ledger,
            _problem=problem,
            _posed=self,
            _offer=offered,
            _first_rows=first_rows,
            _systems_run=systems_run,
        )

    def _check_search(self, prices: Prices, grid: Grid) -> None:
        """Refuse a search that has no end, or that would take hours."""
        ledger, years = self.ledger, self.ledger.market.years
        if self.limits[0] is None and ledger.market.export_max_kw == math.inf:
            earns = ledger.export_worth_per_kw()
            costs = prices.pv_per_kw * cash.ownership_factors(ledger.lifetime)[0]
            if earns > costs:
                raise InputError(
                    f"Over its life a kW of PV costs {figure(costs)} and its exports alone earn "
                    f"{figure(earns)}, so more always pays. Give pv_max_kw, such as the roof "
                    "allows, or export_max_kw."
                )
        counts = (len(grid.battery_kwh), len(ledger.ages), len(years), years.steps)
        if math.prod(counts) > MAX_STEPS_A_SWEEP:
            raise InputError(
                "{:,} battery sizes in {:,} states of wear, through {:,} years of {:,} steps, pass "
                "the limit of {:,} steps. Use fewer sizes or scenarios, or a longer step.".format(
                    *counts, MAX_STEPS_A_SWEEP
                )
            )

    def _warning_signs(self, figures: dict[str, Any]) -> list[str]:
        notes = []
        if 0 < figures["payback_years"].mean < 1:
            notes.append(
                "The system pays for itself within a year. Check that energy and equipment are "
                "priced in one unit: 30 cents is 0.30."
            )
        if self.backup and self.backup.unmet_per_kwh is None and figures["unmet_share"].mean:
            notes.append(
                f"The generator is too small for {percent(figures['unmet_share'].mean, 2)} of the "
                "load, which was charged as if it were fuel. Set unmet_per_kwh to weigh it more."
            )
        return notes
