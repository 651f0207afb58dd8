"""What a worker does: read a home's traces, and size it for each target and price."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import product
from typing import Any

from pysizing import _checks as check
from pysizing import traces
from pysizing.errors import DataWarning, InfeasibleError, InputError
from pysizing.fleet.columns import Column
from pysizing.fleet.homes import Fault, File, Home, file_digest
from pysizing.fleet.plan import CLOCK, PRICE_FIELDS, SOLAR_OVERRIDES, TARGET_FIELDS, Plan
from pysizing.system import Prices, Target

Row = dict[str, Any]  # without the home's name, and without the cells that are empty
NOTE_SEPARATOR = " | "


def size_homes(plan: Plan, threads: int, homes: list[Home]) -> list[list[Row]]:
    """Return the rows of each home."""
    with _unwarned():
        return [_size_home(plan, threads, home) for home in homes]


def failed(plan: Plan, error: Exception, notes: tuple[str, ...] = ()) -> list[Row]:
    """Return the rows of a home that could not be sized at all."""
    return [
        _failure(error, notes) | _settings(*each) for each in product(plan.targets, plan.prices)
    ]


def read_shared_solar(plan: Plan, home: Home) -> Any:
    """Return the home's solar as a trace, or as a Fault, to hand to all homes that share it."""
    try:
        with _unwarned():
            return _solar(plan.overridden(_about_solar(home)), home.solar)
    except Exception as error:
        return Fault(_failure(error, ())["message"])


def solar_identity(home: Home) -> tuple[Any, ...]:
    """Return what is equal for two homes if one reading of a solar file serves both."""
    return home.solar.path, *sorted((k, str(v)) for k, v in _about_solar(home).items())


def _about_solar(home: Home) -> dict[str, Any]:
    return {k: v for k, v in home.overrides.items() if k in SOLAR_OVERRIDES or k in CLOCK}


@contextmanager
def _unwarned() -> Iterator[None]:
    """Each such warning is also one of the notes, which say which home it is about."""
    with warnings.catch_warnings(action="ignore", category=DataWarning):
        yield


def _size_home(plan: Plan, threads: int, home: Home) -> list[Row]:
    try:
        plan = plan.overridden(home.overrides)
        solar = _in_hand(home.solar, plan) if home.shares_solar else _solar(plan, home.solar)
        pair = traces.pair(_load(plan, home.load), solar, **plan.clock)
    except Exception as error:
        return failed(plan, error)
    return [row for target in plan.targets for row in _sweep_prices(plan, threads, pair, target)]


def _sweep_prices(plan: Plan, threads: int, pair: traces.Pair, target: Any) -> Iterator[Row]:
    solve: Callable[[Prices], Any] | None = None
    for prices in plan.prices:
        try:
            solve = solve or plan.solver(pair, target, threads)
            answer = solve(prices)
            row = (
                answer._row() if plan.is_lifetime else {n: getattr(answer, n) for n in plan.figures}
            )
            row |= {"status": "ok", "message": "", "notes": NOTE_SEPARATOR.join(answer.notes)}
        except Exception as error:
            row = _failure(error, pair.notes)
        yield row | _settings(target, prices)


def _failure(error: Exception, notes: tuple[str, ...]) -> Row:
    if isinstance(error, check.MissingExtraError):
        raise error  # It is no fault of the home, and all the others would share it.
    is_worded = isinstance(error, InputError | InfeasibleError | ChildProcessError)
    return {
        "status": "infeasible" if isinstance(error, InfeasibleError) else "error",
        "message": str(error) if is_worded else f"{type(error).__name__}: {error}",
        "notes": NOTE_SEPARATOR.join(notes),
    }


def _settings(target: Target | None, prices: Prices) -> Row:
    row = {name: getattr(target, name) for name in TARGET_FIELDS if target is not None}
    return row | {name: getattr(prices, name) for name in PRICE_FIELDS}


def _load(plan: Plan, trace: Any) -> Any:
    if isinstance(trace, File):
        return _read(trace, "load", {**plan.clock, **plan.load_options})
    return _in_hand(trace, plan)


def _solar(plan: Plan, trace: Any) -> Any:
    if isinstance(trace, File):
        return _read(trace, "solar", {**plan.clock, **plan.solar_options})
    trace = _in_hand(trace, plan)
    if "kwp" not in plan.solar_options:
        return trace
    kwp = check.number("kwp", plan.solar_options["kwp"], above=0)
    return (trace if hasattr(trace, "attrs") else check.array("solar", trace)) / kwp


def _in_hand(trace: Any, plan: Plan) -> Any:
    if isinstance(trace, Fault):
        raise InputError(trace.message)
    return trace.in_kw(plan.clock.get("step_hours")) if isinstance(trace, Column) else trace


def _read(file: File, kind: str, options: dict[str, Any]) -> Any:
    from pysizing.io.readers import read_as

    trace = read_as(kind, file.path, **options)
    if file.digest is not None and file_digest(file.path) != file.digest:
        raise InputError(
            f"{file.path!r} changed during the run, or is another file on the worker's machine. "
            "Run the same command again."
        )
    return trace
