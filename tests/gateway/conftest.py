import pytest
from structlog.testing import capture_logs

from tests.gateway.peer import Acceptor


@pytest.fixture(params=["4.2", "4.4"])
def version(request):
    return request.param


@pytest.fixture
def acceptor(version):
    return Acceptor(version)


@pytest.fixture
def bot(acceptor):
    """Logged on with a 30 s heartbeat. Each side's next number is 2."""
    return acceptor.log_on()


@pytest.fixture
def warnings():
    """Call it for what has been logged above the level of information."""
    with capture_logs() as entries:
        yield lambda: [entry for entry in entries if entry["log_level"] != "info"]
