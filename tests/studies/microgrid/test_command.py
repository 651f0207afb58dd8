import json

import pandas as pd
import pytest
from click.testing import CliRunner

from pysizing.cli import main
from pysizing.studies import microgrid

pytest.importorskip("pymoo")

BRIEF = "--population 12 --generations 3"
SEARCH = microgrid.Search(population=12, generations=3)


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def study(words):
    return CliRunner().invoke(main, ["study", "microgrid", *words.split()])


def printed(words):
    result = study(f"{words} --json")
    assert result.exit_code == 0, result.output
    return json.loads(result.stdout)


def test_search_save_and_run_on_new_days(tmp_path):
    found = printed(f"--example {BRIEF} --diesel-kw 600 --choice 2 --save-policy p --plot f.png")
    site = microgrid.Microgrid(diesel_kw=600)
    front = microgrid.run(**microgrid.example_inputs(), microgrid=site, search=SEARCH)
    assert found == front.to_dict()

    dispatch = front.policy(2).run(**microgrid.example_inputs(month=2))
    assert printed("--example --policy p --plot d.png --day 28 --out h.csv") == dispatch.to_dict()
    assert pd.read_csv("h.csv").grid_kw.tolist() == pytest.approx(dispatch.hours.grid_kw.tolist())
    for name in ("f.png", "d.png"):
        assert (tmp_path / name).read_bytes().startswith(b"\x89PNG")


def test_files_give_what_their_traces_give():
    traces = {**microgrid.example_inputs(), "grid_kg_per_kwh": 0.3}
    traces["price_per_kwh"] -= 0.05  # negative at noon
    table = pd.DataFrame(traces).rename(columns={"load": "load_kw", "solar": "solar_kw"})
    table.assign(solar_kw=table.solar_kw * 4).to_csv("site.csv")
    found = printed(
        "site.csv site.csv --wind site.csv --price-per-kwh site.csv --grid-kg-per-kwh 0.3 --kwp 4 "
        "--load-column load_kw --solar-column solar_kw --wind-column wind "
        f"--price-column price_per_kwh {BRIEF}"
    )
    expected = microgrid.run(**traces, search=SEARCH).to_dict()
    assert found["front"] == [pytest.approx(row) for row in expected["front"]]


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("", "Give either a LOAD file"),
        ("load.csv --example", "Give either a LOAD file"),
        ("missing.csv", "missing.csv"),
        ("--example --day 2", "Give --policy too"),
        ("--example --policy p --diesel-kw 5", "--diesel-kw is for a search"),
        ("--example --policy missing.json", "missing.json"),
        ("--example --choice best", "must be one of"),
        ("--example --choice 100", "at most 99"),
        ("--example --plot front.txt", "kind of picture"),
        ("--example --plot a.png --save-policy a.png", "two outputs"),
        ("--example --save-policy nowhere/p.json", "does not exist"),
        ("--example --price-per-kwh cheap", "neither a file nor a number"),
        ("--example --import-kw -1", "import_kw must be at least 0"),
    ],
)
def test_mistakes_are_refused(words, message):
    result = study(words)
    assert result.exit_code == 2
    assert message in result.stderr
