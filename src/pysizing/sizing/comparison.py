"""The three methods side by side, on the same scenarios and on years that they have not seen."""

from __future__ import annotations

import time
from collections.abc import Callable
from dataclasses import asdict, dataclass, replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from pysizing import _checks as check
from pysizing import traces
from pysizing._text import aligned, figure, percent, printable
from pysizing.errors import InfeasibleError, InputError
from pysizing.scenarios import GENERATOR_NAMES, WINDOW_KINDS, Scenarios, draw_scenarios
from pysizing.sizing.backtesting import weak_points
from pysizing.sizing.bounds import scenarios_needed
from pysizing.sizing.curves import METHODS
from pysizing.sizing.evaluation import evaluate_scenarios
from pysizing.sizing.optimization.curves import STEPS_A_SECOND, UNPROVED, spread_of
from pysizing.sizing.optimization.programme import DEFAULT_SECONDS, MAX_STEPS
from pysizing.sizing.problem import effective_bound
from pysizing.sizing.result import Sizing
from pysizing.sizing.robust import size_scenarios, with_margins
from pysizing.system import Target

CORES = 2  # that the optimiser's share is planned for, so that all machines do the same work
LEAST_YEARS = 2


@dataclass(frozen=True)
class Outcome:
    """What one method made of one set of scenarios.

    Attributes
    ----------
    method : str
    n_scenarios : int
        The number that it sized on. It is 0 if the method was not run.
    seconds : float
        The time that the sizing took, on the clock.
    pv_kw, battery_kwh, cost : float or None
        None if the method found no system, or was not run.
    pass_rate : float or None
        The share of the test windows in which that system keeps the limit when simulated.
    """

    method: str
    n_scenarios: int = 0
    seconds: float = 0.0
    pv_kw: float | None = None
    battery_kwh: float | None = None
    cost: float | None = None
    pass_rate: float | None = None

    def _cells(self) -> list[str]:
        work = [f"{self.n_scenarios:,}", figure(self.seconds, 2)]
        if self.pv_kw is None or self.battery_kwh is None:
            return [self.method, "-", "-", "none" if self.n_scenarios else "not run", "-", *work]
        sizes = [figure(self.pv_kw, 4), figure(self.battery_kwh, 4), figure(self.cost or 0)]
        return [self.method, *sizes, percent(self.pass_rate or 0), *work]


@dataclass(frozen=True)
class Comparison:
    """The methods side by side.

    Attributes
    ----------
    methods : dict of str to Outcome
        Each method, sized on scenarios of all the data and tested on those scenarios.
    left_out_years : dict of str to dict of str to Outcome
        By the date on which a year starts: each method, sized on the other years and tested on a
        window that starts on every day of this one. It is empty with less than two years.
    target : Target
    notes : tuple of str
        Among them, where the optimiser was given less work.
    """

    methods: dict[str, Outcome]
    left_out_years: dict[str, dict[str, Outcome]]
    target: Target
    notes: tuple[str, ...] = ()

    def to_dict(self) -> dict[str, Any]:
        """Return the result as JSON values."""
        return asdict(self) | {"notes": list(self.notes)}

    def _tables(self) -> dict[str, list[list[str]]]:
        """Return the rows of each table, under its caption."""
        titles = ["Method", "Solar kW", "Battery kWh", "Cost", "Kept in", "Scenarios", "Seconds"]
        rows = [outcome._cells() for outcome in self.methods.values()]
        tables = {"Sized on all the data, and simulated in the same scenarios:": [titles, *rows]}
        if self.left_out_years:
            tables["Sized on the other years, and simulated in the year left out:"] = [
                ["Year from", *titles],
                *(
                    [start, *outcomes[method]._cells()]
                    for method in self.methods
                    for start, outcomes in self.left_out_years.items()
                ),
            ]
        return tables

    def _summary(self) -> str:
        """Return the tables, without the notes."""
        lines = [f"Target: {self.target}"]
        for caption, rows in self._tables().items():
            lines += [caption, *aligned(rows)]
        return "\n".join(lines)

    def __str__(self) -> str:
        return printable("\n".join([self._summary(), *(f"Note: {note}" for note in self.notes)]))

    def _repr_html_(self) -> str:
        from pysizing.report.notebook import result_html

        parts = [part for table in self._tables().items() for part in table]
        return result_html(f"Target: {self.target}", *parts, notes=self.notes)


