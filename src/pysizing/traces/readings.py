"""Taking a user's Series apart into checked stamps and values."""

from __future__ import annotations

import sys
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime, timedelta, tzinfo
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from pysizing import _checks
from pysizing._checks import Floats
from pysizing.errors import InputError
from pysizing.traces.notes import Notes
from pysizing.traces.timeline import PLACEHOLDER_YEAR, YEAR_DAYS, add_years_to_dates

if TYPE_CHECKING:
    import pandas as pd

Stamps = NDArray[np.int64]  # microseconds since 1970

MICROSECOND = timedelta(microseconds=1)
HOUR = 3_600_000_000
EPOCH = datetime(1970, 1, 1)
_YEARS = (1700, 2250)
_STANDBY_SHARE = 0.05  # of the peak: the most that an inverter or a sensor reads below zero


@dataclass(frozen=True, eq=False)
class Readings:
    """The rows of a Series, in its own order.

    Attributes
    ----------
    kind : str
        What the values are, and their name in messages.
    stamps : ndarray
        In UTC if there is a `tz`, and otherwise on a local clock.
    values : ndarray
        With NaN for gaps.
    tz : tzinfo or None
    dated : bool
        Whether the years are real ones.
    attrs : mapping
        What a reader found out about the file.
    """

    kind: str
    stamps: Stamps
    values: Floats
    tz: tzinfo | None = None
    dated: bool = True
    attrs: Mapping[str, Any] = field(default_factory=dict)


def read(trace: Any, kind: str, notes: Notes) -> Readings | Floats:
    """Return the readings of a Series with a time index, or the values of anything else."""
    pandas = sys.modules.get("pandas")
    if pandas and isinstance(trace, pandas.DataFrame):
        if trace.shape[1] != 1:
            names = ", ".join(repr(str(name)) for name in trace.columns[:6])
            raise InputError(f"{kind} is a table of {trace.shape[1]} columns ({names}). Give one.")
        trace = trace.iloc[:, 0]
    is_series = pandas and isinstance(trace, pandas.Series) and len(trace)
    if not is_series or trace.index.dtype.kind in "iuf":
        return _checks.array(kind, trace, negative=kind == "net_load")

    attrs = dict(trace.attrs)
    said = attrs.get("notes")
    for note in said if isinstance(said, list | tuple) else ():
        notes.add(str(note))
    index = _time_index(trace.index, kind)
    values = _values(trace, index, kind, notes)
    stamps = (index if index.unit == "us" else index.as_unit("us")).asi8
    if not ((stamps.min() > _stamp_of(_YEARS[0])) and (stamps.max() < _stamp_of(_YEARS[1]))):
        raise InputError(
            f"{kind} runs from {index.min()} to {index.max()}. Check how its dates were parsed."
        )
    dated = not attrs.get("typical_year") and trace.index.dtype.kind != "m"
    if (one_year := _as_typical_year(index, stamps)) is not None:
        notes.add(f"The {kind}'s months come from different years: read as one typical year.")
        stamps, dated = one_year, False
    return Readings(kind, stamps, values, index.tz, dated, attrs)


def time_of(stamp: int) -> datetime:
    """Return the naive time that a stamp stands for."""
    return EPOCH + int(stamp) * MICROSECOND


def usual(intervals: Stamps) -> int:
    """Return the median interval, the lesser of two middle ones, or 0 if there are none."""
    return int(np.sort(intervals)[(len(intervals) - 1) // 2]) if len(intervals) else 0


def _stamp_of(year: int) -> int:
    return (datetime(year, 1, 1) - EPOCH) // MICROSECOND


def _time_index(index: pd.Index, kind: str) -> pd.DatetimeIndex:
    import pandas as pd

    if isinstance(index, pd.PeriodIndex):
        index = index.to_timestamp()
    elif isinstance(index, pd.TimedeltaIndex):
        index = index + datetime(PLACEHOLDER_YEAR, 1, 1)
    elif not isinstance(index, pd.DatetimeIndex):
        index = _parse_labels(index, kind)
    if index.hasnans:
        raise InputError(
            f"{kind} has no time (NaT) at position {index.isna().argmax()} "
            f"({index.isna().sum():,} in all). Remove those rows, or correct their times."
        )
    return index


def _parse_labels(labels: pd.Index, kind: str) -> pd.DatetimeIndex:
    """Read datetime objects or ISO 8601 text, whose offsets may change with daylight saving."""
    import pandas as pd

    try:
        instants = pd.to_datetime(labels.astype(str), format="ISO8601", utc=True)
        sample = [pd.Timestamp(label) for label in labels[:: 1 + len(labels) // 100]]
        if all(time.tz is None for time in sample):
            return instants.tz_localize(None)
        return instants.tz_convert(min(sample, key=lambda time: time.utcoffset()).tz)
    except (TypeError, ValueError):
        raise InputError(
            f"The index of {kind} holds labels such as {str(labels[0])[:40]!r}, not times. Convert "
            "it with pandas.to_datetime, or pass the values alone as an array."
        ) from None


def _values(series: pd.Series, index: pd.DatetimeIndex, kind: str, notes: Notes) -> Floats:
    is_plain = isinstance(series.dtype, np.dtype) and series.dtype.kind != "O"
    raw = series.to_numpy() if is_plain else series.to_numpy(dtype=object, na_value=np.nan)
    values = _checks.array(kind, raw, negative=True, gaps=True)
    lowest = np.fmin.reduce(values)
    if np.isnan(lowest):
        raise InputError(f"{kind} has no readings: all its {len(values):,} values are NaN.")
    if lowest >= 0 or kind == "net_load":
        return values
    if kind == "solar" and -lowest <= _STANDBY_SHARE * np.fmax.reduce(values):
        notes.add(f"{np.sum(values < 0):,} solar values just below zero were set to zero.")
        return np.maximum(values, 0)
    raise InputError(
        f"{kind} has a negative value ({lowest:g}) at {index[np.nanargmin(values)]} "
        f"({np.sum(values < 0):,} in all). Give power that is zero or more, not a net, "
        "and NaN for a gap."
    )


def _as_typical_year(index: pd.DatetimeIndex, stamps: Stamps) -> Stamps | None:
    """Return the stamps moved into one year, if they are one year's worth from many years."""
    year = YEAR_DAYS * 24 * HOUR
    if len(stamps) < YEAR_DAYS or stamps.max() - stamps.min() < 2 * year:
        return None
    step = int(stamps[1] - stamps[0])
    if len(stamps) * step != year:
        return None
    local = index.tz_localize(None).as_unit("us").to_numpy()
    dates = local.astype("datetime64[D]")
    moved = add_years_to_dates(dates, PLACEHOLDER_YEAR - index.year.to_numpy(dtype=np.int64))
    result = stamps + (moved - dates).astype("timedelta64[us]").astype(np.int64)
    # Stamps of the ends of steps stray over the ends of the year, and of a leap year's February.
    in_order = np.count_nonzero(np.diff(result) != step) <= 3
    return result[0] + step * np.arange(len(stamps)) if in_order else None
