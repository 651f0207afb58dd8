"""The settings of a run: checked once, and then varied for the homes that override some."""

from __future__ import annotations

import difflib
import inspect
import os
import re
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass, fields, replace
from decimal import Decimal
from pathlib import Path
from typing import Any

from pysizing import _checks as check
from pysizing.errors import InputError
from pysizing.io import read_load, read_solar
from pysizing.io.request import Request
from pysizing.scenarios import GENERATOR_NAMES, RANDOM_WINDOWS, WINDOW_KINDS
from pysizing.sizing.bounds import Rule
from pysizing.sizing.curves import METHODS
from pysizing.sizing.problem import checked_limits, effective_bound
from pysizing.sizing.robust import pose
from pysizing.system import Battery, Prices, Target
from pysizing.traces import Pair

MAX_SWEEP = 10_000  # rows a home
TARGET_FIELDS = tuple(each.name for each in fields(Target))
PRICE_FIELDS = tuple(each.name for each in fields(Prices))
LIMITS = ("pv_max_kw", "battery_max_kwh")
MARGINS = ("load_margin", "solar_margin")
FRACTIONS = ("limit", "confidence", *MARGINS)
# The overrides that say how to read a home's files, and the reader's name for each.
LOAD_OVERRIDES = {"load_column": "column", "load_unit": "unit"}
SOLAR_OVERRIDES = {
    "solar_column": "column",
    "solar_unit": "unit",
    **{name: name for name in ("kwp", "tilt_deg", "azimuth_deg")},
}
CLOCK = ("timezone", "step_hours")
OVERRIDES = (
    *TARGET_FIELDS,
    *PRICE_FIELDS,
    *LIMITS,
    *MARGINS,
    *LOAD_OVERRIDES,
    *SOLAR_OVERRIDES,
    *CLOCK,
)
TEXT_OVERRIDES = ("metric", "timezone", *LOAD_OVERRIDES, "solar_column", "solar_unit")
BILLS = ("library", "southern")
LIFETIME_OPTIONS = ("tariff", "backup", "lifetime")


@dataclass(frozen=True)
class Plan:
    """All that a home's rows depend on, apart from its traces."""

    targets: tuple[Target | None, ...]
    prices: tuple[Prices, ...]
    clock: Mapping[str, Any]  # for the readers and for pairing
    load_options: Mapping[str, Any]
    solar_options: Mapping[str, Any]
    bills: Mapping[str, Any]  # how hours are modelled for a load that is totals
    options: Mapping[str, Any]  # the rest of `size` or `size_lifetime`

    @classmethod
    def checked(
        cls, target: Any, prices: Any, load_options: Any, solar_options: Any, options: Mapping
    ) -> Plan:
        """Return a plan, or refuse at once what would be an error for every home."""
        rest = {name: value for name, value in options.items() if value is not None}
        clock = {name: rest.pop(name) for name in CLOCK if name in rest}
        bills = _checked_bills({name: rest.pop(name) for name in BILLS if name in rest})
        is_lifetime = any(name in rest for name in LIFETIME_OPTIONS)
        default = (None,) if is_lifetime else (Target(),)
        plan = cls(
            default if target is None else _sweep("target", target, Target),
            _sweep("prices", prices, Prices),
            clock,
            dict(check.instance("load_options", load_options or {}, dict)),
            dict(check.instance("solar_options", solar_options or {}, dict)),
            bills,
            rest,
        )
        check_sweep(len(plan.targets) * len(plan.prices))
        plan._check_names()
        plan._check_values()
        return plan

    @property
    def is_lifetime(self) -> bool:
        return any(name in self.options for name in LIFETIME_OPTIONS)

    @property
    def seed(self) -> int:
        return self.options.get("seed", 0)

    @property
    def figures(self) -> tuple[str, ...]:
        """The names of the numbers in an answer."""
        if self.is_lifetime:
            from pysizing.sizing.economics.result import ROW

            return tuple(ROW)
        return ("pv_kw", "battery_kwh", "cost")

    def library_files(self) -> list[Path]:
        """Return the files that bills are matched against, which are inputs of every home."""
        library = self.bills.get("library")
        if isinstance(library, Path):
            return sorted(library.iterdir())
        traces = library.values() if isinstance(library, Mapping) else ()
        return [Path(each) for each in traces if isinstance(each, str | os.PathLike)]

    def solver(self, pair: Pair, target: Any, threads: int) -> Callable[[Prices], Any]:
        """Return the function from prices to an answer. Its calls share their work."""
        options = {**self.options, "threads": threads, "progress": False}
        if self.is_lifetime:
            from pysizing.sizing.economics.lifetime import pose_lifetime

            return pose_lifetime(pair, target, **options).solve
        return pose(pair, target, **options).solve

    def overridden(self, overrides: Mapping[str, Any]) -> Plan:
        """Return the plan for one home."""
        if not overrides:
            return self
        _refuse_unknown("A home's override", overrides, OVERRIDES)
        given = {name: _parsed(name, v) for name, v in overrides.items() if v is not None}

        def among(names: Iterable[str]) -> dict[str, Any]:
            return {name: given[name] for name in names if name in given}

        def for_reader(names: Mapping[str, str]) -> dict[str, Any]:
            return {names[name]: value for name, value in among(names).items()}

        targets, options = self.targets, {**self.options, **among(MARGINS)}
        if changes := among(TARGET_FIELDS):
            targets = tuple(dict.fromkeys(replace(t or Target(), **changes) for t in targets))
        if "space" in options:
            options["space"] = replace(options["space"], **among(LIMITS))
        else:
            options |= among(LIMITS)
        return Plan(
            targets,
            tuple(dict.fromkeys(replace(each, **among(PRICE_FIELDS)) for each in self.prices)),
            {**self.clock, **among(CLOCK)},
            {**self.load_options, **for_reader(LOAD_OVERRIDES)},
            {**self.solar_options, **for_reader(SOLAR_OVERRIDES)},
            self.bills,
            options,
        )

    def _check_names(self) -> None:
        if self.is_lifetime:
            from pysizing.sizing.economics.lifetime import size_lifetime

            known = _keywords(size_lifetime)
        else:
            known = [*_keywords(pose), *CLOCK, *BILLS, *LIFETIME_OPTIONS]
        _refuse_unknown("An option of size_many", self.options, known)
        for kind, reader, given in (
            ("load", read_load, self.load_options),
            ("solar", read_solar, self.solar_options),
        ):
            _refuse_unknown(f"One of {kind}_options", given, _keywords(reader))
            Request.checked(kind, **{**self.clock, **given})

    def _check_values(self) -> None:
        get = self.options.get
        check.whole("seed", self.seed)
        check.instance("battery", get("battery", Battery()), Battery)
        for name in MARGINS:
            check.fraction(name, get(name, 0))
        checked_limits(get("space"), *map(get, LIMITS))
        if self.is_lifetime:
            from pysizing.sizing.economics.lifetime import check_aim

            check_aim(self.targets[0], get("tariff"), get("backup"), get("end_of_life", False))
        if isinstance(kind := get("scenarios", "rolling"), str):
            kind = check.choice("scenarios", kind, WINDOW_KINDS + GENERATOR_NAMES)
        method = check.choice("method", get("method", "simulation"), METHODS)
        bound = effective_bound(method, get("bound", "chebyshev"), kind)
        count = get("n_scenarios", RANDOM_WINDOWS if kind == "random" else None)
        for target in self.targets if count is not None else ():
            count = check.whole("n_scenarios", count, at_least=1)
            if target is not None:
                Rule.for_scenarios(bound, target.confidence, count)


