import numpy as np
import pandas as pd
import pytest
from helpers.toy_traces import toy
from numpy.testing import assert_allclose

from pysizing import DataWarning, InputError
from pysizing.generators import Gmm, gmm
from pysizing.generators.gmm import best_mixture


@pytest.mark.parametrize("means", [[5], [0, 10], [0, 10, 20], [0, 10, 20, 30]])
def test_bic_finds_the_components_of_a_known_mixture(means):
    rng = np.random.default_rng(0)
    parts, converged = best_mixture(rng.normal(rng.choice(means, 2000), 1), 4)
    weights, found, deviations = parts[:, np.argsort(parts[1])]
    assert converged
    assert_allclose(found, means, atol=0.15)
    assert_allclose(weights, 1 / len(means), atol=0.04)
    assert_allclose(deviations, 1, atol=0.1)


@pytest.mark.parametrize(("kind", "count"), [("load", 192), ("solar", 96)])
def test_the_papers_number_of_mixtures(kind, count):
    model = Gmm(kind, max_components=1).fit(toy(kind, days=365))
    assert len(model.weights_) == count


def test_samples_keep_both_peaks_and_the_space_between():
    rng = np.random.default_rng(0)
    values = rng.normal(rng.choice([2, 10], 59 * 8, p=[0.7, 0.3]), 0.2)
    samples = Gmm("wind").fit(values, step_hours=3).sample(20)
    assert np.mean(samples > 9) == pytest.approx(np.mean(values > 9), abs=0.02)
    assert np.mean((samples > 3.5) & (samples < 8.5)) == 0


def test_each_hour_season_and_kind_of_day_has_its_own_level():
    index = pd.date_range("2021-01-01", periods=8760, freq="h")
    level = 1 + index.hour + 100 * index.month.isin([6, 7, 8]) + 1000 * (index.day_of_week >= 5)
    assert_allclose(Gmm().fit(pd.Series(level.to_numpy(float), index)).sample(1)[0], level)


@pytest.mark.parametrize("first_rest", range(7))
def test_the_days_of_rest_of_an_array_are_found(first_rest):
    level = 1.0 + ((np.arange(24 * 56) // 24 - first_rest) % 7 < 2)
    assert_allclose(Gmm().fit(level).sample(1)[0], level)


def test_a_fit_that_does_not_converge_warns(monkeypatch):
    monkeypatch.setattr(gmm, "EM_ITERATIONS", 1)
    with pytest.warns(DataWarning, match="did not converge"):
        Gmm("wind").fit(toy("wind", step_hours=12))


def test_a_bad_setting_is_named():
    with pytest.raises(InputError, match="max_components"):
        Gmm(max_components=0).fit(toy("load"))
