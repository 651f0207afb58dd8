"""`pysizing compare`: the three methods side by side."""

from __future__ import annotations

from typing import Any

import click

from pysizing.cli import options as shared
from pysizing.cli.economics import datasheet_options, pop_datasheet
from pysizing.cli.home import file_options, home_arguments, pop_home
from pysizing.cli.output import json_option, show

_method_options = shared.section(
    "Method",
    shared.bound_option,
    shared.option(
        "time_limit_seconds", float, "About how long the optimiser may take in all.  [default: 60]"
    ),
)


@click.command("compare", cls=shared.SectionedCommand)
@home_arguments
@json_option
@shared.threads_option
@shared.target_options
@shared.price_options
@shared.space_options
@shared.scenario_options
@_method_options
@shared.battery_options
@datasheet_options
@file_options
def command(as_json: bool, **options: Any) -> None:
    """Compare simulation, network calculus and optimisation.

    LOAD and SOLAR are files as for `size`. With two years or more, each year is also left out in
    turn, and the sizes from the others are tested on it.
    """
    from pysizing.sizing.comparison import compare

    options = shared.size_arguments(options)
    options["battery"] = pop_datasheet(options, options["battery"])
    load, solar = pop_home(options)
    result = compare(load, solar, **options)
    show(result._summary(), result.to_dict(), as_json=as_json, notes=result.notes)


# The paper compares on 100 random windows, which the optimiser has time for.
_scenarios = next(option for option in command.params if option.name == "scenarios")
assert isinstance(_scenarios, click.Option)
_scenarios.default, _scenarios.help = "random", str(_scenarios.help).replace("rolling", "random")
