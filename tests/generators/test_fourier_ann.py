import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.signal import lfilter
from scipy.stats import skew

from pysizing import DataWarning, InputError
from pysizing.generators import FourierAnn
from pysizing.generators._rollout import LANES, roll_out
from pysizing.generators.fourier_ann import significant_lags

HOURS = np.arange(24 * 120)
SEASON = 10 + 3 * np.sin(2 * np.pi * HOURS / len(HOURS))
NO_NOISE = np.zeros(1), np.array([[0, 1]]), 0.0, np.zeros(9)


def autoregression(coefficients, shocks):
    return lfilter([1.0], [1.0, *(-np.array(coefficients))], shocks)


def gusts(seed=0):
    return autoregression([0.7], np.random.default_rng(seed).normal(size=len(HOURS)))


def random_network(lags, rng):
    units = 3 * lags
    shapes = (lags, units), (units, units), (units, 1)
    weights = [rng.normal(0, 0.5 / np.sqrt(shape[0]), shape) for shape in shapes]
    return weights, [rng.normal(0, 0.3, shape[1]) for shape in shapes]


@pytest.mark.parametrize("lags", [1, 3, 7])
def test_the_roll_out_is_equation_3(lags):
    rng = np.random.default_rng(lags)
    (w1, w2, w3), (b1, b2, b3) = network = random_network(lags, rng)
    values, pools = rng.normal(size=50), np.array([[0, 20], [10, 1], [15, 35]])
    series, offsets = rng.random((LANES, 99), np.float32), rng.uniform(-1, 4, 99)
    expected = series.astype(np.float64)
    for k in range(lags, 99):
        predicted = np.tanh(np.tanh(expected[:, k - lags : k] @ w1 + b1) @ w2 + b2) @ w3 + b3
        start, length = pools[np.clip(2 * predicted[:, 0] + offsets[k], 0, 2).astype(int)].T
        residual = values[start + (expected[:, k] * length).astype(int)]
        expected[:, k] = np.clip(predicted[:, 0] + residual, -1, 1.5)
    roll_out(*network, (values, pools, 2.0, offsets), series, -1, 1.5)
    assert_allclose(series, expected, atol=2e-5)


def test_the_fast_tanh_holds_over_its_whole_range():
    weights, biases = [np.full((1, 1), w) for w in (1.0, 0.5, 1.0)], [np.zeros(1)] * 3
    for inputs in (np.linspace(-8, 8, LANES), np.geomspace(1e-6, 1e30, LANES)):
        series = np.column_stack([inputs, np.zeros(LANES)]).astype(np.float32)
        roll_out(weights, biases, NO_NOISE, series, -9, 9)
        assert_allclose(series[:, 1], np.tanh(0.5 * np.tanh(inputs)), atol=5e-6)


def test_the_roll_out_refuses_shapes_that_it_would_overrun():
    weights, biases = random_network(3, np.random.default_rng(0))
    series = np.zeros((LANES, 9), np.float32)
    with pytest.raises(ValueError, match="do not fit"):
        roll_out(weights, [b[:-1] for b in biases], NO_NOISE, series, -1, 1)
    for shape in (LANES - 1, 9), (LANES, 2), (LANES, 10):
        with pytest.raises(ValueError, match="rows of 3 to 9 steps"):
            roll_out(weights, biases, NO_NOISE, np.zeros(shape, np.float32), -1, 1)
    for pool in [-1, 1], [0, 0], [1, 2]:
        with pytest.raises(ValueError, match="not within the residuals"):
            roll_out(weights, biases, (np.zeros(2), [pool], 0.0, np.zeros(9)), series, -1, 1)


@pytest.mark.parametrize(
    ("coefficients", "lags"), [([0.0], 1), ([0.8], 1), ([0.5, 0.2, 0.15], 3), ([0, 0, 0, 0.3], 4)]
)
def test_the_lag_is_the_order_of_a_known_process(coefficients, lags):
    values = autoregression(coefficients, np.random.default_rng(0).normal(size=20_000))
    assert significant_lags(values, 24) == lags


def test_the_network_has_two_layers_of_three_units_a_lag():
    model = FourierAnn(lags=4).fit((SEASON + gusts())[:400])
    shapes = model.weights1_.shape, model.weights2_.shape, model.weights3_.shape
    assert shapes == ((4, 12), (12, 12), (12, 1))


def test_only_periods_beyond_the_cut_off_come_from_the_trace():
    wave = np.sin(2 * np.pi * HOURS / (24 * 5))

    def amplitudes(cutoff_days):
        model = FourierAnn(cutoff_days=cutoff_days, lags=1).fit(SEASON + wave + gusts())
        return 2 * np.abs(np.fft.rfft(model.sample(256).mean(axis=0)))[[1, 24]] / len(HOURS)

    assert_allclose(amplitudes(4), [3, 1], atol=0.25)
    assert_allclose(amplitudes(6), [3, 0], atol=0.25)
    assert_allclose(amplitudes(None), [0, 0], atol=0.25)


