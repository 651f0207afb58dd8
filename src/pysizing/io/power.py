"""From a file's channels to the load or the PV output in kW."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from pysizing._text import figure
from pysizing.errors import InputError
from pysizing.io import choosing, grids, intervals, units, words
from pysizing.io.dates import DAY, HOUR
from pysizing.io.model import Channel, Facts, Ints, Regular
from pysizing.io.request import Request
from pysizing.io.source import WrongKindError
from pysizing.io.units import Unit
from pysizing.io.words import Role
from pysizing.traces.notes import Notes, duration

_HOME_KW = (0.01, 20.0)  # the mean load of anything that might be called a home
_HOME_W = (50.0, 20_000.0)
_PEAK_PER_KWP = (0.02, 1.6)
_WILD_KW = 200  # more than any home's connection carries
_WILD_TIMES = 100
_LONGEST_NIGHT = 20 * HOUR


@dataclass(frozen=True)
class Measured:
    """A trace, and the column and unit that it came from."""

    trace: Regular
    column: str
    unit: str


def read_load(channels: list[Channel], facts: Facts, request: Request) -> Measured:
    """Return the load, or the net load, in kW."""
    chosen = choosing.choose(channels, request)
    rest = [each for each in channels if each not in chosen]
    if len(chosen) == 1:
        chosen = [_import_positive(chosen[0], request)]
    if request.kind == "load":
        _check_is_load(chosen, request)
    found, role = _summed(chosen, facts, request), chosen[0].role
    _tell_of_appliances(chosen, rest, request)
    exports, made = (_other(rest, each, facts, request) for each in (Role.EXPORT, Role.SOLAR))
    if request.kind == "net_load":
        if exports and role is not Role.NET and request.column is None:
            return _combined(found, "less", exports, -1)
        return found
    has_battery = any(words.says(words.BATTERY, each.name) for each in rest)
    is_metered = role is Role.NET or (role is Role.IMPORT and exports)
    if made and is_metered and not has_battery and request.column is None:
        found = _combined(found, "plus", made, 1)
        found = _combined(found, "less", exports, -1) if exports and role is Role.IMPORT else found
        request.notes.add("The load is the import plus the PV output less the export.")
        return replace(found, trace=found.trace.with_values(found.trace.values.clip(0)))

    trace = _right_way_up(found.trace, request)
    exported = -trace.with_values(trace.values.clip(None, 0)).total
    is_whole = role is Role.LOAD and (made or choosing.with_role(rest, Role.IMPORT))
    if exports and not is_whole:
        exported += abs(exports.trace.total)
    elif not exports and (flow := made or _unnamed_sunny(rest, facts, request)):
        exported += abs(flow.trace.total) * _is_net_metered(trace, flow.trace)
    trace = trace.with_values(trace.values.clip(0))
    if exported > 0.001 * trace.total:
        request.notes.warn(
            f"The meter also exports ({figure(exported)} kWh, against {figure(trace.total)} kWh "
            "imported), so the home has PV and its import is not its whole load. The size found "
            "is for the import alone. Give the consumption from the inverter's portal if you can."
        )
    elif exported:
        request.notes.add("A few load values just below zero were set to zero.")
    if not words.says(words.APPLIANCE, found.column):
        trace = _without_dead_days(trace, request)
    return replace(found, trace=trace)


def read_pv(channels: list[Channel], facts: Facts, request: Request) -> tuple[Measured, bool]:
    """Return the PV output in kW, and whether it is for each kWp already."""
    chosen = choosing.choose(channels, request)
    first = chosen[0]
    is_relative = words.says(words.PER_KWP, first.name)
    if is_relative and not first.unit:
        request = replace(request, unit=request.unit or units.UNITS["kw"])
    is_sunny = choosing.is_sun_shaped(first, request)
    if is_sunny is None:
        is_sunny = first.role in (Role.UNKNOWN, Role.EXPORT)
    if first.role is not Role.SOLAR and not is_sunny and request.column is None:
        raise WrongKindError(
            f"{words.quote(first.name)} does not look like PV output: it does not rise and fall "
            f"with the sun. Are the load and the solar swapped? If not, give "
            f"{request.option('column')}."
        )
    found = _summed(chosen, facts, request)
    trace = _right_way_up(found.trace, request)
    rest = [each for each in channels if each not in chosen]
    load = _other(rest, Role.LOAD, facts, request)
    if first.role is Role.EXPORT or (load and _is_net_metered(load.trace, trace)):
        request.notes.warn(
            f"The solar, {words.quote(first.name)}, seems to be what a meter exported, which "
            "leaves out what the home used itself. Give the inverter's output if you can."
        )
    if np.fmin.reduce(trace.values) < 0:
        request.notes.add(
            "Solar values below zero, such as an inverter's standby, were set to zero."
        )
    trace = _with_nights(trace.with_values(trace.values.clip(0)), request)
    if is_relative and " wp" in words.plain(first.name):
        trace = trace.with_values(trace.values * 1000)
    return replace(found, trace=trace), is_relative


def read_other(channels: list[Channel], facts: Facts, request: Request) -> Measured:
    """Return any other quantity in its own unit."""
    (channel,) = choosing.choose(channels, request)
    trace = intervals.regular(channel, facts, request, is_energy=False)
    for remark in channel.remarks:
        request.notes.warn(remark)
    return Measured(trace, channel.name, units.stated(channel.name))


def _summed(chosen: list[Channel], facts: Facts, request: Request) -> Measured:
    """Return the sum of a meter's registers in kW."""
    is_energy = [_is_energy(each, facts, request) for each in chosen]
    traces = [
        intervals.regular(each, facts, request, is_energy=energy is not False)
        for each, energy in zip(chosen, is_energy, strict=True)
    ]
    name = " + ".join(each.name for each in chosen)
    stated = [request.unit or each.unit for each in chosen]
    if None in stated:
        stated = [_guess_unit(_sum(traces), is_energy[0], name, facts, request)] * len(chosen)
    known = list(filter(None, stated))
    if request.unit and chosen[0].unit not in (None, request.unit):
        request.notes.add(
            f"The {request.subject} is read in {request.unit.name}, and not in its file's unit."
        )
    for remark in (remark for each in chosen for remark in each.remarks):
        request.notes.warn(remark)
    if len(chosen) > 1:
        request.notes.add(f"The {request.subject} is the sum of {choosing.listed(chosen)}.")
    scaled = [t.with_values(t.values * unit.scale) for t, unit in zip(traces, known, strict=True)]
    return Measured(_without_wild_values(_sum(scaled), request), name, known[0].name)


