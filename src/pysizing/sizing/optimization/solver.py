"""Running HiGHS: silently, on one thread, up to a deadline, and so that Ctrl-C stops it."""

from __future__ import annotations

import math
import time
from concurrent.futures import ThreadPoolExecutor

import highspy
from highspy import HighsModelStatus as Status

NO_SOLUTION = (Status.kInfeasible, Status.kUnboundedOrInfeasible)  # no cost here is unbounded


def new_solver(**options: float | str) -> highspy.Highs:
    """Return an empty solver with these options of HiGHS."""
    highs = highspy.Highs()
    for name, value in {"output_flag": False, "threads": 1, **options}.items():
        highs.setOptionValue(name, value)
    return highs


def run(highs: highspy.Highs, deadline: float = math.inf, *, integer: bool = False) -> Status:
    """Solve until a time on `time.monotonic`, and return the model's status."""
    # The simplex method counts a solver's earlier runs against the limit. The search does not.
    spent = 0 if integer else highs.getRunTime()
    highs.setOptionValue("time_limit", spent + max(deadline - time.monotonic(), 0.0))
    # A thread of its own leaves this one to take signals. It also has its own HiGHS scheduler, so
    # that the caller's other uses of HiGHS may have any number of threads.
    with ThreadPoolExecutor(1) as thread:
        try:
            thread.submit(highs.run).result()
        except BaseException:
            highs.cancelSolve()
            raise
    status = highs.getModelStatus()
    if status not in (Status.kOptimal, Status.kTimeLimit, *NO_SOLUTION):
        raise RuntimeError(f"HiGHS ended with the status {highs.modelStatusToString(status)!r}.")
    return status
