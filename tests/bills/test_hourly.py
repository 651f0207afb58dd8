import warnings

import numpy as np
import pandas as pd
import pytest
from helpers.clocked import sun_on, times
from numpy.testing import assert_allclose, assert_array_equal

import pysizing as ps

pytestmark = pytest.mark.filterwarnings("error::pysizing.DataWarning")

YEAR = times("2021-01-01")
WINTER = np.cos(2 * np.pi * YEAR.day_of_year.to_numpy() / 365)


def home(winter, hour, kw=1.0):
    """A load with a season, and a peak at one hour of the day."""
    noise = np.random.default_rng(hour).gamma(9, 1 / 9, len(YEAR))
    return pd.Series(kw * (1 + winter * WINTER) * (1 + 4 * (YEAR.hour == hour)) * noise, YEAR)


LIBRARY = {"heated": home(0.5, 7), "flat": home(0, 13), "cooled": home(-0.5, 19)}
HEATED = home(0.45, 3, kw=0.2).resample("MS").sum()


def peak_hour(series):
    return series.groupby(series.index.hour).mean().idxmax()


@pytest.mark.parametrize("rule", ["MS", "QS", "7D", "D"])
def test_the_hours_sum_to_each_bill_across_a_leap_day(rule):
    hours = times("2023-07-01", "2024-07-01" if rule[-1] == "S" else "2024-07-06")
    bills = pd.Series(np.resize(LIBRARY["flat"], len(hours)), hours).resample(rule).sum()
    bills.iloc[2] *= rule != "D"  # a day away, or else as it was
    load = ps.load_from_bills(bills.to_period() if rule == "QS" else bills, library=LIBRARY)
    assert load.index.equals(hours) and load.min() >= 0
    assert_allclose(load.resample(rule).sum(), bills, rtol=1e-12)


def test_the_nearest_home_lends_its_day_whatever_its_size():
    load = ps.load_from_bills(HEATED, library=LIBRARY)
    theirs = LIBRARY["heated"].resample("MS").sum()
    by_hand = (HEATED / HEATED.sum() - theirs / theirs.sum()).abs().sum()
    assert (load.attrs["match"], peak_hour(load)) == ("heated", 7)
    assert load.attrs["distance"] == pytest.approx(by_hand)
    assert any("heated" in note for note in ps.size(load, sun_on(YEAR)).notes)


def test_the_seed_fixes_the_noise():
    first, again, other = (ps.load_from_bills(HEATED, library=LIBRARY, seed=s) for s in (1, 1, 2))
    assert_array_equal(first, again)
    assert 0.5 < first.corr(other) < 0.999


def test_a_library_trace_is_put_on_the_calendar_from_any_start_and_step():
    twice = pd.Series(np.tile(LIBRARY["heated"], 2), times("2021-01-01", days=730))
    from_july = twice["2021-07-01 05:00":"2022-10"].resample("15min").ffill()
    load = ps.load_from_bills(LIBRARY["heated"].resample("MS").sum(), library={"it": from_july})
    assert load.attrs["distance"] == pytest.approx(0, abs=1e-9) and peak_hour(load) == 7


def test_a_folder_is_a_library_and_its_bad_files_are_named(tmp_path):
    for name in ("heated", "cooled"):
        LIBRARY[name].rename("load_kw").to_csv(tmp_path / f"{name}.csv", index_label="time")
    LIBRARY["flat"][:999].rename("load_kw").to_csv(tmp_path / "short.csv", index_label="time")
    with pytest.warns(ps.DataWarning, match=r"1 of the library's 3 .*'short\.csv'"):
        assert ps.load_from_bills(HEATED, library=tmp_path).attrs["match"] == "heated.csv"


def test_a_month_in_which_the_match_was_off_still_gets_its_energy():
    off = LIBRARY["heated"].where(YEAR.month != 7, 0)
    load = ps.load_from_bills(HEATED, library={"off": off})
    assert load["2021-07"].sum() == pytest.approx(HEATED["2021-07-01"])
    assert peak_hour(load["2021-07"]) == 7


