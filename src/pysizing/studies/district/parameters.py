"""The district, its store, its generators, and how hard to search."""

from __future__ import annotations

from dataclasses import KW_ONLY, dataclass, field
from typing import Any

from pysizing import _checks as check
from pysizing.errors import InputError
from pysizing.system import _store

MAX_HOMES = 1_000_000
MAX_SAMPLES = 10_000


@dataclass(frozen=True, kw_only=True)
class District:
    """The homes behind one transformer, and what its link to the grid loses.

    Parameters
    ----------
    homes : int
        The number of homes.
    grid_loss : float
        The share of the demand that the grid loses when it supplies all of it. It fixes the
        quadratic loss of imports at each granularity (equation 1).
    export_loss_ratio : float
        The loss of an export, over that of an import of the same size.

    Notes
    -----
    The defaults are the Dutch district in table 3 of Kools and Phillipson, "Data granularity and
    the optimal planning of distributed generation".
    """

    homes: int = 250
    grid_loss: float = 0.0435
    export_loss_ratio: float = 1.0

    def __post_init__(self) -> None:
        loss = check.fraction("grid_loss", self.grid_loss, zero=False, one=False)
        ratio = self.export_loss_ratio
        _store(
            self,
            homes=check.whole("homes", self.homes, at_least=1, at_most=MAX_HOMES),
            grid_loss=check.number("grid_loss", loss, at_least=1e-6),
            export_loss_ratio=check.number("export_loss_ratio", ratio, at_least=1e-3, at_most=1e3),
        )


@dataclass(frozen=True, kw_only=True)
class Store:
    """The store that the homes share. It has no power limit.

    Parameters
    ----------
    capacity_kwh : float
        The energy that it holds. Zero is no store.
    charge_efficiency, discharge_efficiency : float
        The share of the energy that survives each direction.
    initial_charge : float
        The charge at the start of each day, as a share of the capacity.

    Notes
    -----
    The defaults are in table 3 of Kools and Phillipson, who give no initial charge. Ours is zero,
    so that the store gives back only what the district's own generators put in.
    """

    capacity_kwh: float = 2000.0
    charge_efficiency: float = 0.975
    discharge_efficiency: float = 0.975
    initial_charge: float = 0.0

    def __post_init__(self) -> None:
        for name in ("charge_efficiency", "discharge_efficiency"):
            efficiency = check.fraction(name, getattr(self, name), zero=False)
            _store(self, **{name: check.number(name, efficiency, at_least=1e-3)})
        _store(
            self,
            capacity_kwh=check.number("capacity_kwh", self.capacity_kwh, at_least=0, at_most=1e12),
            initial_charge=check.fraction("initial_charge", self.initial_charge),
        )


@dataclass(frozen=True, eq=False)
class Generator:
    """A type of generator that a home may install.

    Parameters
    ----------
    name : str
        What the results call it.
    output_kw : Series or array-like
        The trace of one unit. All units of a type give the same power at the same time.
    steady : bool
        Whether top-down profiles leave it free of noise within the hour, as for micro-CHP.
    max_units : int, optional
        The most that can be installed. The default is one for each home (equation A.2).
    """

    name: str
    output_kw: Any = field(repr=False)
    _: KW_ONLY
    steady: bool = False
    max_units: int | None = None

    def __post_init__(self) -> None:
        if not check.instance("A generator's name", self.name, str).strip():
            raise InputError("A generator's name is empty. Give one, such as 'pv'.")
        check.instance("steady", self.steady, bool)
        if self.max_units is not None:
            most = check.whole("max_units", self.max_units, at_least=1, at_most=MAX_HOMES)
            _store(self, max_units=most)


@dataclass(frozen=True, kw_only=True)
class Search:
    """The effort spent on each answer.

    Parameters
    ----------
    samples : int
        The number of samples, each a day of every season, on which answers are re-estimated.
    iterations : int
        The length of a run of Stochastic Decomposition. Each iteration adds one sample.
    repeats : int
        The number of runs, of which the best is kept.
    delay : int
        The iterations for which a new cut is left as it is. Zero is the original algorithm.
    tolerance_points : float
        A mix is near-optimal when its loss, in percent of the demand, is within this of the least.

    Notes
    -----
    The defaults are from sections 2.1 and 4.1 of Kools and Phillipson, but for `iterations`, which
    they do not give.
    """

    samples: int = 500
    iterations: int = 60
    repeats: int = 5
    delay: int = 4
    tolerance_points: float = 0.005

    def __post_init__(self) -> None:
        tolerance = self.tolerance_points
        _store(
            self,
            samples=check.whole("samples", self.samples, at_least=1, at_most=MAX_SAMPLES),
            iterations=check.whole("iterations", self.iterations, at_least=1, at_most=2000),
            repeats=check.whole("repeats", self.repeats, at_least=1, at_most=100),
            delay=check.whole("delay", self.delay, at_most=2000),
            tolerance_points=check.number("tolerance_points", tolerance, at_least=0, at_most=100),
        )
