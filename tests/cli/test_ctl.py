import json
import shlex

import pytest
from typer.testing import CliRunner

from firmquote.cli.app import app
from firmquote.common.errors import UserError
from tests.api.calls import CALL, column, pick
from tests.e2e.process import run


@pytest.fixture
def ctl(start):
    port = start(http={"token": "s3cret"}).http_port

    def ctl(line):
        words = ["ctl", *shlex.split(line), "--http-port", str(port), "--token", "s3cret"]
        result = CliRunner().invoke(app, words, catch_exceptions=False)
        assert result.exit_code == 0, result.output
        return json.loads(result.output) if result.output[0] in "[{" else result.output

    return ctl


def test_the_feeds_operations(ctl):
    assert "SPY,A1527,,500.00,1," in ctl("feed-mapping").splitlines()
    assert ctl("feed-kill ISE") == ctl("feed-kill") == ["ISE"]
    assert ctl("feed-kill ISE --lift") == []
    assert [line["sequence"] for line in ctl("feed-failover")] == [2] * 4


def test_order_types(ctl):
    stop = ctl(f"order sell 8 {CALL} --stop-price 1 --all-or-none --min-quantity 2")
    assert pick(stop, "stop_price", "all_or_none", "min_quantity") == ("1.00", True, 2)
    timed = ctl(f"order buy 8 {CALL} 1 --shown 3 --time-in-force gtd --expires 2027-01-05")
    assert pick(timed, "shown", "expires") == (3, "2027-01-05")


def test_trading(ctl):
    assert ctl(f"quote {CALL} 1.00 1.10 --venue ISE --size 5")["offer_size"] == 5
    placed = ctl(f"order buy 8 {CALL} 1.10 --member A --set routing=SEEK --set reenter=true")
    assert pick(placed, "filled", "leaves") == (5, 3)
    assert ctl(f"book {CALL} --venue NOM")["books"][0]["bids"][0]["size"] == 3
    assert ctl(f"cancel {placed['id']}")["status"] == "cancelled"
    assert "10:00:00.000  5 routed to ISE at 1.10  [SEEK]\n" in ctl(f"explain {placed['id']}")
    assert ctl("timeline --types trade") == f"10:00:00.000  trade 1: 5 {CALL} at 1.10 on ISE\n"
    assert column(ctl("orders --member A"), "id") == [placed["id"]]
    assert column(ctl("trades"), "size") == column(ctl("positions --member A"), "net") == [5]
    assert ctl(f"nbbo 'SPY   {CALL[3:]}'")["bid"] == "1.00"
    assert ctl("sessions") == []
    with pytest.raises(UserError, match="off the tick"):
        ctl(f"order buy 1 {CALL} 1.001")
    with pytest.raises(UserError, match="side: Input should be 'buy'"):
        ctl(f"order by 1 {CALL}")


def test_operating(ctl):
    assert ctl("situation").startswith("quote-exhaust ")
    assert ctl("situation pip AAPL --side sell")["symbol"] == "AAPL270115C00200000"
    assert ctl("advance 1.5")["time"] == "2027-01-04T10:00:01.500000-05:00"
    assert pick(ctl("clock --pause --speed 4"), "paused", "speed") == (True, 4)
    assert ctl("stock SPY 510")["price"] == "510.00"
    assert ctl("traders --pause")["paused"] and ctl("traders")["paused"]
    assert ctl("halt SPY")["halted"] and not ctl("resume SPY")["halted"]
    assert not ctl("venue ISE --non-firm")["firm"]
    assert ctl("fault drop --line 1 --set count=null")["count"] is None
    assert ctl("fault delay --member BOT --seconds 2")["seconds"] == 2
    assert len(ctl("fault")) == len(ctl("fault --clear")) == 2 and ctl("fault") == []
    assert ctl("reset") == ctl("clock")


def test_a_mistake_is_one_line_that_a_terminal_shows_as_text(server, tmp_path):
    variables = {"FIRMQUOTE_HTTP_PORT": server.http_port}
    result = run(tmp_path, "ctl", "nbbo", "A\x1b[2J", variables=variables)
    assert result.returncode == 1 and "\x1b" not in result.stderr
    assert (
        result.stderr.startswith("firmquote: unknown series A") and result.stderr.count("\n") == 1
    )


def test_spreads(ctl):
    legs = "sell:1:SPY270115C00500000 buy:1:SPY270115C00505000"
    assert ctl(f"spread 2 {legs} --price -0.70")["price"] == "-0.70"
    assert ctl(f"spread-book {legs}")["bids"] == [{"price": "-0.70", "size": 2}]
    assert column(ctl("spreads"), "venue") == ["PHLX"]
