"""Turning values and users' text into text that is safe to show."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence

_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff]")


def printable(text: str) -> str:
    """Spell out the control characters that a terminal would obey. Tabs and newlines stay."""
    return _CONTROL.sub(lambda match: match[0].encode("unicode_escape").decode(), text)


def figure(value: float, digits: int = 3) -> str:
    """Write a quantity to `digits` significant digits, with no exponent: 0.0512, 22.6, 51,200."""
    if value == 0 or not math.isfinite(value):
        return f"{value:g}"
    decimals = max(0, digits - 1 - math.floor(math.log10(abs(value))))
    text = f"{value:,.{decimals}f}"
    return text.rstrip("0").rstrip(".") if decimals else text


def percent(share: float, digits: int = 3) -> str:
    """Write a share as a percentage: 0.05 is "5%"."""
    return f"{figure(100 * share, digits)}%"


def aligned(rows: Sequence[Sequence[str]]) -> list[str]:
    """Return the indented lines of a table, with each column flush right."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return ["  " + "   ".join(map(str.rjust, row, widths)) for row in rows]
