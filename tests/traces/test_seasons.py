import warnings

import numpy as np
import pandas as pd
import pytest
from helpers.clocked import load_on, said, sun_on, tag, tagged, times, with_attrs
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from pysizing import DataWarning, InputError
from pysizing.traces import pair


def paired(load_index, solar_index):
    return pair(tagged(load_index), tagged(solar_index), warn_short=False)


def assert_same_season(both):
    """Each value must come from the date and hour at which it stands, leap days aside."""
    index = both.index()
    usual = ~((index.month == 2) & (index.day == 29))
    for values in (both.load, both.solar):
        assert_allclose(values[usual] % 1, tag(index)[usual] % 1, atol=1e-9)


def test_a_july_start_meets_a_typical_year():
    load = load_on(times("2023-07-01", days=366))
    both = pair(load, with_attrs(sun_on(times("2001-01-01")), typical_year=True))
    expected = sun_on(load.index)
    expected.loc["2024-02-29"] = expected.loc["2024-02-28"].to_numpy()
    assert_array_equal(both.load, load)
    assert_array_equal(both.solar, expected)
    assert both.dated and both.wrap_to == 0 and said(both, "by season")


@pytest.mark.parametrize("swap", [False, True])
def test_one_year_meets_all_of_ten(swap):
    one, ten = times("2015-07-01", "2016-07-01"), times("2011-01-01", "2021-01-01")
    both = paired(ten, one) if swap else paired(one, ten)
    short, long = (both.solar, both.load) if swap else (both.load, both.solar)
    assert_array_equal(long, tag(ten))
    assert_array_equal(short[ten.isin(one)], tag(one))
    assert_same_season(both)
    assert [len(year) // 24 for year in both.years()] == [365, 366, 365, 365] * 2 + [365, 366]


def test_partial_overlap_is_on_true_time_and_uses_every_year():
    both = paired(times("2021-01-01", "2023-01-01"), times("2022-01-01", "2024-01-01"))
    assert_array_equal(both.solar[8760:], both.load[8760:])
    assert set(both.solar[:8760].astype(int)) == {23}
    assert said(both, "on true time for 365 days")


def test_nineteen_months_wrap_into_the_same_season():
    both = paired(times("2023-01-01", "2024-08-04 13:00"), times("2019-01-01"))
    assert both.time_at(both.wrap_to) == pd.Timestamp("2023-08-04 13:00")
    assert len(both.years()) == 1
    assert_same_season(both)


def test_365_days_of_a_leap_year_are_a_year():
    both = paired(times("2024-01-01"), times("2024-01-01"))
    assert both.wrap_to == 0 and [len(year) for year in both.years()] == [8760]


def test_52_weeks_are_made_up_to_a_year():
    both = pair(load_on(times(days=364)), sun_on(times("2010-01-01", "2013-01-01")))
    assert both.days == 1096 and said(both, "from like days")
    assert_array_equal(both.load[8736:8760], both.load[8736 - 168 : 8760 - 168])


def test_a_few_months_are_paired_with_the_same_months():
    winter = times("2021-11-01", "2022-03-01")
    months = "March, April, May, June, July, August, September and October"
    with pytest.warns(DataWarning, match=f"no data for {months}"):
        both = pair(load_on(winter), sun_on(times("2005-01-01")))
    assert_array_equal(both.solar, sun_on(winter))
    assert both.wrap_to is None


@pytest.mark.parametrize("year", [2021, 2017])
def test_two_short_traces_keep_what_they_share(year):
    both = paired(times("2021-03-01", "2021-07-01"), times(f"{year}-05-01", f"{year}-09-01"))
    assert (both.start, both.end) == (pd.Timestamp("2021-05-01"), pd.Timestamp("2021-07-01"))
    assert_same_season(both)


def test_traces_of_different_seasons_are_refused():
    with pytest.raises(InputError, match="no time of year in common"):
        paired(times("2021-01-01", days=30), times("2021-07-01", days=30))


def test_a_typical_year_whose_months_keep_their_own_years():
    year = times("2001-01-01")
    months = [year[year.month == m] + pd.DateOffset(years=m * 5 % 13 - 20) for m in range(1, 13)]
    both = pair(load_on(times()), sun_on(year).set_axis(months[0].append(months[1:])))
    assert_array_equal(both.solar, sun_on(year))


spans = st.tuples(st.integers(0, 24 * 2500), st.integers(24 * 367, 24 * 1200)).map(
    lambda hours: pd.date_range(
        pd.Timestamp("2015-01-01") + pd.Timedelta(hours=hours[0]), periods=hours[1], freq="h"
    )
)


@given(spans, spans)
def test_any_two_spans_of_a_year_or_more(first, second):
    both = paired(first, second)
    index = both.index()
    assert_same_season(both)
    assert len(both) >= max(len(first), len(second)) - 7 * 24
    shared = index.isin(first) & index.isin(second)
    assert_array_equal(both.load[shared], both.solar[shared])
    after, again = both.end, both.time_at(both.wrap_to)
    assert after.hour == again.hour
    assert abs((after - again).days / 365.25 - len(both.years())) < 2 / 365


@given(spans, st.integers(0, 24 * 2500), st.integers(1, 24 * 350), st.booleans())
def test_any_short_span_with_a_long_one(long, start, hours, swap):
    first = pd.Timestamp("2015-01-01") + pd.Timedelta(hours=start)
    short = pd.date_range(first, periods=hours, freq="h")
    both = paired(long, short) if swap else paired(short, long)
    assert both.index().equals(short)
    assert_same_season(both)


def test_real_years_are_split_at_their_anniversaries(shared):
    table = pd.read_csv(shared / "data/ausgrid/home_001.csv.gz", index_col=0, parse_dates=True)
    with warnings.catch_warnings(action="error"):
        both = pair(table.load_kw, table.pv_kw / 3.78)
    assert [(year.start.year, year.days) for year in both.years()] == [
        *((2010, 365), (2011, 366), (2012, 365))
    ]
    assert_array_equal(np.concatenate([year.load for year in both.years()]), table.load_kw)