def test_skewed_gusts_keep_their_skew_spread_and_memory():
    shocks = np.random.default_rng(1).exponential(size=len(HOURS))
    trace = 5 + autoregression([0.6], shocks)
    samples = FourierAnn(cutoff_days=None).fit(trace).sample(32)
    assert skew(samples.ravel()) == pytest.approx(skew(trace), rel=0.2)
    assert samples.std() == pytest.approx(trace.std(), rel=0.03)
    memory = np.corrcoef(samples[:, 1:].ravel(), samples[:, :-1].ravel())[0, 1]
    assert memory == pytest.approx(0.6, abs=0.05)


def test_storms_are_gustier_than_breezes_unless_calibration_is_off():
    trace = SEASON + 0.002 * SEASON**2 * gusts()

    def gustiness_ratio(values):
        changes = np.diff(np.atleast_2d(values))
        return changes[:, SEASON[1:] > 12].std() / changes[:, SEASON[1:] < 8].std()

    def drawn(**settings):
        return gustiness_ratio(FourierAnn(lags=1, **settings).fit(trace).sample(32))

    assert gustiness_ratio(trace) > 2.5
    assert drawn() == pytest.approx(gustiness_ratio(trace), rel=0.1)
    assert drawn(calibrate=False) == pytest.approx(1, abs=0.1)


def test_the_network_learns_what_a_linear_model_cannot():
    trace, rng = np.zeros(len(HOURS)), np.random.default_rng(0)
    for k in range(1, len(trace)):
        trace[k] = 1.5 * np.cos(1.5 * trace[k - 1]) + rng.normal(0, 0.4)
    x = FourierAnn("net_load", cutoff_days=None, lags=2).fit(trace).sample(1)[0]
    assert np.corrcoef(x[1:], np.cos(1.5 * x[:-1]))[0, 1] > 0.8


def test_load_keeps_its_daily_profile():
    profile = 5 + 3 * (np.arange(24) == 18)
    samples = (
        FourierAnn("load", lags=2).fit(np.resize(profile, len(HOURS)) + 0.3 * gusts()).sample(9)
    )
    assert_allclose(samples.reshape(-1, 24).mean(axis=0), profile, atol=0.1)


def test_a_network_that_strays_is_replaced_or_reported():
    trace = (SEASON + gusts())[: 24 * 60]
    model = FourierAnn(cutoff_days=4 / 24).fit(trace)
    assert model.notes_[-1].startswith("The network strayed with")
    assert model.notes_[-1].endswith(f"so it has {model.lags_}.")
    assert model.sample(4).std() == pytest.approx(trace.std(), rel=0.02)
    with pytest.warns(DataWarning, match="times as much as the trace"):
        FourierAnn(cutoff_days=4 / 24, lags=12).fit(trace)


def test_the_seed_fixes_the_fit():
    def samples(seed):
        return FourierAnn(lags=1, seed=seed).fit(SEASON + gusts()).sample(1)

    assert_array_equal(samples(0), samples(0))
    assert not np.array_equal(samples(0), samples(1))


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"cutoff_days": 0}, "cutoff_days must be above 0"),
        ({"cutoff_days": 2}, "leaves nothing to draw"),
        ({"calibrate": "no"}, "calibrate must be a bool"),
        ({"lags": 0}, "lags must be at least 1"),
        ({"lags": 1000}, "lags must be at most 96"),
        ({"lags": 20}, "too many for a trace of 30 steps"),
    ],
)
def test_bad_settings_are_refused(settings, message):
    with pytest.raises(InputError, match=message):
        FourierAnn(**settings).fit(SEASON[:30], step_hours=24)


def test_la_haute_borne(shared):
    table = pd.read_csv(shared / "data/la_haute_borne/R80711.csv.gz", index_col=0, parse_dates=True)
    trace = table["wind_speed_m_s"]
    samples = FourierAnn().fit(trace).sample(64)
    assert samples.mean() == pytest.approx(trace.mean(), rel=0.03)
    assert samples.std() == pytest.approx(trace.std(), rel=0.07)
    monthly = pd.Series(samples.mean(axis=0), trace.index).resample("MS").mean()
    assert_allclose(monthly, trace.resample("MS").mean(), rtol=0.05)
    shares = [0.05, 0.25, 0.5, 0.75, 0.95]
    assert_allclose(np.quantile(samples[:8], shares), trace.quantile(shares), atol=0.3)
