import csv
import io
import json
import socket
import subprocess

import pytest

from firmquote.client import LastSale, Quote
from firmquote.client.feed.framing import FrameReader
from tests.e2e.process import SCRIPT, environment, run
from tests.exchange.floor import SPY, XYZ
from tests.journal.trading import contents, order, trade_a_little
from tests.wire import HOST, PATIENCE


def market_data(messages):
    return [each for each in messages if isinstance(each, Quote | LastSale)]


@pytest.fixture
def live_feed(open_market):
    """Records two days across several snapshots, and returns what a subscriber saw."""
    server = open_market(snapshot_every=4)
    feed = server.subscribe()
    bot, _ = trade_a_little(server)
    server.http("POST", "/trades/1/correct", {"price": "0.95", "force": True})
    bot.ask(order("wrong", 1, 0, "1.00"), order("gtc", 1, 3, "1.00", "59=1"))
    server.advance(86_400)
    server.log_on("OTHER").ask(order("next-day", 2, 2, "1.00"))
    seen = market_data(feed.ask())
    server.stop()
    return seen


def test_a_replay_verifies_and_changes_nothing(live_feed, folder):
    before = contents(folder)
    result = run(folder, "replay", ".")
    assert (result.returncode, result.stdout) == (0, "")
    assert "from 2027-01-04 10:00:00 to 2027-01-05 10:00:00: every event matches" in result.stderr
    assert contents(folder) == before


def test_trades_are_exported(live_feed, folder):
    lines = run(
        folder, "replay", ".", "--export", "trades", "--format", "jsonl"
    ).stdout.splitlines()
    keys = ("event", "trade_id", "symbol", "price", "size", "buyer", "seller")
    assert [tuple(json.loads(line)[key] for key in keys) for line in lines] == [
        ("trade", 1, XYZ, "1.00", 10, "BOT", "MM1"),
        ("correction", 1, XYZ, "0.95", 10, "BOT", "MM1"),
        ("trade", 2, XYZ, "1.10", 10, "BOT", "MM2"),
        ("trade", 3, SPY, "1.00", 2, "BOT", "OTHER"),
    ]


def test_one_days_orders_are_exported_and_text_stays_text(live_feed, folder):
    def export(day):
        text = run(folder, "replay", ".", "--export", "orders", "--day", day).stdout
        return list(csv.DictReader(io.StringIO(text)))

    first = export("2027-01-04")
    assert [row["status"] for row in first if row["client_id"] == "'=second"] == ["new", "expired"]
    assert "quantity 0" in next(row["text"] for row in first if row["client_id"] == "wrong")
    second = [(row["client_id"], row["event"], row["fee"]) for row in export("2027-01-05")]
    assert second == [
        ("next-day", "accepted", ""),
        ("next-day", "fill", "0.90"),
        ("gtc", "fill", "-0.50"),
    ]


def test_a_replay_serves_the_feed_that_went_out_live(live_feed, folder):
    command = [*SCRIPT, "replay", folder, "--serve", "--feed-port", "0", "--speed", "1e9"]
    with subprocess.Popen(
        command, stderr=subprocess.PIPE, text=True, env=environment({})
    ) as process:
        port = int(process.stderr.readline().rpartition(":")[2])
        with socket.create_connection((HOST, port), PATIENCE) as sock:
            sock.sendall(b"SUBSCRIBE *\n")
            blocks = FrameReader().read(sock.makefile("rb").read())
        assert process.wait(PATIENCE) == 0
    replayed = market_data(message for block in blocks for message in block)
    assert sorted(replayed, key=repr) == sorted(live_feed, key=repr)


def test_a_replay_follows_a_reset(open_market, folder):
    server = open_market()
    trade_a_little(server)
    server.http("POST", "/reset")
    trade_a_little(server)
    server.stop()
    result = run(folder, "replay", ".", "--export", "trades")
    assert [row["trade_id"] for row in csv.DictReader(io.StringIO(result.stdout))] == ["1", "1"]


@pytest.mark.parametrize(("name", "words"), [(".", "holds no recording"), ("nope", "No such file")])
def test_a_wrong_folder_gets_one_line(tmp_path, name, words):
    result = run(tmp_path, "replay", name)
    assert result.returncode == 1 and words in result.stderr and result.stderr.count("\n") == 1
