"""Weather becomes PV output that agrees with the sun."""

# ruff: noqa: E501  (a line of a sample file reads best in one piece)

import numpy as np
import pandas as pd
import pvlib
import pytest

import pysizing as ps


def clear_days(latitude, longitude, offset_hours):
    """Return three clear days around an equinox at the middles of hours, on the local clock."""
    times = pd.date_range("2019-03-20 00:30", periods=72, freq="h", tz=f"{offset_hours:+03}:00")
    sky = pvlib.location.Location(latitude, longitude, altitude=0).get_clearsky(
        times, model="simplified_solis"
    )
    return sky.tz_localize(None).round().astype(int).itertuples()


def epw(*place):
    head = (
        "LOCATION,Town,-,XYZ,Model,000000,{},{},{},10\nDATA PERIODS,1,1,Data,Sunday, 1/ 1,12/31\n"
    )
    return head.format(*place) + "".join(
        f"2019,3,{t.day},{t.hour + 1},60,?9?9,15.0,5,50,101000,9999,9999,300,{ghi},{dni},{dhi},0,0,0,0,180,2.0\n"
        for t, ghi, dni, dhi in clear_days(*place)
    )


def tmy3(latitude, longitude, offset):
    return (
        f'123456,"TOWN",XY,{offset},{latitude},{longitude},10\n'
        "Date (MM/DD/YYYY),Time (HH:MM),GHI (W/m^2),GHI source,DNI (W/m^2),DHI (W/m^2),Dry-bulb (C),Wspd (m/s)\n"
    ) + "".join(
        f"{t:%m/%d/%Y},{t.hour + 1:02}:00,{ghi},1,{dni},{dhi},15.0,2.0\n"
        for t, ghi, dni, dhi in clear_days(latitude, longitude, offset)
    )


def nsrdb(latitude, longitude, offset):
    return (
        "Source,Location ID,Latitude,Longitude,Time Zone,Elevation,Local Time Zone\n"
        f"NSRDB,1,{latitude},{longitude},{offset},10,{offset}\n"
        "Year,Month,Day,Hour,Minute,Clearsky GHI,GHI,DNI,DHI,Solar Zenith Angle,Wind Speed,Temperature\n"
    ) + "".join(
        f"2019,3,{t.day},{t.hour},30,999,{ghi},{dni},{dhi},45.5,2.0,15.0\n"
        for t, ghi, dni, dhi in clear_days(latitude, longitude, offset)
    )


def centre_hour(solar):
    return np.average(solar.index.hour + 0.5, weights=solar)


@pytest.mark.filterwarnings("error::pysizing.DataWarning")
@pytest.mark.parametrize("place", [(40, -105, -7), (-34, 150, 10)])
def test_formats_agree_and_panels_face_the_equator(place, write):
    first, *others = (ps.read_solar(write(form(*place))) for form in (epw, tmy3, nsrdb))
    for other in others:
        assert list(other.index) == list(first.index)
        np.testing.assert_allclose(other, first, atol=1e-9)
    assert centre_hour(first) == pytest.approx(12 + 7.5 / 60, abs=0.05)  # the equation of time
    assert 0.75 < first.max() <= 1 / 1.2 + 1e-9
    assert first.sum() > 1.1 * ps.read_solar(write(epw(*place)), tilt_deg=0).sum()


def test_options(write):
    path = write(epw(40, -105, -7))
    assert centre_hour(ps.read_solar(path, azimuth_deg=90)) < 11.5
    lossless, halved = (ps.read_solar(path, losses=share, tilt_deg=0).sum() for share in (0, 0.5))
    assert halved / lossless == pytest.approx(0.5, abs=0.01)


def test_global_irradiance_alone_needs_a_place(write):
    path = write(
        "time,ghi_w_m2\n"
        + "".join(f"{t.floor('h')}-07:00,{ghi}\n" for t, ghi, _, _ in clear_days(40, -105, -7))
    )
    with pytest.raises(ps.InputError, match="latitude"):
        ps.read_solar(path)
    whole = ps.read_solar(write(epw(40, -105, -7), "a.epw")).sum()
    assert ps.read_solar(path, latitude=40, longitude=-105).sum() == pytest.approx(whole, rel=0.06)
    with pytest.warns(ps.DataWarning, match="sun is down"):
        ps.read_solar(path, latitude=40, longitude=105)
    with pytest.raises(ps.InputError, match="weather and no load"):
        ps.read_load(path)
