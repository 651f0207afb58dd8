"""Libraries of hourly years to match bills against: the user's own, or the built-in ones."""

from __future__ import annotations

import os
import warnings
from collections.abc import Mapping
from datetime import UTC
from functools import cache, lru_cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from pysizing._checks import Floats
from pysizing.errors import DataWarning, InputError
from pysizing.traces import Trace, clean, seasons, steps
from pysizing.traces.notes import Notes, duration
from pysizing.traces.timeline import YEAR_DAYS, Dates, Timeline

YEAR_HOURS = 24 * YEAR_DAYS
MAX_HOMES = 10_000
_WEATHER_FILES = {
    "Greensboro, North Carolina": "723170TYA.CSV",
    "Sand Point, Alaska": "703165TY.csv",
}
_TILTS = (10, 25, 40)


class Home(NamedTuple):
    """A year of hourly values from 1 January in local standard time, and what to know of them."""

    name: str
    hours: Floats
    notes: tuple[str, ...] = ()


def day_of_year(dates: Dates) -> NDArray[np.int64]:
    """Return each date's place in a year of 365 days, from 0. 29 February counts as the 28th."""
    years = dates.astype("datetime64[Y]")
    day = (dates - years).astype(np.int64)
    is_leap = ((years + 1).astype("datetime64[D]") - years).astype(np.int64) > YEAR_DAYS
    return day - (is_leap & (day > 31 + 27))


@cache
def modelled_loads(southern: bool) -> list[Home]:
    """Return the built-in households."""
    from pysizing.traces.households import household_library

    note = (
        f"That home is modelled, not measured, and has the seasons of the "
        f"{'southern' if southern else 'northern'} hemisphere. Its equipment is a guess from the "
        "seasons alone, so hourly data from the meter gives a surer size."
    )
    return [
        Home(name, load, (note,)) for name, load in household_library(southern=southern).items()
    ]


@cache
def modelled_solar() -> list[Home]:
    """Return PV output in the typical years that pvlib ships, and the same with seasons swapped."""
    import pvlib

    from pysizing.io import read_solar

    homes = []
    for place, file in _WEATHER_FILES.items():
        for tilt in _TILTS:
            solar = read_solar(
                Path(pvlib.__file__).parent / "data" / file, tilt_deg=tilt
            ).to_numpy()
            name = f"modelled panels at a tilt of {tilt} degrees in {place}"
            swapped = np.roll(solar, 24 * (YEAR_DAYS // 2))
            homes += [Home(name, solar), Home(f"{name}, half a year on", swapped)]
    return homes


def own_library(library: Any, kind: str, notes: Notes) -> list[Home]:
    """Return the homes of a folder or a mapping. Those that cannot be used get a warning."""
    entries = _entries(library)
    if isinstance(library, str | os.PathLike):
        files = tuple((path.absolute(), _version(path)) for path in entries.values())
        homes, faults = _folder_homes(files, kind)
    else:
        homes, faults = _homes(entries, kind)
    if not homes:
        raise InputError(f"No trace in the library can be used. The first is {faults[0]}")
    if faults:
        count = f"{len(faults):,} of the library's {len(homes) + len(faults):,} traces"
        notes.warn(f"{count} could not be used. The first is {faults[0]}")
    return homes


def _version(path: Path) -> tuple[int, ...]:
    status = path.stat()
    return status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns


@lru_cache(maxsize=1)  # Every home of a fleet asks for the same folder.
def _folder_homes(files: tuple[tuple[Path, Any], ...], kind: str) -> tuple[list[Home], list[str]]:
    return _homes({path.name: path for path, _ in files}, kind)


def _homes(entries: Mapping[str, Any], kind: str) -> tuple[list[Home], list[str]]:
    """Return the homes that can be used, and the fault of each of the others."""
    homes, faults = [], []
    for name, trace in entries.items():
        try:
            with warnings.catch_warnings():  # only the matched home's faults matter
                warnings.simplefilter("ignore", DataWarning)
                homes.append(_home(name, trace, kind))
        except InputError as error:
            faults.append(f"{name!r}: {error}")
    return homes, faults


def _entries(library: Any) -> dict[str, Any]:
    if isinstance(library, str | os.PathLike):
        if not Path(library).is_dir():
            raise InputError(f"library must be a folder of files, and {str(library)!r} is not one.")
        paths = sorted(Path(library).iterdir())
        entries = {p.name: p for p in paths if p.is_file() and not p.name.startswith(".")}
    elif isinstance(library, Mapping) or hasattr(library, "columns"):
        entries = {str(name): trace for name, trace in library.items()}
    else:
        raise InputError(
            f"library must be a folder or a mapping of traces, not a {type(library).__name__}."
        )
    if not 0 < len(entries) <= MAX_HOMES:
        raise InputError(f"The library has {len(entries):,} traces. Give 1 to {MAX_HOMES:,}.")
    return entries


def _home(name: str, trace: Any, kind: str) -> Home:
    if isinstance(trace, str | os.PathLike):
        from pysizing.io import read_load, read_solar

        # Only the shape counts, so any size of system will do.
        trace = read_load(trace) if kind == "load" else read_solar(trace, kwp=1.0)
    tidy = clean(trace, kind=kind)
    if tidy.days < YEAR_DAYS - seasons.SLACK_DAYS or tidy.step_hours > 1:
        raise InputError(
            f"It has {duration(24 * tidy.days)} in steps of {duration(tidy.step_hours)}, where a "
            "year in steps of an hour or less is needed."
        )
    if not (hours := _first_year(tidy)).any():
        raise InputError("Its first year is zero throughout.")
    notes = [f"In {name!r}: {note}" for note in tidy.notes]
    if tidy.timeline.zone == UTC:
        notes.append(f"{name!r} is in UTC, which is taken to be its local time.")
    return Home(name, hours, tuple(notes))


def _first_year(trace: Trace) -> Floats:
    """Return the first 365 days of a trace as hourly means, laid out from 1 January."""
    year = Trace(np.zeros(YEAR_HOURS), Timeline.from_january(YEAR_HOURS, 1.0))
    first = Trace(trace.values[: round(YEAR_HOURS / trace.step_hours)], trace.timeline)
    unsaid = Notes()
    return seasons.align(*steps.on_one_step(year, first, unsaid), unsaid).solar
