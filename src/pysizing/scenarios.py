"""Scenarios: paired windows of load and solar, kept as offsets into one copy of the traces."""

from __future__ import annotations

import copy
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from pysizing import _checks as check
from pysizing import traces
from pysizing._checks import Floats
from pysizing._text import figure
from pysizing.errors import InputError

Ints = NDArray[np.int64]

MAX_SCENARIOS = 1_000_000
MAX_WINDOW_STEPS = 20_000_000
WINDOW_KINDS = ("rolling", "random", "disjoint")
GENERATOR_NAMES = ("arma", "gmm", "gan", "mfgn")
RANDOM_WINDOWS = 100  # the sizing paper's, section VI-A
SYNTHETIC_WINDOWS = 500  # the traces paper's, section 7


class Scenarios:
    """Possible futures to size for: windows of load and solar, all of one length.

    `len(s)` is their number, and `s[i]` is one (load, solar) pair of read-only arrays.

    Parameters
    ----------
    load : array-like, shape (n, T)
        In kW, a row for each scenario.
    solar : array-like, shape (n, T)
        In kW for each kW (peak) of PV.
    step_hours : float
        The length of a step.

    Attributes
    ----------
    steps : int
        T, the length of each window.
    step_hours : float
    """

    def __init__(self, load: ArrayLike, solar: ArrayLike, *, step_hours: float = 1.0) -> None:
        loads, solars = check.array("load", load, ndim=2), check.array("solar", solar, ndim=2)
        if loads.shape != solars.shape:
            raise InputError(
                f"load has shape {loads.shape} and solar {solars.shape}. "
                "Give both as (scenarios, steps)."
            )
        count, steps = loads.shape
        hours = check.number("step_hours", step_hours, at_least=1e-6, at_most=1e4)
        self._hold(loads.flatten(), solars.flatten(), np.arange(count) * steps, steps, hours)
        # Scenarios with a like share of sun have like curves.
        self._order = np.argsort(solars.sum(axis=1) / np.maximum(loads.sum(axis=1), 1e-100))

    @classmethod
    def from_windows(
        cls,
        load: ArrayLike,
        solar: ArrayLike,
        starts: ArrayLike,
        *,
        days: float,
        step_hours: float | None = None,
    ) -> Scenarios:
        """Cut windows from one pair of traces. A window that passes the end wraps round.

        Parameters
        ----------
        load, solar : Series or array-like
            In kW, and in kW for each kW (peak) of PV.
        starts : array-like of int
            The step at which each window starts, counted from 0.
        days : float
            The length of a window.
        step_hours : float, optional
            The step of arrays. They are hourly by default.
        """
        pair = traces.pair(load, solar, step_hours=step_hours, warn_short=False)
        steps = window_steps(pair, check.number("days", days, above=0))
        offsets = check.array("starts", starts, negative=True)
        bad = (offsets != np.floor(offsets)) | (offsets < 0) | (offsets >= len(pair))
        if bad.any():
            raise InputError(
                f"starts must be whole steps from 0 to {len(pair) - 1:,}, not {offsets[bad][0]:g}."
            )
        return cut_windows(pair, offsets.astype(np.int64), steps)

    def _hold(self, load: Floats, solar: Floats, offsets: Ints, steps: int, hours: float) -> None:
        check.whole("The number of scenarios", len(offsets), at_most=MAX_SCENARIOS)
        self.steps = check.whole("The number of steps in a window", steps, at_most=MAX_WINDOW_STEPS)
        self.step_hours = hours
        load.flags.writeable = solar.flags.writeable = False
        self._load, self._solar, self._offsets = load, solar, offsets
        self._order = np.argsort(offsets, kind="stable")  # for the search: like ones side by side
        self._origin: traces.Pair | None = None  # the traces that the windows stand for
        self._starts = offsets  # the step of the origin at which each window starts
        self._kind = "given"
        self._notes: tuple[str, ...] = ()

    @property
    def days(self) -> float:
        """The length of each window, in days."""
        return self.steps * self.step_hours / 24

    @cached_property
    def _means(self) -> tuple[float, float]:
        """The mean load and solar of the traces that the windows were cut from."""
        return float(self._load.mean()), float(self._solar.mean())

    def take(self, indices: ArrayLike) -> Scenarios:
        """Return the scenarios at the given positions, without copying their values."""
        try:
            chosen = np.atleast_1d(np.arange(len(self))[np.asarray(indices)])
        except IndexError as error:
            raise InputError(f"indices must be positions among {len(self):,}: {error}.") from None
        if chosen.ndim != 1 or len(chosen) == 0:
            raise InputError(f"indices must choose a list of scenarios, not {chosen.shape}.")
        subset = copy.copy(self)
        subset._offsets, subset._starts = self._offsets[chosen], self._starts[chosen]
        subset._order = np.argsort(np.argsort(self._order)[chosen], kind="stable")
        return subset

    def __len__(self) -> int:
        return len(self._offsets)

    def __getitem__(self, index: int) -> tuple[Floats, Floats]:
        if not isinstance(index, int | np.integer):
            raise TypeError(
                f"A scenario's index is one integer, not {index!r}. Use take for several."
            )
        window = slice(self._offsets[index], self._offsets[index] + self.steps)
        return self._load[window], self._solar[window]

    def __iter__(self) -> Iterator[tuple[Floats, Floats]]:
        return (self[index] for index in range(len(self)))

    def __repr__(self) -> str:
        return f"<{len(self):,} Scenarios of {self.steps:,} steps of {self.step_hours:g} h>"


