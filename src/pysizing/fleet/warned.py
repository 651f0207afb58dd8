"""Turning data warnings into a home's notes, also where several threads size homes at once."""

from __future__ import annotations

import threading
import warnings
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

from pysizing.errors import DataWarning

# The state of `warnings` belongs to the whole process. So the first thread to collect changes it,
# and the last one puts it back.
_lock = threading.Lock()
_collected: dict[int, list[str]] = {}
_changes = ExitStack()


@contextmanager
def collecting() -> Iterator[list[str]]:
    """Yield a list that takes the text of each DataWarning of this thread, which is not shown."""
    texts: list[str] = []
    with _lock:
        if not _collected:
            _divert()
        _collected[threading.get_ident()] = texts
    try:
        yield texts
    finally:
        with _lock:
            del _collected[threading.get_ident()]
            if not _collected:
                _changes.close()


def _divert() -> None:
    _changes.enter_context(warnings.catch_warnings(action="always", category=DataWarning))
    show = warnings.showwarning

    def collect(message: Any, category: type[Warning], *rest: Any, **more: Any) -> None:
        texts = _collected.get(threading.get_ident())
        if texts is not None and issubclass(category, DataWarning):
            texts.append(str(message))
        else:
            show(message, category, *rest, **more)

    warnings.showwarning = collect
