import shutil
import tracemalloc
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from helpers.toy_traces import toy
from numpy.testing import assert_allclose, assert_array_equal

from pysizing import InputError
from pysizing.generators import Arma, base, export
from pysizing.generators.export import write_samples


@pytest.fixture(scope="module")
def model():
    return Arma("net_load").fit(toy("net_load", days=20, step_hours=1 / 3))


@pytest.fixture(autouse=True)
def small_batches(monkeypatch):
    for module in (base, export):
        monkeypatch.setattr(module, "BATCH_VALUES", 12_000)


def test_an_array_holds_the_samples_exactly(model, tmp_path):
    write_samples(model, tmp_path / "a.npy", 21, seed=4)
    assert_array_equal(np.load(tmp_path / "a.npy"), model.sample(21, seed=4))


@pytest.mark.parametrize(("name", "rtol"), [("a.csv", 2e-7), ("a.CSV.gz", 2e-7), ("a.parquet", 0)])
def test_a_table_has_the_times_and_a_column_a_sample(model, tmp_path, name, rtol):
    write_samples(model, tmp_path / name, 21)
    table = (pd.read_csv if rtol else pd.read_parquet)(tmp_path / name)
    assert (pd.to_datetime(table.pop("timestamp")) == model.index()).all()
    assert list(table) == [f"sample_{k}" for k in range(21)]
    assert_allclose(table.T, model.sample(21), rtol=rtol)
    assert [path.name for path in tmp_path.iterdir()] == [name]


@pytest.mark.parametrize("name", ["a.npy", "a.csv"])
def test_the_ensemble_is_never_in_memory(model, tmp_path, name):
    write_samples(model, tmp_path / name, 1)  # imports
    tracemalloc.start()
    write_samples(model, tmp_path / name, 200, threads=1)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak < 0.4 * 200 * len(model.history_) * 8


@pytest.mark.parametrize("name", ["a.npy", "a.csv"])
def test_an_interruption_leaves_the_old_file(model, tmp_path, monkeypatch, name):
    def interrupted(*_, **__):
        yield np.zeros((8, len(model.history_)))
        raise KeyboardInterrupt

    monkeypatch.setattr(Arma, "batches", interrupted)
    (tmp_path / name).write_text("old")
    with pytest.raises(KeyboardInterrupt):
        write_samples(model, tmp_path / name, 20)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


def test_a_full_disk_is_found_before_drawing(model, tmp_path, monkeypatch):
    monkeypatch.setattr(shutil, "disk_usage", lambda _: SimpleNamespace(free=1e9))
    with pytest.raises(InputError, match=r"about 11\.5 GB.* has 1 GB free"):
        write_samples(model, tmp_path / "a.npy", 10**6)
