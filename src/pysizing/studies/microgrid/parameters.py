"""The microgrid's equipment and costs, and the size of the search."""

from __future__ import annotations

from dataclasses import dataclass, field, fields

from pysizing import _checks as check
from pysizing.system import Battery

LARGEST_RATING = 1e12


@dataclass(frozen=True, kw_only=True)
class Microgrid:
    """The equipment behind one link to the grid. A rating of zero leaves that part out.

    Parameters
    ----------
    pv_kw, wind_kw : float
        The ratings by which the solar and wind traces are multiplied.
    diesel_kw : float
        The diesel generator's largest output.
    diesel_ramp_kw : float
        The most by which that output may change from one hour to the next.
    diesel_cost_per_kwh, diesel_kg_per_kwh : float
        Its running cost and its CO2.
    battery_kwh : float
        The battery's capacity.
    battery : Battery
        Its efficiencies and limits, and its charge in the first hour.
    battery_cost_per_kwh : float
        Its wear, for each kWh discharged.
    shift_kw, shift_kwh : float
        The most load that may be moved into or out of an hour, and the most that may be
        outstanding. Moved load is made up on the same day.
    shift_cost_per_kwh : float
        What customers are paid for each kWh moved.
    import_kw, export_kw : float
        The limits of the link.
    tariff_per_kwh : float
        What customers pay for each kWh served.

    Notes
    -----
    The paper gives no parameters. The defaults are ours: round figures, in US dollars, for a load
    of about 2,300 kW whose evening peak the link and the diesel cannot quite meet.
    """

    pv_kw: float = 1200.0
    wind_kw: float = 600.0
    diesel_kw: float = 700.0
    diesel_ramp_kw: float = 350.0
    diesel_cost_per_kwh: float = 0.16
    diesel_kg_per_kwh: float = 0.75
    battery_kwh: float = 1500.0
    battery: Battery = field(default_factory=Battery)
    battery_cost_per_kwh: float = 0.02
    shift_kw: float = 150.0
    shift_kwh: float = 600.0
    shift_cost_per_kwh: float = 0.02
    import_kw: float = 2000.0
    export_kw: float = 1000.0
    tariff_per_kwh: float = 0.2

    def __post_init__(self) -> None:
        check.instance("battery", self.battery, Battery)
        for name in (each.name for each in fields(self) if each.name != "battery"):
            value = check.number(name, getattr(self, name), at_least=0, at_most=LARGEST_RATING)
            object.__setattr__(self, name, value)


@dataclass(frozen=True, kw_only=True)
class Search:
    """How long the search is, and how rich its policies are.

    Parameters
    ----------
    population : int
        The policies in each generation, 8 to 1,000. The front has at most this many.
    generations : int
        Up to 10,000.
    bases : int
        The radial basis functions in a policy, up to 32. Each has 17 parameters.
    """

    population: int = 100
    generations: int = 200
    bases: int = 4

    def __post_init__(self) -> None:
        limits = {"population": (8, 1000), "generations": (1, 10_000), "bases": (1, 32)}
        for name, (least, most) in limits.items():
            value = check.whole(name, getattr(self, name), at_least=least, at_most=most)
            object.__setattr__(self, name, value)