def window_steps(pair: traces.Pair, days: float) -> int:
    """Return the number of steps in a window, which must fit in the traces."""
    steps = round(days * 24 / pair.step_hours)
    if steps < 1:
        raise InputError(
            f"A window of {days:g} days is shorter than one step of {pair.step_hours:g} hours. "
            "Give more days."
        )
    if steps > len(pair):
        raise InputError(
            f"The traces cover {figure(pair.days, 4)} days, which is shorter than the window of "
            f"{days:g} days. Give longer traces or fewer days, or check step_hours."
        )
    return steps


def cut_windows(pair: traces.Pair, starts: Ints, steps: int, *notes: str) -> Scenarios:
    """Return windows of a pair. Past its end they go on from the step where the season fits."""
    resume, length = pair.wrap_to or 0, len(pair)
    extra = max(0, int(starts.max()) + steps - length)

    def extended(values: Floats) -> Floats:
        tail = values[resume:]
        return np.concatenate(
            [values, tail[:extra] if extra <= len(tail) else np.resize(tail, extra)]
        )

    load, solar = extended(pair.load), extended(pair.solar)
    scenarios = object.__new__(Scenarios)
    scenarios._hold(load, solar, starts, steps, pair.step_hours)
    scenarios._origin = replace(pair, load=load[:length], solar=solar[:length])
    scenarios._notes = pair.notes + notes
    return scenarios


def draw_scenarios(
    pair: traces.Pair,
    days: float,
    kind: Any = "rolling",
    *,
    count: int | None = None,
    seed: int = 0,
    needed: int = 1,
    threads: int | None = None,
    progress: bool | None = None,
) -> Scenarios:
    """Return the scenarios that `size` works on: windows of the pair, or of synthetic years.

    Less than a year has no step from which the season would go on, so its windows stay inside it,
    unless that leaves fewer than the `needed` ones.
    """
    steps = window_steps(pair, days)
    seed = check.whole("seed", seed)
    if count is not None:
        count = check.whole("n_scenarios", count, at_least=1, at_most=MAX_SCENARIOS)
    if isinstance(kind, Scenarios):
        raise InputError("scenarios is a Scenarios. Pass it to size_scenarios, not to size.")
    if isinstance(kind, str | None):
        kind = check.choice("scenarios", kind, WINDOW_KINDS + GENERATOR_NAMES)
    if not isinstance(kind, str) or kind in GENERATOR_NAMES:
        return _synthetic(pair, kind, count or SYNTHETIC_WINDOWS, steps, seed, threads, progress)

    notes, inside = [], len(pair) - steps + 1
    room = inside if pair.wrap_to is None else len(pair)
    if kind != "disjoint" and room < len(pair) and len(_daily_starts(pair, room)) < needed:
        room = len(pair)
        notes.append(
            "The traces are little longer than one window, so windows wrap from their end to "
            "their start, which may join different seasons."
        )
    if kind == "random":
        starts = np.random.default_rng(seed).integers(room, size=count or RANDOM_WINDOWS)
    else:
        every = _daily_starts(pair, room) if kind == "rolling" else np.arange(0, inside, steps)
        starts = every if count is None else _spread(every, count, kind)
    if kind == "disjoint" and (unused := len(pair) % steps * pair.step_hours / 24) >= 1:
        notes.append(f"The last {figure(unused)} days fill no disjoint window, and were not used.")
    scenarios = cut_windows(pair, starts, steps, *notes)
    scenarios._kind = kind
    return scenarios


def _daily_starts(pair: traces.Pair, room: int) -> Ints:
    steps_a_day = max(1.0, 24 / pair.step_hours)
    starts = np.round(np.arange(int(room / steps_a_day) + 1) * steps_a_day).astype(np.int64)
    return starts[starts < room]


def _spread(starts: Ints, count: int, kind: str) -> Ints:
    if count > len(starts):
        raise InputError(
            f"n_scenarios is {count:,}, but the traces have only {len(starts):,} {kind} windows. "
            "Ask for fewer, or for 'random' or 'arma' scenarios."
        )
    return starts[np.arange(count) * len(starts) // count]


def _synthetic(
    pair: traces.Pair,
    models: Any,
    count: int,
    steps: int,
    seed: int,
    threads: int | None,
    progress: bool | None,
) -> Scenarios:
    from pysizing.generators.windows import draw_windows

    load, solar, starts, notes = draw_windows(
        pair, models, n=count, steps=steps, seed=seed, threads=threads, progress=progress
    )
    scenarios = Scenarios(load, solar, step_hours=pair.step_hours)
    scenarios._origin = replace(pair, load=pair.load.copy(), solar=pair.solar.copy())
    scenarios._starts, scenarios._kind, scenarios._notes = starts, "synthetic", pair.notes + notes
    return scenarios
