"""The pytest plugin, in projects of their own."""

import re
import socket
import sys
import textwrap
from contextlib import suppress
from pathlib import Path

import pytest

from firmquote import client
from tests.e2e.process import run
from tests.wire import HOST, PATIENCE

DOCS = Path(__file__).parents[2] / "docs"
HEAD = 'import os, sys, pytest\nCALL = "SPY270115C00500000"\n'


@pytest.fixture
def project(tmp_path):
    """Runs pytest on some tests, with no plugins but ours and those asked for."""

    def project(tests, *options, **variables):
        (tmp_path / "test_bot.py").write_text(HEAD + textwrap.dedent(tests))
        (tmp_path / "scratch").mkdir(exist_ok=True)
        variables |= {"PYTEST_DISABLE_PLUGIN_AUTOLOAD": 1, "TMPDIR": tmp_path / "scratch"}
        command = [sys.executable, "-m", "pytest", "-p", "firmquote.pytest_plugin", "-Werror"]
        return run(
            tmp_path, "--strict-markers", *options, variables=variables, command=command
        ).stdout

    return project


def test_unused_it_loads_nothing_more(project):
    output = project("""
        def test_modules():
            roots = ("firmquote", "simplefix", "exchange", "feeds", "gateway", "pydantic")
            loaded = sorted(name for name in sys.modules if name.startswith(roots))
            assert loaded == ["firmquote", "firmquote.pytest_plugin"]
    """)
    assert "1 passed" in output, output


def test_each_xdist_worker_has_one_server_whatever_the_project_holds(tmp_path, project):
    (tmp_path / "config").mkdir()
    for name in ("exchange.py", "feeds.py", "gateway.py", "holidays.py", "config/__init__.py"):
        (tmp_path / name).write_text("MINE = True")
    tests = """
        import config, exchange, feeds

        @pytest.mark.parametrize("round", range(6))
        def test_trade(firmquote, round, worker_id):
            assert exchange.MINE and feeds.MINE and config.MINE
            assert firmquote.trades() == [] and firmquote.nbbo(CALL)["offer"] is None
            firmquote.quote(CALL, "1.20", "1.30")
            assert firmquote.trader().buy(CALL, 4, "1.30").filled == 4
            open(f"used-{worker_id}-{firmquote.fix_port}", "w").close()
    """
    mine = {"FIRMQUOTE_CONFIG": "default", "FIRMQUOTE_SPEED": "x", "FIRMQUOTE_DATA_DIR": "kept"}
    output = project(tests, "-p", "xdist.plugin", "-n2", PYTHONPATH=tmp_path, **mine)
    assert "6 passed" in output, output
    assert len(list(tmp_path.glob("used-*"))) == 2
    assert not (tmp_path / "kept").exists() and not list(tmp_path.glob("scratch/firmquote*"))


def test_traders_are_up_to_date_on_the_next_line_and_a_failure_has_its_timeline(project):
    output = project(
        """
        from firmquote.client import BlockingTrader, Controller, SessionError

        def test_timers_and_other_members(firmquote):
            bot, maker = firmquote.trader(), firmquote.trader("MM1")
            for done in range(1, 20):
                customer, _ = bot.start_pip("buy", CALL, 5, "1.20")
                response = maker.respond(maker.next_auction(), "1.19")
                firmquote.advance(1)
                assert (customer.filled, response.filled) == (5, 5)
                maker.next_auction()
                resting = maker.buy(CALL, 5, "1.00")
                bot.sell(CALL, 5, "1.00")
                assert resting.done

        def test_faults(firmquote):
            bot = firmquote.trader()
            order = bot.buy(CALL, 2, "1.00")
            firmquote.fault("disconnect", member="BOT", after=0)
            firmquote.sell(CALL, 1, "1.00")
            assert order.filled == 1
            firmquote.fault("silence", member="BOT")
            firmquote.sell(CALL, 1, "1.00")
            assert order.filled == 1
            firmquote.clear_faults()
            assert order.filled == 2
            firmquote.reset()
            with pytest.raises(SessionError, match="reset"):
                bot.sync()

        def test_the_users_own_clients_find_it(firmquote):
            with BlockingTrader("OWN") as bot:
                bot.buy(CALL, 1, 1)
            assert Controller().orders() == firmquote.orders("OWN") != []

        def test_afterwards_the_variables_are_the_developers():
            assert os.environ["FIRMQUOTE_TOKEN"] == "theirs"

        def test_fails(firmquote):
            firmquote.trader("LAST").buy(CALL, 1, "1.001")
        """,
        FIRMQUOTE_TOKEN="theirs",
    )
    assert "1 failed, 4 passed" in output, output
    [_, heading_and_line] = output.split("Firmquote timeline")
    _, line, after, *_ = heading_and_line.splitlines()
    assert line.startswith("10:00:00 reject  LAST") and "1.001" in line and after.startswith("=")
    assert "firmquote/client" not in output


