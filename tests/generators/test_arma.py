import numpy as np
import pandas as pd
import pytest
from helpers.toy_traces import toy
from numpy.testing import assert_allclose
from statsmodels.tsa.arima.estimators.hannan_rissanen import hannan_rissanen
from statsmodels.tsa.arima_process import ArmaProcess
from statsmodels.tsa.seasonal import seasonal_decompose
from statsmodels.tsa.stattools import acf

from pysizing import DataWarning, InputError
from pysizing.generators import Arma, arma_process
from pysizing.generators.arma import seasonal_part, trend_part
from pysizing.generators.arma_process import best_process


def known(ar, ma, steps, scale=1.0):
    rng = np.random.default_rng(1)
    process = ArmaProcess.from_coeffs(ar, ma)
    return process.generate_sample(steps, scale, distrvs=rng.standard_normal, burnin=500)


@pytest.mark.parametrize(
    ("ar", "ma"),
    [
        ([0.7], [0.4]),
        ([1.1, -0.5], [-0.3]),
        ([], [0.6]),
        ([0.5, 0.1, -0.4], []),
        ([0.6], [0.3, 0.4]),
    ],
)
def test_the_order_and_coefficients_of_a_known_process_are_recovered(ar, ma):
    series = known(ar, ma, 20_000, scale=3)
    fit = best_process(series, max_ar_order=10, ma_order=len(ma), method="hannan_rissanen")
    assert fit.ar.tolist() == pytest.approx(ar, abs=0.03)
    assert fit.ma.tolist() == pytest.approx(ma, abs=0.03)
    assert fit.variance == pytest.approx(9, rel=0.03)


def test_both_estimators_agree_with_each_other_and_with_statsmodels():
    series = known([1.1, -0.5], [0.4], 1500)
    fast, exact = (
        best_process(series, max_ar_order=3, ma_order=1, method=method)
        for method in ("hannan_rissanen", "mle")
    )
    theirs, _ = hannan_rissanen(series, 2, 1, demean=False, unbiased=False)
    assert_allclose([*fast.ar, *fast.ma], [*exact.ar, *exact.ma], atol=0.01)
    assert_allclose([*fast.ar, *fast.ma], [*theirs.ar_params, *theirs.ma_params], atol=0.04)
    assert fast.variance == pytest.approx(exact.variance, rel=0.01)


def test_the_model_recovers_a_known_process_under_a_daily_cycle():
    steps = 59 * 288
    cycle = 50 + 10 * np.sin(2 * np.pi * np.arange(steps) / 288)
    noise = known([1.1, -0.5], [0.4], steps)
    model = Arma(smoothing=0).fit(cycle + noise, step_hours=1 / 12)
    assert_allclose(model.ar_, [[1.1, -0.5]] * 2, atol=0.04)
    assert_allclose(model.ma_, [[0.4]] * 2, atol=0.04)
    assert_allclose(model.variance_, 1, rtol=0.08)
    drawn = model.sample(1)[0] - model.seasonal_ - model.trend_
    assert_allclose(acf(drawn, nlags=10), acf(noise, nlags=10), atol=0.05)


def test_an_explosive_fit_is_rejected():
    series = 1.02 ** np.arange(300) + np.random.default_rng(0).normal(0, 0.01, 300)
    fit = best_process(series, max_ar_order=3, ma_order=0, method="hannan_rissanen")
    assert ArmaProcess.from_coeffs(fit.ar, fit.ma).isstationary


def test_stability_is_judged_as_by_the_roots():
    rng = np.random.default_rng(0)
    cases = [rng.normal(0, 0.4, rng.integers(1, 11)) for _ in range(300)]
    cases += [np.array([0.9998]), np.array([0.99995]), np.array([0.5, 0.5])]
    expected = [np.abs(np.roots([1, *-ar])).max() < 0.9999 for ar in cases]
    assert 50 < sum(expected) < 250
    assert [arma_process._is_stable(ar, np.empty(0)) for ar in cases] == expected
    assert [arma_process._is_stable(np.empty(0), -ma) for ma in cases] == expected


@pytest.mark.parametrize("period", [24, 15])
def test_the_seasonal_part_is_the_classical_one(period):
    values = toy("load", days=9).to_numpy()
    slots = (np.arange(len(values)) + 5) % period
    expected = seasonal_decompose(values, period=period).seasonal
    assert_allclose(seasonal_part(values, slots, period), expected, atol=1e-12)


def test_the_trend_by_hand():
    # 4, then 0.5 * 8 + 0.5 * 4 = 6, then 0.5 * 0 + 0.5 * 6 = 3; less 1/3 to keep the mean of 4.
    assert_allclose(trend_part(np.array([4.0, 8, 0]), 0.5), np.array([4, 6, 3]) - 1 / 3)


def test_the_trend_smooths_the_series_without_its_cycle():
    cycle = 2 + np.sin(2 * np.pi * np.arange(24 * 31) / 24)
    model = Arma().fit(cycle)
    assert_allclose(model.trend_, 2)
    assert_allclose(model.sample(1)[0], cycle, atol=1e-9)


def test_noise_follows_the_time_of_day_unless_switched_off():
    trace = toy("load") + 5
    evening, night = trace.index.hour == 19, trace.index.hour == 5
    for spread, low, high in ((True, 2, 4), (False, 0.9, 1.1)):
        deviation = Arma(hourly_spread=spread).fit(trace).sample(100).std(axis=0)
        assert low < deviation[evening].mean() / deviation[night].mean() < high


def test_maximum_likelihood_warns_when_it_does_not_converge(monkeypatch):
    monkeypatch.setattr(arma_process, "MLE_ITERATIONS", 1)
    with pytest.warns(DataWarning, match="did not converge for 1 of 1 months"):
        model = Arma(method="mle", max_ar_order=1).fit(toy("wind", days=14))
    assert "converge" in model.notes_[-1]


@pytest.mark.parametrize(
    "setting", [{"smoothing": 1}, {"max_ar_order": 0}, {"ma_order": 99}, {"method": "guess"}]
)
def test_a_bad_setting_is_named(setting):
    with pytest.raises(InputError, match=next(iter(setting))):
        Arma(**setting).fit(toy("load"))


@pytest.mark.parametrize(("kind", "column"), [("load", "load_kw"), ("solar", "pv_kw")])
@pytest.mark.parametrize("step_hours", [1, 0.5])
def test_ausgrid_home_1(shared, kind, column, step_hours):
    home = pd.read_csv(shared / "data/ausgrid/home_001.csv.gz", index_col=0, parse_dates=True)
    trace = home.loc["2010-07":"2011-06", column].resample(pd.Timedelta(hours=step_hours)).mean()
    samples = Arma(kind).fit(trace).sample(30)
    lags = round(168 / step_hours)
    assert samples.mean() == pytest.approx(trace.mean(), rel=0.003)
    assert max(np.abs(acf(row, nlags=lags) - acf(trace, nlags=lags)).max() for row in samples) < 0.1
    assert samples.min() >= 0
    if kind == "solar":
        assert not samples[:, (trace.index.hour < 4) | (trace.index.hour >= 20)].any()
