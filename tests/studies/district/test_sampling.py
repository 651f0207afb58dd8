import numpy as np
import pytest
from helpers.district import EVENING_PEAK, HEATING, SUN, series
from scipy import stats

from pysizing.studies.district import Generator, example_inputs, inputs, micro_chp
from pysizing.studies.district.days import whole_days
from pysizing.studies.district.study import sample
from pysizing.traces.notes import Notes


def draw(load, generators, *, homes=250, kind="bottom-up", minutes=60, samples=200):
    sources = inputs.gather(load, inputs.as_generators(generators), homes, Notes())
    return sample(sources, kind, [minutes], samples, 0, Notes())[minutes]


def stamped(start="2021-01-01", days=365):
    """A trace whose value all day is 100 times the month, plus the day, in thousandths."""
    trace = series(np.ones(24), days=days, start=start)
    return trace * (100 * trace.index.month + trace.index.day) / 1000


def test_days_start_at_midnight_and_drop_the_ragged_ends():
    trace = series(np.arange(24), minutes=30, days=5, start="2020-02-27")[15:-1]
    days = whole_days(trace, "it", kind="load", notes=Notes())
    assert days.dates.astype(str).tolist() == ["2020-02-28", "2020-02-29", "2020-03-01"]
    assert (days.kw == np.arange(48) // 2).all()


def test_each_sample_has_a_day_of_each_season():
    stamps = draw(series(EVENING_PEAK), {"a": stamped()}).supply[0][:, :, 0]
    months = np.rint(stamps * 1000) // 100
    assert [set(season) for season in months.T] == [{12, 1, 2}, {3, 4, 5}, {6, 7, 8}, {9, 10, 11}]
    assert len(set(stamps.ravel())) == 365


def test_generators_and_a_districts_own_load_share_their_dates_across_years():
    traces = {"a": stamped(days=730), "b": stamped("2021-04-10", 500), "c": stamped("1998-06-01")}
    profiles = draw(stamped("2021-02-01", 600), traces, homes=None)
    a, b, c = profiles.supply
    assert np.array_equal(profiles.demand, a)
    assert np.array_equal(a, b)
    assert np.mean(a == c) > 0.99


def test_homes_are_drawn_alike_and_independently_however_long_their_traces():
    small, large = series(np.ones(24), days=1100), series(np.full(24, 3.0))
    demand = draw([small, large], {"pv": series(SUN)}, homes=100, samples=500).demand[:, :, 0]
    assert demand.mean() == pytest.approx(200, abs=1)
    assert demand.std() == pytest.approx(10, rel=0.1)  # of twice a binomial count


@pytest.mark.parametrize(("kind", "skew"), [("normal", 0.1), ("gamma", 1.0)])
def test_top_down_noise_keeps_each_hours_mean(kind, skew):
    generators = [Generator("pv", series(SUN)), Generator("chp", series(HEATING), steady=True)]
    profiles = draw(series(EVENING_PEAK), generators, kind=kind, minutes=1, samples=20)
    hourly = profiles.at(60)
    assert np.allclose(hourly.demand, 250 * EVENING_PEAK)
    assert np.allclose(hourly.supply[0], SUN)
    assert (profiles.supply[1] == np.repeat(HEATING, 60)).all()

    factors = (profiles.demand / np.repeat(hourly.demand, 60, axis=2)).ravel()
    assert factors.min() >= 0
    assert factors.std() == pytest.approx(0.5, abs=0.02)
    assert stats.skew(factors) == pytest.approx(skew, abs=0.1)


def test_the_example_has_the_papers_yearly_totals_and_passing_clouds():
    loads, (pv, chp) = example_inputs()
    assert np.mean([load.sum() / 60 for load in loads]) == pytest.approx(3656.5)
    sun = pv.output_kw
    assert sun.sum() / 60 == pytest.approx(910)
    assert 0.8 < sun.max() < 1.2
    assert sun.between_time("22:00", "04:00").max() == 0
    assert sun["2001-06"].sum() > 3 * sun["2001-12"].sum()
    assert (sun.diff().abs() > 0.2).sum() > 1000
    assert chp.steady


@pytest.mark.parametrize(("southern", "cold", "warm"), [(False, 1, 7), (True, 7, 1)])
def test_micro_chp_follows_the_cold_and_warms_up(southern, cold, warm):
    output = micro_chp(southern=southern).output_kw
    daily_kwh = output.groupby(output.index.month).mean() * 24
    assert daily_kwh[cold] == pytest.approx(17 - 0.25)
    assert daily_kwh[warm] == pytest.approx(3 - 2 * 0.25)
