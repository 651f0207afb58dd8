import numpy as np
import pandas as pd
import pytest
from helpers.toy_traces import toy
from numpy.testing import assert_allclose
from scipy.signal import lfilter

from pysizing import InputError
from pysizing.generators import Mfgn, load_model, validate
from pysizing.generators.mfgn import correlate
from pysizing.generators.mfgn_trend import weekly_curve, yearly_curve

DAYS = np.arange(365.0)
TIMES = np.arange(8760).reshape(365, 24) / 24


def test_the_half_day_shift_by_hand():
    x = np.array([[1.0, 2], [3, 4], [5, 6]])
    q, q_shifted = np.array([[1, 10], [0, 1]]), np.array([[1, 100], [0, 1]])
    assert correlate(x, q, q_shifted).tolist() == [[203, 34], [405, 56]]


def test_correlation_is_kept_within_a_day_and_across_midnight():
    keep = 0.8  # of an AR(1) process, whose correlation at lag k is keep ** k
    trace = lfilter([1], [1, -keep], np.random.default_rng(0).normal(size=8760))
    real = trace.reshape(-1, 24)
    drawn = Mfgn("net_load", detrend=False).fit(trace).sample(30).reshape(30, -1, 24)
    for a, b in ((13, 16), (1, 4), (11, 12)):
        correlation = np.corrcoef(drawn[..., a].ravel(), drawn[..., b].ravel())[0, 1]
        assert correlation == pytest.approx(np.corrcoef(real[:, a], real[:, b])[0, 1], abs=0.05)
    overnight = np.corrcoef(drawn[:, :-1, 23].ravel(), drawn[:, 1:, 0].ravel())[0, 1]
    assert overnight == pytest.approx(keep, abs=0.04)
    assert_allclose(drawn.std(axis=(0, 1)), real.std(axis=0), rtol=0.03)


@pytest.mark.parametrize("kept", [DAYS >= 0, (DAYS < 150) | (DAYS > 300)])
def test_the_yearly_curve_finds_both_periods(kept):
    curve = 2 * np.sin(2 * np.pi * TIMES / 340 - 1) + 0.7 * np.cos(2 * np.pi * TIMES / 95 - 2)
    assert_allclose(yearly_curve(curve[kept], DAYS[kept]), curve[kept], atol=0.02)


def test_the_weekly_curve_is_a_line_and_one_harmonic():
    curve = 1 + TIMES / 200 + np.sin(2 * np.pi * TIMES / 7 - 1)
    assert_allclose(weekly_curve(curve + np.sin(2 * np.pi * TIMES), DAYS), curve, atol=0.01)


@pytest.mark.parametrize(
    ("detrend", "yearly", "weekly"),
    [(True, 1, 1), ("yearly", 1, 0), ("weekly", 0, 1), (False, 0, 0)],
)
def test_each_curve_can_be_switched_off(detrend, yearly, weekly):
    waves = np.cos(2 * np.pi * TIMES.reshape(-1, 1) / [365, 7])
    trace = (
        waves.sum(axis=1) + np.cos(2 * np.pi * TIMES.ravel() / 120) + toy("load", days=365).values
    )
    mean = Mfgn("net_load", detrend=detrend).fit(trace).sample(30).mean(axis=0)
    assert_allclose(2 * mean @ waves / len(mean), [yearly, weekly], atol=0.15)


@pytest.mark.parametrize("months", [[6, 7, 8, 9, 10], [11, 12, 1, 2, 3]])
def test_the_peak_season_is_found_and_keeps_its_own_spread(months):
    index = pd.date_range("2021-01-01", periods=8760, freq="h")
    inside = index.month.isin(months)
    noise = np.random.default_rng(0).normal(size=8760)
    trace = pd.Series(np.where(inside, 30 + 5 * noise, 10 + noise), index)
    model = Mfgn(season="peak").fit(trace)
    samples = model.sample(10)
    assert model.season_ == months
    assert_allclose([samples[:, inside].std(), samples[:, ~inside].std()], [5, 1], rtol=0.05)
    assert_allclose([samples[:, inside].mean(), samples[:, ~inside].mean()], [30, 10], rtol=0.02)


def test_a_season_is_saved(tmp_path):
    model = Mfgn(season=range(4, 6)).fit(toy("load"))
    model.save(tmp_path / "model.npz")
    assert_allclose(load_model(tmp_path / "model.npz").sample(1), model.sample(1))


def test_a_season_that_the_trace_lacks_is_noted():
    model = Mfgn(season=[8]).fit(toy("load"))
    assert model.season_ == []
    assert "too few days" in model.notes_[-1]


@pytest.mark.parametrize(
    "setting", [{"detrend": "daily"}, {"season": "summer"}, {"season": [13]}, {"season": 6}]
)
def test_a_bad_setting_is_named(setting):
    with pytest.raises(InputError, match=next(iter(setting))):
        Mfgn(**setting).fit(toy("load"))


def test_caiso_2019(shared):
    path = shared / "data/caiso/caiso_hourly_2019_2021.csv.gz"
    grid = pd.read_csv(path, index_col=0, parse_dates=True).tz_convert("Etc/GMT+8").loc["2019"]
    net = grid.load_mw - grid.solar_mw - grid.wind_mw
    result = validate(net, Mfgn("net_load").fit(net).sample(150))
    assert result.pass_rates["welch"] >= 0.75
    assert result.pass_rates["levene"] >= 0.75
    assert result.hourly_autocorrelation.error < 0.06
    plain = validate(net, Mfgn("net_load", detrend=False).fit(net).sample(5))
    assert plain.hourly_autocorrelation.error > 0.15
