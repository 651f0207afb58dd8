"""Times that are written as one number: Unix times, and a spreadsheet's days since 1900."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from pysizing._checks import Floats
from pysizing.io import units, words
from pysizing.io.cells import Cells
from pysizing.io.dates import DAY
from pysizing.io.table import Table

_SPREADSHEET_DAYS = (20_000, 80_000)  # from 1954 to 2119
_SPREADSHEET_1970 = 25_569
_UNIX_SECONDS = (3e8, 5e9)  # from 1979 to 2128


def spelled_out(table: Table) -> Table:
    """Return the table with any such column as text, unless it has dates in text already."""
    if any(np.isfinite(each.day).any() for each in table.moments.values()):
        return table
    columns = {index: cells for index in table.numeric if (cells := _as_text(table, index))}
    if not columns:
        return table
    return replace(table, columns=[columns.get(i, c) for i, c in enumerate(table.columns)])


def _as_text(table: Table, index: int) -> Cells | None:
    heading = table.headings[index]
    is_named = words.says(words.TIME, heading)
    if units.in_heading(heading) or (index and not is_named):
        return None
    values = table.numbers(index)
    middle = np.nanmedian(values) if np.isfinite(values).any() else 0
    for per_second in (1, 1e3, 1e6, 1e9):
        if _UNIX_SECONDS[0] < middle / per_second < _UNIX_SECONDS[1]:
            return _text(values / per_second, "UTC")
    if _SPREADSHEET_DAYS[0] < middle < _SPREADSHEET_DAYS[1] and (is_named or not heading):
        return _text(np.round((values - _SPREADSHEET_1970) * DAY / 60) * 60, None)
    return None


def _text(seconds: Floats, zone: str | None) -> Cells:
    is_sound = np.abs(seconds) < _UNIX_SECONDS[1]
    whole = np.where(is_sound, seconds, 0).round().astype(np.int64)
    times = pa.array(whole, pa.timestamp("s", zone), mask=~is_sound)
    return pc.cast(times, pa.string()).fill_null("")
