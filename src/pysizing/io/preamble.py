"""What the lines above a table tell: the format, the place, the clock and the system's size."""

from __future__ import annotations

import re
from dataclasses import replace

import numpy as np

from pysizing.io import dates, units, words
from pysizing.io.cells import distinct, matches
from pysizing.io.model import Facts
from pysizing.io.table import Table

_NUMBER = r"[-+]?\d{1,9}(?:[.,]\d+)?"
_EPW_HEADINGS = {
    **dict(enumerate(("Year", "Month", "Day", "Hour", "Minute"))),
    6: "Dry bulb temperature",
    13: "GHI (W/m2)",
    14: "DNI (W/m2)",
    15: "DHI (W/m2)",
    21: "Wind speed (m/s)",
}
_ZONE = re.compile(
    r"(?:time ?zone|zeitzone|tijdzone|fuseau horaire|(?:time|stamp|date|zeit|tijd|heure|hora)\w* "
    r"(?:are|(?:(?:are|is|sind|zijn|sont) )?(?:given )?[ie]n))\W+((?:utc|gmt)\S*)"
)
_NOT_PANELS = re.compile(r"batter|storage|inverter|\bac\b")
_SIZE = (
    r"system size|nominal power|peak power|(installed|system|plant|pv|dc) (capacity|power)"
    r"|anlagen(leistung|grosse)|installierte leistung|puissance (crete|installee)|potenza di picco"
    r"|capacity$"
)


def describe(table: Table, container: str) -> tuple[Table, Facts]:
    """Return the facts of a file, and its table with any headings that its format leaves unsaid."""
    rows = table.preamble
    text = " ".join(" ".join(row) for row in rows).lower()
    pairs = _pairs(rows)
    facts = Facts(
        f"{container} table" + ", a day to a row or a column" * table.had_row_a_day,
        kwp=_kwp(pairs, table),
        latitude=_angle(pairs, "lat(itude)?", "s", 90),
        longitude=_angle(pairs, "(lon|long|lng|longitude)", "w", 180),
        elevation_m=_number(pairs, r"\belev"),
        is_energy=table.had_row_a_day,
    )
    if zone := _ZONE.search(text):
        offset = dates.offset_in(zone[1].rstrip(",.;"))
        facts.clock_offset_hours = offset / dates.HOUR if np.isfinite(offset) else None
    first = next((row for row in rows if row[0].upper() == "LOCATION" and len(row) >= 10), None)
    if first and "data periods" in text + " ".join(table.headings).lower():
        return _epw(table, facts, first, text)
    names = [words.plain(heading) for heading in table.headings]
    if "radiation database" in text or "radiation_db" in text or _has_pvgis_stamps(table):
        return _pvgis(table, facts, pairs)
    if "pvwatts" in text or "ac system output w" in names:
        facts.format, facts.is_standard_time = "PVWatts", True
    elif "renewables.ninja" in text or "params dataset" in pairs:
        facts.format, facts.clock_offset_hours = "renewables.ninja", 0
        headings = [re.sub(r"(?i)^(electricity|output)$", r"PV \1 (kW)", h) for h in table.headings]
        table = replace(table, headings=headings)
    elif station := next(filter(_is_station, rows), None):
        _set_station(facts, "TMY3", *station[3:7])
    elif (hours := _number(pairs, "^time ?zone$")) is not None and abs(hours) <= 14:
        facts.clock_offset_hours = hours
        facts.utc_offset_hours = _number(pairs, "^local time zone$")
        if "nsrdb" in text:
            facts.format, facts.instant_hours = "NSRDB", 0
    return table, facts


def _is_station(row: list[str]) -> bool:
    """Tell the first line of TMY3: a station's number, name and state, its zone and its place."""
    return len(row) == 7 and [_float(cell) is None for cell in row] == [0, 1, 1, 0, 0, 0, 0]


def _has_pvgis_stamps(table: Table) -> bool:
    return any(
        len(cells) and matches(cells, r"^\d{8}:\d{4}$").mean() > 0.5 for cells in table.samples[:2]
    )


