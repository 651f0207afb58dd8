import subprocess
import sys
from datetime import datetime

import numpy as np
import pandas as pd
import pytest
from helpers.clocked import load_on, said, sun_on, times, with_attrs
from numpy.testing import assert_array_equal

from pysizing import DataWarning, InputError
from pysizing.traces import clean, pair

YEAR = times()
LOAD, SOLAR = load_on(YEAR).to_numpy(), sun_on(YEAR).to_numpy()


def test_arrays_pass_through_without_a_copy():
    both = pair(LOAD, SOLAR)
    assert both.load is LOAD and both.solar is SOLAR
    assert (both.step_hours, both.wrap_to, both.dated, both.notes) == (1, 0, False, ())
    assert both.time_at(31 * 24 + 5) == datetime(2001, 2, 1, 5)


def test_arrays_do_not_import_pandas():
    code = (
        "import sys, numpy as np; from pysizing.traces import pair\n"
        "pair(np.ones(8784), np.full(17520, 0.2)).years()[1].time_at(5)\n"
        "assert not {'pandas', 'scipy'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", code], check=True)


@pytest.mark.parametrize("step", [1e-6, 0.3, 7, 1000])
@pytest.mark.parametrize("n", [1, 5, 9000])
def test_any_length_and_step_is_silent_for_simulation(n, step):
    both = pair([2] * n, [40] * n, step_hours=step, warn_short=False)
    assert (len(both), both.step_hours, both.notes) == (n, step, ())


def test_every_year_of_the_longer_array_is_used():
    ten = np.concatenate([SOLAR * (1 - year / 100) for year in range(10)])
    both = pair(LOAD, ten)
    assert_array_equal(both.load, np.tile(LOAD, 10))
    assert_array_equal(both.solar, ten)
    assert both.wrap_to == 0
    assert [len(year) for year in both.years()] == [8760] * 10
    assert both.time_at(9 * 8760) == both.index()[9 * 8760] == datetime(2010, 1, 1)


def test_two_years_cycle_through_three():
    two = np.concatenate([LOAD, 2 * LOAD])
    assert_array_equal(pair(two, np.tile(SOLAR, 3)).load, np.concatenate([two, LOAD]))


def test_a_leap_year_array_keeps_its_dates():
    leap = times("2020-01-01", days=366)
    both = pair(load_on(leap).to_numpy(), SOLAR)
    assert len(both) == 8784 and both.wrap_to == 0
    assert_array_equal(np.delete(both.solar, np.s_[59 * 24 : 60 * 24]), SOLAR)
    assert_array_equal(pair(LOAD, sun_on(leap).to_numpy()).solar, SOLAR)


@pytest.mark.parametrize(
    ("load", "solar", "message"),
    [
        ([1, np.nan], [0, 0], "load has NaN at position 1"),
        ([1, 1], [np.inf, 0], "solar has an infinite"),
        ([1, -1], [0, 0], "negative"),
        ([], [], "empty"),
        (pd.Series([], pd.DatetimeIndex([]), dtype=float), [1], "empty"),
        (LOAD, SOLAR[:-1], "8,760 values and solar has 8,759"),
        (pd.DataFrame({"a": [1], "b": [2]}), [1], "2 columns"),
        (pd.Series([1, 2], ["a", "b"]), [1, 2], "not times"),
        (pd.Series([1, 2], pd.DatetimeIndex(["2021-01-01", None])), [1, 2], "NaT"),
        (pd.Series(["x", "y"], YEAR[:2]), [1, 2], "real numbers"),
        (pd.Series([np.nan] * 2, YEAR[:2]), [1, 2], "no readings"),
        (pd.Series([1, np.inf], YEAR[:2]), [1, 2], "infinite"),
        (pd.Series([1, -0.01], YEAR[:2]), [1, 2], "negative value .* at 2021-01-01 01:00"),
        ([1, 2], pd.Series([1, -0.5], YEAR[:2]), "solar has a negative"),
    ],
)
def test_bad_traces_are_refused(load, solar, message):
    with pytest.raises(InputError, match=message):
        pair(load, solar)


@pytest.mark.parametrize("step", [0, -1, np.nan, "1", 1e300, 1e9])
def test_a_bad_step_is_refused(step):
    with pytest.raises(InputError, match="step_hours"):
        pair(LOAD, SOLAR, step_hours=step)


def test_a_short_trace_warns_of_the_missing_months_at_the_callers_line():
    with pytest.warns(DataWarning, match=r"October \(in part\), November and December") as caught:
        both = pair(LOAD[:7000], SOLAR[:7000])
    assert both.notes == (str(caught[0].message),)
    assert caught[0].filename == __file__
    assert both.wrap_to is None and both.years() == []


