import numpy as np
import pytest

from pysizing.bills import library
from pysizing.traces.notes import Notes


def test_a_folder_is_read_again_only_when_it_changes(tmp_path):
    def read():
        return library.own_library(tmp_path, "load", Notes())[0]

    load = np.random.default_rng(0).uniform(0.2, 2, 8760).round(2)
    np.savetxt(tmp_path / "a.txt", load, "%.2f")
    assert read() is read()
    np.savetxt(tmp_path / "a.txt", 2 * load, "%.2f")
    assert read().hours == pytest.approx(2 * load)
