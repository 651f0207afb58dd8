"""Prices by time of use and as series, on the right steps of the traces."""

import numpy as np
import pandas as pd
import pytest
from helpers.lifetime import ONE_PLAIN_YEAR, square_home
from pytest import approx

import pysizing as ps
from pysizing import traces
from pysizing.sizing.economics.rates import step_prices
from pysizing.traces.notes import Notes

BERLIN = "Europe/Berlin"


def year(start="2023-01-01", step="h", tz=None):
    first = pd.Timestamp(start, tz=tz)
    return pd.date_range(first, first + pd.DateOffset(years=1), freq=step, inclusive="left")


def laid(price, index, timezone=None):
    """Return the price in each step of traces on `index`, and the notes."""
    ones, notes = pd.Series(1.0, index), Notes()
    pair = traces.pair(ones, ones, timezone=timezone, warn_short=False)
    return step_prices("import_per_kwh", price, pair, notes), " ".join(notes.publish())


def test_months_days_and_hours_wrap_and_later_periods_win():
    text = "22-6=1, sat-sun=2, Nov - Feb mon-tue fri 16:30-21:00=3, 4"
    index = year(step="30min")
    hour = index.hour + index.minute / 60
    peak = index.month.isin([11, 12, 1, 2]) & index.day_of_week.isin([0, 1, 4])
    periods = [
        peak & (hour >= 16.5) & (hour < 21),
        index.day_of_week >= 5,
        (hour >= 22) | (hour < 6),
    ]
    assert laid(text, index)[0] == approx(np.select(periods, [3, 2, 1], 4))


def test_a_step_that_straddles_the_end_of_the_week_takes_the_mean():
    prices, _ = laid("1, mon=4", year("2023-01-01 22:00", "3h"))
    assert prices[:2] == approx([2, 4])


def test_times_of_use_follow_daylight_saving():
    index = year(tz=BERLIN)
    prices, notes = laid("0, 17-20=1", index)
    assert prices == approx(1.0 * index.hour.isin([17, 18, 19]))
    assert BERLIN in notes


def test_daylight_saving_that_a_reader_took_out_is_put_back_but_tells_no_offset(tmp_path):
    wall = year(tz="America/Los_Angeles").tz_localize(None)
    pd.Series(1.0, wall, name="load_kw").to_csv(tmp_path / "meter.csv", index_label="time")
    for load in (ps.read_load(tmp_path / "meter.csv"), pd.Series(1.0, wall)):
        pair = traces.pair(load, pd.Series(np.tile(abs(np.arange(24) - 12) < 3, 365) / 2, year()))
        prices = step_prices("import_per_kwh", "0, 17-20=1", pair, Notes())
        assert prices == approx(1.0 * wall.hour.isin([17, 18, 19]))
        with pytest.raises(ps.InputError, match="Give timezone"):
            step_prices("import_per_kwh", pd.Series(0.3, year(tz="UTC")), pair, Notes())


@pytest.mark.parametrize("tz", [None, "UTC", "+10:00"])
def test_a_clock_without_daylight_saving_is_pointed_out(tz):
    prices, notes = laid("0, 17-20=1", year(tz=tz))
    assert prices == approx(1.0 * year().hour.isin([17, 18, 19]))
    assert "give timezone" in notes


def test_arrays_follow_the_timezone_too():
    load, solar = square_home()
    load[np.arange(8760) % 24 != 16] = 0  # 17:00 on the clock in summer
    options = {"tariff": ps.Tariff("0, 17-18=1"), "lifetime": ONE_PLAIN_YEAR, "pv_max_kw": 0}
    assert ps.size_lifetime(load, solar, **options).baseline_cost.mean == 0
    summer = ps.size_lifetime(load, solar, timezone="America/New_York", **options)
    assert summer.baseline_cost.mean == approx(34 * 7)


@pytest.mark.parametrize("clock", ["UTC", "Asia/Tokyo", "naive"])
def test_a_series_on_any_clock_and_step_is_averaged_at_its_true_time(clock):
    quarters = year(step="15min", tz=BERLIN)
    values = np.random.default_rng(0).normal(0.1, 0.2, len(quarters))
    index = quarters.tz_localize(None) if clock == "naive" else quarters.tz_convert(clock)
    prices, notes = laid(pd.Series(values, index), year(tz=BERLIN))
    assert prices == approx(values.reshape(-1, 4).mean(axis=1))
    assert "does not cover" not in notes


def test_a_daily_series_is_spread_over_its_hours():
    days = year(step="D")
    assert laid(pd.Series(days.day, days), year())[0] == approx(year().day.to_numpy())


@pytest.mark.parametrize("start", ["2019-07-01", "2024-01-01", "2023-05-10"])
def test_a_series_of_another_year_keeps_season_weekday_and_hour(start):
    own, index = year(), year(start)
    prices, notes = laid(pd.Series(own.hour + 100 * own.day_of_week, own), index)
    assert prices == approx((index.hour + 100 * index.day_of_week).to_numpy())
    assert "same season, weekday" in notes
    days_off = laid(pd.Series(own.day_of_year, own), index)[0] - index.day_of_year.to_numpy()
    assert np.abs((days_off + 182) % 365 - 182).max() <= 11


@pytest.mark.parametrize(
    ("label", "divisor"),
    [
        ("Day-ahead [EUR/MWh]", 1000),
        ("Preis (ct/kWh)", 100),
        ("Unit rate (p/kWh)", 100),
        ("cents_per_kwh", 100),
        ("öre/kWh", 100),
        ("EUR/kWh", 1),
        ("Price inc. VAT, PHP per kWh (CT)", 1),
        ("P/kWh", 1),
        ("recent", 1),
        (None, 1),
    ],
)
def test_a_series_is_converted_from_the_unit_in_its_label(label, divisor):
    prices, notes = laid(pd.Series(80.0, year(), name=label), year())
    assert prices == approx(80 / divisor)
    assert (f"divided by {divisor:,}." in notes) == (divisor > 1)


def test_gaps_in_prices_are_filled_and_named():
    prices = pd.Series(0.3, year()).drop(year()[100:103])
    found, notes = laid(prices, year())
    assert found == approx(0.3)
    assert "the import price" in notes and "net" not in notes


@pytest.mark.parametrize(
    ("price", "message"),
    [
        (pd.Series(0.3, year()[:2000]), "no price near .* Give a whole year"),
        (pd.Series(0.3, year(tz="UTC")), "in UTC.* Give timezone"),
        (pd.Series(np.nan, year()), "import_per_kwh has no readings"),
        (np.ones(24), "24 prices without times, and the traces have 8,760"),
    ],
)
def test_prices_that_cannot_be_placed(price, message):
    with pytest.raises(ps.InputError, match=message):
        laid(price, year())
