"""Time zones: by name, by offset and by place."""

from __future__ import annotations

import re
from datetime import UTC, datetime, timedelta, timezone, tzinfo
from functools import cache

import numpy as np

from pysizing._checks import Floats
from pysizing.errors import InputError

RECENT_YEAR = 2024
_OFFSET = re.compile(r"(?:UTC|GMT)?\s*([+-])(\d\d?)(?::?([0-5]\d))?", re.IGNORECASE)
_FARTHEST_CITY_DEGREES = 15  # about 1,700 km


def parse(name: object) -> tzinfo:
    """Return the zone that a name such as "Europe/Berlin" or "UTC+10" stands for."""
    from zoneinfo import ZoneInfo

    if isinstance(name, tzinfo):
        return name
    try:
        if match := _OFFSET.fullmatch(str(name).strip()):
            offset = timedelta(hours=int(match[2]), minutes=int(match[3] or 0))
            return timezone(-offset if match[1] == "-" else offset)
        return ZoneInfo(str(name).strip())
    except (KeyError, ValueError, OSError):
        raise InputError(
            "timezone must be a name such as 'Europe/Berlin' or an offset such as 'UTC+10', "
            f"not {name!r}."
        ) from None


def standard_offset(zone: tzinfo, year: int) -> timedelta:
    """Return a zone's offset from UTC without daylight saving: the lesser of January and July.

    The zone's own `dst` will not do, since Ireland's is negative in winter.
    """
    times = (datetime(year, month, 15, tzinfo=UTC).astimezone(zone) for month in (1, 7))
    return min(time.utcoffset() or timedelta() for time in times)


def offset_at(latitude: float | None, longitude: float, year: int) -> timedelta:
    """Guess a place's standard offset: that of the nearest zone's city, else from the longitude.

    The longitude alone is an hour out in France, Spain and the Netherlands, among others.
    """
    longitude = (longitude + 180) % 360 - 180
    if latitude is not None:
        names, north, east = _cities()
        across = ((east - longitude + 180) % 360 - 180) * np.cos(np.radians(latitude))
        degrees = np.hypot(north - latitude, across)
        if degrees.min() <= _FARTHEST_CITY_DEGREES:
            return standard_offset(parse(names[degrees.argmin()]), year)
    return timedelta(hours=round(longitude / 15))


@cache
def _cities() -> tuple[list[str], Floats, Floats]:
    """Return the name, latitude and longitude of each zone's city in the IANA database."""
    from importlib.resources import files

    table = files("tzdata").joinpath("zoneinfo", "zone.tab").read_text(encoding="utf-8")
    rows = re.findall(r"^\w\w\t([+-]\d{4})\d*([+-]\d{5})\d*\t(\S+)", table, re.MULTILINE)
    minutes, degrees = np.modf(np.array([row[:2] for row in rows], dtype=float) / 100)
    north, east = (degrees + minutes * 100 / 60).T
    return [row[2] for row in rows], north, east
