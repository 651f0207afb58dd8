"""`pysizing study hybrid`: a plant with a firm supply, through synthetic years of wind."""

from __future__ import annotations

from dataclasses import fields
from typing import Any

import click
import numpy as np

from pysizing._files import check_writable
from pysizing._plotting import check_picture_path, save_figure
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
from pysizing.studies.hybrid import Plant, PowerCurve, Turbine, example_inputs, run


def _number_or_none(text: str | float) -> float | None:
    try:
        return None if str(text).lower() == "none" else float(text)
    except ValueError:
        raise ValueError(f"{text!r} is neither a number nor 'none'.") from None


def _optional(name: str, text: str, default: float) -> Any:
    text += f"  [default: {default:g}]"
    return click.option(name, type=_number_or_none, default=default, metavar="FLOAT", help=text)


@click.command("hybrid", cls=SectionedCommand)
@click.argument("wind", required=False)
@click.option("--charger", metavar="FILE", help="The car charger's load.  [default: modelled]")
@click.option("--example", is_flag=True, help="Use modelled wind, in place of a file.")
@json_option
@click.option("--plot", metavar="FILE", help="Draw the result, as PNG, SVG or PDF.")
@threads_option
@section(
    "Years and battery size",
    option("years", int, "How many synthetic years.", 3000),
    _optional("--ramp-limit-mw-per-minute", "For desalination. 'none' sizes no battery.", 0.2),
    option("confidence", float, "The probability that a year keeps the limit.", 0.95),
    _optional("--cutoff-days", "Slower changes are taken from the trace. 'none' takes none.", 7.0),
    option("seed", int, "For the synthetic years and a modelled charger.", 0),
)
@section(
    "Plant",
    *field_options(
        Plant,
        base_mw="The steady output of the base plant.",
        grid_mw="The firm supply to the grid.",
        turbines="How many wind turbines.",
        battery_mwh="The battery that smooths the wind.",
        battery_efficiency="Share of the energy that survives each direction.",
        desalination_min_mw="The least that the desalination plant takes.",
        desalination_max_mw="The most.",
        charger_max_kw="The most that the car charger draws.",
    ),
)
@section(
    "Turbine",
    click.option(
        "--power-curve", metavar="FILE", help="Lines of m/s and kW, in place of the options below."
    ),
    *field_options(
        Turbine,
        rated_mw="The most that one gives.",
        cut_in_m_s="It turns above this speed.",
        cut_out_m_s="And stops at this one.",
        rotor_diameter_m="Of the circle that the blades sweep.",
        efficiency="Share of the wind's power that becomes electricity.",
        air_density_kg_m3="At the hub.",
    ),
)
@section(
    "Reading the files",
    option("column", str, "The column of wind speeds."),
    option("charger_column", str, "The column of the charger's load."),
    option("charger_unit", str, "Of the charger's values: W, kW, MW, Wh, kWh or MWh."),
    option("date_order", ("dmy", "mdy", "ymd"), "Where the dates leave it open."),
    option("decimal", (".", ","), "Where the numbers leave it open."),
    option("step_hours", float, "The step of a file without times.  [default: 1]"),
    option("timezone", str, "The site's time zone, such as Europe/Paris."),
)
def command(as_json: bool, plot: str | None, **options: Any) -> None:
    """Run a hybrid plant through years of wind, and size its battery.

    WIND is a file of speeds at the hub in m/s: a year or more, in steps of ten minutes or less.
    """
    if plot is not None:
        inputs = options["wind"], options["charger"], options["power_curve"]
        check_writable(check_picture_path(plot), inputs=inputs)
    options["turbine"] = _pop_turbine(options)
    plant = pop(Plant, options)
    wind, charger = _pop_traces(options)
    study = run(wind, charger, plant=plant, **options)
    show(str(study), study.to_dict(), as_json=as_json, notes=study.notes)
    if plot is not None:
        save_figure(study.plot(), plot)


def _pop_traces(options: Options) -> tuple[Any, Any]:
    wind, charger, example = (options.pop(name) for name in ("wind", "charger", "example"))
    if example == (wind is not None):
        raise InputError("Give either a WIND file, or --example to try modelled wind.")
    own = {name: options.pop(f"charger_{name}") for name in ("column", "unit")}
    if charger is None and any(own.values()):
        raise InputError("--charger-column and --charger-unit need a file. Give it with --charger.")
    reading = {name: options.pop(name) for name in ("column", "date_order", "decimal")}
    return (
        example_inputs()[0] if example else read_one(wind, "wind", options | reading),
        None if charger is None else read_one(charger, "load", options | reading | own),
    )


def _pop_turbine(options: Options) -> Turbine | PowerCurve:
    path, turbine = options.pop("power_curve"), pop(Turbine, options)
    if path is None:
        return turbine
    for each in fields(Turbine):
        if getattr(turbine, each.name) != each.default:
            flag = "--" + each.name.replace("_", "-")
            raise InputError(f"{flag} has no effect on a --power-curve. Give one or the other.")
    try:
        return _read_curve(path, options["decimal"])
    except InputError as error:
        raise InputError(f"Cannot read {path!r}. {error}") from None


def _read_curve(path: str, decimal: str | None) -> PowerCurve:
    """Read a speed and a power from each line. A heading may give the power's column and unit."""
    from pysizing.io import cells, numbers, units

    rows = {line: row for line, row in enumerate(cells.read_rows(path), 1) if any(row)}
    width, column, kw = 2, 1, 1.0
    if rows and not rows[min(rows)][0][:1].isdigit():
        heading = rows.pop(min(rows))
        for index, unit in enumerate(map(units.in_heading, heading[1:]), 1):
            if unit and not unit.is_energy:
                width, column, kw = len(heading), index, unit.scale
                break
    texts = [[*row, *[""] * width][index] for row in rows.values() for index in (0, column)]
    points = numbers.parse_numbers(texts, decimal).reshape(-1, 2)
    for (line, row), point in zip(rows.items(), points, strict=True):
        if np.isnan(point).any() or any(row[width:]):
            raise InputError(
                f"Line {line} is {' '.join(row)[:40]!r}. Each line of a power curve needs a speed "
                "in m/s and a power in kW, such as '7.5,600'."
            )
    return PowerCurve(points[:, 0], kw * points[:, 1])
