import pytest


@pytest.fixture
def folder(tmp_path):
    return tmp_path / "data"


@pytest.fixture
def open_market(start, folder):
    """Starts a server on the folder. Keywords are settings of [storage]."""
    return lambda **storage: start(storage={"data_dir": folder} | storage)
