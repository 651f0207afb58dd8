"""Does a size hold? Size on one year of the traces, and test on the rest."""

from __future__ import annotations

import math
import warnings
from dataclasses import asdict, dataclass, replace
from datetime import datetime
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from pysizing import _checks as check
from pysizing import traces
from pysizing._progress import progress_bar
from pysizing._text import aligned, figure, percent, printable
from pysizing.errors import DataWarning, InfeasibleError, InputError
from pysizing.scenarios import Scenarios, cut_windows, draw_scenarios, window_steps
from pysizing.sizing.evaluation import evaluate_scenarios
from pysizing.sizing.result import Sizing
from pysizing.sizing.robust import pose, size_scenarios
from pysizing.system import Prices, Target
from pysizing.traces.timeline import YEAR_DAYS

_SHARED_WITH_HINDSIGHT = ("battery", "space", "pv_max_kw", "battery_max_kwh", "threads")
_DAYS_TO_SHOW_A_REPEAT = 28


@dataclass(frozen=True)
class Trial:
    """A system that was sized on one year, and how it fared in the rest of the traces.

    Attributes
    ----------
    start : datetime
        Of the year that it was sized on, in local standard time. The years of arrays count from
        2001.
    pv_kw, battery_kwh, cost : float
    windows : int
        The number of unseen windows: one starts on every day of the rest.
    pass_rate : float
        The share of them that keep the limit.
    meets_target : bool
        Whether that share reaches the target's confidence.
    hindsight_cost : float
        That of the cheapest system that meets the target in those windows. NaN if none does.
    """

    start: datetime
    pv_kw: float
    battery_kwh: float
    cost: float
    windows: int
    pass_rate: float
    meets_target: bool
    hindsight_cost: float

    @property
    def cost_ratio(self) -> float:
        """The cost over the hindsight cost, or NaN if that is zero or unknown."""
        return self.cost / self.hindsight_cost if self.hindsight_cost else math.nan


@dataclass(frozen=True)
class Backtest:
    """How sizes from single years fared in the other years.

    Attributes
    ----------
    trials : tuple of Trial
    target : Target
    notes : tuple of str
    """

    trials: tuple[Trial, ...]
    target: Target
    notes: tuple[str, ...] = ()

    @property
    def trials_met(self) -> int:
        """The number of trials that meet the target."""
        return sum(trial.meets_target for trial in self.trials)

    @property
    def pass_rate(self) -> float:
        """The mean of the trials' pass rates."""
        return self._mean("pass_rate")

    @property
    def cost(self) -> float:
        """The mean of the trials' costs."""
        return self._mean("cost")

    @property
    def cost_ratio(self) -> float:
        """The mean of the trials' costs over hindsight, where that is known."""
        return self._mean("cost_ratio")

    def _mean(self, name: str) -> float:
        known = [x for trial in self.trials if not math.isnan(x := getattr(trial, name))]
        return sum(known) / len(known) if known else math.nan

    def to_dict(self) -> dict[str, Any]:
        """Return the result as JSON values."""
        summary = ("trials_met", "pass_rate", "cost", "cost_ratio")
        trials = [
            asdict(trial) | {"start": trial.start.isoformat(), "cost_ratio": trial.cost_ratio}
            for trial in self.trials
        ]
        return {
            **_without_nan({name: getattr(self, name) for name in summary}),
            "trials": [_without_nan(trial) for trial in trials],
            "target": asdict(self.target),
            "notes": list(self.notes),
        }

    def _summary(self) -> str:
        """Return the trials as a table, without the notes."""
        titles = ("Year from", "Solar kW", "Battery kWh", "Cost", "Over hindsight", "Kept in", "")
        rows = [
            (
                f"{trial.start:%Y-%m-%d}",
                *(figure(size, 4) for size in (trial.pv_kw, trial.battery_kwh)),
                figure(trial.cost),
                _times(trial.cost_ratio),
                f"{percent(trial.pass_rate)} of {trial.windows:,}",
                "met" if trial.meets_target else "missed",
            )
            for trial in self.trials
        ]
        return "\n".join(
            [
                f"Sized on one year and tested on the rest, the target was met in "
                f"{self.trials_met} of {len(self.trials)} trials.",
                *map(str.rstrip, aligned([titles, *rows])),
                f"Target          {self.target}",
                f"Kept in         {percent(self.pass_rate)} of unseen windows",
                f"Over hindsight  {_times(self.cost_ratio)} (the mean cost, over that of the "
                "cheapest system that would have done)",
            ]
        )

    def __str__(self) -> str:
        return printable("\n".join([self._summary(), *(f"Note: {note}" for note in self.notes)]))


