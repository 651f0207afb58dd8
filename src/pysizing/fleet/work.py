"""What a worker does: read a home's traces, and size it for each target and price."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from itertools import product
from typing import Any, NamedTuple

from pysizing import _checks as check
from pysizing import traces
from pysizing.bills.reading import load_or_bills, solar_or_bills
from pysizing.errors import InfeasibleError, InputError
from pysizing.fleet.columns import Column
from pysizing.fleet.homes import Fault, File, Home, file_digest
from pysizing.fleet.plan import CLOCK, PRICE_FIELDS, SOLAR_OVERRIDES, TARGET_FIELDS, Plan
from pysizing.fleet.warned import collecting
from pysizing.system import Prices, Target

Row = dict[str, Any]  # without the home's name, and without the cells that are empty
NOTE_SEPARATOR = " | "


class SharedSolar(NamedTuple):
    """A solar file that has been read, and what its reader warned of."""

    trace: Any
    warned: list[str]


def size_homes(plan: Plan, threads: int, homes: list[Home]) -> list[list[Row]]:
    """Return the rows of each home."""
    return [_size_home(plan, threads, home) for home in homes]


def failed(plan: Plan, error: Exception) -> list[Row]:
    """Return the rows of a home that could not be sized at all."""
    sweep = product(plan.targets, plan.prices)
    return [_failure(error) | {"notes": ""} | _settings(*each) for each in sweep]


def read_shared_solar(plan: Plan, home: Home) -> SharedSolar | Fault:
    """Read the home's solar, to hand to all the homes that share it."""
    try:
        with collecting() as warned:
            return SharedSolar(_solar(plan.overridden(_about_solar(home)), home.solar), warned)
    except Exception as error:
        return Fault(_failure(error)["message"])


def solar_identity(home: Home) -> tuple[Any, ...]:
    """Return what is equal for two homes if one reading of a solar file serves both."""
    return home.solar.path, *sorted((k, str(v)) for k, v in _about_solar(home).items())


def _about_solar(home: Home) -> dict[str, Any]:
    return {k: v for k, v in home.overrides.items() if k in SOLAR_OVERRIDES or k in CLOCK}


def _size_home(plan: Plan, threads: int, home: Home) -> list[Row]:
    try:
        plan = plan.overridden(home.overrides)
        with collecting() as warned:
            if isinstance(home.solar, SharedSolar):
                solar = home.solar.trace
                warned += home.solar.warned
            else:
                solar = _solar(plan, home.solar)
            pair = traces.pair(_load(plan, home.load, solar), solar, **plan.clock)
    except Exception as error:
        return failed(plan, error)
    # A file of one value a line is read as an array, which cannot carry its warnings as notes.
    more = [text for text in warned if text not in pair.notes]
    with collecting():  # What sizing warns of is in its notes too.
        return [
            row | {"notes": NOTE_SEPARATOR.join([*more, *notes])}
            for target in plan.targets
            for row, notes in _sweep_prices(plan, threads, pair, target)
        ]


def _sweep_prices(
    plan: Plan, threads: int, pair: traces.Pair, target: Any
) -> Iterator[tuple[Row, tuple[str, ...]]]:
    solve: Callable[[Prices], Any] | None = None
    for prices in plan.prices:
        try:
            solve = solve or plan.solver(pair, target, threads)
            answer = solve(prices)
            row = (
                answer._row() if plan.is_lifetime else {n: getattr(answer, n) for n in plan.figures}
            )
            row, notes = row | {"status": "ok", "message": ""}, answer.notes
        except Exception as error:
            row, notes = _failure(error), pair.notes
        yield row | _settings(target, prices), notes


def _failure(error: Exception) -> Row:
    if isinstance(error, check.MissingExtraError):
        raise error  # It is no fault of the home, and all the others would share it.
    is_worded = isinstance(error, InputError | InfeasibleError | ChildProcessError)
    return {
        "status": "infeasible" if isinstance(error, InfeasibleError) else "error",
        "message": str(error) if is_worded else f"{type(error).__name__}: {error}",
    }


def _settings(target: Target | None, prices: Prices) -> Row:
    row = {name: getattr(target, name) for name in TARGET_FIELDS if target is not None}
    return row | {name: getattr(prices, name) for name in PRICE_FIELDS}


def _load(plan: Plan, trace: Any, solar: Any) -> Any:
    if not isinstance(trace, File):
        return _in_hand(trace, plan)
    reader = {**plan.clock, **plan.load_options}
    return _unchanged(trace, load_or_bills(trace.path, reader, solar, seed=plan.seed, **plan.bills))


def _solar(plan: Plan, trace: Any) -> Any:
    if isinstance(trace, File):
        reader = {**plan.clock, **plan.solar_options}
        return _unchanged(trace, solar_or_bills(trace.path, reader))
    trace = _in_hand(trace, plan)
    if plan.solar_options.get("kwp") is None:
        return trace
    kwp = check.number("kwp", plan.solar_options["kwp"], above=0)
    return (trace if hasattr(trace, "attrs") else check.array("solar", trace)) / kwp


def _in_hand(trace: Any, plan: Plan) -> Any:
    if isinstance(trace, Fault):
        raise InputError(trace.message)
    return trace.in_kw(plan.clock.get("step_hours")) if isinstance(trace, Column) else trace


def _unchanged(file: File, trace: Any) -> Any:
    """Return what was read from a file, if it is still the one that the home's key stands for."""
    if file.digest is not None and file_digest(file.path) != file.digest:
        raise InputError(
            f"{file.path!r} changed during the run, or is another file on the worker's machine. "
            "Run the same command again."
        )
    return trace
