"""The inputs and the assumptions of a result, in words."""

from __future__ import annotations

from collections.abc import Callable

from pysizing._text import figure, percent
from pysizing.report.flows import Installation
from pysizing.report.units import energy, money, power
from pysizing.scenarios import Scenarios
from pysizing.sizing.evaluation import Window
from pysizing.sizing.result import Sizing
from pysizing.system import Battery, Prices
from pysizing.traces.notes import duration

Facts = list[tuple[str, str]]

_YEAR_HOURS = 8760
_KINDS = {
    "rolling": "starting on days throughout the traces",
    "random": "with random starts",
    "disjoint": "without overlap",
    "synthetic": "from synthetic years that are modelled on the traces",
    "given": "as they were given",
}
_METHODS = {
    "simulation": "Simulation of the battery, step by step",
    "snc": "Stochastic network calculus, which estimates the loss from the traces' statistics",
    "optimization": "Optimisation, by a controller that knows the future",
}


def specification(installation: Installation) -> Facts:
    """Return what an installer needs, beside the two sizes."""
    battery, kwh, scenarios = installation.battery, installation.battery_kwh, installation.scenarios
    facts = []
    if kwh:
        charging, discharging = kwh * battery.max_charge_rate, kwh * battery.max_discharge_rate
        facts += [
            ("Usable capacity", energy(kwh * (battery.max_soc - battery.min_soc))),
            ("Battery power assumed", f"{power(charging, 3)} in, {power(discharging, 3)} out"),
        ]
    load = (scenarios._origin.load if scenarios._origin else scenarios._load).max()
    step = duration(scenarios.step_hours)
    return [*facts, ("Highest load", f"{power(load, 3)} over {step}; brief peaks are higher")]


def traces(scenarios: Scenarios) -> Facts:
    """Describe the load and the solar."""
    facts, (load_kw, solar) = [], scenarios._means
    if (origin := scenarios._origin) is not None:
        span = Window(0, 0, origin.start, origin.end, origin.dated)
        facts.append(("Period", f"{span} ({figure(origin.days, 4)} days)"))
        load_kw, solar = float(origin.load.mean()), float(origin.solar.mean())
    whole_years = origin is not None and origin.wrap_to is not None
    hours, each = (_YEAR_HOURS, "a year") if whole_years else (24, "a day")
    return [
        *facts,
        ("Step", duration(scenarios.step_hours)),
        ("Load", f"{energy(load_kw * hours, 3)} {each}, a mean of {power(load_kw, 3)}"),
        ("Solar yield", f"{figure(solar * hours)} kWh {each} for each kW of panels"),
    ]


def search(sizing: Sizing) -> Facts:
    """Describe the target, and how its answer was found."""
    space, scenarios = sizing.space, sizing.scenarios
    count, confidence = len(scenarios), percent(sizing.target.confidence, 6)
    margin = f"the mean need and {figure(sizing._rule.factor or 0)} standard deviations"
    bounds = {
        "chebyshev": f"Sample Chebyshev: {margin}",
        "classical": f"Classical Chebyshev: {margin}",
        "quantile": f"Enough in {confidence} of the windows, with no margin for another year",
        "dearest": "The dearest of the windows' own cheapest systems, with no margin",
    }
    return [
        ("Target", str(sizing.target).capitalize()),
        (
            "Windows",
            f"{count:,}, of {duration(24 * scenarios.days)} each, {_KINDS[scenarios._kind]}",
        ),
        ("Method", _METHODS[sizing.method]),
        ("Bound", bounds[sizing.bound]),
        ("Panels searched", _grid(power, space.pv_max_kw, space.pv_steps)),
        ("Batteries searched", _grid(energy, space.battery_max_kwh, space.battery_steps)),
    ]


def _grid(write: Callable[[float], str], most: float, steps: int) -> str:
    return f"Up to {write(most)}, in steps of {write(most / steps)}" if most else "None"


def prices(given: Prices, currency: str) -> Facts:
    """Describe the installed prices."""
    return [
        ("Solar panels", f"{money(given.pv_per_kw, currency)} a kW"),
        ("Battery", f"{money(given.battery_per_kwh, currency)} a kWh"),
    ]


def battery(model: Battery) -> Facts:
    """Describe the kind of battery."""

    def both(charging: str, discharging: str) -> str:
        return f"{charging} charging, {discharging} discharging"

    rates = both(figure(model.max_charge_rate), figure(model.max_discharge_rate))
    deratings = both(figure(model.charge_derating_hours), figure(model.discharge_derating_hours))
    return [
        ("Efficiency", both(percent(model.charge_efficiency), percent(model.discharge_efficiency))),
        ("Usable range", f"{percent(model.min_soc)} to {percent(model.max_soc)} of the capacity"),
        ("Power limit", f"{rates} (kW for each kWh)"),
        ("Range lost at power", f"{deratings} (kWh for each kW)"),
        ("Charge at the start", f"{percent(model.initial_charge)} of the usable range"),
    ]
