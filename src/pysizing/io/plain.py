"""Files of one value a line, read with NumPy alone."""

from __future__ import annotations

import re

import numpy as np

from pysizing._checks import Floats

_FIRST_NUMBER = re.compile(r'^[ \t"]*[-+]?[.,]?\d[\d.,]*(?:[eE][-+]?\d+)?[ \t";,]*$', re.MULTILINE)


def values_of(text: str) -> tuple[Floats, str] | None:
    """Return the values and the heading, or None if the text is not one number a line."""
    first = _FIRST_NUMBER.search(text, 0, 2000)
    if not first:
        return None
    try:
        body = text[first.start() :].replace(",", ".")
        return np.array(body.split(), dtype=float), text[: first.start()].strip()
    except ValueError:
        return None
