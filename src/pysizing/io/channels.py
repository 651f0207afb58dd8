"""Parting a table into the quantities that it records, in columns or in labelled rows."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cache, partial
from typing import NamedTuple

import numpy as np
import pyarrow.compute as pc

from pysizing._checks import Floats
from pysizing.errors import InputError
from pysizing.io import numbers, units, words
from pysizing.io.cells import Cells, distinct, is_filled, matches
from pysizing.io.model import Channel, Ints
from pysizing.io.request import Request
from pysizing.io.table import Table
from pysizing.io.timing import Timing
from pysizing.io.units import Unit
from pysizing.io.words import Role

_MOST_LABELS = 2000
_MOST_UNREADABLE_SHARE = 0.02
_SENTINELS = (-999, -999.9, -999.99, -9999, -9999.9, -9900, -99999, -999999)
_TELLING = (Role.EXPORT, Role.SOLAR, Role.NET, Role.IMPORT, Role.LOAD)  # the most telling first
_FOREIGN_UNIT = re.compile(r"[km]?va(r|rh|h)?|m3|therms?|ccf|l|gal")


class _Labels(NamedTuple):
    """A column with few different texts, and which of them each timed row has."""

    column: int
    heading: str
    texts: list[str]
    which: Ints


def find_channels(table: Table, timing: Timing, request: Request) -> list[Channel]:
    """Return a channel for each column of numbers and each kind of row."""
    valued = [index for index in timing.others if index in table.numeric]
    if table.had_row_a_day:
        valued = [index for index in valued if index == len(table.columns) - 1]
    if not valued:
        row = table.describe_row(int(timing.has_time.argmax()))
        raise InputError(f"It has times but no column of numbers: see {row}.")
    labels = list(_label_columns(table, timing, valued))
    parting = _parting_labels(labels, timing.times.stamps)
    valued = [index for index in valued if index not in [each.column for each in parting]]
    parsed = cache(partial(_values, table, timing, request))
    measured = [index for index in valued if _heading_role(table, index) is not Role.OTHER]
    times = timing.times
    if times.offsets is None and measured:
        is_live = np.any([np.nan_to_num(parsed(index)[0]) != 0 for index in measured[:8]], axis=0)
        times = replace(times, is_live=is_live)

    channels = []
    for rows in _groups(parting):
        own = [each.texts[each.which[rows][0]] for each in parting]
        common = [
            each.texts[each.which[rows][0]]
            for each in labels
            if each.column not in valued and np.ptp(each.which[rows]) == 0
        ]
        times_here = times.take(rows)
        for index in valued:
            unit, scales = _unit(table, index, rows, labels, own + common)
            role = _role(table, index, unit, own, common)
            is_labelled = role is not _heading_role(table, index)
            shown = own + [text for text in common if is_labelled and _label_role(text) in _TELLING]
            name = " ".join(filter(None, dict.fromkeys([table.name(index), *shown])))
            remarks: list[str] = []
            parse = partial(_part, partial(parsed, index), rows, scales, remarks)
            channels.append(
                Channel(name, role, unit, times_here, parse, index + 1, _meter(name), remarks)
            )
    return _with_flows_home(channels)


def _part(
    parse: Callable[[], tuple[Floats, list[str]]],
    rows: Ints | slice,
    scales: Floats | float,
    remarks: list[str],
) -> Floats:
    values, faults = parse()
    remarks += faults
    return values[rows] * scales


def _with_flows_home(channels: list[Channel]) -> list[Channel]:
    """Take "grid to consumers", "PV to consumers" and so on as the parts of the load.

    Likewise, "PV to consumers", "PV to grid" and so on are the parts of the solar.
    """
    flows = [each for each in channels if words.says(words.TO_HOME, each.name)]
    if len(flows) < 2 or not any("grid" in words.plain(each.name) for each in flows):
        return channels
    made = [each for each in channels if words.says(words.FROM_PV, each.name)]
    if any(each.role is Role.SOLAR and each not in made for each in channels):
        made = []
    return [replace(c, role=Role.LOAD, meter="") if c in flows else c for c in channels] + [
        replace(each, role=Role.SOLAR, meter="") for each in made if len(made) > 1
    ]


def _label_columns(table: Table, timing: Timing, valued: list[int]) -> Iterator[_Labels]:
    for index in timing.others:
        heading = table.headings[index]
        if words.says(words.STATUS, heading):
            continue
        if index in valued and (
            len(valued) == 1
            or _heading_role(table, index) is not Role.OTHER
            or matches(table.samples[index], r"[.,]").any()
        ):
            continue
        texts, which = distinct(table.columns[index].filter(timing.has_time))
        if len(texts) <= _MOST_LABELS:
            yield _Labels(index, heading, texts, which.astype(np.int64))
    if sections := _sections(table, timing):
        yield sections


def _sections(table: Table, timing: Timing) -> _Labels | None:
    """Label rows by the header above them, where it is repeated with other directions in it."""
    breaks = np.flatnonzero(~timing.has_time[:-1] & timing.has_time[1:])
    if not 0 < len(breaks) < 20_000:
        return None
    titles = [table.headings[0], *table.columns[0].take(breaks).to_pylist()]
    is_export = np.array([_label_role(title) is Role.EXPORT for title in titles])
    which = is_export[np.searchsorted(breaks, np.flatnonzero(timing.has_time))]
    return _Labels(-1, "", ["", "export"], which.astype(np.int64)) if which.any() else None


def _parting_labels(labels: list[_Labels], stamps: Ints) -> list[_Labels]:
    """Return the columns that part the rows: by direction, and then until no time repeats."""
    varied = [each for each in labels if len(each.texts) > 1]
    parting = [each for each in varied if _parts_by_meaning(each)]
    if len(varied) == len(parting):
        return parting
    slots = np.unique(stamps, return_inverse=True)[1]

    def repeats(chosen: list[_Labels]) -> int:
        return len(slots) - len(np.unique(_keys(chosen) * len(slots) + slots))

    while (count := repeats(parting)) > max(0.005 * len(slots), min(15, len(slots) / 5)):
        best = min(varied, key=lambda each: (repeats([*parting, each]), each.column == -1))
        if repeats([*parting, best]) > 0.8 * count:
            break
        parting.append(best)
    return parting


def _parts_by_meaning(labels: _Labels) -> bool:
    if words.says(words.SOURCE, labels.heading):
        return True
    roles = {_label_role(text) for text in labels.texts if text or labels.column < 0}
    return len(roles) > 1 and bool(roles & {Role.EXPORT, Role.SOLAR, Role.OTHER})


def _keys(labels: list[_Labels]) -> Ints:
    keys = np.zeros(1, dtype=np.int64)
    for each in labels:
        keys = np.unique(keys * len(each.texts) + each.which, return_inverse=True)[1]
    return keys


def _groups(parting: list[_Labels]) -> list[Ints | slice]:
    if not parting:
        return [slice(None)]
    keys = _keys(parting)
    if keys.max() >= _MOST_LABELS:
        raise InputError(f"It holds over {_MOST_LABELS:,} meters. Export one of them.")
    order = np.argsort(keys, kind="stable")
    return list(np.split(order, np.flatnonzero(np.diff(keys[order])) + 1))


def _heading_role(table: Table, index: int) -> Role:
    heading = table.headings[index]
    has_unit = bool(units.in_heading(heading))
    role = words.role_of(heading, has_unit=has_unit)
    if role is Role.UNKNOWN and not has_unit and len(table.numeric) > 1:
        sample = table.samples[index]
        if (
            len(distinct(sample)[0]) < min(5, len(sample) / 4)
            and matches(sample, r"^\d{5,}$").all()
        ):
            return Role.OTHER  # the number of a meter or an account
    return role


def _label_role(text: str) -> Role:
    if _FOREIGN_UNIT.fullmatch(words.plain(text)):
        return Role.OTHER
    if suffix := re.search(r"(?i)(?:^|[#\s_-])([EB])[1-9]$", text):  # Australia's data streams
        return Role.IMPORT if suffix[1] in "Ee" else Role.EXPORT
    return words.role_of(text, has_unit=True)


def _role(table: Table, index: int, unit: Unit | None, own: list[str], common: list[str]) -> Role:
    """Return a channel's role. Labels that set its rows apart count for more than the heading."""
    role = _heading_role(table, index)
    labelled, shared = ([_label_role(text) for text in texts] for texts in (own, common))
    is_foreign = unit is None and any(_FOREIGN_UNIT.fullmatch(words.plain(t)) for t in common)
    if role is Role.OTHER or Role.OTHER in labelled or is_foreign:
        return Role.OTHER
    if role in (Role.UNKNOWN, Role.LOAD, Role.IMPORT):
        for each in _TELLING:
            if each in labelled or (
                each in shared and (role is Role.UNKNOWN or each is Role.EXPORT)
            ):
                return each
    return role


