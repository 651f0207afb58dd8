import json

import numpy as np
import pytest
from click.testing import CliRunner
from helpers.district import EVENING_PEAK, HEATING, SUN, series

from pysizing.cli import main
from pysizing.studies import district
from pysizing.studies.district import District, Generator, Search, Store

QUICK = "--samples 6 --iterations 12 --repeats 1"
TRACES = {"a": EVENING_PEAK, "b": 2 * EVENING_PEAK, "pv": 4 * SUN, "heat": 1.0 * HEATING}


def invoke(line):
    words = ["study", "district", *QUICK.split(), *line.split()]
    return CliRunner().invoke(main, words, catch_exceptions=False)


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, hours in TRACES.items():
        np.savetxt(f"{name}.txt", np.tile(hours, 365))


def test_the_example_has_the_papers_baseline_at_every_granularity(tmp_path):
    result = invoke("--example --json --plot plans.png")
    found = json.loads(result.stdout)
    assert found["baseline_loss_percent"] == 4.35
    assert found["baselines_percent"] == {"60": 4.35, "15": 4.35, "1": 4.35}
    assert [list(plan["units"]) for plan in found["plans"]] == [["pv", "chp"]] * 6
    assert "modelled, not measured" in result.stderr
    assert (tmp_path / "plans.png").read_bytes().startswith(b"\x89PNG")


def test_every_option_reaches_the_library():
    result = invoke(
        """a.txt b.txt --solar pv.txt --kwp 4 --pv-unit-kw 2 --southern --generator heat heat.txt
        --max-units heat 7 --homes 40 --grid-loss 0.06 --capacity-kwh 30 --initial-charge 0.1
        --profiles gamma --minutes 60 --minutes 30 --seed 3 --delay 2 --threads 1 --json"""
    )
    year = {name: np.tile(hours, 365) for name, hours in TRACES.items()}
    expected = district.run(
        [year["a"], year["b"]],
        [
            Generator("pv", year["pv"] / 2),
            district.micro_chp(southern=True),
            Generator("heat", year["heat"], max_units=7),
        ],
        district=District(homes=40, grid_loss=0.06),
        store=Store(capacity_kwh=30, initial_charge=0.1),
        profiles="gamma",
        minutes=(60, 30),
        search=Search(samples=6, iterations=12, repeats=1, delay=2),
        seed=3,
    )
    assert json.loads(result.stdout)["plans"] == expected.to_dict()["plans"]


def test_a_load_and_its_solar_can_be_two_columns_of_one_file():
    table = series(0.2 * SUN, minutes=30).to_frame("load_kw")
    table.assign(pv_kw=series(SUN, minutes=30)).to_csv("home.csv", index_label="timestamp")
    line = "home.csv --column load --solar home.csv --solar-column pv --kwp 1 --no-chp"
    assert "30 min   50 (" in invoke(line).stdout


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("", "--example"),
        ("a.txt --example", "either"),
        ("--example --whole-district", "Leave --whole-district out"),
        ("a.txt --no-chp", "no generator"),
        ("a.txt --kwp 3", "--kwp is for the solar file"),
        ("a.txt --max-units pv 3", "names 'pv', but the types are chp"),
        ("a.txt --generator chp heat.txt", "Two generators are called 'chp'"),
        ("a.txt --solar pv.txt --pv-unit-kw 0", "pv_unit_kw must be above 0"),
        ("a.txt --minutes 15", "top-down"),
        ("a.txt --plot plans.txt", "kind of picture"),
    ],
)
def test_a_mistake_gets_a_message(line, message):
    result = invoke(line)
    assert (result.exit_code, result.stdout) == (2, "")
    assert message in result.stderr
