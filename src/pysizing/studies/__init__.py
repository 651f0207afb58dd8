"""Planning studies that apply synthetic traces to a decision: hybrid, district and microgrid."""

from importlib import import_module as _import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from pysizing.studies import district, hybrid, microgrid

__all__ = ["district", "hybrid", "microgrid"]


def __getattr__(name: str) -> Any:
    if name in __all__:
        return _import_module(f"{__name__}.{name}")
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
