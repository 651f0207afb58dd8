"""Amounts of energy as people write them: "1,234", "420,5", "1.2 MWh"."""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np

from pysizing._checks import Floats
from pysizing.errors import InputError
from pysizing.io import units

_AMOUNT = re.compile(
    r"([+-]?[.,]?[0-9][0-9.,]{0,30}(?:e[+-]?[0-9]{1,2})?)([km]?wh)?", re.IGNORECASE
)
_GROUPED = re.compile(r"[+-]?[1-9][0-9]{0,2}(?:[.,][0-9]{3})+")
_SPACING = re.compile(r"[\s'\u2019]")
_LEAST_KWH_A_YEAR = 200
_MOST_BILLS = 120  # more totals than this are days, which seldom reach 1,000 kWh


def is_amount(cell: str) -> bool:
    """Tell whether a cell is a number, with or without a unit of energy."""
    return bool(_AMOUNT.fullmatch(_SPACING.sub("", cell)))


def amounts(cells: Sequence[str], unit_text: str) -> tuple[Floats, tuple[str, ...]]:
    """Return a column in kWh, with NaN for no number, and any note on how it was read."""
    found = [_AMOUNT.fullmatch(_SPACING.sub("", cell)) for cell in cells]
    for cell, match in zip(cells, found, strict=True):
        if not match and re.search("[0-9]", cell):
            raise InputError(f"{cell[:40]!r} is not an amount of energy. Give a number of kWh.")
    named = [units.in_heading((match and match[2]) or unit_text) for match in found]
    scale = np.array([unit.scale if unit else 1.0 for unit in named])
    numbers = [match[1] if match else "nan" for match in found]
    marked = [number for number in numbers if "." in number or "," in number]
    if decimal := next(filter(None, map(_decimal_mark, marked)), None if marked else "."):
        return scale * _read(numbers, decimal), ()

    # Every mark has three digits after it, so only the sizes tell 1.234 from 1,234.
    mark = marked[0][-4]
    small, large = (scale * _read(numbers, d) for d in (mark, "," if mark == "." else "."))
    is_marked = np.isin(numbers, marked)
    bare = np.nan_to_num(small[~is_marked]).max(initial=0)
    if bare < 20 * small[is_marked].max() and (
        len(cells) > _MOST_BILLS or np.nansum(small) >= _LEAST_KWH_A_YEAR
    ):
        return small, ()
    return large, (f"{marked[0]!r} is read as {marked[0].replace(mark, '')}, with no decimals.",)


def _decimal_mark(number: str) -> str | None:
    """Return the decimal mark that a number proves its column to have."""
    last = re.findall("[.,]", number)[-1]
    if number.count(last) > 1:
        return "," if last == "." else "."
    return None if _GROUPED.fullmatch(number) and not {".", ","} <= set(number) else last


def _read(numbers: list[str], decimal: str) -> Floats:
    grouping = "," if decimal == "." else "."
    for number in numbers:
        whole = number.partition(decimal)[0]
        if number.count(decimal) > 1 or (grouping in number and not _GROUPED.fullmatch(whole)):
            raise InputError(
                f"{number!r} does not fit the other totals, whose decimal mark is {decimal!r}. "
                "Write them all the same way."
            )
    return np.array([float(n.replace(grouping, "").replace(decimal, ".")) for n in numbers])
