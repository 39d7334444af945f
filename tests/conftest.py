from pathlib import Path

import pytest

from tests.wire import Server


@pytest.fixture
def start():
    """Starts a server: `start()`, or `start("default", feed={"lines": 2})`."""
    servers = []

    def start(name="blank", **overrides):
        servers.append(Server(name, **overrides))
        return servers[-1]

    yield start
    for server in servers:
        server.stop()


@pytest.fixture
def server(start):
    return start()


@pytest.fixture(scope="session")
def outside_files():
    """Other people's captures, scripts and tools, which the project does not carry."""
    folder = Path(__file__).resolve().parents[2] / "shared"
    if not folder.is_dir():
        pytest.skip("needs the folder of outside test files beside the checkout")
    return folder
