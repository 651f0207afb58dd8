"""Programs written against a release keep working, so the public interface is pinned.

Nothing may leave public_api.txt. After an addition, write it again with
`python tests/test_public_api.py`.
"""

import dataclasses
import importlib
import inspect
import re
from pathlib import Path

import click

from pysizing.cli import main

PINNED = Path(__file__).with_name("public_api.txt")
STUDIES = [f"pysizing.studies.{name}" for name in ("district", "hybrid", "microgrid")]
MODULES = ["pysizing", "pysizing.generators", "pysizing.report", *STUDIES]


def public_objects():
    for module in map(importlib.import_module, MODULES):
        for name in module.__all__:
            if not inspect.ismodule(value := getattr(module, name)):
                yield f"{module.__name__}.{name}", value


def signature(function):
    def shown(parameter):
        plain = parameter.replace(annotation=parameter.empty)
        if dataclasses.is_dataclass(parameter.default):
            return plain.replace(default=...)
        return plain

    whole = inspect.signature(function)
    parameters = [shown(p) for name, p in whole.parameters.items() if not name.startswith("_")]
    return str(inspect.Signature(parameters)).replace("Ellipsis", "...")


def describe(name, value):
    if inspect.isclass(value) and issubclass(value, BaseException):
        yield f"{name}({value.__base__.__name__})"
        return
    yield name + signature(value)
    for attribute in dir(value) if inspect.isclass(value) else ():
        member = getattr(value, attribute)
        if attribute.startswith("_") or attribute in inspect.signature(value).parameters:
            continue
        is_method = inspect.isfunction(member) or inspect.ismethod(member)
        yield f"{name}.{attribute}{signature(member) if is_method else ''}"


def describe_command(name, command):
    yield " ".join(
        [name, *sorted(flag for each in command.params for flag in each.opts + each.secondary_opts)]
    )
    for child in getattr(command, "modules", ()):
        yield from describe_command(
            f"{name} {child}", command.get_command(click.Context(main), child)
        )


def interface():
    lines = [line for item in public_objects() for line in describe(*item)]
    return lines + list(describe_command("pysizing", main))


def test_the_interface_is_the_pinned_one():
    assert interface() == PINNED.read_text().splitlines()


def test_every_public_name_has_a_docstring_and_is_in_the_reference():
    reference = (PINNED.parents[1] / "docs/api.md").read_text("utf-8")
    listed = set(re.findall(r"`(\w+)", reference))
    for name, value in public_objects():
        assert inspect.getdoc(value), name
        assert name.rpartition(".")[2] in listed, name


if __name__ == "__main__":
    PINNED.write_text("\n".join(interface()) + "\n")