def compare(
    load: ArrayLike,
    solar: ArrayLike,
    target: Target = Target(),
    *,
    scenarios: str = "random",
    time_limit_seconds: float | None = None,
    n_scenarios: int | None = None,
    seed: int = 0,
    load_margin: float = 0.0,
    solar_margin: float = 0.0,
    step_hours: float | None = None,
    timezone: str | None = None,
    **options: Any,
) -> Comparison:
    """Size by simulation, network calculus and optimisation, and simulate each answer.

    With two whole years or more, each year is also left out in turn and used as the test.

    Parameters
    ----------
    load, solar, target
        As for `size`.
    scenarios : str
        A name, as for `size`. The default is the paper's: 100 random windows.
    time_limit_seconds : float, optional
        About how long the optimiser may take in all, 60 by default. If that is too short for every
        scenario it gets an even spread of them, or is not run, and the notes say so.
    n_scenarios, seed, load_margin, solar_margin, step_hours, timezone
        As for `size`. A year that is left out is tested without the margins.
    **options
        Any other option of `size_scenarios` but `method`: prices, battery, bound and so on.

    Raises
    ------
    InfeasibleError
        If no method finds a system for all the data.

    References
    ----------
    Kazhamiaka, Ghiassi-Farrokhfal, Keshav and Rosenberg, "Comparison of Different Approaches for
    Solar PV and Storage Sizing", section VI.
    """
    check.instance("target", target, Target)
    kind = check.choice("scenarios", scenarios, WINDOW_KINDS + GENERATOR_NAMES)
    if "method" in options:
        raise InputError(f"compare runs every method, so leave out method={options['method']!r}.")
    bound = effective_bound("simulation", options.get("bound", "chebyshev"), kind)
    needed = scenarios_needed(bound, target.confidence)
    seconds = DEFAULT_SECONDS
    if time_limit_seconds is not None:
        seconds = check.number("time_limit_seconds", time_limit_seconds, above=0)
    pair = traces.pair(load, solar, step_hours=step_hours, timezone=timezone)
    years, year_notes = _years_to_leave_out(pair, target)
    contest = _Contest(partial(size_scenarios, target=target, **options), needed)
    effort: dict[str, Any] = {name: options.get(name) for name in ("threads", "progress")}

    def draw(seen: traces.Pair) -> Scenarios:
        seen = with_margins(seen, load_margin, solar_margin)
        return draw_scenarios(
            seen, target.days, kind, count=n_scenarios, seed=seed, needed=needed, **effort
        )

    everything = draw(pair)
    # The years get half of the time, unless the main comparison needs it to run at all.
    if years and contest.affordable(everything, seconds / 2):
        seconds /= 2
        each_year = seconds / len(years)
    else:
        each_year = 0
    methods = contest.run(everything, everything, seconds)
    if all(outcome.cost is None for outcome in methods.values()):
        raise contest.failures[0]

    left_out = {}
    for year in years:
        seen, unseen = draw(_joined(years, year)), draw_scenarios(year, target.days)
        start = f"{year.start:%Y-%m-%d}"
        left_out[start] = contest.run(seen, unseen, each_year, left_out=True)
    notes = (*everything._notes, *contest.notes, *year_notes)
    return Comparison(methods, left_out, target, tuple(dict.fromkeys(notes)))


