"""The optimiser's sizing curves for many scenarios, in parallel."""

from __future__ import annotations

import math
import sys

import numpy as np
from joblib import Parallel, delayed

from pysizing._progress import progress_bar
from pysizing._text import figure, percent
from pysizing.scenarios import Scenarios
from pysizing.sizing.bounds import NO_SIZE, Grid, Indices, scenarios_needed
from pysizing.sizing.optimization.case import Case
from pysizing.sizing.optimization.programme import DEFAULT_SECONDS, check_steps
from pysizing.sizing.optimization.staircase import eue_curve, lolp_curve
from pysizing.system import Battery, SearchSpace, Target
from pysizing.traces.notes import duration

STEPS_FOR_A_WORKER = 10_000  # fewer take less time than starting a process
STEPS_A_SECOND = 7_000  # of EUE curves, on one core
LONG_SECONDS = 90  # a longer job is announced even where no bar is shown
WINDOWS = 100  # as in the sizing paper
OVERLAP = 8  # the windows that each day must still be in, once they are thinned out
UNPROVED = "The curves are not proved optimal"
FORESIGHT = (
    "For LOLP the optimiser knows the future and chooses which steps to lose. No real controller "
    "can, so take this size as a yardstick, and buy the simulation's."
)


def spread_of(scenarios: Scenarios, count: int) -> Scenarios:
    """Return some of the scenarios, spread evenly from the first to the last."""
    places = (2 * np.arange(count) + 1) * len(scenarios) // (2 * count)
    return scenarios.take(scenarios._order[places])


def default_windows(scenarios: Scenarios, confidence: float) -> Scenarios:
    """Thin out rolling windows, which differ little from one day to the next, and say so."""
    period = scenarios_needed("chebyshev", confidence) + 1
    wanted = max(WINDOWS, OVERLAP * len(scenarios) / scenarios.days)
    count = math.ceil(wanted / period) * period - 1  # the Chebyshev factor is least at such counts
    if scenarios._kind != "rolling" or len(scenarios) <= count:
        return scenarios
    fewer = spread_of(scenarios, count)
    fewer._notes = (
        *scenarios._notes,
        f"To save time, the optimiser got an even spread of {count:,} of the {len(scenarios):,} "
        "windows. For more, set n_scenarios.",
    )
    return fewer


def least_pv_indices(
    scenarios: Scenarios,
    target: Target,
    space: SearchSpace,
    *,
    battery: Battery,
    threads: int,
    time_limit_seconds: float | None,
    progress: bool | None,
) -> tuple[Indices, tuple[str, ...]]:
    """Return the least PV index for each scenario and battery index, and notes.

    The time limit is for all the LOLP curves together. EUE curves are always finished.
    """
    check_steps(scenarios.steps)
    count, grid = len(scenarios), Grid.of(space)
    workers = max(1, min(threads, count, count * scenarios.steps // STEPS_FOR_A_WORKER))
    seconds = time_limit_seconds or DEFAULT_SECONDS
    rounds = -(-count // workers)
    each = seconds / rounds
    cases = (Case(*window, scenarios.step_hours, battery) for window in scenarios)
    jobs = (delayed(_curve)(case, target, grid, each) for case in cases)
    lower, upper = np.empty((2, count, len(grid.battery_kwh)), np.int32)
    expected = rounds * scenarios.steps / STEPS_A_SECOND if target.metric == "eue" else seconds
    title = _title(expected, target.metric)
    if progress is None and expected > LONG_SECONDS and sys.stderr and not sys.stderr.isatty():
        print(f"{title}.", file=sys.stderr, flush=True)
    with progress_bar(title, count, show=progress, unit="scenarios") as advance:
        for index, curve in enumerate(Parallel(workers, return_as="generator")(jobs)):
            lower[index], upper[index] = curve
            advance(1)

    notes: tuple[str, ...] = ()
    if target.metric == "lolp":
        notes = (FORESIGHT, *_unproved(lower, upper, space, seconds))
    return np.where(upper > space.pv_steps, NO_SIZE, upper), notes


def _title(seconds: float, metric: str) -> str:
    """Say how long it will take. The bar's own estimate waits for the first curves."""
    minutes = round(seconds / 60)
    length = duration(minutes / 60 if minutes > 1 else max(round(seconds), 1) / 3600)
    return f"Optimising for {'about' if metric == 'eue' else 'up to'} {length}"


def _curve(case: Case, target: Target, grid: Grid, seconds: float) -> tuple[Indices, Indices]:
    if target.metric == "eue":
        bracket = eue_curve(case, target, grid)
    else:
        bracket = lolp_curve(case, target, grid, seconds)
    return bracket.lower, bracket.upper


def _unproved(lower: Indices, upper: Indices, space: SearchSpace, seconds: float) -> list[str]:
    unproved = lower < upper
    if not unproved.any():
        return []
    note = (
        f"{UNPROVED} at {np.count_nonzero(unproved):,} of their "
        f"{unproved.size:,} points, as the limit of {figure(seconds)} s ran out. Those have the "
        "best PV size found, which is never above the simulation's"
    )
    if (sized := unproved & (upper <= space.pv_steps)).any():
        gap = float(np.mean(1 - lower[sized] / upper[sized]))
        note += f"; the proven bound is {percent(gap, 2)} lower on average"
    return [f"{note}. For more, raise time_limit_seconds or use fewer scenarios."]
