"""`pysizing study microgrid`: search for operating policies, or run a saved one."""

from __future__ import annotations

from dataclasses import fields
from pathlib import Path
from typing import Any

import click
from click.core import ParameterSource

from pysizing import _checks as check
from pysizing._files import atomic_path, check_writable
from pysizing._plotting import check_picture_path, save_figure
from pysizing.cli.options import (
    Options,
    SectionedCommand,
    battery_options,
    field_options,
    option,
    pop,
    section,
    threads_option,
)
from pysizing.cli.output import json_option, show
from pysizing.errors import InputError
from pysizing.studies.microgrid import Microgrid, Policy, Search, example_inputs, run
from pysizing.studies.microgrid.front import CHOICES
from pysizing.system import Battery

# For each trace, the option that names its column.
_COLUMNS = {
    "load": "load_column",
    "solar": "solar_column",
    "wind": "wind_column",
    "price_per_kwh": "price_column",
    "grid_kg_per_kwh": "grid_kg_column",
}
_FOR_A_RUN = ("day", "out")
_FOR_A_SEARCH = (
    *(each.name for kind in (Search, Microgrid, Battery) for each in fields(kind)),
    *("samples", "seed", "choice", "save_policy"),
)


def _file(name: str, text: str, metavar: str = "FILE") -> Any:
    return click.option(name, metavar=metavar, help=text)


@click.command("microgrid", cls=SectionedCommand)
@click.argument("load", required=False)
@click.argument("solar", required=False)
@_file("--wind", "Wind power, in kW for each kW of --wind-kw.")
@_file("--price-per-kwh", "The grid's price.  [default: a modelled day]", "FILE|FLOAT")
@_file("--grid-kg-per-kwh", "The grid's CO2.  [default: a modelled day]", "FILE|FLOAT")
@click.option("--example", is_flag=True, help="Use a modelled January; with --policy, February.")
@json_option
@_file("--plot", "Draw the front; with --policy, a day's dispatch.")
@threads_option
@section(
    "Search",
    *field_options(
        Search,
        population="Policies in each generation.",
        generations="How many generations.",
        bases="Radial basis functions in a policy.",
    ),
    option("samples", int, "Train on so many synthetic net loads, or with 0 on the given one.", 0),
    option("seed", int, "For the search and the samples.", 0),
    _file("--save-policy", "Write the chosen policy, as JSON."),
    option("choice", str, f"A policy's number, or one of {', '.join(CHOICES)}.", "compromise"),
)
@section(
    "Running a saved policy",
    _file("--policy", "Run this policy through the days, in place of a search."),
    option("day", int, "The day to plot.", 1),
    _file("--out", "Write each hour's flows, as CSV."),
)
@section(
    "Microgrid",
    *field_options(
        Microgrid,
        pv_kw="The solar farm's rating.",
        wind_kw="The wind farm's.",
        diesel_kw="The diesel generator's.",
        diesel_ramp_kw="Its largest change from one hour to the next.",
        diesel_cost_per_kwh="Its running cost.",
        diesel_kg_per_kwh="Its CO2.",
        battery_kwh="The battery's capacity.",
        battery_cost_per_kwh="Its wear, for each kWh discharged.",
        shift_kw="The most load moved into or out of an hour.",
        shift_kwh="The most that may be outstanding.",
        shift_cost_per_kwh="What customers are paid for it.",
        import_kw="The most that the link brings in.",
        export_kw="The most that it takes out.",
        tariff_per_kwh="What customers pay.",
    ),
)
@battery_options
@section(
    "Reading the files",
    *(option(column, str, f"The column that holds {name}.") for name, column in _COLUMNS.items()),
    option("load_unit", str, "The load's unit, such as MW, if its file does not say."),
    option("kwp", float, "The size of the array that SOLAR was measured on."),
    option("step_hours", float, "The step of a file without times.  [default: 1]"),
    option("timezone", str, "The site's time zone, such as America/Los_Angeles."),
)
def command(as_json: bool, **options: Any) -> None:
    """Search for policies that trade revenue, emissions, reliability and ramping.

    LOAD is a file of the site's load, and SOLAR a file of PV output or weather. The same file may
    be given for several traces, each with its column.
    """
    is_search = options["policy"] is None
    _refuse_unused(_FOR_A_RUN if is_search else _FOR_A_SEARCH, is_search)
    _check_outputs(options)
    (_search if is_search else _operate)(options, as_json)


