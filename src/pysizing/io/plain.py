"""Files of one value a line, read with NumPy alone."""

from __future__ import annotations

import re
from typing import NamedTuple

import numpy as np

from pysizing._checks import Floats
from pysizing.errors import InputError
from pysizing.io import marks, words

_NUMBER = r"[-+\u2212]?[.,]?\d[\d.,]*(?:[eE][-+]?\d+)?"
_FIRST_LINE = re.compile(rf'^[ \t"]*{_NUMBER}[ \t";,]*$', re.MULTILINE)
_PADDING = re.compile(r'^[ \t";,]+$|^[ \t"]+|[ \t";,]+$|^#.*', re.MULTILINE)
_GAPS = ("nan", "na", "n/a", "#n/a", "null", "none", "-")
_HEAD = 4000  # characters within which the values must start


class Plain(NamedTuple):
    """The values of a file, and the text above them."""

    values: Floats
    heading: str


def read(text: str, decimal: str | None) -> Plain | None:
    """Return the values, or None if the text is not one number a line."""
    first = _FIRST_LINE.search(text[:_HEAD])
    if not first:
        return None
    heading, body = text[: first.start()], text[first.start() :]
    if re.search(r"(?m)^\W*\d.*[,;\t].*\d|\d:\d\d.*[,;\t]\W*\d.*\n.*\d:\d\d", heading):
        return None  # the number is the last line of a short table
    lines = body.split("\n")
    if "," not in body and decimal != ",":
        try:
            return Plain(np.array([line for line in lines if line], dtype=float), heading.strip())
        except ValueError:
            pass
    lines = _PADDING.sub("", body).replace("\u2212", "-").split("\n")
    filled = [line for line in lines if line]
    start = filled[:50]
    numbers = [line for line in start if re.fullmatch(_NUMBER, line) or line.lower() in _GAPS]
    if len(numbers) < 0.7 * len(start) or _has_columns(heading, numbers):
        return None
    mark = decimal or marks.decimal_mark(filled[:5000], fallback=None if "." in body else ",")
    values = np.full(len(lines), np.nan)
    for index, line in enumerate(lines):
        if line and line.lower() not in _GAPS:
            values[index] = _number(line, mark, heading.count("\n") + index + 1)
    return Plain(values[[bool(line) for line in lines]], heading.strip())


def _has_columns(heading: str, lines: list[str]) -> bool:
    """Tell whether the commas part columns, as in "1,250" for hour 1, and are no decimal marks."""
    if not all("," in line for line in lines):
        return False
    names = heading.strip().rpartition("\n")[2].strip(", ")
    if ("," in names and not names.startswith('"')) or any(
        re.search(r"\..*,.*\.|,.*,", x) for x in lines
    ):
        return True
    if not all(
        re.fullmatch(r"-?\d{1,3}(\.\d{3})*,\d+|-?\d+,\d+|\d{1,3},\d{3}\.\d+", x) for x in lines
    ):
        return True
    firsts = [float(line.partition(",")[0]) for line in lines]
    return len(lines) > 3 and (min(firsts) > 1e7 or bool(np.all(np.diff(firsts[:12]) == 1)))


def _number(text: str, mark: str, line: int) -> float:
    try:
        if marks.is_number(text, mark):
            return float(text.replace("," if mark == "." else ".", "").replace(",", "."))
    except ValueError:
        pass
    raise InputError(
        f"Line {line:,} has {words.quote(text)}, where a number should be. Correct it, or write "
        "NaN for a gap."
    )
