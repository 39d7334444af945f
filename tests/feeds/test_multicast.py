"""Real multicast, inside a network namespace so that none of it leaves the test."""

import json
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from tests.feeds import multicast
from tests.wire import PATIENCE


def unshare():
    if not (shutil.which("unshare") and shutil.which("ip")):
        pytest.skip("a network namespace needs Linux's unshare and ip commands")
    for command in (["unshare", "--net"], ["unshare", "--net", "--map-root-user"]):
        tried = subprocess.run([*command, "true"], capture_output=True, text=True)
        if tried.returncode == 0:
            return command
    pytest.skip(f"cannot make a network namespace: {tried.stderr.strip()}")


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
