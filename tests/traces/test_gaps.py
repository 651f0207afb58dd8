import warnings

import numpy as np
import pandas as pd
import pytest
from helpers.clocked import load_on, said, sun_on, times
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from pysizing import DataWarning, InputError
from pysizing.traces import clean, pair

YEAR = times()
LOAD, SOLAR = load_on(YEAR), sun_on(YEAR)


def without(series, first, last):
    series = series.copy()
    series[first:last] = np.nan
    return series


def test_a_short_gap_is_interpolated():
    trace = clean(without(LOAD, "2021-05-05 10:00", "2021-05-05 11:00"), kind="load")
    assert_allclose(trace.values, LOAD)
    assert said(trace, "2 hours by interpolation") and said(trace, "from 2021-05-05 10:00")


@pytest.mark.parametrize("drop", [False, True])
def test_a_day_comes_from_the_same_weekday(drop):
    load = without(LOAD, "2021-05-15", "2021-05-15")
    trace = clean(load.dropna() if drop else load, kind="load")
    day = pd.Series(trace.values, YEAR)["2021-05-15"]
    assert any(np.array_equal(day, LOAD[like]) for like in ("2021-05-08", "2021-05-22"))
    assert said(trace, "24 hours from like days")
    assert YEAR[trace.filled].equals(day.index)


def test_a_lost_season_comes_from_another_year_and_warns():
    index = times("2021-01-01", "2023-01-01")
    with pytest.warns(DataWarning, match="Gaps in 13% of the load"):
        trace = clean(without(load_on(index), "2021-06-01", "2021-08-31"), kind="load")
    july = pd.Series(trace.values, index)["2021-07-05":"2021-07-25"]
    assert_allclose(july, LOAD[july.index], atol=0.011)


def test_too_many_gaps_are_refused():
    with pytest.raises(InputError, match=r"33\.4% of the load is missing, and at most 25%"):
        pair(without(LOAD, "2021-04-01", "2021-07-31"), SOLAR)


@pytest.mark.parametrize("drop", [False, True])
def test_an_inverter_that_sleeps_at_night(drop):
    solar = SOLAR.where(SOLAR > 0)
    both = pair(LOAD, solar.dropna() if drop else solar)
    assert_array_equal(both.solar, SOLAR)
    assert not said(both, "Gaps")


def test_lost_days_of_solar_are_not_night():
    solar = without(SOLAR.where(SOLAR > 0), "2021-06-01", "2021-06-30")
    with pytest.warns(DataWarning, match="Gaps in"):
        both = pair(LOAD, solar)
    assert_array_equal(both.solar > 0, SOLAR > 0)
    assert both.solar.sum() == pytest.approx(SOLAR.sum(), rel=0.01)


def test_empty_months_at_an_end_are_left_out():
    index = times("2020-07-01", "2022-01-01")
    trace = clean(without(load_on(index), None, "2020-12-31"), kind="load")
    assert trace.start == YEAR[0] and said(trace, "first 184 days")
    assert_array_equal(trace.values, LOAD)


@given(st.lists(st.tuples(st.integers(0, 1400), st.integers(1, 60)), max_size=6))
def test_readings_are_kept_and_a_gap_is_never_zero(gaps):
    load = LOAD[:1440].copy()
    for start, length in gaps:
        load.iloc[start : start + length] = np.nan
    with warnings.catch_warnings(action="ignore", category=DataWarning):
        trace = clean(load, kind="load")
    values = pd.Series(trace.values, trace.index())
    assert values.min() >= load.min() and values.max() <= load.max() and values.notna().all()
    assert_array_equal(values[load.dropna().index], load.dropna())


def test_a_long_gap_in_wind_is_filled_without_a_jump():
    calm_day = 2 + np.sin(np.arange(24))
    wind = pd.Series(
        np.r_[calm_day, np.full(24, 12.0)], pd.date_range("2021", periods=48, freq="h")
    )
    wind.iloc[30:36] = np.nan
    with pytest.warns(DataWarning):
        filled = clean(wind, kind="wind").values[30:36]
    assert filled[[0, -1]] == pytest.approx(12)
    assert np.diff(filled, 2) == pytest.approx(np.diff(calm_day[6:12], 2))