def _meter(name: str) -> str | None:
    """Return the identifiers in the name of a tariff register or a phase, and else None."""
    if not (words.says(words.TARIFF, name) or words.says(words.PHASE, name)):
        return None
    return " ".join(re.findall(r"\w*\d{4}\w*", name))


def _unit(
    table: Table, index: int, rows: Ints | slice, labels: list[_Labels], texts: list[str]
) -> tuple[Unit | None, Floats | float]:
    """Return a channel's unit, and the factor for each row if its rows have several."""
    if unit := units.in_heading(table.headings[index]):
        return unit, 1.0
    beside = [each for each in labels if any(map(units.is_only_unit, each.texts))]
    if beside:
        nearest = min(beside, key=lambda each: (each.column < index, abs(each.column - index)))
        found = [units.in_heading(text) for text in nearest.texts]
        present = [found[at] for at in np.unique(nearest.which[rows])]
        if unit := next(filter(None, present), None):
            if any(each and each.is_energy != unit.is_energy for each in present):
                raise InputError(
                    f"The rows of {words.quote(table.name(index))} mix power with energy."
                )
            scales = np.array([(each or unit).scale / unit.scale for each in found])
            return unit, scales[nearest.which[rows]]
    if (suffixes := numbers.suffixes(table.samples[index])) is not None:
        return _suffix_unit(suffixes), 1.0
    named = units.in_prose(texts)
    if not named and not beside:
        named = _preamble_units(table.preamble, table.headings[index])
    return named.pop() if len(named) == 1 else None, 1.0


