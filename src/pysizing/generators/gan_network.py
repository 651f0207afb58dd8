"""The shape of the GAN's generator, and its forward pass in NumPy, so that sampling needs no torch.

A dense layer turns a latent vector and the month into a coarse day of a few steps. Transposed
convolutions double its length until it covers the day, each adding a little fresh noise, and a
last convolution reduces its channels to one. The month's own profile is added to that.
"""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

Singles = NDArray[np.float32]
Weights = Mapping[str, NDArray[Any]]

MONTHS = 12
LATENT = 24
SLOPE = 0.2  # of the leaky rectifier below zero
COARSEST_STEPS = 6


@dataclass(frozen=True)
class Shape:
    """The lengths and channels of the layers, from the coarsest to the finest."""

    steps_per_day: int

    @property
    def doublings(self) -> int:
        return max(1, math.ceil(math.log2(self.steps_per_day / COARSEST_STEPS)))

    @property
    def lengths(self) -> list[int]:
        """The last is `steps_per_day` or a little more."""
        coarsest = math.ceil(self.steps_per_day / 2**self.doublings)
        return [coarsest * 2**level for level in range(self.doublings + 1)]

    @property
    def channels(self) -> list[int]:
        return [32 if length <= 12 else 16 if length <= 96 else 8 for length in self.lengths]


def generate(
    weights: Weights, month: NDArray[Any], latent: Singles, noise: list[Singles]
) -> Singles:
    """Return a day for each month and latent vector, shape (days, steps a day).

    `weights` is the state of `gan_training.DayGenerator`, and `noise` has a (days, length) array
    for each doubling.
    """
    inputs = np.hstack([latent, np.eye(MONTHS, dtype=np.float32)[month]])
    dense = inputs @ weights["dense.weight"].T + weights["dense.bias"]
    # Channels come last here, which makes each convolution one matrix product.
    x = _leaky(dense).reshape(len(month), len(weights["doublers.0.weight"]), -1).swapaxes(1, 2)
    for level, fresh in enumerate(noise):
        x = _double(x, weights[f"doublers.{level}.weight"]) + weights[f"doublers.{level}.bias"]
        x = _leaky(x + fresh[:, :, None] * weights[f"noise_gains.{level}"].ravel())
    taps = _product(np.pad(x, ((0, 0), (1, 1), (0, 0))), weights["last.weight"][0])
    day = taps[:, :-2, 0] + taps[:, 1:-1, 1] + taps[:, 2:, 2]
    profile = weights["profile"][month]
    return day[:, : profile.shape[1]] + profile


def _leaky(x: Singles) -> Singles:
    return np.maximum(x, SLOPE * x)


def _product(x: Singles, matrix: Singles) -> Singles:
    """Multiply the last axis of `x` by `matrix`, in one call of the BLAS."""
    return (x.reshape(-1, len(matrix)) @ matrix).reshape(*x.shape[:-1], -1)


def _double(x: Singles, kernel: Singles) -> Singles:
    """Apply a transposed convolution of width 4, stride 2 and padding 1."""
    days, length, _ = x.shape
    taps = _product(x, kernel.swapaxes(1, 2).reshape(len(kernel), -1)).reshape(days, length, 4, -1)
    pairs = taps[:, :, 1:3].copy()
    pairs[:, 1:, 0] += taps[:, :-1, 3]
    pairs[:, :-1, 1] += taps[:, 1:, 0]
    return pairs.reshape(days, 2 * length, -1)
