"""The readers. They import pandas only when a file needs it."""

from __future__ import annotations

import os
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import tzinfo
from typing import TYPE_CHECKING, Any

import numpy as np

from pysizing._checks import Floats
from pysizing._files import PathLike
from pysizing.errors import InputError
from pysizing.io import plain, scaling, source, units, words
from pysizing.io.request import Request

if TYPE_CHECKING:
    import pandas as pd

_COUNTS_OF_BILLS = (12, 52, 365, 366)
_LONGEST_TOTALS_HOURS = 15 * 8760


def read_load(
    path: PathLike,
    *,
    column: str | int | None = None,
    unit: str | None = None,
    stamps: str | None = None,
    date_order: str | None = None,
    decimal: str | None = None,
    timezone: str | tzinfo | None = None,
    step_hours: float | None = None,
) -> pd.Series:
    """Read a home's load from a meter export, as it was downloaded.

    The header, the times, the values, their unit and their direction are found from the content
    (docs/files.md). The options are for what a file leaves open.

    Parameters
    ----------
    path : str or path
        CSV, a workbook, Parquet, JSON, Green Button XML, NEM12 or one value a line, also in a
        gzip or zip file.
    column : str or int, optional
        The heading of the values, a part of it, or the number of their column from 1.
    unit : {"W", "kW", "MW", "GW", "Wh", "kWh", "MWh", "GWh"}, optional
        Of the file's values. Energy is that of each interval, or a running total.
    stamps : {"start", "end"}, optional
        Which end of its interval a time marks.
    date_order : {"dmy", "mdy", "ymd"}, optional
    decimal : {".", ","}, optional
    timezone : str or tzinfo, optional
        The site's zone, such as "Europe/Berlin", whose clock changes local times may follow.
    step_hours : float, optional
        The step of a file without times, which starts on 1 January; 1 by default.

    Returns
    -------
    pandas.Series
        Mean power in kW, on a regular index of interval starts, with NaN for gaps. The index has
        a time zone if the file gives one. `attrs["notes"]` lists what was assumed and repaired.

    Raises
    ------
    InputError
        If the file is of the wrong kind, or is ambiguous. The message names the option to give.

    Warns
    -----
    DataWarning
        If the meter also exports, the unit was guessed or the yearly total is implausible.
    """
    return read_as("load", **locals())


def read_solar(
    path: PathLike,
    *,
    kwp: float | None = None,
    tilt_deg: float | None = None,
    azimuth_deg: float | None = None,
    losses: float | None = None,
    latitude: float | None = None,
    longitude: float | None = None,
    column: str | int | None = None,
    unit: str | None = None,
    stamps: str | None = None,
    date_order: str | None = None,
    decimal: str | None = None,
    timezone: str | tzinfo | None = None,
    step_hours: float | None = None,
) -> pd.Series:
    """Read PV output for each kWp, from a file of output or of weather.

    Parameters
    ----------
    path : str or path
        PVWatts, PVGIS, renewables.ninja or an inverter's export; or EPW, TMY3, NSRDB, PVGIS TMY or
        another table of irradiance, which is turned into output with pvlib.
    kwp : float, optional
        The DC rating of the system behind the file, in kW. It is needed where the file states
        none, except for one value a line, which is taken as kW per kWp.
    tilt_deg : float, optional
        For weather: from the horizontal. By default, 10 to 40 according to the latitude.
    azimuth_deg : float, optional
        For weather: clockwise from north. By default, towards the equator.
    losses : float, optional
        For weather: the share lost to dirt, wiring and the like; 0.14 by default.
    latitude, longitude : float, optional
        In degrees north and east, for a file that does not give its place.
    column, unit, stamps, date_order, decimal, timezone, step_hours
        As for `read_load`.

    Returns
    -------
    pandas.Series
        In kW per kWp, and otherwise as for `read_load`.
    """
    return read_as("solar", **locals())


