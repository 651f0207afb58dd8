"""Files of version 1, written here from the description in docs/generators.md, must always open."""

import json
import math

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from pysizing.generators import load_model

DAYS, STEPS = 200, 400  # two steps a day
ONES = np.ones(STEPS)
RAMP = np.arange(STEPS) / STEPS
NO_LIMITS = {"gain_": ONES, "ceiling_": np.inf * ONES}


def opened(folder, model, settings, state, arrays):
    header = {
        "format": "pysizing-generator",
        "version": 1,
        "model": model,
        "settings": settings,
        "step_hours": 12.0,
        "start": "2024-01-01T00:00:00",
        "dated": True,
        "leap_days": True,
        "state": {"notes_": ["A note."], "constant_": False, **state},
    }
    text = np.frombuffer(json.dumps(header).encode(), np.uint8)
    np.savez(folder / "model.npz", header=text, history_=RAMP, **arrays)
    loaded = load_model(folder / "model.npz")
    assert loaded.get_params() == settings
    assert loaded.notes_ == ("A note.",)
    assert loaded.index().equals(pd.date_range("2024-01-01", periods=STEPS, freq="12h"))
    return loaded


def test_arma(tmp_path):
    settings = {"kind": "net_load", "smoothing": 0.4, "max_ar_order": 10, "ma_order": 1}
    settings |= {"method": "hannan_rissanen", "hourly_spread": True}
    state = {"ar_": [[0.5]] * 7, "ma_": [[0.25]] * 7, "variance_": [4.0] * 7}
    cycle = np.tile([-1.0, 1.0], DAYS)
    arrays = {"seasonal_": cycle, "trend_": RAMP, "spread_": 0.1 * ONES}
    noise = opened(tmp_path, "arma", settings, state, arrays).sample(100) - cycle - RAMP
    # ARMA(1, 1): the variance is 4 (1 + 2 ar ma + ma^2) / (1 - ar^2) = 7, and that at lag 1 is 4.5.
    assert np.mean(noise**2) == pytest.approx(0.07, rel=0.04)
    assert np.mean(noise[:, 1:] * noise[:, :-1]) == pytest.approx(0.045, rel=0.06)


def test_gmm_with_a_gain_and_a_ceiling(tmp_path):
    arrays = {
        "weights_": np.array([[1.0, 0.0], [0.25, 0.75]]),
        "means_": np.array([[-1.0, 0.0], [1.0, 9.0]]),
        "deviations_": np.zeros((2, 2)),
        "mixture_": np.tile([0, 1], DAYS),
        "gain_": 0.5 * ONES,
        "ceiling_": 3 * ONES,
    }
    samples = opened(tmp_path, "gmm", {"kind": "solar", "max_components": 2}, {}, arrays).sample(20)
    assert not samples[:, ::2].any()
    assert set(samples[:, 1::2].ravel()) == {0.5, 3}
    assert np.mean(samples[:, 1::2] == 3) == pytest.approx(0.75, abs=0.03)


def test_mfgn(tmp_path):
    arrays = {
        "pool_": np.tile([1.0, 2.0], (DAYS, 1)),
        "level_": RAMP.reshape(DAYS, 2),
        "scale_": np.full((DAYS, 2), 0.5),
        "part_": np.zeros(DAYS, int),
        "whole_days_": np.arange(DAYS),
        "factors_": np.array([[[[1.0, 10], [0, 1]], [[1, 100], [0, 1]]]]),
    }
    settings = {"kind": "load", "detrend": True, "season": None}
    model = opened(tmp_path, "mfgn", settings, {"season_": []}, arrays | NO_LIMITS)
    assert_allclose(model.sample(1)[0], RAMP + 0.5 * np.tile([2 * 100 + 1, 1 * 10 + 2], DAYS))


def test_fourier_ann(tmp_path):
    arrays = {
        **{f"weights{layer}_": np.array([[0.5 * layer]]) for layer in (1, 2, 3)},
        **{f"biases{layer}_": np.array([0.1 * layer]) for layer in (1, 2, 3)},
        "start_": np.array([0.0]),
        "residuals_": np.array([-0.25], np.float32),
        "pools_": np.array([[0, 1]]),
        "offsets_": np.zeros(STEPS, np.float32),
        "scale_": 2 * ONES,
        "trend_": 5 + RAMP,
    }
    settings = {"kind": "wind", "cutoff_days": 7.0, "lags": None, "calibrate": True, "seed": 0}
    state = {"lags_": 1, "range_": [-9.0, 9.0], "slope_": 1.0}
    fast = [-0.25]
    while len(fast) < STEPS:
        fast.append(1.5 * math.tanh(math.tanh(0.5 * fast[-1] + 0.1) + 0.2) + 0.3 - 0.25)
    model = opened(tmp_path, "fourier_ann", settings, state, arrays | NO_LIMITS)
    assert_allclose(model.sample(1)[0], 5 + RAMP + 2 * np.array(fast), atol=1e-3)


def test_gan(tmp_path):
    weights = {
        "dense.weight": np.zeros((32, 24 + 12)),
        "dense.bias": np.ones(32),
        "doublers.0.weight": np.full((32, 32, 4), 1 / 32),
        "doublers.0.bias": np.ones(32),
        "noise_gains.0": np.zeros((32, 1)),
        "last.weight": np.tile([0, 1 / 32, 0], (1, 32, 1)),  # so that the network gives 2
        "profile": np.repeat(np.arange(12.0), 2).reshape(12, 2),
    }
    arrays = {f"weight:{name}_": value.astype(np.float32) for name, value in weights.items()}
    state = {"weight_names_": list(weights), "centre_": 0.1, "spread_": 0.05}
    state |= {"floor_": 1.0, "persistence_": 0.3}
    settings = {"kind": "load", "iterations": 1, "calibrate": True, "seed": 0, "device": None}
    arrays |= {"scale_": 3 * ONES, "distances_": np.zeros(1), **NO_LIMITS}
    model = opened(tmp_path, "gan", settings, state, arrays)
    month = model.index().month.to_numpy() - 1
    assert_allclose(model.sample(1)[0], 1 + 3 * (0.1 + 0.05 * (2 + month)) ** 2, rtol=1e-5)
