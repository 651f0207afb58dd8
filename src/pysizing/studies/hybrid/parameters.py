"""The plant and its turbines."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from pysizing import _checks as check
from pysizing import _core
from pysizing._checks import Floats
from pysizing.errors import InputError
from pysizing.system import _store

MAX_SPEED_M_S = 120.0  # beyond the strongest gust on record
MAX_TURBINE_MW = 50.0
MAX_TURBINES = 100_000
MAX_MW = 1e6
MAX_MWH = 1e9
BETZ_LIMIT = 16 / 27


class _Curve:
    def _farm(self, turbines: int) -> _core.HybridCurve:
        raise NotImplementedError

    def power_mw(self, speed_m_s: Any) -> Floats:
        """Return one turbine's power at a wind speed, or at each of an array of them."""
        speeds = check.array("speed_m_s", np.ravel(speed_m_s))
        return self._farm(1).power(speeds).reshape(np.shape(speed_m_s))[()]


@dataclass(frozen=True, kw_only=True)
class Turbine(_Curve):
    """A turbine whose power is half of efficiency x density x speed^3 x area, up to its rating.

    Parameters
    ----------
    rated_mw : float
    cut_in_m_s, cut_out_m_s : float
        It stands still at these speeds and beyond them.
    rotor_diameter_m : float
    efficiency : float
        The share of the wind's power that becomes electricity.
    air_density_kg_m3 : float

    Notes
    -----
    Equation 9 of Chen and Zhao, with their values, which reach 1.5 MW at 14 m/s. That speed is
    no parameter here, so that the curve of another rotor or rating has no jump in it.
    """

    rated_mw: float = 1.5
    cut_in_m_s: float = 3.0
    cut_out_m_s: float = 25.0
    rotor_diameter_m: float = 58.13
    efficiency: float = 0.35
    air_density_kg_m3: float = 1.17682

    def __post_init__(self) -> None:
        check.fraction("efficiency", self.efficiency, zero=False)
        cut_in = check.number("cut_in_m_s", self.cut_in_m_s, at_least=0)
        _store_within(
            self,
            rated_mw=(1e-6, MAX_TURBINE_MW),
            cut_in_m_s=(0, MAX_SPEED_M_S),
            cut_out_m_s=(cut_in + 1, MAX_SPEED_M_S),
            rotor_diameter_m=(0.1, 1000),
            efficiency=(0.01, BETZ_LIMIT),
            air_density_kg_m3=(0.5, 2),
        )

    def _farm(self, turbines: int) -> _core.HybridCurve:
        area_m2 = math.pi * self.rotor_diameter_m**2 / 4
        cubic = 0.5 * self.efficiency * self.air_density_kg_m3 * area_m2 / 1e6
        most = min(self.rated_mw, cubic * self.cut_out_m_s**3)
        return _core.HybridCurve.cubic(
            self.cut_in_m_s, self.cut_out_m_s, turbines * most, turbines * cubic
        )


@dataclass(frozen=True)
class PowerCurve(_Curve):
    """A turbine as its data sheet gives it: straight between the points, and zero outside them.

    Parameters
    ----------
    speeds_m_s : array-like
        Rising. The last is the cut-out speed.
    outputs_kw : array-like
        One turbine's power at each.
    """

    speeds_m_s: Any
    outputs_kw: Any

    def __post_init__(self) -> None:
        speeds = check.array("speeds_m_s", self.speeds_m_s)
        outputs = check.array("outputs_kw", self.outputs_kw)
        if len(speeds) != len(outputs) or len(speeds) < 2:
            raise InputError(
                f"The power curve has {len(speeds)} speed(s) and {len(outputs)} output(s). "
                "Give two points or more, each with both."
            )
        if (falls := np.flatnonzero(np.diff(speeds) <= 0)).size:
            raise InputError(
                f"The power curve's speeds must rise, but {speeds[falls[0] + 1]:g} follows "
                f"{speeds[falls[0]]:g}. Sort the points, and give each speed once."
            )
        if speeds[-1] > MAX_SPEED_M_S or not 0 < outputs.max() <= 1000 * MAX_TURBINE_MW:
            raise InputError(
                f"The power curve reaches {speeds[-1]:g} m/s and {outputs.max():g} kW. Give the "
                "speeds first, in m/s, and then one turbine's power, in kW."
            )
        _store(self, speeds_m_s=tuple(speeds.tolist()), outputs_kw=tuple(outputs.tolist()))

    def _farm(self, turbines: int) -> _core.HybridCurve:
        outputs_mw = np.array(self.outputs_kw) * turbines / 1000
        return _core.HybridCurve.table(np.array(self.speeds_m_s), outputs_mw)


@dataclass(frozen=True, kw_only=True)
class Plant:
    """A base plant and a wind farm, which feed the grid, a car charger and a desalination plant.

    Parameters
    ----------
    base_mw : float
        The steady output of the base plant.
    grid_mw : float
        The firm supply to the grid.
    turbines : int
        How many. All stand in the same wind.
    turbine : Turbine or PowerCurve
    battery_mwh : float
        The usable capacity of the battery that smooths the wind. Zero is no battery.
    battery_efficiency : float
        The share of the energy that survives each direction.
    desalination_min_mw, desalination_max_mw : float
        The range of the desalination plant, which absorbs what the rest leave over.
    charger_max_kw : float
        The most that the car charger draws. Zero is no charger.

    Notes
    -----
    The defaults are in section 4 of Chen and Zhao, but for the battery, which they leave open.
    """

    base_mw: float = 180.0
    grid_mw: float = 165.0
    turbines: int = 10
    turbine: Turbine | PowerCurve = field(default_factory=Turbine)
    battery_mwh: float = 10.0
    battery_efficiency: float = 0.95
    desalination_min_mw: float = 14.5
    desalination_max_mw: float = 30.0
    charger_max_kw: float = 500.0

    def __post_init__(self) -> None:
        if not isinstance(self.turbine, Turbine | PowerCurve):
            raise InputError(
                f"turbine must be a Turbine or a PowerCurve, not a {type(self.turbine).__name__}."
            )
        check.fraction("battery_efficiency", self.battery_efficiency, zero=False)
        least = check.number("desalination_min_mw", self.desalination_min_mw, at_least=0)
        turbines = check.whole("turbines", self.turbines, at_least=1, at_most=MAX_TURBINES)
        _store(self, turbines=turbines)
        _store_within(
            self,
            base_mw=(0, MAX_MW),
            grid_mw=(0, MAX_MW),
            battery_mwh=(0, MAX_MWH),
            battery_efficiency=(0.01, 1),
            desalination_min_mw=(0, MAX_MW),
            desalination_max_mw=(least, MAX_MW),
            charger_max_kw=(0, 1000 * MAX_MW),
        )

    @property
    def farm_mw(self) -> float:
        """The most that all the turbines give."""
        return self._farm().rated

    def _farm(self) -> _core.HybridCurve:
        return self.turbine._farm(self.turbines)

    def _kernel(self, step_hours: float) -> _core.HybridPlant:
        return _core.HybridPlant(
            self._farm(),
            self.base_mw - self.grid_mw,
            self.desalination_min_mw,
            self.desalination_max_mw,
            self.battery_efficiency,
            step_hours,
        )


def _store_within(owner: object, **ranges: tuple[float, float]) -> None:
    for name, (least, most) in ranges.items():
        value = check.number(name, getattr(owner, name), at_least=least, at_most=most)
        _store(owner, **{name: value})
