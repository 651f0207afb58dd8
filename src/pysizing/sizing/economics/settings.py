"""Where the rest of the energy comes from, and how money and equipment fare over the years."""

from __future__ import annotations

import numbers
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import Any

from pysizing import _checks as check
from pysizing._checks import LARGEST_VALUE
from pysizing._text import figure, percent
from pysizing.errors import InputError
from pysizing.sizing.economics.time_of_use import weekly_prices
from pysizing.system import _store

MAX_LIFE_YEARS = 100


def amount(name: str, value: Any, *, at_least: float = 0.0) -> float:
    """Return a price or a size as a float."""
    return check.number(name, value, at_least=at_least, at_most=LARGEST_VALUE)


def _rate(name: str, value: Any) -> float:
    """Return a change per year, which may be a fall."""
    rate = check.number(name, value, at_least=-0.5)
    return rate if rate < 0 else check.fraction(name, rate, one=False)


def _price(name: str, price: Any) -> Any:
    """Check what can be checked of a price without the traces."""
    if isinstance(price, str):
        try:
            price = float(price)
        except ValueError:
            weekly_prices(name, price)
            return price
    if isinstance(price, numbers.Number):
        return amount(name, price, at_least=-LARGEST_VALUE)
    if not hasattr(price, "__len__") or isinstance(price, dict):
        raise InputError(
            f"{name} must be a number, a time-of-use text such as '0.15, 16:00-21:00=0.45', or a "
            f"series of prices, not a {type(price).__name__}."
        )
    return price


def _shown(price: Any) -> Any:
    """Return a price for JSON and for the page, which names a file but not its folders."""
    if isinstance(price, float | str | None):
        return price
    source = getattr(price, "attrs", {}).get("source")
    return f"a series of {len(price):,} prices" + (f" ({Path(str(source)).name})" if source else "")


def _priced(price: Any, escalation: float) -> str:
    text = figure(price, 6) if isinstance(price, float) else _shown(price)
    text = f'"{text}"' if isinstance(price, str) else text
    text += " per kWh"
    if escalation:
        text += f", {'rising' if escalation > 0 else 'falling'} {percent(abs(escalation))} a year"
    return text


@dataclass(frozen=True, eq=False)
class Tariff:
    """What the grid charges and pays, in the currency of `Prices`.

    Parameters
    ----------
    import_per_kwh, export_per_kwh : float, str, Series or array-like
        A flat price; or prices by time of use on the local clock, such as
        ``"0.15, mon-fri 16:00-21:00=0.45"``; or a Series with a time index, on any clock and
        step; or an array with a price for each step of the traces. They may be negative. A
        Series whose name says MWh, or cents or pence, is converted, with a note.
    import_escalation, export_escalation : float
        The rise of each price per year, beyond inflation, as a fraction.
    export_max_kw : float, optional
        The most that may be exported. What is left over is curtailed.
    """

    import_per_kwh: Any
    export_per_kwh: Any = 0.0
    import_escalation: float = field(default=0.0, kw_only=True)
    export_escalation: float = field(default=0.0, kw_only=True)
    export_max_kw: float | None = field(default=None, kw_only=True)

    def __post_init__(self) -> None:
        for name in ("import_per_kwh", "export_per_kwh"):
            _store(self, **{name: _price(name, getattr(self, name))})
        for name in ("import_escalation", "export_escalation"):
            _store(self, **{name: _rate(name, getattr(self, name))})
        if self.export_max_kw is not None:
            _store(self, export_max_kw=amount("export_max_kw", self.export_max_kw))

    def _to_dict(self) -> dict[str, Any]:
        return {each.name: _shown(getattr(self, each.name)) for each in fields(self)}

    def __str__(self) -> str:
        cap = "" if self.export_max_kw is None else f", up to {figure(self.export_max_kw, 6)} kW"
        return (
            f"import at {_priced(self.import_per_kwh, self.import_escalation)}; "
            f"export at {_priced(self.export_per_kwh, self.export_escalation)}{cap}"
        )


