import pytest

from tests.e2e.rules.pit import Pit


@pytest.fixture(params=["buying", "selling"])
def open_pit(request, start):
    def open_pit(style="non-firm", **overrides):
        return Pit(start(**overrides), request.param == "selling", style)

    return open_pit


@pytest.fixture
def pit(open_pit):
    return open_pit()


@pytest.fixture(params=["non-firm", "zero", "sentinel"])
def styled(request, open_pit):
    """A pit for each way of publishing an exhausted side."""
    return open_pit(request.param)
