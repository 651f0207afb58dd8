"""The study: run the plant through many synthetic years, and size its battery."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any

import numpy as np

from pysizing import _checks as check
from pysizing._progress import progress_bar
from pysizing._text import figure, percent
from pysizing.errors import InfeasibleError, InputError
from pysizing.generators.base import Generator
from pysizing.generators.fourier_ann import FourierAnn
from pysizing.generators.history import History
from pysizing.sizing.bounds import scenarios_needed, scenarios_to_pass
from pysizing.studies.hybrid import inputs
from pysizing.studies.hybrid.operation import BATTERY_HOURS, NEEDED, Operation
from pysizing.studies.hybrid.parameters import MAX_MW, Plant
from pysizing.studies.hybrid.result import Study
from pysizing.traces.notes import Notes, duration
from pysizing.traces.timeline import YEAR_DAYS

if TYPE_CHECKING:
    import pandas as pd

MAX_YEARS = 1_000_000
MAX_STEPS = 1_200_000  # of the wind: twenty years at ten minutes, or two at one
BATCH_VALUES = 2**24  # 128 MiB, however many threads there are
COARSEST_STEP_HOURS = 0.25
_PLANT, _CUTOFF_DAYS = Plant(), FourierAnn().cutoff_days


def run(
    wind: Any,
    charger: Any = None,
    *,
    plant: Plant = _PLANT,
    years: int = 3000,
    ramp_limit_mw_per_minute: float | None = 0.2,
    confidence: float = 0.95,
    cutoff_days: float | None = _CUTOFF_DAYS,
    step_hours: float | None = None,
    timezone: str | None = None,
    seed: int = 0,
    threads: int | None = None,
    progress: bool | None = None,
) -> Study:
    """Run the plant through synthetic years of wind, and find the battery that holds a ramp limit.

    Parameters
    ----------
    wind : trace, or a fitted Generator of kind "wind"
        Speed at the hub, in m/s. A `FourierAnn` is fitted to a trace.
    charger : trace, optional
        The car charger's load in kW, at any step, and the same in every year. By default it is
        modelled.
    plant : Plant
    years : int
        How many synthetic years. They are drawn in batches, so memory does not grow with it.
    ramp_limit_mw_per_minute : float or None
        The most that the desalination plant may rise or fall from one step to the next, over the
        step's length. With None, no battery is sized.
    confidence : float
        The probability that a further synthetic year never breaks that limit.
    cutoff_days : float or None
        As for `FourierAnn`: slower changes of the wind are taken from the trace.
    step_hours, timezone : optional
        The step of an array (an hour by default), and the site's zone, as for `pysizing.size`.
    seed : int
        Of the synthetic years, and of a modelled charger.
    threads, progress : optional
        By default every core works, and a terminal shows a bar. Neither changes the result.

    Returns
    -------
    Study

    Raises
    ------
    InfeasibleError
        If no battery holds the limit, as when the charger alone breaks it.

    References
    ----------
    Chen and Zhao, "Generating synthetic wind speed scenarios using artificial neural networks for
    probabilistic analysis of hybrid energy systems", 2022, section 4.
    """
    check.instance("plant", plant, Plant)
    years = check.whole("years", years, at_least=1, at_most=MAX_YEARS)
    confidence = check.fraction("confidence", confidence, zero=False, one=False)
    limit = _checked_limit(ramp_limit_mw_per_minute, confidence, years)
    seed, threads = check.whole("seed", seed), check.thread_count(threads)

    notes, clock = Notes(), {"step_hours": step_hours, "timezone": timezone}
    history = _history(wind, cutoff_days, notes, clock)
    steps = _steps_in_a_year(history, notes)
    charger_mw = inputs.charger_mw(charger, plant, history, steps, seed, notes, **clock)
    operation = Operation(plant, charger_mw, history.step_hours)

    model = wind
    if not isinstance(wind, Generator):
        model = FourierAnn(cutoff_days=cutoff_days).fit(history, progress=progress)
    for note in model.notes_:
        notes.add(note)
    drawn = _synthetic_years(operation, model, years, limit, seed, threads, progress)
    own = operation.years(history.values[np.newaxis], limit, threads)
    if not drawn["mean_wind_mw"].any():
        notes.warn("The turbines never turn. Check that the wind is in m/s, at the hub's height.")
    smallest = None if limit is None else _smallest(operation, drawn, own, confidence, notes)
    return Study(
        smallest_battery_mwh=smallest,
        years=drawn,
        history=own,
        plant=plant,
        ramp_limit_mw_per_minute=limit,
        confidence=confidence,
        step_hours=history.step_hours,
        notes=notes.publish(),
        _day=_roughest_day(operation.flows(history), history.steps_per_day),
    )


def simulate(
    wind: Any,
    charger: Any = None,
    *,
    plant: Plant = _PLANT,
    step_hours: float | None = None,
    timezone: str | None = None,
    seed: int = 0,
) -> pd.DataFrame:
    """Run the plant through one trace of wind speed, and return what flows in each step.

    The arguments are those of `run`. The seed is that of a modelled charger.

    Returns
    -------
    pandas.DataFrame
        With `wind_mw`, `charger_mw`, `battery_mw` (positive when it discharges), `stored_mwh` (at
        the step's end), `desalination_mw`, `shortfall_mw` and `spill_mw`, on local standard time.
        Its ``attrs["notes"]`` say what was assumed and repaired.
    """
    check.instance("plant", plant, Plant)
    seed, notes = check.whole("seed", seed), Notes()
    clock = {"step_hours": step_hours, "timezone": timezone}
    history = _read(wind, notes, clock)
    charger_mw = inputs.charger_mw(charger, plant, history, len(history), seed, notes, **clock)
    flows = Operation(plant, charger_mw, history.step_hours).flows(history)
    flows.attrs["notes"] = list(notes.publish())
    return flows


def _checked_limit(limit: float | None, confidence: float, years: int) -> float | None:
    if limit is None:
        return None
    if years < (needed := scenarios_needed("chebyshev", confidence)):
        raise InputError(
            f"A confidence of {percent(confidence, 6)} needs at least {needed:,} years, not "
            f"{years:,}. Give more years, or a lower confidence."
        )
    return check.number("ramp_limit_mw_per_minute", limit, above=0, at_most=MAX_MW)


def _history(wind: Any, cutoff_days: float | None, notes: Notes, clock: dict[str, Any]) -> History:
    if not isinstance(wind, Generator):
        return _read(wind, notes, clock)
    if wind.kind != "wind":
        raise InputError(f"The model is of kind {wind.kind!r}. Fit one of kind 'wind' to speeds.")
    if cutoff_days != _CUTOFF_DAYS:
        raise InputError("cutoff_days cannot change a fitted model. Give it to FourierAnn instead.")
    inputs.check_speeds(wind._history().values, notes)
    return wind.history_


def _read(wind: Any, notes: Notes, clock: dict[str, Any]) -> History:
    trace = inputs.cleaned(wind, "wind", notes, **clock)
    inputs.check_speeds(trace.values, notes)
    return History.on(trace.timeline, trace.values)


def _steps_in_a_year(history: History, notes: Notes) -> int:
    """Return the length of a scenario, and say what the trace cannot show."""
    if len(history) > MAX_STEPS:
        raise InputError(
            f"The wind has {len(history):,} steps, and the limit is {MAX_STEPS:,}. "
            "Give fewer years of it, or resample it to a longer step."
        )
    if history.step_hours > COARSEST_STEP_HOURS:
        notes.warn(
            f"Steps of {duration(history.step_hours)} hide the wind's fast ramps, so the ramps and "
            "the battery will come out too small. Give wind at 10 minutes or less."
        )
    if history.days < YEAR_DAYS:
        notes.warn(
            f"The wind covers only {duration(24 * history.days)}, and so does each synthetic "
            '"year". A whole year will have larger ramps: give one.'
        )
        return len(history)
    if (rest := history.days % YEAR_DAYS) > math.ceil(history.days / YEAR_DAYS / 4):
        notes.add(
            f"The wind's last {duration(24 * rest)} are not a whole year. The model learns from "
            "them, but the plant is not run through them."
        )
    return YEAR_DAYS * history.steps_per_day


def _synthetic_years(
    operation: Operation,
    model: Generator,
    years: int,
    limit: float | None,
    seed: int,
    threads: int,
    progress: bool | None,
) -> pd.DataFrame:
    """Return a row for each year. A sample is as long as the history, so it may hold several."""
    import pandas as pd

    steps, block = len(model.history_), model._BLOCK
    samples = math.ceil(years / (steps // len(operation.charger_mw)))
    size = block * max(1, BATCH_VALUES // (steps * block))
    tables, left = [], years
    with progress_bar("Running", years, show=progress, unit="years") as advance:
        for batch in model.batches(samples, seed, batch_size=size, threads=threads, progress=False):
            tables.append(operation.years(batch, limit, threads)[:left])
            del batch  # before the next one is drawn
            left -= len(tables[-1])
            advance(len(tables[-1]))
    return pd.concat(tables, ignore_index=True)


def _smallest(
    operation: Operation, drawn: pd.DataFrame, own: pd.DataFrame, confidence: float, notes: Notes
) -> float:
    """Return the least battery that a further year needs no more than, at that confidence.

    That year is as likely to take any of the n + 1 ranks among the n that were drawn.
    """
    rank = scenarios_to_pass(len(drawn) + 1, confidence)
    smallest = float(np.sort(drawn[NEEDED])[rank - 1])
    if math.isinf(smallest):
        own_ramp = np.abs(np.diff(operation.charger_mw)).max() / (60 * operation.step_hours)
        raise InfeasibleError(
            f"No battery up to {figure(operation.plant.farm_mw * BATTERY_HOURS[1])} MWh holds the "
            f"ramp limit. It smooths only the wind, and the charger alone ramps by up to "
            f"{figure(own_ramp)} MW a minute. Raise ramp_limit_mw_per_minute."
        )
    notes.add(
        "The confidence is nominal: the synthetic years are made of the trace's own gusts, and a "
        "real year may bring a sharper one."
    )
    if (most := own[NEEDED].max()) > smallest:
        notes.warn(
            f"With {figure(smallest)} MWh, the trace itself breaks the ramp limit in "
            f"{(own[NEEDED] > smallest).sum()} of its {len(own)} year(s), and needs "
            f"{figure(most)} MWh. Take the larger size, unless the trace has faulty readings."
        )
    return smallest


def _roughest_day(flows: pd.DataFrame, steps_per_day: int) -> pd.DataFrame:
    """Return the day around the desalination plant's largest ramp."""
    step = int(np.abs(np.diff(flows["desalination_mw"])).argmax())
    first = max(0, step - steps_per_day // 2)
    return flows[first : first + steps_per_day + 1].copy()
