"""Checks of arguments, with messages that quote the offending value."""

from __future__ import annotations

import importlib
import math
import numbers
import os
from collections.abc import Collection
from types import ModuleType
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from pysizing.errors import InputError

Floats = NDArray[np.float64]
T = TypeVar("T")

MAX_THREADS = 256
LARGEST_VALUE = 1e15  # in any array; far beyond any grid in kW, and far below an overflow


def number(
    name: str,
    value: Any,
    *,
    above: float | None = None,
    at_least: float | None = None,
    at_most: float | None = None,
) -> float:
    """Return `value` as a finite float within the given limits."""
    if isinstance(value, bool) or not isinstance(value, float | int | numbers.Real):
        raise InputError(f"{name} must be a number, not {value!r}.")
    try:
        result = float(value)
    except OverflowError:
        result = math.inf
    if not math.isfinite(result):
        raise InputError(f"{name} must be a finite number, not {result}.")
    if above is not None and result <= above:
        raise InputError(f"{name} must be above {above:g}, not {result:g}.")
    if at_least is not None and result < at_least:
        raise InputError(f"{name} must be at least {at_least:g}, not {result:g}.")
    if at_most is not None and result > at_most:
        raise InputError(f"{name} must be at most {at_most:g}, not {result:g}.")
    return result


def fraction(name: str, value: Any, *, zero: bool = True, one: bool = True) -> float:
    """Return `value` as a share from 0 to 1. `zero` and `one` say whether the ends are allowed."""
    result = number(name, value)
    if 0 < result < 1 or (zero and result == 0) or (one and result == 1):
        return result
    span = f"{'at least' if zero else 'above'} 0 and {'at most' if one else 'below'} 1"
    cure = f" For {result:g}%, give {result / 100:g}." if 1 < result <= 100 else ""
    if not one and result in (1, 100):
        cure = " The whole cannot be asked for: give a share such as 0.99."
    raise InputError(f"{name} must be a fraction, {span}, not {result:g}.{cure}")


def whole(name: str, value: Any, *, at_least: int = 0, at_most: int | None = None) -> int:
    """Return `value` as an int within the given limits. A float such as 100.0 will do."""
    is_whole = isinstance(value, int | numbers.Integral) or (
        isinstance(value, float) and value.is_integer()
    )
    if isinstance(value, bool) or not is_whole:
        raise InputError(f"{name} must be a whole number, not {value!r}.")
    result = int(value)
    if result < at_least:
        raise InputError(f"{name} must be at least {at_least:,}, not {result:,}.")
    if at_most is not None and result > at_most:
        raise InputError(f"{name} must be at most {at_most:,}, not {result:,}.")
    return result


def choice(name: str, value: Any, options: Collection[str]) -> str:
    """Return the one of `options` that `value` spells, in any letter case."""
    if isinstance(value, str) and value.lower() in options:
        return value.lower()
    raise InputError(f"{name} must be one of {', '.join(map(repr, options))}, not {value!r}.")


def instance(name: str, value: Any, kind: type[T]) -> T:
    """Return `value`, which must be a `kind`."""
    if not isinstance(value, kind):
        raise InputError(f"{name} must be a {kind.__name__}, not a {type(value).__name__}.")
    return value


def array(
    name: str, values: Any, *, ndim: int = 1, negative: bool = False, gaps: bool = False
) -> Floats:
    """Return `values` as a contiguous array of finite floats, without a copy where possible.

    `negative` allows values below zero, and `gaps` allows NaN.
    """
    if isinstance(values, str | bytes | os.PathLike):
        raise InputError(
            f"{name} must hold numbers, not the text {str(values)[:80]!r}. "
            "Read a file with read_load or read_solar first."
        )
    try:
        if hasattr(values, "mask") and isinstance(values, np.ma.MaskedArray):
            values = np.ma.filled(values.astype(np.float64), np.nan)
        result = np.asarray(values)
        if result.dtype.kind in "cmMV":
            raise TypeError(f"its type is {result.dtype}")
        result = np.asarray(result, dtype=np.float64, order="C")
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(
            f"{name} must be an array of real numbers: {str(error).rstrip('.')}."
        ) from None
    if result.ndim != ndim:
        raise InputError(f"{name} must have {ndim} dimension(s), but its shape is {result.shape}.")
    if result.size == 0:
        raise InputError(f"{name} is empty. Give at least one value.")
    lowest = -LARGEST_VALUE if negative else 0.0
    if not (result.min() >= lowest and result.max() <= LARGEST_VALUE):
        bad = ~((result >= lowest) & (result <= LARGEST_VALUE))
        if gaps:
            bad &= ~np.isnan(result)
        if bad.any():
            raise InputError(_describe_first(name, result, bad))
    return result


def _describe_first(name: str, values: Floats, bad: NDArray[np.bool_]) -> str:
    position = np.unravel_index(bad.argmax(), bad.shape)
    value = values[position]
    if np.isnan(value):
        fault, cure = "NaN", "Fill the gaps, or pass a Series with a time index to have them filled"
    elif np.isinf(value):
        fault, cure = f"an infinite value ({value})", "Remove or replace it"
    elif value < 0:
        fault, cure = f"a negative value ({value:g})", "Give power that is zero or more, not a net"
    else:
        fault, cure = f"a value above {LARGEST_VALUE:g} ({value:g})", "Check its unit"
    where = ", ".join(str(int(i)) for i in position)
    return f"{name} has {fault} at position {where} ({bad.sum():,} bad in all). {cure}."


def thread_count(threads: Any) -> int:
    """Return the number of kernel threads to use. None means every core that we may run on."""
    if threads is not None:
        return whole("threads", threads, at_least=1, at_most=MAX_THREADS)
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(cores or 1, MAX_THREADS)


class MissingExtraError(InputError, ImportError):
    """An optional dependency is not installed."""


def require(module: str, *, extra: str) -> ModuleType:
    """Import an optional dependency, or say how to install it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise MissingExtraError(
            f"This needs {module}, which could not be imported ({error}). "
            f'In a clone of pysizing, run: pip install ".[{extra}]"'
        ) from error