def _suffix_unit(suffixes: Cells) -> Unit:
    is_energy = matches(suffixes, "[hH]$").any()
    return units.UNITS["kwh" if is_energy else "kw"]


def _preamble_units(preamble: list[list[str]], heading: str) -> set[Unit]:
    """Return the units that the preamble gives to this heading, to "unit", or to anything."""
    lines = [words.plain(" ".join(row)) for row in preamble]
    for line in lines if heading else ():
        own = re.search(rf"\b{re.escape(words.plain(heading))} (?:in |units? )?(\w+)", line)
        if own and own[1] in units.UNITS:
            return {units.UNITS[own[1]]}
    rows = list(zip(preamble, lines, strict=True))
    labelled = units.in_prose(cell for row, line in rows if words.UNIT.search(line) for cell in row)
    about_size = re.compile(r"size|capacity|nominal|peak|max|contract|souscrit|cost|price|rate\b")
    return labelled or units.in_prose(
        c for row, line in rows if not about_size.search(line) for c in row
    )


def _values(table: Table, timing: Timing, request: Request, index: int) -> tuple[Floats, list[str]]:
    """Return a column's numbers in the timed rows, and a warning if some cells are other text."""
    cells, values = table.columns[index], table.numbers(index, request.decimal)
    suffixes = numbers.suffixes(cells)
    if suffixes is not None and not units.in_heading(table.headings[index]):
        texts, which = distinct(pc.utf8_lower(suffixes))
        values *= np.array([units.UNITS.get(text, units.UNITS["kw"]).scale for text in texts])[
            which
        ]
    unread = np.flatnonzero(np.isnan(values) & is_filled(cells) & timing.has_time)
    texts, which = distinct(cells.take(unread))
    unread = unread[np.array([not numbers.is_missing(text) for text in texts], dtype=bool)[which]]
    is_sentinel = np.isin(values, _SENTINELS)
    if np.fmin.reduce(values[~is_sentinel], initial=0) > _SENTINELS[0] / 2:  # far from the rest
        values[is_sentinel] = np.nan
    if not len(unread):
        return values[timing.has_time], []
    fault = (
        f"{words.quote(cells[unread[0]].as_py())} on line {table.lines[unread[0]]:,} is not a "
        f"number ({len(unread):,} such in {words.quote(table.name(index))})."
    )
    with_digits = matches(cells.take(unread), r"\d").sum()
    is_wanted = _heading_role(table, index) is not Role.OTHER
    if is_wanted and with_digits > max(1, _MOST_UNREADABLE_SHARE * len(values)):
        raise InputError(f"{fault} Correct them, or check {request.option('decimal')}.")
    return values[timing.has_time], [f"In the {request.subject}, {fault} They are gaps."]
