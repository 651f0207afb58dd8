"""How much solar and battery you need, so that it still holds in a year you have not seen."""

import typing as _typing
from importlib import import_module as _import_module

from pysizing.errors import DataWarning, InfeasibleError, InputError
from pysizing.system import Battery, Prices, SearchSpace, Target

if _typing.TYPE_CHECKING:
    from pysizing import generators, report, studies
    from pysizing.bills import load_from_bills, solar_from_bills
    from pysizing.fleet import size_many
    from pysizing.io import read_load, read_series, read_solar
    from pysizing.scenarios import Scenarios
    from pysizing.sizing.backtesting import Backtest, Trial, backtest
    from pysizing.sizing.comparison import Comparison, Outcome, compare
    from pysizing.sizing.curves import SizingCurves, sizing_curves
    from pysizing.sizing.economics.catalogue import Catalogue
    from pysizing.sizing.economics.lifetime import size_lifetime
    from pysizing.sizing.economics.result import LifetimeSizing, Spread
    from pysizing.sizing.economics.settings import Backup, Lifetime, Tariff
    from pysizing.sizing.evaluation import Evaluation, Window, evaluate
    from pysizing.sizing.optimization import Optimum, optimize
    from pysizing.sizing.result import Sizing
    from pysizing.sizing.robust import size, size_scenarios
    from pysizing.sizing.simulation import ScenarioLosses, Simulation, scenario_losses, simulate
    from pysizing.traces.example import example_traces

__version__ = "0.1.0"

__all__ = [
    "Backtest",
    "Backup",
    "Battery",
    "Catalogue",
    "Comparison",
    "DataWarning",
    "Evaluation",
    "InfeasibleError",
    "InputError",
    "Lifetime",
    "LifetimeSizing",
    "Optimum",
    "Outcome",
    "Prices",
    "ScenarioLosses",
    "Scenarios",
    "SearchSpace",
    "Simulation",
    "Sizing",
    "SizingCurves",
    "Spread",
    "Target",
    "Tariff",
    "Trial",
    "Window",
    "backtest",
    "compare",
    "evaluate",
    "example_traces",
    "generators",
    "load_from_bills",
    "optimize",
    "read_load",
    "read_series",
    "read_solar",
    "report",
    "scenario_losses",
    "simulate",
    "size",
    "size_lifetime",
    "size_many",
    "size_scenarios",
    "sizing_curves",
    "solar_from_bills",
    "studies",
]

# Each module is imported when one of its names is first used.
_MODULES = {
    "bills": ("load_from_bills", "solar_from_bills"),
    "fleet": ("size_many",),
    "io": ("read_load", "read_series", "read_solar"),
    "scenarios": ("Scenarios",),
    "sizing.backtesting": ("Backtest", "Trial", "backtest"),
    "sizing.comparison": ("Comparison", "Outcome", "compare"),
    "sizing.curves": ("SizingCurves", "sizing_curves"),
    "sizing.economics.catalogue": ("Catalogue",),
    "sizing.economics.lifetime": ("size_lifetime",),
    "sizing.economics.result": ("LifetimeSizing", "Spread"),
    "sizing.economics.settings": ("Backup", "Lifetime", "Tariff"),
    "sizing.evaluation": ("Evaluation", "Window", "evaluate"),
    "sizing.optimization": ("Optimum", "optimize"),
    "sizing.result": ("Sizing",),
    "sizing.robust": ("size", "size_scenarios"),
    "sizing.simulation": ("ScenarioLosses", "Simulation", "scenario_losses", "simulate"),
    "traces.example": ("example_traces",),
}


def __getattr__(name: str) -> _typing.Any:
    if name in ("generators", "report", "studies"):
        return _import_module(f"pysizing.{name}")
    for module, names in _MODULES.items():
        if name in names:
            return globals().setdefault(name, getattr(_import_module(f"pysizing.{module}"), name))
    raise AttributeError(f"module 'pysizing' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
