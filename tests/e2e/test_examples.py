import re
import shutil
import signal
import socket
import subprocess
import sys
import threading
from contextlib import contextmanager
from pathlib import Path

import pytest

from firmquote.client import Controller
from tests.e2e.process import environment, run
from tests.exchange.floor import SPY
from tests.wire import HOST, PATIENCE

EXAMPLES = Path(__file__).parents[2] / "examples"


@pytest.fixture(autouse=True)
def outside_the_checkout(tmp_path):
    shutil.copytree(EXAMPLES, tmp_path, dirs_exist_ok=True)


def variables(server):
    return {"FIRMQUOTE_FIX_PORT": server.fix_port, "FIRMQUOTE_HTTP_PORT": server.http_port}


@pytest.fixture
def python(tmp_path):
    return lambda variables, *words: run(
        tmp_path, *words, variables=variables, command=[sys.executable]
    )


@contextmanager
def running(folder, server, *words):
    """Yields a function that reads the next line of a bot which must end quietly on Ctrl-C."""
    with subprocess.Popen(
        [sys.executable, *words],
        cwd=folder,
        env=environment(variables(server)),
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


def test_first_bot_prints_the_trade_that_it_made_each_time(start, python):
    server = start("default", http={"token": "secret"})
    results = [
        python(variables(server) | {"FIRMQUOTE_TOKEN": "secret"}, "first_bot.py") for _ in range(2)
    ]
    _, trades = server.request(
        "GET", "/trades?member=FIRSTBOT", None, {"Authorization": "Bearer secret"}
    )
    for result, trade in zip(results, trades, strict=True):
        assert (result.returncode, result.stderr) == (0, "")
        quote, fill = result.stdout.splitlines()
        assert re.fullmatch(rf"{trade['symbol']} is \S+ bid, offered at {trade['price']}", quote)
        assert fill == "Bought 1 {symbol} at {price} on {venue}".format(**trade)


def test_first_bot_says_when_nothing_is_offered(server, python):
    result = python(variables(server), "first_bot.py")
    assert (result.returncode, result.stdout) == (1, "")
    assert "default scenario" in result.stderr


def test_first_bot_says_where_it_found_no_exchange(python):
    with socket.socket() as closed:
        closed.bind((HOST, 0))
        port = closed.getsockname()[1]
        result = python({"FIRMQUOTE_HOST": "localhost", "FIRMQUOTE_FIX_PORT": port}, "first_bot.py")
    assert result.returncode == 1
    [line] = result.stderr.splitlines()
    assert line.startswith(f"FIX at localhost:{port}: cannot connect")


def test_the_market_maker_leans_stops_at_its_limit_and_leaves_no_quote(tmp_path, server):
    exchange = Controller(HOST, server.http_port, token="")
    exchange.quote(SPY, "1.10", "1.40", venue="ISE")
    with running(tmp_path, server, "market_maker.py") as line:
        assert line() == f"{SPY} 1.23 x 10 / 1.27 x 10, position 0"
        for price, quote in [
            ("1.27", "1.24 x 10 / 1.28 x 10, position -10"),
            ("1.28", "1.25 x 10 / 1.29 x 10, position -20"),
            ("1.29", "1.26 x 10 / 1.30 x 0, position -30"),
        ]:
            exchange.buy(SPY, 10, price)
            assert [line(), line()] == [f"Filled: sell 10 at {price}", f"{SPY} {quote}"]
        assert exchange.nbbo(SPY)["offer_venues"] == ["ISE"]
    assert exchange.nbbo(SPY)["bid_venues"] == ["ISE"]


def test_the_pip_responder_wins_on_either_side(tmp_path, server):
    exchange = Controller(HOST, server.http_port, token="")
    with running(tmp_path, server, "pip_responder.py") as line:
        assert line() == "Waiting for auctions"
        for theirs, ours, position in [("buy", "sell", -25), ("sell", "buy", 0)]:
            auction = exchange.situation("pip", SPY, side=theirs)["auction_id"]
            price = re.fullmatch(rf"Auction {auction}: {ours} 25 at (\S+)", line())[1]
            exchange.advance(1)
            assert line() == f"Won: {ours} 25 {SPY} at {price}, position {position}"
    assert [trade["size"] for trade in exchange.trades("MMPIP")] == [25, 25]


def test_the_quickfix_bot_is_routed_to_the_best_offer(tmp_path, server, python):
    pytest.importorskip("quickfix")
    (tmp_path / "FIRMQUOTE44.xml").write_text(run(tmp_path, "dictionary", "4.4").stdout)
    server.log_on("MM1").quote(SPY, "ISE", offer="1.25", offer_size=5)
    result = python(variables(server), "quickfix_bot.py", SPY, "1.30")
    assert (result.returncode, result.stdout) == (0, f"Bought 1 {SPY} at 1.25 on ISE\n")


def test_the_quickfix_bot_ends_on_a_bad_price(tmp_path, server, python):
    pytest.importorskip("quickfix")
    (tmp_path / "FIRMQUOTE44.xml").write_text(run(tmp_path, "dictionary", "4.4").stdout)
    result = python(variables(server), "quickfix_bot.py", SPY, "1,30")
    assert result.returncode == 1
    assert "'1,30'" in result.stderr


def test_the_installed_plugin_catches_the_bot_that_trusts_a_non_firm_offer(python):
    result = python({}, "-m", "pytest", "--runxfail", "test_non_firm.py")
    assert "fixture 'firmquote' not found" not in result.stdout, "install the project again"
    assert "1 failed, 1 passed" in result.stdout
    assert re.search(r"FAILED .*\[trusting\]", result.stdout)
    assert "(offer not firm)" in result.stdout.partition("Firmquote timeline")[2]


def test_the_condor_and_the_wheel_pass(python):
    result = python({}, "-m", "pytest", "test_condor.py", "test_wheel.py")
    assert "2 passed" in result.stdout, result.stdout
