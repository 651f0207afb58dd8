"""Checking what the user gave, and turning it into the days from which to sample."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from pysizing import _checks as check
from pysizing.errors import InputError
from pysizing.studies.district.days import SEASONS, Days, season_of, whole_days
from pysizing.studies.district.loss import MINUTES_A_DAY
from pysizing.studies.district.parameters import Generator
from pysizing.studies.district.sampling import Sources
from pysizing.traces.notes import Notes, duration, listing

PAPER_MINUTES = (60, 15, 1)
_FEW_DAYS = 14  # of a season
_MOST_KW_OF_A_HOME = 20.0  # as a mean: 175,000 kWh a year


def as_generators(generators: Any) -> list[Generator]:
    """Return a Generator, a list of them, or a mapping of names to traces, as a list."""
    if isinstance(generators, Mapping):
        generators = [Generator(name, trace) for name, trace in generators.items()]
    elif isinstance(generators, Generator):
        generators = [generators]
    listed = isinstance(generators, list | tuple) and len(generators) > 0
    if not (listed and all(isinstance(each, Generator) for each in generators)):
        raise InputError(
            "generators must name one or more types of generator, such as {'pv': solar} or "
            "[Generator('pv', solar), micro_chp()]."
        )
    names = [each.name for each in generators]
    for name in names:
        if names.count(name) > 1:
            raise InputError(f"Two generators are called {name!r}. Give each its own name.")
    return list(generators)


def gather(
    load: Any, generators: list[Generator], homes: int | None, notes: Notes, **reading: Any
) -> Sources:
    """Cut every trace into days. `homes` is None if `load` is that of the whole district."""
    traces = _load_traces(load)
    if homes is None and len(traces) > 1:
        raise InputError(f"The whole district's load is one trace, not {len(traces)}. Add them up.")
    loads = [
        whole_days(trace, label, kind="load", notes=notes, **reading)
        for label, trace in traces.items()
    ]
    outputs = [
        whole_days(
            each.output_kw,
            f"generator {each.name!r}",
            kind="load" if each.steady else "solar",
            notes=notes,
            **reading,
        )
        for each in generators
    ]
    mean_kw = np.mean([days.kw.mean() for days in loads])
    if homes is not None and mean_kw > _MOST_KW_OF_A_HOME:
        notes.warn(
            f"The load averages {mean_kw:,.0f} kW, and was taken as that of one home. Check that "
            "it is in kW; if it is the whole district's, say so (whole_district)."
        )
    steady = [each.steady for each in generators]
    return Sources(loads=loads, homes=homes, outputs=outputs, steady=steady)


def _load_traces(load: Any) -> dict[str, Any]:
    """Return one trace, or the traces of a list, a mapping or a DataFrame, by label."""
    if isinstance(load, Mapping) or hasattr(load, "columns"):
        traces = {f"load {name!r}": trace for name, trace in load.items()}
    elif isinstance(load, list | tuple) and load and hasattr(load[0], "__len__"):
        traces = {f"load {number}": trace for number, trace in enumerate(load, start=1)}
    else:
        traces = {"the load": load}
    if not traces:
        raise InputError("load is empty. Give the trace of at least one home.")
    return traces


def common_seasons(sources: Sources, notes: Notes) -> list[int]:
    """Return the seasons in which every trace has a day, and warn of thin or missing ones."""
    traces = [*sources.loads, *sources.outputs]
    counts = np.array([np.bincount(season_of(t.dates), minlength=len(SEASONS)) for t in traces])
    if not counts.all(axis=0).any():
        raise InputError("The traces have no season in common. Give a year of each, if you can.")
    for season, column in zip(SEASONS, counts.T, strict=True):
        label, count = traces[column.argmin()].label, column.min()
        if count == 0:
            notes.warn(
                f"The study leaves out {season}, for which {label} has no whole day. The answer "
                "may not suit the whole year: give a year of each trace."
            )
        elif count < _FEW_DAYS:
            notes.warn(f"All of {season} is sampled from only {count} day(s) of {label}.")
    return np.flatnonzero(counts.all(axis=0)).tolist()


def checked_minutes(minutes: Any) -> list[int]:
    """Return the user's granularities, coarsest first."""
    listed = (
        minutes if isinstance(minutes, Iterable) and not isinstance(minutes, str) else [minutes]
    )
    steps = {check.whole("minutes", step, at_least=1) for step in listed}
    if not steps:
        raise InputError("minutes is empty. Give one or more steps, such as (60, 15, 1).")
    for step in steps:
        if MINUTES_A_DAY % step:
            raise InputError(f"minutes must divide a day, as 60, 15 and 1 do, not {step}.")
    return sorted(steps, reverse=True)


def bottom_up_minutes(minutes: list[int] | None, sources: Sources, notes: Notes) -> list[int]:
    """Return the granularities to compare: the user's, or the paper's down to the finest trace."""
    varying = [days for days, s in zip(sources.outputs, sources.steady, strict=True) if not s]
    finest = min(days.step_minutes for days in [*sources.loads, *sources.outputs])
    least = next(m for m in range(math.ceil(finest), MINUTES_A_DAY + 1) if MINUTES_A_DAY % m == 0)
    cure = "To model the variation within a step, use top-down profiles ('normal' or 'gamma')."
    if minutes is None:
        minutes = [*(step for step in PAPER_MINUTES if step > least), least]
        if len(minutes) == 1:
            notes.add(f"The traces are hourly, so there is no finer step to compare. {cure}")
    elif minutes[-1] < finest:
        raise InputError(
            f"minutes includes {minutes[-1]}, but the finest trace has steps of "
            f"{duration(finest / 60)}. {cure}"
        )
    _note_coarse([*sources.loads, *varying], minutes[-1], notes)
    return minutes


def _note_coarse(traces: Sequence[Days], minutes: int, notes: Notes) -> None:
    labels = [days.label for days in traces if days.step_minutes > minutes]
    if labels:
        named = listing([*labels[:3], f"{len(labels) - 3} more"] if len(labels) > 4 else labels)
        notes.add(
            f"The steps of {named} are longer than {duration(minutes / 60)}, and are held "
            "constant. The finer rows understate what varies within them."
        )
