"""Reading a file that may hold a trace or totals, for the commands and for a fleet.

`reader` is the keyword arguments of `read_load` or `read_solar`.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from pysizing._files import PathLike
from pysizing.bills.hourly import load_from_bills, solar_from_bills
from pysizing.bills.periods import Bills, NotBillsError
from pysizing.bills.totals import as_bills
from pysizing.errors import InputError
from pysizing.io import CoarseDataError
from pysizing.io.readers import read_as
from pysizing.traces import clean
from pysizing.traces.timeline import YEAR_DAYS

_LEAST_LIGHT = 0.005  # of the peak
_SOLSTICE_DAY = 355  # of December


def solar_or_bills(path: PathLike, reader: Mapping[str, Any]) -> Any:
    """Return the solar in a file, made hourly if the file holds totals."""
    found = _trace_or_bills(path, "solar", reader)
    if not isinstance(found, Bills):
        return found
    if reader.get("kwp") is None:
        raise InputError(f"{path}: It holds totals. Give the size of the panels with kwp (--kwp).")
    return solar_from_bills(found, kwp=reader["kwp"])


def load_or_bills(
    source: PathLike | Bills,
    reader: Mapping[str, Any],
    solar: Any,
    *,
    seed: int = 0,
    library: Any = None,
    southern: bool | None = None,
) -> Any:
    """Return the load in a file, made hourly if it is totals. The hemisphere follows `solar`."""
    found = source if isinstance(source, Bills) else _trace_or_bills(source, "load", reader)
    if not isinstance(found, Bills):
        return found
    if southern is None:
        southern = _is_southern(solar, reader.get("step_hours"))
    return load_from_bills(found, library=library, southern=southern, seed=seed)


def _trace_or_bills(path: PathLike, kind: str, reader: Mapping[str, Any]) -> Any:
    """Read a file as a trace, or else as bills. If it is neither, the likelier fault is raised."""
    try:
        return read_as(kind, path, allow_array=True, **reader)
    except InputError as error:
        as_trace = error
    try:
        bills = as_bills(path, column=reader.get("column"), kind=kind)
    except NotBillsError as error:
        raise error if isinstance(as_trace, CoarseDataError) else as_trace from None
    if reader.get("unit") or reader.get("stamps"):
        raise InputError(
            f"{path}: It holds totals, to which unit and stamps do not apply. Say them in the "
            "titles of its columns, such as From, To and Wh."
        )
    return bills


def _is_southern(solar: Any, step_hours: float | None) -> bool:
    """Tell the hemisphere from the solar's latitude, or else from when its days are longest."""
    if (latitude := getattr(solar, "attrs", {}).get("latitude")) is not None:
        return bool(latitude < 0)
    trace = clean(solar, kind="solar", step_hours=None if hasattr(solar, "index") else step_hours)
    is_light = trace.values > _LEAST_LIGHT * trace.values.max()
    december = np.cos(
        2 * np.pi * (trace.index().day_of_year.to_numpy() - _SOLSTICE_DAY) / YEAR_DAYS
    )
    return bool(np.dot(is_light - is_light.mean(), december) > 0)
