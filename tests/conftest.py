import pytest
from hypothesis import HealthCheck, settings

from pysizing import _core

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=50,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")


@pytest.fixture(params=_core.instruction_sets())
def instruction_set(request):
    """Run the test on each instruction set that this CPU has."""
    before = _core.instruction_set()
    assert _core.choose_instruction_set(request.param)
    yield request.param
    _core.choose_instruction_set(before)
