import pytest

from tests.wire import Server


@pytest.fixture(scope="module")
def _shared_server():
    # Strict members, so that the client's messages are held to the standard.
    server = Server(members={"*": {"strict": True}, "MM*": {"strict": True}})
    yield server
    server.stop()


@pytest.fixture
def server(_shared_server):
    _shared_server.http("POST", "/reset")
    return _shared_server
