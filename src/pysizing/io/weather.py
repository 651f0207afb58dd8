"""From irradiance to the output of a kWp of panels, through pvlib."""

from __future__ import annotations

from dataclasses import replace
from datetime import timedelta

import numpy as np
import pandas as pd

from pysizing._checks import Floats
from pysizing._text import percent
from pysizing.errors import InputError
from pysizing.io import choosing, grids, intervals, words
from pysizing.io.dates import HOUR
from pysizing.io.model import Channel, Facts, Regular
from pysizing.io.power import Measured
from pysizing.io.request import Request
from pysizing.traces import zones
from pysizing.traces.notes import Notes, utc_name

# The defaults of PVWatts for a standard module (Dobos, PVWatts Version 5 Manual).
LOSSES = 0.14
_POWER_PER_KELVIN = -0.0047
_DC_TO_AC = 1.2
_INVERTER_EFFICIENCY = 0.96
_MILD = {"temperature": 20.0, "wind": 1.0}  # where a file has none: degrees Celsius, and m/s
_SOUND = {"temperature": (-90, 70), "wind": (0, 90)}  # formats mark gaps with 99.9, 999 and such
_SOUND_IRRADIANCE = (-100, 2000)
_IGNORED = ("clearsky", "clear sky", "source", "uncert", "illum", "cell", "module", "dew")


def find(channels: list[Channel]) -> dict[str, list[Channel]]:
    """Return the channels of each weather quantity, or nothing if there is no irradiance."""
    named = [c for c in channels if not any(word in words.plain(c.name) for word in _IGNORED)]
    found = {
        quantity: matching
        for quantity, pattern in words.WEATHER.items()
        if (matching := [each for each in named if words.says(pattern, each.name)])
    }
    return found if {"ghi", "poa"} & found.keys() or {"dni", "dhi"} <= found.keys() else {}


def pv_output(found: dict[str, list[Channel]], facts: Facts, request: Request) -> Measured:
    """Return the AC output in kW per kWp, by the PVWatts model with Hay and Davies's sky."""
    import pvlib

    is_on_plane = "ghi" not in found and not {"dni", "dhi"} <= found.keys()
    sky: list[str] = (
        ["poa"] if is_on_plane else [name for name in ("ghi", "dni", "dhi") if name in found]
    )
    frame, weather = _on_one_grid(found, sky, facts, request)
    if facts.instant_hours is not None:
        late_hours = found[sky[0]][0].times.stamps[0] % frame.step / HOUR
        facts = replace(facts, instant_hours=facts.instant_hours + late_hours)
    is_gap = np.any([np.isnan(weather[name]) for name in sky], axis=0)
    weather |= {name: np.nan_to_num(weather[name]).clip(0) for name in sky}
    for name, mild in _MILD.items():
        weather[name] = np.nan_to_num(weather.get(name, mild), nan=mild)
    losses = LOSSES if request.losses is None else request.losses
    if is_on_plane:
        if request.tilt_deg is not None or request.azimuth_deg is not None:
            raise InputError(
                "Its irradiance is on a tilted plane already. Leave out tilt_deg and azimuth_deg, "
                "or download horizontal irradiance."
            )
        incident, effective, plane = weather["poa"], weather["poa"], "on the file's own plane"
    else:
        incident, effective, plane = _on_panels(frame, weather, facts, request)
    cell = pvlib.temperature.sapm_cell(
        incident,
        weather["temperature"],
        weather["wind"],
        **pvlib.temperature.TEMPERATURE_MODEL_PARAMETERS["sapm"]["open_rack_glass_polymer"],
    )
    direct = pvlib.pvsystem.pvwatts_dc(effective, cell, 1.0, _POWER_PER_KELVIN) * (1 - losses)
    output = pvlib.inverter.pvwatts(direct, 1 / _DC_TO_AC / _INVERTER_EFFICIENCY)
    request.notes.add(
        f"The solar is modelled from weather, for unshaded panels {plane} with {percent(losses)} "
        "losses. To change that, give tilt_deg, azimuth_deg or losses."
    )
    if "temperature" not in found:
        request.notes.add(
            f"The weather has no air temperature: {_MILD['temperature']:g} C is assumed."
        )
    used = choosing.listed([found[name][0] for name in sky]).replace("'", "")
    return Measured(frame.with_values(np.where(is_gap, np.nan, output)), used, "W/m2")


def _on_one_grid(
    found: dict[str, list[Channel]], sky: list[str], facts: Facts, request: Request
) -> tuple[Regular, dict[str, Floats]]:
    traces: dict[str, Regular] = {}
    aside = replace(request, kind="series", notes=Notes())
    for name in [*sky, *(name for name in _MILD if name in found)]:
        channel = found[name][0]
        values = channel.values
        parts = [c for c in found[name] if words.plain(c.name) in ("gb i", "gd i", "gr i")]
        if channel in parts:
            values = np.sum([each.values for each in parts], axis=0)
        values = _in_usual_unit(name, channel.name, values)
        low, high = _SOUND.get(name, _SOUND_IRRADIANCE)
        sound = np.where((values >= low) & (values <= high), values, np.nan)
        if np.isnan(sound).all() and name in _MILD:
            continue
        if np.isnan(sound).all():
            raise InputError(f"{words.quote(channel.name)} has no irradiance in W/m2.")
        is_energy = " wh m" in f" {words.plain(channel.name)}"
        channel = replace(channel, parse=sound.copy, unit=None)
        asked = aside if traces else replace(request, unit=None)
        traces[name] = intervals.regular(channel, facts, asked, is_energy=is_energy)
    frame, rows = grids.aligned(list(traces.values()))
    return frame, dict(zip(traces, rows, strict=True))


