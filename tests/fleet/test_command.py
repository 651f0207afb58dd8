import csv
import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner
from helpers.fleets import (
    QUICK_WORDS,
    SIZES,
    TARGET,
    fleet,
    many,
    read_results,
    sizes,
    write_values,
)

import pysizing as ps
from pysizing.cli import fleet as fleet_command
from pysizing.cli import main, size

pytestmark = pytest.mark.usefixtures("folder")


def sized_alone(words):
    result = CliRunner().invoke(main, f"size {QUICK_WORDS} {words} --json".split())
    assert result.exit_code == 0, result.output
    return [json.loads(result.stdout)[name] for name in SIZES]


def test_it_has_every_option_of_size():
    ours, theirs = ({p.name for p in m.command.params} for m in (fleet_command, size))
    assert theirs - ours == {"load", "monthly_kwh", "example", "report", "title", "currency"}


@pytest.mark.parametrize(
    "words",
    [
        "",
        "--metric lolp --scenarios random --seed 3 --kwp 2 --min-soc 0.1 --battery-per-kwh 200",
        "--pv-max-kw 60 --battery-max-kwh 90 --pv-steps 30 --battery-steps 30 --method snc",
        "--import-per-kwh 0.4 --export-per-kwh 0.05 --years 20 --panel-kw 0.44",
    ],
)
def test_a_row_is_what_the_size_command_prints(words):
    assert fleet(f"homes.csv --out out.csv {words}").exit_code == 0
    assert sizes(read_results("out.csv"))[1] == sized_alone(f"h1-load.txt h1-solar.txt {words}")


@pytest.mark.parametrize("words", ["--seed 2", "--library meters"])
def test_bills_and_meter_files_in_one_fleet(folder, homes, words):
    (folder / "meters").mkdir()
    write_values(folder / "meters/a.txt", homes["h2"][0])
    write_values("h1-load.txt", np.linspace(300, 520, 12))
    fleet(f"homes.csv --out out.csv {words}")
    table = read_results("out.csv")
    assert set(table.status) == {"ok"}
    assert sizes(table)[1] == sized_alone(f"h1-load.txt h1-solar.txt {words}")

    write_values(folder / "meters/a.txt", homes["h0"][0])
    again = json.loads(fleet(f"homes.csv --out out.csv {words} --json").stdout)
    assert again["reused"] == (0 if "library" in words else 3)


def test_csv_parquet_and_the_library_agree(folder):
    (folder / "h2-load.txt").unlink()
    result = fleet("homes.csv --out out.parquet --json")
    summary = {"homes": 3, "reused": 0, "rows": 3, "ok": 2, "infeasible": 0, "error": 1}
    assert json.loads(result.stdout) == {"out": "out.parquet", **summary, "notes": []}
    assert result.exit_code == 0
    assert "first error is that of 'h2'" in result.stderr
    assert (
        "3 rows to out.csv: 2 ok, 0 infeasible, 1 error" in fleet("homes.csv --out out.csv").stdout
    )

    expected = many("homes.csv")
    pd.testing.assert_frame_equal(pd.read_parquet("out.parquet"), expected)
    pd.testing.assert_frame_equal(read_results("out.csv"), expected, check_dtype=False)


def test_lists_give_a_sweep(homes):
    result = fleet("homes.csv --out out.csv --limit 0.01,0.1 --pv-per-kw 900 --pv-per-kw 2000")
    assert "Sweeping pv_per_kw over 900 and 2000" in result.stderr
    targets = [replace(TARGET, limit=limit) for limit in (0.01, 0.1)]
    expected = many(homes, targets, prices=[ps.Prices(900), ps.Prices(2000)])
    assert sizes(read_results("out.csv")) == sizes(expected)


def test_a_name_like_a_formula_stays_text(homes):
    names = ["=1+1", "+A1", "-2", "@SUM(A1)", " =1", "\t=1", "a;=1", "\x1b[2J"]
    for out in ("out.csv", "out.parquet"):
        assert many(dict.fromkeys(names, homes["h0"]), out=out).home.tolist() == names
    with open("out.csv", newline="") as file:  # noqa: PTH123
        written = [row["home"] for row in csv.DictReader(file)]
    assert written == [*("'" + name for name in names[:6]), "a;=1", "\\x1b[2J"]
    assert pd.read_parquet("out.parquet").home.tolist()[:7] == names[:7]


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("homes.csv", "Missing option '--out'"),
        ("nowhere.csv --out out.csv", "no file or folder 'nowhere.csv'"),
        ("homes.csv --out homes.csv", "Move or delete it"),
        ("homes.csv --out nowhere/out.csv", "does not exist"),
        ("homes.csv --out out.csv --limit 0.01,5", "For 5%, give 0.05"),
        ("homes.csv --out out.csv --limit 0.01,low", "'low' is not a valid float"),
        ("homes.csv --out out.csv --metric eue,cost", "'cost' is not one of"),
        ("homes.csv --out out.csv --kwp 0", "kwp must be at least"),
    ],
)
def test_a_mistake_is_refused_and_leaves_no_file(folder, words, message):
    before = set(folder.iterdir())
    result = fleet(words)
    assert result.exit_code == 2
    assert message in result.stderr
    assert set(folder.iterdir()) == before


def test_a_table_of_nothing_but_errors_is_written_and_exits_with_2(folder):
    (folder / "bad.csv").write_text("home,load,solar\na,nowhere.csv,h0-solar.txt\n")
    result = fleet("bad.csv --out out.csv --json")
    assert (result.exit_code, json.loads(result.stdout)["error"]) == (2, 1)
    assert list(read_results("out.csv").status) == ["error"]


def test_overrides_as_a_spreadsheet_writes_them(folder):
    cells = ["0,07;2500,5", "7%;2500.5", ";2.500", ";2,500", ";5%", "x%;"]
    rows = [f"{i};h0-load.txt;h0-solar.txt;{each}" for i, each in enumerate(cells)]
    (folder / "sheet.csv").write_text("\n".join(["home;load;solar;limit;pv_per_kw", *rows]))
    assert fleet("sheet.csv --out out.csv").exit_code == 0
    table = read_results("out.csv")
    assert list(table.status) == ["ok"] * 2 + ["error"] * 4
    assert table[["limit", "pv_per_kw"]][:2].to_numpy().tolist() == [[0.07, 2500.5]] * 2
    assert table.message[2:4].str.contains("thousands").all()
    assert table.message[4:].str.contains("must be a number").all()


def test_a_manifest_written_on_windows(folder):
    rows = ["home,load,solar", "a,h0-load.txt,h0-solar.txt", r"b,.\h0-load.txt,.\h0-solar.txt"]
    (folder / "sheet.csv").write_text("\r\n".join(rows))
    fleet("sheet.csv --out out.csv")
    assert list(read_results("out.csv").status) == ["ok", "ok"]
