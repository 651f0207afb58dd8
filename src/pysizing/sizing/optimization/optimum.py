"""The cheapest system for one known future, with its dispatch."""

from __future__ import annotations

import math
import time
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from pysizing import _checks as check
from pysizing import traces
from pysizing._checks import LARGEST_VALUE, Floats
from pysizing._text import figure, percent, printable
from pysizing.errors import InfeasibleError, InputError
from pysizing.sizing.optimization.case import LOSS_KW, Case
from pysizing.sizing.optimization.curves import FORESIGHT
from pysizing.sizing.optimization.joint import Choices, Solution, least_for_eue, least_for_lolp
from pysizing.sizing.optimization.programme import DEFAULT_SECONDS, LossProgramme, check_steps
from pysizing.system import Battery, Prices, Target


@dataclass(frozen=True, eq=False)
class Optimum:
    """The cheapest system for traces that are known in advance, and how to run it.

    Attributes
    ----------
    pv_kw, battery_kwh, cost : float
        The best system that was found. Its dispatch keeps the limit.
    optimal : bool
        Whether it is proved to be the cheapest, to one part in a million.
    cost_bound : float
        It is proved that no system costs less.
    lolp, eue : float
        The losses of the dispatch.
    charge_kw, discharge_kw : ndarray
        The power into and out of the battery in each step, before its losses and after them.
    stored_kwh, unmet_kw, curtailed_kw : ndarray
        As for `Simulation`.
    step_hours : float
    notes : tuple of str
    """

    pv_kw: float
    battery_kwh: float
    cost: float
    optimal: bool
    cost_bound: float
    lolp: float
    eue: float
    charge_kw: Floats = field(repr=False)
    discharge_kw: Floats = field(repr=False)
    stored_kwh: Floats = field(repr=False)
    unmet_kw: Floats = field(repr=False)
    curtailed_kw: Floats = field(repr=False)
    step_hours: float
    notes: tuple[str, ...] = field(repr=False)

    def to_dict(self) -> dict[str, Any]:
        """Return the result as JSON values."""
        return {name: np.asarray(value).tolist() for name, value in vars(self).items()}

    def _rows(self) -> list[tuple[str, str]]:
        proof = "optimal" if self.optimal else f"none costs under {figure(self.cost_bound)}"
        return [
            ("Solar panels", f"{figure(self.pv_kw, 4)} kW"),
            ("Battery", f"{figure(self.battery_kwh, 4)} kWh"),
            ("Cost", f"{figure(self.cost)} ({proof})"),
            ("Unmet", f"{percent(self.eue)} of the energy, in {percent(self.lolp)} of the time"),
        ]

    def __str__(self) -> str:
        lines = [f"{label:<14}{text}" for label, text in self._rows()]
        return printable("\n".join([*lines, *(f"Note: {note}" for note in self.notes)]))

    def _repr_html_(self) -> str:
        from pysizing.report.notebook import result_html

        headline = "The cheapest system for one known future"
        return result_html(headline, self._rows(), header=False, notes=self.notes)


