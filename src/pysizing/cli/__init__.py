"""The command line: one module a command, which parses, calls the library and prints."""

from __future__ import annotations

import importlib
import sys
import warnings
from typing import Any

import click

import pysizing
from pysizing import _core
from pysizing.cli.output import say
from pysizing.errors import DataWarning, InfeasibleError, InputError

EXIT_BAD_INPUT = 2
EXIT_INFEASIBLE = 3
EXIT_INTERRUPTED = 130


class LazyGroup(click.Group):
    """A group whose command NAME is `pysizing.cli.NAME.command`, imported only when it is used."""

    def __init__(self, *args: Any, modules: tuple[str, ...], **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.modules = modules

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(self.modules)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in self.modules:
            return None
        return importlib.import_module(f"pysizing.cli.{cmd_name}").command

    def invoke(self, ctx: click.Context) -> Any:
        """Run a command, and turn a user's mistake into a message and an exit status."""
        with warnings.catch_warnings():
            warnings.simplefilter("always", DataWarning)
            warnings.showwarning = lambda message, *_, **__: say(str(message), label="Warning")
            try:
                return super().invoke(ctx)
            except InfeasibleError as error:
                say(str(error), label="Error")
                sys.exit(EXIT_INFEASIBLE)
            except BrokenPipeError:
                raise  # Click ends quietly, as `pysizing ... | head` expects.
            except (InputError, OSError) as error:
                say(str(error), label="Error")
                sys.exit(EXIT_BAD_INPUT)
            except KeyboardInterrupt:
                say("Interrupted.")
                sys.exit(EXIT_INTERRUPTED)


def _print_version(ctx: click.Context, _: click.Parameter, wanted: bool) -> None:
    if wanted:
        click.echo(f"pysizing {pysizing.__version__} (instruction set: {_core.instruction_set()})")
        ctx.exit()


@click.group(
    "pysizing",
    cls=LazyGroup,
    modules=("size", "evaluate", "check", "compare", "backtest", "synth", "fleet", "study"),
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
@click.option(
    "--version",
    is_flag=True,
    is_eager=True,
    expose_value=False,
    callback=_print_version,
    help="Show the version and the instruction set in use.",
)
def main() -> None:
    """How much solar and battery you need, so that it still holds in a year you have not seen.

    Exit status: 0 done, 2 bad input, 3 no system meets the target.
    """