@dataclass(frozen=True)
class Backup:
    """A generator that serves, off the grid, the load that the PV and the battery do not.

    Parameters
    ----------
    fuel_per_kwh : float
        The price of the fuel for each kWh generated: that of a litre, times the litres per kWh.
    generator_kw : float, optional
        The most that it can give. Load beyond that is unmet.
    fuel_escalation : float
        The rise of the fuel's price per year, beyond inflation, as a fraction.
    unmet_per_kwh : float, optional
        What a kWh of unmet load counts as. It rises with the fuel's price, which is also its
        default and its least value, so that going without never saves money.
    """

    fuel_per_kwh: float
    generator_kw: float | None = None
    fuel_escalation: float = field(default=0.0, kw_only=True)
    unmet_per_kwh: float | None = field(default=None, kw_only=True)

    def __post_init__(self) -> None:
        fuel = amount("fuel_per_kwh", self.fuel_per_kwh)
        escalation = _rate("fuel_escalation", self.fuel_escalation)
        _store(self, fuel_per_kwh=fuel, fuel_escalation=escalation)
        if self.generator_kw is not None:
            _store(self, generator_kw=amount("generator_kw", self.generator_kw))
        if self.unmet_per_kwh is not None:
            _store(self, unmet_per_kwh=amount("unmet_per_kwh", self.unmet_per_kwh, at_least=fuel))

    def __str__(self) -> str:
        size = "any power" if self.generator_kw is None else f"{figure(self.generator_kw, 6)} kW"
        text = (
            f"a generator of {size}, on fuel at {_priced(self.fuel_per_kwh, self.fuel_escalation)}"
        )
        if self.generator_kw is None:
            return text
        unmet = figure(self.unmet_per_kwh or self.fuel_per_kwh, 6)
        return f"{text}; unmet load counts as {unmet} per kWh"


@dataclass(frozen=True, kw_only=True)
class Lifetime:
    """The years over which costs are counted, and what happens in them. Shares are fractions.

    Parameters
    ----------
    years : int
        The life of the PV, 100 at most.
    discount_rate : float
        Per year, beyond inflation.
    pv_upkeep, battery_upkeep : float
        The cost of each year's upkeep, as a share of the price paid.
    pv_ageing, battery_ageing : float
        The share of its output, or of its capacity and power, that each loses in a year.
    battery_years : int
        The age at which a battery is replaced. The years that the last one has left are credited.
    replacement_share : float
        The price of a replacement battery, as a share of today's.

    Notes
    -----
    The defaults are round figures for a home. Use those of your own quotes and warranties.
    """

    years: int = 25
    discount_rate: float = 0.05
    pv_upkeep: float = 0.01
    battery_upkeep: float = 0.01
    pv_ageing: float = 0.005
    battery_ageing: float = 0.02
    battery_years: int = 15
    replacement_share: float = 1.0

    def __post_init__(self) -> None:
        for name in ("years", "battery_years"):
            years = check.whole(name, getattr(self, name), at_least=1, at_most=MAX_LIFE_YEARS)
            _store(self, **{name: years})
        for name in ("pv_upkeep", "battery_upkeep", "pv_ageing", "battery_ageing"):
            _store(self, **{name: check.fraction(name, getattr(self, name), one=False)})
        for name in ("pv_ageing", "battery_ageing"):
            check.number(name, getattr(self, name), at_most=0.25)
        share = check.number("replacement_share", self.replacement_share, at_least=0, at_most=10)
        rate = _rate("discount_rate", self.discount_rate)
        _store(self, discount_rate=rate, replacement_share=share)

    def __str__(self) -> str:
        return (
            f"{self.years} years, discounted at {percent(self.discount_rate)}; each year the PV "
            f"costs {percent(self.pv_upkeep)} of its price and loses {percent(self.pv_ageing)}, "
            f"and the battery costs {percent(self.battery_upkeep)} and loses "
            f"{percent(self.battery_ageing)}; a battery is replaced after {self.battery_years} "
            f"years at {percent(self.replacement_share)} of today's price"
        )
