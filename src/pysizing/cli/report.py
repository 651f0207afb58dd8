"""The options with which `pysizing size` also writes a page."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

from pysizing._files import check_writable
from pysizing.cli.options import Options, option, section
from pysizing.cli.output import say
from pysizing.errors import InputError

report_options = section(
    "Report",
    click.option("--report", metavar="FILE.html", help="Also write a page for an installer."),
    option("title", str, "The page's heading, such as the name of the home."),
    option("currency", str, "The sign or code that the page puts before sums of money."),
)


def pop_report(options: Options) -> Callable[[Any], None]:
    """Check the page's path before any work, and return what writes a result to it, if asked."""
    path, title, currency = (options.pop(name) for name in ("report", "title", "currency"))
    if path is None:
        if title is not None or currency is not None:
            raise InputError("--title and --currency are for the page. Add --report FILE.html.")
        return lambda result: None
    if Path(path).suffix.lower() not in (".html", ".htm"):
        raise InputError(
            f"The report is a web page, so end its name in .html, unlike {path!r}. "
            "For a PDF, print that page from a browser."
        )
    files = {"Load file": options["load"], "Solar file": options["solar"]}
    check_writable(path, inputs=tuple(files.values()))
    # The page will be handed on, so it does not show the user's folders.
    inputs = {label: Path(file).name for label, file in files.items() if file is not None}
    if options["scenarios"] not in ("rolling", "disjoint"):
        inputs["Scenarios"] = f"{options['scenarios']}, with seed {options['seed']}"

    def write(result: Any) -> None:
        from pysizing.report import write_report

        write_report(result, path, title=title, inputs=inputs, currency=currency or "")
        say(f"Wrote {path}.")

    return write
