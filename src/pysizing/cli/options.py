"""The options that several commands share, and the library arguments that they stand for.

Each `pop_*` function takes its own options out of the dictionary that Click gave the command.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import fields
from typing import Any, TypeVar

import click

from pysizing.errors import InputError
from pysizing.scenarios import GENERATOR_NAMES, WINDOW_KINDS
from pysizing.sizing.bounds import BOUNDS
from pysizing.sizing.curves import METHODS
from pysizing.system import METRICS, Battery, Prices, SearchSpace, Target

T = TypeVar("T")
Decorator = Callable[[Any], Any]
Options = dict[str, Any]


class SectionedCommand(click.Command):
    """A command whose help lists its options under the titles that `section` gave them."""

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        sections: dict[str, list[tuple[str, str]]] = {}
        for parameter in self.get_params(ctx):
            if isinstance(parameter, click.Option) and (record := parameter.get_help_record(ctx)):
                sections.setdefault(getattr(parameter, "section", "Options"), []).append(record)
        for title, records in sections.items():
            with formatter.section(title):
                formatter.write_dl(records)


def section(title: str, *options: Decorator) -> Decorator:
    """Return one decorator that adds all these options, under a title in the help."""

    def add(function: Any) -> Any:
        before = len(getattr(function, "__click_params__", ()))
        for option in reversed(options):
            function = option(function)
        for parameter in function.__click_params__[before:]:
            parameter.section = getattr(parameter, "section", title)
        return function

    return add


def option(name: str, kind: Any, text: str, default: Any = None) -> Decorator:
    """Return the option for a library argument. `kind` is its type, or a tuple of its choices."""
    if isinstance(kind, tuple):
        kind = click.Choice(kind, case_sensitive=False)
    if default is not None:
        text += f"  [default: {default if isinstance(default, str) else format(default, '.4g')}]"
    return click.option(f"--{name.replace('_', '-')}", name, type=kind, default=default, help=text)


def field_options(owner: type, **texts: str) -> list[Decorator]:
    """Return an option for each named field of a dataclass, of its default's type."""
    defaults = {name: getattr(owner, name) for name in texts}
    return [option(name, type(value), texts[name], value) for name, value in defaults.items()]


example_option = click.option(
    "--example", is_flag=True, help="Use a modelled home in real weather, in place of files."
)
threads_option = option("threads", int, "Threads to use.  [default: all cores]")

target_options = section(
    "Target",
    option("metric", METRICS, "Count the loss as energy unmet, or as time short.", Target.metric),
    option("limit", float, "The largest loss in a window, as a fraction.", Target.limit),
    option("days", float, "The length of a window.", Target.days),
    option(
        "confidence", float, "The probability that a window keeps the limit.", Target.confidence
    ),
)
price_options = section(
    "Prices",
    *field_options(
        Prices,
        pv_per_kw="Installed price of a kW of PV.",
        battery_per_kwh="Installed price of a kWh of battery.",
    ),
)
battery_options = section(
    "Battery",
    *field_options(
        Battery,
        charge_efficiency="Share of the energy that survives charging.",
        discharge_efficiency="Share that survives discharging.",
        max_charge_rate="In kW for each kWh.",
        max_discharge_rate="In kW for each kWh.",
        min_soc="Bottom of the usable range, as a fraction.",
        max_soc="Top of the usable range.",
        charge_derating_hours="kWh of range lost for each kW of charging.",
        discharge_derating_hours="Likewise, for discharging.",
        initial_charge="At the start of a window, as a share of the range.",
    ),
)
space_options = section(
    "Sizes to search",
    option("pv_max_kw", float, "The most PV, such as the roof allows."),
    option("battery_max_kwh", float, "The largest battery."),
    option("pv_steps", int, "With both limits: fix the number of steps in PV."),
    option("battery_steps", int, "Likewise, in battery."),
)
scenario_options = section(
    "Scenarios",
    option(
        "scenarios",
        WINDOW_KINDS + GENERATOR_NAMES,
        "Windows of the traces, or of synthetic years from a model.",
        "rolling",
    ),
    option("n_scenarios", int, "How many.  [default: all windows, 100 random, 500 synthetic]"),
    option("seed", int, "For random and synthetic scenarios.", 0),
    option("load_margin", float, "Size for this much more load, as a fraction.", 0.0),
    option("solar_margin", float, "Size for this much less sun, as a fraction.", 0.0),
)
bound_option = option("bound", BOUNDS, "How the scenarios are combined.", "chebyshev")
time_limit_option = option(
    "time_limit_seconds", float, "For the optimiser, with LOLP.  [default: 60]"
)
method_options = section(
    "Method",
    option("method", METHODS, "How each scenario's loss is found.", "simulation"),
    bound_option,
    time_limit_option,
)
sizing_options = section(
    "Options",
    target_options,
    price_options,
    space_options,
    scenario_options,
    method_options,
    battery_options,
)


def pop(kind: Callable[..., T], options: Options) -> T:
    """Build a Target, Prices, Battery or the like from the options named after its fields."""
    names = [field.name for field in fields(kind)]  # type: ignore[arg-type]
    return kind(**{name: options.pop(name) for name in names if name in options})


def pop_space(options: Options) -> Options:
    """Return `space` if the steps were fixed, and otherwise the two limits."""
    limits = {name: options.pop(name) for name in ("pv_max_kw", "battery_max_kwh")}
    given = {name: options.pop(name) for name in ("pv_steps", "battery_steps")}
    steps = {name: count for name, count in given.items() if count is not None}
    if not steps:
        return limits
    if None in limits.values():
        raise InputError(
            "--pv-steps and --battery-steps fix the grid, so they need both --pv-max-kw and "
            "--battery-max-kwh. Give those too, or leave the steps out."
        )
    return {"space": SearchSpace(**limits, **steps)}


def size_arguments(options: Options) -> Options:
    """Turn `sizing_options` into the keyword arguments of `size`. Other options pass through."""
    rest = dict(options)
    grouped = {
        "target": pop(Target, rest),
        "prices": pop(Prices, rest),
        "battery": pop(Battery, rest),
    }
    return grouped | pop_space(rest) | rest