def read_series(
    path: PathLike,
    *,
    column: str | int | None = None,
    stamps: str | None = None,
    date_order: str | None = None,
    decimal: str | None = None,
    timezone: str | tzinfo | None = None,
    step_hours: float | None = None,
) -> pd.Series:
    """Read any other quantity, such as a wind speed or a price, in the file's own unit and sign.

    The parameters and the index are as for `read_load`. `attrs["unit"]` is the unit as the heading
    states it, or empty.
    """
    return read_as("series", **locals())


def read_as(kind: str, path: PathLike, *, allow_array: bool = False, **options: Any) -> Any:
    """Read a file as a load, solar, net_load, wind or series.

    With `allow_array`, one value a line without gaps gives an array, and pandas is not imported.
    """
    request = Request.checked(kind, **options)
    with _naming(path):
        content = source.read_content(path)
        found = plain.read(content, request.decimal) if isinstance(content, str) else None
        if found:
            values, unit = _from_plain(found, request)
            if allow_array and np.isfinite(values).all():
                request.notes.publish()
                return values
        from pysizing.io import files

        series = (
            files.from_january(values, unit, request) if found else files.read(content, request)
        )
    series.attrs |= {"source": os.fspath(path), "notes": list(request.notes.publish())}
    return series


@contextmanager
def _naming(path: PathLike) -> Iterator[None]:
    """Begin the message of any InputError with the file's name."""
    try:
        yield
    except InputError as error:
        if not isinstance(path, str | os.PathLike):
            raise
        raise type(error)(f"Cannot read {os.fspath(path)!r}. {error}") from None


def _is_dark_by_night(values: Floats, step_hours: float) -> bool:
    per_day = max(round(24 / step_hours), 2)
    midnights, noons = values[::per_day], values[per_day // 2 :: per_day]
    return len(noons) >= 10 and not midnights.any() and bool(np.mean(noons > 0) > 0.9)


def _from_plain(found: plain.Plain, request: Request) -> tuple[Floats, str]:
    """Return one value a line in kW, or in kW per kWp, and the unit that it was in."""
    values, step_hours = found.values, request.step_hours or 1.0
    if np.isinf(values).any():
        raise InputError(f"Value number {np.isinf(values).argmax() + 1:,} is infinite. Correct it.")
    request.note_undated()
    if not request.is_power:
        return values, units.stated(found.heading) or found.heading.rpartition("\n")[2]
    if step_hours >= 24 and len(values) * step_hours > _LONGEST_TOTALS_HOURS:
        raise InputError(
            f"Its {len(values):,} values would be {step_hours:g} hours apart. Check "
            f"{request.option('step_hours')}: a quarter of an hour is 0.25."
        )
    if step_hours >= 24 or (len(values) in _COUNTS_OF_BILLS and not request.step_hours):
        raise source.CoarseDataError(
            f"Its {len(values):,} values seem to be totals of months or days. Model hours from "
            "them with load_from_bills or solar_from_bills, or else give step_hours."
        )
    if request.kind == "load" and np.any(values < 0):
        at = int(np.argmax(values < 0))
        raise InputError(
            f"Value number {at + 1:,} is negative ({values[at]:g}). Give the load, not a net."
        )
    if request.kind == "load" and _is_dark_by_night(values, step_hours):
        request.notes.warn(
            "The load is zero every midnight and above it at noon, as PV output is. Are the load "
            "and the solar swapped?"
        )
    last_line = found.heading.rpartition("\n")[2]
    unit = request.unit or units.in_heading(last_line) or units.UNITS["kw"]
    values = values * (unit.scale / step_hours if unit.is_energy else unit.scale)
    if request.kind == "solar":
        is_relative = request.kwp is None or words.says(words.PER_KWP, last_line)
        kwp = scaling.system_kwp(values, None, request, is_relative=is_relative)
        values = values.clip(0) / (kwp or 1)
    scaling.check(values, step_hours, unit.name, request)
    return values, unit.name
