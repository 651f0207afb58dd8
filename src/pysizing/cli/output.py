"""What every command prints: the result on standard output, and the rest on standard error."""

from __future__ import annotations

import json
import math
from collections.abc import Iterable, Mapping
from typing import Any

import click
import numpy as np

from pysizing._text import printable

json_option = click.option(
    "--json", "as_json", is_flag=True, help="Print the result as one JSON object."
)


def say(message: str, *, label: str | None = None) -> None:
    """Print a message on standard error, once in a run."""
    context = click.get_current_context(silent=True)
    said = context.meta.setdefault("pysizing.said", set()) if context else set()
    if message not in said:
        said.add(message)
        click.echo(printable(f"{label}: {message}" if label else message), err=True)


def show(text: str, data: Mapping[str, Any], *, as_json: bool, notes: Iterable[str] = ()) -> None:
    """Print the notes, and then a result as `text` or, for `--json`, as `data`."""
    for note in notes:
        say(note, label="Note")
    click.echo(json.dumps(_plain(data), indent=2) if as_json else printable(text))


def _plain(value: Any) -> Any:
    """Convert to what strict JSON can hold: NumPy values become Python's, and NaN becomes null."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
