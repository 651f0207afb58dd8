"""One given system, run through a trace or through scenarios."""

from __future__ import annotations

from dataclasses import dataclass, field

from numpy.typing import ArrayLike

from pysizing import _checks as check
from pysizing import _core, traces
from pysizing._checks import LARGEST_VALUE, Floats
from pysizing.scenarios import Scenarios
from pysizing.system import Battery


@dataclass(frozen=True, eq=False)
class Simulation:
    """What a system did.

    Attributes
    ----------
    lolp : float
        The share of steps in which more than 1e-9 kW was unmet.
    eue : float
        The share of the load's energy that was unmet.
    stored_kwh : ndarray
        The energy in the battery at the end of each step.
    unmet_kw, curtailed_kw : ndarray
        The load that was not met, and the solar output that was not used, in each step.
    step_hours : float
    notes : tuple of str
        What was assumed and repaired in the traces.
    """

    lolp: float
    eue: float
    stored_kwh: Floats = field(repr=False)
    unmet_kw: Floats = field(repr=False)
    curtailed_kw: Floats = field(repr=False)
    step_hours: float
    notes: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class ScenarioLosses:
    """A system's losses, with a value for each scenario.

    Attributes
    ----------
    lolp, eue : ndarray, shape (n,)
    """

    lolp: Floats
    eue: Floats


def check_sizes(pv_kw: float, battery_kwh: float) -> tuple[float, float]:
    """Return a system's two sizes as floats."""
    return (
        check.number("pv_kw", pv_kw, at_least=0, at_most=LARGEST_VALUE),
        check.number("battery_kwh", battery_kwh, at_least=0, at_most=LARGEST_VALUE),
    )


def simulate(
    load: ArrayLike,
    solar: ArrayLike,
    *,
    pv_kw: float,
    battery_kwh: float,
    battery: Battery = Battery(),
    step_hours: float | None = None,
    timezone: str | None = None,
) -> Simulation:
    """Run one system through the traces, from their first step to their last.

    Solar serves the load first. The battery takes what it can of a surplus, and gives what it can
    towards a deficit.

    Parameters
    ----------
    load, solar : Series or array-like
        In kW, and in kW for each kW (peak) of PV.
    pv_kw, battery_kwh : float
        The system.
    battery : Battery
        The kind of battery.
    step_hours : float, optional
        The step of arrays. They are hourly by default.
    timezone : str, optional
        The site's time zone, such as "Europe/Paris", for Series whose clocks do not settle it.

    Examples
    --------
    >>> run = simulate([1.0, 1.0], [0.0, 0.5], pv_kw=4, battery_kwh=0)
    >>> run.lolp, run.curtailed_kw.tolist()
    (0.5, [0.0, 1.0])
    """
    sizes = check_sizes(pv_kw, battery_kwh)
    check.instance("battery", battery, Battery)
    pair = traces.pair(load, solar, step_hours=step_hours, timezone=timezone, warn_short=False)
    result = _core.trajectory(pair.load, pair.solar, pair.step_hours, battery, *sizes)
    return Simulation(*result, pair.step_hours, pair.notes)


def scenario_losses(
    scenarios: Scenarios,
    *,
    pv_kw: float,
    battery_kwh: float,
    method: str = "simulation",
    battery: Battery = Battery(),
    threads: int | None = None,
) -> ScenarioLosses:
    """Return one system's LOLP and EUE in each scenario.

    Parameters
    ----------
    scenarios : Scenarios
    pv_kw, battery_kwh : float
        The system.
    method : {"simulation", "snc"}
        Simulate the losses, or estimate them by stochastic network calculus.
    battery : Battery
    threads : int, optional
        All cores by default.
    """
    snc = check.choice("method", method, ("simulation", "snc")) == "snc"
    check.instance("scenarios", scenarios, Scenarios)
    check.instance("battery", battery, Battery)
    sizes = check_sizes(pv_kw, battery_kwh)
    return ScenarioLosses(
        *_core.losses(scenarios, battery, *sizes, snc, check.thread_count(threads))
    )