def _search(options: Options, as_json: bool) -> None:
    site = Microgrid(battery=pop(Battery, options), **_ratings(options))
    search, choice = pop(Search, options), options["choice"]
    if choice.isdecimal():
        choice = check.whole("The policy's number", int(choice), at_most=search.population - 1)
    else:
        check.choice("choice", choice, CHOICES)
    rest = {name: options[name] for name in ("samples", "seed", "threads")}
    front = run(**_traces(options, month=1), microgrid=site, search=search, **rest)
    show(str(front), front.to_dict(), as_json=as_json, notes=front.notes)
    if options["save_policy"] is not None:
        front.policy(choice).save(options["save_policy"])
    if options["plot"] is not None:
        save_figure(front.plot(choice), options["plot"])


def _operate(options: Options, as_json: bool) -> None:
    dispatch = Policy.load(options["policy"]).run(**_traces(options, month=2))
    if options["plot"] is not None:
        save_figure(dispatch.plot(options["day"]), options["plot"])
    if options["out"] is not None:
        with atomic_path(options["out"]) as temporary:
            dispatch.hours.to_csv(temporary)
    show(str(dispatch), dispatch.to_dict(), as_json=as_json, notes=dispatch.notes)


def _ratings(options: Options) -> Options:
    return {each.name: options[each.name] for each in fields(Microgrid) if each.name in options}


def _refuse_unused(names: tuple[str, ...], is_search: bool) -> None:
    context = click.get_current_context()
    for name in names:
        if context.get_parameter_source(name) is ParameterSource.COMMANDLINE:
            reason = (
                "is for running a saved policy. Give --policy too, or leave it out"
                if is_search
                else "is for a search: a saved policy brings its own microgrid. Leave it out"
            )
            raise InputError(f"--{name.replace('_', '-')} {reason}.")


def _check_outputs(options: Options) -> None:
    inputs = tuple(options[name] for name in (*_COLUMNS, "policy"))
    outputs = [path for name in ("plot", "save_policy", "out") if (path := options[name])]
    if len({check_writable(path, inputs=inputs).resolve() for path in outputs}) < len(outputs):
        raise InputError(f"{outputs[0]!r} is named for two outputs. Give each its own file.")
    if options["plot"] is not None:
        check_picture_path(options["plot"])


def _traces(options: Options, *, month: int) -> Options:
    """Return the arguments that `run` and `Policy.run` share."""
    if options["example"] == (options["load"] is not None):
        raise InputError("Give either a LOAD file, or --example to try a modelled month.")
    traces = example_inputs(month=month) if options["example"] else {}
    traces |= {name: _read(name, options) for name in _COLUMNS if options[name] is not None}
    return traces | {name: options[name] for name in ("step_hours", "timezone")}


def _read(name: str, options: Options) -> Any:
    from pysizing import io

    path = options[name]
    how = {"column": options[_COLUMNS[name]], "step_hours": options["step_hours"]}
    if name == "load":
        return io.read_load(path, unit=options["load_unit"], timezone=options["timezone"], **how)
    if name == "solar":
        return io.read_solar(path, kwp=options["kwp"], timezone=options["timezone"], **how)
    if name != "wind" and not Path(path).exists():
        try:
            return float(path)
        except ValueError:
            flag = "--" + name.replace("_", "-")
            raise InputError(f"{flag} is {path!r}, which is neither a file nor a number.") from None
    return io.read_series(path, timezone=options["timezone"], **how)