@pytest.mark.parametrize("unit", ["s", "ms", "us", "ns"])
@pytest.mark.parametrize("tz", [None, "UTC", "Australia/Sydney"])
def test_series_on_one_index_give_exactly_their_values(unit, tz):
    index = pd.date_range("2021-07-01", periods=8760, freq="h", tz=tz, unit=unit)
    both = pair(pd.Series(LOAD, index), pd.Series(SOLAR, index))
    assert_array_equal(both.load, LOAD)
    assert_array_equal(both.solar, SOLAR)
    assert (both.start, both.dated, both.notes) == (datetime(2021, 7, 1), True, ())


@pytest.mark.parametrize(
    "series",
    [
        pd.Series(LOAD),
        pd.Series(LOAD, YEAR.to_period()),
        pd.Series(LOAD, YEAR - YEAR[0]),
        pd.Series(LOAD, YEAR.astype(str)),
        pd.Series(LOAD, YEAR, dtype="Float64"),
        pd.DataFrame({"kw": LOAD}, YEAR),
    ],
)
def test_other_kinds_of_index_and_column(series):
    assert_array_equal(pair(series, sun_on(YEAR)).load, LOAD)


def test_an_array_beside_a_series_starts_in_january():
    july = load_on(times("2021-07-01"))
    with pytest.warns(DataWarning, match="start on 1 January, unlike the load"):
        both = pair(july, SOLAR)
    assert_array_equal(both.solar, sun_on(july.index))


def test_a_short_array_beside_a_series_shares_its_index():
    june = load_on(times("2021-06-01", days=2, step="30min"))
    both = pair(june, SOLAR[:96], warn_short=False)
    assert_array_equal(both.solar, SOLAR[:96])
    assert both.step_hours == 0.5


def test_an_array_that_may_be_two_hourly_years_or_one_half_hourly_is_refused():
    halves = times(step="30min")
    with pytest.raises(InputError, match="give step_hours"):
        pair(load_on(halves), SOLAR.repeat(2))
    assert len(pair(load_on(halves), SOLAR.repeat(2), step_hours=0.5)) == len(halves)


def test_a_step_that_contradicts_a_series_is_refused():
    with pytest.raises(InputError, match="index has steps of 1 hour"):
        pair(load_on(YEAR), sun_on(YEAR), step_hours=0.5)


def test_a_readers_notes_are_kept_once():
    load, solar = (with_attrs(s(YEAR), notes=["Read as kWh."]) for s in (load_on, sun_on))
    assert pair(load, solar).notes == ("Read as kWh.",)


def test_the_users_data_is_left_alone():
    load, solar = load_on(YEAR), sun_on(YEAR) - 0.001
    load.iloc[100:130] = np.nan
    copies = load.copy(), solar.copy()
    both = pair(load, solar)
    assert load.equals(copies[0]) and solar.equals(copies[1])
    assert both.solar.min() == 0 and said(both, "set to zero")


def test_only_a_net_load_may_be_negative():
    assert clean(load_on(YEAR) - 1, kind="net_load").values.min() < 0
    with pytest.raises(InputError, match="wind has a negative"):
        clean(LOAD - 1, kind="wind")
    with pytest.raises(InputError, match="kind must be one of"):
        clean(LOAD, kind="tide")


@pytest.mark.parametrize(
    ("solar", "message"),
    [
        (np.roll(SOLAR, 8), "peaks at about 20:00"),
        (np.roll(SOLAR, -3), "peaks at about 09:00"),
        (SOLAR * 4, "kWh a year per kWp"),
        (SOLAR / 1000, "kWh a year per kWp"),
        (np.where(np.arange(8760) == 12, 5, SOLAR), "reaches 5 kW per kWp"),
        (SOLAR.repeat(2), "does in steps of 30 minutes"),
        (SOLAR.repeat(4), "does in steps of 15 minutes"),
    ],
)
def test_implausible_solar_warns(solar, message):
    with pytest.warns(DataWarning, match=message):
        pair(LOAD, solar)


def test_a_toy_trace_is_warned_only_of_its_length():
    with pytest.warns(DataWarning, match="cover only 4 hours"):
        assert len(pair([1, 1, 1, 1], [9, 0, 0, 0]).notes) == 1


def test_daily_steps_warn():
    with pytest.warns(DataWarning, match="hide the nights"):
        pair(np.ones(365), np.full(365, 0.2), step_hours=24)
