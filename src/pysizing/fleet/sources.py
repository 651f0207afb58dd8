"""Telling which kind of input the homes are in."""

from __future__ import annotations

import csv
import io
import os
import re
from collections.abc import Mapping
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from pysizing.errors import InputError
from pysizing.fleet import listed
from pysizing.fleet.homes import File, Source
from pysizing.fleet.plan import Plan
from pysizing.fleet.sheets import Sheet, separator_of
from pysizing.fleet.tables import LongTable, WideTable
from pysizing.io.source import read_content


def open_source(homes: Any, solar: Any, plan: Plan, stack: ExitStack) -> Source:
    """Return the source for the arguments of `size_many`. `stack` closes its temporary files."""
    solar = File.wrap(solar)
    if isinstance(solar, File) and not Path(solar.path).is_file():
        raise InputError(f"There is no solar file {solar.path!r}. Check its name and folder.")
    if isinstance(homes, Mapping):
        return listed.from_mapping(homes, solar)
    if not isinstance(homes, str | os.PathLike):
        raise InputError(
            f"homes must be a dict of name: (load, solar), or a path, not a {type(homes).__name__}."
        )
    path = Path(homes).expanduser()
    if path.is_dir():
        return listed.from_folder(path, solar)
    if not path.is_file():
        raise InputError(f"There is no file or folder {str(homes)!r}. Check its name.")

    sheet = None if _is_for_a_spreadsheet(path) else Sheet(path)
    keys = [] if sheet is None else [listed.heading_key(name) for name in sheet.heading]
    if sheet is None or _is_manifest(sheet, keys):
        return listed.from_manifest(path, _rows(path, sheet), solar)
    if len(keys) == 0:
        raise InputError(f"{sheet.where} does not start with a heading. Give it one.")
    return (LongTable if "home" in keys else WideTable)(sheet, solar, plan, stack)


def _is_for_a_spreadsheet(path: Path) -> bool:
    """Tell whether it is a workbook or UTF-16 text, which only a manifest may be."""
    with path.open("rb") as file:
        return file.read(4).startswith((b"PK\x03\x04", b"\xff\xfe", b"\xfe\xff"))


def _is_manifest(sheet: Sheet, keys: list[str]) -> bool:
    """Tell whether the load column holds paths. A long table has readings there, or times."""
    if "load" not in keys:
        return False
    cell = sheet.first_cell(keys.index("load"))
    if re.fullmatch(r"[-+.,\d]+(e[-+]?\d+)?", cell, re.IGNORECASE):
        return False
    return "." in cell or not any(sheet.has_times(i) for i, key in enumerate(keys) if key != "home")


def _rows(path: Path, sheet: Sheet | None) -> list[list[str]]:
    if sheet is not None and sheet.is_parquet:
        columns = (cells.to_pylist() for cells in sheet.whole_columns(range(len(sheet.heading))))
        rows = zip(*columns, strict=True)
        return [
            sheet.heading,
            *(["" if c is None else str(c).strip() for c in row] for row in rows),
        ]
    try:
        if not isinstance(text := read_content(path), str):
            from pysizing.io.cells import read_rows

            return read_rows(path)
        # The readers tell a separator by the numbers around it, of which a manifest may have none.
        lines = csv.reader(io.StringIO(text), delimiter=separator_of(text.partition("\n")[0]))
        return [[cell.strip() for cell in row] for row in lines]
    except (InputError, csv.Error) as error:
        raise InputError(f"Cannot read {str(path)!r}. {error}") from None
