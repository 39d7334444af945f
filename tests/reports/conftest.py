import pytest

from tests.reports.desk import Desk


@pytest.fixture
def open_desk(start):
    return lambda **overrides: Desk(start(**overrides))


@pytest.fixture
def desk(open_desk):
    return open_desk()
