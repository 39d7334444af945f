"""Logon's NextExpectedMsgSeqNum (789), through real sockets."""

import pytest

from tests.gateway.fix_orders import buy, sell
from tests.wire import only


def away_during_a_fill(server, version):
    """The member has read 1 to 3, and missed 4."""
    bot = server.log_on("BOT", version)
    bot.send(buy("a", 5), "35=5")
    assert [bot.receive()[35], bot.receive()[35], bot.receive()] == ["8", "5", None]
    server.log_on("OTHER").ask(sell("s", 5))
    again = server.fix("BOT", version)
    again.next_out = bot.next_out
    return again


@pytest.mark.parametrize("version", ["4.2", "4.4"])
def test_a_missed_fill_comes_unasked(server, version):
    bot = away_during_a_fill(server, version)
    logon = "35=A|34=5" + ("|789=5" if version == "4.4" else "")
    told = only(bot.ask("35=A|98=0|108=0|789=4"), 35, 34, 43, 39, 36, 789)
    assert told == [logon, "35=8|34=4|43=Y|39=2", "35=4|34=5|43=Y|36=6"]


def test_nothing_is_resent_to_a_member_that_is_up_to_date(server):
    bot = away_during_a_fill(server, "4.4")
    assert only(bot.ask("35=A|98=0|108=0|789=5"), 35, 34) == ["35=A|34=5"]


def test_a_number_not_yet_reached_is_refused(server):
    bot = away_during_a_fill(server, "4.4")
    [logout] = bot.ask("35=A|98=0|108=0|789=6")
    assert logout[35] == "5" and "(789) is 6, but the next is 5" in logout[58]


def test_the_member_fills_its_own_gap_unasked(server):
    bot = server.fix("BOT")
    bot.next_out = 3
    bot.send("35=A|98=0|108=0|789=1")
    assert bot.receive().only(35, 789) == "35=A|789=1"
    bot.next_out = 1
    bot.send("35=4|123=Y|36=4")
    bot.next_out = 4
    assert only(bot.ask(buy("a", 5)), 35, 39) == ["35=8|39=0"]
