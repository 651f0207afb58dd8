"""A home as it travels to a worker, and the forms that its traces may have on the way."""

from __future__ import annotations

import hashlib
import os
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from pysizing.errors import InputError

MAX_HOMES = 5_000_000
Wanted = NDArray[np.bool_]  # for each position


class Home(NamedTuple):
    """One home. Each trace is a `File`, a `Fault`, a table's `Column`, or what `size` takes."""

    position: int  # in the input, and so in the output
    name: str
    load: Any
    solar: Any
    overrides: Mapping[str, Any]
    shares_solar: bool = False  # with the homes next to it
    key: str | None = None  # stands for all its inputs and settings


class Source(Protocol):
    """Where the homes come from."""

    names: Sequence[Any]
    notes: list[str]

    def homes(self, wanted: Wanted) -> Iterator[Home]:
        """Yield the wanted homes, in any order, reading each only when it is asked for."""


@dataclass(frozen=True)
class File:
    """A trace that has yet to be read, and the digest that its file had when the run saw it."""

    path: str
    digest: str | None = None

    @classmethod
    def wrap(cls, trace: Any) -> Any:
        """Return a path as a File that any working folder can find, and other things unchanged."""
        is_path = isinstance(trace, str | os.PathLike)
        return cls(str(Path(os.path.expanduser(trace)).absolute())) if is_path else trace  # noqa: PTH111


@dataclass(frozen=True)
class Fault:
    """Stands for a trace that cannot be had."""

    message: str


def file_digest(path: str | Path) -> str:
    """Return the SHA-256 of a file's content, or "" if there is no such file to read."""
    try:
        if not Path(path).is_file():
            return ""
        with Path(path).open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError:
        return ""


def check_names(names: Sequence[Any], where: str) -> None:
    """Refuse names that would not tell the rows of the output apart."""
    if len(names) > MAX_HOMES:
        raise InputError(f"{where} has over {MAX_HOMES:,} homes. Split it into several runs.")
    seen = set()
    for number, name in enumerate(map(str, names), 1):
        if not name.strip():
            raise InputError(f"Home number {number:,} in {where} has no name. Give it one.")
        if name in seen:
            raise InputError(f"{where} has the home {name!r} twice. Give each its own name.")
        seen.add(name)
