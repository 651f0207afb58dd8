"""How much solar and battery you need, so that it still holds in a year you have not seen."""

from importlib import import_module as _import_module
from typing import TYPE_CHECKING, Any

from pysizing.errors import DataWarning, InfeasibleError, InputError
from pysizing.system import Battery, Prices, SearchSpace, Target

__version__ = "0.1.0"

# Names whose modules are slow to import, and are imported on first use.
_LAZY = {
    "backtest": "sizing.backtest",
    "compare": "sizing.comparison",
    "load_from_bills": "bills",
    "read_load": "io",
    "read_solar": "io",
    "size_many": "fleet",
    "solar_from_bills": "bills",
}
_PACKAGES = ("generators", "studies")


def __getattr__(name: str) -> Any:
    if name in _PACKAGES:
        return _import_module(f"pysizing.{name}")
    if name in _LAZY:
        return getattr(_import_module(f"pysizing.{_LAZY[name]}"), name)
    raise AttributeError(f"module 'pysizing' has no attribute {name!r}")
