"""Units that suit the size of a system, from a cabin's watts to a plant's megawatts."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

from pysizing._text import figure

_PREFIXES = ((1e7, 1e6, "G"), (1e4, 1e3, "M"), (1, 1, "k"))  # from how many kW, its kW, its prefix


@dataclass(frozen=True)
class Unit:
    """A multiple of kW or kWh."""

    name: str
    size: float

    @classmethod
    def suiting(cls, value: float, base: str) -> Unit:
        """Return the unit for a value in kW (`base` is "W") or in kWh ("Wh")."""
        for least, size, prefix in _PREFIXES:
            if (value or 1) >= least:
                return cls(prefix + base, size)
        return cls(base, 1e-3)

    def number(self, value: float, digits: int = 4) -> str:
        """Write a value in kW or kWh as a number of this unit."""
        return figure(value / self.size, digits)

    def aligned(self, value: float, largest: float) -> str:
        """Write a value for a table, with the decimals that give `largest` three digits."""
        decimals = max(0, 2 - math.floor(math.log10(largest / self.size or 100)))
        return f"{value / self.size:,.{decimals}f}"

    def label(self, axis: Any, text: str, suffix: str = "") -> None:
        """Show a Matplotlib axis in this unit. Its data stay in kW or kWh."""
        axis.set_label_text(f"{text} ({self.name}{suffix})")
        axis.set_major_formatter(lambda value, _: self.number(value, 6))


def power(kw: float, digits: int = 4) -> str:
    """Write a power: "320 W", "22.6 kW", "51.2 MW"."""
    unit = Unit.suiting(kw, "W")
    return f"{unit.number(kw, digits)}\N{NO-BREAK SPACE}{unit.name}"


def energy(kwh: float, digits: int = 4) -> str:
    """Write an energy likewise."""
    return f"{power(kwh, digits)}h"


def money(amount: float, currency: str = "") -> str:
    """Write a sum, to the cent if it is small. A code such as "EUR" stands apart from it."""
    size = abs(amount)
    digits = f"{size:,.0f}" if size >= 100 or size == round(size) else f"{size:,.2f}"
    if size >= 1e7:
        scale, name = (1e9, "billion") if size >= 1e9 else (1e6, "million")
        digits = f"{figure(size / scale, 4)} {name}"
    sign = "\N{MINUS SIGN}" if amount <= -0.005 else ""
    gap = " " if currency[-1:].isalpha() else ""
    return f"{sign}{currency}{gap}{digits}"


def share(part: float, whole: float) -> str:
    """Write a part as a percentage, and never round a shortfall up to "100%"."""
    value = round(100 * part / whole, 1)
    return "over 99.9%" if value == 100 and part < whole else f"{value:g}%"


def change(value: float, base: float) -> str:
    """Write how far a value is above a base: "+12%"."""
    text = f"{round(100 * (value - base) / abs(base)):+,}%" if base else ""
    return text.replace("-", "\N{MINUS SIGN}")


def payback(years: float, life_years: int) -> str:
    """Write a payback time, which is infinite if it is not within the life."""
    return f"{years:.1f} years" if math.isfinite(years) else f"over {life_years} years"


def system(pv_kw: float, battery_kwh: float) -> str:
    """Write both sizes: "5 kW of solar panels and no battery"."""
    panels = f"{power(pv_kw)} of solar panels" if pv_kw else "no solar panels"
    return f"{panels} and {f'{energy(battery_kwh)} of battery' if battery_kwh else 'no battery'}"
