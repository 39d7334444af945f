"""`firmquote run`, always in a namespace with no way out."""

import signal
import subprocess
import sys
import textwrap
from datetime import datetime
from pathlib import Path

import pytest

from firmquote.bots.process import BotProcess
from firmquote.cli.trial import Trial, first_moment
from firmquote.common.errors import UserError
from firmquote.scenario.loading import load_scenario
from tests.e2e.process import SCRIPT, environment, run
from tests.namespace import isolated
from tests.wire import PATIENCE

EXAMPLES = Path(__file__).parents[2] / "examples"
pytest.importorskip("time_machine")


@pytest.fixture
def launch(tmp_path):
    def launch(bot, *flags, python=sys.executable):
        (tmp_path / "bot.py").write_text(textwrap.dedent(bot))
        return run(tmp_path, "run", *flags, "--", python, "bot.py", command=[*isolated(), *SCRIPT])

    return launch


def test_the_example_lives_through_an_expiry_the_same_way_twice(launch):
    pytest.importorskip("alpaca")
    bot = (EXAMPLES / "alpaca_bot.py").read_text().replace("-0.30, 300", "-0.30, 43_200")
    first, second = (launch(bot, "--fast", "--seed=3", "--until=2027-01-10") for _ in range(2))
    assert first.returncode == 0, first.stderr
    assert first.stdout == second.stdout
    assert first.stdout.startswith("2027-01-04: selling AAPL270108P")
    assert "2027-01-09: " in first.stdout and "BOT at 2027-01-10 00:00:00" in first.stdout
    assert " filled\n  sell 1 AAPL270108P" in first.stdout  # though its day is long over
    assert "the console is at http://127.0.0.1:" in first.stderr


def test_a_fix_bot_in_market_time_ends_with_its_results_and_status(launch):
    result = launch(
        """
        import datetime, sys, time
        from firmquote.client import BlockingTrader, Controller, RejectedError

        CALL, market = "SPY270115C00500000", Controller()
        assert datetime.date.today() == datetime.date(2027, 1, 4)
        assert time.ctime()[4:7] == time.asctime()[4:7] == "Jan"
        market.quote(CALL, "1.20", "1.30", venue="ISE")
        with BlockingTrader("BOT") as bot:
            bot.buy(CALL, 2, "1.30", venue="ISE")
            try:
                bot.buy(CALL, 1, "1.001")
            except RejectedError:
                sys.exit(3)
        """,
        "--config=blank",
    )
    assert result.returncode == 3, result.stderr
    lines = result.stdout.splitlines()[2:]
    assert "1.001" in lines.pop(3)
    assert lines == [
        "Orders: 1 filled",
        "  buy 2 SPY270115C00500000 at 1.30: filled, 2 at 1.30",
        "Rejects: 1",
        "Positions: 1",
        "  +2 SPY270115C00500000, marked at 1.25",
        "Profit: -10.50, after fees of 0.50",
    ]


def test_which_sleeps_move_the_market(launch):
    result = launch(
        """
        import asyncio, sched, socket, subprocess, sys, threading, time, uvloop
        from firmquote.client import Controller

        start, woken = time.time(), []

        def passed():
            assert Controller().now().timestamp() == time.time()
            return time.time() - start

        before = time.monotonic()
        time.sleep(600)
        assert passed() == time.monotonic() - before == 600
        subprocess.Popen(["sleep", "0.02"]).wait(10)
        aside = threading.Thread(target=time.sleep, args=[0.01])
        aside.start()
        aside.join()
        assert passed() == 600
        planner = sched.scheduler()
        planner.enter(400, 0, lambda: None)
        planner.run()
        assert passed() == 1000

        async def poll(name, seconds, times):
            for _ in range(times):
                before = passed()
                await asyncio.to_thread(subprocess.run, ["true"])
                assert passed() == before
                await asyncio.sleep(seconds)
                woken.append((name, passed()))

        async def main():
            idle = asyncio.create_task(asyncio.Event().wait())
            ours, theirs = socket.socketpair()
            ours.setblocking(False)
            listener = asyncio.create_task(asyncio.get_running_loop().sock_recv(ours, 1))
            dropped = asyncio.create_task(asyncio.sleep(9000))
            await asyncio.gather(asyncio.wait_for(poll("slow", 500, 1), 60), poll("quick", 200, 3))
            dropped.cancel()

        uvloop.run(main())
        assert woken == [("quick", 1200), ("quick", 1400), ("slow", 1500), ("quick", 1600)]
        subprocess.run([sys.executable, "-c", "import time; time.sleep(200)"])
        assert passed() == 1800
        print("all well")
        time.sleep(86_400)
        print("too far")
        """,
        *("--config=blank", "--fast", "--until=2027-01-04T11:00"),
    )
    assert result.returncode == 0, result.stderr
    assert result.stdout.startswith("all well\n\nBOT at 2027-01-04 11:00:00")


