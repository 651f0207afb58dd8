"""The size of a PV system, and warnings about totals that no home or panel gives."""

from __future__ import annotations

import math

import numpy as np

from pysizing._checks import Floats
from pysizing._text import figure
from pysizing.errors import InputError
from pysizing.io.request import Request
from pysizing.traces.plausibility import ODD_YIELD, PEAK_KW_PER_KWP, YIELD_KWH_PER_KWP

HOME_KWH = (300.0, 100_000.0)  # a year: a cabin, and a mansion heated with electricity
_YEAR_HOURS = 8760
_USUAL_PEAK_PER_KWP = 0.85
_SPIKE = 200  # times the mean load


def system_kwp(
    output_kw: Floats, stated: float | None, request: Request, *, is_relative: bool
) -> float | None:
    """Return what to divide a file's output by: the caller's kwp, or else the file's."""
    unused = [n for n in ("tilt_deg", "azimuth_deg", "losses") if getattr(request, n) is not None]
    if unused:
        raise InputError(
            f"It holds PV output, not weather, so {request.option(unused[0])} cannot apply. "
            "Leave that out, or give a weather file."
        )
    if is_relative:
        if request.kwp is not None:
            request.notes.add("The solar is for each kWp already, so kwp was not used.")
        return 1.0
    if request.kwp is not None:
        if stated and not math.isclose(stated, request.kwp, rel_tol=0.01):
            request.notes.warn(
                f"The solar's file states {stated:g} kWp, but was divided by the {request.kwp:g} "
                "given. kwp is the size behind the file, not the size that you plan."
            )
        return request.kwp
    if stated is None:
        peak = float(np.fmax.reduce(output_kw))
        message = (
            f"It does not state the size of the PV system. Give {request.option('kwp')}, the "
            f"rating of the panels in kW. Its peak of {figure(peak)} kW suggests about "
            f"{figure(peak / _USUAL_PEAK_PER_KWP, 2)}, or give 1 if it is per kWp already."
        )
        if not request.allow_unsized:
            raise InputError(message)
        request.notes.warn(message)
        return None
    if stated != 1:
        request.notes.add(f"The solar was divided by the {stated:g} kWp that its file states.")
    return stated


def check(values: Floats, step_hours: float, unit: str, request: Request) -> None:
    """Warn of a yearly load or a yield that suggests a wrong unit or size."""
    known = values[np.isfinite(values)]
    if not len(known):
        raise InputError("It has no values.")
    yearly, peak = float(known.mean()) * _YEAR_HOURS, float(known.max())
    if request.kind == "load":
        if not HOME_KWH[0] <= yearly <= HOME_KWH[1] and not unit.startswith(("M", "G")):
            request.notes.warn(
                f"The load comes to {figure(yearly)} kWh a year, where a home uses "
                f"{HOME_KWH[0]:,g} to {HOME_KWH[1]:,g}. It was read in {unit}: if that is wrong, "
                f"give {request.option('unit')}."
            )
        elif peak > _SPIKE * known.mean():
            request.notes.warn(
                f"The load reaches {figure(peak)} kW, over {_SPIKE} times its mean. Check the file "
                "for a faulty reading."
            )
    elif request.kind == "solar":
        least, most = YIELD_KWH_PER_KWP
        hours = len(known) * step_hours
        # Over less than a year the season may explain much, but not a factor of a thousand.
        if hours < 0.9 * _YEAR_HOURS:
            least, most = (least / 20, most * 1.5) if hours >= 240 else (0, math.inf)
        if peak > PEAK_KW_PER_KWP or not least <= yearly <= most:
            request.notes.warn(
                f"The solar comes to {figure(yearly)} kWh a year and a peak of {figure(peak)} kW "
                f"for each kWp, {ODD_YIELD}. Check {request.option('kwp')} and "
                f"{request.option('unit')}."
            )
