import json

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner
from helpers.homes import home

import pysizing as ps
from pysizing.cli import main

LOAD, SOLAR = (trace.round(4) for trace in home(step_hours=3))


@pytest.fixture(scope="module")
def size(tmp_path_factory):
    paths = [str(tmp_path_factory.mktemp("home") / name) for name in ("load.txt", "pv.txt")]
    for path, values in zip(paths, (LOAD, SOLAR), strict=True):
        np.savetxt(path, values, "%.4f")

    def invoke(options, *more):
        words = ["size", *paths, "--step-hours", "3", *options.split(), *map(str, more)]
        return CliRunner().invoke(main, words, catch_exceptions=False)

    return invoke


def answer(run):
    assert run.exit_code == 0, run.stderr
    return json.loads(run.stdout) | {"notes": None}


def expected(function, *target, **options):
    return function(LOAD, SOLAR, *target, step_hours=3, **options).to_dict() | {"notes": None}


def test_every_option_on_the_grid_reaches_the_library(size):
    options = """--export-per-kwh 0.04 --import-escalation 0.02 --export-escalation -0.01
        --export-max-kw 3 --years 12 --discount-rate 0.03 --pv-upkeep 0.02 --battery-upkeep 0
        --pv-ageing 0.01 --battery-ageing 0.03 --battery-years 8 --replacement-share 0.6
        --panel-kw 0.44 --batteries-kwh 5,13.5 --battery-prices 1500,3000 --max-batteries 2
        --owned-pv-kw 1 --capacity-kwh 14 --usable-kwh 13.5 --power-kw 5 --charge-power-kw 4
        --round-trip-efficiency 0.9 --pv-per-kw 900 --timezone Europe/Berlin --json"""
    peak = "0.2, mon-fri 17:00-21:00=0.6"
    rises = {"import_escalation": 0.02, "export_escalation": -0.01}
    assert answer(size(options, "--import-per-kwh", peak)) == expected(
        ps.size_lifetime,
        tariff=ps.Tariff(peak, 0.04, export_max_kw=3, **rises),
        lifetime=ps.Lifetime(
            years=12,
            discount_rate=0.03,
            pv_upkeep=0.02,
            battery_upkeep=0,
            pv_ageing=0.01,
            battery_ageing=0.03,
            battery_years=8,
            replacement_share=0.6,
        ),
        catalogue=ps.Catalogue(
            panel_kw=0.44,
            batteries_kwh=[5, 13.5],
            battery_prices=[1500, 3000],
            max_batteries=2,
            owned_pv_kw=1,
        ),
        battery=ps.Battery.from_datasheet(
            capacity_kwh=14,
            usable_kwh=13.5,
            power_kw=5,
            charge_power_kw=4,
            round_trip_efficiency=0.9,
        ),
        prices=ps.Prices(900),
        timezone="Europe/Berlin",
    )


def test_off_the_grid_a_target_applies_once_it_is_typed(size):
    options = "--fuel-per-kwh 0.7 --generator-kw 1 --fuel-escalation 0.01 --unmet-per-kwh 4 --json"
    backup = ps.Backup(0.7, 1, fuel_escalation=0.01, unmet_per_kwh=4)
    assert answer(size(options)) == expected(ps.size_lifetime, backup=backup)
    assert answer(size(options, "--limit", 0.05))["target"]["limit"] == 0.05
    assert answer(size(options, "--end-of-life")) == expected(
        ps.size_lifetime, ps.Target(), backup=backup, end_of_life=True
    )


def test_buyable_sizes_need_no_tariff(size):
    catalogue = ps.Catalogue(panel_kw=0.44, owned_pv_kw=3)
    found = answer(size("--panel-kw 0.44 --owned-pv-kw 3 --json"))
    assert found == expected(ps.size, catalogue=catalogue)


def test_prices_from_a_file(size, tmp_path):
    index = pd.date_range("2023", periods=8760, freq="h", name="time")
    table = pd.DataFrame({"buy": 0.35, "sell": np.where(index.hour < 12, -0.02, 0.05)}, index)
    table.to_csv(path := tmp_path / "prices.csv")
    files = ["--import-per-kwh", path, "--export-per-kwh", path]
    found = answer(size("--import-column buy --export-column sell --json", *files))
    same = expected(ps.size_lifetime, tariff=ps.Tariff(0.35, "0.05, 0-12=-0.02"))
    assert found["cash_flows"]["sold"][1] < 0
    assert found["tariff"]["export_per_kwh"] == "a series of 8,760 prices (prices.csv)"
    assert found["cash_flows"]["total"] == pytest.approx(same["cash_flows"]["total"])
    table.assign(buy=table["sell"] + 0.3).to_csv(path)
    assert "Choose one with --import-column." in size("", *files).stderr


def test_the_summary_goes_to_standard_output_and_the_notes_do_not(size):
    run = size("--import-per-kwh 0.02")
    assert "buy nothing" in run.stdout and "Note" not in run.stdout
    assert "one year of data" in run.stderr


@pytest.mark.parametrize(
    ("options", "status", "message"),
    [
        ("--export-per-kwh 0.1", 2, "--export-per-kwh needs --import-per-kwh"),
        ("--generator-kw 3", 2, "--generator-kw needs --fuel-per-kwh"),
        ("--import-per-kwh 0.3 --fuel-per-kwh 1", 2, "not both"),
        ("--import-per-kwh 0.3 --method snc", 2, "Leave out --method snc"),
        ("--import-per-kwh 0.3 --import-column buy", 2, "needs a file"),
        ("--import-per-kwh 30c", 2, "'30c' where a price should be"),
        ("--import-per-kwh nowhere.csv", 2, "no such file"),
        ("--batteries-kwh 5kWh", 2, "numbers between commas"),
        ("--capacity-kwh 10", 2, "also needs --power-kw and --round-trip-efficiency"),
        ("--capacity-kwh 9 --power-kw 5 --round-trip-efficiency .9 --min-soc .1", 2, "--min-soc"),
        ("--batteries-kwh 1", 3, "No system on offer"),
    ],
)
def test_mistakes(size, options, status, message):
    run = size(options)
    assert (run.exit_code, run.stdout) == (status, "")
    assert message.lower() in run.stderr.lower()


def test_evaluate_takes_a_datasheet_and_the_example_a_timezone():
    line = """evaluate --example --timezone America/New_York --pv-kw 10 --battery-kwh 14
        --capacity-kwh 14 --usable-kwh 9 --power-kw 2 --round-trip-efficiency 0.8 --json"""
    battery = ps.Battery.from_datasheet(
        capacity_kwh=14, usable_kwh=9, power_kw=2, round_trip_efficiency=0.8
    )
    same = ps.evaluate(*ps.example_traces(), pv_kw=10, battery_kwh=14, battery=battery)
    assert answer(CliRunner().invoke(main, line.split())) == same.to_dict() | {"notes": None}
