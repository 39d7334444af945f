"""`spawn`, the waits, `settle` and `seeds`, in projects of their own and with no way out."""

import shlex
import sys
import textwrap
from pathlib import Path

import pytest

from tests.e2e.process import run
from tests.namespace import isolated

HEAD = 'import os, sys, pytest\nCALL = "SPY270115C00500000"\n'
OPTIONS = ["-p", "firmquote.pytest_plugin", "-Werror", "--strict-markers"]
# Answers each fill with a new bid, and only once the last was acknowledged with a second.
REBIDDER = """
import asyncio
from firmquote.client import Trader

async def main():
    async with Trader("BOT") as bot:
        print("bidding")
        while True:
            await bot.buy("SPY270115C00500000", 1, "0.05")
            await bot.wait_filled(await bot.buy("SPY270115C00500000", 1, "1.00"), 60)

asyncio.run(main())
"""
PATIENT = """
import socket, time
from alpaca.trading import LimitOrderRequest, TradingClient

def buy():
    terms = {"symbol": "SPY270115C00500000", "qty": 1, "side": "buy", "time_in_force": "day"}
    name = time.strftime("%H:%M", time.gmtime())
    TradingClient().submit_order(LimitOrderRequest(**terms, limit_price=1, client_order_id=name))

buy()
while time.gmtime().tm_hour < 17:
    time.sleep(0.01)
buy()
socket.gethostbyname("news.test")
"""


@pytest.fixture
def project(tmp_path):
    def project(tests, *options, runner=("-m", "pytest")):
        (tmp_path / "bot.py").write_text(REBIDDER)
        (tmp_path / "test_bot.py").write_text(HEAD + textwrap.dedent(tests))
        command = [*isolated(), sys.executable, *runner, *OPTIONS]
        variables = {"PYTEST_DISABLE_PLUGIN_AUTOLOAD": 1}
        result = run(tmp_path, *options, variables=variables, command=command)
        if result.returncode == 77:
            pytest.skip(f"cannot join two namespaces: {result.stderr}")
        return result.stdout + result.stderr

    return project


def test_an_outside_fix_bot_has_acted_once_it_is_settled(project):
    output = project("""
        from firmquote.client import ControlError

        def test_reacts(firmquote):
            firmquote.spawn([sys.executable, "bot.py"])
            assert firmquote.wait_for_logon("BOT")["connected"]
            assert firmquote.wait_for_order("BOT", symbol="SPY", side="buy", price=1)["leaves"] == 1
            for done in range(1, 40):
                if done == 20:
                    firmquote.fault("skip-sequence", member="BOT")
                firmquote.sell(CALL, 1, "1.00")
                firmquote.settle("BOT")
                assert len(firmquote.orders("BOT", status="open")) == done + 2
            with pytest.raises(TypeError, match="an order has no colour"):
                firmquote.wait_for_order("BOT", colour="red")
            with pytest.raises(ControlError, match="NOBODY has not logged on"):
                firmquote.settle("NOBODY")
            firmquote.fault("silence", member="BOT")
            with pytest.raises(ControlError, match="BOT did not settle.*not answered"):
                firmquote.settle("BOT", timeout=0.05)

        def test_times_out(firmquote):
            firmquote.spawn([sys.executable, "bot.py"])
            firmquote.wait_for_order("BOT")
            firmquote.wait_for_order("BOT", side="sell", timeout=0)

        def test_crashes(firmquote):
            firmquote.spawn([sys.executable, "-c", "raise SystemExit('no settings')"])
            firmquote.wait_for_logon("BOT", timeout=600)
    """)
    assert "2 failed, 1 passed" in output, output
    _, timed_out, crashed = output.split("___ test_")
    for part in ("no order with side=sell in 0 s", "BOT is logged on", "accepted an order to buy"):
        assert part in timed_out
    assert "bidding" in timed_out.split("Firmquote bot")[1]
    for part in ("did not log on before the bot failed", "status 1", "no settings"):
        assert part in crashed


def test_an_alpaca_bot_trades_in_the_fixtures_market_and_time(project, tmp_path):
    pytest.importorskip("alpaca")
    pytest.importorskip("time_machine")
    (tmp_path / "blank_broker.toml").write_text('extends = "blank"\nserver.broker_port = 9881')
    (tmp_path / "patient.py").write_text(PATIENT)
    output = project("""
        @pytest.mark.firmquote("blank_broker.toml")
        def test_buys_at_noon(firmquote):
            bot = firmquote.spawn([sys.executable, "patient.py"], member="MINE")
            first = firmquote.wait_for_order("MINE")
            firmquote.advance(to="2027-01-04T12:00:00")
            firmquote.wait_for_order("MINE", after=first["id"], client_id="17:00")
            assert bot.wait() == 1 and "safety catch refused news.test" in bot.output
    """)
    assert "1 passed" in output, output


def test_a_bot_and_its_children_end_with_the_test_or_a_killed_pytest(project, tmp_path):
    output = project(
        """
        def hold(firmquote, name):
            os.mkfifo(name)
            firmquote.spawn(["sh", "-c", f"sleep 600 > {name} & wait"])
            return open(name)

        def test_first(firmquote):
            global held
            held = hold(firmquote, "first")

        def test_second(firmquote):
            assert held.read() == ""  # which comes once no writer is left
            held.close()
            with hold(firmquote, "second") as last:
                import subprocess
                waiter = subprocess.Popen(["sh", "-c", "cat; echo all ended >&2"], stdin=last)
                os.kill(os.getpid(), 9)
    """,
        "-s",
    )
    assert "all ended" in output, output


def test_each_seed_is_a_test_and_a_failure_says_how_to_repeat_it(project):
    tests = """
        @pytest.mark.firmquote("default", seeds=2)
        def test_price(firmquote):
            firmquote.advance(5)
            assert firmquote.seed == 1, f"saw {firmquote.trades()[-1]}"

        @pytest.mark.firmquote(seeds=0)
        def test_none(firmquote): ...
    """
    output = project(tests, "--show-capture=no")
    assert "1 failed, 1 passed, 1 error" in output and "seeds is a count" in output, output
    _, *words = shlex.split(output.split("To repeat seed 2: ")[1].splitlines()[0])
    assert words[0] == "test_bot.py::test_price[seed2]"
    first, again = (
        text.split("AssertionError: saw ")[1].splitlines()[0]
        for text in (output, project(tests, *words))
    )
    assert first == again


def test_seeds_spread_over_remote_workers_in_two_namespaces(project, tmp_path):
    tests = """
        @pytest.mark.firmquote(seeds=4)
        def test_trades(firmquote):
            with open(f"ran-{firmquote.seed}", "w") as file:
                file.write(os.readlink("/proc/self/ns/net"))
            firmquote.spawn([sys.executable, "bot.py"])
            firmquote.wait_for_order("BOT")
            assert firmquote.seed != 3
    """
    output = project(tests, runner=[Path(__file__).with_name("two_machines.py")])
    assert "1 failed, 3 passed" in output, output
    assert "To repeat seed 3: pytest 'test_bot.py::test_trades[seed3]'" in output
    assert "bidding" in output.split("Firmquote bot")[1]
    workers = set((tmp_path / "machines").read_text().split())
    assert {each.read_text() for each in tmp_path.glob("ran-*")} == workers and len(workers) == 2
