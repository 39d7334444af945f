"""Real multicast, inside a network namespace so that none of it leaves the test."""

import json
import subprocess
import sys
from pathlib import Path

import pytest

from firmquote.client import LastSale, SeriesMapping
from tests.feeds import dissector, lossy, multicast
from tests.feeds.market import decoded
from tests.namespace import unshare
from tests.wire import PATIENCE


def in_a_namespace(module, folder):
    report = folder / "heard.json"
    command = [*unshare(), sys.executable, "-m", module.__name__]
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
    return json.loads(report.read_text())


def test_two_receivers_hear_multicast_from_the_chosen_interface_with_its_ttl(tmp_path):
    quotes = [f"Q 1.00x{size} 1.10x10 _F" for size in (1, 2, 3)]
    expected = {"first": quotes, "second": quotes, "ttl": 7, "source": multicast.NEAR}
    assert in_a_namespace(multicast, tmp_path) == expected


@pytest.fixture(scope="module")
def lossy_run(tmp_path_factory):
    return in_a_namespace(lossy, tmp_path_factory.mktemp("lossy"))


def test_a_handler_that_recovers_from_the_retransmission_groups_has_the_servers_bbo(lossy_run):
    lost, server = lossy_run["lost"], lossy_run["server"]
    assert 0 < lost["AB"] < 20 < min(lost["A"], lost["B"])
    assert len(server) == 12
    assert lossy_run["bbos"] == {"A": server, "B": server}


def test_each_stream_and_the_backup_site_have_their_own_source_address(lossy_run):
    assert lossy_run["sources"] == {"A": [multicast.NEAR], "B": [lossy.OTHER]}
    assert lossy_run["backup"] == [lossy.BACKUP]


def test_an_outside_dissector_agrees_on_mappings_and_multi_leg_sales(lossy_run, tmp_path):
    blocks = [bytes.fromhex(each) for each in lossy_run["blocks"]]
    messages = decoded(blocks)
    assert any(isinstance(each, SeriesMapping) for each in messages)
    assert {each.type for each in messages if isinstance(each, LastSale)} == {"j"}
    assert dissector.theirs(blocks, tmp_path) == [dissector.ours(each) for each in messages]
