"""Telling decimal marks from the marks that group thousands."""

from __future__ import annotations

import re
from collections.abc import Sequence

from pysizing.errors import InputError


def number_pattern(mark: str) -> str:
    """Return the pattern of a whole number cell, for Python and for Arrow."""
    point, group = (r"\.", ",") if mark == "." else (",", r"\.")
    whole = rf"(\d+|[1-9]\d{{0,2}}({group}\d\d\d?)*{group}\d{{3}})"
    return rf"^[-+]?({whole}({point}\d*)?|{point}\d+)([eE][-+]?\d+)?$"


_NUMBERS = {mark: re.compile(number_pattern(mark)) for mark in ".,"}


def is_number(text: str, mark: str) -> bool:
    """Tell whether a text is a number with this decimal mark."""
    return bool(_NUMBERS[mark].match(text))


def proven_mark(cells: Sequence[str]) -> str | None:
    """Return the decimal mark that most of the cells which read in one way only show."""
    votes = sum(is_number(cell, ".") - is_number(cell, ",") for cell in cells)
    return None if not votes else "." if votes > 0 else ","


def decimal_mark(cells: Sequence[str], *, fallback: str | None) -> str:
    """Return the decimal mark of a column. `fallback` is what the rest of the file suggests.

    Where every mark has three digits after it, as in 1,234, it groups thousands if the cells
    without one are in the tens and hundreds.
    """
    if mark := proven_mark(cells):
        return mark
    numbers = [cell for cell in cells if is_number(cell, ".")]
    marked = [cell for cell in numbers if "." in cell or "," in cell]
    if not marked:
        return "."
    seen, other = (".", ",") if "." in marked[0] else (",", ".")
    if sum(cell.isdigit() and 1 < len(cell) < 4 for cell in numbers) > 0.01 * len(numbers):
        return other
    if fallback is None and seen == ",":
        raise InputError(
            f"The comma in numbers such as {marked[0]!r} may mark decimals or thousands. "
            "Give the decimal mark, '.' or ',', as decimal (--decimal)."
        )
    return fallback or "."
