"""`pysizing study`: the group of planning studies."""

import click

from pysizing.cli import LazyGroup


@click.group("study", cls=LazyGroup, modules=("hybrid", "district", "microgrid"))
def command() -> None:
    """Run a planning study: hybrid, district or microgrid."""
