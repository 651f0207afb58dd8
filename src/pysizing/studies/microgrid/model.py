"""A policy's parameters, and the calls to the kernel that runs them."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from pysizing import _core
from pysizing._checks import Floats
from pysizing.studies.microgrid.days import Days
from pysizing.studies.microgrid.parameters import Microgrid

# The first three come from outside, and are scaled by the range that they had in training.
INPUTS = ("net_load", "price", "emission_rate", "hour", "stored", "deferred", "last_diesel")
SIGNALS = INPUTS[:3]
ACTIONS = ("diesel", "battery", "shift")
# The columns of one basis.
CENTRE = slice(0, len(INPUTS))
SHARPNESS = slice(CENTRE.stop, 2 * len(INPUTS))
ACTION = slice(SHARPNESS.stop, SHARPNESS.stop + len(ACTIONS))
BASIS_SIZE = ACTION.stop


@dataclass(frozen=True, eq=False)
class Simulator:
    """Runs policies, given as an array of policies by bases by `BASIS_SIZE`, through some days."""

    microgrid: Microgrid
    days: Days
    ranges: Floats  # the low and the high of each of SIGNALS
    threads: int = 1

    def scores(self, bases: Floats, net_load_kw: Floats | None = None) -> Floats:
        """Return each policy's objectives, on the days themselves or on samples of net load."""
        return _core.microgrid_scores(*self._arguments(bases, net_load_kw))

    def flows(self, bases: Floats) -> Floats:
        """Return the first policy's flows, a row an hour."""
        return _core.microgrid_dispatch(*self._arguments(bases, None))

    def _arguments(self, bases: Floats, net_load_kw: Floats | None) -> tuple:
        days = self.days
        samples = days.net_load_kw[np.newaxis] if net_load_kw is None else net_load_kw
        traces = (samples, days.load_kw, days.price_per_kwh, days.grid_kg_per_kwh)
        return (self.microgrid, bases, self.ranges.tolist(), *traces, self.threads)


def signals(days: Days) -> Floats:
    """Return the trace of each of `SIGNALS`."""
    return np.array([days.net_load_kw, days.price_per_kwh, days.grid_kg_per_kwh])


def signal_ranges(days: Days) -> Floats:
    """Return the lowest and the highest value of each of `SIGNALS`."""
    values = signals(days)
    return np.column_stack([values.min(axis=1), values.max(axis=1)])
