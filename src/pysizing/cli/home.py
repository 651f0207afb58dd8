"""The LOAD and SOLAR arguments of a command, or the example in their place."""

from __future__ import annotations

from typing import Any

import click

from pysizing.cli.bills import bills_options, pop_bills, read_home
from pysizing.cli.inputs import pop_for_one_file, reading_options
from pysizing.cli.options import Options, example_option, section
from pysizing.errors import InputError

home_arguments = section(
    "Options",
    click.argument("load", required=False),
    click.argument("solar", required=False),
    example_option,
    bills_options,
)
file_options = section("Reading the files", reading_options)


def pop_home(options: Options) -> tuple[Any, Any]:
    """Return the load and the solar, and take their arguments out of the options."""
    load, solar, example = (options.pop(name) for name in ("load", "solar", "example"))
    bills = pop_bills(options)
    if example and load is not None:
        raise InputError(f"Give either files or --example, not both ({load!r}).")
    if example:
        from pysizing.traces.example import example_traces

        unused = bills | pop_for_one_file("solar", options)
        unused.pop("timezone", None)  # times of use and prices follow it
        if unused:
            name = next(iter(unused)).replace("_", "-")
            raise InputError(f"--{name} says how to read a file, and --example reads none.")
        return example_traces()
    if "monthly_kwh" in bills:
        if load is None or solar is not None:
            raise InputError("--monthly-kwh stands for LOAD, so give just one file: the SOLAR.")
        load, solar = None, load
    if solar is None:
        raise InputError(
            "Give a LOAD file and a SOLAR file (the same one twice, if it holds both), "
            "or --example to try a modelled home."
        )
    return read_home(load, solar, options, **bills)
