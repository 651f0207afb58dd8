"""What every model shares: fitting, seeding, batching, physical limits, saving and loading.

A model is a subclass of `Generator`, listed in `registry.MODELS`, with

- a constructor that stores each argument under its own name, and does nothing else;
- `_check_settings()`, which raises InputError for a bad argument;
- `_fit(history, progress)`, which stores what it learns in attributes that end in "_", each a
  NumPy array or a value that JSON can hold. Those are what is saved. It never meets a gap, a
  constant trace or one under `_MIN_DAYS`, and reports through `_note` and `_warn`;
- `_draw(rngs)`, which returns a row of T unclipped values for each of `_BLOCK` random streams.
  It may run on several threads at once, and reads only the saved attributes and `history_`.
"""

from __future__ import annotations

import datetime
import inspect
import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import TYPE_CHECKING, Any, ClassVar, Self

import numpy as np

from pysizing._checks import Floats, array, choice, thread_count, whole
from pysizing._files import PathLike
from pysizing._progress import progress_bar
from pysizing._text import figure
from pysizing.errors import InputError
from pysizing.generators import limits, storage
from pysizing.generators.history import History
from pysizing.generators.registry import KINDS, MODELS, model_class
from pysizing.traces.notes import Notes

if TYPE_CHECKING:
    import pandas as pd

MAX_SAMPLES = 10**9
MAX_VALUES = 2**29  # in one array of samples: 4 GiB
BATCH_VALUES = 2**22  # in a batch, by default: 32 MiB
PILOT_SAMPLES = 64  # drawn while fitting, to measure the bias of clipping
_PILOT_STREAM = len(KINDS)


