"""The two ways to ask for a robust size: from traces, and from scenarios."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING, Any

from numpy.typing import ArrayLike

from pysizing import _checks as check
from pysizing import traces
from pysizing._text import percent
from pysizing.scenarios import Scenarios, draw_scenarios
from pysizing.sizing.bounds import Rule, scenarios_needed
from pysizing.sizing.curves import METHODS, CurveSource
from pysizing.sizing.problem import Problem, effective_bound
from pysizing.sizing.result import Sizing
from pysizing.system import Battery, Prices, SearchSpace, Target

if TYPE_CHECKING:
    from pysizing.sizing.economics.catalogue import Catalogue


def size_scenarios(
    scenarios: Scenarios,
    target: Target = Target(),
    *,
    method: str = "simulation",
    bound: str = "chebyshev",
    prices: Prices = Prices(),
    battery: Battery = Battery(),
    space: SearchSpace | None = None,
    pv_max_kw: float | None = None,
    battery_max_kwh: float | None = None,
    threads: int | None = None,
    time_limit_seconds: float | None = None,
    progress: bool | None = None,
) -> Sizing:
    """Find the cheapest system that robustly meets a target in the given scenarios.

    Parameters
    ----------
    scenarios : Scenarios
    target : Target
    method : {"simulation", "snc", "optimization"}
        How each scenario's loss is found: by running the battery, by stochastic network calculus,
        or by a programme that knows the future.
    bound : {"chebyshev", "classical", "quantile"}
        How the scenarios are combined. The first two add a margin for a year that differs from
        them. "quantile" has none: it just passes in the `confidence` share of the scenarios.
        Network calculus always uses that rule.
    prices : Prices
    battery : Battery
    space : SearchSpace, optional
        The exact grid to search. By default one is chosen whose steps cost under 1% of the answer.
    pv_max_kw, battery_max_kwh : float, optional
        Limits, such as a roof, for the chosen grid. One that binds is said in the notes.
    threads : int, optional
        All cores by default. The answer does not depend on it.
    time_limit_seconds : float, optional
        For all the optimiser's integer programmes (LOLP) together; 60 by default.
    progress : bool, optional
        Whether slow steps show a progress bar. By default they do on a terminal.

    Raises
    ------
    InputError
        If an argument cannot be used.
    InfeasibleError
        If no system within the limits meets the target.

    References
    ----------
    Kazhamiaka, Ghiassi-Farrokhfal, Keshav and Rosenberg, "Comparison of Different Approaches for
    Solar PV and Storage Sizing", section V.
    """
    source = CurveSource.checked(
        scenarios,
        target,
        method=method,
        battery=battery,
        threads=threads,
        time_limit_seconds=time_limit_seconds,
        progress=progress,
    )
    return Problem(source, bound, space, pv_max_kw, battery_max_kwh).solve(prices)


def size(
    load: ArrayLike,
    solar: ArrayLike,
    target: Target = Target(),
    *,
    scenarios: Any = "rolling",
    n_scenarios: int | None = None,
    seed: int = 0,
    step_hours: float | None = None,
    timezone: str | None = None,
    load_margin: float = 0.0,
    solar_margin: float = 0.0,
    method: str = "simulation",
    bound: str = "chebyshev",
    prices: Prices = Prices(),
    battery: Battery = Battery(),
    space: SearchSpace | None = None,
    pv_max_kw: float | None = None,
    battery_max_kwh: float | None = None,
    catalogue: Catalogue | None = None,
    threads: int | None = None,
    time_limit_seconds: float | None = None,
    progress: bool | None = None,
) -> Sizing:
    """Find the cheapest PV and battery that robustly meet a target, from a load and a solar trace.

    Parameters
    ----------
    load, solar : Series or array-like
        In kW, and in kW for each kW (peak) of PV. Give a year or more. They may cover different
        years, and every year of each is used.
    target : Target
    scenarios : str, or generator objects
        Where the windows come from. "rolling" starts one on every day, "random" draws their starts,
        and "disjoint" cuts the traces into pieces and takes the dearest piece's system. "arma",
        "gmm", "gan" and "mfgn", or a (load, solar) pair of models, take one window from each of
        many synthetic years.
    n_scenarios : int, optional
        By default every rolling or disjoint window, 100 random ones, or 500 synthetic ones. The
        optimiser takes an even spread of the rolling ones.
    seed : int
        For random and synthetic scenarios.
    step_hours : float, optional
        The step of arrays. They are hourly from 1 January by default.
    timezone : str, optional
        The site's time zone, such as "Europe/Paris", for Series whose clocks do not settle it.
    load_margin : float
        Size for a load this much larger, as a fraction: 0.1 allows for 10% growth.
    solar_margin : float
        Size for a solar yield this much smaller, as a fraction.
    catalogue : Catalogue, optional
        The only sizes that can be bought, and PV that is already owned.
    method, bound, prices, battery, space, pv_max_kw, battery_max_kwh
        As for `size_scenarios`.
    threads, time_limit_seconds, progress
        Likewise.

    References
    ----------
    Sun, Kazhamiaka, Keshav and Rosenberg, "Using Synthetic Traces for Robust Energy System
    Sizing", sections 4 and 6.
    """
    check.instance("prices", prices, Prices)
    pair = traces.pair(load, solar, step_hours=step_hours, timezone=timezone)
    problem = pose(
        pair,
        target,
        scenarios=scenarios,
        n_scenarios=n_scenarios,
        seed=seed,
        load_margin=load_margin,
        solar_margin=solar_margin,
        method=method,
        bound=bound,
        battery=battery,
        space=space,
        pv_max_kw=pv_max_kw,
        battery_max_kwh=battery_max_kwh,
        catalogue=catalogue,
        threads=threads,
        time_limit_seconds=time_limit_seconds,
        progress=progress,
    )
    return problem.solve(prices)


def pose(
    pair: traces.Pair,
    target: Target,
    *,
    scenarios: Any = "rolling",
    n_scenarios: int | None = None,
    seed: int = 0,
    load_margin: float = 0.0,
    solar_margin: float = 0.0,
    method: str = "simulation",
    bound: str = "chebyshev",
    battery: Battery = Battery(),
    space: SearchSpace | None = None,
    pv_max_kw: float | None = None,
    battery_max_kwh: float | None = None,
    catalogue: Catalogue | None = None,
    threads: int | None = None,
    time_limit_seconds: float | None = None,
    progress: bool | None = None,
) -> Problem:
    """Do all of `size` that comes after pairing the traces and before the prices."""
    check.instance("target", target, Target)
    method = check.choice("method", method, METHODS)
    rule = effective_bound(method, bound, scenarios.lower() if isinstance(scenarios, str) else None)
    if n_scenarios is not None:  # refuse too few before a generator is fitted
        Rule.for_scenarios(rule, target.confidence, check.whole("n_scenarios", n_scenarios))
    drawn = draw_scenarios(
        with_margins(pair, load_margin, solar_margin),
        target.days,
        scenarios,
        count=n_scenarios,
        seed=seed,
        needed=scenarios_needed(rule, target.confidence),
        threads=threads,
        progress=progress,
    )
    if method == "optimization" and n_scenarios is None:
        from pysizing.sizing.optimization.curves import default_windows

        drawn = default_windows(drawn, target.confidence)
    source = CurveSource.checked(
        drawn,
        target,
        method=method,
        battery=battery,
        threads=threads,
        time_limit_seconds=time_limit_seconds,
        progress=progress,
    )
    if catalogue is None:
        return Problem(source, bound, space, pv_max_kw, battery_max_kwh)

    from pysizing.sizing.economics.buyable import BuyableProblem

    return BuyableProblem(catalogue, source, bound, space, pv_max_kw, battery_max_kwh)


def with_margins(pair: traces.Pair, load_margin: float, solar_margin: float) -> traces.Pair:
    """Return the traces with more load and less sun."""
    if growth := check.fraction("load_margin", load_margin):
        note = f"The load was raised by a margin of {percent(growth)}."
        pair = replace(pair, load=pair.load * (1 + growth), notes=(*pair.notes, note))
    if fall := check.fraction("solar_margin", solar_margin, one=False):
        note = f"The solar yield was lowered by a margin of {percent(fall)}."
        pair = replace(pair, solar=pair.solar * (1 - fall), notes=(*pair.notes, note))
    return replace(pair, scales=(pair.scales[0] * (1 + growth), pair.scales[1] * (1 - fall)))
