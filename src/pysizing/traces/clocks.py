"""Bringing Series onto the site's local standard time."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace
from datetime import UTC, timedelta, timezone, tzinfo
from typing import NamedTuple

import numpy as np

from pysizing import _checks
from pysizing.errors import InputError
from pysizing.traces import plausibility, steps, zones
from pysizing.traces.daylight_saving import may_follow_daylight_saving, without_daylight_saving
from pysizing.traces.model import Trace
from pysizing.traces.notes import Notes, utc_name
from pysizing.traces.readings import Readings, time_of

_ONE_HOUR = timedelta(hours=1)
_USUAL_PEAK_HOUR = 12.2  # of the sun, in local standard time


class _Site(NamedTuple):
    """What is known of the local time."""

    offset: timedelta  # of standard time from UTC
    zone: tzinfo | None  # where daylight saving is known too
    origin: str  # for the notes
    is_guess: bool = False


def on_local_time(
    given: dict[str, Readings | Trace], step_hours: float | None, zone: tzinfo | None, notes: Notes
) -> dict[str, Trace]:
    """Return regular traces by kind, with gaps as NaN, in local standard time.

    The offset from UTC comes from `zone`, else from a trace's stated offset or time zone, else
    from its place, else from the sun. A Trace is in local standard time already.
    """
    series = {kind: each for kind, each in given.items() if isinstance(each, Readings)}
    own_sites = {kind: site for kind, each in series.items() if (site := _own_site(each))}
    site = min(own_sites.values(), key=lambda site: site.is_guess, default=None)
    if zone is not None:
        year = max(map(_year, series.values()))
        site = _Site(zones.standard_offset(zone, year), zone, f"the time zone {zone}")
        own_sites = {}
    zone = site.zone if site else None
    series, followed = _in_standard_time(series, zone, notes)
    saving = None if zone else followed
    traces = {
        kind: each if isinstance(each, Trace) else steps.regular(series[kind], step_hours, notes)
        for kind, each in given.items()
    }
    in_utc = {kind: each.tz for kind, each in series.items() if each.tz is not None}
    if site is None and len(in_utc) == 1 < len(traces):
        site = _last_resort("solar" if "solar" in in_utc else "load", traces["solar"], notes)
    offsets = _offsets(in_utc, traces, site, own_sites.get("solar", site), notes) if site else {}
    if in_utc and zone is None:
        zone = timezone(site.offset) if site else UTC
    return {kind: _moved(trace, offsets.get(kind), zone, saving) for kind, trace in traces.items()}


def _in_standard_time(
    series: dict[str, Readings], zone: tzinfo | None, notes: Notes
) -> tuple[dict[str, Readings], tzinfo | None]:
    """Take daylight saving out of naive stamps. Also return the zone of the local clock.

    The sun is asked about the solar's clock only if the load's is settled. Two clocks that both
    hide their changes most likely agree, and correcting one of them would part them.
    """
    result, load_is_settled = {}, False
    for kind, each in series.items():
        result[kind], followed = without_daylight_saving(
            each, zone, notes, ask_the_sun=load_is_settled
        )
        if followed is None and (taken_out := each.attrs.get("daylight_saving")):
            with suppress(InputError):  # a user's own tzinfo may have no name
                followed = zones.parse(taken_out)  # by a reader
        zone = zone or followed
        load_is_settled = followed is not None or not may_follow_daylight_saving(each)
    return result, zone


def _offsets(
    in_utc: dict[str, tzinfo], traces: dict[str, Trace], site: _Site, own: _Site, notes: Notes
) -> dict[str, timedelta]:
    """Return the offset of each trace in UTC. `own` is the site that the solar itself gives."""
    sites = {kind: _solar_site(traces, site, own) if kind == "solar" else site for kind in in_utc}
    for kind, here in sites.items():
        if here.zone != in_utc[kind]:
            notes.add(
                f"The {kind} is put on local standard time, {utc_name(here.offset)}, "
                f"going by {here.origin}."
            )
    return {kind: here.offset for kind, here in sites.items()}


def _moved(
    trace: Trace, offset: timedelta | None, zone: tzinfo | None, saving: tzinfo | None
) -> Trace:
    if not offset and zone is None and saving is None:
        return trace
    start = trace.start + (offset or timedelta())
    timeline = replace(trace.timeline, start=start, zone=zone, daylight_saving=saving)
    return Trace(trace.values, timeline)


def _own_site(readings: Readings) -> _Site | None:
    kind, zone, year = readings.kind, readings.tz, _year(readings)
    if zone is not None and zone.utcoffset(None) == timedelta():
        zone = None  # UTC says nothing of where the site is
    offset = None if zone is None else zones.standard_offset(zone, year)
    if (hours := _attribute(readings, "utc_offset_hours", 14)) is not None:
        stated = timedelta(hours=hours)
        return _Site(stated, zone if stated == offset else None, f"the {kind}'s stated offset")
    if offset is not None:
        return _Site(offset, zone, f"the {kind}'s time zone")
    if (longitude := _attribute(readings, "longitude", 360)) is not None:
        offset = zones.offset_at(_attribute(readings, "latitude", 90), longitude, year)
        origin = f"the {kind}'s longitude of {longitude:g}. If that is wrong, give timezone"
        return _Site(offset, None, origin, is_guess=True)
    return None


def _attribute(readings: Readings, key: str, limit: float) -> float | None:
    if (value := readings.attrs.get(key)) is None:
        return None
    return _checks.number(f"{readings.kind}.attrs[{key!r}]", value, at_least=-limit, at_most=limit)


def _year(readings: Readings) -> int:
    """Return the year whose rules of time apply. A typical year stands for the present."""
    return time_of(readings.stamps.max()).year if readings.dated else zones.RECENT_YEAR


def _peak_hour(solar: Trace) -> float | None:
    return plausibility.peak_hour(np.nan_to_num(solar.values), solar.timeline)


def _last_resort(kind_in_utc: str, solar: Trace, notes: Notes) -> _Site | None:
    """Guess the offset between a trace in UTC and one on a local clock, and warn."""
    hour = _peak_hour(solar) if kind_in_utc == "solar" else None
    offset = timedelta() if hour is None else round(_USUAL_PEAK_HOUR - hour) * _ONE_HOUR
    guess = "taken to be UTC" if hour is None else f"judged from the sun to be {utc_name(offset)}"
    notes.warn(
        f"Only the {kind_in_utc} is in UTC, and nothing tells the site's time zone. Local time is "
        f"{guess}. If it is not, load and solar are hours apart: give timezone."
    )
    return _Site(offset, None, "the sun", is_guess=True) if offset else None


def _solar_site(traces: dict[str, Trace], site: _Site, own: _Site) -> _Site:
    """Return the solar's own site if it is from another time and place, and else the load's."""
    if own.offset == site.offset:
        return site
    load, solar = traces["load"], traces["solar"]
    shared = min(load.end, solar.end) - max(load.start, solar.start)
    if load.dated and solar.dated and shared > timedelta(days=2):
        return site
    if (hour := _peak_hour(solar)) is None:
        return own
    fits_site, fits_own = (
        plausibility.is_near_midday(hour + each.offset / _ONE_HOUR) for each in (site, own)
    )
    return own if fits_own and not fits_site else site