def _without_wild_values(trace: Regular, request: Request) -> Regular:
    """Make gaps of the odd 65,535 or the like, which a logger writes when a reading fails."""
    values = trace.values
    if not np.any(values > _WILD_KW):
        return trace
    is_wild = values > max(_WILD_KW, _WILD_TIMES * np.quantile(values[values > 0], 0.99))
    if is_wild.any():
        request.notes.warn(
            f"{is_wild.sum():,} value(s) of the {request.subject}, up to "
            f"{figure(values[is_wild].max())} kW, are over {_WILD_TIMES} times its usual peak. "
            "They are taken as faulty readings, and so as gaps."
        )
    return trace.with_values(np.where(is_wild, np.nan, values))


def _sum(traces: list[Regular]) -> Regular:
    """Add registers. Where they take turns, a step is a gap only if all of them lack it."""
    if len(traces) == 1:
        return traces[0]
    frame, rows = grids.aligned(traces)
    in_all, in_any = np.isfinite(rows).all(axis=0), np.isfinite(rows).any(axis=0)
    known = in_all if in_all.sum() > 0.9 * in_any.sum() else in_any
    return frame.with_values(np.where(known, np.nansum(rows, axis=0), np.nan))


def _is_energy(channel: Channel, facts: Facts, request: Request) -> bool | None:
    if unit := request.unit or channel.unit:
        return unit.is_energy
    if intervals.is_register(channel, request):
        return True
    if words.says(words.POWER, channel.name):
        return False
    return True if facts.is_energy or words.says(words.ENERGY, channel.name) else None


