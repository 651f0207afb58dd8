"""Cumulative registers: telling them from interval values, and mending their faults."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pysizing._checks import Floats
from pysizing.io.dates import DAY
from pysizing.io.model import Ints

_LEAST_RISING_SHARE = 0.8  # of the changes; interval values rise about half the time
_GLITCH_ROWS = 3000  # how far to look for the way back from a dip or a spike
_LEAP = 50  # times the usual highest rate, beyond which a rise is a new meter and not use


class Mended(NamedTuple):
    """A register's increments between its sound readings, NaN where they are unknown."""

    stamps: Ints
    increments: Floats
    glitches: int
    resets: int


def is_register(stamps: Ints, values: Floats, *, is_named: bool, may_reset_daily: bool) -> bool:
    """Tell whether readings in order of time count up. `is_named` if the heading suggests it."""
    changes = np.diff(values)
    rises, falls = changes[changes > 0], np.count_nonzero(changes < 0)
    if not len(rises):
        return is_named and not falls and len(values) > 1 and values[0] > 100
    if np.median(values) > 1000 * np.median(rises) and len(rises) > 2 * falls:
        return True  # no load is that steady
    if len(rises) < _LEAST_RISING_SHARE * (len(rises) + falls):
        return False
    days = (stamps[-1] - stamps[0]) / DAY
    is_high = np.median(values) > 100 * np.median(rises)
    if is_named or (is_high and len(rises) > 1):
        return True
    if days < 2 or len(rises) < 12:
        return False
    # A load may climb all day too, but not every day, unless it is a ramp that never varies.
    ends = values[:-1][changes < 0]
    is_daily = 0 < falls < 1.1 * days + 1 and len(rises) > 15 * falls and np.ptp(ends) > 0
    return bool(may_reset_daily or is_daily or falls < max(1.5, days / 5))


def mend(stamps: Ints, values: Floats) -> Mended:
    """Drop dips and spikes that come back, and bridge resets."""
    changes = np.diff(values)
    usual = np.quantile(changes[changes > 0], 0.9, method="lower") if np.any(changes > 0) else 0.0
    falls = np.flatnonzero(_is_fall(values, usual))
    sound = np.ones(len(values), dtype=bool)
    for at in () if _resets_daily(stamps, changes, falls) else falls:
        sound[_glitch(changes, int(at))] = False
    stamps, values = stamps[sound], values[sound]

    changes, seconds = np.diff(values), np.diff(stamps)
    rates = changes / seconds
    fast = np.quantile(rates[rates > 0], 0.99, method="lower") if np.any(rates > 0) else 0.0
    most = np.maximum(_LEAP * fast * seconds, _LEAP * usual)
    is_reset = _is_fall(values, usual)
    is_from_zero = is_reset & (values[1:] >= 0) & (values[1:] <= most / 10)
    is_unknown = (is_reset & ~is_from_zero) | (changes > most)
    changes = np.where(is_from_zero, values[1:], np.where(is_unknown, 0, changes))
    if np.any(changes < 0):  # rounding noise, to be taken off the rises that follow
        changes = np.diff(np.maximum.accumulate(np.concatenate([[0], np.cumsum(changes)])))
    changes[is_unknown] = np.nan
    return Mended(stamps, changes, int(np.sum(~sound)), int(np.sum(is_reset | is_unknown)))


def _is_fall(values: Floats, usual_rise: float) -> NDArray[np.bool_]:
    """Tell where the next reading is lower by more than rounding explains."""
    changes = np.diff(values)
    return (changes < -usual_rise) | ((changes < 0) & (values[1:] < values[:-1] / 2))


def _resets_daily(stamps: Ints, changes: Floats, falls: Ints) -> bool:
    """Tell whether a register falls about once a day, and does not leap back."""
    if len(falls) < max((stamps[-1] - stamps[0]) / DAY / 2, 2):
        return False
    comebacks = changes[np.minimum(falls + 1, len(changes) - 1)] / -changes[falls]
    return bool(np.median(np.diff(stamps[falls])) > 0.8 * DAY and np.median(comebacks) < 0.5)


def _glitch(changes: Floats, fall: int) -> slice:
    """Return the readings between a fall and the nearest rise that makes up for it, if any."""
    first = max(fall - _GLITCH_ROWS, 0)
    near, size = changes[first : fall + _GLITCH_ROWS], -changes[fall]
    rises = first + np.flatnonzero(near >= 0.9 * size)
    if not len(rises):
        return slice(0)
    rise = rises[np.abs(rises - fall - 0.25).argmin()]
    return slice(min(rise, fall) + 1, max(rise, fall) + 1)
