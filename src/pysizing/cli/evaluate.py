"""`pysizing evaluate`: how a given system fares against a target."""

from __future__ import annotations

from typing import Any

import click

from pysizing.cli.economics import datasheet_options, pop_datasheet
from pysizing.cli.home import file_options, home_arguments, pop_home
from pysizing.cli.options import (
    SectionedCommand,
    battery_options,
    pop,
    target_options,
    threads_option,
)
from pysizing.cli.output import json_option, show
from pysizing.sizing.evaluation import evaluate
from pysizing.system import Battery, Target


@click.command("evaluate", cls=SectionedCommand)
@home_arguments
@click.option("--pv-kw", type=float, required=True, help="The PV to test, in kW (peak).")
@click.option("--battery-kwh", type=float, required=True, help="The battery to test, in kWh.")
@json_option
@threads_option
@target_options
@battery_options
@datasheet_options
@file_options
def command(as_json: bool, **options: Any) -> None:
    """Test a given system on a window that starts on every day.

    LOAD is a meter export, and SOLAR a file of PV output or weather, both as downloaded. A system
    that misses the target is a result, so the exit status is still 0.
    """
    target, battery = pop(Target, options), pop_datasheet(options, pop(Battery, options))
    load, solar = pop_home(options)
    result = evaluate(load, solar, target, battery=battery, **options)
    show(str(result), result.to_dict(), as_json=as_json, notes=result.notes)
