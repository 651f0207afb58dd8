"""The periodogram, which shows the cycles in a trace."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from pysizing._checks import Floats, whole
from pysizing._plotting import BLUE, new_axes
from pysizing._text import figure
from pysizing.errors import InputError
from pysizing.traces import clean

LISTED_PEAKS = 5


@dataclass(frozen=True, eq=False)
class Periodogram:
    """The strength of each cycle in a trace.

    Attributes
    ----------
    period_hours : numpy.ndarray
        From the whole trace down to two steps.
    power : numpy.ndarray
        In the trace's unit, squared.
    notes : tuple of str
    """

    period_hours: Floats
    power: Floats
    notes: tuple[str, ...] = ()

    def peaks(self, count: int = LISTED_PEAKS) -> Floats:
        """Return the periods in hours of the highest peaks, highest first. A constant has none."""
        padded = np.pad(self.power, 1)
        tops = np.flatnonzero((self.power > padded[:-2]) & (self.power >= padded[2:]))
        highest = tops[np.argsort(-self.power[tops], kind="stable")]
        return self.period_hours[highest[: whole("count", count, at_least=1)]]

    def to_dict(self) -> dict[str, Any]:
        """Return the result as plain values."""
        return {
            "peak_period_hours": self.peaks().tolist(),
            "period_hours": self.period_hours.tolist(),
            "power": self.power.tolist(),
            "notes": list(self.notes),
        }

    def __str__(self) -> str:
        periods = "; ".join(figure(period, 4) for period in self.peaks())
        return f"Strongest periods, in hours: {periods or 'none'}"

    def plot(self, ax: Any = None) -> Any:
        """Draw power against period, and return the Matplotlib axes."""
        ax = ax or new_axes()
        ax.semilogx(self.period_hours, self.power, color=BLUE, linewidth=1)
        ax.set(xlabel="Period (hours)", ylabel="Power")
        for period in self.peaks(3):
            top = (period, self.power[self.period_hours == period][0])
            ax.annotate(f"{figure(period, 4)} h", top, xytext=(3, 2), textcoords="offset points")
        return ax


def periodogram(trace: Any, step_hours: float | None = None) -> Periodogram:
    """Find the cycles in a trace.

    Parameters
    ----------
    trace : pandas.Series or array-like
        Gaps in a Series are filled.
    step_hours : float, optional
        The step of an array. One hour by default.

    References
    ----------
    Sun, Kazhamiaka, Keshav and Rosenberg, "Using Synthetic Traces for Robust Energy System
    Sizing", section 6.1.
    """
    tidy = clean(trace, kind="net_load", step_hours=step_hours)
    if len(tidy) < 2:
        raise InputError("A periodogram needs at least two values, and the trace has one.")
    return Periodogram(*spectrum(tidy.values, tidy.step_hours), tidy.notes)


def spectrum(values: Floats, step_hours: float) -> tuple[Floats, Floats]:
    """Return the periods T / k in hours, and I(k / T), for k from 1 to T / 2."""
    # Taking a constant away changes only k = 0, and leaves a constant trace exactly zero.
    power = np.abs(np.fft.rfft(values - values[0])[1:]) ** 2 / len(values)
    return len(values) * step_hours / np.arange(1, len(power) + 1), power
