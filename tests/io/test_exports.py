"""Exports in other scripts, and those whose headings or signs could mislead."""

import json

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner

import pysizing as ps
from pysizing.cli.check import command as check
from pysizing.io import read_series
from pysizing.io.readers import read_as
from pysizing.traces import pair

TIMES = pd.date_range("2023-01-10", periods=14 * 24, freq="h")
NOISE = np.random.default_rng(0).uniform(0.7, 1.3, (2, len(TIMES)))
LOAD = ((0.3 + (TIMES.hour.to_numpy() >= 18)) * NOISE[0]).round(2)
PV = (3 * np.cos((TIMES.hour.to_numpy() - 12) * np.pi / 12).clip(0) ** 2 * NOISE[1]).round(2)
IMPORT, EXPORT = (LOAD - PV).clip(0), (PV - LOAD).clip(0)
ISO = TIMES.strftime("%Y-%m-%d %H:%M")


def table(header, *columns, times=ISO):
    columns = [np.round(each, 4) if each.dtype == float else each for each in columns]
    rows = (";".join(map(str, row)) for row in zip(times, *columns, strict=True))
    return "\n".join([header, *rows])


def assert_is(series, values):
    assert list(series.index) == list(TIMES)
    np.testing.assert_allclose(series, values, atol=1e-6)


@pytest.mark.parametrize(
    "spell",
    [
        lambda t: f"{t:%Y. %m. %d.} {'오전' if t.hour < 12 else '오후'} {t:%I:%M}",
        lambda t: f"{t:%Y/%m/%d} {'上午' if t.hour < 12 else '下午'}{t:%I:%M:%S}",
        lambda t: f"{t:%d/%m/%Y %I:%M} {'π.μ.' if t.hour < 12 else 'μ.μ.'}",
        lambda t: f"{t:%Y%m%d%H}",
        lambda t: f"{t:%m/%d/%Y %I:%M}{'ap'[t.hour // 12]}",
        lambda t: f"{t:%d.%m.%Y %H}-{(t.hour + 1) % 24:02}",
        lambda t: f"{t:%d-%m-%Y %H}u - {t.hour + 1:02}u",
    ],
)
def test_spellings_of_times(spell, write):
    assert_is(ps.read_load(write(table("time;kWh", LOAD, times=map(spell, TIMES)))), LOAD)


@pytest.mark.parametrize(
    ("header", "encoding"),
    [
        ("日時;発電量(kWh);消費量(kWh)", "cp932"),
        ("时间;发电量(kWh);用电量(kWh)", "gbk"),
        ("일시;발전량(kWh);사용량(kWh)", "cp949"),
        ("Дата;Выработка, кВт·ч;Потребление, кВт·ч", "cp1251"),
        ("Ημερομηνία;Παραγωγή (kWh);Κατανάλωση (kWh)", "cp1253"),
    ],
)
def test_other_scripts_in_their_code_pages(header, encoding, write):
    path = write(table(header, PV, LOAD).encode(encoding))
    assert_is(load := ps.read_load(path), LOAD)
    assert load.attrs["column"] == header.split(";")[2]
    assert_is(ps.read_solar(path, kwp=4), PV / 4)


@pytest.mark.parametrize("sign", [1, -1])
def test_a_net_flow_of_either_sign(sign, write):
    assert_is(ps.read_load(write(table("time;PV (kW);Grid (kW)", PV, sign * (LOAD - PV)))), LOAD)
    with pytest.warns(ps.DataWarning, match="also exports"):
        assert_is(ps.read_load(write(table("time;Meter (kW)", sign * (LOAD - PV)))), IMPORT)


@pytest.mark.parametrize(
    "text",
    [
        table("time;1-1:2.29.0 [kWh];1-1:1.29.0 [kWh]", EXPORT, IMPORT),
        table("Datum;-A/841 [kW];Datum;+A/841 [kW]", EXPORT, ISO, IMPORT),
        table("time;Bezug (kWh);Lieferung (kWh)", IMPORT, EXPORT),
        table("time;Delivered to grid (kWh);Received from grid (kWh)", EXPORT, IMPORT),
    ],
    ids=["OBIS", "side by side", "unknown word", "seen from the home"],
)
def test_export_is_noticed(text, write):
    with pytest.warns(ps.DataWarning, match="also exports"):
        assert_is(ps.read_load(write(text)), IMPORT)


def test_a_load_that_is_counted_up_each_day(write):
    counted = LOAD.reshape(-1, 24).cumsum(axis=1).ravel()
    load = ps.read_load(write(table("time;kWh", counted, times=TIMES + TIMES.freq)))
    np.testing.assert_allclose(load, LOAD[1:], atol=1e-6)


@pytest.mark.parametrize("names", [("Inverter 1", "Inverter 2"), ("PV east", "PV west")])
def test_twin_arrays_are_not_taken_for_one(names, write):
    path = write(table("time;{} (kW);{} (kW)".format(*names), PV / 2, PV / 2))
    with pytest.raises(ps.InputError, match="Several columns"):
        ps.read_solar(path, kwp=4)
    assert_is(ps.read_solar(path, kwp=4, column=" + ".join(names)), PV / 4)


def test_the_whole_is_found_among_its_parts(write):
    text = table(
        "time;Solar tracker 1 [kW];Solar tracker 2 [kW];Solar [kW]", PV * 0.6, PV * 0.4, PV
    )
    assert_is(ps.read_solar(write(text), kwp=4), PV / 4)
    header = "time;Home-Mains_A (kWh);Home-Mains_B (kWh);Home-Dryer (kWh)"
    assert_is(ps.read_load(write(table(header, LOAD * 0.4, LOAD * 0.6, LOAD / 10))), LOAD)


