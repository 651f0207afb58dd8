"""One home's part of a table, as bare arrays: cheap to send, and made a Series by the worker."""

from __future__ import annotations

import hashlib
from dataclasses import dataclass
from datetime import timedelta, timezone
from functools import cached_property
from typing import Any

import numpy as np

from pysizing._checks import Floats
from pysizing.errors import InputError
from pysizing.io.units import Unit
from pysizing.traces.readings import HOUR


@dataclass(frozen=True, eq=False)
class Times:
    """The starts of a table's intervals."""

    stamps: Floats  # microseconds since 1970, in UTC where an offset is known; NaN if unreadable
    offsets: Floats | None = None  # hours east of UTC, as written in text; NaN where there is none
    zone: Any = None  # of a Parquet column

    def check(self) -> None:
        if (unread := np.isnan(self.stamps)).any():
            raise InputError(
                f"The time of reading {unread.argmax() + 1:,} is missing or unreadable. "
                "Write times as in 2024-03-01 17:30, with or without an offset."
            )
        if self.offsets is not None and 0 < np.isnan(self.offsets).sum() < len(self.offsets):
            raise InputError("Only some times have an offset from UTC. Give all one, or none.")

    @cached_property
    def index(self) -> Any:
        import pandas as pd

        self.check()
        index = pd.DatetimeIndex(self.stamps.astype(np.int64).view("datetime64[us]"), copy=False)
        zone = self.zone
        if self.offsets is not None and not np.isnan(self.offsets).all():
            zone = timezone(timedelta(hours=self.offsets.min()))  # that of standard time
        return index if zone is None else index.tz_localize("UTC").tz_convert(zone)


@dataclass(frozen=True, eq=False)
class Column:
    """Readings from a table: NaN for an empty cell, and infinite for one that is not a number."""

    kind: str
    values: Floats
    unit: Unit
    times: Times | None

    def digest(self) -> str:
        """Return what stands for these readings in a home's key."""
        times = self.times or Times(np.empty(0))
        digest = hashlib.sha256(f"{self.unit} {times.zone} {len(self.values)}".encode())
        for array in (self.values, times.stamps, times.offsets):
            digest.update(b"" if array is None else np.ascontiguousarray(array).data)
        return digest.hexdigest()

    def in_kw(self, step_hours: float | None) -> Any:
        """Return a Series, or an array if the table has no times."""
        if (bad := np.isinf(self.values)).any():
            raise InputError(
                f"Reading {bad.argmax() + 1:,} of the {self.kind} is not a number "
                f"({bad.sum():,} in all). Use a decimal point, and leave a gap's cell empty."
            )
        _, size, is_energy = self.unit
        if self.times is None:
            return self.values * (size / (step_hours or 1) if is_energy else size)
        import pandas as pd

        index, values = self.times.index, self.values
        # Homes that joined late or left early have empty cells at the ends of a wide table.
        if np.isnan(values[0] + values[-1]) and len(present := np.flatnonzero(~np.isnan(values))):
            span = slice(present[0], present[-1] + 1)
            index, values = index[span], values[span]
        if is_energy:
            size /= self._step_hours(index.asi8[~np.isnan(values)])
        return pd.Series(values * size, index, copy=False)

    def _step_hours(self, stamps: Any) -> float:
        steps = np.diff(np.unique(stamps))
        if len(steps) == 0:
            raise InputError(f"The {self.kind} has under two readings. Give it a year of them.")
        usual = np.median(steps)
        # A gap is one long step. A day of equal steps of another length is a change of meter.
        odd = (steps != usual) & (steps == np.roll(steps, 1))
        if steps.min() < usual or odd.sum() > max(24, len(steps) / 50):
            raise InputError(
                f"The {self.kind} is the energy of each step, but its steps are of unequal length. "
                "Convert it to kW."
            )
        return float(usual) / HOUR
