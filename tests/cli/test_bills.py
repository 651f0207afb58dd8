import calendar
import json

import numpy as np
import pytest
from click.testing import CliRunner
from helpers.homes import home

import pysizing as ps
from pysizing.cli import main

KWH = [710, 640, 600, 540, 410, 450, 420, 455, 430, 505, 590, 705]
MONTHLY = ["--monthly-kwh", ",".join(map(str, KWH))]
BY_NAME = [f"{name},{kwh}" for name, kwh in zip(calendar.month_abbr[1:], KWH, strict=True)]
LOAD, SOLAR = (trace.round(4) for trace in home(730))
QUICK = ["--days", "10", "--json"]


def run(line, *more, status=0):
    result = CliRunner().invoke(main, [*line.split(), *more], catch_exceptions=False)
    assert result.exit_code == status, result.stderr
    return result.stderr if status else json.loads(result.stdout)


def write(name, lines):
    np.savetxt(name, lines, "%s")


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write("pv.txt", SOLAR[:8760])
    write("load.txt", LOAD[:8760])
    write("bills.csv", ["Our bills", "Month,kWh", *BY_NAME[6:], *BY_NAME[:6]])


def test_a_file_a_bare_list_and_the_option_give_the_library_s_size():
    write("bare.txt", KWH)
    expected = ps.size(ps.load_from_bills(KWH, seed=2), SOLAR[:8760], ps.Target(days=10))
    for load in ("bills.csv", "bare.txt", " ".join(MONTHLY)):
        result = run(f"size {load} pv.txt --seed 2", *QUICK)
        assert result["cost"] == expected.cost
        assert any("modelled, not measured" in note for note in result["notes"])


@pytest.mark.parametrize(("flag", "hemisphere"), [("", "southern"), ("--northern", "northern")])
def test_the_hemisphere_follows_the_solar(flag, hemisphere):
    write("south.txt", np.roll(SOLAR[:8760], 24 * 182))
    notes = run(f"size bills.csv south.txt {flag}", *QUICK)["notes"]
    assert any(f"{hemisphere} hemisphere" in note for note in notes)


def test_daily_totals_and_a_library(tmp_path):
    (tmp_path / "homes").mkdir()
    write("homes/next door.txt", LOAD[8760:])
    days = np.arange("2023", "2024", dtype="datetime64[D]")
    totals = LOAD[:8760].reshape(-1, 24).sum(axis=1)
    write("days.csv", ["Date,Usage (kWh)", *map("{},{:.2f}".format, days, totals)])
    result = run("size days.csv pv.txt --library homes", *QUICK)
    assert any("365 totals and the hours of next door.txt" in note for note in result["notes"])
    assert result["cost"] == pytest.approx(run("size load.txt pv.txt", *QUICK)["cost"], rel=0.05)


def test_solar_from_totals():
    notes = run("size load.txt bills.csv --kwp 6", *QUICK)["notes"]
    assert any("hourly solar is made from 12 totals" in note for note in notes)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("short.csv pv.txt", "short.csv: There is no total for March"),
        ("pv.txt --monthly-kwh 1,2,3", "and has 3"),
        ("pv.txt --monthly-kwh 1,2,3,4,5,6,7,8,9,10,11,x", "no total for December"),
        (f"load.txt pv.txt {' '.join(MONTHLY)}", "just one file"),
        ("load.txt pv.txt --library homes", "are for bills"),
        ("bills.csv pv.txt --unit Wh", "do not apply"),
        ("load.txt bills.csv", "--kwp"),
        ("--example --library homes", "--library"),
        ("nowhere.csv pv.txt", "no such file"),
    ],
)
def test_mistakes(line, message):
    write("short.csv", BY_NAME[:2] + BY_NAME[3:])
    assert message in run(f"size {line}", status=2)


def test_the_backtest_command():
    write("load2.txt", LOAD)
    write("pv2.txt", SOLAR)
    expected = ps.backtest(LOAD, SOLAR, ps.Target(days=10), bound="quantile", solar_margin=0.1)
    found = run("backtest load2.txt pv2.txt --bound quantile --solar-margin 0.1", *QUICK)
    assert found == expected.to_dict()
    assert "needs a year to size on" in run("backtest load.txt pv.txt", status=2)
