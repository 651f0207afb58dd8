"""Regular steps: choosing one, and putting intervals on it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from pysizing._checks import Floats
from pysizing.errors import InputError
from pysizing.io.dates import DAY, HOUR
from pysizing.io.model import Ints, Regular
from pysizing.traces.notes import duration

MAX_STEPS = 20_000_000  # 38 years of minutes
_ROUND_STEPS = 60 * np.array([1, 2, 3, 5, 6, 10, 15, 20, 30, 60, 120, 180, 240, 360, 480, 720])
_JITTER = 0.1  # of a step: how late or early a logger may stamp a regular reading
LONG = 3 * HOUR  # readings further apart than this do not show the shape of a day


def usual_step(
    stamps: Ints, has_value: np.ndarray, lengths: Floats | None, step_hours: float | None
) -> int:
    """Return the step that suits the readings, in seconds, and at least a minute."""
    spacings = _spacings(stamps)
    if not has_value.all():  # values may be sparser than rows, or merely have gaps
        own = _spacings(stamps[has_value])
        if len(own) >= 10 and np.mean(own == np.median(own)) > 0.8:
            spacings = own
    if lengths is not None and np.isfinite(lengths[has_value]).any():
        stated = lengths[has_value & np.isfinite(lengths)].astype(np.int64)
        # Stated lengths count where rows are missing, but not if they belie the spacing.
        if not len(spacings) or 0.5 <= np.median(stated) / np.median(spacings) <= 1:
            spacings = stated
    if not len(spacings):
        if step_hours is None:
            raise InputError("It has only one reading. Export a longer period, best a year.")
        return round(step_hours * HOUR)
    sizes, counts = np.unique(spacings, return_counts=True)
    commonest = int(sizes[counts.argmax()])
    if commonest >= 60 and DAY % commonest == 0 and counts.max() > 0.4 * len(spacings):
        return commonest
    if np.median(spacings) > 16 * HOUR:
        return max(int(np.median(spacings)), DAY)
    # Weigh by time, so that a day of frequent readings does not set the step of a year.
    time = np.cumsum(sizes * counts * (sizes <= max(LONG, np.median(spacings))))
    middle = sizes[np.searchsorted(time, time[-1] / 2)]
    return int(_ROUND_STEPS[np.abs(np.log(_ROUND_STEPS / middle)).argmin()])


def _spacings(stamps: Ints) -> Ints:
    ordered = np.sort(stamps, kind="stable")
    spacings: Ints = ordered[1:] - ordered[:-1]
    return spacings[spacings > 0]


def snapped(stamps: Ints, step: int) -> Ints:
    """Return stamps moved onto round times, if they are all just beside them.

    Stamps such as 00:59 move to the end of their step, and those such as 00:10 to its start. A
    quarter past or half past may be a zone's offset, and stays.
    """
    phases = stamps % step
    if not phases.any():
        return stamps
    if np.ptp(phases) == 0 and step <= HOUR:
        is_last = step - phases[0] <= 60 and step > 120
        return stamps + step - phases if is_last else stamps - phases % min(step, HOUR // 4)
    nearest = (stamps + step // 2) // step * step
    is_near = np.abs(stamps - nearest) <= _JITTER * step
    if (
        is_near.mean() < 0.95
        or np.mean(np.diff(nearest) == 0) > np.mean(np.diff(stamps) == 0) + 0.01
    ):
        return stamps
    return np.where(is_near, nearest, stamps)


def averaged(starts: Ints, lengths: Ints, rates: Floats, step: int) -> tuple[int, Floats]:
    """Return the first step and the mean of each. A step is a gap unless half of it is covered."""
    if np.all(lengths == step) and not np.any((starts - starts[0]) % step):
        means = np.full(_count(starts[0], starts[-1] + step, step), np.nan)
        means[(starts - starts[0]) // step] = rates
        return int(starts[0]), means
    edges = _edges(starts, starts[-1] + lengths[-1], step)
    knots = np.column_stack([starts, starts + lengths]).ravel() - edges[0]

    def integral(heights: Floats) -> Floats:
        totals = np.concatenate([[0], np.repeat(np.cumsum(heights * lengths), 2)[:-1]])
        return np.diff(np.interp(edges - edges[0], knots, totals))

    energy, covered = integral(np.nan_to_num(rates)), integral(np.isfinite(rates) * 1.0)
    return int(edges[0]), energy / np.where(covered >= step / 2 - 1e-3, covered, np.nan)


def spread(stamps: Ints, increments: Floats, step: int) -> tuple[int, Floats, float]:
    """Return the first step, the hourly rate in each, and the share of energy read far apart.

    Between readings that are far apart, energy follows the mean day of the others.
    """
    if len(stamps) < 2:
        raise InputError("It has only one reading. Export a longer period, best a year.")
    seconds = np.diff(stamps)
    rates, is_long = increments * HOUR / seconds, seconds > max(LONG, step)
    start, means = averaged(stamps[:-1], seconds, rates, step)
    share = float(np.nansum(increments[is_long]) / (np.nansum(increments) or 1))
    if not share:
        return start, means, 0.0
    edges = start + step * np.arange(len(means) + 1)
    slots = edges[:-1] % DAY // step
    near = averaged(
        stamps[:-1], seconds, np.where(is_long & (increments > 0), np.nan, rates), step
    )[1]
    shape = np.bincount(slots, np.nan_to_num(near)) / np.bincount(slots, np.isfinite(near)).clip(1)
    weight = np.concatenate([[0], np.cumsum(shape[slots] + 1e-6 * (shape.max() or 1))])
    total = np.concatenate([[0], np.cumsum(np.nan_to_num(increments))])
    shaped = np.diff(np.interp(weight, np.interp(stamps, edges, weight), total)) * HOUR / step
    return start, np.where(np.isnan(means), np.nan, shaped), share


def aligned(traces: Sequence[Regular]) -> tuple[Regular, Floats]:
    """Return the steps that cover all the traces, and a row of values for each."""
    step = max(each.step for each in traces)
    start = min(each.start for each in traces)
    start -= (start - max(traces, key=lambda each: each.step).start) % step
    end = max(each.start + each.step * len(each.values) for each in traces)
    rows = np.full((len(traces), _count(start, end, step)), np.nan)
    for row, each in zip(rows, traces, strict=True):
        first, values = averaged(
            each.stamps, np.full(len(each.values), each.step), each.values, step
        )
        at = max((first - start) // step, 0)
        row[at : at + len(values)] = values[: len(row) - at]
    return replace(traces[0], start=start, step=step, values=rows[0]), rows


def _edges(starts: Ints, end: int, step: int) -> Ints:
    phase = np.bincount(starts % step).argmax()
    first = starts[0] - (starts[0] - (phase if phase % 900 == 0 else 0)) % step
    return first + step * np.arange(_count(first, end, step) + 1)


def _count(start: int, end: int, step: int) -> int:
    count = -int((start - end) // step)
    if count > MAX_STEPS:
        first, last = (
            np.datetime64(int(each), "s").astype("datetime64[D]") for each in (start, end)
        )
        raise InputError(
            f"It runs from {first} to {last} in steps of {duration(step / HOUR)}, which is over "
            f"the limit of {MAX_STEPS:,} steps. Check those dates."
        )
    return count
