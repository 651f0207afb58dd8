"""The yearly and weekly curves that are taken out of a trace before it is bootstrapped."""

from __future__ import annotations

import numpy as np

from pysizing._checks import Floats

SHORTEST_PERIOD_DAYS = 14  # of the yearly curve, which must leave the week to the weekly one
LONGEST_PERIOD_SPANS = 4  # a slower wave than this is a straight line over the trace
OVERSAMPLING = 8


def yearly_curve(table: Floats, days: Floats) -> Floats:
    """Fit two sinusoids of free period, amplitude and phase: equation 6.

    `table` has a row for each of `days`, which are whole numbers that may skip, and so has the
    result. For given periods the fit is linear, so only the periods are searched.
    """
    from scipy.optimize import least_squares

    days = days - days[0]
    span, means = days[-1] + 1, table.mean(axis=1)
    bounds = (1 / (LONGEST_PERIOD_SPANS * span), 1 / SHORTEST_PERIOD_DAYS)

    def misfit(frequencies: Floats) -> Floats:
        return means - _projected(means, _waves(days, frequencies))

    frequencies = np.empty(0)
    for _ in range(2):
        guess = np.append(frequencies, _strongest(misfit(frequencies), days, bounds))
        frequencies = least_squares(misfit, guess, bounds=bounds, x_scale=1 / span).x
    waves = _waves(_times(table, days), frequencies)
    return _projected(table.ravel(), waves).reshape(table.shape)


def weekly_curve(table: Floats, days: Floats) -> Floats:
    """Fit a line and one weekly harmonic, as `yearly_curve` does its own: equation 7."""
    times = _times(table, days - days[0])
    columns = np.column_stack([np.ones_like(times), times, _waves(times, np.array([1 / 7]))])
    return _projected(table.ravel(), columns).reshape(table.shape)


def _times(table: Floats, days: Floats) -> Floats:
    return np.add.outer(days, np.arange(table.shape[1]) / table.shape[1]).ravel()


def _waves(days: Floats, frequencies: Floats) -> Floats:
    angles = 2 * np.pi * np.outer(days, frequencies)
    return np.hstack([np.sin(angles), np.cos(angles)])


def _projected(values: Floats, columns: Floats) -> Floats:
    return columns @ np.linalg.lstsq(columns, values, rcond=1e-6)[0]


def _strongest(values: Floats, days: Floats, bounds: tuple[float, float]) -> float:
    """Return the frequency within `bounds`, in cycles a day, where the spectrum is highest."""
    padded = np.zeros(OVERSAMPLING * (int(days[-1]) + 1))
    padded[days.astype(int)] = values
    frequencies = np.fft.rfftfreq(len(padded))
    allowed = (frequencies > bounds[0]) & (frequencies < bounds[1])
    return float(frequencies[allowed][np.abs(np.fft.rfft(padded))[allowed].argmax()])
