"""Manifests and folders."""

import warnings
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import pandas as pd
import pytest
from helpers.fleets import HOURS, TARGET, alone, many, sizes, write_values

import pysizing as ps
from pysizing.bills import reading


def test_paths_are_relative_to_the_manifest(folder, homes, monkeypatch):
    monkeypatch.chdir(folder.parent)
    assert sizes(many(f"{folder.name}/homes.csv")) == [alone(*each) for each in homes.values()]


@pytest.mark.parametrize("kind", ["csv", "semicolons", "utf-16", "xlsx", "parquet"])
def test_a_manifest_in_any_form_keeps_its_names_as_text(folder, homes, kind):
    names = ["007", "NA", "Müller, 2; left"]
    table = pd.DataFrame({"Home": names, "Load": "h0-load.txt", "Solar": "h0-solar.txt"})
    path = folder / f"list.{kind}"
    {
        "csv": lambda: table.to_csv(path, index=False),
        "semicolons": lambda: table.to_csv(path, index=False, sep=";", encoding="utf-8-sig"),
        "utf-16": lambda: table.to_csv(path, index=False, sep="\t", encoding="utf-16"),
        "xlsx": lambda: table.to_excel(path, index=False),
        "parquet": lambda: table.to_parquet(path),
    }[kind]()
    found = many(path)
    assert found.home.tolist() == names
    assert sizes(found) == 3 * [alone(*homes["h0"])]


def test_columns_override_the_settings(folder, homes):
    load, solar = homes["h0"]
    write_values("big.txt", 4 * solar)
    (folder / "homes.csv").write_text(
        "home,load,solar,metric,limit,pv_per_kw,battery_max_kwh,kwp,postcode\n"
        "plain,h0-load.txt,h0-solar.txt,,,,,,A1\n"
        "target,h0-load.txt,h0-solar.txt,LOLP,0.1\n"
        "\n"
        "price,h0-load.txt,h0-solar.txt,,,500,20,\n"
        "kwp,h0-load.txt,big.txt,,,,,4\n"
        "percent,h0-load.txt,h0-solar.txt,,5\n"
        "word,h0-load.txt,h0-solar.txt,,low\n"
        "no load,,h0-solar.txt\n"
        "no solar,h0-load.txt\n"
        "comma,h0-load.txt,h0-solar.txt,,0,05,,,,A1\n"
    )
    table = many("homes.csv")
    assert sizes(table)[:4] == [
        alone(load, solar),
        alone(load, solar, replace(TARGET, metric="lolp", limit=0.1)),
        alone(load, solar, prices=ps.Prices(500), battery_max_kwh=20),
        alone(load, solar),
    ]
    words = ["For 5%, give 0.05", "not 'low'", "load cell", "solar cell", "more cells"]
    assert all(word in message for word, message in zip(words, table.message[4:], strict=True))
    assert "not used: postcode" in table.attrs["notes"][0]


def test_a_shared_solar_file_is_read_once(folder, homes, monkeypatch):
    read, reader = [], reading.read_as
    monkeypatch.setattr(reading, "read_as", lambda *a, **k: read.append(a[0]) or reader(*a, **k))
    rows = "".join(f"{i},h{i % 3}-load.txt,h{i % 2}-solar.txt\n" for i in range(6))
    (folder / "homes.csv").write_text("home,load,solar\n" + rows)
    table = many("homes.csv")
    assert read.count("solar") == 2
    assert sizes(table) == [alone(homes[f"h{i % 3}"][0], homes[f"h{i % 2}"][1]) for i in range(6)]


def test_what_a_reader_warns_of_is_a_note_of_its_home(folder, homes):
    write_values("h1-load.txt", 1000 * homes["h1"][0])
    with pytest.warns(ps.DataWarning) as caught:
        ps.read_load("h1-load.txt")
    with ThreadPoolExecutor(2) as pool, warnings.catch_warnings(action="error"):
        for table in pool.map(many, 2 * ["homes.csv"]):
            assert [str(caught[0].message) in notes for notes in table.notes] == [
                False,
                True,
                False,
            ]


def test_a_bad_shared_solar_file_is_a_row_for_each_of_its_homes(folder):
    (folder / "bad.txt").write_bytes(b"%PDF")
    rows = "a,h0-load.txt,bad.txt\nb,h1-load.txt,h0-solar.txt\nc,h2-load.txt,bad.txt\n"
    (folder / "homes.csv").write_text("home,load,solar\n" + rows)
    assert many("homes.csv").status.tolist() == ["error", "ok", "error"]


def test_a_folder_of_meter_files(tmp_path, homes):
    solar = pd.Series(homes["h0"][1], HOURS, name="solar_kw")
    (2 * solar).to_csv(tmp_path / "sun.csv")
    loads = [pd.Series(load, HOURS, name="load_kw") for load, _ in homes.values()]
    for name, load in zip(["a.csv", "b.csv", "b.csv.gz"], loads, strict=True):
        load.to_csv(tmp_path / name)
    (tmp_path / ".hidden").touch()
    (tmp_path / "photo.png").write_bytes(b"\x89PNG")
    options = {"solar": tmp_path / "sun.csv", "solar_options": {"kwp": 2}}
    for _ in range(2):  # The second run finds the files of the first in the folder.
        table = many(tmp_path, out=tmp_path / "results.csv", **options)
        assert table.home.tolist() == ["a", "b.csv", "b.csv.gz", "photo"]
        assert sizes(table)[:3] == [alone(load, solar) for load in loads]
        assert table.status[3] == "error"
    with pytest.raises(ps.InputError, match="--solar"):
        many(tmp_path)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "heading"),
        ("home,load,solar\n", "lists no homes"),
        ("name,load,solar\na,b.csv,c.csv\n", "no column 'home'"),
        ("home,load\na,b.csv\n", "no column 'solar'"),
        ("home,load,solar,limt\na,b.csv,c.csv,0.1\n", "meant as 'limit'"),
        ("home,load,solar,kwp,kWp\na,b.csv,c.csv,1,2\n", "'kwp' twice"),
        ("home,load,solar\na,b.csv,c.csv\na,d.csv,c.csv\n", "'a' twice"),
        ("home,load,solar\n,b.csv,c.csv\n", "has no name"),
    ],
)
def test_a_bad_manifest_is_refused(tmp_path, text, message):
    (tmp_path / "homes.csv").write_text(text)
    with pytest.raises(ps.InputError, match=message):
        many(tmp_path / "homes.csv")
