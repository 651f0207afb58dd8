"""Models that learn from a trace, and draw synthetic ones like it.

Every model is used in the same way::

    samples = Arma(kind="load").fit(trace).sample(500, seed=0)
"""

from importlib import import_module as _import_module
from typing import TYPE_CHECKING, Any

from pysizing.generators.base import Generator, load_model
from pysizing.generators.registry import MODELS as _MODELS
from pysizing.generators.spectrum import Periodogram, periodogram
from pysizing.generators.validation import Validation, validate

if TYPE_CHECKING:
    from pysizing.generators.arma import Arma
    from pysizing.generators.fourier_ann import FourierAnn
    from pysizing.generators.gan import Gan
    from pysizing.generators.gmm import Gmm
    from pysizing.generators.mfgn import Mfgn

__all__ = [
    "Arma",
    "FourierAnn",
    "Gan",
    "Generator",
    "Gmm",
    "Mfgn",
    "Periodogram",
    "Validation",
    "load_model",
    "periodogram",
    "validate",
]

# Names whose modules are imported on first use.
_LAZY = {class_name: module for module, class_name in _MODELS.items()}


def __getattr__(name: str) -> Any:
    if name in _LAZY:
        return getattr(_import_module(f"{__name__}.{_LAZY[name]}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return list(__all__)