class Generator(ABC):
    """The interface of every model.

    Parameters
    ----------
    kind : {"load", "solar", "wind", "net_load"}
        What the trace is. Only net load may be negative. Solar is also zero at night, and never
        above the trace's record for the time of day and season.

    Attributes
    ----------
    notes_ : tuple of str
        What was assumed or repaired while fitting.
    """

    _MIN_DAYS: ClassVar[int] = 14
    # Samples are drawn in whole blocks that start at multiples of this. So arithmetic across a
    # block rounds the same way for sample k, however many samples are asked for.
    _BLOCK: ClassVar[int] = 1
    # A model that pools months would lend autumn's sun to winter, where it decides the size. So
    # its solar is scaled to the history's energy in each month, and not just to its own.
    _BLURS_MONTHS: ClassVar[bool] = False
    _SIZING_CAUTION: ClassVar[str | None] = None  # a note for every sizing from the model

    history_: History
    notes_: tuple[str, ...]
    _unit_: str = ""  # the end of a table's headings, where the command read the trace; it is saved

    def __init__(self, kind: str = "load") -> None:
        self.kind = kind

    @abstractmethod
    def _check_settings(self) -> None: ...

    @abstractmethod
    def _fit(self, history: History, progress: bool | None) -> None: ...

    @abstractmethod
    def _draw(self, rngs: Sequence[np.random.Generator]) -> Floats: ...

    def fit(
        self,
        trace: Any,
        step_hours: float | None = None,
        *,
        timezone: str | None = None,
        progress: bool | None = None,
    ) -> Self:
        """Learn from a trace, and return the model itself.

        Parameters
        ----------
        trace : pandas.Series or array-like
            In any unit, which the samples will share. Gaps in a Series are filled.
        step_hours : float, optional
            The step of an array, which starts on 1 January. One hour by default. It must
            divide a day.
        timezone : str, optional
            The site's time zone, such as "Europe/Paris", for a Series that is on UTC or whose
            clock has daylight saving.
        progress : bool, optional
            Whether a slow fit shows a bar. By default it does on a terminal.
        """
        self._forget()
        self.kind = choice("kind", self.kind, KINDS)
        self._check_settings()
        history, notes = History.read(
            trace, kind=self.kind, step_hours=step_hours, timezone=timezone
        )
        if history.days < self._MIN_DAYS:
            raise InputError(
                f"{type(self).__name__} needs at least {self._MIN_DAYS} days to learn from, and "
                f"the trace has {figure(history.days)}. Give a longer trace, or check its step."
            )
        self.history_, self.notes_ = history, notes
        try:
            self._learn(history, progress)
        except BaseException:
            self._forget()
            raise
        return self

    def sample(
        self,
        n: int = 1,
        seed: int = 0,
        *,
        first: int = 0,
        threads: int | None = None,
        progress: bool | None = None,
    ) -> Floats:
        """Draw synthetic traces on the dates, at the step and in the unit of the fitted one.

        Parameters
        ----------
        n : int
            How many. Past 4 GiB in all, use `batches`.
        seed : int
            Sample k depends on the seed and on k alone. Models of different kinds draw
            independently from the same seed.
        first : int
            The number of the first sample, so that workers can share out one ensemble.
        threads : int, optional
            Every core by default.
        progress : bool, optional
            Whether to show a bar. By default it is shown on a terminal.

        Returns
        -------
        numpy.ndarray, shape (n, T)
        """
        (samples,) = self.batches(
            n, seed, batch_size=n, first=first, threads=threads, progress=progress
        )
        return samples

    def batches(
        self,
        n: int,
        seed: int = 0,
        *,
        batch_size: int | None = None,
        first: int = 0,
        threads: int | None = None,
        progress: bool | None = None,
    ) -> Iterator[Floats]:
        """Yield the rows of ``sample(n, seed)``, `batch_size` at a time: about 32 MiB by default.

        The other arguments are those of `sample`.
        """
        steps = len(self._history())
        n = whole("n", n, at_least=1, at_most=MAX_SAMPLES)
        first = whole("first", first, at_most=MAX_SAMPLES)
        seed, workers = whole("seed", seed), thread_count(threads)
        if batch_size is None:
            batch_size = max(1, BATCH_VALUES // (steps * self._BLOCK)) * self._BLOCK
        size = min(n, whole("batch_size", batch_size, at_least=1))
        if size * steps > MAX_VALUES:
            raise InputError(
                f"{size:,} samples of {steps:,} steps are over the limit of 4 GiB in one array. "
                f"Draw them with batches(), at most {MAX_VALUES // steps:,} at a time."
            )

        def stream() -> Iterator[Floats]:
            with progress_bar("Drawing", n, show=progress, unit="samples") as advance:
                for start in range(first, first + n, size):
                    wanted = range(start, min(start + size, first + n))
                    yield self._batch(wanted, seed, workers, advance)

        return stream()

    def index(self) -> pd.DatetimeIndex:
        """Return the start of each step of a sample, in local standard time."""
        return self._history().index()

    def save(self, path: PathLike) -> None:
        """Write the fitted model, with the trace that it learnt from, for `load_model`."""
        state = {**self._fitted_state(), "history_": self._history().values}
        storage.write(path, self._header(), state)

    @classmethod
    def load(cls, path: PathLike) -> Self:
        """Read a model of this class that `save` wrote."""
        model = load_model(path)
        if not isinstance(model, cls):
            raise InputError(
                f"{str(path)!r} holds a model of class {type(model).__name__}, not "
                f"{cls.__name__}. Read it with load_model."
            )
        return model

    def get_params(self, deep: bool = True) -> dict[str, Any]:
        """Return the constructor's arguments, as scikit-learn's `clone` expects."""
        return {name: getattr(self, name) for name in inspect.signature(type(self)).parameters}

    def __repr__(self) -> str:
        defaults = inspect.signature(type(self)).parameters
        changed = (
            f"{name}={value!r}"
            for name, value in self.get_params().items()
            if name == "kind" or repr(value) != repr(defaults[name].default)
        )
        return f"{type(self).__name__}({', '.join(changed)})"

    def _note(self, text: str) -> None:
        self.notes_ = (*self.notes_, text)

    def _warn(self, text: str) -> None:
        notes = Notes()
        notes.warn(text)
        self.notes_ += notes.publish()

    def _history(self) -> History:
        if not hasattr(self, "history_"):
            raise InputError(f"This {type(self).__name__} is not fitted. Call fit(trace) first.")
        return self.history_

    def _header(self) -> dict[str, Any]:
        """Return which model this is, and the calendar of its samples."""
        history = self._history()
        names = [name for name, known in MODELS.items() if known == type(self).__name__]
        if not names:
            raise InputError(f"Only pysizing's own models can be saved, not {type(self).__name__}.")
        return {
            "model": names[0],
            "settings": self.get_params(),
            "step_hours": history.step_hours,
            "start": history.start.isoformat(),
            "dated": history.dated,
            "leap_days": history.leap_days,
        }

    def _fitted_state(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name.endswith("_")}

    def _forget(self) -> None:
        for name in self._fitted_state():
            delattr(self, name)

    def _learn(self, history: History, progress: bool | None) -> None:
        self.constant_ = bool(np.ptp(history.values) == 0)
        if self.constant_:
            self._note(f"The trace is {history.values[0]:g} throughout, and so is every sample.")
            return
        if self.kind != "solar" and limits.looks_like_solar(history.values, history.timeline):
            self._warn(
                f"The trace looks like solar, and is modelled as {self.kind}, so its samples may "
                "not be zero at night. If it is solar, set the kind to 'solar'."
            )
        self._fit(history, progress)
        if self.kind != "net_load":
            self._fit_limits(history)

    def _fit_limits(self, history: History) -> None:
        """Find each step's ceiling, and each month's gain from a pilot ensemble."""
        solar = self.kind == "solar"
        self.ceiling_ = limits.solar_ceiling(history) if solar else np.full(len(history), np.inf)
        count = min(PILOT_SAMPLES, math.ceil(BATCH_VALUES / len(history)))
        starts = range(0, count, self._BLOCK)
        pilot = np.concatenate([self._raw_block(k, 0, _PILOT_STREAM) for k in starts])
        self.gain_ = np.empty(len(history))
        for month in history.months:
            raw = pilot[:, month]
            mean = (history.values[month] if solar and self._BLURS_MONTHS else raw).mean()
            self.gain_[month] = limits.unbiased_gain(raw, self.ceiling_[month], float(mean))

    def _raw_block(self, start: int, seed: int, stream: int) -> Floats:
        keys = ((stream, k) for k in range(start, start + self._BLOCK))
        rngs = [np.random.default_rng(np.random.SeedSequence(seed, spawn_key=key)) for key in keys]
        return self._draw(rngs)

    def _block(self, start: int, seed: int) -> Floats:
        if self.constant_:
            return np.broadcast_to(self.history_.values, (self._BLOCK, len(self.history_)))
        raw = self._raw_block(start, seed, KINDS.index(self.kind))
        if self.kind == "net_load":
            return raw
        scaled = raw * self.gain_
        return np.clip(scaled, 0.0, self.ceiling_, out=scaled)

    def _batch(
        self, wanted: range, seed: int, workers: int, advance: Callable[[int], None]
    ) -> Floats:
        samples = np.empty((len(wanted), len(self.history_)))

        def fill(start: int) -> None:
            low, high = max(start, wanted.start), min(start + self._BLOCK, wanted.stop)
            rows = self._block(start, seed)[low - start : high - start]
            samples[low - wanted.start : high - wanted.start] = rows
            advance(high - low)

        starts = range(wanted.start - wanted.start % self._BLOCK, wanted.stop, self._BLOCK)
        with ThreadPoolExecutor(min(workers, len(starts))) as pool:
            list(pool.map(fill, starts))
        return samples


def load_model(path: PathLike) -> Generator:
    """Read a fitted model that `Generator.save` wrote. No code in the file is ever run."""
    header, state = storage.read(path)
    try:
        model = model_class(header["model"])(**header["settings"])
        model._check_settings()
        values = array("its trace", state["history_"], negative=True)
        start = datetime.datetime.fromisoformat(header["start"])
        vars(model).update((name, value) for name, value in state.items() if name.endswith("_"))
        model.history_ = History(
            values, header["step_hours"], start, header["dated"], header["leap_days"]
        )
        model.notes_ = tuple(model.notes_)
        array("its first sample", model.sample(progress=False), ndim=2, negative=True)
    except ImportError:
        raise
    except storage.DAMAGE as error:
        raise storage.damaged(path, error) from None
    return model
