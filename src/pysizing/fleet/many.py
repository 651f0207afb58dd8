"""The library's way to size many homes."""

from __future__ import annotations

import sys
from collections.abc import Iterable, Mapping
from contextlib import ExitStack
from typing import TYPE_CHECKING, Any

from pysizing._files import PathLike
from pysizing._text import printable
from pysizing.fleet import results
from pysizing.fleet.plan import Plan
from pysizing.fleet.run import Machines, Run
from pysizing.system import Prices, Target

if TYPE_CHECKING:
    import pandas as pd


def size_many(
    homes: Mapping[Any, Any] | PathLike,
    target: Target | Iterable[Target] | None = None,
    *,
    prices: Prices | Iterable[Prices] = Prices(),
    solar: Any = None,
    out: PathLike | None = None,
    n_jobs: int = -1,
    threads: int | None = None,
    scheduler: str | None = None,
    load_options: dict[str, Any] | None = None,
    solar_options: dict[str, Any] | None = None,
    progress: bool | None = None,
    **options: Any,
) -> pd.DataFrame:
    """Size many homes in parallel. Each gets exactly what `size` would give it.

    Parameters
    ----------
    homes : mapping or path
        ``{name: (load, solar)}``, where each trace is what `size` takes, or a file's path. A third
        part, such as ``{"limit": 0.01}``, overrides settings for that home. Or the path of a
        manifest, of a folder of meter files, or of a wide or long table (docs/fleet.md).
    target : Target or list of Target, optional
        By default `Target()`, or none when sizing for lifetime cost.
    prices : Prices or list of Prices
        Lists give a sweep: a row for each home, target and prices.
    solar : Series, array-like or path, optional
        For the homes that have none of their own. A home may then be given as its load alone.
    out : path, optional
        A .csv or .parquet file to write. Homes are then saved as they finish, and the same call
        carries on after any interruption.
    n_jobs : int
        Worker processes: -1 for one a core, -2 for one fewer, and 1 to work in this process.
    threads : int, optional
        Kernel threads in each worker. By default the workers share out the cores.
    scheduler : str, optional
        The address of a Dask scheduler, to run on its workers. It needs the `cluster` extra.
    load_options, solar_options : dict, optional
        Arguments of `read_load` and `read_solar`, for the traces that are in files. `kwp` divides
        any solar trace.
    progress : bool, optional
        Whether to show a bar and remarks on the run. By default they are shown on a terminal.
    **options
        The other options of `size`. With a `tariff` or a `backup`, those of `size_lifetime`.
        For a load file that holds bills, `library` and `southern`, as in `load_from_bills`.

    Returns
    -------
    pandas.DataFrame
        In the order of `homes`: ``home``, ``pv_kw``, ``battery_kwh``, ``cost``, ``status`` ("ok",
        "infeasible" or "error"), ``message``, ``notes``, and then the target and the prices.
        ``attrs["notes"]`` has the notes on the input as a whole.

    Raises
    ------
    InputError
        If the settings, the list of homes or `out` cannot be used. One home's fault is a row.
    """
    # Every worker imports this module, and none needs the readers of tables.
    from pysizing.fleet.sources import open_source

    plan = Plan.checked(target, prices, load_options, solar_options, options)
    machines = Machines(n_jobs, threads, scheduler)
    path = None if out is None else results.check_output(out)

    def tell(message: str) -> None:
        if sys.stderr is not None and (sys.stderr.isatty() if progress is None else progress):
            print(printable(message), file=sys.stderr)

    with ExitStack() as stack:
        source = open_source(homes, solar, plan, stack)
        run = Run(source, plan, path, stack, progress=progress, tell=tell)
        run.complete(machines)
        if path is not None:
            run.write()
        frame = results.to_frame(run.columns, run.rows())
    frame.attrs["notes"] = source.notes
    return frame
