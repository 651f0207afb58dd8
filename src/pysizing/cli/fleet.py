"""`pysizing fleet`: size many homes, on this machine or a cluster."""

from __future__ import annotations

from contextlib import ExitStack
from dataclasses import fields, replace
from functools import partial
from itertools import product
from math import prod
from typing import Any

import click

from pysizing.cli.bills import library_options
from pysizing.cli.economics import economics_arguments, economics_options
from pysizing.cli.home import file_options
from pysizing.cli.inputs import pop_for_both_files
from pysizing.cli.options import Options, SectionedCommand, option, size_arguments, sizing_options
from pysizing.cli.output import json_option, say, show
from pysizing.system import Prices, Target

_SWEPT = [each.name for kind in (Target, Prices) for each in fields(kind)]
_STATUSES = ("ok", "infeasible", "error")
_note = partial(say, label="Note")


def _with_lists(command: click.Command) -> click.Command:
    """Let each option of the target and the prices be a list, or be given more than once."""

    def split(kind: Any, ctx: click.Context, parameter: click.Parameter, texts: Any) -> list[Any]:
        return [kind(word.strip(), parameter, ctx) for text in texts for word in text.split(",")]

    for each in command.params:
        if each.name in _SWEPT:
            each.callback, each.type = partial(split, each.type), click.STRING
            each.multiple, each.default, each.metavar = True, [str(each.default)], "A[,B...]"
    return command


@_with_lists
@click.command("fleet", cls=SectionedCommand)
@click.argument("homes")
@click.option("--out", metavar="FILE", required=True, help="The results, as .csv or .parquet.")
@click.option("--solar", metavar="FILE", help="For the homes that have no solar of their own.")
@option("n_jobs", int, "Worker processes; -1 is one for each core.", -1)
@option("threads", int, "Threads in each worker.  [default: its share of the cores]")
@click.option("--scheduler", metavar="ADDRESS", help="Run on the workers of a Dask scheduler.")
@json_option
@sizing_options
@economics_options
@library_options
@file_options
def command(homes: str, out: str, solar: str | None, as_json: bool, **options: Any) -> None:
    """Size many homes, and write a row for each.

    HOMES is a manifest (a CSV file with the columns home, load and solar), a folder of meter
    files, or one wide or long table of readings in CSV or Parquet.

    Lists of targets or prices give a sweep. Homes are saved as they finish, in a .state file beside
    the output, so after any interruption the same command carries on. A bad file or an infeasible
    home is a row, and the exit status is still 0, unless every row is an error.
    """
    from pysizing.fleet.results import check_output
    from pysizing.fleet.run import Machines, Run
    from pysizing.fleet.sources import open_source

    machines = Machines(*(options.pop(name) for name in ("n_jobs", "threads", "scheduler")))
    plan, path = _plan(options), check_output(out)
    with ExitStack() as stack:
        source = open_source(homes, solar, plan, stack)
        for note in source.notes:
            _note(note)
        run = Run(source, plan, path, stack, progress=None, tell=_note)
        try:
            run.complete(machines)
            counts, error = run.write()
        except KeyboardInterrupt:
            say("The finished homes are saved. Run the same command to carry on.")
            raise
    if error is not None:
        say(f"The first error is that of {error['home']!r}: {error['message']}", label="Warning")
    statuses = {status: counts[status] for status in _STATUSES}
    summary = {"out": out, "homes": run.done, "reused": run.reused, "rows": counts.total()}
    show(
        f"Wrote {counts.total():,} row{'s' * (counts.total() > 1)} to {out}: "
        + ", ".join(f"{count:,} {status}" for status, count in statuses.items()),
        {**summary, **statuses, "notes": source.notes},
        as_json=as_json,
    )
    if counts["error"] == counts.total():
        click.get_current_context().exit(2)


def _plan(options: Options) -> Any:
    from pysizing.fleet.plan import CLOCK, Plan, check_sweep

    lists = {name: options[name] for name in _SWEPT}
    check_sweep(prod(map(len, lists.values())))
    for name, values in lists.items():
        options[name] = values[0]
        if len(values) > 1:  # Said aloud, since 2,500 might have been meant as one number.
            shown = " and ".join(str(value).removesuffix(".0") for value in values)
            _note(f"Sweeping {name} over {shown}.")
    reading = [
        {name: value for name, value in given.items() if name not in CLOCK}
        for given in pop_for_both_files(options)
    ]
    options = economics_arguments(size_arguments(options))
    target, prices = (_swept(options.pop(name), lists) for name in ("target", "prices"))
    return Plan.checked(target, prices, reading[0], reading[1], options)


def _swept(first: Any, lists: Options) -> list[Any] | None:
    """Return a Target or a Prices for each combination of its fields' lists."""
    if first is None:
        return None
    names = [each.name for each in fields(first)]
    combinations = product(*(lists[name] for name in names))
    return [replace(first, **dict(zip(names, values, strict=True))) for values in combinations]