def _guess_unit(
    trace: Regular, is_energy: bool | None, name: str, facts: Facts, request: Request
) -> Unit:
    """Return the unit of values that have none, if their heading and their size leave only one."""
    if is_energy is None and trace.step == HOUR and words.role_of(name) is not Role.UNKNOWN:
        is_energy = False  # over an hour, the two are the same
    sizes = np.abs(trace.values)
    if request.kind == "solar":
        size = np.fmax.reduce(sizes) / (request.kwp or facts.kwp or 1)
        ranges = _PEAK_PER_KWP, (1000 * _PEAK_PER_KWP[0], 1000 * _PEAK_PER_KWP[1])
    else:
        size, ranges = np.nansum(sizes) / max(np.isfinite(sizes).sum(), 1), (_HOME_KW, _HOME_W)
    prefix = next(
        (p for p, (low, high) in zip(("k", ""), ranges, strict=True) if low <= size <= high), None
    )
    if is_energy is None or prefix is None:
        raise InputError(
            f"Nothing tells the unit of {words.quote(name)}. Give {request.option('unit')}: W, kW "
            "or MW for power, or Wh, kWh or MWh for the energy of each interval."
        )
    unit = units.UNITS[prefix + ("wh" if is_energy else "w")]
    request.notes.warn(
        f"The {request.subject}'s file states no unit. Going by its layout, its headings and the "
        f"size of its values, it is {unit.name}. If not, give {request.option('unit')}."
    )
    return unit


def _other(channels: list[Channel], role: Role, facts: Facts, request: Request) -> Measured | None:
    """Return another flow in the same file. It only informs, so its faults are passed over."""
    aside = replace(request, notes=Notes(), column=None, kind="load")
    try:
        found = choosing.with_role(channels, role)
        if not found:
            return None
        if found[0].unit:
            aside = replace(aside, unit=None)
        elif not aside.unit:
            aside = replace(aside, unit=units.UNITS["kwh"])
        return _summed(choosing.narrowed(found, aside), facts, aside)
    except InputError:
        return None


def _unnamed_sunny(channels: list[Channel], facts: Facts, request: Request) -> Measured | None:
    """Return a flow that follows the sun under a heading that means nothing known."""
    unknown = (each for each in channels if each.role is Role.UNKNOWN and each.unit)
    try:
        sunny = [each for each in unknown if choosing.is_sun_shaped(each, request)]
    except InputError:
        return None
    return _other(sunny, Role.UNKNOWN, facts, request)


def _combined(first: Measured, word: str, second: Measured, sign: int) -> Measured:
    """Add or take away a flow, which counts as zero where it has no value."""
    frame, rows = grids.aligned([first.trace, second.trace])
    values = rows[0] + sign * np.abs(np.nan_to_num(rows[1]))
    return Measured(frame.with_values(values), f"{first.column} {word} {second.column}", first.unit)


def _check_is_load(parts: list[Channel], request: Request) -> None:
    if request.column is not None or parts[0].role in (Role.LOAD, Role.IMPORT):
        return
    # A daytime tariff band follows the sun too, but the other bands do not.
    channel = min(parts, key=lambda each: bool(choosing.is_sun_shaped(each, request)))
    name, is_sunny = words.quote(channel.name), choosing.is_sun_shaped(channel, request)
    if is_sunny is None:
        is_sunny = channel.role in (Role.EXPORT, Role.SOLAR)
    if is_sunny and (channel.role is not Role.NET or np.fmin.reduce(channel.values) >= 0):
        raise WrongKindError(
            f"It holds no load: {name} looks like PV output or export. "
            f"Are the load and the solar swapped? If not, give {request.option('column')}."
        )
    if channel.role in (Role.EXPORT, Role.SOLAR):
        request.notes.warn(
            f"The load was read from {name}, which is named like {channel.role.value} but does not "
            "follow the sun. Check that it is the home's use."
        )