class _Contest:
    """Runs the methods on sets of scenarios, and gathers what there is to say."""

    def __init__(self, size: Callable[..., Sizing], needed: int) -> None:
        self.size, self.needed = size, needed
        self.notes: list[str] = []
        self.failures: list[InfeasibleError] = []

    def affordable(self, scenarios: Scenarios, seconds: float) -> int:
        """Return the number of these scenarios that the optimiser has time for."""
        count = int(seconds * CORES * STEPS_A_SECOND / scenarios.steps)
        if scenarios.steps > MAX_STEPS:
            return 0
        if count >= len(scenarios):
            return len(scenarios)
        if scenarios._kind == "disjoint":  # the answer is the dearest, so none may be missing
            return 0
        # Between these counts the Chebyshev factor is up to 40% larger, which would be unfair.
        return max(0, (count + 1) // (self.needed + 1) * (self.needed + 1) - 1)

    def run(
        self, seen: Scenarios, test: Scenarios, seconds: float, *, left_out: bool = False
    ) -> dict[str, Outcome]:
        """Size on `seen` by each method, and simulate each answer in `test`."""
        where = " with a year left out" if left_out else ""
        outcomes = {}
        for method in METHODS:
            given = self._share(seen, seconds, where) if method == "optimization" else seen
            if given is None:
                outcomes[method] = Outcome(method)
                continue
            start = time.perf_counter()
            try:
                sizing = self.size(given, method=method, time_limit_seconds=seconds or None)
            except InfeasibleError as error:
                self.failures.append(error)
                self.notes.append(f"By {method}{where}: {error}")
                outcomes[method] = Outcome(method, len(given), time.perf_counter() - start)
                continue
            work = (len(given), time.perf_counter() - start)
            sizes = (sizing.pv_kw, sizing.battery_kwh)
            tested = evaluate_scenarios(
                test, sizing.target, *sizes, sizing.battery, sizing._source.threads
            )
            outcomes[method] = Outcome(method, *work, *sizes, sizing.cost, tested.pass_rate)
            self._take_notes(sizing, left_out)
        return outcomes

    def _take_notes(self, sizing: Sizing, left_out: bool) -> None:
        own = [note for note in sizing.notes if note not in sizing.scenarios._notes]
        if not left_out:
            self.notes += [f"By {sizing.method}: {note}" for note in own]
        elif any(note.startswith(UNPROVED) for note in own):
            self.notes.append(
                "With a year left out, the optimiser's curves are not proved optimal."
            )

    def _share(self, scenarios: Scenarios, seconds: float, where: str) -> Scenarios | None:
        """Return the scenarios for the optimiser, if there is time for enough of them."""
        count, total = self.affordable(scenarios, seconds), len(scenarios)
        if count == total:
            return scenarios
        cure = "Raise time_limit_seconds, or use fewer days or a longer step."
        if count == 0:
            self.notes.append(
                f"The optimiser was not run{where}, as it would take too long. {cure}"
            )
            return None
        self.notes.append(
            f"To save time, the optimiser{where} got {count:,} of the {total:,} scenarios, so its "
            f"answer differs by chance too. {cure}"
        )
        return spread_of(scenarios, count)


def _years_to_leave_out(pair: traces.Pair, target: Target) -> tuple[list[traces.Pair], list[str]]:
    years = pair.years()
    if len(years) < LEAST_YEARS or target.days > min(year.days for year in years):
        return [], [
            "No year was left out as a test. That needs two whole years, and windows of a year at "
            f"most; the traces cover {figure(pair.days, 4)} days."
        ]
    notes = weak_points(pair)
    if (rest := pair.days - sum(year.days for year in years)) >= 1:
        notes.append(f"The last {figure(rest)} days are no whole year, so that test omits them.")
    return years, notes


def _joined(years: list[traces.Pair], left_out: traces.Pair) -> traces.Pair:
    """Return the other years end to end. Each ends in the season in which the next begins."""
    others = [year for year in years if year is not left_out]
    load, solar = (np.concatenate([getattr(y, name) for y in others]) for name in ("load", "solar"))
    return replace(others[0], load=load, solar=solar)
