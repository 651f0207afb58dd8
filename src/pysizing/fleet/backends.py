"""The two places where tasks run: this machine's processes (joblib), and a cluster (Dask)."""

from __future__ import annotations

import logging
import os
import queue
import signal
import sys
import threading
import time
import warnings
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import BrokenExecutor, CancelledError
from contextlib import ExitStack, contextmanager
from functools import partial
from itertools import chain, islice
from multiprocessing import resource_tracker
from typing import Any

import pysizing
from pysizing import _checks as check
from pysizing.errors import InputError
from pysizing.fleet.workers import Backend, Outcome, Task, WorkerDiedError, perform

CONNECT_SECONDS = 10
POLL_SECONDS = 0.5
TASKS_A_WORKER = 2  # one in hand and one waiting


def on_this_machine(processes: int, threads: int) -> Backend:
    """Return the back end for so many worker processes. With none, the work is done in this one."""
    if processes == 0:
        return lambda tasks: (perform(*task) for task in tasks)
    return partial(_with_joblib, processes, threads)


def _with_joblib(
    processes: int, threads: int, tasks: Iterator[Task]
) -> Generator[Outcome, None, None]:
    import joblib

    setup = {"initializer": _serve_parent, "initargs": (os.getpid(),)}
    with joblib.parallel_config("loky", inner_max_num_threads=threads, **setup):
        parallel = joblib.Parallel(
            max(processes, 2),  # With 1 it would work in this process, which a home could kill.
            return_as="generator_unordered",
            batch_size=1,
            pre_dispatch=TASKS_A_WORKER * processes,
            max_nbytes=None,
        )
    tasks = chain(list(islice(tasks, 1)), tasks)  # The first may take long to read.
    try:
        with _without_lokys_race(), parallel, ExitStack() as stack:
            with _holding_ctrl_c():
                outcomes = parallel(joblib.delayed(perform)(*task) for task in tasks)
                stack.callback(_close_quietly, outcomes)
            for outcome in outcomes:  # noqa: UP028 - `yield from` would close it, and not quietly
                yield outcome
    except BrokenExecutor as error:
        raise WorkerDiedError(" ".join(str(error).split())) from None


def _close_quietly(outcomes: Generator[Outcome, None, None]) -> None:
    with warnings.catch_warnings(action="ignore"):  # "tasks have been cancelled"
        outcomes.close()


@contextmanager
def _without_lokys_race() -> Iterator[None]:
    """When loky kills its workers it forgets their tasks, and may then look one up and complain."""
    before = threading.excepthook

    def report(failure: threading.ExceptHookArgs) -> None:
        name = failure.thread.name if failure.thread else ""
        if (name, failure.exc_type) != ("ExecutorManagerThread", KeyError):
            before(failure)

    threading.excepthook = report
    try:
        yield
    finally:
        threading.excepthook = before


@contextmanager
def _holding_ctrl_c() -> Iterator[None]:
    """Workers inherit the hold, so that a Ctrl-C while they start up gives no tracebacks."""
    with ExitStack() as stack:
        if sys.platform != "win32":
            resource_tracker.ensure_running()  # loky starts it too, and that would end the hold.
            before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
            stack.callback(signal.pthread_sigmask, signal.SIG_SETMASK, before)
        yield


def _serve_parent(parent: int) -> None:
    """Leave Ctrl-C to the run, and do not outlive it even if it is killed."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(POLL_SECONDS)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if os.name == "posix":  # elsewhere an orphan keeps its parent's id, and ends when long idle
        threading.Thread(target=watch, daemon=True).start()


@contextmanager
def on_a_cluster(address: str, tell: Callable[[str], None]) -> Iterator[Backend]:
    """Yield the back end for the Dask scheduler at an address."""
    distributed = check.require("distributed", extra="cluster")
    try:
        distributed.comm.get_address_host_port(address)  # A client hangs on what this refuses.
        client = distributed.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"Cannot reach a Dask scheduler at {address!r}: {str(error).rstrip('.')}. "
            "Start one with `dask scheduler`, and give the address that it prints."
        ) from None
    with _without_tracebacks(), client:
        if not client.nthreads():
            tell(f"The scheduler has no workers yet. Start some with `dask worker {address}`.")
        yield partial(_with_dask, client, address)


@contextmanager
def _without_tracebacks() -> Iterator[None]:
    """Dask logs one when it loses its scheduler, which we report in words."""

    def is_plain(record: logging.LogRecord) -> bool:
        return not record.exc_info

    with ExitStack() as stack:
        for handler in logging.getLogger("distributed").handlers:
            handler.addFilter(is_plain)
            stack.callback(handler.removeFilter, is_plain)
        yield


def _with_dask(client: Any, address: str, tasks: Iterator[Task]) -> Generator[Outcome, None, None]:
    from distributed import KilledWorker

    finished: queue.SimpleQueue[Any] = queue.SimpleQueue()
    running: set[Any] = set()
    room, counted = 0, -POLL_SECONDS
    try:
        while True:
            if time.monotonic() - counted >= POLL_SECONDS:  # workers come and go
                slots = _ask(address, lambda: sum(client.nthreads().values()))
                room, counted = TASKS_A_WORKER * max(slots, 1), time.monotonic()
            for task in islice(tasks, max(0, room - len(running))):
                future = _ask(address, partial(_submit, client, task))
                future.add_done_callback(finished.put)
                running.add(future)
            if not running:
                return
            try:
                future = finished.get(timeout=POLL_SECONDS)
            except queue.Empty:
                continue
            running.remove(future)
            if future.status == "error":
                raise future.exception()
            yield _ask(address, future.result)
            future.release()
    except KilledWorker as error:
        raise WorkerDiedError(str(error)) from None
    finally:
        for future in running:
            future.release()


def _submit(client: Any, task: Task) -> Any:
    with warnings.catch_warnings(action="ignore", category=UserWarning):  # "Sending large graph"
        # Dask would search lists and tuples for futures, but leaves a partial alone.
        return client.submit(partial(_perform_as, pysizing.__version__, *task), pure=False)


def _perform_as(version: str, *task: Any) -> Outcome:
    if version != pysizing.__version__:
        raise InputError(
            f"A worker has pysizing {pysizing.__version__}, and the run has {version}. "
            "Install the same version on every machine."
        )
    return perform(*task)


def _ask(address: str, call: Callable[[], Any]) -> Any:
    from distributed.client import ClosedClientError

    try:
        return call()
    except (OSError, CancelledError, ClosedClientError):
        raise ConnectionError(
            f"The scheduler at {address!r} was lost. Start it again, and run the same command."
        ) from None