def test_flows_between_the_parts_of_a_system(write):
    header = "time;Grid to consumers (kWh);PV to grid (kWh);PV to consumers (kWh)"
    path = write(table(header, IMPORT, EXPORT, LOAD - IMPORT))
    assert_is(ps.read_load(path), LOAD)
    assert_is(ps.read_solar(path, kwp=4), PV / 4)


def test_a_heat_pump_in_its_own_column_is_not_left_out_silently(write):
    with pytest.warns(ps.DataWarning, match="taken to include 'Heat pump"):
        ps.read_load(write(table("time;Household (kWh);Heat pump (kWh)", LOAD, NOISE[1])))


@pytest.mark.parametrize(("unit", "factor"), [("[J]", 3.6e6), ("(0.1 kWh)", 10)])
def test_rare_units(unit, factor, write):
    assert_is(ps.read_load(write(table(f"time;Electricity {unit}", LOAD * factor))), LOAD)


def test_am_and_pm_in_their_own_column(write):
    text = table("date;time;half;kWh", LOAD, times=TIMES.strftime("%m/%d/%Y;%I:%M;%p"))
    assert_is(ps.read_load(write(text)), LOAD)


@pytest.mark.parametrize("line", ["All timestamps are UTC", "Zeitangaben in UTC"])
def test_utc_stated_above_the_table(line, write):
    load = ps.read_load(write(table(f"{line}\ntime;kWh", LOAD)))
    assert load.index[0] == TIMES[0].tz_localize("UTC")


@pytest.mark.parametrize(
    ("line", "hours"),
    [
        ("Der Zeitstempel gibt das Ende des Intervalls an", 1),
        ("Times mark the end of each interval", 1),
        ("Times mark the start, not the end of the interval", 0),
        ("End of period: 2023-01-23", 0),
    ],
)
def test_ends_stated_above_the_table(line, hours, write):
    text = table(f"{line}\ntime;kWh", LOAD)
    assert ps.read_load(write(text)).index[0] == TIMES[0] - hours * TIMES.freq


def test_a_failed_reading_is_a_gap(write):
    values = np.where(np.arange(len(LOAD)) == 50, 65535, LOAD)
    with pytest.warns(ps.DataWarning, match="up to 65,535 kW"):
        load = ps.read_load(write(table("time;kWh", values)))
    assert_is(load, np.where(values > 100, np.nan, LOAD))


def test_comparisons_are_passed_over(write):
    text = table("time;Usage last year (kWh);Usage (kWh)", NOISE[1], LOAD)
    assert_is(ps.read_load(write(text)), LOAD)


def test_a_daytime_tariff_band_is_not_taken_for_pv(write):
    is_day = (TIMES.hour >= 8) & (TIMES.hour < 17)
    text = table("time;F1 (kWh);F2 (kWh)", LOAD * is_day, LOAD * ~is_day)
    assert_is(ps.read_load(write(text)), LOAD)


@pytest.mark.parametrize(
    "name", ["Gasverbrauch (kWh)", "Usage (gallons)", "Spot (ct/kWh)", "SE3 (öre/kWh)", "p/kWh"]
)
def test_other_things_are_no_load(name, write):
    with pytest.raises(ps.InputError, match="no column of electric"):
        ps.read_load(write(table(f"time;{name}", LOAD)))
    assert_is(ps.read_load(write(table(f"time;{name};Menge / kWh", NOISE[1], LOAD))), LOAD)


def test_a_flat_price_beside_a_varying_one_is_a_choice(write):
    path = write(table("time;export price;import price", np.full(len(LOAD), 0.08), LOAD))
    with pytest.raises(ps.InputError, match=r"'export price', 'import price'. Choose one"):
        read_series(path)


def test_wind_beside_its_uncertainty_and_in_another_unit(write):
    path = write(table("time;Wspd (km/h);Wspd uncert (code)", LOAD * 3.6, TIMES.day.to_numpy()))
    assert_is(wind := read_as("wind", path), LOAD)
    assert "into m/s" in " ".join(wind.attrs["notes"])


def test_registers_read_for_a_year_lack_a_step_but_still_make_a_year():
    index = pd.date_range("2023-01-01 01:00", periods=8759, freq="h")
    both = pair(*(pd.Series(np.resize(np.roll(v, -1), 8759), index) for v in (LOAD, PV / 4)))
    assert len(both) == 8760


def test_a_wrong_kwp_is_warned_of_once(write):
    path = write(table("time;PV (kW);Load (kW)", PV, LOAD))
    with pytest.warns(ps.DataWarning) as caught:
        pair(ps.read_load(path), ps.read_solar(path, kwp=1))
    assert sum("kWp" in str(each.message) for each in caught) == 1


def test_minutes_given_as_step_hours(write):
    with pytest.raises(ps.InputError, match=r"60 hours apart. Check step_hours"):
        ps.read_load(write("0.5\n" * 8760), step_hours=60)


def test_check_reports_on_bills(write):
    result = CliRunner().invoke(check, [str(write("300\n" * 12)), "--json"])
    facts = json.loads(result.stdout)
    assert (facts["periods"], facts["days"], facts["total_kwh"]) == (12, 365, 3600)
