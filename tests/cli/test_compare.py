import json

from click.testing import CliRunner

import pysizing as ps
from pysizing.cli import main

QUICK = "--example --days 3 --confidence 0.75 --n-scenarios 3 --pv-per-kw 900 --threads 1"


def invoke(words):
    return CliRunner().invoke(main, ["compare", *words.split()], catch_exceptions=False)


def test_json_has_the_librarys_answers_and_the_notes_go_aside():
    result = invoke(f"{QUICK} --json")
    target = ps.Target(days=3, confidence=0.75)
    expected = ps.compare(*ps.example_traces(), target, n_scenarios=3, prices=ps.Prices(900))
    costs = {name: row["cost"] for name, row in json.loads(result.stdout)["methods"].items()}
    assert costs == {name: outcome.cost for name, outcome in expected.methods.items()}
    assert "Note: No year was left out" in result.stderr


def test_the_table_shows_a_method_that_was_not_run():
    result = invoke(f"{QUICK} --time-limit-seconds 0.001")
    assert result.stdout.splitlines()[-1].split()[:5] == ["optimization", "-", "-", "not", "run"]


def test_exit_status():
    assert invoke("").exit_code == 2
    assert invoke(f"{QUICK} --pv-max-kw 0.1 --battery-max-kwh 0.1").exit_code == 3
