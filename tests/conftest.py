import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from pysizing import _core

os.environ.setdefault("MPLBACKEND", "Agg")
settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=50,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def shared():
    """The folder of measured data, real files and expected results."""
    folder = os.environ.get("PYSIZING_SHARED")
    if not folder:
        pytest.skip("needs the measured data: set PYSIZING_SHARED to its folder")
    return Path(folder)


@pytest.fixture(params=_core.instruction_sets())
def instruction_set(request):
    """Run the test on each instruction set that this CPU has."""
    before = _core.instruction_set()
    assert _core.choose_instruction_set(request.param)
    yield request.param
    _core.choose_instruction_set(before)
