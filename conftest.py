"""What the tests and the benchmarks share."""

import os
from pathlib import Path

import pytest

os.environ.setdefault("MPLBACKEND", "Agg")
if "PYTEST_XDIST_WORKER" in os.environ:  # the workers fill the cores already
    os.environ.setdefault("OMP_NUM_THREADS", "1")


@pytest.fixture(scope="session")
def shared():
    """The folder of measured data, real files and expected results."""
    folder = os.environ.get("PYSIZING_SHARED")
    if not folder:
        pytest.skip("needs the measured data: set PYSIZING_SHARED to its folder")
    return Path(folder).resolve()
