"""What every model promises."""

import functools
import zipfile

import numpy as np
import pytest
from helpers.toy_traces import toy
from numpy.testing import assert_array_equal
from sklearn.base import clone

from pysizing import InputError
from pysizing.generators import load_model
from pysizing.generators.registry import KINDS, MODELS, model_class

QUICK = {"gmm": {"max_components": 1}, "gan": {"iterations": 2}, "fourier_ann": {"lags": 2}}

pytestmark = pytest.mark.filterwarnings("ignore::pysizing.DataWarning", "error::RuntimeWarning")


def new(name, kind="load"):
    return model_class(name)(kind, **QUICK.get(name, {}))


@functools.cache
def fitted(name, kind):
    return new(name, kind).fit(toy(kind))


@pytest.fixture(params=MODELS)
def name(request, monkeypatch):
    if request.param == "gan":
        pytest.importorskip("torch")
        monkeypatch.setattr("pysizing.generators.gan.PILOT_DAYS", 1500)  # for speed
    return request.param


@pytest.mark.parametrize("kind", KINDS)
def test_samples_are_new_on_the_same_calendar_and_of_the_same_size(name, kind):
    trace, model = toy(kind), fitted(name, kind)
    samples = model.sample(40)
    assert samples.shape == (40, len(trace))
    assert samples.dtype == np.float64
    assert (model.index() == trace.index).all()
    assert samples.mean() == pytest.approx(trace.mean(), abs=0.05 * trace.std())
    assert len(np.unique(samples, axis=0)) == 40
    assert np.abs(samples - trace.to_numpy()).mean(axis=1).min() > 0.02 * trace.std()
    assert kind == "net_load" or samples.min() >= 0


def test_solar_is_dark_at_night_and_under_its_record(name):
    trace, samples = toy("solar"), fitted(name, "solar").sample(20)
    record = trace.groupby([trace.index.month, trace.index.hour]).transform("max").to_numpy()
    assert (record == 0).mean() > 0.3
    assert not samples[:, record == 0].any()
    assert samples.max() <= trace.max()


def test_a_sample_depends_on_its_seed_and_number_alone(name):
    model = fitted(name, "load")
    whole = model.sample(37, seed=5, threads=1)
    assert_array_equal(model.sample(1, seed=5), whole[:1])
    assert_array_equal(model.sample(37, seed=5, threads=3), whole)
    assert_array_equal(model.sample(20, seed=5, first=17), whole[17:])
    batches = list(model.batches(37, seed=5, batch_size=7))
    assert [len(batch) for batch in batches] == [7, 7, 7, 7, 7, 2]
    assert_array_equal(np.concatenate(batches), whole)
    assert not (model.sample(37, seed=6)[:, np.newaxis] == whole).all(axis=2).any()


def test_fitting_again_forgets_the_first_trace(name):
    trace = toy("load")
    model = new(name).fit(np.ones(24 * 20))
    assert model.fit(trace) is model
    assert trace.equals(toy("load"))
    assert_array_equal(model.sample(2), fitted(name, "load").sample(2))
    assert model.notes_ == fitted(name, "load").notes_


@pytest.mark.parametrize("kind", ["solar", "net_load"])
def test_a_saved_model_draws_the_same_samples(name, kind, tmp_path):
    model, path = fitted(name, kind), tmp_path / "model.npz"
    model.save(path)
    loaded = type(model).load(path)
    assert_array_equal(loaded.sample(3, seed=2), model.sample(3, seed=2))
    assert (repr(loaded), loaded.notes_) == (repr(model), model.notes_)
    assert loaded.index().equals(model.index())
    assert zipfile.is_zipfile(path)
    with np.load(path, allow_pickle=False) as arrays:
        assert not any(array.dtype.hasobject for array in arrays.values())


@pytest.mark.parametrize("step_hours", [1 / 6, 1.6, 24])
def test_any_step_that_divides_a_day(name, step_hours):
    values = toy("load", days=20, step_hours=step_hours).to_numpy()
    samples = new(name).fit(values, step_hours=step_hours).sample(30)
    assert samples.shape == (30, len(values))
    assert samples.mean() == pytest.approx(values.mean(), rel=0.1)


def test_southern_years_from_the_middle_of_a_day(name):
    trace = toy("solar", days=731.5, step_hours=4, start="2019-07-20 08:00", southern=True)
    mean = new(name, "solar").fit(trace).sample(10).mean(axis=0)
    summer, winter = trace.index.month.isin([12, 1, 2]), trace.index.month.isin([6, 7, 8])
    assert mean[summer].mean() > 1.5 * mean[winter].mean()
    assert not mean[trace.index.hour == 0].any()
    assert mean.mean() == pytest.approx(trace.mean(), rel=0.05)


def test_gaps_are_filled_and_noted(name):
    trace = toy("wind", days=20)
    trace.iloc[100:110] = np.nan
    model = new(name, "wind").fit(trace)
    assert np.isfinite(model.sample(2)).all()
    assert any("fill" in note.lower() for note in model.notes_)


@pytest.mark.parametrize(("kind", "level"), [("load", 0.3), ("solar", 0.0), ("net_load", -2.0)])
def test_a_constant_trace_gives_constant_samples(name, kind, level, tmp_path):
    new(name, kind).fit(np.full(24 * 30, level)).save(tmp_path / "model.npz")
    model = load_model(tmp_path / "model.npz")
    assert (model.sample(3) == level).all()
    assert "throughout" in model.notes_[-1]


@pytest.mark.parametrize("shape", ["the same day", "one spike", "a dead month"])
def test_a_nearly_degenerate_trace_gives_usable_samples(name, shape):
    values = toy("solar", days=59, step_hours=3).to_numpy(copy=True)
    if shape == "the same day":
        values = np.resize(values[:8], len(values))
    elif shape == "one spike":
        values = 1.0 * (np.arange(len(values)) == 100)
    else:
        values[: 31 * 8] = 0
    samples = new(name, "solar").fit(values, step_hours=3).sample(20)
    assert 0 <= samples.min() < samples.max() <= values.max()
    assert shape == "one spike" or samples.mean() == pytest.approx(values.mean(), rel=0.15)


def test_what_cannot_be_learnt_is_refused(name):
    with pytest.raises(InputError, match=r"at least \d+ days.* has 3\b"):
        new(name).fit(toy("load", days=3))
    with pytest.raises(InputError, match="divides a day, not 7 hours"):
        new(name).fit(np.arange(500.0), step_hours=7)
    with pytest.raises(InputError, match=r"kind must be one of .* not 'tidal'"):
        new(name, "tidal").fit(toy("load"))
    with pytest.raises(InputError, match="negative"):
        new(name).fit(toy("net_load").to_numpy())


def test_a_clone_has_the_settings_and_is_not_fitted(name):
    model = fitted(name, "solar")
    copy = clone(model)
    assert copy.get_params() == model.get_params()
    with pytest.raises(InputError, match="not fitted"):
        copy.sample(1)
