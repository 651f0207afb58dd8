"""From a channel's rows to means over regular steps, with the energy intact."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from pysizing._checks import LARGEST_VALUE, Floats
from pysizing._text import percent
from pysizing.errors import InputError
from pysizing.io import clock_changes, grids, registers, words
from pysizing.io.dates import DAY, HOUR
from pysizing.io.model import Channel, Facts, Ints, Regular, Times
from pysizing.io.request import Request
from pysizing.io.source import CoarseDataError
from pysizing.traces.notes import duration

_COARSE_STEP = 20 * HOUR
_LEAST_RUN = 4  # of equal spacings, to show a change of step and not a few lost rows
_MOST_CONFLICTS = 0.005  # of the rows


def is_register(channel: Channel, request: Request) -> bool:
    """Tell whether a channel holds a meter's running total."""
    unit = request.unit or channel.unit
    if not request.is_power or (unit and not unit.is_energy):
        return False
    known = np.flatnonzero(np.isfinite(channel.values))
    stamps = channel.times.stamps[known]
    order = np.argsort(stamps, kind="stable")
    return registers.is_register(
        stamps[order],
        channel.values[known[order]],
        is_named=any(words.says(each, channel.name) for each in (words.REGISTER, words.TOTAL)),
        may_reset_daily=request.kind == "solar",
    )


def regular(channel: Channel, facts: Facts, request: Request, *, is_energy: bool) -> Regular:
    """Return a channel on regular steps. Energy becomes a rate: its own unit for each hour."""
    counts_up = is_energy and is_register(channel, request)
    times, values = _in_order(channel, request)
    step = grids.usual_step(times.stamps, np.isfinite(values), times.lengths, request.step_hours)
    if step >= _COARSE_STEP and request.kind == "series":
        return _by_days(times, values)
    if step >= _COARSE_STEP:
        raise CoarseDataError(
            f"Its readings are {duration(step / HOUR)} apart. Download hourly data, or model "
            "hours from these totals with load_from_bills or solar_from_bills."
        )
    stamps = grids.snapped(times.stamps, step)
    if facts.instant_hours is not None:  # a sample stands for the step that it falls in
        stamps = times.stamps - times.stamps % step
    elif np.all(stamps > times.stamps) and np.ptp(stamps - times.stamps) == 0:
        times = replace(times, marks=times.marks or "end")
    marks = "instant" if counts_up else _marks(times, stamps, step, facts, request)
    back = step * (marks == "end")
    stamps, keep, shell = _even_clock(times, stamps - back, values, step, facts, request)
    stamps, rows = _without_repeats(stamps + back, np.flatnonzero(keep), values, times, request)
    values = values[rows]
    if counts_up:
        start, means = _from_register(stamps, values, step, request)
    else:
        stated = None if times.lengths is None else times.lengths[rows]
        starts, lengths, values = _intervals(stamps, values, stated, step, marks, request)
        rates = values * (HOUR / lengths) if is_energy else values
        start, means = grids.averaged(starts, lengths, rates, step)
    return replace(shell, start=start, values=means)


