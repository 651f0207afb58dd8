"""Homes that each have their own traces or files: a mapping, a manifest or a folder."""

from __future__ import annotations

import os
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from pysizing.errors import InputError
from pysizing.fleet.homes import Fault, File, Home, Wanted, check_names
from pysizing.fleet.journal import SUFFIX
from pysizing.fleet.plan import OVERRIDES, nearest
from pysizing.fleet.work import solar_identity

Entry = tuple[Any, Any, Mapping[str, Any]]  # load, solar and overrides
ONE_SOLAR = "one solar file for all homes with --solar (in Python, solar=)"


class Listed:
    """Homes that can be had by position. Those that share a solar file come one after another."""

    def __init__(
        self, names: Sequence[Any], entry: Callable[[int], Entry], *, is_cheap: bool = True
    ) -> None:
        self.names, self._entry = names, entry
        self.notes: list[str] = []
        self._is_cheap = is_cheap  # whether the entries may be looked through in advance

    def homes(self, wanted: Wanted) -> Iterator[Home]:
        groups: dict[Any, list[int]] = {}
        for position in wanted.nonzero()[0].tolist():
            home = self._home(position) if self._is_cheap else None
            identity = solar_identity(home) if home and isinstance(home.solar, File) else None
            groups.setdefault(identity, []).append(position)
        for identity, positions in groups.items():
            is_shared = identity is not None and len(positions) > 1
            for position in positions:
                yield self._home(position)._replace(shares_solar=is_shared)

    def _home(self, position: int) -> Home:
        load, solar, overrides = self._entry(position)
        return Home(
            position, str(self.names[position]), File.wrap(load), File.wrap(solar), overrides
        )


def from_mapping(homes: Mapping[Any, Any], solar: Any) -> Listed:
    """Take {name: (load, solar)}, {name: (load, solar, overrides)} or, with solar, {name: load}."""
    names = list(homes)
    check_names(names, "homes")

    def entry(position: int) -> Entry:
        given = homes[names[position]]
        is_pair = isinstance(given, tuple | list) and len(given) in (2, 3)
        parts: tuple[Any, ...] = (*given, {}) if is_pair else (given, None, {})
        load, own, overrides = parts[:3]
        if not isinstance(overrides, Mapping):
            return None, Fault("The third part of a home must be a dict of overrides."), {}
        if own is None and solar is None:
            return None, Fault("Give each home as (load, solar), or all of them one solar=."), {}
        return load, solar if own is None else own, overrides

    return Listed(names, entry, is_cheap=isinstance(homes, dict))


def from_folder(folder: Path, solar: Any) -> Listed:
    """Take each file as one home's load, but for hidden files, the solar and our own results."""
    if solar is None:
        raise InputError(f"{str(folder)!r} is a folder of meter files. Name {ONE_SOLAR}.")
    with os.scandir(folder) as entries:
        found = {each.name for each in entries if not each.is_dir()}
    results = {name.removesuffix(SUFFIX) for name in found if name.endswith(SUFFIX)}
    if isinstance(solar, File) and Path(solar.path).parent.resolve() == folder.resolve():
        found.discard(Path(solar.path).name)
    files = sorted(
        name
        for name in found
        if not name.startswith((".", "~$")) and name.removesuffix(SUFFIX) not in results
    )
    if not files:
        raise InputError(f"The folder {str(folder)!r} has no meter files. Give one that has.")
    stems = [Path(name.removesuffix(".gz")).stem for name in files]
    uses = Counter([*stems, *files])
    names = [s if uses[s] == 1 else name for s, name in zip(stems, files, strict=True)]
    check_names(names, repr(str(folder)))
    return Listed(names, lambda position: (folder / files[position], solar, {}))


def from_manifest(path: Path, rows: list[list[str]], solar: Any) -> Listed:
    """Take a heading, and then a row of cells for each home."""
    where = repr(str(path))
    heading = [heading_key(name) for name in rows[0]]
    notes = _check_heading(heading, where, solar)
    body = [row for row in rows[1:] if any(row)]
    if not body:
        raise InputError(f"{where} lists no homes. Add a row for each.")

    def entry(position: int) -> Entry:
        row = body[position]
        cells = {name: cell for name, cell in zip(heading, row, strict=False) if cell}
        load, own = (
            _beside(path, cells[name]) if name in cells else None for name in ("load", "solar")
        )
        if any(row[len(heading) :]):
            fault = Fault("Its row has more cells than the heading. Quote any that holds a comma.")
            return fault, fault, {}
        return (
            load or Fault("Its load cell is empty. Give the path of a file."),
            own
            or (Fault(f"Its solar cell is empty. Name {ONE_SOLAR}.") if solar is None else solar),
            {name: cell for name, cell in cells.items() if name in OVERRIDES},
        )

    column = heading.index("home")
    listed = Listed([row[column] if column < len(row) else "" for row in body], entry)
    check_names(listed.names, where)
    listed.notes += notes
    return listed


def _beside(manifest: Path, cell: str) -> Path:
    """Return the file that a cell names. The manifest may have been written on Windows."""
    path = manifest.parent / os.path.expanduser(cell)  # noqa: PTH111
    if "\\" in cell and not os.path.exists(path):  # noqa: PTH110
        return manifest.parent / cell.replace("\\", "/")
    return path


def heading_key(name: str) -> str:
    """Return a column's name as we spell it."""
    return "_".join(name.lower().replace("-", " ").split())


def _check_heading(heading: list[str], where: str, solar: Any) -> list[str]:
    """Refuse what could give a wrong size without a word, and note the columns that go unused."""
    known = ("home", "load", "solar", *OVERRIDES)
    others = [name for name in heading if name and name not in known]
    for name in others:
        if guess := nearest(name, known):
            raise InputError(
                f"{where} has the column {name!r}. If it is meant as {guess!r}, spell it so; "
                "if not, give it a less similar name."
            )
    if twice := [name for name in known if heading.count(name) > 1]:
        raise InputError(f"{where} has the column {twice[0]!r} twice. Remove one.")
    for name in ("home", "load"):
        if name not in heading:
            raise InputError(
                f"{where} has no column {name!r}. A manifest has home, load and solar."
            )
    if "solar" not in heading and solar is None:
        raise InputError(f"{where} has no column 'solar'. Add one, or name {ONE_SOLAR}.")
    return unused_columns(others, where)


def unused_columns(names: list[str], where: str) -> list[str]:
    """Return a note that names these columns, if there are any."""
    return [f"These columns of {where} are not used: {', '.join(names)}."] if names else []
