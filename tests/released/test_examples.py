"""The release's examples, as users copied them. `.txt` keeps pytest and formatters off them."""

import re
import shutil
import signal
import subprocess
import sys
import threading
from contextlib import contextmanager
from pathlib import Path

import pytest

from firmquote.client import Controller
from tests.e2e.process import ServerProcess, environment, run
from tests.wire import HOST, PATIENCE

SPY = "SPY270115C00500000"


@pytest.fixture(autouse=True)
def examples(tmp_path):
    for path in (Path(__file__).parent / "examples").glob("*.py.txt"):
        shutil.copy(path, tmp_path / path.stem)


@pytest.fixture
def blank(tmp_path):
    with ServerProcess(tmp_path, "--config", "blank", "--clock", "manual") as server:
        yield server


def python(folder, variables, *words):
    return run(folder, *words, variables=variables, command=[sys.executable])


@contextmanager
def running(folder, server, name):
    """Yields a function that reads the next line of a bot which must end quietly on Ctrl-C."""
    with subprocess.Popen(
        [sys.executable, name],
        cwd=folder,
        env=environment(server.variables()),
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        # A background job inherits an ignored SIGINT.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as bot:
        watchdog = threading.Timer(PATIENCE, bot.kill)
        watchdog.start()
        try:
            yield lambda: bot.stdout.readline().strip()
            bot.send_signal(signal.SIGINT)
            assert (bot.stdout.read(), bot.wait()) == ("", 0)
        finally:
            watchdog.cancel()
            bot.kill()


def test_the_first_bot_trades_in_the_default_market(tmp_path):
    with ServerProcess(tmp_path, "--clock", "manual", "--token", "secret") as server:
        variables = server.variables() | {"FIRMQUOTE_TOKEN": "secret"}
        result = python(tmp_path, variables, "first_bot.py")
        assert (result.returncode, result.stderr) == (0, "")
        [trade] = Controller(HOST, server.http_port, token="secret").trades("FIRSTBOT")
    quote, fill = result.stdout.splitlines()
    assert re.fullmatch(rf"{trade['symbol']} is \S+ bid, offered at {trade['price']}", quote)
    assert fill == "Bought 1 {symbol} at {price} on {venue}".format(**trade)


def test_the_market_maker_leans_stops_at_its_limit_and_leaves_no_quote(tmp_path, blank):
    exchange = Controller(HOST, blank.http_port, token="")
    exchange.quote(SPY, "1.10", "1.40", venue="ISE")
    with running(tmp_path, blank, "market_maker.py") as line:
        assert line() == f"{SPY} 1.23 x 10 / 1.27 x 10, position 0"
        for price, quote in [
            ("1.27", "1.24 x 10 / 1.28 x 10, position -10"),
            ("1.28", "1.25 x 10 / 1.29 x 10, position -20"),
            ("1.29", "1.26 x 10 / 1.30 x 0, position -30"),
        ]:
            exchange.buy(SPY, 10, price)
            assert [line(), line()] == [f"Filled: sell 10 at {price}", f"{SPY} {quote}"]
    assert exchange.nbbo(SPY)["bid_venues"] == ["ISE"]


def test_the_pip_responder_wins_on_either_side(tmp_path, blank):
    exchange = Controller(HOST, blank.http_port, token="")
    with running(tmp_path, blank, "pip_responder.py") as line:
        assert line() == "Waiting for auctions"
        for theirs, ours, position in [("buy", "sell", -25), ("sell", "buy", 0)]:
            auction = exchange.situation("pip", SPY, side=theirs)["auction_id"]
            price = re.fullmatch(rf"Auction {auction}: {ours} 25 at (\S+)", line())[1]
            exchange.advance(1)
            assert line() == f"Won: {ours} 25 {SPY} at {price}, position {position}"
    assert [trade["size"] for trade in exchange.trades("MMPIP")] == [25, 25]


def test_the_quickfix_bot_trades_with_the_dictionary_that_the_release_printed(tmp_path, blank):
    """Its user still has that file, and QuickFIX rejects whatever the file does not allow."""
    pytest.importorskip("quickfix")
    shutil.copy(Path(__file__).parent / "examples" / "FIRMQUOTE44.xml", tmp_path)
    blank.log_on("MM1").quote(SPY, "ISE", offer="1.25", offer_size=5)
    result = python(tmp_path, blank.variables(), "quickfix_bot.py", SPY, "1.30")
    assert (result.returncode, result.stdout) == (0, f"Bought 1 {SPY} at 1.25 on ISE\n")


def test_the_plugin_catches_the_bot_that_trusts_a_non_firm_offer(tmp_path):
    result = python(tmp_path, {}, "-m", "pytest", "--runxfail", "test_non_firm.py")
    assert "1 failed, 1 passed" in result.stdout
    assert re.search(r"FAILED .*\[trusting\]", result.stdout)