def optimize(
    load: ArrayLike,
    solar: ArrayLike,
    target: Target = Target(),
    *,
    battery_kwh: float | None = None,
    prices: Prices = Prices(),
    battery: Battery = Battery(),
    pv_max_kw: float | None = None,
    battery_max_kwh: float | None = None,
    step_hours: float | None = None,
    timezone: str | None = None,
    time_limit_seconds: float | None = None,
) -> Optimum:
    """Find the cheapest system and its dispatch, for traces that are known in advance.

    The sizes are on no grid, and have no margin for any other future: `size` gives that.

    Parameters
    ----------
    load, solar : Series or array-like
        In kW, and in kW for each kW (peak) of PV. They are one window, of 250,000 steps at most.
    target : Target
        Its metric and limit apply to the whole of the traces. Its days and confidence are not used.
    battery_kwh : float, optional
        Keep the battery at this size, and find the least PV.
    prices, battery, pv_max_kw, battery_max_kwh, step_hours, timezone
        As for `size`.
    time_limit_seconds : float, optional
        For the integer programme (LOLP), 60 by default. The best system so far is then returned.

    Raises
    ------
    InfeasibleError
        If no system within the limits keeps the limit, or none was found in the time.

    References
    ----------
    Sun, Kazhamiaka, Keshav and Rosenberg, "Using Synthetic Traces for Robust Energy System
    Sizing", section 3.2. Kazhamiaka, Ghiassi-Farrokhfal, Keshav and Rosenberg, "Comparison of
    Different Approaches for Solar PV and Storage Sizing", section V-A.

    Examples
    --------
    >>> best = optimize([1.0, 1.0], [0.25, 0.5], Target("lolp", 0.5), battery_kwh=0)
    >>> round(best.pv_kw, 6), best.optimal
    (2.0, True)
    """
    check.instance("target", target, Target)
    check.instance("battery", battery, Battery)
    check.instance("prices", prices, Prices)
    choices = _choices(prices, battery_kwh, pv_max_kw, battery_max_kwh)
    seconds = DEFAULT_SECONDS
    if time_limit_seconds is not None:
        seconds = check.number("time_limit_seconds", time_limit_seconds, above=0)
    pair = traces.pair(load, solar, step_hours=step_hours, timezone=timezone, warn_short=False)
    check_steps(len(pair))
    case = Case(pair.load, pair.solar, pair.step_hours, battery)

    notes = list(pair.notes)
    if round(target.days * 24 / pair.step_hours) < len(pair):
        notes.append(
            f"The limit was applied to all {figure(pair.days, 4)} days together. A window of "
            f"{target.days:g} days within them may lose more."
        )
    if target.metric == "eue":
        best = least_for_eue(case, target.limit, choices)
    else:
        best = least_for_lolp(case, target.limit, choices, time.monotonic() + seconds)
        notes.append(FORESIGHT)
    if best.sizes is None:
        raise InfeasibleError(_why_none(best, target, choices, seconds))
    if not best.optimal:
        notes.append(
            f"This system is not proved optimal, as the limit of {figure(seconds)} s ran out. "
            "Raise time_limit_seconds, or give fewer days."
        )
    if battery_kwh is not None:  # the objective was PV alone
        best = best._replace(bound=prices.cost(pv_kw=best.bound, battery_kwh=best.sizes[1]))
    return _with_dispatch(case, best, prices, tuple(notes))


def _choices(
    prices: Prices,
    battery_kwh: float | None,
    pv_max_kw: float | None,
    battery_max_kwh: float | None,
) -> Choices:
    given = {"battery_kwh": battery_kwh, "pv_max_kw": pv_max_kw, "battery_max_kwh": battery_max_kwh}
    fixed, most_pv, most_battery = (
        math.inf if size is None else check.number(name, size, at_least=0, at_most=LARGEST_VALUE)
        for name, size in given.items()
    )
    if battery_kwh is None:
        both = np.array([prices.pv_per_kw, prices.battery_per_kwh])
        return Choices(np.zeros(2), np.array([most_pv, most_battery]), both)
    if battery_max_kwh is not None:
        raise InputError("Give either battery_kwh or battery_max_kwh; not both.")
    return Choices(np.array([0, fixed]), np.array([most_pv, fixed]), np.array([1.0, 0.0]))


def _why_none(best: Solution, target: Target, choices: Choices, seconds: float) -> str:
    pv, battery = (
        f"up to {figure(most, 6)} {unit}" if most < math.inf else "any amount"
        for most, unit in zip(choices.most, ("kW", "kWh"), strict=True)
    )
    system = f"with {pv} of PV and {battery} of battery"
    goal = f"at most {target._loss_in_words(percent(target.limit, 6))}"
    if best.bound < math.inf:
        return (
            f"No system {system} was found in {figure(seconds)} s that has {goal}, though there "
            "may be one. Raise time_limit_seconds, or allow larger sizes."
        )
    return f"No system {system} has {goal}. Allow larger sizes, or a larger loss (limit)."


def _with_dispatch(case: Case, best: Solution, prices: Prices, notes: tuple[str, ...]) -> Optimum:
    assert best.sizes is not None
    served = case if best.shed is None else case.without(best.shed)
    programme = LossProgramme(served, "eue")
    programme.tangent(best.sizes)
    charge, discharge, _, stored = programme.dispatch()
    pv_kw, battery_kwh = best.sizes.tolist()
    # A step that is shed still gets the sun that the battery cannot take.
    spare = case.solar * pv_kw + discharge - charge - case.load
    rounding = max(LOSS_KW, 1e-12 * case.load.max())
    unmet = np.where(spare < -rounding, -spare, 0.0)

    cost = prices.cost(pv_kw=pv_kw, battery_kwh=battery_kwh)
    return Optimum(
        pv_kw,
        battery_kwh,
        cost,
        optimal=best.optimal,
        cost_bound=float(min(best.bound, cost)),
        lolp=float(np.mean(unmet > 0)),
        eue=float(unmet.sum() / (case.load.sum() or 1)),
        charge_kw=charge,
        discharge_kw=discharge,
        stored_kwh=stored,
        unmet_kw=unmet,
        curtailed_kw=np.maximum(spare, 0),
        step_hours=case.step_hours,
        notes=notes,
    )