def test_ctrl_c_ends_both_and_a_missing_time_machine_is_named(tmp_path):
    subprocess.run([sys.executable, "-m", "venv", "--without-pip", tmp_path / "own"], check=True)
    bot = "import time; print('up'); time.sleep(600)"
    words = ["run", "--config=blank", "--", tmp_path / "own/bin/python", "-c", bot]
    with subprocess.Popen(
        [*isolated(), *SCRIPT, *words],
        env=environment({"TMPDIR": tmp_path}),
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
    ) as launcher:
        assert launcher.stdout.readline() == "up\n"
        launcher.send_signal(signal.SIGINT)
        out, said = launcher.communicate(timeout=PATIENCE)
    assert launcher.returncode == 130 and "Orders: none" in out
    assert "KeyboardInterrupt" in said and "pip install time-machine" in said
    assert not list(tmp_path.glob("firmquote-*"))


def test_a_script_without_its_python_is_told_the_command(tmp_path):
    (tmp_path / "my bot.py").touch()
    with pytest.raises(OSError, match=r"put Python before it: python 'my bot\.py' -v"):
        BotProcess(["my bot.py", "-v"], {}, tmp_path)


@pytest.mark.parametrize(
    ("until", "hosts", "words"),
    [
        (None, ["paper-api.alpaca.markets"], "--allow-host: .* is a broker's"),
        ("friday", [], "--until: write a New York time"),
        ("2020-01-01", [], "must be after the start"),
    ],
)
def test_a_bad_flag_is_named_before_anything_starts(until, hosts, words):
    with pytest.raises(UserError, match=words):
        Trial("blank", None, None, until, False, hosts)


@pytest.mark.parametrize(
    ("now", "first"),
    [
        ("2026-12-20T21:00-05:00", "2026-12-21T09:30"),  # a Sunday night
        ("2026-12-22T16:15+00:00", "2026-12-22T11:15"),
        ("2026-12-22T06:00-05:00", "2026-12-22T09:30"),
        ("2026-12-24T14:00-05:00", "2026-12-28T09:30"),  # after a half day, and before Christmas
    ],
)
def test_a_run_starts_within_new_yorks_hours(now, first):
    found = first_moment(load_scenario("default", {}), False, datetime.fromisoformat(now))
    assert found == datetime.fromisoformat(first)


def test_a_run_on_a_recording_starts_with_it(launch, tmp_path):
    (tmp_path / "day.csv").write_text(
        "symbol,time,bid,ask\n"
        "SPY,2015-03-02 09:30:00,210.10,210.12\n"
        "SPY150320C00210000,2015-03-02 09:30:00,4.20,4.25\n"
        "SPY150320C00210000,2015-03-02 09:40:00,4.50,4.55\n"
    )
    bot = """
        import datetime, time
        from firmquote.client import BlockingTrader

        assert datetime.date.today() == datetime.date(2015, 3, 2)
        time.sleep(900)
        with BlockingTrader("BOT") as bot:
            bot.buy("SPY150320C00210000", 1, "4.60", routing="SRCH")
        """
    result = launch(bot, "--fast", "--history=day.csv")
    assert result.returncode == 0, result.stderr
    assert "filled, 1 at 4.55" in result.stdout


def test_a_credit_sent_as_a_debit_is_pointed_out(launch):
    result = launch(
        """
        import json, os, urllib.request

        sides = {"AAPL270108P00200000": "sell", "AAPL270108P00195000": "buy"}
        legs = [{"symbol": each, "side": sides[each], "ratio_qty": 1} for each in sides]
        order = {"order_class": "mleg", "legs": legs, "qty": 1, "type": "limit", "limit_price": 1}
        body = json.dumps(order | {"time_in_force": "day"}).encode()
        headers = {"APCA-API-KEY-ID": "BOT", "Content-Type": "application/json"}
        url = os.environ["APCA_API_BASE_URL"] + "/v2/orders"
        urllib.request.urlopen(urllib.request.Request(url, body, headers))
        """,
        "--fast",
    )
    assert result.returncode == 0, result.stderr
    assert result.stdout.count("Warning: ") == 1 and "did you mean -1.00?" in result.stdout
