"""What there is to say of an answer, and of a problem that has none."""

from __future__ import annotations

from typing import TYPE_CHECKING

from pysizing._text import figure, percent
from pysizing.sizing import space as spaces
from pysizing.sizing.evaluation import Evaluation, evaluate_scenarios

if TYPE_CHECKING:
    from pysizing.sizing.bounds import Choice
    from pysizing.sizing.curves import CurveSource
    from pysizing.sizing.problem import Problem
    from pysizing.system import Prices, SearchSpace

AXES = (("PV", "kW", "pv_max_kw"), ("battery", "kWh", "battery_max_kwh"))
LARGE_FIRST_CHARGE = 0.2  # of a window's load


def limit_notes(problem: Problem, space: SearchSpace, choice: Choice, prices: Prices) -> list[str]:
    """Say which limits may have shaped an answer, and what would do without the user's."""
    notes = []
    for axis, suspect in enumerate(spaces.may_be_held(choice, prices, problem.limits)):
        (name, unit, option), end = AXES[axis], problem.limits[axis]
        limit = f"{name} limit of {figure(end, 6)} {unit}"
        if not suspect:
            continue
        if problem.user_limits[axis] is None:
            notes.append(
                f"The search stopped at the automatic {limit}, and a larger system may be cheaper. "
                f"Set {option} to search further."
            )
        elif (free := problem.without_limits(prices)[1]) is None:
            notes.append(f"Your {limit} may be binding.")
        elif free.cost < choice.cost and (
            free[axis] > end
            or (
                free[1 - axis] <= problem.limits[1 - axis]
                and spaces.beats(free, choice, space, prices)
            )
        ):
            notes.append(f"Your {limit} binds. Without limits, {_in_words(free)} would do.")
        elif free[axis] > end:
            notes.append(f"Your {limit} binds, but costs next to nothing.")
    return notes


def grid_notes(space: SearchSpace, choice: Choice, prices: Prices) -> list[str]:
    """Say if the grid or the prices leave the answer loose."""
    if prices.pv_per_kw == prices.battery_per_kwh == 0:
        return ["Both prices are zero, so this is just the robust system with the least battery."]
    if (share := spaces.step_share(space, choice, prices)) <= spaces.NOTED_SHARE:
        return []
    return [
        f"The grid is coarse: one step of PV and battery is {percent(share, 2)} of the cost, so "
        "the size and its margin are rough. Give it more steps or lower limits, or leave it out."
    ]


def first_charge_notes(source: CurveSource, battery_kwh: float) -> list[str]:
    """Say if a battery of this size leans on the charge with which it starts a window."""
    battery, scenarios = source.battery, source.scenarios
    first_charge_kwh = battery_kwh * battery._deliverable * battery.initial_charge
    window_kwh = scenarios._means[0] * 24 * scenarios.days
    if not first_charge_kwh > LARGE_FIRST_CHARGE * window_kwh > 0:
        return []
    return [
        "The charge with which the battery starts each window is "
        f"{percent(first_charge_kwh / window_kwh, 2)} of the window's load, so the answer leans "
        f"on it. Use more days{'' if source.method == 'snc' else ', or a lower initial_charge'}."
    ]


def miss_notes(evaluation: Evaluation) -> list[str]:
    """Say if a system misses the target in the very windows that it was sized on."""
    if evaluation.meets_target:
        return []
    return [
        f"When simulated, this system keeps the limit in only {percent(evaluation.pass_rate)} of "
        "the windows that it was sized on."
    ]


def why_infeasible(problem: Problem, prices: Prices) -> str:
    """Say that nothing meets the target, and what would help."""
    source, (pv_kw, battery_kwh) = problem.source, problem.limits
    reason = (
        f"No system of up to {figure(pv_kw, 6)} kW of PV and {figure(battery_kwh, 6)} kWh of "
        f"battery meets the target ({source.target})."
    )
    if source.scenarios._means[1] == 0:
        return f"{reason} The solar trace is zero throughout: check it."
    largest = evaluate_scenarios(
        source.scenarios, source.target, pv_kw, battery_kwh, source.battery, source.threads
    )
    cures = ["allow a larger loss (limit)", "lower the confidence"]
    if not largest.meets_target:
        reason += f" The largest keeps the limit in {percent(largest.pass_rate)} of windows."
        if source.battery.initial_charge == 0:
            cures.append("raise initial_charge, as each window starts with an empty battery")
    elif source.method == "snc":
        reason += " The largest keeps it when simulated, but not by network calculus's estimate."
        cures.append("use the simulation method")
    else:
        reason += " The largest keeps it on this data, but not by this bound."
        cures.append("use the quantile bound, which has no margin")
    if problem.user_limits != (None, None) and (free := problem.without_limits(prices)[1]):
        reason += f" Without your limits, {_in_words(free)} would do."
        if spaces.fits(free, problem.limits):
            reason += " The bound needs a grid on which even the hardest window has a size."
    return f"{reason} Raise pv_max_kw or battery_max_kwh, or {', or '.join(cures)}."


def _in_words(choice: Choice) -> str:
    return (
        f"{figure(choice.pv_kw)} kW and {figure(choice.battery_kwh)} kWh "
        f"at a cost of {figure(choice.cost)}"
    )
