"""Spreads across a restart, a replay and a change of rules."""

import json

import pytest

from tests.e2e.process import run
from tests.exchange.spreads.test_over_fix import A, B, legs, quoted, spread
from tests.journal.other_rules import change_rules
from tests.journal.trading import as_if_killed
from tests.wire import only


def trade(server):
    quoted(server)
    bot = server.log_on("BOT")
    bot.ask(spread("legs", 2, "0.80"), spread("rests", 5, "-0.70", legs(-1, 1)))
    server.log_on("OTHER").ask(spread("crosses", 1, "0.70"))
    return bot


@pytest.mark.parametrize("every", [2, 1000])
def test_a_restart_keeps_the_book_the_auction_and_the_right_to_bust(open_market, folder, every):
    server = open_market(snapshot_every=every)
    trade(server).ask(spread("shown", 1, "0.75", more="9202=A"))
    server.stop()
    server = open_market(snapshot_every=every)
    bot = server.log_on("BOT")
    server.advance(1)
    assert only(bot.ask()[::3], 11, 31) == ["11=shown|31=0.70", "11=rests|31=-0.70"]
    server.http("POST", "/trades/1/bust")
    assert only(bot.ask(), 442, 55) == ["442=3|55=SPY", f"442=2|55={A}", f"442=2|55={B}"]
    server.stop()
    result = run(folder, "replay", ".", "--export", "orders", "--format", "jsonl")
    assert "every event matches" in result.stderr
    assert {"spread-fill", "spread-bust"} < {
        json.loads(x)["event"] for x in result.stdout.splitlines()
    }


def test_spreads_are_carried_over_a_step_that_other_rules_decided(open_market, folder):
    server = open_market()
    bot = trade(server)
    bot.ask("35=D|11=x|55=XYZ270115C00050000|54=1|38=1|40=1|100=PHLX")
    server.advance(60)
    bot.ask(spread("later", 1, "0.70"))
    held = server.http("GET", "/positions")
    as_if_killed(server, folder)
    change_rules(folder, {"PHLX.market_exhaust.timer": 1.5})
    result = run(folder, "replay", ".")
    assert "It was replayed as its members were told" in result.stderr
    server = open_market()
    assert (folder / "originals-00000001").is_dir()
    assert server.http("GET", "/positions") == held
    assert server.http("GET", "/spreads")[0]["offers"] == [{"price": "0.70", "size": 3}]