def test_missing_days_stay_gaps_until_they_are_filled_for_a_size():
    days = LIBRARY["flat"].resample("D").sum().drop(pd.Timestamp("2021-03-03"))
    load = ps.load_from_bills(days, library=LIBRARY)
    assert load.isna().sum() == 24 and load["2021-03-03"].isna().all()
    assert any("from like days" in note for note in ps.size(load, sun_on(YEAR)).notes)


def test_warnings():
    with pytest.warns(ps.DataWarning, match="match is poor"):
        ps.load_from_bills(HEATED, library={"cooled": LIBRARY["cooled"]})
    with pytest.warns(ps.DataWarning, match="unusual for a home"):
        ps.load_from_bills(1000 * HEATED, library=LIBRARY)
    with pytest.warns(ps.DataWarning, match="not a reading of the meter"):
        ps.load_from_bills(np.arange(500, 512), library=LIBRARY)
    with pytest.warns(ps.DataWarning, match="also show export"):
        ps.load_from_bills(pd.DataFrame({"Import": HEATED, "Export": 50}), library=LIBRARY)


@pytest.mark.parametrize(
    ("southern", "hemisphere", "trait"),
    [(False, "northern", "heating"), (True, "southern", "cool")],
)
def test_the_built_in_homes_are_called_modelled(southern, hemisphere, trait):
    load = ps.load_from_bills(HEATED.tolist(), southern=southern)
    assert trait in load.attrs["match"] and load.attrs["typical_year"]
    assert any("modelled" in note and hemisphere in note for note in load.attrs["notes"])
    assert_allclose(load.resample("MS").sum(), HEATED)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"library": {}}, "0 traces"),
        ({"library": [HEATED]}, "not a list"),
        ({"library": "no such folder"}, "must be a folder"),
        ({"library": {"a": np.ones(99)}}, "No trace in the library"),
        ({"library": {"a": np.zeros(8760)}}, "zero throughout"),
        ({"southern": "yes"}, "southern"),
        ({"seed": -1}, "seed"),
        ({"column": "kWh"}, "not a file or a table"),
    ],
)
def test_bad_arguments(options, message):
    with pytest.raises(ps.InputError, match=message):
        ps.load_from_bills(HEATED, **options)


def test_solar_keeps_its_totals_its_nights_and_its_ceiling():
    sun = sun_on(YEAR) * np.repeat(np.random.default_rng(0).uniform(0.1, 1, 365), 24)
    made = 4 * 1.5 * sun_on(YEAR).resample("MS").sum()
    solar = ps.solar_from_bills(made, kwp=4, library={"neighbour": sun})
    assert_allclose(4 * solar.resample("MS").sum(), made)
    assert solar.max() == 1.1 and not solar[sun == 0].any()
    assert_allclose(ps.solar_from_bills(sun.resample("MS").sum(), kwp=1, library={"it": sun}), sun)
    with pytest.raises(ps.InputError, match=r"January 2021 .* Check kwp"):
        ps.solar_from_bills(made, kwp=0.4, library={"neighbour": sun})


def test_the_built_in_solar_follows_the_hemisphere_of_the_totals():
    sydney = [160, 135, 135, 110, 95, 80, 90, 110, 130, 150, 150, 160]
    with pytest.warns(ps.DataWarning, match="often comes out too small"):
        solar = ps.solar_from_bills(sydney, kwp=1)
    light = (solar > 0).resample("MS").mean()
    assert light.iloc[0] > light.iloc[6] and peak_hour(solar) in (11, 12)
    assert "modelled" in solar.attrs["match"]


def test_measured_homes_get_about_the_size_of_their_hourly_data(shared):
    paths = sorted(shared.glob("data/[cs][iu]*/home_*"))  # CityLearn and SunDance
    tables = [pd.read_csv(path, index_col=0, parse_dates=True) for path in paths]
    errors = []
    warnings.simplefilter("ignore", ps.DataWarning)
    for table in tables[::8]:
        others = {str(i): each.load_kw for i, each in enumerate(tables) if each is not table}
        load = ps.load_from_bills(table.load_kw.resample("MS").sum(), library=others)
        solar = table.pv_kw.clip(lower=0) / table.pv_kw.max()
        errors.append(ps.size(load, solar).cost / ps.size(table.load_kw, solar).cost - 1)
    assert len(tables) == 52 and np.median(np.abs(errors)) < 0.08
