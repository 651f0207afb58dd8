"""Turning what the user gave into gap-free arrays on one clock."""

from __future__ import annotations

from typing import Any

import numpy as np

from pysizing import _checks
from pysizing.errors import InputError
from pysizing.traces import plausibility
from pysizing.traces.model import Pair, Trace
from pysizing.traces.notes import Notes
from pysizing.traces.timeline import Timeline, is_whole_years

KINDS = ("load", "solar", "wind", "net_load")


def pair(
    load: Any,
    solar: Any,
    *,
    step_hours: float | None = None,
    timezone: str | None = None,
    warn_short: bool = True,
) -> Pair:
    """Put load (kW) and solar (kW per kWp) on one clock."""
    a = clean(load, kind="load", step_hours=step_hours)
    b = clean(solar, kind="solar", step_hours=step_hours)
    longer = b if len(b) > len(a) else a
    if (a.dated or b.dated) and (a.timeline != b.timeline or len(a) != len(b)):
        raise InputError("load and solar must have the same time index.")
    if len(a) == len(b):
        both = Pair(a.values, b.values, a.timeline)
    elif all(is_whole_years(len(t), t.step_hours) for t in (a, b)):
        steps = len(longer)
        both = Pair(np.resize(a.values, steps), np.resize(b.values, steps), longer.timeline)
    else:
        raise InputError(f"load has {len(a):,} values and solar {len(b):,}. Give equal lengths.")
    notes = Notes()
    if warn_short:
        plausibility.check(both, notes)
    return Pair(both.load, both.solar, both.timeline, notes.publish())


def clean(trace: Any, *, kind: str, step_hours: float | None = None) -> Trace:
    """Return one trace on regular steps."""
    kind = _checks.choice("kind", kind, KINDS)
    values = _checks.array(kind, trace, negative=kind == "net_load")
    index: Any = getattr(trace, "index", None)
    if hasattr(index, "tz"):
        step = (index[1] - index[0]).total_seconds() / 3600
        return Trace(values, Timeline(index[0].tz_localize(None).to_pydatetime(), step))
    step = 1.0 if step_hours is None else _checks.number("step_hours", step_hours, above=0)
    return Trace(values, Timeline.from_january(len(values), step))
