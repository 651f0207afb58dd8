"""The C++ kernel. Its callers check every argument."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from pysizing.scenarios import Scenarios
from pysizing.sizing.economics.market import Market
from pysizing.system import Battery, Prices, Target

_Floats = NDArray[np.float64]
_Indices = NDArray[np.int32]

def instruction_set() -> str:
    """The instruction set in use."""

def instruction_sets() -> list[str]:
    """Those that this CPU can run, the widest first."""

def choose_instruction_set(name: str) -> bool:
    """Use that set from now on. False if this CPU cannot run it."""

def trajectory(
    load_kw: _Floats,
    solar: _Floats,
    step_hours: float,
    battery: Battery,
    pv_kw: float,
    battery_kwh: float,
) -> tuple[float, float, _Floats, _Floats, _Floats]:
    """LOLP, EUE, and each step's stored kWh, unmet kW and curtailed kW."""

def losses(
    scenarios: Scenarios,
    battery: Battery,
    pv_kw: float,
    battery_kwh: float,
    snc: bool,
    threads: int,
) -> tuple[_Floats, _Floats]:
    """LOLP and EUE in each scenario."""

def curves(
    scenarios: Scenarios,
    battery: Battery,
    target: Target,
    battery_kwh: _Floats,
    pv_kw: _Floats,
    snc: bool,
    threads: int,
) -> tuple[_Indices, int, int]:
    """The least PV index for each scenario and battery size, or -1.

    Also how many simulations that took in single and in double precision.
    """

def cheapest(
    scenarios: Scenarios,
    battery: Battery,
    target: Target,
    battery_kwh: _Floats,
    pv_kw: _Floats,
    prices: Prices,
    factor: float,
    threads: int,
) -> tuple[tuple[int, int] | None, tuple[int, int], int, int]:
    """The battery and PV index of the cheapest point on the Chebyshev envelope, if there is one.

    Also the most that any scenario needs on each axis there, and the effort as for `curves`.
    """

def chebyshev(
    curves: _Indices, battery_kwh: _Floats, pv_kw: _Floats, factor: float
) -> tuple[_Indices, _Floats, _Floats]:
    """The least robust PV index at each battery size, and the Chebyshev curves C*(B) and B*(C)."""

def area_under_both(share_a: float, mean_a: float, share_b: float, mean_b: float, /) -> float:
    """The integral over y >= 0 of the lesser of two tails, each share * exp(-y / mean)."""

def lifetime_bills(
    market: Market, battery: Battery, pv_kw: ArrayLike, battery_kwh: ArrayLike, threads: int
) -> _Floats:
    """For each system and year: what is bought in each of two tiers, and what is sold."""

def lifetime_cheapest(
    market: Market,
    battery: Battery,
    ages: _Floats,
    battery_kwh: _Floats,
    pv_kw: _Floats,
    battery_cost: _Floats,
    pv_cost: _Floats,
    first_row: _Indices,
    threads: int,
) -> tuple[int, int, int]:
    """The battery and PV index of the least net present cost, and how many systems were run."""

class HybridCurve:
    """A wind farm's MW against the wind's speed."""

    @staticmethod
    def cubic(cut_in: float, cut_out: float, rated: float, cubic: float) -> HybridCurve: ...
    @staticmethod
    def table(speeds: _Floats, powers: _Floats) -> HybridCurve: ...
    @property
    def rated(self) -> float: ...
    def power(self, speeds: _Floats) -> _Floats: ...

class HybridPlant:
    """The hybrid plant, in MW and MWh. Columns are the fields in studies/hybrid.hpp."""

    def __init__(
        self,
        farm: HybridCurve,
        surplus: float,
        desalination_min: float,
        desalination_max: float,
        battery_efficiency: float,
        step_hours: float,
    ) -> None: ...
    def dispatch(self, wind: _Floats, charger: _Floats, battery_mwh: float) -> _Floats:
        """A row of Flows for each step."""

    def run_years(
        self,
        speeds: _Floats,
        charger: _Floats,
        battery_mwh: float,
        sizes_mwh: _Floats,
        ramp_limit: float,
        threads: int,
    ) -> _Floats:
        """For each year, its Summary and the index of the first size that holds the limit."""

def microgrid_scores(
    microgrid: object,
    bases: _Floats,
    ranges: list[list[float]],
    net_load: _Floats,
    load: _Floats,
    price: _Floats,
    emission_rate: _Floats,
    threads: int,
) -> _Floats:
    """A row for each policy: its Score (studies/microgrid.hpp) over all samples of net load."""

def microgrid_dispatch(
    microgrid: object,
    bases: _Floats,
    ranges: list[list[float]],
    net_load: _Floats,
    load: _Floats,
    price: _Floats,
    emission_rate: _Floats,
    threads: int,
) -> _Floats:
    """A row of Flows for each hour, of the first policy in the first sample."""

def district_losses(
    demand: _Floats,
    supply: tuple[_Floats, ...],
    samples: NDArray[np.int64],
    units: _Floats,
    *,
    step_hours: float,
    export_loss_per_kw: float,
    import_loss_per_kw: float,
    store_kwh: float,
    initial_kwh: float,
    charge_efficiency: float,
    discharge_efficiency: float,
    threads: int,
) -> _Floats:
    """The kWh that the district loses with each mix (a row) in each sample (a column)."""
