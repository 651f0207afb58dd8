"""One operating policy: running it on any days, and its file."""

from __future__ import annotations

import json
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

import numpy as np

from pysizing import _checks as check
from pysizing._checks import Floats
from pysizing._files import PathLike, atomic_path
from pysizing._text import figure, percent
from pysizing.errors import InputError
from pysizing.studies.microgrid import model
from pysizing.studies.microgrid.days import OPTIONAL_TRACES, Days, read_days
from pysizing.studies.microgrid.dispatch import Dispatch, simulate
from pysizing.studies.microgrid.model import Simulator
from pysizing.studies.microgrid.parameters import Microgrid
from pysizing.system import Battery

FORMAT = "pysizing microgrid policy"
VERSION = 1
MAX_FILE_BYTES = 2**20
LARGEST_PARAMETER = 1e9  # keeps a basis's weight above zero
PARTS = {"centre": model.CENTRE, "sharpness": model.SHARPNESS, "action": model.ACTION}
UNFAMILIAR_SHARE = 0.1  # of the hours, and of a range: how far new days may stray without a note


@dataclass(frozen=True, eq=False)
class Policy:
    """A rule that turns each hour's state into orders for the diesel, battery and load shifting.

    Get one from `Front.policy` or `Policy.load`.

    Attributes
    ----------
    microgrid : Microgrid
        What it was trained to run.
    bases : numpy.ndarray, shape (n, 17)
        For each radial basis function: its centre and sharpness in each of the seven inputs,
        and its three actions.
    ranges : numpy.ndarray, shape (3, 2)
        The lowest and highest net load, price and emission rate in training.
    traces : tuple of str
        The optional traces that it was trained with, and so needs.
    """

    microgrid: Microgrid
    bases: Floats
    ranges: Floats
    traces: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        check.instance("microgrid", self.microgrid, Microgrid)
        bases = check.array("bases", self.bases, ndim=2, negative=True).copy()
        ranges = check.array("ranges", self.ranges, ndim=2, negative=True).copy()
        if bases.shape[1] != model.BASIS_SIZE:
            raise InputError(f"A basis has {model.BASIS_SIZE} parameters, not {bases.shape[1]}.")
        check.number("The largest parameter", np.abs(bases).max(), at_most=LARGEST_PARAMETER)
        if ranges.shape != (len(model.SIGNALS), 2) or (ranges[:, 0] > ranges[:, 1]).any():
            raise InputError(f"ranges must be three pairs of low and high, not {ranges.tolist()}.")
        traces = tuple(check.choice("A trace", name, OPTIONAL_TRACES) for name in self.traces)
        bases.flags.writeable = ranges.flags.writeable = False
        for name, value in {"bases": bases, "ranges": ranges, "traces": traces}.items():
            object.__setattr__(self, name, value)

    def __str__(self) -> str:
        return f"A microgrid policy of {len(self.bases)} radial basis functions"

    def run(
        self,
        load: Any,
        solar: Any = None,
        wind: Any = None,
        *,
        price_per_kwh: Any = None,
        grid_kg_per_kwh: Any = None,
        step_hours: float | None = None,
        timezone: str | None = None,
    ) -> Dispatch:
        """Operate the microgrid through some days. The arguments are those of `microgrid.run`."""
        days = read_days(
            self.microgrid, load, solar, wind, price_per_kwh, grid_kg_per_kwh, step_hours, timezone
        )
        return simulate(self._simulator(days), self.bases, self._unfamiliar(days))

    def _simulator(self, days: Days, threads: int = 1) -> Simulator:
        for name in self.traces:
            if name not in days.given:
                raise InputError(f"The policy was trained with {name}. Give it for these days too.")
        return Simulator(self.microgrid, days, self.ranges, threads)

    def _unfamiliar(self, days: Days) -> tuple[str, ...]:
        """Return a note for each input that is often well outside its range in training."""
        notes = []
        for name, values, (low, high) in zip(
            model.SIGNALS, model.signals(days), self.ranges, strict=True
        ):
            margin = UNFAMILIAR_SHARE * ((high - low) or abs(high))
            share = np.mean((values < low - margin) | (values > high + margin))
            if share > UNFAMILIAR_SHARE:
                notes.append(
                    f"In {percent(share, 2)} of the hours the {name.replace('_', ' ')} is well "
                    f"outside its range in training, {figure(low)} to {figure(high)}. "
                    "Check its unit, or train on days like these."
                )
        return tuple(notes)

    def to_dict(self) -> dict[str, Any]:
        """Return what `save` writes."""
        return {
            "format": FORMAT,
            "version": VERSION,
            "microgrid": asdict(self.microgrid),
            "traces": list(self.traces),
            "ranges": dict(zip(model.SIGNALS, self.ranges.tolist(), strict=True)),
            "bases": [
                {part: basis[columns].tolist() for part, columns in PARTS.items()}
                for basis in self.bases
            ],
        }

    def save(self, path: PathLike) -> None:
        """Write the policy and its microgrid to a JSON file."""
        with atomic_path(path) as temporary:
            temporary.write_text(json.dumps(self.to_dict(), indent=2) + "\n", encoding="utf-8")

    @classmethod
    def load(cls, path: PathLike) -> Policy:
        """Read a file that `save` wrote."""
        stored = _read_json(path)
        try:
            site = {**stored["microgrid"], "battery": Battery(**stored["microgrid"]["battery"])}
            bases = np.hstack([[basis[part] for basis in stored["bases"]] for part in PARTS])
            ranges = np.array([stored["ranges"][name] for name in model.SIGNALS])
            policy = cls(Microgrid(**site), bases, ranges, stored["traces"])
            if policy.to_dict() != stored:
                raise ValueError("a field is missing, unknown or of the wrong length")
        except (KeyError, TypeError, ValueError) as error:
            fault = f"it lacks {error}" if isinstance(error, KeyError) else str(error).rstrip(".")
            raise InputError(
                f"The policy in {str(path)!r} is damaged: {fault}. Save it again."
            ) from None
        return policy


def _read_json(path: PathLike) -> dict[str, Any]:
    """Return the content of a policy file of our version."""
    try:
        with Path(path).open("rb") as file:
            stored = json.loads(file.read(MAX_FILE_BYTES))
    except OSError as error:
        raise InputError(f"Cannot read {str(path)!r}: {error.strerror}.") from None
    except (ValueError, RecursionError):
        stored = None
    if not isinstance(stored, dict) or stored.get("format") != FORMAT:
        raise InputError(
            f"{str(path)!r} is not a whole microgrid policy. "
            "Give a file from Policy.save or --save-policy."
        )
    if stored.get("version") != VERSION:
        raise InputError(
            f"{str(path)!r} is a policy of version {stored.get('version')!r}, and this pysizing "
            f"reads version {VERSION}. Upgrade pysizing."
        )
    return stored
