import shutil
from pathlib import Path

import pytest

from firmquote.client import Control, ControlType, Quote
from tests.exchange.floor import SPY, XYZ
from tests.journal.killing import body, kill_under_load
from tests.journal.trading import as_if_killed, log_on_again, order, trade_a_little
from tests.wire import only


def check_carries_on(server):
    """From where `trade_a_little` left off."""
    assert server.http("GET", "/clock")["time"] == "2027-01-04T10:00:00.400000-05:00"
    bot, logon = log_on_again(server, "BOT", 6)
    assert logon[35] == "A"
    assert only(bot.ask("35=2|7=2|16=5"), 34, 43, 11, 150) == [
        "34=2|43=Y|11=first|150=0",
        "34=3|43=Y|11==second|150=0",
        "34=4|43=Y|11=big|150=0",
        "34=5|43=Y|11=big|150=F",
    ]
    server.advance(0.599)
    assert bot.ask() == []
    server.advance(0.001)
    assert only(bot.ask(), 11, 17, 31, 14) == ["11=big|17=T2B|31=1.10|14=20"]
    server.log_on("OTHER").ask(order("sell", 2, 6, "2.00"))
    assert only(bot.ask(), 11, 32) == ["11=first|32=5", "11==second|32=1"]
    assert only(bot.ask(order("first", 1, 1, "1.00")), 103) == ["103=6"]
    held = server.http("GET", "/positions?member=BOT")
    assert {each["symbol"]: each["net"] for each in held} == {XYZ: 20, SPY: 6}


@pytest.mark.parametrize("storage", [{}, {"snapshot_every": 1}, {"fsync": True}], ids=str)
@pytest.mark.parametrize("killed", [True, False], ids=["killed", "stopped"])
def test_a_restart_carries_on(open_market, folder, killed, storage):
    server = open_market(**storage)
    trade_a_little(server)
    as_if_killed(server, folder) if killed else server.stop()
    check_carries_on(open_market(**storage))


@pytest.mark.parametrize("kept", ["killed", "stopped", "promised"])
def test_a_folder_of_format_1_opens(open_market, folder, kept):
    shutil.copytree(Path(__file__).parent / "format-1" / kept, folder)
    check_carries_on(open_market())


def test_the_same_reports_are_resent_from_the_spool(open_market, folder):
    server = open_market(snapshot_every=300)
    bot = server.log_on("BOT")
    reports = [
        r for n in range(8) for r in bot.ask(*[order(f"{n}-{m}", 1, 1, 1) for m in range(99)])
    ]
    as_if_killed(server, folder)
    again, _ = log_on_again(open_market(), "BOT", bot.next_out)
    resent = [each for each in again.ask("35=2|7=1|16=0") if each[35] == "8"]
    assert [body(each) for each in resent] == [body(each) for each in reports]
    assert [each[122] for each in resent] == [each[52] for each in reports]


def test_the_feed_announces_a_reset_and_has_the_standing_quotes(open_market):
    server = open_market()
    trade_a_little(server)
    before = [each for each in server.feed().ask("SUBSCRIBE *") if isinstance(each, Quote)]
    server.stop()
    server = open_market()
    after = [each for each in server.feed().ask("SUBSCRIBE *") if isinstance(each, Quote)]
    shown = [{(q.symbol, q.bid, q.bid_size, q.condition) for q in each} for each in (before, after)]
    assert shown[0] == shown[1] and len(before) == 2
    # The reset, a zero quote and the standing one.
    marks = [each for each in server.feed().ask("SUBSCRIBE SPY") if isinstance(each, Control)]
    assert [(each.type, each.sequence) for each in marks] == [(ControlType.LINE_INTEGRITY, 3)]


def test_a_kill_is_a_disconnect(open_market, folder):
    server = open_market()
    bot = server.log_on("BOT", tags="8013=Y")
    bot.ask(order("a", 1, 5, "2.00"))
    as_if_killed(server, folder)
    server = open_market()
    assert server.http("GET", f"/nbbo/{SPY}")["bid"] is None
    again, _ = log_on_again(server, "BOT", bot.next_out)
    assert only(again.ask("35=2|7=4|16=4"), 11, 58) == ["11=a|58=cancelled on disconnect"]


def test_a_reset_outlives_a_restart(open_market, folder):
    server = open_market()
    trade_a_little(server)
    server.http("POST", "/reset")
    server.log_on("BOT").ask(order("after", 1, 1, "1.50"))
    as_if_killed(server, folder)
    server = open_market()
    assert server.http("GET", f"/nbbo/{SPY}")["bid"] == "1.50"
    assert server.http("GET", "/trades") == []


def test_simulated_traders_change_nothing_at_a_restart_and_then_go_on(start, folder):
    settings = {"storage": {"data_dir": folder}, "clock": {"start": "2027-01-04T10:00:00"}}
    server = start("default", **settings)
    server.advance(20)
    before = server.http("GET", f"/nbbo/{SPY}"), server.http("GET", "/trades")
    as_if_killed(server, folder)
    server = start("default", **settings)
    assert (server.http("GET", f"/nbbo/{SPY}"), server.http("GET", "/trades")) == before
    server.advance(20)
    assert len(server.http("GET", "/trades")) > len(before[1]) > 0


def test_old_journals_go(open_market, folder):
    server = open_market(snapshot_every=1, journal_kept=0)
    trade_a_little(server)
    server.stop()
    assert sorted(path.name[:7] for path in folder.iterdir()) == ["journal", "snapsho", "tip.fq"]


def test_kills_under_load_lose_and_double_nothing(tmp_path):
    seen = kill_under_load(tmp_path, seed=1, rounds=3, steps=400)
    assert seen["reports"] > 1200
    assert all(seen[each] for each in ("auction fills", "routed fills", "HTTP orders"))
