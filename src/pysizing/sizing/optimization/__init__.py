"""Sizing by linear and integer programmes, in which the battery knows the future."""

from pysizing.sizing.optimization.optimum import Optimum, optimize

__all__ = ["Optimum", "optimize"]
