import json
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner
from helpers.homes import home

import pysizing as ps
from pysizing.cli import main

LOAD, SOLAR = (trace.round(4) for trace in home())


def invoke(*words):
    return CliRunner().invoke(main, list(map(str, words)), catch_exceptions=False)


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    paths = [tmp_path_factory.mktemp("home") / name for name in ("load.txt", "pv.txt")]
    for path, values in zip(paths, (LOAD, SOLAR), strict=True):
        np.savetxt(path, values, "%.4f")
    return paths


def test_every_option_reaches_the_library(files):
    options = """--metric lolp --limit 0.02 --days 30 --confidence 0.9 --pv-per-kw 900
        --battery-per-kwh 700 --min-soc 0.1 --initial-charge 0.5 --pv-max-kw 60 --battery-max-kwh 90
        --pv-steps 120 --scenarios random --n-scenarios 30 --seed 4 --load-margin 0.1
        --bound classical --threads 1 --json"""
    expected = ps.size(
        LOAD,
        SOLAR,
        ps.Target("lolp", 0.02, 30, 0.9),
        prices=ps.Prices(900, 700),
        battery=ps.Battery(min_soc=0.1, initial_charge=0.5),
        space=ps.SearchSpace(60, 90, pv_steps=120),
        scenarios="random",
        n_scenarios=30,
        seed=4,
        load_margin=0.1,
        bound="classical",
    )
    result = invoke("size", *files, *options.split())
    actual = json.loads(result.stdout)
    assert actual | {"notes": 0} == expected.to_dict() | {"notes": 0}
    assert "margin of 10%" in result.stderr


def test_tables_with_timestamps_give_the_same_size(files, tmp_path):
    index = pd.date_range("2021", periods=8760, freq="h", name="timestamp")
    pd.Series(LOAD, index, name="load_kw").to_csv(tmp_path / "load.csv")
    pd.Series(2 * SOLAR, index, name="pv_kw").to_csv(tmp_path / "pv.csv")
    tables = invoke("size", tmp_path / "load.csv", tmp_path / "pv.csv", "--kwp", 2, "--json")
    assert json.loads(tables.stdout)["cost"] == ps.size(LOAD, SOLAR).cost


def test_the_example_says_that_its_load_is_modelled():
    result = invoke("size", "--example")
    assert result.stdout.startswith("Solar panels")
    assert "modelled" in result.stderr


def test_evaluate(files):
    result = invoke("evaluate", *files, "--pv-kw", 6, "--battery-kwh", 12, "--days", 30, "--json")
    expected = ps.evaluate(LOAD, SOLAR, ps.Target(days=30), pv_kw=6, battery_kwh=12)
    assert result.exit_code == 0
    assert json.loads(result.stdout)["losses"] == expected.losses.tolist()


@pytest.mark.parametrize(
    ("words", "status", "message"),
    [
        ("size", 2, "Give a LOAD file and a SOLAR file"),
        ("size LOAD", 2, "Give a LOAD file and a SOLAR file"),
        ("size LOAD SOLAR --example", 2, "not both"),
        ("size --example --kwp 4", 2, "--kwp says how to read a file"),
        ("size nowhere.csv SOLAR", 2, "nowhere.csv"),
        ("size LOAD SOLAR --limit 5", 2, "For 5%, give 0.05"),
        ("size LOAD SOLAR --limit nan", 2, "finite"),
        ("size LOAD SOLAR --pv-steps 10", 2, "need both --pv-max-kw"),
        ("size LOAD SOLAR --pv-max-kw 1 --battery-max-kwh 1 --json", 3, "Without your limits"),
        ("evaluate LOAD SOLAR --pv-kw 1", 2, "--battery-kwh"),
    ],
)
def test_a_mistake_gets_a_message_and_a_status(files, words, status, message):
    paths = dict(zip(["LOAD", "SOLAR"], files, strict=True))
    result = invoke(*(paths.get(word, word) for word in words.split()))
    assert (result.exit_code, result.stdout) == (status, "")
    assert message in result.stderr


def test_the_version_names_the_instruction_set(instruction_set):
    assert invoke("--version").stdout == (
        f"pysizing {ps.__version__} (instruction set: {instruction_set})\n"
    )


def test_plain_files_need_no_heavy_library(files):
    command = [sys.executable, "-X", "importtime", "-m", "pysizing", "size", *files]
    imports = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    assert "numpy" in imports
    assert not [name for name in ("pandas", "scipy", "matplotlib", "rich") if name in imports]


def test_the_authors_example_files(shared):
    folder = shared / "data/robust_sizing"
    result = invoke("size", folder / "load.txt", folder / "pv.txt", "--json")
    arrays = (np.loadtxt(folder / name) for name in ("load.txt", "pv.txt"))
    assert json.loads(result.stdout)["cost"] == ps.size(*arrays).cost