def _by_days(times: Times, values: Floats) -> Regular:
    """Hold each of the values of days or months, such as prices, until the next."""
    days, rows = np.unique(times.stamps // DAY * DAY, return_index=True)
    lengths = np.diff(days, append=2 * days[-1] - days[-2]) if len(days) > 1 else np.array([DAY])
    start, means = grids.averaged(days, lengths, values[rows], DAY)
    return Regular(start, DAY, means, is_typical=times.is_typical)


def _in_order(channel: Channel, request: Request) -> tuple[Times, Floats]:
    """Return the rows oldest first, without any that total a day among shorter ones."""
    times, values = channel.times, channel.values
    if np.fmax.reduce(np.abs(values)) > LARGEST_VALUE:
        line = times.lines[np.nanargmax(np.abs(values))]
        raise InputError(f"The value on line {line:,} is over {LARGEST_VALUE:g}. Correct it.")
    if np.sum(np.sign(np.diff(times.stamps))) < 0:
        times, values = times.take(slice(None, None, -1)), values[::-1]
    if times.lengths is not None:
        is_total = times.lengths >= _COARSE_STEP
        if 0 < is_total.sum() < len(values) / 2:
            request.notes.add(
                f"{is_total.sum():,} rows of the {request.subject} are totals of a day or more "
                "among shorter readings, and were left out."
            )
            times, values = times.take(~is_total), values[~is_total]
    return times, values


def _marks(times: Times, stamps: Ints, step: int, facts: Facts, request: Request) -> str:
    """Return which end of its interval a stamp marks: as given, as stated, or as the days run."""
    marks = request.stamps or times.marks
    if marks is None and facts.instant_hours is None:
        first, last = int(stamps.min()) % DAY, int(stamps.max()) % DAY
        spacing = np.diff(stamps[:2]).max(initial=0)
        is_utc_day = times.offsets is not None and (stamps[0] - times.offsets[0]) % DAY == 0
        if 0 < first <= max(step, min(HOUR, spacing)) and last == 0 and not is_utc_day:
            marks = "end"
        elif first and step >= HOUR / 4:
            request.notes.add(
                f"The {request.subject}'s times are taken as the starts of its intervals. If they "
                f"are the ends, give {request.option('stamps')}."
            )
    if marks == "end":
        request.notes.add(f"The {request.subject}'s times are taken as the ends of its intervals.")
    return marks or "start"


def _even_clock(
    times: Times, stamps: Ints, values: Floats, step: int, facts: Facts, request: Request
) -> tuple[Ints, np.ndarray, Regular]:
    """Return stamps on a clock that never jumps, the rows to keep, and what that clock is."""
    shell = Regular(0, step, np.empty(0), is_typical=times.is_typical)
    keep = np.ones(len(stamps), dtype=bool)
    if times.offsets is not None:
        stamps = stamps - times.offsets
        return stamps, keep, replace(shell, zone=clock_changes.zone_of(stamps, times.offsets))
    if facts.is_standard_time or times.is_typical:
        return stamps, keep, shell
    is_live = np.isfinite(values) & (True if times.is_live is None else times.is_live)
    found = clock_changes.standard_time(stamps, step, is_live, request.timezone)
    if found is None:
        return stamps, keep, shell
    request.notes.add(
        f"The {request.subject}'s clock follows daylight saving, which was taken out."
    )
    return *found[:2], replace(shell, daylight_saving=found[2])


def _without_repeats(
    stamps: Ints, rows: Ints, values: Floats, times: Times, request: Request
) -> tuple[Ints, Ints]:
    """Return the different stamps in order, and the last row with a value for each."""
    if np.all(np.diff(stamps[rows]) > 0):
        return stamps[rows], rows
    rows = rows[np.lexsort((np.isfinite(values[rows]), stamps[rows]))]
    is_repeated = np.diff(stamps[rows]) == 0
    has_value = np.isfinite(values[rows])[:-1]
    conflicts = np.flatnonzero(is_repeated & has_value & (np.diff(values[rows]) != 0))
    if len(conflicts):
        lines = sorted(times.lines[rows[conflicts[0] : conflicts[0] + 2]])
        fault = (
            f"{lines[0]:,} and {lines[1]:,} have the same time but different values "
            f"({len(conflicts):,} such in all)."
        )
        # A logger that writes every few seconds may well write twice in one.
        is_dense = np.mean(np.isin(np.diff(stamps[rows]), np.arange(1, 60))) > 0.2
        allowed = max(_MOST_CONFLICTS * len(rows), min(12, len(rows) / 10))
        if len(conflicts) > allowed and not is_dense:
            raise InputError(
                f"Lines {fault} If they are two meters, export one. If the clock has 12 hours, "
                "it needs AM and PM."
            )
        request.notes.warn(f"In the {request.subject}, lines {fault} The later one was kept.")
    elif count := np.sum(is_repeated & has_value):
        request.notes.add(f"The {request.subject} repeats {count:,} of its rows. Each counts once.")
    rows = rows[np.append(~is_repeated, True)]
    return stamps[rows], rows


def _intervals(
    stamps: Ints, values: Floats, stated: Floats | None, step: int, marks: str, request: Request
) -> tuple[Ints, Ints, Floats]:
    """Return the start, the length and the value of each interval."""
    known = np.isfinite(values)
    if len(stamps) > 2 and np.median(np.diff(stamps)) < step / 1.5 and 0 < known.mean() < 0.6:
        # The values are sparser than the rows, as with an hourly column among quarter hours.
        stamps, values = stamps[known], values[known]
        stated = None if stated is None else stated[known]
    flip = -1 if marks == "end" else 1  # an end stamp is a start stamp with time running backwards
    spacings = np.abs(np.diff(stamps[::flip]))
    room = np.append(spacings, DAY)[::flip]
    lengths = _own_steps(spacings, step)[::flip]
    if stated is not None and marks != "end":
        is_sound = stated <= room
        lengths[is_sound] = stated[is_sound]
    lengths = np.minimum(lengths, room).clip(1)
    if np.any(lengths[np.isfinite(values)] != step):
        request.notes.add(
            f"The {request.subject}'s readings are not all {duration(step / HOUR)} long. They were "
            "put on that step, with the energy intact."
        )
    if count := np.sum(np.isfinite(values) & (lengths > max(grids.LONG, step))):
        request.notes.warn(
            f"{count:,} readings of the {request.subject} cover many hours each. They were spread "
            "evenly, which hides their peaks."
        )
    return stamps - lengths * (marks == "end"), lengths, values


def _own_steps(spacings: Ints, step: int) -> Ints:
    """Return how long each row lasts at most, so that a change of step is told from a gap."""
    if not len(spacings) or np.ptp(spacings) == 0:
        return np.full(len(spacings) + 1, spacings.min(initial=step))
    if np.any(spacings % step) and np.mean(np.diff(spacings) == 0) < 0.3:
        # A logger that writes when it likes: each value holds until the next.
        holds = np.where(spacings <= max(HOUR, 3 * step), spacings, step)
        return np.append(holds, min(step, spacings[-1]))
    run = np.cumsum(np.diff(spacings, prepend=0) != 0)
    is_step = (np.bincount(run)[run] >= _LEAST_RUN) & (spacings <= DAY)
    is_step |= spacings == step
    if not is_step.any():
        return np.full(len(spacings) + 1, step)
    latest = np.maximum.accumulate(np.where(is_step, np.arange(len(spacings)), is_step.argmax()))
    return np.append(spacings[latest], spacings[latest[-1]])


def _from_register(stamps: Ints, values: Floats, step: int, request: Request) -> tuple[int, Floats]:
    known = np.isfinite(values)
    mended = registers.mend(stamps[known], values[known])
    repairs = f" {mended.glitches:,} stray reading(s) were left out." * bool(
        mended.glitches
    ) + f" It starts again {mended.resets:,} time(s)." * bool(mended.resets)
    request.notes.add(f"The {request.subject} is a running total, so its rises were used.{repairs}")
    start, means, share = grids.spread(mended.stamps, mended.increments, step)
    if share > 0.001:
        (request.notes.warn if share > 0.1 else request.notes.add)(
            f"{percent(share, 2)} of the {request.subject}'s energy lies between readings that are "
            "hours apart. It was spread over them in the shape of the usual day."
        )
    return start, means
