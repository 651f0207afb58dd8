"""`pysizing size`: the cheapest system that robustly meets a target."""

from __future__ import annotations

from typing import Any

import click

import pysizing
from pysizing.cli.economics import economics_arguments, economics_options
from pysizing.cli.home import file_options, home_arguments, pop_home
from pysizing.cli.options import SectionedCommand, size_arguments, sizing_options, threads_option
from pysizing.cli.output import json_option, show
from pysizing.cli.report import pop_report, report_options


@click.command("size", cls=SectionedCommand)
@home_arguments
@json_option
@threads_option
@sizing_options
@economics_options
@report_options
@file_options
def command(as_json: bool, **options: Any) -> None:
    """Find the cheapest solar and battery that meet a target.

    With a tariff or a fuel price, find those that cost least over their life.

    LOAD is a meter export, and SOLAR a file of PV output or weather, both as downloaded.
    """
    report = pop_report(options)
    options = economics_arguments(size_arguments(options))
    load, solar = pop_home(options)
    size = pysizing.size_lifetime if "lifetime" in options else pysizing.size
    sizing = size(load, solar, **options)
    show(sizing._summary(), sizing.to_dict(), as_json=as_json, notes=sizing.notes)
    report(sizing)
