"""The options for bills in place of a meter export, and reading a home that may have them."""

from __future__ import annotations

import re
from typing import TYPE_CHECKING, Any

import click

from pysizing.cli.inputs import pop_for_both_files
from pysizing.cli.options import Options, option, section
from pysizing.errors import InputError

if TYPE_CHECKING:
    from pysizing.bills.periods import Bills

_TITLE = "Bills in place of a meter export"

library_options = section(
    _TITLE,
    option("library", str, "A folder of meter files to match.  [default: modelled homes]"),
    click.option(
        "--southern/--northern",
        default=None,
        help="The hemisphere of the modelled homes.  [default: that of the solar]",
    ),
)
bills_options = section(
    _TITLE,
    option("monthly_kwh", str, "Twelve totals from January, as 420,380,..., in place of LOAD."),
    library_options,
)


def pop_bills(options: Options) -> Options:
    """Take the options for bills out of the options, and return those that were given."""
    given = {name: options.pop(name, None) for name in ("monthly_kwh", "library", "southern")}
    return {name: value for name, value in given.items() if value is not None}


def read_home(
    load_path: str | None, solar_path: str, options: Options, monthly_kwh: str = "", **matching: Any
) -> tuple[Any, Any]:
    """Do as `read_traces`, where either file may hold totals and `monthly_kwh` may be the load."""
    from pysizing.bills.reading import load_or_bills, solar_or_bills

    source = _twelve(monthly_kwh) if load_path is None else load_path
    (for_load, for_solar), seed = pop_for_both_files(options), options.get("seed", 0)
    solar = solar_or_bills(solar_path, for_solar)
    load = load_or_bills(source, for_load, solar, seed=seed, **matching)
    if matching and "match" not in getattr(load, "attrs", {}):
        raise InputError(
            f"--library, --southern and --northern are for bills, but {load_path} has steps of "
            "less than a day. Leave them out."
        )
    return load, solar


def _twelve(text: str) -> Bills:
    from pysizing.bills.amounts import amounts
    from pysizing.bills.periods import from_january

    cells = re.split(r"\s*[,;]\s*|\s+", text.strip(" ,;[]"))
    if len(cells) != 12:
        raise InputError(
            f"--monthly-kwh needs twelve totals from January, and has {len(cells)}. Put commas "
            "between them, and none inside a number."
        )
    return from_january(amounts(cells, "kWh")[0])
