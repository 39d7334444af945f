import pytest

from tests.exchange.rules.pit import Pit
from tests.exchange.rules.stock_pit import StockPit
from tests.wire import Server


@pytest.fixture(params=["buying", "selling"])
def mirrored(request):
    return request.param == "selling"


@pytest.fixture
def open_pit(mirrored, start, shared_server):
    def open_pit(style="non-firm", **overrides):
        return Pit(start(**overrides) if overrides else shared_server, mirrored, style)

    return open_pit


@pytest.fixture
def pit(open_pit):
    return open_pit()


@pytest.fixture(params=["non-firm", "zero", "sentinel"])
def styled(request, open_pit):
    """A pit for each way of publishing an exhausted side."""
    return open_pit(request.param)


@pytest.fixture
def open_stock(mirrored, start, shared_server):
    def open_stock(**overrides):
        return StockPit(start(**overrides) if overrides else shared_server, mirrored)

    return open_stock


@pytest.fixture
def stock(open_stock):
    return open_stock()


@pytest.fixture(scope="module")
def module_server():
    server = Server()
    yield server
    server.stop()


@pytest.fixture
def shared_server(module_server):
    """The `blank` market: a reset is quicker than a new server."""
    yield module_server
    module_server.http("POST", "/reset")
    module_server.close()
