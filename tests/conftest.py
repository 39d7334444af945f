import gc
import os
from pathlib import Path

import pytest

from tests.wire import Server


@pytest.hookimpl(optionalhook=True)
def pytest_xdist_auto_num_workers():
    """One more than the cores, because many tests wait for another process."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return (cores or 1) + 1


def pytest_collection_finish():
    gc.collect()
    gc.freeze()  # or each full collection walks every module and collected test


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
