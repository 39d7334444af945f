"""`firmquote tail` as a process, against the real server."""

import json
import os
import subprocess
import sys
from contextlib import contextmanager

from tests.exchange.floor import SPY
from tests.feeds.trading import order
from tests.wire import PATIENCE


@contextmanager
def tail(*arguments):
    command = [sys.executable, "-m", "firmquote", "tail", *map(str, arguments)]
    env = {name: value for name, value in os.environ.items() if not name.startswith("FIRMQUOTE_")}
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen(command, env=env, text=True, **pipes) as process:
        try:
            yield process
        finally:
            process.kill()


def finish(process):
    out, err = process.stdout.read(), process.stderr.read()
    return process.wait(PATIENCE), out.splitlines(), err.splitlines()


def test_a_quote_exhaust_in_words_and_again_from_the_capture_as_json(server, tmp_path):
    server.log_on("MM1").quote(SPY, "PHLX", "0.80", 10, "1.00", 10)
    server.log_on("MM2").quote(SPY, "PHLX", "0.80", 10, "1.10", 10)
    server.log_on("MM3").quote(SPY, "ISE", "0.70", 10, "1.30", 40)
    path = tmp_path / "feed.pcap"
    limits = ("--count", 4, "--seconds", PATIENCE)
    with tail("SPY", "--feed-port", server.feed_port, "--write", path, *limits) as process:
        first = process.stdout.readline().rstrip("\n")
        server.log_on("BOT").ask(order("b", "buy", 25, "1.15", "PHLX"))
        status, rest, errors = finish(process)
    assert (status, errors) == (0, [])
    assert [" ".join(line.split()) for line in rest[1:]] == [
        f"10:00:00.000000 PHLX {SPY} trade 1.00 x 10 electronic",
        f"10:00:00.000000 PHLX {SPY} quote 1.00 x 15 / 1.10 x 10 offer not firm"
        " BBO 1.00 x 15 PHLX / 1.30 x 40 ISE",
    ]

    with tail("SPY", "--read", path) as process:
        assert finish(process) == (0, [first, *rest], [])
    with tail("SPY", "--read", path, "--json") as process:
        last = json.loads(finish(process)[1][-1])
    assert (last["venue"], last["condition"], last["indicator"]) == ("PHLX", "OFFER_NOT_FIRM", "G")
    assert last["bbo"]["offer"] == {"participant": "I", "price": "1.30", "size": 40}


def test_an_unknown_root_is_one_line(server):
    with tail("QQQ", "--feed-port", server.feed_port) as process:
        why = "the server refused SUBSCRIBE: unknown root QQQ; use * or some of SPY AAPL XYZ"
        assert finish(process) == (1, [], [f"firmquote tail: {why}"])
