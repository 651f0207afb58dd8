"""Paired windows of synthetic load and solar, for a sizing."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from pysizing._checks import Floats, whole
from pysizing._text import figure
from pysizing.errors import InputError
from pysizing.generators.base import Generator
from pysizing.generators.history import History, Ints
from pysizing.generators.matching import matching_steps
from pysizing.generators.registry import model_class

if TYPE_CHECKING:
    from pysizing.traces import Pair

PAIRED_KINDS = ("load", "solar")
MOST_VALUES = 2**27  # in the windows of one trace
NOTABLE_DIFFERENCE = 0.05  # between the mean of a fitted model's own trace and the pair's


def draw_windows(
    pair: Pair,
    models: str | Generator | Sequence[str | Generator],
    *,
    n: int,
    steps: int,
    seed: int,
    threads: int | None = None,
    progress: bool | None = None,
) -> tuple[Floats, Floats, Ints, tuple[str, ...]]:
    """Draw `n` synthetic copies of a pair, and take one window of `steps` steps from each.

    Load and solar share each window's dates, but not their noise.

    Parameters
    ----------
    models : str, Generator, or a (load, solar) pair of either
        A fitted model is used as it is, but for the pair's margins. A name or an unfitted model is
        fitted to the pair, as a copy. A single model also lends its settings to the other trace's.

    Returns
    -------
    load, solar : numpy.ndarray, shape (n, steps)
    starts : numpy.ndarray, shape (n,)
        The step of the pair at which each window starts.
    notes : tuple of str
    """
    if whole("n_scenarios", n, at_least=1) * steps > MOST_VALUES:
        raise InputError(
            f"{n:,} synthetic windows of {steps:,} steps are over the limit of 1 GiB a trace. "
            f"Give n_scenarios of at most {MOST_VALUES // steps:,}, fewer days or a longer step."
        )
    starts = _starts(pair, n, steps, whole("seed", seed))
    windows, notes = [], []
    traces = (pair.load, pair.solar)
    for model, values, margin in zip(_both(models), traces, pair.scales, strict=True):
        is_fitted = hasattr(model, "history_")
        scale = margin if is_fitted else 1.0  # a fitted model has not seen the margin
        history = History.on(pair.timeline, values / scale)
        if not is_fitted:
            model.fit(history, progress=progress)
            notes += [f"The {model.kind} model: {note}" for note in model.notes_]
        if model._SIZING_CAUTION and model._SIZING_CAUTION not in notes:
            notes.append(model._SIZING_CAUTION)
        columns = matching_steps(model.history_, history, name=f"The {model.kind} model")
        notes += _compare(model, columns, history.values)
        windows.append(np.empty((n, steps)))
        batches = model.batches(n, seed, threads=threads, progress=progress)
        for k, sample in enumerate(row for batch in batches for row in batch):
            windows[-1][k] = sample[columns[_window(pair, starts[k], steps)]].mean(axis=1)
        windows[-1] *= scale
    return windows[0], windows[1], starts, tuple(notes)


def _starts(pair: Pair, n: int, steps: int, seed: int) -> Ints:
    """Draw whole days at random, using each once before any twice, so that no season is missed."""
    length, per_day = len(pair.load), round(24 / pair.step_hours)
    last = length - (steps if pair.wrap_to is None else 1)
    if last < 0:
        raise InputError(
            f"The window of {figure(steps / per_day)} days is longer than the "
            f"{figure(length / per_day)} days of data. Give a full year, or fewer days."
        )
    days, rng = np.arange(0, last + 1, per_day), np.random.default_rng(seed)
    return np.concatenate([rng.permutation(days) for _ in range(math.ceil(n / len(days)))])[:n]


def _window(pair: Pair, start: int, steps: int) -> Ints:
    window, length = np.arange(start, start + steps), len(pair.load)
    if pair.wrap_to is not None:
        beyond = window[length - start :]
        beyond[:] = pair.wrap_to + (beyond - length) % (length - pair.wrap_to)
    return window


def _both(models: Any) -> list[Generator]:
    """Return a load model and a solar model. Any that is unfitted is ours to fit."""
    if isinstance(models, str):
        models = [models, models]
    elif isinstance(models, Generator):
        if models.kind not in PAIRED_KINDS:
            raise InputError(f"A sizing needs models of load and solar, not {models!r}.")
        models = [models if models.kind == kind else _clone(models, kind) for kind in PAIRED_KINDS]
    if not (isinstance(models, Sequence) and len(models) == 2):
        raise InputError(
            "scenarios must be a model's name, a generator, or a (load, solar) pair of generators."
        )
    if [getattr(model, "kind", None) for model in models] == ["solar", "load"]:
        models = models[::-1]
    return [_one(model, kind) for model, kind in zip(models, PAIRED_KINDS, strict=True)]


def _one(model: Any, kind: str) -> Generator:
    if isinstance(model, str):
        return model_class(model)(kind)
    if not isinstance(model, Generator):
        raise InputError(f"The {kind} model must be a generator, not a {type(model).__name__}.")
    if model.kind != kind:
        raise InputError(f"The {kind} model is {model!r}. Give it kind={kind!r}.")
    return model if hasattr(model, "history_") else _clone(model, kind)


def _clone(model: Generator, kind: str) -> Generator:
    return type(model)(**{**model.get_params(), "kind": kind})


def _compare(model: Generator, columns: Ints, values: Floats) -> list[str]:
    own, given = float(model.history_.values[columns].mean()), float(values.mean())
    if math.isclose(own, given, rel_tol=NOTABLE_DIFFERENCE):
        return []
    return [
        f"The {model.kind} model was fitted to a trace with a mean of {figure(own)}, and the "
        f"{model.kind} given has a mean of {figure(given)}. The sizing follows the model."
    ]