def _tell_of_appliances(chosen: list[Channel], rest: list[Channel], request: Request) -> None:
    """Warn of a heat pump or a charger with its own column, which may have its own meter too."""
    name = " + ".join(each.name for each in chosen)
    is_whole = words.says(words.TOTAL, name) or words.says(words.MAINS, name)
    if request.column is not None or is_whole or chosen[0].role not in (Role.LOAD, Role.UNKNOWN):
        return
    apart = [
        each
        for role in (Role.LOAD, Role.UNKNOWN)
        for each in choosing.with_role(rest, role)
        if each.unit and words.says(words.LARGE_APPLIANCE, each.name)
    ]
    if apart:
        request.notes.warn(
            f"{words.quote(name)} is taken to include {choosing.listed(apart)}. If it does not, "
            f"give {request.option('column')} as their names joined with ' + '."
        )


def _import_positive(channel: Channel, request: Request) -> Channel:
    """Turn over a net flow that is positive in the sun and negative otherwise."""
    values = channel.values
    if np.mean(values < 0) < 0.2 or not np.any(values > 0):
        return channel
    above, below = (
        choosing.is_sun_shaped(replace(channel, parse=side.copy), request)
        for side in (values.clip(0), values.clip(None, 0))
    )
    if not above or below:
        return channel
    request.notes.add(
        f"{words.quote(channel.name)} counts export as positive, so its sign was changed."
    )
    return replace(channel, role=Role.NET, parse=(-values).copy)


def _right_way_up(trace: Regular, request: Request) -> Regular:
    """Turn over a flow that a file counts as negative."""
    if trace.total >= 0 or trace.with_values(trace.values.clip(0)).total > -0.01 * trace.total:
        return trace
    request.notes.add(f"The {request.subject} is negative in the file, so its sign was changed.")
    return trace.with_values(-trace.values)


def _is_net_metered(load: Regular, made: Regular) -> bool:
    """Tell whether "consumption" stops while "generation" runs, as only import and export do."""
    _, (used, output) = grids.aligned([load, made])
    is_making = np.abs(output) > 0.1 * np.fmax.reduce(np.abs(output))
    stopped = np.sum(is_making & (used <= 0)) / max(is_making.sum(), 1)
    return bool(stopped > 0.2 + np.sum(~is_making & (used <= 0)) / max(np.sum(~is_making), 1))


def _runs(mask: NDArray[np.bool_]) -> Ints:
    """Return the first position of each run of True, and the one after its last."""
    return np.flatnonzero(np.diff(mask, prepend=False, append=False)).reshape(-1, 2)


def _without_dead_days(trace: Regular, request: Request) -> Regular:
    """Make gaps of whole days of zeros, in a load that otherwise hardly ever stops."""
    runs = _runs(trace.values == 0)
    lengths = runs[:, 1] - runs[:, 0]
    is_dead = lengths * trace.step >= DAY
    live = np.sum(trace.values > 0)
    if not is_dead.any() or lengths[~is_dead].sum() > 0.05 * live or lengths.sum() > live:
        return trace
    values = trace.values.copy()
    for first, stop in runs[is_dead]:
        values[first:stop] = np.nan
    request.notes.add(
        f"The load is exactly zero for {duration(lengths[is_dead].sum() * trace.step / HOUR)} in "
        "runs of a day or more. These are taken as gaps in the metering."
    )
    return trace.with_values(values)


def _with_nights(trace: Regular, request: Request) -> Regular:
    """Put zeros in the nights, if the inverter writes nothing while it sleeps."""
    values, is_gap = trace.values.copy(), np.isnan(trace.values)
    turns = np.exp(2j * np.pi * (trace.stamps % DAY) / DAY)
    noon = np.nan_to_num(values) @ turns
    height = (turns * noon.conjugate()).real / (abs(noon) or 1)
    is_midnight, is_day, dim = height < -0.9, height > 0.5, 0.01 * np.fmax.reduce(values)
    if not is_midnight.any() or is_gap[is_midnight].mean() < 0.5:
        return trace
    edges = _runs(is_gap)
    for first, stop in edges[(edges[:, 1] - edges[:, 0]) * trace.step <= _LONGEST_NIGHT]:
        is_dark = np.fmax.reduce(trace.values[max(first - 1, 0) : stop + 1]) <= dim
        if is_midnight[first:stop].any() or (is_dark and not is_day[first:stop].any()):
            values[first:stop] = 0
    request.notes.add("The solar has no values at night, which were taken as zero.")
    return trace.with_values(values)
