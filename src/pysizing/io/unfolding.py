"""Tables with a row, or a column, for each day, rewritten with a row for each reading."""

from __future__ import annotations

import re
from dataclasses import replace

import numpy as np
import pyarrow as pa

from pysizing.io import units, words
from pysizing.io.cells import as_cells, distinct, is_filled
from pysizing.io.dates import parse_moments
from pysizing.io.table import Table

_LEAST_COLUMNS = 12
_STEPS_A_DAY = (24, 48, 96, 144, 288, 1440)


def unfolded(table: Table) -> Table:
    """Return the table itself, unless its headings are times of day or dates."""
    dated = [index for index, each in table.moments.items() if np.isfinite(each.day).any()]
    timed = [index for index, each in table.moments.items() if len(np.unique(each.clock)) > 3]
    headings = parse_moments(as_cells(table.headings), strict=False)
    free = [index for index in range(len(table.columns)) if index not in table.moments]
    if not dated:
        days = [index for index in free if np.isfinite(headings.day[index])]
        return _stacked(table, days, [table.headings[i] for i in days], "date") if days else table
    if timed or len(table.numeric) < _LEAST_COLUMNS:
        return table
    free = [i for i in free if i in table.numeric or not is_filled(table.columns[i]).any()]
    clocks = [index for index in free if np.isfinite(headings.clock[index])]
    if len(clocks) >= _LEAST_COLUMNS:
        labels = [re.sub(r"^\D+", "", table.headings[index]) for index in clocks]
        first, second, last = headings.clock[[*clocks[:2], clocks[-1]]]
        if 0 < first < second and last == 0:
            labels[-1] = "24:00"
        return _stacked(table, clocks, labels, "time")
    numbered = _numbered(table, [index for index in free if index > dated[0]])
    return _stacked(table, list(numbered), list(numbered.values()), "period") if numbered else table


def _numbered(table: Table, free: list[int]) -> dict[int, str]:
    """Return the number of each column that counts a day's steps, as in H1 to H24."""
    if not any(table.headings):
        free = [index for index in free if index in table.numeric]
        return {i: str(n) for n, i in enumerate(free, 1)} if len(free) in _STEPS_A_DAY else {}
    found = {index: re.search(r"[0-9]{1,4}", table.headings[index]) for index in free}
    numbers = {index: int(match[0]) for index, match in found.items() if match}
    run = list(numbers.values())
    if len(run) < 23 or run[0] > 1 or np.any(np.diff(run) != 1):
        return {}
    return {index: str(number) for index, number in numbers.items()}


def _stacked(table: Table, chosen: list[int], labels: list[str], heading: str) -> Table:
    """Put the chosen columns under one another, in the order of time, beside their labels."""
    height, width = len(table.lines), len(chosen)
    row, column = np.divmod(np.arange(height * width), width)
    if heading == "date":
        column, row = np.divmod(np.arange(height * width), height)
    values = pa.concat_arrays([table.columns[index] for index in chosen])
    kept = [
        index
        for index, cells in enumerate(table.columns)
        if index not in chosen
        and not words.says(words.TOTAL, table.headings[index])
        and (
            index in table.moments or heading == "date" or len(distinct(cells)[0]) <= height / 2 + 1
        )
    ]
    first = table.headings[chosen[0]]
    named = units.in_prose([first]) or units.in_prose(table.headings)
    if heading != "date" and words.says(words.END, first) and not words.says(words.START, first):
        heading = f"{heading} ending" if first.count(":") == 1 else heading
    return replace(
        table,
        headings=[
            *(table.headings[index] for index in kept),
            heading,
            f"values ({named.pop().name})" if len(named) == 1 else "values",
        ],
        columns=[
            *(table.columns[index].take(row) for index in kept),
            as_cells(labels).take(column),
            values.take(column * height + row),
        ],
        lines=table.lines[row],
        had_row_a_day=True,
    )
