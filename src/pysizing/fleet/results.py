"""The table of results: its columns, and its two kinds of file."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from itertools import islice
from pathlib import Path
from typing import Any

from pysizing._files import PathLike, check_writable
from pysizing._text import printable
from pysizing.errors import InputError
from pysizing.fleet.plan import PRICE_FIELDS, TARGET_FIELDS, Plan
from pysizing.fleet.work import Row

SIZES = ("pv_kw", "battery_kwh", "cost")
TEXT_COLUMNS = ("home", "status", "message", "notes", "metric")
ROWS_AT_ONCE = 10_000
_FORMULA = re.compile(r"\s*[=+\-@＝＋－＠]|\t")  # noqa: RUF001 - spreadsheets obey the wide ones too


def columns_of(plan: Plan) -> tuple[str, ...]:
    """Return the names of the columns, in order."""
    more = (name for name in plan.figures if name not in SIZES)
    return ("home", *SIZES, "status", "message", "notes", *TARGET_FIELDS, *PRICE_FIELDS, *more)


def check_output(path: PathLike) -> Path:
    """Refuse, before any work, a path that `write` could not write."""
    if Path(path).suffix.lower() not in (".csv", ".parquet"):
        raise InputError(
            f"The output {str(path)!r} must have a name that ends in .csv or .parquet."
        )
    return check_writable(Path(path).expanduser())


def to_frame(columns: tuple[str, ...], rows: Iterable[Row]) -> Any:
    """Return the rows as a DataFrame."""
    import pandas as pd

    frame = pd.DataFrame(list(rows), columns=columns)
    return frame.astype({name: float for name in columns if name not in TEXT_COLUMNS})


def write(path: Path, columns: tuple[str, ...], rows: Iterator[Row], *, as_csv: bool) -> None:
    """Write the rows, a batch at a time."""
    import pyarrow as pa
    from pyarrow import csv, parquet

    schema = pa.schema((n, pa.string() if n in TEXT_COLUMNS else pa.float64()) for n in columns)
    text = _for_a_spreadsheet if as_csv else printable
    with (csv.CSVWriter if as_csv else parquet.ParquetWriter)(str(path), schema) as writer:
        while batch := list(islice(rows, ROWS_AT_ONCE)):
            cells = (
                [text(str(row[name])) if name in row else None for row in batch]
                if name in TEXT_COLUMNS
                else [row.get(name) for row in batch]
                for name in columns
            )
            arrays = [
                pa.array(c, f.type, from_pandas=True) for c, f in zip(cells, schema, strict=True)
            ]
            writer.write_table(pa.table(arrays, schema=schema))


def _for_a_spreadsheet(text: str) -> str:
    text = printable(text)
    return "'" + text if _FORMULA.match(text) else text
