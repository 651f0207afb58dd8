"""Collecting what was assumed and repaired, and the words for it."""

from __future__ import annotations

import inspect
import warnings
from collections.abc import Sequence
from datetime import timedelta

from pysizing._text import figure
from pysizing.errors import DataWarning


class Notes:
    """The notes of one call, in order and each once."""

    def __init__(self) -> None:
        self._is_warning: dict[str, bool] = {}

    def add(self, text: str) -> None:
        """Record an assumption or a repair."""
        self._is_warning.setdefault(text, False)

    def warn(self, text: str) -> None:
        """Record a fault that may make the answer wrong."""
        self._is_warning.setdefault(text, True)

    def mentions(self, words: str) -> bool:
        """Tell whether any note has these words."""
        return any(words in text for text in self._is_warning)

    def publish(self) -> tuple[str, ...]:
        """Give a DataWarning for each fault, and return all the notes."""
        for text, is_warning in self._is_warning.items():
            if is_warning:
                warnings.warn(text, DataWarning, stacklevel=_depth_of_user_code())
        return tuple(self._is_warning)


def _depth_of_user_code() -> int:
    """Return the `stacklevel` at which our caller's warning points outside the package."""
    frame, depth = inspect.currentframe(), 0
    while frame and frame.f_globals.get("__name__", "").partition(".")[0] == "pysizing":
        frame, depth = frame.f_back, depth + 1
    return depth


def duration(hours: float) -> str:
    """Write a length of time in the unit that suits it: "15 minutes", "1 hour", "3.5 days"."""
    units = (("day", 24, 48), ("hour", 1, 1), ("minute", 1 / 60, 1 / 60), ("second", 1 / 3600, 0))
    name, size = next((name, size) for name, size, least in units if hours >= least)
    count = figure(hours / size)
    return f"{count} {name}{'' if count == '1' else 's'}"


def utc_name(offset: timedelta) -> str:
    """Write an offset from UTC: "UTC+05:30"."""
    hours, minutes = divmod(round(abs(offset) / timedelta(minutes=1)), 60)
    return f"UTC{'-' if offset < timedelta() else '+'}{hours:02}:{minutes:02}"


def listing(words: Sequence[str]) -> str:
    """Join words as a sentence would: "May, June and July"."""
    return " and ".join(filter(None, [", ".join(words[:-1]), words[-1]]))
