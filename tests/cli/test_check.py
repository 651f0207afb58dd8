import json

import pytest
from click.testing import CliRunner
from helpers.meter_files import BOTH, LOADS, SOLARS, home

from pysizing.cli import main


@pytest.fixture
def check(tmp_path):
    def check(text, *arguments):
        (tmp_path / "file.csv").write_text(text, encoding="utf-8")
        return CliRunner().invoke(main, ["check", str(tmp_path / "file.csv"), *arguments])

    return check


def test_tells_what_was_read_and_assumed(check):
    result = check(LOADS["french watts"].text())
    assert result.exit_code == 0
    for words in (
        "CSV table",
        "Valeur",
        "30 minutes",
        "2024-05-11 00:00 to 2024-05-15 00:00",
        "UTC+02:00",
        "ends of its intervals",
    ):
        assert words in result.stdout


def test_json(check):
    facts = json.loads(check(LOADS["italian days"].text(), "--json").stdout)
    assert (facts["kind"], facts["unit"], facts["step_hours"], facts["days"]) == (
        "load",
        "kWh",
        0.25,
        4,
    )
    assert facts["total_kwh"] == pytest.approx(home().load.sum() / 4)
    assert "states no unit" in facts["warnings"][0]


@pytest.mark.parametrize(
    ("shape", "arguments", "kwp"),
    [
        (SOLARS["pvwatts"], (), 4),
        (BOTH["import, export and output"], ("--kwp", "3"), 3),
        (BOTH["import, export and output"], ("--kind", "solar"), None),
    ],
)
def test_solar(check, shape, arguments, kwp):
    facts = json.loads(check(shape.text(), "--json", *arguments).stdout)
    assert (facts["kind"], facts["kwp"]) == ("solar", kwp)
    assert facts["total_kwh"] == pytest.approx(home("1h").pv.sum())
    assert any("--kwp" in note for note in facts["notes"]) == (kwp is None)


def test_says_if_sizing_would_refuse(check):
    lines = LOADS["plain"].text().split("\n")
    assert "cannot be sized from" in check("\n".join(lines[:20] + lines[-20:])).stdout


def test_a_bad_file_exits_with_2(check):
    result = check("time,value\n2024-01-20 00:00,1\n2024-01-20 00:15,2")
    assert (result.exit_code, result.stdout) == (2, "")
    assert "--unit" in result.stderr


def test_a_heading_cannot_control_the_terminal(check):
    result = check(LOADS["plain"].text().replace("load_kw", "\x1b]0;x load_kw"))
    assert "\\x1b]0;x" in result.stdout
