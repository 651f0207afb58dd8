import pytest
from helpers.fleets import some_homes, write_manifest


@pytest.fixture(scope="session")
def homes():
    return some_homes(3)


@pytest.fixture
def folder(tmp_path, monkeypatch, homes):
    """The working folder, which has the three homes and their manifest, homes.csv."""
    monkeypatch.chdir(tmp_path)
    write_manifest(tmp_path, homes)
    return tmp_path