def _in_usual_unit(quantity: str, heading: str, values: Floats) -> Floats:
    name = f" {words.plain(heading)} "
    if quantity == "temperature":
        return (
            (values - 32) / 1.8 if " f " in name else values - 273.15 if " k " in name else values
        )
    if quantity == "wind":
        return values * metres_a_second(heading)
    return values * 1000 if " kw " in name or " kwh " in name else values


def metres_a_second(heading: str) -> float:
    """Return the factor that turns the wind speed under a heading into m/s."""
    name = f" {words.plain(heading)} "
    factors = {" km h ": 1 / 3.6, " kmh ": 1 / 3.6, " mph ": 0.44704, " knots ": 0.514444}
    return next((factor for unit, factor in factors.items() if unit in name), 1.0)


def _on_panels(
    frame: Regular, weather: dict[str, Floats], facts: Facts, request: Request
) -> tuple[Floats, Floats, str]:
    """Return the irradiance on the panels, the part that enters their glass, and their plane."""
    import pvlib

    latitude, longitude = facts.latitude, facts.longitude
    if latitude is None or longitude is None or abs(latitude) > 90 or abs(longitude) > 180:
        raise InputError(
            "It is weather, but does not say where. Give latitude (--latitude) and longitude "
            "(--longitude)."
        )
    tilt = default_tilt_deg(latitude) if request.tilt_deg is None else request.tilt_deg
    azimuth = 180.0 * (latitude >= 0) if request.azimuth_deg is None else request.azimuth_deg
    instants = _instants(frame, facts, latitude, longitude, request)
    zenith, bearing, day = _sun(instants, latitude, longitude)
    ghi, dni, dhi = _components(weather, zenith, day)
    if (dark := ghi[zenith > 98].sum()) > 0.01 * ghi.sum():
        request.notes.warn(
            f"{percent(dark / ghi.sum(), 2)} of the weather's light comes while the sun is down. "
            "Check its place (latitude, longitude) and its clock (timezone)."
        )
    parts = pvlib.irradiance.get_total_irradiance(
        tilt, azimuth, zenith, bearing, dni, ghi, dhi,
        dni_extra=pvlib.irradiance.get_extra_radiation(day), albedo=0.2, model="haydavies",
    )  # fmt: skip
    entering = pvlib.iam.physical(pvlib.irradiance.aoi(tilt, azimuth, zenith, bearing))
    effective = np.nan_to_num(parts["poa_direct"] * entering + parts["poa_diffuse"])
    plane = f"tilted {tilt:g} degrees at an azimuth of {azimuth:g}"
    return np.nan_to_num(parts["poa_global"]), effective, plane


def default_tilt_deg(latitude: float) -> float:
    """Return a tilt near the best for a year's yield, and steep enough for rain to wash."""
    return float(np.clip(round(0.76 * abs(latitude) + 3.1), 10, 40))


def _instants(
    frame: Regular, facts: Facts, latitude: float, longitude: float, request: Request
) -> np.ndarray:
    """Return the time in UTC that each step's irradiance stands for."""
    instants = frame.stamps + frame.step // 2
    if facts.instant_hours is not None:
        instants = frame.stamps + round(facts.instant_hours * HOUR) % frame.step
    if frame.zone is not None:
        return instants
    year = zones.RECENT_YEAR
    offset = zones.offset_at(latitude, longitude, year)
    if request.timezone:
        offset = zones.standard_offset(request.timezone, year)
    request.notes.add(f"The weather's times are taken as local standard time, {utc_name(offset)}.")
    return instants - offset // timedelta(seconds=1)


def _sun(instants: np.ndarray, latitude: float, longitude: float) -> tuple[Floats, ...]:
    """Return the sun's zenith and azimuth in degrees, and the day of the year."""
    import pvlib

    index = pd.DatetimeIndex(instants.astype("datetime64[s]"), tz="UTC")
    sun = pvlib.solarposition.ephemeris(index, latitude, longitude)
    return (
        sun["apparent_zenith"].to_numpy(),
        sun["azimuth"].to_numpy(),
        index.day_of_year.to_numpy(),
    )


def _components(weather: dict[str, Floats], zenith: Floats, day: Floats) -> tuple[Floats, ...]:
    """Return global, direct and diffuse irradiance. Erbs's model parts a global alone."""
    import pvlib

    if "dni" in weather and "dhi" in weather:
        beam = weather["dni"] * np.cos(np.radians(zenith)).clip(0)
        return weather.get("ghi", beam + weather["dhi"]), weather["dni"], weather["dhi"]
    parts = pvlib.irradiance.erbs(weather["ghi"], zenith, day)
    return weather["ghi"], parts["dni"], parts["dhi"]
