"""What the caller asked of a reader."""

from __future__ import annotations

import numbers
from dataclasses import dataclass, field
from datetime import tzinfo
from typing import Any

from pysizing import _checks
from pysizing.errors import InputError
from pysizing.io import units
from pysizing.io.units import Unit
from pysizing.traces import zones
from pysizing.traces.notes import Notes, duration

DATE_ORDERS = ("dmy", "mdy", "ymd")
DECIMALS = (".", ",")
STAMPS = ("start", "end")
_RANGES: dict[str, dict[str, float]] = {
    "step_hours": {"at_least": 1 / 3600, "at_most": 8784},
    "kwp": {"at_least": 1e-6},
    "tilt_deg": {"at_least": 0, "at_most": 90},
    "azimuth_deg": {"at_least": 0, "at_most": 360},
    "latitude": {"at_least": -90, "at_most": 90},
    "longitude": {"at_least": -180, "at_most": 180},
}


@dataclass(frozen=True)
class Request:
    """The checked options of one call, and the notes that it gathers.

    `kind` is "load", "solar", "net_load", "wind", or "series" for any other quantity. With
    `allow_unsized`, PV output of an unknown size stays in kW.
    """

    kind: str
    column: str | None = None
    unit: Unit | None = None
    stamps: str | None = None
    date_order: str | None = None
    decimal: str | None = None
    timezone: tzinfo | None = None
    step_hours: float | None = None
    kwp: float | None = None
    tilt_deg: float | None = None
    azimuth_deg: float | None = None
    losses: float | None = None
    latitude: float | None = None
    longitude: float | None = None
    allow_unsized: bool = False
    notes: Notes = field(default_factory=Notes)

    @classmethod
    def checked(cls, kind: str, **options: Any) -> Request:
        """Return the request for a reader's keyword arguments."""
        given = {name: value for name, value in options.items() if value is not None}
        return cls(kind, **{name: _checked(name, value) for name, value in given.items()})

    @property
    def is_power(self) -> bool:
        """Whether the values are to be turned into kW."""
        return self.kind in ("load", "solar", "net_load")

    @property
    def subject(self) -> str:
        """The trace's name in a note."""
        return self.kind.replace("_", " ")

    def option(self, name: str) -> str:
        """Name an option for users of both the library and the command line."""
        twin = self.kind == "solar" and name in ("column", "unit", "stamps")
        return f"{name} (--{'solar-' * twin}{name.replace('_', '-')})"

    def note_undated(self) -> None:
        """Record how a file without times was placed in the year."""
        cure = "" if self.step_hours else f" For another step, give {self.option('step_hours')}."
        self.notes.add(
            f"The {self.subject} has no times, and was taken as steps of "
            f"{duration(self.step_hours or 1.0)} from 1 January.{cure}"
        )


def _checked(name: str, value: Any) -> Any:
    if name == "allow_unsized":
        return value
    if name in _RANGES:
        return _checks.number(name, value, **_RANGES[name])
    if name == "losses":
        return _checks.fraction(name, value, one=False)
    if name == "timezone":
        return zones.parse(value)
    if name == "unit":
        return units.named(value)
    if name == "column":
        if isinstance(value, bool) or not isinstance(value, str | numbers.Integral) or value == "":
            raise InputError(f"column must be a heading or a number from 1, not {value!r}.")
        return str(value)
    choices = {"stamps": STAMPS, "date_order": DATE_ORDERS, "decimal": DECIMALS}
    return _checks.choice(name, value, choices[name])
