"""How much solar and battery you need, so that it still holds in a year you have not seen."""

from importlib import import_module as _import_module
from typing import TYPE_CHECKING as _TYPE_CHECKING
from typing import Any as _Any

from pysizing.errors import DataWarning, InfeasibleError, InputError
from pysizing.scenarios import Scenarios
from pysizing.sizing.curves import SizingCurves, sizing_curves
from pysizing.sizing.evaluation import Evaluation, Window, evaluate
from pysizing.sizing.result import Sizing
from pysizing.sizing.robust import size, size_scenarios
from pysizing.sizing.simulation import ScenarioLosses, Simulation, scenario_losses, simulate
from pysizing.system import Battery, Prices, SearchSpace, Target

__version__ = "0.1.0"

# Names whose modules are slow to import, and are imported on first use.
_LAZY = {
    "backtest": "sizing.backtesting",
    "compare": "sizing.comparison",
    "example_traces": "traces",
    "load_from_bills": "bills",
    "optimize": "sizing.optimization",
    "read_load": "io",
    "read_solar": "io",
    "size_many": "fleet",
    "solar_from_bills": "bills",
}
_PACKAGES = ("generators", "studies")


def __getattr__(name: str) -> _Any:
    if name in _PACKAGES:
        return _import_module(f"pysizing.{name}")
    if name in _LAZY:
        return getattr(_import_module(f"pysizing.{_LAZY[name]}"), name)
    raise AttributeError(f"module 'pysizing' has no attribute {name!r}")