def check_sweep(rows: int) -> None:
    """Refuse a sweep of too many targets and prices."""
    if rows > MAX_SWEEP:
        raise InputError(
            f"The sweep has {rows:,} rows a home, and the limit is {MAX_SWEEP:,}. "
            "Give fewer targets or prices."
        )


def nearest(name: str, known: Collection[str]) -> str | None:
    """Return the known name of which `name` looks like a misspelling."""
    return next(iter(difflib.get_close_matches(name, known, n=1, cutoff=0.8)), None)


def _checked_bills(given: dict[str, Any]) -> dict[str, Any]:
    check.instance("southern", given.get("southern", False), bool)
    if not isinstance(library := given.get("library"), str | os.PathLike):
        return given
    if not Path(library).is_dir():
        raise InputError(f"library must be a folder of meter files, and {str(library)!r} is none.")
    return given | {"library": Path(library).absolute()}


def _sweep(name: str, given: Any, kind: type) -> tuple[Any, ...]:
    is_list = isinstance(given, Iterable) and not isinstance(given, str | Mapping)
    values: list[Any] = [
        check.instance(name, each, kind) for each in (given if is_list else [given])
    ]
    if not values:
        raise InputError(f"{name} is an empty list. Give at least one {kind.__name__}.")
    return tuple(dict.fromkeys(values))


def _keywords(function: Callable[..., Any]) -> list[str]:
    parameters = inspect.signature(function).parameters.values()
    return [each.name for each in parameters if each.kind is each.KEYWORD_ONLY]


def _refuse_unknown(what: str, names: Iterable[Any], known: Collection[str]) -> None:
    for name in names:
        if name not in known:
            guess = nearest(str(name), known)
            cure = f"Did you mean {guess!r}?" if guess else f"Choose from {', '.join(known)}."
            raise InputError(f"{what} is {name!r}, which is unknown. {cure}")


def _parsed(name: str, value: Any) -> Any:
    """Return an override's value, which a manifest gives as text."""
    if name in TEXT_OVERRIDES or not isinstance(value, str):
        return value
    # 4,125 may be either. A price of 2.500 is how much of Europe writes 2500.
    marked = r"[1-9]\d{0,2},\d{3}" + r"|[1-9]\.\d{3}" * (name in PRICE_FIELDS)
    if re.fullmatch(marked, value):
        raise InputError(
            f"{name} is {value!r}, whose mark may be for decimals or for thousands. "
            "Leave thousands unmarked, or write a fourth decimal."
        )
    text = value.replace(",", ".")
    try:
        if text.endswith("%") and name in FRACTIONS:
            return float(Decimal(text[:-1]) / 100)  # In floats, 0.7 / 100 is not 0.007.
        return float(text)
    except (ValueError, ArithmeticError):
        raise InputError(f"{name} must be a number such as 0.05, not {value!r}.") from None
