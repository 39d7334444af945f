"""Restarts, the backup site, kills, and what may follow the end of day."""

import pytest

from firmquote.client import ControlError, Controller, LastSale, Subscriber
from tests.client.feed.test_subscriber_live import bid_for, snapshot_end, until
from tests.exchange.floor import SPY
from tests.feeds.market import both, news, told, words
from tests.wire import HOST

ZEROS = ["Q 0.00x0 0.00x0 _L", "X 0.00x0 0.00x0 _L"]
STANDING = ["Q 1.00x10 1.10x10 _F", "X 0.95x10 1.15x10 _A"]


def quoted_twice(server):
    control = Controller(HOST, server.http_port)
    control.quote(SPY, "1.00", "1.10", venue="NOM")
    control.quote(SPY, "0.95", "1.15", venue="PHLX")
    return control


def history(server):
    last = server.http("GET", "/feed/lines")[0]["sequence"]
    return [words(m) for m in news(server.feed().ask(f"RESEND 1 1 {last}"))]


def test_a_restart_sends_a_reset_zero_quotes_and_the_standing_ones(start, tmp_path):
    first = start(storage={"data_dir": tmp_path})
    quoted_twice(first)
    first.stop()
    assert history(start(storage={"data_dir": tmp_path})) == ["O RESET", *ZEROS, *STANDING]


async def test_the_backup_site_resets_every_line_and_a_subscriber_carries_on(server):
    control, plain = quoted_twice(server), server.subscribe("AAPL")
    async with Subscriber(port=server.feed_port) as feed:
        await until(feed, snapshot_end)
        control.fail_over_feed()
        assert told(plain) == ["O RESET", "O BACKUP_SITE_ACTIVE"]
        assert history(server) == ["O RESET", "O BACKUP_SITE_ACTIVE", *ZEROS, *STANDING]
        control.quote(SPY, "1.05", "1.20", size=7, venue="ISE")
        await until(feed, bid_for(7))
        assert both(feed.bbo(SPY)) == "I 1.05x7 / Q 1.10x10"


def test_a_killed_venue_has_no_quotes_but_its_trades_print(server):
    control, feed = quoted_twice(server), server.subscribe()
    assert control.kill_participant("NOM") == control.kill_participant("NOM") == ["NOM"]
    assert told(feed) == ["Q 0.00x0 0.00x0 _O"]
    control.buy(SPY, 4, "1.10", venue="NOM")
    assert told(feed) == ["Q AUTO 1.10x4"]
    assert control.lift_kill("NOM") == []
    assert told(feed) == ["Q 1.00x10 1.10x6 _F"]
    with pytest.raises(ControlError, match="no options venue NYSE"):
        control.kill_participant("NYSE")


def test_nothing_original_follows_the_end_of_day_and_a_kill_ends_with_it(start):
    server = start(clock={"calendar": "new-york"})
    control, feed = quoted_twice(server), server.subscribe("SPY")
    control.buy(SPY, 4, "1.10", venue="NOM")
    control.kill_participant("ISE")
    server.advance(8 * 3600)
    assert told(feed)[-1] == "O END_OF_DAY"
    assert control.bust(1)["busted"]
    assert server.request("POST", "/feed/failover")[0] == 409
    assert told(feed) == []
    server.advance(16 * 3600)
    assert told(feed)[0] == "O START_OF_DAY" and server.http("GET", "/feed/kills") == []


@pytest.mark.parametrize(("trade", "types"), [(1, "EF"), (2, "AB"), (3, "CD")])
def test_a_corrected_sale_is_late_in_its_place(server, trade, types):
    control = quoted_twice(server)
    for _ in range(3):
        control.buy(SPY, 2, "1.10", venue="NOM")
    feed = server.subscribe()
    server.http("POST", f"/trades/{trade}/correct", {"size": 1, "force": True})
    assert "".join(m.type for m in feed.ask() if isinstance(m, LastSale)) == types
