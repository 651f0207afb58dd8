"""Choosing which of a file's channels are the load or the solar."""

from __future__ import annotations

from collections.abc import Callable
from typing import NoReturn

import numpy as np

from pysizing.errors import InputError
from pysizing.io import intervals, words
from pysizing.io.dates import DAY
from pysizing.io.model import Channel
from pysizing.io.request import Request
from pysizing.io.source import WrongKindError
from pysizing.io.words import Role

_WANTED = {
    "load": (Role.LOAD, Role.IMPORT, Role.NET, Role.UNKNOWN, Role.EXPORT, Role.SOLAR),
    "net_load": (Role.NET, Role.IMPORT, Role.LOAD, Role.UNKNOWN),
    "solar": (Role.SOLAR, Role.UNKNOWN, Role.EXPORT, Role.NET, Role.IMPORT, Role.LOAD),
}
_SAME_TOTAL = 0.02
_LEAST_SUN_FOCUS = 0.62  # the sun's is 0.7 to 0.95, an office's about 0.4, and a home's 0.2
_MOST_LISTED = 8


def choose(channels: list[Channel], request: Request) -> list[Channel]:
    """Return the channel that was asked for, or the registers that add up to it."""
    if request.column is not None:
        channels = _named(channels, request)
        if len(channels) == 1:
            return _with_values(channels)
    if not request.is_power:
        if request.kind == "wind":
            channels = _prefer(channels, lambda c: words.says(words.WEATHER["wind"], c.name))
        channels = _prefer(_with_values(channels), _varies)
        channels = _prefer(channels, lambda c: not words.says(words.STATUS, c.name))
        return channels if len(channels) == 1 else _refuse_several(channels, request)
    measured = [each for each in channels if each.role is not Role.OTHER]
    if not measured:
        raise WrongKindError(
            f"It has no column of electric power or energy, only {listed(channels)}. If one of "
            f"these is the {request.subject}, give {request.option('column')}."
        )
    measured = _prefer(_with_values(measured), _varies, unless=lambda c: c.role is not Role.UNKNOWN)
    for role in _WANTED[request.kind]:
        found = [each for each in measured if each.role is role]
        if found and (any(map(_is_used, found)) or not any(_is_used(c) for c in measured if c.role in _WANTED[request.kind][:4])):
            return narrowed(found, request)
    raise InputError(f"It has no column of {request.subject}, only {listed(channels)}.")


def with_role(channels: list[Channel], role: Role) -> list[Channel]:
    """Return the channels of a role that have any value but zero."""
    return [each for each in channels if each.role is role and _is_used(each)]


def narrowed(found: list[Channel], request: Request) -> list[Channel]:
    """Return the one of several channels of a role that is the whole, or else all its parts."""
    if len(found) == 1:
        return found
    counts_up = {each: intervals.is_register(each, request) for each in found}
    found = _prefer(found, lambda c: _is_used(c) and (_varies(c) or not counts_up[c]))
    found = _prefer(found, lambda c: c.unit is not None)
    found = _prefer(found, lambda c: not words.says(words.DIRECT_CURRENT, c.name))
    found = _prefer(found, lambda c: not words.says(words.PER_KWP, c.name))
    if found[0].role is Role.UNKNOWN:
        found = _prefer(found, lambda c: is_sun_shaped(c, request) == (request.kind == "solar"))
    # Where a meter has several forms of the same thing, the densest is best, and of those the
    # energy of each interval: a power may be a peak, and a running total is often rounded.
    whole = [each for each in found if each.meter is None]
    densest = max(map(_count, whole), default=0)
    found = _prefer(found, lambda c: c.meter is not None or _count(c) > 0.3 * densest or not any(_agree(c, w, counts_up) for w in whole if w is not c))
    found = _prefer(found, lambda c: not c.unit or c.unit.is_energy, unless=lambda c: _count(c) > 3 * min(map(_count, found)))
    found = _prefer(found, lambda c: not counts_up[c])
    found = _prefer(found, lambda c: words.says(words.TOTAL, c.name) and c.meter is None)
    if len(found) == 1 or _are_parts(found):
        return found
    whole = _prefer(found, lambda c: c.meter is None)
    parts = sum(_total(each, counts_up) for each in found if each not in whole)
    if all(_agree(whole[0], each, counts_up) for each in whole[1:]) and (
        parts <= _total(whole[0], counts_up) * (1 + _SAME_TOTAL)
        and (not parts or parts >= _total(whole[0], counts_up) * (1 - _SAME_TOTAL))
    ):
        return [max(whole, key=_count)]
    return _refuse_several(found, request)


def is_sun_shaped(channel: Channel, request: Request) -> bool:
    """Tell whether a channel's energy gathers at one time of day, as the sun's does."""
    known = np.isfinite(channel.values)
    stamps, values = channel.times.stamps[known], np.abs(channel.values[known])
    if intervals.is_register(channel, request):
        order = np.argsort(stamps)
        stamps, values = stamps[order][1:], np.diff(values[order]).clip(0)
        values = np.minimum(values, np.quantile(values, 0.99))
    hours = np.bincount(stamps % DAY // 3600, values, 24)
    return bool(abs(hours @ np.exp(2j * np.pi * np.arange(24) / 24)) > _LEAST_SUN_FOCUS * hours.sum())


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


def _prefer(
    channels: list[Channel],
    test: Callable[[Channel], bool],
    *,
    unless: Callable[[Channel], bool] = lambda _: False,
) -> list[Channel]:
    """Return the channels that pass a test or are exempt from it, or all if none does."""
    if len(channels) == 1:
        return channels
    return [each for each in channels if unless(each) or test(each)] or channels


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


def _total(channel: Channel, counts_up: dict[Channel, bool]) -> float:
    values = channel.values[np.isfinite(channel.values)]
    total = abs(values[-1] - values[0]) if counts_up[channel] else values.sum()
    return float(total) * (channel.unit.scale if channel.unit else 1)


def _agree(first: Channel, second: Channel, counts_up: dict[Channel, bool]) -> bool:
    """Tell whether two channels are one quantity: the same total, and the same values if as many."""
    totals = [_total(each, counts_up) for each in (first, second)]
    if abs(totals[0] - totals[1]) > _SAME_TOTAL * abs(totals[0]):
        return False
    if _count(first) != _count(second) or counts_up[first] != counts_up[second]:
        return True
    one, other = (c.values[np.isfinite(c.values)] * (c.unit.scale if c.unit else 1) for c in (first, second))
    return bool(np.abs(one - other).sum() <= _SAME_TOTAL * np.abs(one).sum())


def _are_parts(channels: list[Channel]) -> bool:
    """Tell whether channels are the registers of one meter: by their names, or by taking turns."""
    meters = {each.meter for each in channels}
    if len(meters) == 1 and None not in meters:
        return True
    is_known = channels[0].role is not Role.UNKNOWN
    active = [
        np.unique(c.times.stamps[np.nan_to_num(c.values) != 0 if is_known else np.isfinite(c.values)])
        for c in channels
    ]
    repeats = sum(map(len, active)) - len(np.unique(np.concatenate(active)))
    return repeats <= 0.02 * min(map(len, active))


def _refuse_several(channels: list[Channel], request: Request) -> NoReturn:
    raise InputError(
        f"Several columns could be the {request.subject}: {listed(channels)}. Choose one with "
        f"{request.option('column')}."
    )
