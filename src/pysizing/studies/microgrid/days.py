"""Putting the user's five traces on one clock, as whole days of hours."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from datetime import timedelta
from typing import TYPE_CHECKING, Any

import numpy as np

from pysizing import _checks as check
from pysizing._checks import Floats
from pysizing._text import figure
from pysizing.errors import InputError
from pysizing.studies.microgrid.example import GRID_KG_PER_KWH, PRICE_PER_KWH
from pysizing.studies.microgrid.parameters import Microgrid
from pysizing.traces import Trace, clean, pair
from pysizing.traces.timeline import time_of_day

if TYPE_CHECKING:
    import pandas as pd

OPTIONAL_TRACES = ("solar", "wind", "price_per_kwh", "grid_kg_per_kwh")
HOUR = timedelta(hours=1)
# For each trace: a value that no true trace exceeds, and the cure for one that does.
CEILINGS = {
    "solar": (1.5, "Give kW for each kW of pv_kw: divide the output by the rating"),
    "wind": (1.5, "Give kW for each kW of wind_kw, not a speed: divide the output by the rating"),
    "grid_kg_per_kwh": (5, "If it is in g/kWh or kg/MWh, divide it by 1,000"),
}
MODELLED = {"price_per_kwh": PRICE_PER_KWH, "grid_kg_per_kwh": GRID_KG_PER_KWH}


@dataclass(frozen=True, eq=False)
class Days:
    """Hourly traces from one midnight to another, in local standard time."""

    index: pd.DatetimeIndex
    load_kw: Floats
    solar_kw: Floats
    wind_kw: Floats
    price_per_kwh: Floats
    grid_kg_per_kwh: Floats
    given: tuple[str, ...]  # those of OPTIONAL_TRACES that the user gave
    notes: tuple[str, ...]

    @property
    def count(self) -> int:
        return len(self.index) // 24

    @property
    def net_load_kw(self) -> Floats:
        return self.load_kw - self.solar_kw - self.wind_kw


def read_days(
    microgrid: Microgrid,
    load: Any,
    solar: Any,
    wind: Any,
    price_per_kwh: Any,
    grid_kg_per_kwh: Any,
    step_hours: float | None,
    timezone: str | None,
) -> Days:
    """Return the whole days that every trace covers. The arguments are those of `run`."""
    import pandas as pd

    values = (solar, wind, price_per_kwh, grid_kg_per_kwh)
    given = {name: v for name, v in zip(OPTIONAL_TRACES, values, strict=True) if v is not None}
    daily = {name: _one_day(name, value) for name, value in given.items() if _repeats(value)}
    traces = _load_and_solar(load, None if "solar" in daily else solar, step_hours, timezone)
    clock = traces["load"]
    for name in given:
        if name not in daily and name not in traces:
            traces[name] = _beside(clock, name, given[name], timezone)

    first, hours = _whole_days(traces)
    hourly = {
        name: _hourly(trace, first - _offset_hours(clock, trace), hours)
        for name, trace in traces.items()
    }
    for name in OPTIONAL_TRACES:
        day = daily.get(name, MODELLED.get(name, np.zeros(24)))
        _check_unit(name, hourly.setdefault(name, np.resize(day, hours)))

    notes = [note for trace in traces.values() for note in trace.notes]
    if (left_out := len(clock) * clock.step_hours - hours) > 1e-6:
        notes.append(
            f"Left out {figure(left_out)} hours, to keep whole days that all traces cover."
        )
    notes += _default_notes(microgrid, given, hourly["price_per_kwh"])
    timeline = replace(clock.timeline, start=clock.start + first * HOUR, step_hours=1.0)
    return Days(
        index=pd.DatetimeIndex(timeline.times(hours)),
        load_kw=hourly["load"],
        solar_kw=hourly["solar"] * microgrid.pv_kw,
        wind_kw=hourly["wind"] * microgrid.wind_kw,
        price_per_kwh=hourly["price_per_kwh"],
        grid_kg_per_kwh=hourly["grid_kg_per_kwh"],
        given=tuple(given),
        notes=tuple(notes),
    )


def _has_times(trace: Any) -> bool:
    return hasattr(getattr(trace, "index", None), "tz")


def _repeats(value: Any) -> bool:
    """Tell whether `value` is one number or the 24 of a day, rather than a trace."""
    if not hasattr(value, "__len__") or getattr(value, "ndim", None) == 0:
        return True
    return len(value) == 24 and not _has_times(value)


def _one_day(name: str, value: Any) -> Floats:
    values = [value] if np.isscalar(value) and not isinstance(value, str) else value
    return np.resize(check.array(name, values, negative=name == "price_per_kwh"), 24)


def _load_and_solar(
    load: Any, solar: Any, step_hours: float | None, timezone: str | None
) -> dict[str, Trace]:
    if solar is None:
        return {"load": clean(load, kind="load", step_hours=step_hours, timezone=timezone)}
    both = pair(load, solar, step_hours=step_hours, timezone=timezone, warn_short=False)
    return {
        "load": Trace(both.load, both.timeline, both.notes),
        "solar": Trace(both.solar, both.timeline),
    }


def _beside(clock: Trace, name: str, trace: Any, timezone: str | None) -> Trace:
    """Return a further trace in the load's time: by its index, or else step for step."""
    is_price = name == "price_per_kwh"
    if not _has_times(trace):
        values = check.array(name, trace, negative=is_price)
        if len(values) != len(clock):
            raise InputError(
                f"{name} has {len(values):,} values and the load {len(clock):,}. Give as many, "
                "or 24 for every day, or one number, or a Series with a time index."
            )
        return Trace(values, clock.timeline)
    check.array(name, trace, negative=name != "grid_kg_per_kwh", gaps=True)
    if trace.index.tz is not None and clock.timeline.zone is not None:
        trace = trace.tz_convert(clock.timeline.zone)
    try:
        tidy = clean(trace, kind="wind" if name == "wind" else "net_load", timezone=timezone)
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
    if is_price and "mwh" in f"{getattr(trace, 'name', '')} {trace.attrs.get('unit')}".lower():
        note = "It is labelled per MWh, and was divided by 1,000."
        tidy = replace(tidy, values=tidy.values / 1000, notes=(*tidy.notes, note))
    return replace(tidy, notes=tuple(f"{name}: {note}" for note in tidy.notes))


