"""`pysizing study district`: how many homes should have each type of generator."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import click

from pysizing import _checks as check
from pysizing._files import check_writable
from pysizing._plotting import check_picture_path, save_figure
from pysizing.cli.home import file_options
from pysizing.cli.inputs import read_one
from pysizing.cli.options import (
    Options,
    SectionedCommand,
    field_options,
    option,
    pop,
    section,
    threads_option,
)
from pysizing.cli.output import json_option, show
from pysizing.errors import InputError
from pysizing.studies import district
from pysizing.studies.district import District, Generator, Search, Store
from pysizing.studies.district.sampling import PROFILES


@click.command("district", cls=SectionedCommand)
@click.argument("load", nargs=-1)
@click.option("--example", is_flag=True, help="Use a modelled Dutch district, in place of files.")
@click.option("--whole-district", is_flag=True, help="LOAD is the whole district's, not a home's.")
@json_option
@click.option("--plot", metavar="FILE", help="Draw the plans and their losses.")
@threads_option
@section(
    "Generators",
    click.option("--solar", metavar="FILE", help='PV output or weather, for the type "pv".'),
    option("pv_unit_kw", float, "The PV that one home would install, in kW (peak).", 1.0),
    click.option("--chp/--no-chp", default=True, help='Offer "chp", a modelled 1 kW micro-CHP.'),
    click.option("--southern", is_flag=True, help="The micro-CHP's winter is in July."),
    click.option(
        "--generator",
        type=(str, str),
        multiple=True,
        metavar="NAME FILE",
        help="Another type, and the kW of one unit. May be repeated.",
    ),
    click.option(
        "--max-units",
        type=(str, int),
        multiple=True,
        metavar="NAME N",
        help="The most units of a type.  [default: one a home]",
    ),
)
@section(
    "District",
    *field_options(
        District,
        homes="The number of homes.",
        grid_loss="The share of the demand lost when the grid supplies it all.",
        export_loss_ratio="The loss of an export, over that of an equal import.",
    ),
)
@section(
    "Shared store",
    *field_options(
        Store,
        capacity_kwh="0 for none.",
        charge_efficiency="Share of the energy that survives charging.",
        discharge_efficiency="Share that survives discharging.",
        initial_charge="At the start of each day, as a share of the capacity.",
    ),
)
@section(
    "Search",
    option("profiles", PROFILES, "Real days, or the mean day with this noise.", "bottom-up"),
    click.option(
        "--minutes", type=int, multiple=True, help="A step to plan at.  [default: 60, 15 and 1]"
    ),
    option("seed", int, "For the samples and the search.", 0),
)
@section(
    "Search",
    *field_options(
        Search,
        samples="Samples, each a day of every season, that judge an answer.",
        iterations="The length of a run of Stochastic Decomposition.",
        repeats="The number of runs.",
        delay="Iterations before a cut starts to fade.",
        tolerance_points="A mix this close to the least loss is near-optimal.",
    ),
)
@file_options
def command(as_json: bool, **options: Any) -> None:
    """Find how many homes should have PV and micro-CHP, to lose the least energy.

    Each LOAD is the meter export of a home that stands for those of the district. The district is
    planned at each length of step, with and without a shared store.
    """
    homes, store, search = pop(District, options), pop(Store, options), pop(Search, options)
    check.number("pv_unit_kw", options["pv_unit_kw"], above=0, at_most=1e6)
    if (plot := options["plot"]) is not None:
        files = (*options["load"], options["solar"], *(file for _, file in options["generator"]))
        check_writable(check_picture_path(plot), inputs=files)
    load, solar = _homes(options)
    same = ("profiles", "whole_district", "step_hours", "timezone", "seed", "threads")
    study = district.run(
        load,
        _generators(solar, options),
        minutes=options["minutes"] or None,
        district=homes,
        store=store,
        search=search,
        **{name: options[name] for name in same},
    )
    show(str(study), study.to_dict(), as_json=as_json, notes=study.notes)
    if plot is not None:
        save_figure(study.plot(), plot)


def _homes(options: Options) -> tuple[Any, Any]:
    """Return the loads, and the output of 1 kWp if there is one."""
    if options["example"] == bool(options["load"]):
        raise InputError("Give either LOAD files, or --example for a modelled district.")
    if options["example"] and options["whole_district"]:
        raise InputError("The example's loads are those of homes. Leave --whole-district out.")
    solar = _read_solar(options)
    if options["example"]:
        load, (pv, _) = district.example_inputs()
        return load, pv.output_kw if solar is None else solar
    return {path: read_one(path, "load", dict(options)) for path in options["load"]}, solar


def _generators(solar: Any, options: Options) -> list[Generator]:
    types = [] if solar is None else [Generator("pv", solar * options["pv_unit_kw"])]
    if options["chp"]:
        types.append(district.micro_chp(southern=options["southern"]))
    types += [Generator(name, _read_output(path, options)) for name, path in options["generator"]]
    if not types:
        raise InputError("There is no generator to plan. Give --solar, --chp or --generator.")
    names, most = [each.name for each in types], dict(options["max_units"])
    for name in most.keys() - names:
        raise InputError(f"--max-units names {name!r}, but the types are {', '.join(names)}.")
    return [replace(each, max_units=most.get(each.name)) for each in types]


def _read_solar(options: Options) -> Any:
    if options["solar"] is None:
        for name in ("kwp", "solar_column"):
            if options[name] is not None:
                raise InputError(f"--{name.replace('_', '-')} is for the solar file. Give --solar.")
        return None
    for_load = dict.fromkeys(("column", "unit", "stamps"))
    return read_one(options["solar"], "solar", options | for_load)


def _read_output(path: str, options: Options) -> Any:
    """Read a generator's kW. The options that pick a column or a unit are for the other files."""
    shared = ("timezone", "step_hours", "date_order", "decimal")
    output = read_one(path, "load", {name: options[name] for name in shared})
    if notes := getattr(output, "attrs", {}).get("notes"):
        output.attrs["notes"] = [
            note.replace("he load", f"he output in {path!r}") for note in notes
        ]
    return output
