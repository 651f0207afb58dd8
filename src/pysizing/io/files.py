"""From a file's content to a Series: the formats, and the steps that they all go through."""

from __future__ import annotations

import re
from dataclasses import replace
from datetime import UTC
from typing import Any

import numpy as np
import pandas as pd

from pysizing.errors import InputError
from pysizing.io import cells, green_button, nem12, power, preamble, scaling, units, weather
from pysizing.io.channels import find_channels
from pysizing.io.counted import spelled_out
from pysizing.io.dates import HOUR, midnights
from pysizing.io.model import Channel, Facts, Regular
from pysizing.io.power import Measured
from pysizing.io.request import Request
from pysizing.io.source import WrongKindError
from pysizing.io.table import find_table
from pysizing.io.timing import find_times
from pysizing.io.unfolding import unfolded
from pysizing.io.words import Role, quote
from pysizing.traces.notes import duration


def read(content: bytes | str, request: Request) -> pd.Series:
    """Return the trace that a workbook, a Parquet file or a text holds."""
    channels, facts = _channels(content, request)
    for name in ("latitude", "longitude"):
        if getattr(request, name) is not None:
            setattr(facts, name, getattr(request, name))
    if request.kind == "solar":
        found = _solar(channels, facts, request)
    elif request.is_power:
        if request.column is None and _is_only_weather(channels):
            raise WrongKindError(
                "It holds weather and no load. Are the load and the solar swapped?"
            )
        found = power.read_load(channels, facts, request)
    else:
        found = power.read_other(channels, facts, request)
    trace = found.trace
    if np.isnan(trace.values).all():
        raise InputError(f"It has too few values in {quote(found.column)} to fill any step.")
    if request.kind == "wind" and (factor := weather.metres_a_second(found.column)) != 1:
        trace = trace.with_values(trace.values * factor)
        request.notes.add(f"The wind was multiplied by {factor:.3g}, to turn it into m/s.")
    if request.kind != "solar" or facts.kwp:
        scaling.check(trace.values, trace.step / HOUR, found.unit, request)
    request.notes.add(
        f"The {request.subject} is {quote(found.column)}{f', in {found.unit}' * bool(found.unit)}, "
        f"at steps of {duration(trace.step / HOUR)} ({facts.format})."
    )
    return _series(replace(found, trace=trace), facts, request)


def from_january(values: np.ndarray, unit: str, request: Request) -> pd.Series:
    """Return values without times as a typical year."""
    start, step = int(midnights([(0, 1, 1)])[0][0]), round((request.step_hours or 1) * HOUR)
    trace = Regular(start, step, values, is_typical=True)
    facts = Facts("one value a line", kwp=request.kwp or 1.0, is_standard_time=True)
    return _series(Measured(trace, "column 1", unit), facts, request)


def _channels(content: bytes | str, request: Request) -> tuple[list[Channel], Facts]:
    if isinstance(content, str) and re.match(r"\s*<[?!\w]", content[:1000]):
        return green_button.read(content)
    grid = cells.from_content(content)
    if nem12.is_nem12(grid):
        return nem12.read(grid)
    table, container = unfolded(spelled_out(find_table(grid))), grid.format
    del grid  # as large as the table itself
    table, facts = preamble.describe(table, container)
    return find_channels(table, find_times(table, facts, request), request), facts


def _is_only_weather(channels: list[Channel]) -> bool:
    is_electric = any(
        each.role is not Role.OTHER and units.in_heading(each.name) for each in channels
    )
    has_load = any(each.role in (Role.LOAD, Role.IMPORT) for each in channels)
    return not is_electric and not has_load and bool(weather.find(channels))


def _solar(channels: list[Channel], facts: Facts, request: Request) -> Measured:
    """Return kW per kWp, from the output if the file has it and else from its weather."""
    has_output = request.column is not None or any(
        each.role is Role.SOLAR or (each.role is Role.UNKNOWN and units.in_heading(each.name))
        for each in channels
    )
    if not has_output and (found := weather.find(channels)):
        if request.kwp is not None:
            request.notes.add("The solar is modelled for one kWp, so kwp was not used.")
        facts.kwp = 1.0
        return weather.pv_output(found, facts, request)
    output, is_relative = power.read_pv(channels, facts, request)
    trace = output.trace
    facts.kwp = scaling.system_kwp(trace.values, facts.kwp, request, is_relative=is_relative)
    return replace(output, trace=trace.with_values(trace.values / (facts.kwp or 1)))


def _series(found: Measured, facts: Facts, request: Request) -> pd.Series:
    trace = found.trace
    step = pd.Timedelta(seconds=trace.step)
    index = pd.date_range(
        pd.Timestamp(trace.start, unit="s"), periods=len(trace.values), freq=step, unit="us"
    )
    if trace.zone is not None:
        index = index.tz_localize(UTC).tz_convert(trace.zone)
        index.freq = step
    names = {"load": "load_kw", "net_load": "net_load_kw", "solar": "solar_kw_per_kwp"}
    series = pd.Series(trace.values + 0.0, index, name=names.get(request.kind, found.column))
    attrs: dict[str, Any] = {
        "format": facts.format,
        "column": found.column,
        "unit": found.unit,
        "typical_year": trace.is_typical,
        "clock": "standard" if facts.is_standard_time or trace.daylight_saving else None,
        "daylight_saving": trace.daylight_saving and str(trace.daylight_saving),
        "utc_offset_hours": facts.utc_offset_hours,
        "latitude": facts.latitude,
        "longitude": facts.longitude,
        "kwp": facts.kwp if request.kind == "solar" else None,
    }
    series.attrs = {key: value for key, value in attrs.items() if value is not None}
    return series