def backtest(
    load: ArrayLike,
    solar: ArrayLike,
    target: Target = Target(),
    *,
    prices: Prices = Prices(),
    step_hours: float | None = None,
    timezone: str | None = None,
    progress: bool | None = None,
    **options: Any,
) -> Backtest:
    """Size on each year of the traces in turn, and test that system on the rest.

    The years count from the start of the traces. If a window or more is left over, the last 365
    days make one more trial. No tested window shares a step with the year that was sized on.

    Parameters
    ----------
    load, solar : Series or array-like
        In kW, and in kW for each kW (peak) of PV. They must cover a year and a window at least.
    target, prices, step_hours, timezone, progress
        As for `size`.
    **options
        Any other option of `size`: method, bound, scenarios and so on. A generator is fitted
        afresh to each year. The margins apply to the sizing, and the test is on the real traces.

    Returns
    -------
    Backtest

    Raises
    ------
    InfeasibleError
        If no system meets the target in one of the years.
    """
    check.instance("target", target, Target)
    check.instance("prices", prices, Prices)
    _refuse_fitted(options.get("scenarios"))
    pair = traces.pair(load, solar, step_hours=step_hours, timezone=timezone)
    years = training_years(pair, target.days)
    notes = [*pair.notes, *weak_points(pair)]
    for_hindsight = {name: options[name] for name in _SHARED_WITH_HINDSIGHT if name in options}
    trials = []
    with progress_bar("Backtesting", len(years), show=progress, unit="years") as advance:
        for year in years:
            seen = part(pair, year)
            try:
                sizing = pose(seen, target, progress=False, **options).solve(prices)
            except InfeasibleError as error:
                raise InfeasibleError(f"In the year from {seen.start:%Y-%m-%d}: {error}") from None
            unseen = unseen_windows(pair, year, target.days)
            trials.append(_trial(seen.start, sizing, unseen, for_hindsight))
            notes += sizing.notes
            advance(1)
    return Backtest(tuple(trials), target, tuple(dict.fromkeys(notes)))


def training_years(pair: traces.Pair, days: float) -> list[slice]:
    """Return the steps of each year to size on."""
    steps, edges = window_steps(pair, days), pair.timeline.year_edges(len(pair))
    years = [slice(first, stop) for first, stop in pairwise(edges)]
    whole_days = len(pair) - len(pair) % (pair.timeline.steps_per_day or 1)
    if years and whole_days - edges[-1] >= steps:
        years.append(slice(whole_days - round(YEAR_DAYS * 24 / pair.step_hours), whole_days))
    years = [year for year in years if max(year.start, len(pair) - year.stop) >= steps]
    if len(years) < 2:
        raise InputError(
            f"A backtest needs a year to size on and a window of {days:g} days more to test on, "
            f"but the traces cover {figure(pair.days, 4)} days. Give a longer load or solar."
        )
    return years


def part(pair: traces.Pair, steps: slice) -> traces.Pair:
    """Return some steps of a pair, without its notes."""
    timeline = replace(pair.timeline, start=pair.time_at(steps.start))
    return traces.Pair(pair.load[steps], pair.solar[steps], timeline)


def unseen_windows(pair: traces.Pair, year: slice, days: float) -> Scenarios:
    """Return the windows that `evaluate` takes from what precedes a year, and what follows it."""
    steps = window_steps(pair, days)
    sides = (slice(0, year.start), slice(year.stop, len(pair)))
    drawn = [draw_scenarios(part(pair, s), days) for s in sides if s.stop - s.start >= steps]
    if len(drawn) == 1:
        return drawn[0]
    before, after = drawn
    load, solar = np.append(before._load, after._load), np.append(before._solar, after._solar)
    starts = np.append(before._offsets, after._offsets + len(before._load))
    return cut_windows(traces.Pair(load, solar, pair.timeline), starts, steps)


def _trial(start: datetime, sizing: Sizing, unseen: Scenarios, options: dict[str, Any]) -> Trial:
    system, target = (sizing.pv_kw, sizing.battery_kwh), sizing.target
    test = evaluate_scenarios(unseen, target, *system, sizing.battery, options.get("threads"))
    try:
        least = size_scenarios(
            unseen, target, bound="quantile", prices=sizing.prices, **options
        ).cost
    except InfeasibleError:
        least = math.nan
    if test.meets_target:  # the two grids differ, so the system itself may be the cheapest known
        least = float(np.fmin(least, sizing.cost))
    return Trial(start, *system, sizing.cost, len(unseen), test.pass_rate, test.meets_target, least)


def _refuse_fitted(scenarios: Any) -> None:
    models = scenarios if isinstance(scenarios, list | tuple) else [scenarios]
    if any(hasattr(model, "history_") for model in models):
        raise InputError(
            "scenarios holds a fitted generator, which may have seen the years to test on. Give "
            "its name or an unfitted one, and it will be fitted to each year in turn."
        )


def weak_points(pair: traces.Pair) -> list[str]:
    """Say in what way the rest of the traces is less than a new year."""
    notes = []
    if pair.days < 2 * YEAR_DAYS:
        notes.append(
            f"Only {figure(pair.days - YEAR_DAYS)} days are left to test on, so some seasons are "
            "not tested. If the hardest is among them, the size will look safe and dear."
        )
    count = round(min(_DAYS_TO_SHOW_A_REPEAT, pair.days - YEAR_DAYS) * 24 / pair.step_hours)
    firsts = [t for t in pair.timeline.year_edges(len(pair)) if t + count <= len(pair)]
    for kind, values in (("load", pair.load), ("solar", pair.solar)):
        if len({values[t : t + count].tobytes() for t in firsts}) < len(firsts):
            notes.append(
                f"The {kind} repeats itself, so the test does not show how it varies between years."
            )
            warnings.warn(notes[-1], DataWarning, stacklevel=3)
    return notes


def _times(ratio: float) -> str:
    return "unknown" if math.isnan(ratio) else f"{ratio:.2f}"


def _without_nan(values: dict[str, Any]) -> dict[str, Any]:
    return {k: None if isinstance(v, float) and math.isnan(v) else v for k, v in values.items()}