def _offset_hours(clock: Trace, trace: Trace) -> float:
    return (trace.start - clock.start) / HOUR


def _whole_days(traces: dict[str, Trace]) -> tuple[float, int]:
    """Return the hours from the load's start to the first common midnight, and from there on."""
    clock = traces["load"]
    start = max(_offset_hours(clock, t) for t in traces.values())
    end = min(_offset_hours(clock, t) + len(t) * t.step_hours for t in traces.values())
    first = start + (-time_of_day(clock.start + start * HOUR) / HOUR) % 24
    days = math.floor((end - first) / 24 + 1e-9)
    if days < 1:
        spans = (
            f"{name} {t.start:%Y-%m-%d %H:%M} to {t.end:%Y-%m-%d %H:%M}"
            for name, t in traces.items()
        )
        raise InputError(
            f"The traces must share a whole day from midnight, but they span: {'; '.join(spans)}. "
            "Give traces of the same dates."
        )
    return first, 24 * days


def _hourly(trace: Trace, first: float, hours: int) -> Floats:
    """Return the mean of each hour, from `first` hours after the trace's start."""
    if trace.step_hours == 1 and float(first).is_integer():
        return trace.values[int(first) : int(first) + hours]
    total = np.concatenate([[0], np.cumsum(trace.values) * trace.step_hours])
    edges = np.arange(len(total)) * trace.step_hours
    means = np.diff(np.interp(first + np.arange(hours + 1), edges, total))
    return means.clip(trace.values.min(), trace.values.max())


def _check_unit(name: str, values: Floats) -> None:
    ceiling, cure = CEILINGS.get(name, (math.inf, ""))
    if values.max() > ceiling:
        raise InputError(f"{name} reaches {figure(values.max())}, which is too high. {cure}.")


def _default_notes(microgrid: Microgrid, given: dict[str, Any], price: Floats) -> list[str]:
    """Say what stands in for each missing trace, and whether the price looks misread."""
    notes = []
    for name, rating_kw in (("solar", microgrid.pv_kw), ("wind", microgrid.wind_kw)):
        if name not in given and rating_kw > 0:
            notes.append(f"No {name} trace was given, so there is no {name} power.")
    for name, day in MODELLED.items():
        if name not in given:
            span = f"{figure(day.min(), 2)} to {figure(day.max(), 2)}"
            notes.append(f"No {name} was given, so it follows a modelled day, from {span}.")
    if price.mean() > 20 * max(microgrid.tariff_per_kwh, microgrid.diesel_cost_per_kwh) > 0:
        notes.append(
            f"The grid's price averages {figure(price.mean())}, far above the tariff and the "
            "diesel's cost. Check that all are for a kWh, not a MWh, and in one currency."
        )
    return notes
