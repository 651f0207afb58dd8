from datetime import timedelta

import numpy as np
import pandas as pd
import pytest
from helpers.clocked import in_zone, load_on, on_wall_clock, said, sun_on, times, with_attrs
from numpy.testing import assert_allclose, assert_array_equal

from pysizing import DataWarning, InputError
from pysizing.traces import clean, pair, zones

YEAR = times()
LOAD, SOLAR = load_on(YEAR), sun_on(YEAR)
ZONES = {
    "America/Los_Angeles": -8,
    "Australia/Sydney": 10,
    "Europe/Berlin": 1,
    "Europe/Dublin": 0,
    "Pacific/Auckland": 12,
}


def assert_is_the_home(both):
    assert both.start == YEAR[0]
    assert_array_equal(both.load, LOAD)
    assert_array_equal(both.solar, SOLAR)


@pytest.mark.parametrize(("zone", "hours"), ZONES.items())
def test_the_same_home_on_every_clock(zone, hours):
    wall, aware = on_wall_clock(LOAD, hours, zone), in_zone(LOAD, hours, zone)
    utc_load, utc_solar = in_zone(LOAD, hours, "UTC"), in_zone(SOLAR, hours, "UTC")
    typical = with_attrs(sun_on(times("2001-01-01")), typical_year=True)
    for load in (LOAD, wall, wall[::-1], aware, utc_load):
        for solar in (SOLAR, typical, utc_solar, on_wall_clock(SOLAR, hours, zone)):
            assert_is_the_home(pair(load, solar, timezone=zone))
        assert_is_the_home(pair(load, in_zone(SOLAR, hours, zone)))
        assert_is_the_home(pair(load, with_attrs(utc_solar, utc_offset_hours=hours)))
    assert_is_the_home(pair(wall, typical))
    assert_is_the_home(pair(aware, utc_solar))


def test_the_wall_clock_has_daylight_saving_where_it_is_known():
    wall = on_wall_clock(LOAD, 1, "Europe/Berlin")
    assert pair(wall, SOLAR).wall_clock().equals(wall.index)
    assert pair(LOAD, SOLAR).wall_clock().equals(YEAR)


def test_a_meter_that_leaves_out_the_repeated_hour():
    wall = on_wall_clock(LOAD, -5, "America/New_York")
    both = pair(wall[~wall.index.duplicated()], SOLAR)
    assert np.sum(both.load != LOAD) <= 1 and said(both, "daylight saving")


def test_a_summer_month_follows_the_given_zone():
    july = LOAD["2021-07"]
    trace = clean(on_wall_clock(july, 1, "Europe/Berlin"), kind="load", timezone="Europe/Berlin")
    assert trace.index().equals(july.index)
    standard = with_attrs(july, clock="standard")
    assert clean(standard, kind="load", timezone="Europe/Berlin").index().equals(july.index)


@pytest.mark.parametrize(("zone", "hours"), ZONES.items())
def test_the_sun_betrays_an_inverter_whose_stamps_hide_daylight_saving(zone, hours):
    wall = on_wall_clock(SOLAR, hours, zone)
    even = wall[~wall.index.duplicated()].reindex(YEAR, fill_value=0)
    for solar in (even, even[even > 0]):
        assert_is_the_home(pair(with_attrs(LOAD, clock="standard"), solar))
    assert_array_equal(pair(LOAD, even).solar, even)


def test_a_lost_hour_on_another_night_is_not_daylight_saving():
    both = pair(LOAD.drop(pd.Timestamp("2021-05-05 02:00")), SOLAR)
    assert_allclose(both.load, LOAD)


@pytest.mark.parametrize(
    ("place", "hours"),
    [
        ({"longitude": -122.0}, -8),
        ({"longitude": 238.0}, -8),
        ({"latitude": 40.0, "longitude": -4.0}, 1),
        ({"latitude": -33.0, "longitude": 151.0}, 10),
    ],
)
def test_utc_solar_is_placed_by_its_coordinates(place, hours):
    both = pair(LOAD, with_attrs(in_zone(SOLAR, hours, "UTC"), **place))
    assert_is_the_home(both)
    assert said(both, "longitude")


def test_a_utc_year_wraps_onto_a_local_one():
    utc_year = times("2019-01-01", tz="UTC")
    solar = sun_on(utc_year.tz_localize(None) - pd.Timedelta(hours=8)).set_axis(utc_year)
    assert_is_the_home(pair(LOAD, solar, timezone="UTC-8"))


def test_a_half_hour_offset_keeps_the_energy_and_the_noon():
    halves = sun_on(times(step="30min"))
    both = pair(LOAD, in_zone(halves, 5.5, "UTC").resample("h").mean(), timezone="Asia/Kolkata")
    assert both.start == YEAR[0] and len(both) == 8760
    assert both.solar.sum() == pytest.approx(SOLAR.sum())
    assert np.average(YEAR.hour + 0.5, weights=both.solar) == pytest.approx(12)


def test_weather_from_another_place_keeps_its_own_noon():
    elsewhere = in_zone(sun_on(times("2001-01-01")), -5, "Etc/GMT+5")
    assert_is_the_home(pair(in_zone(LOAD, 1, "Europe/Berlin"), elsewhere))


def test_with_no_clue_the_sun_places_utc_solar_and_warns():
    with pytest.warns(DataWarning, match=r"from the sun to be UTC\+10:00"):
        assert_is_the_home(pair(LOAD, in_zone(SOLAR, 10, "UTC")))


def test_with_no_clue_a_utc_load_warns():
    with pytest.warns(DataWarning, match="Only the load is in UTC"):
        pair(in_zone(LOAD, 10, "UTC"), SOLAR)


def test_a_wrong_zone_warns_of_the_sun():
    with pytest.warns(DataWarning, match="peaks at about 21:00"):
        pair(LOAD, in_zone(SOLAR, -8, "UTC"), timezone="Europe/Berlin")


def test_text_stamps_whose_offset_changes():
    load = in_zone(LOAD, 1, "Europe/Berlin")
    assert_is_the_home(pair(load.set_axis(load.index.astype(str)), in_zone(SOLAR, 1, "UTC")))


@pytest.mark.parametrize(("name", "hours"), [("UTC", 0), ("+05:30", 5.5), ("utc-8", -8)])
def test_offsets_as_people_write_them(name, hours):
    assert zones.parse(name).utcoffset(None) == timedelta(hours=hours)


@pytest.mark.parametrize("name", ["Mars/Olympus", "", "Europe", "UTC+99", "../x", 3])
def test_an_unknown_zone_is_refused(name):
    with pytest.raises(InputError, match="timezone"):
        pair(LOAD, SOLAR, timezone=name)
