import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.signal import lfilter
from scipy.stats import wasserstein_distance

from pysizing import InputError
from pysizing.generators import Gan
from pysizing.generators.gan_network import LATENT, Shape, generate

torch = pytest.importorskip("torch")


def home(*, peak_hour=18, days=59, persistence=0.0, seed=0):
    """Load every three hours: one peak, whose height varies from day to day."""
    rng = np.random.default_rng(seed)
    level = lfilter([np.sqrt(1 - persistence**2)], [1, -persistence], rng.normal(size=days))
    shape = 0.2 + np.exp(-(((np.arange(0, 24, 3) - peak_hour) / 4) ** 2))
    values = np.exp(0.35 * level)[:, None] * shape * rng.uniform(0.95, 1.05, (days, 8))
    return pd.Series(values.ravel(), pd.date_range("2021-01-01", periods=8 * days, freq="3h"))


def day_means(samples):
    samples = np.atleast_2d(samples)
    return samples.reshape(len(samples), -1, 8).mean(axis=2)


@pytest.fixture(scope="module")
def trace():
    return home(days=365, persistence=0.7)


@pytest.fixture(scope="module")
def trained(trace):
    return Gan(iterations=150).fit(trace)


@pytest.mark.parametrize("steps_per_day", [1, 15, 24, 144])
def test_the_numpy_network_is_the_torch_one(steps_per_day):
    from pysizing.generators.gan_training import DayGenerator

    rng, shape = np.random.default_rng(0), Shape(steps_per_day)
    network = DayGenerator(shape, torch.zeros(12, steps_per_day))
    weights = {
        name: rng.normal(0, 0.2, value.shape).astype(np.float32)
        for name, value in network.state_dict().items()
    }
    network.load_state_dict({name: torch.tensor(value) for name, value in weights.items()})
    month = rng.integers(12, size=9)
    latent, *noise = (rng.standard_normal((9, n), np.float32) for n in (LATENT, *shape.lengths[1:]))
    expected = network(torch.tensor(month), torch.tensor(latent), [torch.tensor(n) for n in noise])
    assert_allclose(generate(weights, month, latent, noise), expected.detach(), atol=1e-5)


def test_training_learns_how_days_vary(trace, trained):
    def distance(model):
        return wasserstein_distance(day_means(model.sample(10)).ravel(), day_means(trace)[0])

    assert distance(trained) < 0.4 * distance(Gan(iterations=1).fit(trace))
    assert day_means(trained.sample(10)).std() == pytest.approx(day_means(trace).std(), rel=0.2)


def test_calibration_keeps_monthly_energy_and_runs_of_days(trace, trained):
    samples = trained.sample(100)
    monthly = pd.Series(samples.mean(axis=0), trace.index).resample("MS").mean()
    assert_allclose(monthly, trace.resample("MS").mean(), rtol=0.07)
    anomalies = day_means(samples - samples.mean(axis=0))
    assert 0.45 < np.corrcoef(anomalies[:, 1:].ravel(), anomalies[:, :-1].ravel())[0, 1] < 0.8


def test_without_calibration_days_are_independent(trace):
    samples = Gan(iterations=2, calibrate=False).fit(trace).sample(30)
    anomalies = day_means(samples - samples.mean(axis=0))
    assert abs(np.corrcoef(anomalies[:, 1:].ravel(), anomalies[:, :-1].ravel())[0, 1]) < 0.05


def test_each_month_has_its_own_days():
    trace = pd.concat([home(peak_hour=6)[:"2021-01"], home(peak_hour=18)["2021-02":]])
    days = Gan(iterations=10, calibrate=False).fit(trace).sample(5).mean(axis=0).reshape(-1, 8)
    assert set(days[:31].argmax(axis=1)) == {2}
    assert set(days[31:].argmax(axis=1)) == {6}


def test_other_homes_lend_their_shape_and_not_their_size():
    trace, others = home(peak_hour=18), [home(peak_hour=6, seed=seed) for seed in (1, 2, 3)]

    def samples(others):
        return Gan(iterations=3).fit(trace, others=others).sample(20)

    drawn = samples(others)
    assert drawn.mean() == pytest.approx(trace.mean(), rel=0.03)
    assert drawn.reshape(-1, 8).mean(axis=0).argmax() == 2
    assert_array_equal(samples({k: 1024 * other for k, other in enumerate(others)}), drawn)


def test_a_constant_home_is_left_out():
    model = Gan(iterations=1, calibrate=False).fit(home(), others=[0 * home()])
    assert "others[0] is constant" in model.notes_[-1]


def test_the_seed_alone_fixes_the_training():
    def samples(seed):
        return Gan(iterations=2, calibrate=False, seed=seed).fit(home()).sample(1)

    first, threads = samples(0), torch.get_num_threads()
    state = torch.manual_seed(123).get_state()
    with torch.no_grad():
        assert_array_equal(samples(0), first)
    assert not np.array_equal(samples(1), first)
    assert torch.equal(torch.get_rng_state(), state)
    assert torch.get_num_threads() == threads


def test_a_saved_model_needs_no_torch_and_fitting_says_how_to_get_it(trained, tmp_path):
    trained.save(tmp_path / "gan.npz")
    script = """
import sys
class NoTorch:
    def find_spec(self, name, *_):
        if name == "torch":
            raise ImportError("not installed")
sys.meta_path.insert(0, NoTorch())
from pysizing.generators import Gan
sample = Gan.load("gan.npz").sample(1)[0]
print(float(sample.sum()))
Gan().fit(sample)
"""
    (tmp_path / "script.py").write_text(script)
    command = [sys.executable, "script.py"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=False)
    assert float(done.stdout) == trained.sample(1)[0].sum()
    assert 'pip install ".[gan]"' in done.stderr


def test_training_shows_a_bar(capsys):
    Gan(iterations=2, calibrate=False).fit(home(), progress=True)
    assert "2/2" in capsys.readouterr().err


@pytest.mark.skipif(not torch.cuda.is_available(), reason="needs a CUDA GPU")
def test_training_on_a_gpu():
    samples = Gan(iterations=5, device="cuda").fit(home()).sample(20)
    assert samples.mean() == pytest.approx(home().mean(), rel=0.03)


@pytest.mark.parametrize(
    ("settings", "others", "message"),
    [
        ({"iterations": 0}, (), "iterations must be at least 1"),
        ({"calibrate": "no"}, (), "calibrate must be a bool"),
        ({"device": "abacus"}, (), "cannot use the device 'abacus'"),
        ({}, [np.arange(500.0)], r"others\[0\] has a step of 1 hours"),
        ({}, home(), "others must be a list of traces"),
        ({}, 3, "others must be a list of traces"),
    ],
)
def test_bad_arguments_are_refused(settings, others, message):
    with pytest.raises(InputError, match=message):
        Gan(**settings).fit(home(), others=others)