def test_the_ini_file_and_markers_choose_the_scenario(tmp_path, project):
    (tmp_path / "pytest.ini").write_text("[pytest]\nfirmquote_config = mine.toml")
    (tmp_path / "mine.toml").write_text(
        'extends = "blank"\nhttp.token = "x"\nserver.fix_port = 1\nstocks.SPY.price = 300'
    )
    output = project("""
        def test_ini(firmquote):
            assert firmquote.instruments("SPY")[0]["strike"] < 300

        @pytest.mark.firmquote(clock="real")
        class TestMarkers:
            @pytest.mark.firmquote("blank", seed=7)
            def test_both(self, firmquote):
                assert firmquote.instruments("SPY")[0]["strike"] > 300
                assert firmquote.request("GET", "/clock")["mode"] == "real"

        @pytest.mark.firmquote("missing.toml")
        def test_missing(firmquote): ...

        @pytest.mark.firmquote(scenario="blank")
        def test_misspelt(firmquote): ...
    """)
    assert "2 passed, 2 errors" in output, output
    assert "Firmquote did not start" in output and "the marker takes firmquote(config=" in output


def test_a_dead_server_is_replaced_and_none_outlives_a_killed_pytest(tmp_path, project):
    project("""
        def test_kills_the_server(firmquote):
            firmquote._server._process.kill()

        def test_is_killed(firmquote):
            with open("port", "w") as file:
                file.write(str(firmquote.feed_port))
            os.kill(os.getpid(), 9)
    """)
    # The feed says nothing to a client that asks for nothing, so only the server's end wakes us.
    address = HOST, int((tmp_path / "port").read_text())
    with suppress(ConnectionError), socket.create_connection(address, PATIENCE) as feed:
        assert feed.recv(1) == b""
    assert not list(tmp_path.glob("scratch/firmquote*"))


def test_expire_finds_the_close_of_any_calendar_under_either_clock(tmp_path, project):
    (tmp_path / "hours.toml").write_text(
        'extends = "blank"\nclock = { calendar = "new-york", close = 15:00:00 }'
    )
    output = project("""
        from firmquote.client import ControlError

        pytestmark = pytest.mark.firmquote("hours.toml")

        @pytest.mark.parametrize("running", [False, True])
        @pytest.mark.parametrize(("price", "paid"), [("503.25", 325), (499, 0), (None, 0)])
        def test_settles(firmquote, running, price, paid):
            firmquote.quote(CALL, "1.20", "1.30")
            bot = firmquote.trader()
            bot.buy(CALL, 1, "1.30")
            firmquote.change_clock(paused=not running)
            firmquote.expire(CALL, price)
            assert bot.positions == {} and firmquote.activities("BOT")[-1]["cash"] == paid
            assert firmquote.clock()["paused"] != running
            assert running or firmquote.now().isoformat() == "2027-01-15T15:00:00-05:00"

        def test_a_mistake_leaves_the_clock_alone(firmquote):
            before = firmquote.now()
            with pytest.raises(ControlError, match="SPY is a stock"):
                firmquote.expire("SPY")
            with pytest.raises(ControlError, match="SPY270116C00500000"):
                firmquote.expire("SPY270116C00500000")
            with pytest.raises(ValueError, match="high"):
                firmquote.expire(CALL, "high")
            for price in ("499.995", 0, -1, 100_000):
                with pytest.raises(ControlError, match="price"):
                    firmquote.expire(CALL, price)
            with pytest.raises(ControlError, match="its expiry has passed"):
                firmquote.expire("SPY261218C00500000")
            assert firmquote.now() == before
    """)
    assert "7 passed" in output, output


def test_the_manual_lists_exactly_the_public_names():
    rows = re.findall(
        r"(?m)^\| `firmquote.client`.*?\|(.*)", (DOCS / "reference/client.md").read_text()
    )
    assert sorted(re.findall(r"`(\w+)`", "".join(rows))) == sorted(client.__all__)


def test_real_members_come_first_in_the_report(project):
    output = project("""
        @pytest.mark.firmquote("default", start="2027-01-04T11:00:00")
        def test_fails(firmquote):
            firmquote.trader("BOT").buy(CALL, 1, "0.01")
            firmquote.advance(20)
            assert False
        """)
    ours, theirs = output.split("Firmquote timeline")[1].split("Firmquote simulated traders")
    assert ours.splitlines()[1].startswith("11:00:00 order   BOT") and "SIM-" not in ours
    assert "11:00:" in theirs
