"""The models by name, as the command line and the saved files spell them."""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING

from pysizing._checks import choice

if TYPE_CHECKING:
    from pysizing.generators.base import Generator

# A model's name, which is also its module's, and its class.
MODELS = {"arma": "Arma", "gmm": "Gmm", "gan": "Gan", "fourier_ann": "FourierAnn", "mfgn": "Mfgn"}
KINDS = ("load", "solar", "wind", "net_load")


def model_class(name: str) -> type[Generator]:
    """Return the class of the model called `name`."""
    name = choice("model", name, MODELS)
    return getattr(import_module(f"pysizing.generators.{name}"), MODELS[name])
