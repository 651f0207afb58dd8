"""One run from end to end: find what is left to do, have it done, and keep each answer."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing
from dataclasses import dataclass, replace
from functools import lru_cache, partial
from pathlib import Path
from typing import Any

import joblib
import numpy as np

import pysizing
from pysizing import _checks as check
from pysizing._progress import progress_bar
from pysizing.errors import InputError
from pysizing.fleet import backends, results, work
from pysizing.fleet.columns import Column
from pysizing.fleet.homes import File, Home, Source, Wanted, file_digest
from pysizing.fleet.journal import Journal, open_journal
from pysizing.fleet.plan import Plan
from pysizing.fleet.work import Row
from pysizing.fleet.workers import Backend, spread

MAX_PROCESSES = 1024
KILLED = "Three workers died while they held this home. It may need more memory than they have."


@dataclass(frozen=True)
class Machines:
    """Where the homes are sized. The answers do not depend on it."""

    n_jobs: int = -1
    threads: int | None = None
    scheduler: str | None = None

    def __post_init__(self) -> None:
        if check.whole("n_jobs", self.n_jobs, at_least=-MAX_PROCESSES, at_most=MAX_PROCESSES) == 0:
            raise InputError(
                "n_jobs must not be 0. Give a number of processes, or -1 for all cores."
            )
        check.thread_count(self.threads)
        if self.scheduler is not None and not check.instance("scheduler", self.scheduler, str):
            raise InputError("scheduler is empty. Give the address that `dask scheduler` prints.")
        if self.scheduler is not None and self.n_jobs != -1:
            raise InputError("n_jobs is for one machine. With a scheduler, start more workers.")

    def share_cores(self, homes: int) -> tuple[int, int]:
        """Return the processes, and the kernel threads of each, that fill this machine once."""
        cores = joblib.cpu_count()  # It knows a container's quota.
        processes = self.n_jobs
        if processes < 0:
            processes = cores // (self.threads or 1) + 1 + processes
        processes = max(1, min(int(processes), homes))
        return processes, int(self.threads or min(max(1, cores // processes), check.MAX_THREADS))


class Run:
    """The homes of a source, sized by a plan. With `out`, they are kept on disk as they finish."""

    def __init__(
        self,
        source: Source,
        plan: Plan,
        out: Path | None,
        stack: ExitStack,
        *,
        progress: bool | None,
        tell: Callable[[str], None],
    ) -> None:
        self._source, self._plan, self._out, self._stack = source, plan, out, stack
        self._bar = partial(progress_bar, show=progress, unit="homes")
        self._tell = tell
        self._journal = None if out is None else stack.enter_context(open_journal(out))
        # Each home's rows, or their offset in the journal. None if it is yet to be done.
        self._kept: list[Any] = [None] * len(source.names)
        self.columns = results.columns_of(plan)
        self.reused = 0

    @property
    def done(self) -> int:
        """The number of homes that are finished."""
        return len(self._kept) - self._kept.count(None)

    def complete(self, machines: Machines) -> None:
        """Size every home that has no saved rows."""
        if self._journal is not None and self._journal.offsets:
            self._reuse(self._journal)
        if left := len(self._kept) - self.reused:
            backend, threads = self._backend(machines, left)
            homes = self._with_shared_solar(self._homes())
            size = partial(work.size_homes, self._plan, threads)
            batches = spread(size, homes, backend, self._tell)
            with self._bar("Sizing", left) as advance, closing(batches):
                for batch in batches:
                    self._keep(batch)
                    advance(len(batch))
        if self.done < len(self._kept):
            raise InputError("The homes changed during the run. Run it again.")

    def rows(self) -> Iterator[Row]:
        """Yield every row, in the order of the input."""
        homes = self._journal.rows(self._kept) if self._journal else self._kept
        for name, rows in zip(self._source.names, homes, strict=True):
            yield from ({"home": name, **row} for row in rows)

    def write(self) -> tuple[Counter[str], Row | None]:
        """Write the output, and return the number of rows of each status and the first error."""
        assert self._journal is not None and self._out is not None
        counts: Counter[str] = Counter()
        first: dict[str, Row] = {}

        def counted() -> Iterator[Row]:
            for row in self.rows():
                counts[row["status"]] += 1
                first.setdefault(row["status"], row)
                yield row

        with self._journal.new_table() as path:
            results.write(path, self.columns, counted(), as_csv=self._out.suffix.lower() == ".csv")
        return counts, first.get("error")

    def _backend(self, machines: Machines, homes: int) -> tuple[Backend, int]:
        if machines.scheduler is not None:
            cluster = backends.on_a_cluster(machines.scheduler, self._tell)
            return self._stack.enter_context(cluster), machines.threads or 1
        processes, threads = machines.share_cores(homes)
        in_here = machines.share_cores(len(self._kept))[0] == 1
        return backends.on_this_machine(0 if in_here else processes, threads), threads

    def _reuse(self, journal: Journal) -> None:
        changed = 0
        with self._bar("Checking the saved homes", len(self._kept)) as advance:
            for home in self._homes():
                self._kept[home.position] = offset = journal.offsets.get(home.key or "")
                changed += offset is None and home.name in journal.names
                advance(1)
        self.reused = self.done
        if self.reused:
            self._tell(f"Kept from earlier runs: {self.reused:,} of {len(self._kept):,} homes.")
        if changed:
            self._tell(f"To be sized again, as their inputs or settings have changed: {changed:,}.")

    def _homes(self) -> Iterator[Home]:
        """Yield the homes that are yet to be done, with their keys if there is a journal."""
        wanted: Wanted = np.array([kept is None for kept in self._kept], dtype=bool)
        if self._journal is None:
            yield from self._source.homes(wanted)
            return
        library = [(path.name, file_digest(path)) for path in self._plan.library_files()]
        settings = joblib.hash((pysizing.__version__, self._plan, library), "sha1")
        digest = lru_cache(maxsize=4)(file_digest)  # for the solar that homes in a row share
        for home in self._source.homes(wanted):
            load, solar = (
                replace(trace, digest=digest(trace.path)) if isinstance(trace, File) else trace
                for trace in (home.load, home.solar)
            )
            inputs = (settings, home.name, dict(home.overrides), _identity(load), _identity(solar))
            yield home._replace(load=load, solar=solar, key=joblib.hash(inputs, "sha1"))

    def _with_shared_solar(self, homes: Iterator[Home]) -> Iterator[Home]:
        last, solar = None, None
        for home in homes:
            if home.shares_solar:
                if (identity := (work.solar_identity(home), home.solar.digest)) != last:
                    last, solar = identity, work.read_shared_solar(self._plan, home)
                home = home._replace(solar=solar)
            yield home

    def _keep(self, batch: list[tuple[Home, list[Row] | None]]) -> None:
        kept: list[Any] = [
            rows or work.failed(self._plan, ChildProcessError(KILLED)) for _, rows in batch
        ]
        if self._journal is not None:
            # An error may have a passing cause, so its home gets no key and is tried again.
            kept = self._journal.add(
                (home.name, None if any(r["status"] == "error" for r in rows) else home.key, rows)
                for (home, _), rows in zip(batch, kept, strict=True)
            )
        for (home, _), each in zip(batch, kept, strict=True):
            self._kept[home.position] = each


def _identity(trace: Any) -> Any:
    """Return what stands for a trace in a key. A file may move, but its notes give its name."""
    if isinstance(trace, File):
        return Path(trace.path).name, trace.digest
    return trace.digest() if isinstance(trace, Column) else trace
