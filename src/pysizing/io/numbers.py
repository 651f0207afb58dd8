"""Columns of text as numbers."""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from pysizing._checks import Floats
from pysizing.io import marks
from pysizing.io.cells import Cells, as_cells, matches, spread

_SUFFIX = r"(?i:[kmg]?wh?|m/s|km/h|%|°c|[$€£]|\*+)"
_TIDYING = (  # in this order, and only where a column needs it
    (r"[\x{2212}\x{2013}]", "-"),
    (rf"\s*{_SUFFIX}$|^[$€£]\s*", ""),
    *[(r"(\d)[ '\x{2019}\x{a0}\x{202f}\x{2009}](\d{3})", r"\1\2")] * 2,  # matches may overlap
    (r"^\(([\d.,]+)\)$", r"-\1"),
    (r"^([\d.,]+)-$", r"-\1"),
)
_MISSING = re.compile(r"\W*|n\W?a\w?|#.*|null|none|nil|unknown|unavailable|missing|no data", re.I)
_SAMPLE = 2000


def parse_numbers(
    cells: Cells | Sequence[str], decimal: str | None = None, *, fallback: str | None = None
) -> Floats:
    """Return the numbers of a column, with NaN for any other text.

    Without a `decimal` mark the column itself decides, and `fallback` where it cannot.
    """
    cells = _tidied(as_cells(cells))
    mark = decimal or marks.decimal_mark(_telling(cells), fallback=fallback)
    other = "," if mark == "." else "."
    is_number = matches(cells, marks.number_pattern(mark))
    values = _converted(cells, is_number, mark)
    if not decimal and not is_number.all():  # a sheet may mix true numbers with text in its locale
        strays = ~is_number & matches(cells, marks.number_pattern(other))
        if strays.any():
            values[strays] = _converted(cells, strays, other)[strays]
    values[~np.isfinite(values)] = np.nan
    return values


def shown_mark(cells: Cells) -> str | None:
    """Return the decimal mark that a column proves, if any."""
    return marks.proven_mark(_tidied(cells).to_pylist())


def is_numeric(cells: Cells) -> bool:
    """Tell whether most of the cells that say anything are numbers."""
    tidy = [cell for cell in _tidied(cells).to_pylist() if not is_missing(cell)]
    numbers = sum(marks.is_number(cell, ".") or marks.is_number(cell, ",") for cell in tidy)
    return numbers > len(tidy) / 2


def is_missing(text: str) -> bool:
    """Tell whether a cell is one of the usual ways to write no value."""
    return bool(_MISSING.fullmatch(text))


def suffixes(cells: Cells) -> Cells | None:
    """Return the unit written after each number, as in "0.25 kWh", if the column has them."""
    if not matches(spread(cells, 200), r"(?i)\d\s*[kmg]?wh?$").any():
        return None
    return pc.replace_substring_regex(cells, r"^[^kmgwKMGW]*", "")


def _tidied(cells: Cells) -> Cells:
    if matches(cells, r"[^\d.,+\-eE]|\d-$").any():
        for pattern, replacement in _TIDYING:
            cells = pc.replace_substring_regex(cells, pattern, replacement)
    return cells


def _telling(cells: Cells) -> list[str]:
    """Return a sample of the cells, with some of those that have a mark however few they are."""
    sample = spread(cells, _SAMPLE).to_pylist()
    if len(cells) > _SAMPLE:
        sample += spread(cells.filter(matches(cells, r"[.,]")), _SAMPLE // 10).to_pylist()
    return sample


def _converted(cells: Cells, wanted: np.ndarray, mark: str) -> Floats:
    digits = pc.replace_substring(cells.filter(wanted), "," if mark == "." else ".", "")
    if mark == ",":
        digits = pc.replace_substring(digits, ",", ".")
    values = np.full(len(cells), np.nan)
    values[wanted] = pc.cast(digits, pa.float64()).to_numpy()
    return values