def _pvgis(table: Table, facts: Facts, pairs: dict[str, str]) -> tuple[Table, Facts]:
    facts.format, facts.clock_offset_hours = "PVGIS", 0
    facts.instant_hours = _number(pairs, "irradiance time offset") or 0
    headings = ["PV power P (W)" if each.upper() == "P" else each for each in table.headings]
    return replace(table, headings=headings), facts


def _epw(table: Table, facts: Facts, location: list[str], text: str) -> tuple[Table, Facts]:
    _set_station(facts, "EPW", location[8], location[6], location[7], location[9])
    if match := re.search(rf"irradiance time offset \(h\):\s*({_NUMBER})", text):
        # PVGIS writes the hours of UTC, whatever zone the first line states.
        facts.clock_offset_hours, facts.instant_hours = 0, _float(match[1])
    headings = [_EPW_HEADINGS.get(index, "") for index in range(len(table.columns))]
    return replace(table, headings=headings), facts


def _set_station(facts: Facts, name: str, *cells: str) -> None:
    hours, facts.latitude, facts.longitude, facts.elevation_m = map(_float, cells)
    facts.format = name
    if hours is not None and abs(hours) <= 14:
        facts.clock_offset_hours = facts.utc_offset_hours = hours


def _pairs(rows: list[list[str]]) -> dict[str, str]:
    """Return values by their labels, which may be before them in a cell, to their left or above."""
    pairs: dict[str, str] = {}
    for row, below in zip(rows, [*rows[1:], []], strict=False):
        line = "\t".join(row[:100])[:4000]
        for match in re.finditer(
            rf'([^\t:=,{{]{{1,80}})[:=\t"\s]*[:=\t]["\s]*({_NUMBER}[^\t"]{{0,9}})', line
        ):
            pairs.setdefault(words.plain(match[1]), match[2])
        if len(row) > 3 and not re.search(r"\t[-+]?\d", line):
            for label, value in zip(row, below, strict=False):
                pairs.setdefault(words.plain(label), value)
        if len(row) == 2:
            pairs.setdefault(words.plain(row[0]), row[1])
    return pairs


def _float(text: str) -> float | None:
    match = re.match(_NUMBER, text.strip())
    return float(match[0].replace(",", ".")) if match else None


def _find(pairs: dict[str, str], label: str) -> tuple[str, float] | None:
    """Return the words around the first number whose label matches, and that number."""
    for key, text in pairs.items():
        if re.search(label, key) and (value := _float(text)) is not None:
            return f"{key} {words.plain(re.sub(_NUMBER, '', text))}".strip(), value
    return None


def _number(pairs: dict[str, str], label: str) -> float | None:
    found = _find(pairs, label)
    return found[1] if found else None


def _angle(pairs: dict[str, str], label: str, backwards: str, limit: float) -> float | None:
    found = _find(pairs, rf"\b{label} (deg|dd|decimal)") or _find(pairs, rf"\b{label}$")
    if not found or abs(found[1]) > limit:
        return None
    return -found[1] if found[0].endswith(f" {backwards}") else found[1]


def _kwp(pairs: dict[str, str], table: Table) -> float | None:
    """Return the size of the PV system, from a labelled line, from "4.2 kWp" or from a column."""
    if found := _find(
        {key: text for key, text in pairs.items() if not _NOT_PANELS.search(key)}, _SIZE
    ):
        unit = units.in_heading(re.sub(r"\b([km]?w)[pc]\b", r"\1", found[0])) or units.UNITS["kw"]
        if found[1] > 0 and not unit.is_energy:
            return found[1] * unit.scale
    text = " ".join(cell for row in [*table.preamble, table.headings] for cell in row)
    sizes = {_float(size) for size in re.findall(r"(?i)(\d{1,6}(?:[.,]\d+)?) ?kW[pc]\b", text)}
    for index in table.numeric:
        name = words.plain(table.headings[index])
        if re.search(r"\bkw[pc]$|generator capacity", name) and not words.PER_KWP.search(name):
            sizes |= {_float(cell) for cell in distinct(table.samples[index])[0]}
    return sizes.pop() or None if len(sizes) == 1 else None
