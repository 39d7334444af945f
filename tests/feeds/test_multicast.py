"""Real multicast, inside a network namespace so that none of it leaves the test."""

import json
import subprocess
import sys
from pathlib import Path

import pytest

from tests.feeds import multicast
from tests.namespace import unshare
from tests.wire import PATIENCE


def test_two_receivers_hear_multicast_from_the_chosen_interface_with_its_ttl(tmp_path):
    report = tmp_path / "heard.json"
    command = [*unshare(), sys.executable, "-m", multicast.__name__]
    run = subprocess.run(
        [*command, report, Path("/proc/self/ns/net").readlink()],
        cwd=Path(__file__).parents[2],
        capture_output=True,
        text=True,
        timeout=3 * PATIENCE,
    )
    if run.returncode == multicast.CANNOT:
        pytest.skip(f"cannot build a network in the namespace: {run.stderr.strip()}")
    assert run.returncode == 0, run.stderr
    quotes = [f"Q 1.00x{size} 1.10x10 _F" for size in (1, 2, 3)]
    expected = {"first": quotes, "second": quotes, "ttl": 7, "source": multicast.NEAR}
    assert json.loads(report.read_text()) == expected
