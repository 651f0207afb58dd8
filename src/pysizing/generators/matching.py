"""Laying the samples of a model on the calendar of a trace that it was not fitted to."""

from __future__ import annotations

import numpy as np

from pysizing._text import figure
from pysizing.errors import InputError
from pysizing.generators.history import History, Ints

DAYS_PER_YEAR = 365.25
LARGEST_CLOCK_SHIFT_HOURS = 14  # between UTC and any local time
SAME_TRACE_SHARE = 0.3  # of the steps being equal, which does not happen by chance
COMPARED_STEPS = 2_000


def matching_steps(own: History, wanted: History, *, name: str) -> Ints:
    """Return, for each step of `wanted`, a row of the steps of `own` that it is the mean of.

    They are on the same date where `own` has it, and else on that date of its nearest year.
    """
    ratio, remainder = divmod(own.steps_per_day, wanted.steps_per_day)
    if remainder:
        raise InputError(
            f"{name} has a step of {figure(own.step_hours)} hours, which does not divide the "
            f"data's {figure(wanted.step_hours)}. Pass it unfitted, or resample the data."
        )
    days = (wanted.start - own.start).total_seconds() / 86_400
    steps = round(days * own.steps_per_day) + np.arange(len(wanted) * ratio).reshape(-1, ratio)
    steps = _into_range(steps + _clock_shift(own, wanted, steps), own)
    missing = ((steps < 0) | (steps >= len(own))).any(axis=1)
    if missing.any():
        raise InputError(
            f"{name} was fitted to {figure(own.days)} days from {own.start:%Y-%m-%d}, and has "
            f"nothing for {wanted.dates[wanted.day[missing.argmax()]]} or that time of year. "
            "Pass it unfitted, or fit it to a whole year."
        )
    return steps


def _into_range(steps: Ints, own: History) -> Ints:
    """Move steps into the trace by whole years, and by a day more where leap years need it."""
    per_day = own.steps_per_day
    past_end = np.maximum(steps - len(own) + 1, 0)
    years = np.ceil((np.maximum(-steps, 0) - per_day).clip(0) / (DAYS_PER_YEAR * per_day))
    years -= np.ceil((past_end - per_day).clip(0) / (DAYS_PER_YEAR * per_day))
    moved = steps + np.round(years * DAYS_PER_YEAR).astype(np.int64) * per_day
    for _ in range(2):
        moved = moved + per_day * ((moved < 0).astype(np.int64) - (moved >= len(own)))
    return moved


def _clock_shift(own: History, wanted: History, steps: Ints) -> int:
    """Return the steps by which the clocks differ, if the two turn out to be the same trace.

    A trace alone may stay on UTC, while beside its partner it moves to local time.
    """
    lit = np.flatnonzero(wanted.values)
    lit = lit[:: max(1, len(lit) // COMPARED_STEPS)]
    if not lit.size:
        return 0
    reach = round(LARGEST_CLOCK_SHIFT_HOURS / own.step_hours)
    shifts = sorted(range(-reach, reach + 1), key=abs)

    def share_equal(shift: int) -> float:
        seen = own.values.take(_into_range(steps[lit] + shift, own), mode="clip").mean(axis=1)
        return float(np.isclose(seen, wanted.values[lit], rtol=1e-9, atol=0).mean())

    if share_equal(0) >= SAME_TRACE_SHARE:
        return 0
    best = max(shifts, key=share_equal)
    return best if share_equal(best) >= SAME_TRACE_SHARE else 0
