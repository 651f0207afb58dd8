"""Putting readings on regular steps, and changing the step, with the energy intact."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from pysizing._checks import Floats
from pysizing.errors import InputError
from pysizing.traces.model import Trace
from pysizing.traces.notes import Notes, duration
from pysizing.traces.plausibility import COARSEST_STEP_HOURS
from pysizing.traces.readings import HOUR, Readings, Stamps, time_of, usual
from pysizing.traces.timeline import Timeline, time_of_day

MAX_STEPS = 20_000_000  # 38 years of minutes
_ROUND_STEPS = (
    HOUR
    // 3600
    * np.array(
        [1, 2, 5, 10, 15, 30, *(60 * m for m in (1, 2, 5, 10, 15, 20, 30, 60, 120, 180, 360, 1440))]
    )
)
_JITTER = 0.1  # of a step: how late or early a logger may stamp a regular reading
_LEAST_RUN = 4  # of equal intervals, to show a change of step and not a few lost rows


def regular(readings: Readings, step_hours: float | None, notes: Notes) -> Trace:
    """Return readings on regular steps, with gaps as NaN. `step_hours` serves a lone reading."""
    kind, stamps, values = readings.kind, readings.stamps, readings.values
    intervals = np.diff(stamps)
    if len(intervals) and intervals.min() <= 0:
        stamps, values = _in_order(stamps, values, kind, notes)
        intervals = np.diff(stamps)
    if not len(intervals):
        return Trace(values, Timeline(time_of(stamps[0]), step_hours or 1.0, readings.dated))
    first, step = int(stamps[0]), int(intervals[0])
    if intervals.min() != intervals.max():
        first, step, values = _onto_grid(stamps, values, kind, notes)
    return Trace(values, Timeline(time_of(first), step / HOUR, readings.dated))


def on_one_step(load: Trace, solar: Trace, notes: Notes) -> tuple[Trace, Trace]:
    """Return both traces on steps of the same length that start at the same times of day.

    The step is the longer of the two, so that no detail is invented, but at most an hour if the
    other trace shows that much.
    """
    traces = {"load": load, "solar": solar}
    finer, coarser = sorted(traces, key=lambda name: traces[name].step_hours)
    short, long = traces[finer].step_hours, traces[coarser].step_hours
    if long > max(short, COARSEST_STEP_HOURS):
        raise InputError(
            f"The {coarser} has steps of {duration(long)}, which do not show day and night. Give "
            f"hourly data, or make it from these totals with {coarser}_from_bills."
        )
    grid = replace(load.timeline, step_hours=min(long, max(short, 1.0)))
    if grid.steps_per_day is None:
        grid = replace(grid, step_hours=_round_step(grid.step_hours * HOUR) / HOUR)
    if grid.step_hours != load.step_hours:
        grid = replace(grid, start=grid.start - time_of_day(grid.start))
    return _resample(load, grid, "load", notes), _resample(solar, grid, "solar", notes)


def _resample(trace: Trace, grid: Timeline, kind: str, notes: Notes) -> Trace:
    """Average a gap-free trace over those steps of `grid` that it covers at least half of."""
    ratio = grid.step_hours / trace.step_hours
    late = (time_of_day(trace.start) - time_of_day(grid.start)) % grid.step
    if ratio == 1 and not late:
        return trace
    if 2 * late > grid.step:
        late -= grid.step
    count = max(1, math.ceil(round(len(trace) / ratio + late / grid.step - 0.5, 6)))
    edges = ratio * (np.arange(count + 1) - late / grid.step)
    values = _means(np.arange(len(trace) + 1), trace.values, edges.round(6).clip(0, len(trace)))
    verb = "moved" if ratio == 1 else "averaged" if ratio > 1 else "spread"
    notes.add(
        f"The {kind} was {verb} from steps of {duration(trace.step_hours)} "
        f"to steps of {duration(grid.step_hours)} that both traces share, with its energy intact."
    )
    start = trace.start - late
    return Trace(values, replace(trace.timeline, start=start, step_hours=grid.step_hours))


def _means(edges: Floats | Stamps, values: Floats, new_edges: Floats) -> Floats:
    """Return the means between `new_edges` of a function that is constant between `edges`."""
    total = np.concatenate([[0], np.cumsum(values * np.diff(edges))])
    means = np.diff(np.interp(new_edges, edges, total)) / np.diff(new_edges)
    return means.clip(min(values.min(), 0), None)


def _in_order(stamps: Stamps, values: Floats, kind: str, notes: Notes) -> tuple[Stamps, Floats]:
    """Sort the readings, and average those with the same stamp."""
    unique, group = np.unique(stamps, return_inverse=True)
    if repeats := len(stamps) - len(unique):
        notes.add(f"{repeats:,} {kind} readings repeat an earlier time, and were averaged with it.")
    with np.errstate(invalid="ignore"):
        means = np.bincount(group, np.nan_to_num(values)) / np.bincount(group, ~np.isnan(values))
    return unique, means


def _onto_grid(stamps: Stamps, values: Floats, kind: str, notes: Notes) -> tuple[int, int, Floats]:
    """Return the first stamp, the step and the values of a grid that fits uneven readings."""
    step = usual(np.diff(stamps))
    if step > 25 * HOUR:
        raise InputError(
            f"The {kind} has uneven readings about {duration(step / HOUR)} apart. Give hourly "
            "data, or make it from totals with load_from_bills or solar_from_bills."
        )
    first = int(stamps[0])
    if np.any((stamps - first) % step):
        step = _round_step(step)
        minute = min(step, HOUR // 60)
        first = (first + minute // 2) // minute * minute
        if np.abs((stamps - first + step // 2) % step - step // 2).max() > _JITTER * step:
            first -= first % step
    if (stamps[-1] - first) // step >= MAX_STEPS:
        raise InputError(
            f"The {kind} runs from {time_of(stamps[0])} to {time_of(stamps[-1])} in steps of "
            f"{duration(step / HOUR)}, which is over the limit of {MAX_STEPS:,} steps. "
            "Check those dates, or resample it to a longer step."
        )
    position = (stamps - first) / step
    slots = np.rint(position).astype(np.int64)
    longest_hold = max(HOUR / step, 1.5)
    if np.abs(position - slots).max() <= _JITTER and np.diff(slots).all():
        return first, step, _place(slots, values, longest_hold, kind, notes)
    notes.add(
        f"The {kind}'s readings are unevenly spaced. Each was held until the next, and they were "
        f"averaged over steps of {duration(step / HOUR)}."
    )
    return first, step, _average(position, values, longest_hold)


def _place(slots: Stamps, values: Floats, longest_hold: float, kind: str, notes: Notes) -> Floats:
    """Put readings in their slots. Where the step grows for a while, a reading fills several."""
    intervals = np.diff(slots)
    run = np.cumsum(np.diff(intervals, prepend=0) != 0)
    is_step = (np.bincount(run)[run] >= _LEAST_RUN) & (intervals <= longest_hold)
    holds = np.where(is_step, intervals, 1)
    if holds.max() > 1:
        notes.add(f"The {kind}'s step changes. Its longer steps were split, with energy intact.")
    holds = np.append(holds, holds[-1])
    gaps = np.append(intervals - holds[:-1], 0)
    return np.repeat(_alternate(values, np.nan), _alternate(holds, gaps).astype(np.int64))


def _average(position: Floats, values: Floats, longest_hold: float) -> Floats:
    """Average readings at any positions over each step of which they cover at least half."""
    intervals = np.diff(position)
    holds = np.where(intervals <= longest_hold, intervals, 1)
    edges = _alternate(position, position + np.append(holds, min(holds[-1], 1)))
    grid = np.arange(math.ceil(edges[-1] - 0.5) + 1.0)
    energy = _means(edges, _alternate(np.nan_to_num(values), 0)[:-1], grid)
    covered = _means(edges, _alternate(np.isfinite(values) * 1.0, 0)[:-1], grid)
    return energy / np.where(covered >= 0.5, covered, np.nan)


def _alternate(first: Floats | Stamps, second: Floats | Stamps | float) -> Floats:
    result = np.empty(2 * len(first))
    result[::2], result[1::2] = first, second
    return result


def _round_step(microseconds: float) -> int:
    return int(_ROUND_STEPS[np.abs(np.log(_ROUND_STEPS / microseconds)).argmin()])
