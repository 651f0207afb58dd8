"""The options that say how to read files, and the reading itself."""

from __future__ import annotations

from typing import Any

import click

from pysizing.cli.options import Options, option
from pysizing.io.readers import read_as

_EACH_FILE = ("column", "unit", "stamps")  # these have a twin for the solar file
_BOTH_FILES = ("date_order", "decimal")
_SOLAR_ONLY = ("kwp", "tilt_deg", "azimuth_deg", "losses", "latitude", "longitude")
_SHARED_WITH_SIZING = ("timezone", "step_hours")
_STAMPS = click.Choice(("start", "end"), case_sensitive=False)


def _twins(name: str, kind: Any, text: str) -> list[Any]:
    return [
        click.option(f"--{name}", f"--load-{name}", name, type=kind, help=text),
        option(f"solar_{name}", kind, "Likewise, for the solar file."),
    ]


def reading_options(function: Any) -> Any:
    """Add the options of the readers to a command."""
    options = [
        option("kwp", float, "Size of the system behind the solar file, if the file does not say."),
        option("timezone", str, "The site's zone, such as Europe/Berlin or UTC+10."),
        option("step_hours", float, "The step of a file with one value a line.  [default: 1]"),
        *_twins("column", str, "Heading, or part of it, or number from 1, of the values."),
        *_twins("unit", str, "Of the values: W, kW, MW, Wh, kWh or MWh."),
        *_twins("stamps", _STAMPS, "Which end of its interval a time marks."),
        option("date_order", ("dmy", "mdy", "ymd"), "For dates that read more than one way."),
        option("decimal", (".", ","), "For numbers, such as 1,234, that read both ways."),
        option("tilt_deg", float, "Of the panels, for weather.  [default: suits the latitude]"),
        option("azimuth_deg", float, "Clockwise from north.  [default: towards the equator]"),
        option("losses", float, "Of the PV system, as a fraction.  [default: 0.14]"),
        option("latitude", float, "Degrees north, for weather that does not give its place."),
        option("longitude", float, "Degrees east, likewise."),
    ]
    for add in reversed(options):
        function = add(function)
    return function


def read_traces(load_path: str, solar_path: str, options: Options) -> tuple[Any, Any]:
    """Return the load and the solar. Of the reading options, `timezone` and `step_hours` stay."""
    for_load, for_solar = pop_for_both_files(options)
    return (
        read_as("load", load_path, allow_array=True, **for_load),
        read_as("solar", solar_path, allow_array=True, **for_solar),
    )


def read_one(path: str, kind: str, options: Options) -> Any:
    """Return one trace of load, solar, wind or net_load, taking options as `read_traces` does."""
    return read_as(kind, path, allow_array=True, **pop_for_one_file(kind, options))


def pop_for_one_file(kind: str, options: Options) -> Options:
    """Return the reader's arguments for a command with one file, where either twin will do."""
    for_load, for_solar = pop_for_both_files(options)
    return for_load | for_solar if kind == "solar" else for_load


def pop_for_both_files(options: Options) -> tuple[Options, Options]:
    """Return the arguments that were given for the load's reader and for the solar's."""
    both = {name: options.pop(name, None) for name in _BOTH_FILES}
    both |= {name: options.get(name) for name in _SHARED_WITH_SIZING}
    load = both | {name: options.pop(name, None) for name in _EACH_FILE}
    solar = both | {name: options.pop(f"solar_{name}", None) for name in _EACH_FILE}
    solar |= {name: options.pop(name, None) for name in _SOLAR_ONLY}
    return _given(load), _given(solar)


def _given(options: Options) -> Options:
    return {name: value for name, value in options.items() if value is not None}
