"""Laying the samples of a model on the calendar of a trace that it was not fitted to."""

from __future__ import annotations

import datetime
import math

import numpy as np

from pysizing._text import figure
from pysizing.errors import InputError
from pysizing.generators.history import History, Ints
from pysizing.traces.timeline import add_years, time_of_day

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
    firsts = np.array([_first_step(own, wanted, date) for date in wanted.dates.tolist()])
    steps = (firsts[wanted.day] + wanted.slot * ratio)[:, np.newaxis] + np.arange(ratio)
    steps = _into_range(steps + _clock_shift(own, wanted, steps), own)
    missing = ((steps < 0) | (steps >= len(own))).any(axis=1)
    if missing.any():
        raise InputError(
            f"{name} was fitted to {figure(own.days)} days from {own.start:%Y-%m-%d}, and has "
            f"nothing for {wanted.dates[wanted.day[missing.argmax()]]} or that time of year. "
            "Pass it unfitted, or fit it to a whole year."
        )
    return steps


def _first_step(own: History, wanted: History, date: datetime.date) -> int:
    """Return the step of `own` that matches the first step of `wanted` on a date."""
    after_midnight = time_of_day(wanted.start) % wanted.timeline.step
    time = datetime.datetime.combine(date, datetime.time()) + after_midnight
    years = range(own.start.year - 1, own.start.year + math.ceil(own.days / 365) + 2)
    moves = sorted((year - date.year for year in years), key=abs)
    steps = (own.timeline.step_at(add_years(time, move)) for move in moves)
    return min(steps, key=lambda step: max(1 - own.steps_per_day - step, step + 1 - len(own), 0))


def _into_range(steps: Ints, own: History) -> Ints:
    """Let a neighbouring day stand in for one just outside the trace, as in a leap year."""
    for _ in range(2):
        steps = steps + own.steps_per_day * ((steps < 0).astype(np.int64) - (steps >= len(own)))
    return steps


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
