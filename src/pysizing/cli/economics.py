"""The options for lifetime cost, buyable sizes and a datasheet, and their library arguments."""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import fields
from typing import Any

import click

from pysizing.cli.options import Options, field_options, option, pop, section
from pysizing.errors import InputError
from pysizing.sizing.economics.catalogue import Catalogue
from pysizing.sizing.economics.settings import Backup, Lifetime, Tariff
from pysizing.system import Battery, Target

_DATASHEET = ("capacity_kwh", "power_kw", "round_trip_efficiency", "usable_kwh", "charge_power_kw")
_AS_FOR_THE_TRACES = ("timezone", "step_hours", "date_order", "decimal")


def _price_option(name: str, text: str) -> Any:
    return click.option(f"--{name}-per-kwh", metavar="PRICE", help=text)


datasheet_options = section(
    "Battery from a datasheet (in place of the figures above)",
    option("capacity_kwh", float, "Nominal. It scales the next three, and does not fix the size."),
    option("usable_kwh", float, "The usable part.  [default: all]"),
    option("power_kw", float, "Its continuous power."),
    option("charge_power_kw", float, "That of charging, if it differs."),
    option("round_trip_efficiency", float, "As a fraction, inverter included."),
)
economics_options = section(
    "Options",
    datasheet_options,
    section(
        "What you can buy",
        option("panel_kw", float, "PV comes in whole panels of this size."),
        click.option("--batteries-kwh", metavar="A,B,...", help="The only batteries on offer."),
        click.option("--battery-prices", metavar="A,B,...", help="The price of each of those."),
        *field_options(
            Catalogue,
            max_batteries="How many of one kind may be joined.",
            owned_pv_kw="PV that is already installed.",
        ),
    ),
    section(
        "Lifetime cost, on the grid (a target then applies only if you give one)",
        _price_option(
            "import", "A number, times of use ('0.15, mon-fri 16:00-21:00=0.45'), or a file."
        ),
        _price_option("export", "Likewise.  [default: 0]"),
        option("import_column", str, "The column of the import prices, in a file with several."),
        option("export_column", str, "Likewise."),
        *field_options(
            Tariff,
            import_escalation="The price's yearly rise beyond inflation, as a fraction.",
            export_escalation="Likewise.",
        ),
        option("export_max_kw", float, "The most that may be exported."),
    ),
    section(
        "Lifetime cost, off the grid",
        option("fuel_per_kwh", float, "The generator's fuel, for each kWh that it makes."),
        option("generator_kw", float, "Its power.  [default: no limit]"),
        *field_options(Backup, fuel_escalation="The fuel's rise per year beyond inflation."),
        option("unmet_per_kwh", float, "What load beyond that power counts as.  [default: fuel]"),
    ),
    section(
        "The life",
        *field_options(
            Lifetime,
            years="Over which costs are counted.",
            discount_rate="Per year beyond inflation, as a fraction.",
            pv_upkeep="Per year, as a share of the price.",
            battery_upkeep="Likewise.",
            pv_ageing="The share of its output lost each year.",
            battery_ageing="The share of its capacity lost each year.",
            battery_years="The age at which a battery is replaced.",
            replacement_share="A replacement's price, as a share of today's.",
        ),
        click.option("--end-of-life", is_flag=True, help="Meet the target with worn equipment."),
    ),
)


def economics_arguments(arguments: Options) -> Options:
    """Turn `economics_options` into keyword arguments, in what `size_arguments` returned.

    If the result has a "lifetime" it is for `size_lifetime`, and otherwise for `size`.
    """
    rest = dict(arguments)
    rest["battery"] = pop_datasheet(rest, rest["battery"])
    for name in ("batteries_kwh", "battery_prices"):
        rest[name] = _numbers(name, rest[name])
    if (catalogue := pop(Catalogue, rest)) != Catalogue():
        rest["catalogue"] = catalogue
    for side in ("import", "export"):
        rest[f"{side}_per_kwh"] = _price(side, rest)
    tariff, backup = _pop_supply(Tariff, rest), _pop_supply(Backup, rest)
    lifetime, end_of_life = pop(Lifetime, rest), rest.pop("end_of_life")
    if not (tariff or backup or end_of_life or _typed(_names(Lifetime))):
        return rest

    rest.pop("time_limit_seconds", None)
    if (method := rest.pop("method", "simulation")) != "simulation":
        raise InputError(f"Lifetime cost is found by simulation. Leave out --method {method}.")
    if (tariff or backup) and not (end_of_life or _typed([*_names(Target), "bound"])):
        rest["target"] = None
    supply = {"tariff": tariff, "backup": backup}
    return rest | supply | {"lifetime": lifetime, "end_of_life": end_of_life}


def _names(kind: Any) -> list[str]:
    return [field.name for field in fields(kind)]


def _typed(names: Iterable[str]) -> list[str]:
    """Return those of the options that are on the command line."""
    source = click.get_current_context().get_parameter_source
    return [name for name in names if source(name) == click.core.ParameterSource.COMMANDLINE]


def _flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def _pop_supply(kind: Any, options: Options) -> Any:
    """Return a Tariff or a Backup, or None if its price, the first field, was not given."""
    price, *others = names = _names(kind)
    given = {name: value for name in names if (value := options.pop(name)) is not None}
    if price in given:
        return kind(**given)
    if stray := _typed(others):
        raise InputError(f"{_flag(stray[0])} needs {_flag(price)}. Give that too.")
    return None


def pop_datasheet(options: Options, battery: Battery) -> Battery:
    """Return the battery that `datasheet_options` describe, or without them the one given."""
    given = {name: value for name in _DATASHEET if (value := options.pop(name)) is not None}
    if not given:
        return battery
    if lacking := [_flag(name) for name in _DATASHEET[:3] if name not in given]:
        raise InputError(f"A battery from a datasheet also needs {' and '.join(lacking)}.")
    if both := _typed(set(_names(Battery)) - {"initial_charge"}):
        raise InputError(f"The datasheet's figures settle {_flag(min(both))}. Leave it out.")
    return Battery.from_datasheet(**given, initial_charge=battery.initial_charge)


def _numbers(name: str, text: str | None) -> list[float] | None:
    try:
        return None if text is None else [float(each) for each in text.split(",")]
    except ValueError:
        raise InputError(
            f"{_flag(name)} must be numbers between commas, such as 5,13.5, not {text!r}."
        ) from None


def _price(side: str, options: Options) -> Any:
    """Return the option's text, or a file's prices if the text has a suffix or a folder."""
    text, column = options[f"{side}_per_kwh"], options.pop(f"{side}_column")
    if text is not None and re.search(r"\.[a-zA-Z]\w*$|[/\\]", text) and "=" not in text:
        from pysizing.io import read_series

        shared = {name: options.get(name) for name in _AS_FOR_THE_TRACES}
        try:
            return read_series(text, column=column, **shared)
        except InputError as error:  # --column is the load's
            raise InputError(str(error).replace("column (--column)", f"--{side}-column")) from None
    if column is not None:
        raise InputError(f"--{side}-column needs a file as --{side}-per-kwh.")
    return text
