"""Clocks, gaps and alignment: what turns a user's load and solar into arrays on one clock."""

from pysizing.traces.model import Pair, Trace
from pysizing.traces.pairing import clean, pair

__all__ = ["Pair", "Trace", "clean", "pair"]
