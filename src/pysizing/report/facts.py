"""The inputs and the assumptions of a result, in words."""

from __future__ import annotations

from collections.abc import Callable

from pysizing._text import figure, percent
from pysizing.report.units import energy, money, power
from pysizing.scenarios import Scenarios
from pysizing.sizing.economics.buyable import BuyableProblem
from pysizing.sizing.economics.catalogue import Catalogue, order
from pysizing.sizing.economics.result import LifetimeSizing
from pysizing.sizing.evaluation import Window
from pysizing.sizing.problem import Problem
from pysizing.sizing.result import Sizing
from pysizing.system import Battery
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


def specification(result: Sizing | LifetimeSizing, catalogue: Catalogue | None) -> Facts:
    """Return what an installer needs, beside the two sizes."""
    battery, kwh, scenarios = result.battery, result.battery_kwh, result.scenarios
    to_order = catalogue and order(catalogue, result.prices, result.pv_kw, kwh)
    facts = [("To order", to_order)] if to_order else []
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


def search(problem: Problem) -> Facts:
    """Describe a target, and how the systems that meet it were found."""
    source, rule = problem.source, problem.rule
    scenarios, confidence = source.scenarios, percent(rule.confidence, 6)
    margin = f"the mean need plus {figure(rule.factor or 0)} standard deviations"
    bounds = {
        "chebyshev": f"Sample Chebyshev: {margin}",
        "classical": f"Classical Chebyshev: {margin}",
        "quantile": f"Enough in {confidence} of the windows, with no margin for another year",
        "dearest": "The dearest of the windows' own cheapest systems, with no margin",
    }
    length = duration(24 * scenarios.days)
    return [
        ("Target", _sentence(source.target)),
        ("Windows", f"{len(scenarios):,}, of {length} each, {_KINDS[scenarios._kind]}"),
        ("Method", _METHODS[source.method]),
        ("Bound", bounds[rule.bound]),
    ]


def equipment(result: Sizing | LifetimeSizing, currency: str) -> Facts:
    """Describe the installed prices, and the sizes that were considered."""
    facts = [
        ("Solar panels", f"{money(result.prices.pv_per_kw, currency)} a kW, installed"),
        ("Battery", f"{money(result.prices.battery_per_kwh, currency)} a kWh, installed"),
    ]
    if isinstance(result, LifetimeSizing):
        catalogue, limits = result.catalogue, result._posed.limits
    elif isinstance(result._problem, BuyableProblem):
        catalogue, limits = result._problem.catalogue, result._problem.user_limits
    else:
        space = result.space
        return [
            *facts,
            ("Panels searched", _grid(power, space.pv_max_kw, space.pv_steps)),
            ("Batteries searched", _grid(energy, space.battery_max_kwh, space.battery_steps)),
        ]
    most = zip(("Most panels", "Largest battery"), (power, energy), limits, strict=True)
    return [
        *facts[: 1 if catalogue.battery_prices else 2],
        ("On offer", _sentence(catalogue)),
        *((name, write(limit)) for name, write, limit in most if limit is not None),
    ]


def economy(result: LifetimeSizing) -> Facts:
    """Describe the price of energy, and the life of the equipment."""
    life, count = result.lifetime, len(result.scenarios)
    supply = result.tariff or result.backup or "there is no grid and no generator"
    kind = "measured" if result.scenarios._kind == "measured" else "synthetic"
    replacement = f"at {percent(life.replacement_share)} of today's price"

    def both(panels: float, battery: float) -> str:
        return f"{percent(panels)} a year for the panels, and {percent(battery)} for the battery"

    return [
        ("Energy", _sentence(supply)),
        ("Life", f"{life.years} years, discounted at {percent(life.discount_rate)} a year"),
        ("Upkeep", f"Of the price, {both(life.pv_upkeep, life.battery_upkeep)}"),
        ("Ageing", both(life.pv_ageing, life.battery_ageing)),
        ("Battery replaced", f"After {life.battery_years} years, {replacement}"),
        ("Years of data", f"{count:,}, {kind}, each repeated over the life"),
    ]


def _sentence(thing: object) -> str:
    text = str(thing)
    return text[:1].upper() + text[1:]


def _grid(write: Callable[[float], str], most: float, steps: int) -> str:
    return f"Up to {write(most)}, in steps of {write(most / steps)}" if most else "None"


def battery(model: Battery, *, windows: bool) -> Facts:
    """Describe the kind of battery. Its first charge applies only to the `windows` of a target."""

    def both(charging: str, discharging: str) -> str:
        return f"{charging} charging, {discharging} discharging"

    rates = both(figure(model.max_charge_rate), figure(model.max_discharge_rate))
    deratings = both(figure(model.charge_derating_hours), figure(model.discharge_derating_hours))
    start = ("Charge at the start", f"{percent(model.initial_charge)} of the range, in each window")
    return [
        ("Efficiency", both(percent(model.charge_efficiency), percent(model.discharge_efficiency))),
        ("Usable range", f"{percent(model.min_soc)} to {percent(model.max_soc)} of the capacity"),
        ("Power limit", f"{rates} (kW for each kWh)"),
        ("Range lost at power", f"{deratings} (kWh for each kW)"),
        *([start] if windows else []),
    ]
