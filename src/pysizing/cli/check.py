"""`pysizing check`: what was read from a file."""

import click

from pysizing.io import read_series


@click.command("check")
@click.argument("file")
def command(file: str) -> None:
    """Show what was read from a file."""
    click.echo(read_series(file))
