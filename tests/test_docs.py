"""The examples in the README and the docs run, and their commands and links exist."""

import re
import shlex
from pathlib import Path

import click
import pytest
from click.testing import CliRunner
from matplotlib import pyplot

from pysizing._checks import MissingExtraError
from pysizing.cli import main

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


def blocks(page, languages):
    return re.findall(rf"^```(?:{languages})\n(.*?)^```", page.read_text("utf-8"), re.M | re.S)


def commands(page):
    text = "".join(blocks(page, "sh|bash|shell|console")).replace("\\\n", " ")
    lines = re.findall(r"\bpysizing ((?:--|[a-z]+ )[^|>&;\n]*)", text)
    return [shlex.split(line, comments=True) for line in lines]


def pages(having):
    return pytest.mark.parametrize("page", list(filter(having, PAGES)), ids=lambda page: page.name)


@pages(lambda page: blocks(page, "python"))
def test_the_python_examples_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {"__name__": "__main__"}
    for block in blocks(page, "python"):
        try:
            exec(compile(block, page.name, "exec"), names)
        except MissingExtraError as error:
            pytest.skip(str(error))
    pyplot.close("all")


@pages(commands)
def test_the_commands_have_those_options(page):
    """Most commands name the reader's own files, so they are parsed and not run."""
    for words in commands(page):
        command, context = main, click.Context(main)
        while isinstance(command, click.Group) and not words[0].startswith("-"):
            command = command.get_command(context, words.pop(0))
        _, left_over, _ = command.make_parser(click.Context(command)).parse_args(words)
        assert left_over == []


@pages(lambda page: page.name in ("README.md", "sizing.md", "report.md"))
def test_the_commands_on_the_example_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for words in (words for words in commands(page) if "--example" in words):
        result = CliRunner().invoke(main, words)
        assert result.exit_code == 0, result.output


@pages(lambda page: True)
def test_links_lead_to_a_file_and_a_heading(page):
    prose = re.sub(r"^```.*?^```", "", page.read_text("utf-8"), flags=re.M | re.S)
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", prose):
        target = page.parent / (path or page.name)
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]


def test_the_readme_lists_every_page():
    listed = set(re.findall(r"\(docs/([\w-]+\.md)", PAGES[0].read_text("utf-8")))
    assert listed == {page.name for page in PAGES[1:]}
