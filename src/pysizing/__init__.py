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

if _TYPE_CHECKING:
    from pysizing import generators, studies
    from pysizing.bills import load_from_bills, solar_from_bills
    from pysizing.fleet import size_many
    from pysizing.io import read_load, read_solar
    from pysizing.sizing.backtesting import backtest
    from pysizing.sizing.comparison import compare
    from pysizing.sizing.optimization import optimize
    from pysizing.traces.example import example_traces

__version__ = "0.1.0"

__all__ = [
    "Battery",
    "DataWarning",
    "Evaluation",
    "InfeasibleError",
    "InputError",
    "Prices",
    "ScenarioLosses",
    "Scenarios",
    "SearchSpace",
    "Simulation",
    "Sizing",
    "SizingCurves",
    "Target",
    "Window",
    "backtest",
    "compare",
    "evaluate",
    "example_traces",
    "generators",
    "load_from_bills",
    "optimize",
    "read_load",
    "read_solar",
    "scenario_losses",
    "simulate",
    "size",
    "size_many",
    "size_scenarios",
    "sizing_curves",
    "solar_from_bills",
    "studies",
]

# Names whose modules are slow to import, and are imported on first use.
_LAZY = {
    "backtest": "sizing.backtesting",
    "compare": "sizing.comparison",
    "example_traces": "traces.example",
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


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
