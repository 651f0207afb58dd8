import warnings

import pytest

from pysizing import DataWarning


@pytest.fixture
def write(tmp_path):
    """Return a function that writes text or bytes to a file, and gives its path."""

    def write(content, name="file.csv"):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return write


@pytest.fixture
def unwarned():
    """Ignore data warnings, for tests that look at the values alone."""
    with warnings.catch_warnings(action="ignore", category=DataWarning):
        yield
