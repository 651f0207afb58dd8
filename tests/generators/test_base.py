import json
import pickle
import subprocess
import sys
import tracemalloc

import numpy as np
import pytest
from helpers.toy_traces import toy

from pysizing import DataWarning, InputError, generators
from pysizing.generators import Arma, Generator, Gmm, Mfgn, load_model
from pysizing.generators.history import History
from pysizing.generators.limits import solar_ceiling, unbiased_gain


class Noisy(Generator):
    """The history plus noise so large that clipping it would add a fifth to the energy."""

    def _check_settings(self):
        pass

    def _fit(self, history, progress):
        self.deviation_ = 1.3 * history.values.mean()

    def _draw(self, rngs):
        return rngs[0].normal(self.history_.values, self.deviation_)[np.newaxis]


@pytest.fixture(scope="module")
def model():
    return Arma().fit(toy("load"))


def test_clipping_adds_no_energy_to_any_month():
    trace = toy("load")
    samples = Noisy().fit(trace).sample(200)
    assert (samples == 0).mean() > 0.2
    for month in (3, 4):
        chosen = trace.index.month == month
        assert samples[:, chosen].mean() == pytest.approx(trace[chosen].mean(), rel=0.01)


@pytest.mark.parametrize(
    ("raw", "ceiling", "mean", "gain"),
    [([-1, 3], [9, 9], 1, 2 / 3), ([1, 1.5], [9, 1], 1.25, 1.5), ([-2, 1], [9, 9], -0.5, 0)],
)
def test_gain_by_hand(raw, ceiling, mean, gain):
    assert unbiased_gain(np.array(raw), np.array(ceiling), mean) == pytest.approx(gain, rel=1e-4)


@pytest.mark.parametrize("model", [Gmm("solar", max_components=1), Mfgn("solar", detrend=False)])
def test_a_model_that_pools_months_lends_no_sun_to_the_dark_ones(model):
    trace = toy("solar", days=91, start="2021-09-01")
    mean = model.fit(trace).sample(200).mean(axis=0)
    for month in (9, 10, 11):
        chosen = trace.index.month == month
        assert mean[chosen].mean() == pytest.approx(trace[chosen].mean(), rel=0.025)


def test_the_solar_ceiling_follows_the_seasons_and_holds_the_history():
    trace = toy("solar", days=365, start="2021-01-01")
    ceiling = solar_ceiling(History.read(trace, kind="solar")[0])
    assert (trace <= ceiling).all()
    assert ceiling[trace.index.month == 12].max() < 0.8 * ceiling[trace.index.month == 6].max()
    dawn = trace.index.hour == 5
    assert ceiling[dawn & (trace.index.month == 6)].all()
    assert not ceiling[dawn & (trace.index.month == 12)].any()


def test_solar_fitted_as_load_warns_at_the_callers_line():
    with pytest.warns(DataWarning, match="looks like solar") as caught:
        Arma().fit(toy("solar", days=20))
    assert caught[0].filename == __file__


def test_a_time_zone_puts_the_samples_on_its_standard_time():
    trace = toy("load", days=20, start="2021-07-01").tz_localize("UTC")
    model = Arma().fit(trace, timezone="Europe/Berlin")
    assert str(model.index()[0]) == "2021-07-01 01:00:00"


def test_a_stub_of_a_month_joins_its_neighbour():
    history, _ = History.read(toy("load", days=3 + 28 + 31 + 2, start="2021-01-29"), kind="load")
    assert history.months == (slice(0, 31 * 24), slice(31 * 24, 64 * 24))


def test_load_and_solar_draw_independent_noise_from_one_seed():
    trace = toy("load") + 100
    one, other = (Noisy(kind).fit(trace).sample(1)[0] for kind in ("load", "wind"))
    assert abs(np.corrcoef(one, other)[0, 1]) < 0.1


def test_batches_take_the_memory_of_one(model):
    tracemalloc.start()
    count = sum(len(batch) for batch in model.batches(1000, batch_size=20, threads=1))
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert count == 1000
    assert peak < 0.1 * 1000 * len(model.history_) * 8


def test_the_model_keeps_its_own_copy_of_the_trace():
    values = np.full(24 * 20, 2.0)
    model = Arma().fit(values)
    values[:] = 7
    assert (model.sample(1) == 2).all()


def test_a_failed_fit_leaves_no_model():
    model = Arma().fit(toy("load"))
    with pytest.raises(InputError):
        model.fit([1.0, 2.0])
    with pytest.raises(InputError, match="not fitted"):
        model.sample(1)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"n": 0}, "n must be at least 1"),
        ({"n": 2.5}, "whole number"),
        ({"n": 10**7}, r"4 GiB.*batches\(\)"),
        ({"n": 1, "seed": -1}, "seed"),
        ({"n": 1, "threads": 0}, "threads"),
    ],
)
def test_a_bad_request_is_refused(model, arguments, message):
    with pytest.raises(InputError, match=message):
        model.sample(**arguments)


def test_progress_goes_to_standard_error(model, capsys):
    model.sample(9, progress=True)
    out, err = capsys.readouterr()
    assert not out
    assert "9/9" in err


def rewritten(path, *, drop=None, **changes):
    with np.load(path) as file:
        arrays = {name: file[name] for name in file if name != drop}
    header = {**json.loads(arrays["header"].tobytes()), **changes}
    np.savez(path, **{**arrays, "header": np.frombuffer(json.dumps(header).encode(), np.uint8)})


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda path: rewritten(path, version=2), "version 2.*Upgrade"),
        (lambda path: rewritten(path, model="os"), "damaged"),
        (lambda path: rewritten(path, step_hours=0), "damaged"),
        (lambda path: rewritten(path, drop="trend_"), "damaged"),
        (lambda path: path.write_bytes(path.read_bytes()[:2000]), "damaged"),
        (lambda path: path.write_bytes(pickle.dumps([1])), "not a saved model"),
        (lambda path: np.savez(path, header=np.array([{}])), "not a saved model"),
        (lambda path: path.unlink(), "Cannot read"),
    ],
)
def test_a_bad_file_is_refused(model, tmp_path, spoil, message):
    path = tmp_path / "model.npz"
    model.save(path)
    spoil(path)
    with pytest.raises(InputError, match=message):
        load_model(path)


def test_a_class_loads_only_its_own_models(model, tmp_path):
    model.save(tmp_path / "model")
    with pytest.raises(InputError, match="holds a model of class Arma"):
        Gmm.load(tmp_path / "model")


def test_repr_shows_what_was_changed():
    assert repr(Arma("solar", smoothing=0.2)) == "Arma(kind='solar', smoothing=0.2)"


def test_every_public_name_exists():
    assert all(callable(getattr(generators, name)) for name in generators.__all__)


def test_importing_loads_no_heavy_library():
    heavy = {"matplotlib", "pandas", "scipy", "sklearn", "statsmodels", "torch"}
    code = f"import sys, pysizing.generators; print({heavy} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
