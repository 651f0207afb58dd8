"""What is being sized, what it costs, what it must achieve, and where to look for it."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from pysizing import _checks as check
from pysizing._checks import LARGEST_VALUE, Floats
from pysizing._text import figure, percent
from pysizing.errors import InputError

METRICS = ("eue", "lolp")
MAX_GRID_STEPS = 100_000


def _store(owner: object, **fields: Any) -> None:
    """Put checked values in the fields of a frozen dataclass."""
    for name, value in fields.items():
        object.__setattr__(owner, name, value)


@dataclass(frozen=True)
class Target:
    """The reliability that a system must keep.

    Parameters
    ----------
    metric : {"eue", "lolp"}
        Expected unserved energy (the share of the load's energy that is not met) or
        loss-of-load probability (the share of time in which some load is not met).
    limit : float
        The largest loss allowed in a window, as a fraction.
    days : float
        The length of a window.
    confidence : float
        The probability with which a window must keep the limit, as a fraction.
    """

    metric: str = "eue"
    limit: float = 0.05
    days: float = 100
    confidence: float = 0.95

    def __post_init__(self) -> None:
        days = check.number("days", self.days, above=0, at_most=36_600)
        _store(
            self,
            metric=check.choice("metric", self.metric, METRICS),
            limit=check.fraction("limit", self.limit, one=False),
            days=int(days) if days.is_integer() else days,
            confidence=check.fraction("confidence", self.confidence, zero=False, one=False),
        )

    def _loss_in_words(self, share: str) -> str:
        what = "energy unmet" if self.metric == "eue" else "time short of power"
        return f"{share} of the {what}"

    def __str__(self) -> str:
        return (
            f"at most {self._loss_in_words(percent(self.limit, 6))} in a "
            f"{figure(self.days, 6)}-day window, with {percent(self.confidence, 6)} confidence"
        )


@dataclass(frozen=True)
class Prices:
    """Installed prices, in any one currency.

    Parameters
    ----------
    pv_per_kw : float
        For each kW (peak) of PV.
    battery_per_kwh : float
        For each kWh of battery.

    Notes
    -----
    The defaults are the US dollar prices in Kazhamiaka, Ghiassi-Farrokhfal, Keshav and
    Rosenberg, "Comparison of Different Approaches for Solar PV and Storage Sizing".
    """

    pv_per_kw: float = 2500.0
    battery_per_kwh: float = 460.0

    def __post_init__(self) -> None:
        for name in ("pv_per_kw", "battery_per_kwh"):
            price = check.number(name, getattr(self, name), at_least=0, at_most=LARGEST_VALUE)
            _store(self, **{name: price})

    def cost(self, *, pv_kw: Any, battery_kwh: Any) -> Any:
        """Return the capital cost of a system, or of arrays of systems."""
        return self.pv_per_kw * pv_kw + self.battery_per_kwh * battery_kwh


@dataclass(frozen=True, kw_only=True)
class Battery:
    """A kind of battery, of any size (Model 1*).

    Parameters
    ----------
    charge_efficiency, discharge_efficiency : float
        The share of the energy that survives each direction, inverter included.
    max_charge_rate, max_discharge_rate : float
        Power limits, in kW for each kWh of capacity.
    min_soc, max_soc : float
        The usable range, as shares of the capacity.
    charge_derating_hours, discharge_derating_hours : float
        The kWh by which the usable range narrows for each kW that flows.
    initial_charge : float
        The charge at the start of each window, as a share of the usable range.

    Notes
    -----
    The defaults are the lithium NMC cell in Table I of Kazhamiaka, Ghiassi-Farrokhfal, Keshav
    and Rosenberg, "Comparison of Different Approaches for Solar PV and Storage Sizing".
    """

    charge_efficiency: float = 0.99
    discharge_efficiency: float = 1 / 1.11
    max_charge_rate: float = 1.0
    max_discharge_rate: float = 1.0
    min_soc: float = 0.0
    max_soc: float = 1.0
    charge_derating_hours: float = 0.125
    discharge_derating_hours: float = 0.053
    initial_charge: float = 1.0

    def __post_init__(self) -> None:
        for name in ("charge_efficiency", "discharge_efficiency"):
            efficiency = check.fraction(name, getattr(self, name), zero=False)
            _store(self, **{name: check.number(name, efficiency, at_least=1e-3)})
        for name in ("max_charge_rate", "max_discharge_rate"):
            _store(self, **{name: check.number(name, getattr(self, name), above=0, at_most=1e9)})
        for name in ("charge_derating_hours", "discharge_derating_hours"):
            _store(self, **{name: check.number(name, getattr(self, name), at_least=0, at_most=1e3)})
        for name in ("min_soc", "max_soc", "initial_charge"):
            _store(self, **{name: check.fraction(name, getattr(self, name))})
        if self.min_soc >= self.max_soc:
            raise InputError(
                f"min_soc ({self.min_soc:g}) must be below max_soc ({self.max_soc:g}), "
                "or the battery can hold nothing."
            )

    @property
    def _deliverable(self) -> float:
        """The share of its capacity that a full battery gives to the load."""
        return (self.max_soc - self.min_soc) * self.discharge_efficiency

    @classmethod
    def from_datasheet(
        cls,
        *,
        capacity_kwh: float,
        power_kw: float,
        round_trip_efficiency: float,
        usable_kwh: float | None = None,
        charge_power_kw: float | None = None,
        initial_charge: float = 1.0,
    ) -> Battery:
        """Return the kind of battery that a datasheet describes. It can still be of any size.

        The loss is split evenly between charging and discharging. There is no derating, as the
        usable energy already allows for it.

        Parameters
        ----------
        capacity_kwh, usable_kwh : float
            The nominal capacity, and the part of it that can be used: all by default.
        power_kw, charge_power_kw : float
            The continuous power, and that of charging if it differs.
        round_trip_efficiency : float
            As a fraction, inverter included.
        initial_charge : float
            As for `Battery`.
        """
        capacity = check.number("capacity_kwh", capacity_kwh, above=0)
        usable = capacity if usable_kwh is None else usable_kwh
        power = check.number("power_kw", power_kw, above=0)
        charge_power = power if charge_power_kw is None else charge_power_kw
        one_way = check.fraction("round_trip_efficiency", round_trip_efficiency, zero=False) ** 0.5
        return cls(
            charge_efficiency=one_way,
            discharge_efficiency=one_way,
            max_charge_rate=check.number("charge_power_kw", charge_power, above=0) / capacity,
            max_discharge_rate=power / capacity,
            min_soc=1 - check.number("usable_kwh", usable, above=0, at_most=capacity) / capacity,
            charge_derating_hours=0,
            discharge_derating_hours=0,
            initial_charge=initial_charge,
        )


@dataclass(frozen=True)
class SearchSpace:
    """The grid of sizes to search: from zero to each maximum, ends included.

    Parameters
    ----------
    pv_max_kw, battery_max_kwh : float
        The largest sizes.
    pv_steps, battery_steps : int
        The number of equal steps up to each, 100,000 at most.
    """

    pv_max_kw: float
    battery_max_kwh: float
    pv_steps: int = 350
    battery_steps: int = 400

    def __post_init__(self) -> None:
        for name in ("pv_max_kw", "battery_max_kwh"):
            size = check.number(name, getattr(self, name), at_least=0, at_most=LARGEST_VALUE)
            _store(self, **{name: size})
        for name in ("pv_steps", "battery_steps"):
            steps = check.whole(name, getattr(self, name), at_least=1, at_most=MAX_GRID_STEPS)
            _store(self, **{name: steps})

    @property
    def pv_kw(self) -> Floats:
        """The PV sizes on the grid."""
        return _axis(self.pv_max_kw, self.pv_steps)

    @property
    def battery_kwh(self) -> Floats:
        """The battery sizes on the grid."""
        return _axis(self.battery_max_kwh, self.battery_steps)


def _axis(largest: float, steps: int) -> Floats:
    sizes = np.arange(steps + 1, dtype=np.float64) * largest / steps
    if 1e-6 < largest < 1e9:  # 11.781, rather than 11.780999999999999
        short = sizes.round(11 - math.floor(math.log10(largest)))
        np.copyto(sizes, short, where=np.abs(short - sizes) < 5e-16 * sizes)
    sizes[-1] = largest
    return sizes
