import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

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
