import re
import shutil
import socket
import sys
from pathlib import Path

import pytest

from tests.e2e.process import ServerProcess, run

EXAMPLES = Path(__file__).parents[2] / "examples"


@pytest.fixture
def first_bot(tmp_path):
    """Runs a copy of the bot, from a folder outside the checkout."""
    shutil.copy(EXAMPLES / "first_bot.py", tmp_path)
    command = [sys.executable, "first_bot.py"]
    return lambda variables: run(tmp_path, variables=variables, command=command)


def test_first_bot_prints_the_trade_that_it_made_each_time(tmp_path, first_bot):
    with ServerProcess(tmp_path, "--clock", "manual") as server:
        results = [first_bot(server.variables()) for _ in range(2)]
        trades = [each for each in server.http("GET", "/trades") if each["buyer"] == "FIRSTBOT"]
    for result, trade in zip(results, trades, strict=True):
        assert (result.returncode, result.stderr) == (0, "")
        quote, fill = result.stdout.splitlines()
        assert re.fullmatch(rf"{trade['symbol']} is \S+ bid, offered at {trade['price']}", quote)
        assert fill == "Bought 1 {symbol} at {price} on {venue}".format(**trade)


def test_first_bot_says_when_nothing_is_offered(tmp_path, first_bot):
    with ServerProcess(tmp_path, "--config", "blank") as server:
        result = first_bot(server.variables())
    assert (result.returncode, result.stdout) == (1, "")
    assert "default scenario" in result.stderr


def test_first_bot_says_where_it_found_no_exchange(first_bot):
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        port = closed.getsockname()[1]
        result = first_bot({"FIRMQUOTE_HOST": "localhost", "FIRMQUOTE_FIX_PORT": port})
    assert result.returncode == 1
    [line] = result.stderr.splitlines()
    assert line.startswith(f"No exchange on localhost, ports {port} and ")
