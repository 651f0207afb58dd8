"""Units of power and energy, and finding them in text."""

from __future__ import annotations

import re
from collections.abc import Iterable
from typing import NamedTuple

from pysizing.errors import InputError
from pysizing.io import words


class Unit(NamedTuple):
    """A unit of power or energy. `scale` turns it into kW or kWh."""

    name: str
    scale: float
    is_energy: bool


UNITS = {
    f"{prefix}{base}".lower(): Unit(f"{prefix}{base}", scale, base == "Wh")
    for base in ("W", "Wh")
    for prefix, scale in (("", 1e-3), ("k", 1.0), ("M", 1e3), ("G", 1e6))
}
_JOULE = Unit("J", 1 / 3.6e6, True)  # as EnergyPlus writes
_PREFIXES = {"kilo": "k", "mega": "m", "giga": "g", "k": "k", "к": "k"}
_UNIT = re.compile(
    r"\b(?:(?P<short>[kmg]?)(?:(?<=[km]) (?=wh)|(?<=k) )?w(?P<h> ?h(?:rs?)?)?"
    r"|(?P<long>kilo|mega|giga|k|к|) ?(?:watt(?:s|age)?|вт)"
    r"(?P<hours> ?(?:hours?|stunden?|heures?|uur|timm?[ae]r|ч))?)"
    r"\b(?P<rate> h\b)?(?! (?:per )?m ?2)"
)
# A lone W is as likely a compass point or a Polish preposition, unless it is set apart.
_SET_APART = re.compile(r"^\W*w\W*$|[(\[]\s*w\s*[)\]]|(?:\bin|\ben|[:=])\s*w\W*$", re.IGNORECASE)


def named(name: object) -> Unit:
    """Return the unit that a user named."""
    if not isinstance(name, str) or name.strip().lower() not in UNITS:
        known = ", ".join(unit.name for unit in UNITS.values())
        raise InputError(f"unit must be one of {known}, not {name!r}.")
    return UNITS[name.strip().lower()]


def in_heading(text: str) -> Unit | None:
    """Return the unit in a column's heading. The last one counts, and a lone W least."""
    found = [_JOULE] if "[J]" in text else _all_in(text)
    if found and (part := re.search(r"(?i)[(\[](0[.,]0*1) ?[kM]?Wh?[)\]]", text)):
        name, scale, is_energy = found[-1]
        return Unit(f"{part[1]} {name}", scale * float(part[1].replace(",", ".")), is_energy)
    return next((unit for unit in found[::-1] if unit.name != "W"), found[0] if found else None)


def in_prose(cells: Iterable[str]) -> set[Unit]:
    """Return the units that cells of free text name."""
    return {
        unit
        for cell in cells
        for unit in _all_in(cell)
        if unit.name != "W" or _SET_APART.search(cell) or "watt" in cell.lower()
    }


def is_only_unit(text: str) -> bool:
    """Tell whether a cell holds a unit and nothing else."""
    return bool(_UNIT.fullmatch(words.plain(text).removeprefix("in ")))


def stated(heading: str) -> str:
    """Return the unit of any quantity as its heading writes it, or an empty text."""
    if match := re.search(r"[(\[]([^()\[\]]{1,20})[)\]]\s*$", heading):
        return match[1]
    if words.plain(heading).endswith(" m s"):
        return "m/s"
    unit = in_heading(heading)
    return unit.name if unit and words.role_of(heading) is not words.Role.OTHER else ""


def _all_in(text: str) -> list[Unit]:
    found = []
    for match in _UNIT.finditer(words.plain(text)):
        prefix = match["short"] or _PREFIXES.get(match["long"], "")
        is_energy = (match["h"] or match["hours"]) and not match["rate"]
        found.append(UNITS[prefix + ("wh" if is_energy else "w")])
    return found
