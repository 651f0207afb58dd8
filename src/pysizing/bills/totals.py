"""Bills from whatever the user holds them in."""

from __future__ import annotations

import os
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from pysizing import _checks
from pysizing.bills import periods
from pysizing.bills.periods import Bills, NotBillsError
from pysizing.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

MAX_BYTES = 5_000_000


def as_bills(kwh: Any, *, column: str | int | None, kind: str) -> Bills:
    """Return the bills in a file, a table, a mapping, a Series or a list."""
    import pandas as pd

    if isinstance(kwh, Bills):
        return kwh
    if isinstance(kwh, str | os.PathLike):
        return _from_file(kwh, column, kind)
    if isinstance(kwh, pd.DataFrame):
        table = kwh if isinstance(kwh.index, pd.RangeIndex) else kwh.reset_index()
        return _from_table([table.columns, *table.to_numpy(object)], column, kind)
    if column is not None:
        raise InputError(f"column is {column!r}, but kwh is not a file or a table. Leave it out.")
    if isinstance(kwh, pd.Series) and not isinstance(kwh.index, pd.RangeIndex):
        return _from_series(kwh, kind)
    if isinstance(kwh, Mapping):
        return _from_labels(list(kwh), list(kwh.values()), kind)
    if isinstance(kwh, list | tuple) and kwh and all(map(_is_labelled, kwh)):
        return _from_labels([label for label, _ in kwh], [total for _, total in kwh], kind)
    return periods.from_january(_totals(kwh))


def _is_labelled(entry: Any) -> bool:
    return isinstance(entry, list | tuple) and len(entry) == 2


def _totals(values: Any) -> _checks.Floats:
    return _checks.array("kwh", values, negative=True, gaps=True)


def _from_file(path: str | os.PathLike[str], column: str | int | None, kind: str) -> Bills:
    from pysizing.io.cells import read_rows

    try:
        if Path(path).is_file() and Path(path).stat().st_size > MAX_BYTES:
            raise InputError(f"It is over the limit of {MAX_BYTES / 1e6:g} MB for bills.")
        rows = read_rows(path)
    except InputError as error:
        raise NotBillsError(f"{os.fspath(path)}: {error}") from None
    try:
        return _from_table(rows, column, kind)
    except InputError as error:
        raise type(error)(f"{os.fspath(path)}: {error}") from None


def _from_series(series: pd.Series, kind: str) -> Bills:
    import pandas as pd

    index, kwh = series.index, _totals(series.to_numpy(dtype=object, na_value=np.nan))
    if isinstance(index, pd.PeriodIndex):
        return periods.of_spans(_days(index.start_time), _days(index.end_time), kwh)
    if isinstance(index, pd.IntervalIndex) and isinstance(index.left, pd.DatetimeIndex):
        return periods.of_spans(_days(index.left), _days(index.right), kwh)
    if not isinstance(index, pd.DatetimeIndex):
        return _from_labels(list(index), kwh, kind)
    if len(index) > 2 * len(index.normalize().unique()):
        raise InputError("kwh has several values a day. Give it to size as it is, in kW.")
    are_ends = isinstance(index.freq, pd.offsets.Week | pd.offsets.QuarterEnd)  # as resample has it
    bills = periods.of_dates(_days(index), kwh, are_ends=are_ends)
    return replace(bills, dated=bills.dated and not series.attrs.get("typical_year"))


def _days(times: pd.DatetimeIndex) -> periods.Dates:
    if times.hasnans:
        raise InputError(f"kwh has no date (NaT) at position {times.isna().argmax()}. Give one.")
    return times.tz_localize(None).to_numpy().astype("datetime64[D]")


def _from_labels(labels: list[Any], totals: Any, kind: str) -> Bills:
    """Read labels as a file's would be, except that a lone date starts its period."""
    keys = [label if isinstance(label, tuple) else (label,) for label in labels]
    kwh = _totals(totals)
    if len(keys[0]) == 2:
        titles = ["Year", "Month"] if str(keys[0][0]).isdigit() else ["From", "To"]
    else:
        titles = ["Month" if str(keys[0][0]).isdigit() else "From"]
    rows = [[*titles, "kWh"], *([*key, total] for key, total in zip(keys, kwh, strict=True))]
    return _from_table(rows, None, kind)


def _from_table(rows: list[Any], column: str | int | None, kind: str) -> Bills:
    """Read cells as text. Numbers get an exponent, so that no dot can pass for thousands."""
    from pysizing.bills.table import from_rows

    def text(value: Any) -> str:
        is_fraction = isinstance(value, float) and not value.is_integer()
        return f"{value:.16e}" if is_fraction else str(value)

    return from_rows([list(map(text, row)) for row in rows], column=column, kind=kind)
