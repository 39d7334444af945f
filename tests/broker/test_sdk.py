"""alpaca-py itself, inside a network namespace so that it can reach no real host."""

import json
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path

import pytest

from firmquote.broker.app import STREAMS
from firmquote.broker.calls import route
from tests.namespace import isolated
from tests.wire import PATIENCE


@pytest.mark.skipif(find_spec("alpaca") is None, reason="needs the extra `alpaca`")
def test_the_sdk_drives_every_route_and_stream(tmp_path):
    report = tmp_path / "driven.json"
    run = subprocess.run(
        [*isolated(), sys.executable, "-m", "tests.broker.sdk", report],
        cwd=Path(__file__).parents[2],
        capture_output=True,
        text=True,
        timeout=6 * PATIENCE,
    )
    assert run.returncode == 0, run.stderr
    driven = json.loads(report.read_text())
    found = [route.find(method, path)[0] for method, path in driven["calls"]]
    assert [(it.method, it.path) for it in route.all if it not in found] == []
    assert sorted(driven["streams"]) == sorted(STREAMS)
