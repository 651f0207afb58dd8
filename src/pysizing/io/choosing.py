"""Choosing which of a file's channels are the load or the solar."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace
from enum import IntEnum
from typing import NamedTuple, NoReturn

import numpy as np

from pysizing._checks import Floats
from pysizing.errors import InputError
from pysizing.io import intervals, registers, words
from pysizing.io.dates import DAY, HOUR
from pysizing.io.model import Channel, Ints
from pysizing.io.request import Request
from pysizing.io.source import WrongKindError
from pysizing.io.words import Role

_WANTED = {
    "load": (Role.LOAD, Role.IMPORT, Role.NET, Role.UNKNOWN, Role.EXPORT, Role.SOLAR),
    "net_load": (Role.NET, Role.IMPORT, Role.LOAD, Role.UNKNOWN),
    "solar": (Role.SOLAR, Role.UNKNOWN, Role.EXPORT, Role.NET, Role.IMPORT, Role.LOAD),
}
_SAME = 0.02
_SAME_IN_OTHER_FORM = 0.25  # a register bridges the gaps that the other forms have
_LEAST_SUN_FOCUS = 0.62  # the sun's is 0.7 to 0.95, an office's about 0.4, and a home's 0.2
_MOST_LISTED = 8


class _Form(IntEnum):
    """The forms of one quantity, from the least trusted to the most."""

    DEMAND = 0
    POWER = 1
    REGISTER = 2
    ENERGY = 3


class _Candidate(NamedTuple):
    parts: list[Channel]
    form: _Form
    readings: int
    kwh: float


def choose(channels: list[Channel], request: Request) -> list[Channel]:
    """Return the channel that was asked for, or the registers that add up to it."""
    if request.column is not None:
        asked = request.column
        if request.is_power and " + " in asked and all(each.name != asked for each in channels):
            terms = (replace(request, column=term) for term in asked.split(" + "))
            return list(dict.fromkeys(part for term in terms for part in choose(channels, term)))
        channels = _named(channels, request)
        if len(channels) == 1:
            return _with_values(channels)
    if not request.is_power:
        if request.kind == "wind":
            channels = _prefer(channels, lambda c: words.says(words.WEATHER["wind"], c.name))
            channels = _prefer(channels, _varies)  # but a price may well be flat
        channels = _without(_with_values(channels), words.STATUS)
        return channels if len(channels) == 1 else _refuse_several(channels, request)
    measured = [each for each in channels if each.role is not Role.OTHER]
    if not measured:
        raise WrongKindError(
            f"It has no column of electric power or energy, only {listed(channels)}. If one of "
            f"these is the {request.subject}, give {request.option('column')}."
        )
    measured = _prefer(_with_values(measured), lambda c: c.role is not Role.UNKNOWN or _varies(c))
    wanted = _WANTED[request.kind]
    # A column of zeros gives way only to another that could well be what is wanted.
    likely = wanted[: wanted.index(Role.UNKNOWN) + 1]
    for roles, test in ((likely, _is_used), (wanted, _count)):
        for role in roles:
            found = [each for each in measured if each.role is role]
            if any(map(test, found)):
                return _with_unnamed_parts(narrowed(found, request), measured)
    raise WrongKindError(f"It has no column of {request.subject}, only {listed(channels)}.")


def _with_unnamed_parts(chosen: list[Channel], channels: list[Channel]) -> list[Channel]:
    """Add rows of the same column whose label means nothing known, if they only fill gaps."""
    for each in channels:
        if each.role is Role.UNKNOWN and each not in chosen and each.number == chosen[0].number:
            taken = np.concatenate([part.times.stamps for part in chosen])
            if np.isin(each.times.stamps, taken).mean() < _SAME:
                chosen = [*chosen, each]
    return chosen


def with_role(channels: list[Channel], role: Role) -> list[Channel]:
    """Return the channels of a role whose values ever change."""
    return [each for each in channels if each.role is role and _varies(each)]


def narrowed(found: list[Channel], request: Request) -> list[Channel]:
    """Return the one of several channels of a role that is the whole, or else all its parts."""
    found = _prefer(_prefer(found, _varies), lambda c: c.unit is not None)
    found = _without(found, words.DIRECT_CURRENT, words.PER_KWP, words.APPLIANCE)
    if found[0].role is Role.UNKNOWN:
        is_solar = request.kind == "solar"
        found = _prefer(
            found, lambda c: c.meter is not None or is_sun_shaped(c, request) == is_solar
        )
    if len(found) == 1:
        return found
    candidates = _candidates(found, request)
    densest = max(each.readings for each in candidates)
    best = max(
        candidates,
        key=lambda c: (c.readings > 0.95 * densest, not _is_rounded(c), c.form, c.readings),
    )
    if all(_may_be_same(best, each) for each in candidates):
        return best.parts
    totals = [each for each in found if words.says(words.TOTAL, each.name) and each.meter is None]
    if totals and len(totals) < len(found):
        return narrowed(totals, request)
    mains = [each for each in found if words.says(words.MAINS, each.name)]
    if 0 < len(mains) < len(found):
        return narrowed(mains, request)
    after = [each for each in candidates if words.says(words.ALTERNATING, each.parts[0].name)]
    if len(after) == 1 and all(0.85 < after[0].kwh / (c.kwh or -1) <= 1 for c in candidates):
        return after[0].parts  # the others are the same output before the inverter
    return _refuse_several(found, request)


def _is_rounded(candidate: _Candidate) -> bool:
    """Tell a running total whose last digit is a large part of its usual rise."""
    if candidate.form is not _Form.REGISTER:
        return False
    changes = np.diff(_scaled(candidate.parts[0]))
    rises = np.abs(changes[changes != 0])
    return bool(len(rises) and rises.min() > 0.2 * np.median(rises))


def _candidates(found: list[Channel], request: Request) -> list[_Candidate]:
    """Return each whole channel, and each set of registers of one form, with its total."""
    by_form: dict[_Form, list[Channel]] = defaultdict(list)
    for each in found:
        by_form[_form(each, request)].append(each)
    candidates = []
    for form, alike in by_form.items():
        named = [each for each in alike if each.meter is not None]
        if _are_parts(alike):
            sets = [alike]
        elif named and _are_parts(named):
            sets = [named, *([each] for each in alike if each not in named)]
        else:
            sets = [[each] for each in alike]
        for parts in sets:
            count = len(np.unique(np.concatenate([_stamps_with_values(c) for c in parts])))
            candidates.append(_Candidate(parts, form, count, sum(_kwh(c, form) for c in parts)))
    return candidates


def is_sun_shaped(channel: Channel, request: Request) -> bool | None:
    """Tell whether a channel's energy gathers at one time of day. None if it is too short."""
    known = np.isfinite(channel.values)
    stamps, values = channel.times.stamps[known], np.abs(channel.values[known])
    if len(stamps) < 20 or np.ptp(channel.times.stamps) < 0.9 * DAY:
        return None
    if intervals.is_register(channel, request):
        order = np.argsort(stamps)
        stamps, values = stamps[order][1:], np.diff(values[order]).clip(0)
        values = np.minimum(values, np.quantile(values, 0.99))
    hours = np.bincount(stamps % DAY // 3600, values, 24)
    centre = hours @ np.exp(2j * np.pi * (np.arange(24) - 12) / 24)
    is_utc = channel.times.offsets is not None and not channel.times.offsets.any()
    # Night-time heating gathers too, but a local clock tells the two apart.
    return bool(abs(centre) > _LEAST_SUN_FOCUS * hours.sum() and (is_utc or centre.real > 0))


def listed(channels: list[Channel]) -> str:
    """Name some channels in a message, with their numbers where the names are the same."""
    names = [each.name for each in channels]
    shown = [
        words.quote(each.name) + f" (column {each.number})" * (names.count(each.name) > 1)
        for each in channels[:_MOST_LISTED]
    ]
    return ", ".join(shown) + f" and {len(names) - len(shown):,} more" * (len(names) > len(shown))


def _named(channels: list[Channel], request: Request) -> list[Channel]:
    asked = request.column or ""
    wanted = words.plain(asked)
    tests: list[Callable[[Channel], bool]] = [
        lambda c: c.name == asked,
        lambda c: c.name.lower() == asked.lower().strip(),
        lambda c: str(c.number) == asked,
        lambda c: f" {wanted} " in f" {words.plain(c.name)} ",
        lambda c: bool(wanted) and wanted in words.plain(c.name) and not asked.isdigit(),
    ]
    for test in tests:
        if found := list(filter(test, channels)):
            return found
    raise InputError(
        f"It has no column of numbers {words.quote(asked)}. Give {request.option('column')} as "
        f"one of {listed(channels)}."
    )


def _prefer(channels: list[Channel], test: Callable[[Channel], bool]) -> list[Channel]:
    """Return the channels that pass a test, or all if none does."""
    return channels if len(channels) == 1 else list(filter(test, channels)) or channels


def _without(channels: list[Channel], *patterns: re.Pattern[str]) -> list[Channel]:
    for pattern in patterns:
        channels = [each for each in channels if not words.says(pattern, each.name)] or channels
    return channels


def _with_values(channels: list[Channel]) -> list[Channel]:
    if found := [each for each in channels if _count(each)]:
        return found
    raise InputError(f"It has no values in {listed(channels)}.")


def _count(channel: Channel) -> int:
    return int(np.isfinite(channel.values).sum())


def _is_used(channel: Channel) -> bool:
    return bool(np.nan_to_num(channel.values).any())


def _varies(channel: Channel) -> bool:
    """Tell a measurement from a constant, such as a meter's number, and from a row's number."""
    changes = np.diff(channel.values[np.isfinite(channel.values)])
    return bool(changes.any() and not (channel.unit is None and np.all(changes == 1)))


def _stamps_with_values(channel: Channel) -> Ints:
    return channel.times.stamps[np.isfinite(channel.values)]


def _form(channel: Channel, request: Request) -> _Form:
    if intervals.is_register(channel, request):
        return _Form.REGISTER
    if channel.unit.is_energy if channel.unit else not words.says(words.POWER, channel.name):
        return _Form.ENERGY
    return _Form.DEMAND if words.says(words.DEMAND, channel.name) else _Form.POWER


def _scaled(channel: Channel) -> Floats:
    return channel.values[np.isfinite(channel.values)] * (channel.unit.scale if channel.unit else 1)


def _kwh(channel: Channel, form: _Form) -> float:
    """Return a rough total, which serves to compare channels."""
    stamps, first = np.unique(_stamps_with_values(channel), return_index=True)
    values = _scaled(channel)[first]
    if form is _Form.ENERGY or len(values) < 2:
        return float(values.sum())
    if form is _Form.REGISTER:
        return float(np.nansum(registers.mend(stamps, values).increments))
    return float(values.sum() * np.median(np.diff(stamps)) / HOUR)


def _may_be_same(best: _Candidate, other: _Candidate) -> bool:
    """Tell whether another candidate is the same quantity, in another form or at another step."""
    if other is not best and _are_siblings([*best.parts, *other.parts]):
        return False
    if other.form is _Form.DEMAND and best.form is not _Form.DEMAND:
        return other.kwh > best.kwh / 2  # it may be the peak of each interval
    if other.form is not best.form:
        is_sparse = other.readings < 0.3 * best.readings
        return is_sparse or abs(other.kwh - best.kwh) <= _SAME_IN_OTHER_FORM * abs(best.kwh)
    if abs(other.kwh - best.kwh) > _SAME * abs(best.kwh) and best.form is not _Form.REGISTER:
        return False
    if best.form is _Form.REGISTER:
        return abs(other.kwh - best.kwh) <= 2 * _SAME * best.kwh
    one, two = _scaled(best.parts[0]), _scaled(other.parts[0])
    if len(best.parts) > 1 or len(other.parts) > 1 or len(one) != len(two):
        return True
    return bool(np.abs(one - two).sum() <= _SAME * np.abs(one).sum())  # two homes may use as much


def _are_siblings(channels: list[Channel]) -> bool:
    """Tell "Inverter 1" and "Inverter 2", which are two things however alike their values."""
    names = {words.plain(each.name) for each in channels if each.role is not Role.UNKNOWN}
    return len(channels) == len(names) == 2 and len({words.PLACE.sub("", n) for n in names}) == 1


def _are_parts(channels: list[Channel]) -> bool:
    """Tell whether channels are the registers of one meter: by their names, or by taking turns."""
    meters = {each.meter for each in channels}
    others = [each for each in channels if not words.says(words.CONTROLLED, each.name)]
    if (len(meters) == 1 and None not in meters) or len(others) == 1:
        return True
    if channels[0].role is Role.UNKNOWN:  # import and export take turns too, but share their times
        active = [np.unique(_stamps_with_values(each)) for each in channels]
    else:
        active = [np.unique(c.times.stamps[np.nan_to_num(c.values) != 0]) for c in channels]
    repeats = sum(map(len, active)) - len(np.unique(np.concatenate(active)))
    return repeats <= _SAME * min(map(len, active))


def _refuse_several(channels: list[Channel], request: Request) -> NoReturn:
    raise InputError(
        f"Several columns could be the {request.subject}: {listed(channels)}. Choose one with "
        f"{request.option('column')}."
        + " To add some up, join their names with ' + '."
        * request.is_power
    )
