import json

import numpy as np
import pytest
from helpers.toy_traces import toy
from matplotlib import pyplot
from numpy.testing import assert_allclose
from scipy import stats

from pysizing import InputError
from pysizing.generators import Arma, periodogram, validate

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

TRACE = toy("load")
VALUES = TRACE.to_numpy()


def test_a_copy_passes_everything_and_shows_as_one():
    result = validate(TRACE, [VALUES] * 3)
    assert set(result.pass_rates.values()) == {1.0}
    assert (result.distance, result.day_distance, result.coverage) == (0, 0, 1)
    assert result.hourly_autocorrelation.error == result.cdf.error == 0
    assert "3 of 3 samples are copies" in result.notes[-1]


def test_shuffled_days_show_as_a_copy():
    days = np.random.default_rng(0).permutation(VALUES.reshape(-1, 24))
    result = validate(TRACE, days.reshape(1, -1))
    assert result.distance > 0.5
    assert result.day_distance == 0
    assert "days copied" in result.notes[-1]


def test_fresh_draws_of_the_same_noise_score_as_theory_says():
    noise = np.random.default_rng(0).normal(size=(101, 24 * 60))
    result = validate(noise[0], noise[1:])
    assert result.distance == pytest.approx(2**0.5, abs=0.04)
    assert result.day_distance == pytest.approx(1, abs=0.04)
    assert result.coverage == pytest.approx(0.9, abs=0.04)
    assert min(result.pass_rates.values()) > 0.8
    assert_allclose([result.percentiles[p].mean() for p in (25, 95)], [-0.67, 1.64], atol=0.06)
    assert not result.notes


def test_each_test_catches_its_own_fault():
    values = np.random.default_rng(0).normal(size=24 * 60)
    values -= values.mean()
    assert list(validate(values, [values + 0.5]).pass_rates.values()) == [0, 1, 0]
    assert list(validate(values, [values * 1.5]).pass_rates.values()) == [1, 0, 0]
    assert list(validate(values, [values, values + 0.5]).pass_rates.values()) == [0.5, 1, 0.5]


def test_statistics_against_plain_ones():
    trace = toy("load", step_hours=0.5, start="2021-03-01 06:00")
    x = trace.to_numpy()
    result = validate(trace, [x, 3 * x], max_lag_hours=30)

    def correlation(values, lag):
        values = values - values.mean()
        return values[lag:] @ values[:-lag] / (values @ values)

    assert_allclose(result.moments.history, [x.mean(), x.std(), stats.skew(x), stats.kurtosis(x)])
    assert_allclose(result.quantiles.synthetic[[0, 4, 8]], 2 * np.percentile(x, [0, 50, 100]))
    assert_allclose(result.cdf.history, [np.mean(x <= level) for level in result.cdf.at])
    assert result.monthly_means.at == ("Mar", "Apr")
    assert_allclose(result.monthly_means.history, trace.groupby(trace.index.month).mean())
    assert result.monthly_means.error == pytest.approx(result.monthly_means.history.mean())
    assert result.hourly_autocorrelation.at == tuple(range(1, 31))
    assert result.hourly_autocorrelation.history[23] == pytest.approx(correlation(x, 48))
    daily = trace.resample("D").mean().to_numpy()[1:-1]
    assert result.daily_autocorrelation.history[1] == pytest.approx(correlation(daily, 2))
    assert result.spectrum.history.sum() == pytest.approx(x.var())


def test_a_cycle_falls_in_its_band():
    hours = np.arange(24 * 70)
    values = 2 * np.sin(2 * np.pi * hours / 24) + 4 * np.sin(2 * np.pi * hours / 168)
    assert_allclose(validate(values, [values]).spectrum.history, [0, 0, 2, 8, 0, 0], atol=1e-9)


@pytest.mark.parametrize(("level", "step_hours"), [(0.0, 1), (0.1, 24)])
def test_a_short_constant_history_gives_finite_figures(level, step_hours):
    values = np.full(96 // step_hours, level)
    result = validate(values, [values] * 2, step_hours=step_hours)
    json.dumps(result.to_dict(), allow_nan=False)
    assert set(result.pass_rates.values()) == {1.0}


def test_a_model_stands_for_its_trace_in_text_data_and_plot():
    model = Arma().fit(TRACE)
    result = validate(model, model.sample(5))
    assert json.loads(json.dumps(result.to_dict()))["moments"]["history"][0] == VALUES.mean()
    assert f"{result.distance:.2f} step by step" in str(result)
    axes = result.plot()
    assert axes.shape == (4, 2)
    assert_allclose(axes[0, 0].lines[0].get_ydata(), result.cdf.history)
    assert axes[3, 1].lines[0].get_ydata().max() == VALUES.max()
    pyplot.close(axes[0, 0].figure)


@pytest.mark.parametrize(
    ("history", "samples", "message"),
    [
        (VALUES, [VALUES[1:]], "1,439 steps and the history has 1,440"),
        (VALUES, VALUES, "2 dimension"),
        (VALUES, [VALUES * np.nan], "NaN"),
        (VALUES[:48], [VALUES[:48]], "4 days or more"),
        (Arma(), [VALUES], "not fitted"),
    ],
)
def test_bad_input_is_refused(history, samples, message):
    with pytest.raises(InputError, match=message):
        validate(history, samples)


def test_the_periodogram_is_the_papers_sum():
    x = VALUES[:50]
    k = np.arange(1, 26)
    sums = np.exp(-2j * np.pi * np.outer(k / 50, np.arange(50))) @ x
    result = periodogram(x, step_hours=0.5)
    assert_allclose(result.power, np.abs(sums) ** 2 / 50)
    assert_allclose(result.period_hours, 25 / k)


def test_the_periodogram_finds_the_day():
    result = periodogram(toy("solar", step_hours=0.25))
    assert result.peaks(2).tolist() == [24, 12]
    assert str(result).startswith("Strongest periods, in hours: 24; 12")
    assert result.to_dict()["peak_period_hours"][0] == 24
    ax = result.plot()
    assert ax.texts[0].get_text() == "24 h"
    pyplot.close(ax.figure)


def test_a_constant_has_no_period():
    assert periodogram(np.full(100, 0.1)).peaks().size == 0
