"""Spreading work over processes or a cluster, and carrying on when a worker dies."""

from __future__ import annotations

import time
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import closing
from itertools import count, islice
from typing import Any

CHUNK_SECONDS = 0.25  # long enough to hide the cost of a message, and little to lose
LARGEST_CHUNK = 32
MOST_DEATHS_IN_A_ROW = 12

Work = Callable[[list[Any]], list[Any]]  # a result for each item of a chunk
Task = tuple[Work, int, list[Any]]
Outcome = tuple[int, list[Any], float]
# Calls `perform` on each task, and yields the outcomes as they come. May raise WorkerDiedError.
Backend = Callable[[Iterator[Task]], Generator[Outcome, None, None]]


class WorkerDiedError(Exception):
    """A worker ended, and the back end has given up the tasks that were under way."""


def perform(work: Work, number: int, chunk: list[Any]) -> Outcome:
    """Do one task, on a worker."""
    start = time.perf_counter()
    return number, work(chunk), time.perf_counter() - start


def spread(
    work: Work, items: Iterable[Any], backend: Backend, tell: Callable[[str], None]
) -> Generator[list[tuple[Any, Any]], None, None]:
    """Yield lists of (item, result) as they are done. An item that kills its worker has None.

    Nobody knows which item a dead worker held. So those under way are tried again, each as its own
    task; after a second death, one at a time; and only the third death is laid to an item.
    """
    deaths_in_a_row = 0

    def attempt(items: Iterable[Any], deaths: int) -> Iterator[list[tuple[Any, Any]]]:
        nonlocal deaths_in_a_row
        feed = _Feed(work, items, largest=1 if deaths else LARGEST_CHUNK)
        while not feed.is_spent:
            try:
                with closing(backend(feed.tasks())) as outcomes:
                    for outcome in outcomes:
                        deaths_in_a_row = 0
                        yield feed.settle(*outcome)
            except WorkerDiedError as error:
                deaths_in_a_row += 1
                if deaths_in_a_row >= MOST_DEATHS_IN_A_ROW:
                    raise ChildProcessError(
                        f"{deaths_in_a_row} workers in a row have died, so the run was stopped. "
                        f"They may lack memory: try fewer. The last report: {error}"
                    ) from None
                tell("A worker died. The run carries on, and does its work again.")
            suspects = feed.recall()
            if deaths == 0:
                yield from attempt(suspects, 1) if suspects else ()
                continue
            for item in suspects:
                yield from attempt([item], 2) if deaths == 1 else [[(item, None)]]

    yield from attempt(items, 0)


class _Feed:
    """Cuts items into chunks that take about CHUNK_SECONDS, and remembers those under way."""

    def __init__(self, work: Work, items: Iterable[Any], *, largest: int) -> None:
        self._work, self._items, self._largest = work, iter(items), largest
        self._size, self._numbers = 1, count()
        self._under_way: dict[int, list[Any]] = {}
        self.is_spent = False

    def tasks(self) -> Iterator[Task]:
        while chunk := list(islice(self._items, self._size)):
            number = next(self._numbers)
            self._under_way[number] = chunk
            yield self._work, number, chunk
        self.is_spent = True

    def settle(self, number: int, results: list[Any], seconds: float) -> list[tuple[Any, Any]]:
        chunk = self._under_way.pop(number)
        fitting = int(CHUNK_SECONDS * len(chunk) / max(seconds, 1e-6))
        self._size = max(1, min(fitting, 2 * len(chunk), self._largest))
        return list(zip(chunk, results, strict=True))

    def recall(self) -> list[Any]:
        chunks, self._under_way = self._under_way.values(), {}
        return [item for chunk in chunks for item in chunk]
