"""The readers."""

from __future__ import annotations

import io
from typing import Any

from pysizing._files import PathLike
from pysizing.errors import InputError
from pysizing.io import plain, source


def read_series(
    path: PathLike, *, column: str | None = None, step_hours: float | None = None, **options: Any
) -> Any:
    """Read one column of a file."""
    import pandas as pd

    text = source.decode(source.read_bytes(path))
    if found := plain.values_of(text):
        step = pd.Timedelta(hours=step_hours or 1)
        series = pd.Series(found[0], pd.date_range("2001", periods=len(found[0]), freq=step))
        series.attrs["typical_year"] = True
        return series
    table = pd.read_csv(io.StringIO(text), index_col=0, parse_dates=True)
    names = (
        [name for name in table if (column or "") in name] if table.shape[1] > 1 else list(table)
    )
    if not names:
        raise InputError(f"There is no column {column!r}.")
    return table[names[0]]


def read_load(path: PathLike, *, column: str | None = None, **options: Any) -> Any:
    """Read load in kW."""
    return read_series(path, column=column or "load", **options)


def read_solar(
    path: PathLike, *, kwp: float | None = None, column: str | None = None, **options: Any
) -> Any:
    """Read solar in kW per kWp."""
    return read_series(path, column=column or "pv", **options) / (kwp or 1)


def read_for_command(path: PathLike, kind: str, **options: Any) -> Any:
    """Read a file for a command: one value a line gives an array, without pandas."""
    if found := plain.values_of(source.decode(source.read_bytes(path))):
        return found[0] / (options.get("kwp") or 1)
    return {"load": read_load, "solar": read_solar}.get(kind, read_series)(path, **options)  # type: ignore[operator]
