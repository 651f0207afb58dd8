"""`pysizing backtest`: whether a size from one year holds in the others."""

from __future__ import annotations

from typing import Any

import click

from pysizing.cli.economics import datasheet_options, pop_datasheet
from pysizing.cli.home import file_options
from pysizing.cli.inputs import read_traces
from pysizing.cli.options import SectionedCommand, size_arguments, sizing_options, threads_option
from pysizing.cli.output import json_option, show
from pysizing.sizing.backtesting import backtest


@click.command("backtest", cls=SectionedCommand)
@click.argument("load")
@click.argument("solar")
@json_option
@threads_option
@sizing_options
@datasheet_options
@file_options
def command(load: str, solar: str, as_json: bool, **options: Any) -> None:
    """Size on each year in turn, and test on the rest.

    LOAD and SOLAR are files as for `size`, and must cover a year and a window at least. A size
    that misses the target is a result, so the exit status is still 0.
    """
    options = size_arguments(options)
    options["battery"] = pop_datasheet(options, options["battery"])
    traces = read_traces(load, solar, options)
    result = backtest(*traces, **options)
    show(result._summary(), result.to_dict(), as_json=as_json, notes=result.notes)
