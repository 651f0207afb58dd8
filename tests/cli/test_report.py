import json

import numpy as np
import pytest
from click.testing import CliRunner
from helpers.homes import home
from helpers.pages import Page

from pysizing.cli import main


def invoke(*words):
    return CliRunner().invoke(main, ["size", *map(str, words)], catch_exceptions=False)


def test_the_page_names_the_files_but_not_their_folder(tmp_path):
    load, solar, report = (tmp_path / name for name in ("Tom & Jo's.txt", "pv.txt", "home.html"))
    for path, values in zip((load, solar), home(), strict=True):
        np.savetxt(path, values, "%.4f")
    options = "--scenarios random --n-scenarios 20 --seed 7 --title <Cabin> --currency EUR --json"
    cost = json.loads(invoke(load, solar, "--report", report, *options.split()).stdout)["cost"]
    text = Page(report.read_text(encoding="utf-8")).text
    for expected in ("<Cabin>", f"EUR {cost:,.0f}", "Load file Tom & Jo's.txt", "with seed 7"):
        assert expected in text
    assert tmp_path.name not in text


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("--example --report home.pdf", "print that page"),
        ("--example --report missing/home.html", "does not exist"),
        ("--example --title Cabin", "Add --report"),
        ("meter.html meter.html --report meter.html", "one of the inputs"),
    ],
)
def test_a_page_that_cannot_be_written_is_refused_before_sizing(
    words, message, tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "meter.html").write_text("1\n")
    result = invoke(*words.split())
    assert (result.exit_code, result.stdout) == (2, "")
    assert message in result.stderr
