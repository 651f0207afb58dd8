import numpy as np
import pandas as pd
import pytest
from helpers.clocked import load_on, said, sun_on, times
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from pysizing import InputError
from pysizing.traces import clean, pair

YEAR = times()
LOAD, SOLAR = load_on(YEAR), sun_on(YEAR)


@pytest.mark.parametrize("step", ["5min", "15min", "30min"])
def test_the_same_home_at_a_finer_step(step):
    fine = times(step=step)
    for both in (pair(load_on(fine), SOLAR), pair(LOAD, sun_on(fine))):
        assert both.step_hours == 1 and said(both, "averaged")
        assert_allclose(both.load, LOAD, atol=1e-9)
        assert_allclose(both.solar, SOLAR, atol=1e-9)
        assert_array_equal(both.solar == 0, SOLAR == 0)


minutes = st.sampled_from([1, 5, 10, 15, 20, 30, 60, 120, 180])


@given(minutes, minutes, st.integers(0, 99))
def test_energy_is_conserved_between_any_two_steps(first, second, seed):
    rng = np.random.default_rng(seed)
    indexes = (times(days=3, step=f"{step}min") for step in (first, second))
    load, solar = (pd.Series(rng.random(len(index)), index) for index in indexes)
    both = pair(load, solar, warn_short=False)
    assert both.days == 3
    assert (both.load.mean(), both.solar.mean()) == pytest.approx((load.mean(), solar.mean()))


def test_a_step_that_does_not_divide_a_day():
    both = pair(load_on(times(step="7min")), sun_on(times(step="5min")))
    assert both.days == 365 and both.load.mean() == pytest.approx(LOAD.mean(), rel=1e-4)


@pytest.mark.parametrize("rule", ["D", "MS"])
def test_totals_are_sent_to_bills(rule):
    with pytest.raises(InputError, match="load_from_bills"):
        pair(LOAD.resample(rule).mean(), SOLAR)


def test_shuffled_and_repeated_rows():
    rows = pd.concat([LOAD, LOAD[:100] * 3]).sample(frac=1, random_state=0)
    trace = clean(rows, kind="load")
    assert_allclose(trace.values, np.where(np.arange(8760) < 100, 2, 1) * LOAD)
    assert said(trace, "100 load readings repeat")


def test_stamps_a_few_seconds_out():
    jitter = pd.to_timedelta(np.random.default_rng(0).uniform(-9, 9, 8760), unit="s")
    trace = clean(LOAD.set_axis(YEAR + jitter), kind="load")
    assert_array_equal(trace.values, LOAD)
    assert (trace.start, trace.step_hours) == (YEAR[0], 1)


@pytest.mark.parametrize("change", ["2021-02-01", "2021-12-01"])
def test_a_step_that_changes_is_not_a_gap(change):
    fine = load_on(times(change, "2022-01-01", step="15min"))
    both = pair(pd.concat([LOAD[: pd.Timestamp(change)][:-1], fine]), SOLAR)
    assert_allclose(both.load, LOAD)
    assert not said(both, "Gaps")


def test_uneven_readings_are_weighted_by_time():
    minutes = pd.to_timedelta([0, 10, 45, 75, 90, 120, 150], unit="min")
    trace = clean(pd.Series([3, 6, 0, 2, 4, 5, 1.0], YEAR[0] + minutes), kind="load")
    assert trace.step_hours == 0.5
    assert_allclose(trace.values, [5, 3, 1, 4, 5, 1])


def test_a_stray_date_is_refused_at_once():
    index = times(days=1, step="1s").insert(0, pd.Timestamp("1970-01-01"))
    with pytest.raises(InputError, match="over the limit"):
        clean(pd.Series(1.0, index), kind="load")
