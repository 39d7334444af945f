"""What trading puts on the feed, from FIX in to OPRA out."""

from decimal import Decimal

import pytest

from firmquote.client import Best
from tests.exchange.floor import SPY
from tests.feeds.market import news, told
from tests.feeds.trading import fills, order


def test_regular_and_customer_interest(server):
    feed, maker, bot = server.subscribe(), server.log_on("MM1"), server.log_on("BOT")
    maker.quote(SPY, "ISE", "1.00", 10, "1.20", 10)
    bot.ask(order("b", "buy", 1, "1.00", "ISE"))
    bot.ask(order("s", "sell", 2, "1.10", "ISE"))
    bot.ask(f"35=F|11=c|41=b|55={SPY}|54=1|60=20270104-15:00:00")
    bot.ask(order("f", "buy", 3, "1.05", "ISE", "204=1"))
    assert told(feed) == [
        "I 1.00x10 1.20x10 _F",
        "I 1.00x11 1.20x10 BF",
        "I 1.00x11 1.10x2 CF",
        "I 1.00x10 1.10x2 OF",
        "I 1.05x3 1.10x2 OF",
    ]


def test_a_long_quote_for_a_large_size_and_for_a_long_root(start):
    server = start(options={"BRKB1": {"stock": "XYZ", "strikes": [12.5]}})
    feed, maker = server.subscribe(), server.log_on("MM1")
    maker.quote(SPY, "NOM", "1.00", 10, "1.20", 10)
    maker.quote(SPY, "NOM", "1.00", 70_000, "1.20", 10)
    maker.quote("BRKB1270115P00012500", "NOM", "1.00", 10, "1.20", 10)
    assert [(q.symbol, chr(q.block[22]), q.bid_size) for q in news(feed.ask())] == [
        (SPY, "q", 10),
        (SPY, "k", 70_000),
        ("BRKB1270115P00012500", "k", 10),
    ]


def test_an_exhausted_offer_goes_out_as_x_and_leaves_the_bbo(server):
    server.log_on("MM1").quote(SPY, "PHLX", "0.80", 10, "1.00", 10)
    server.log_on("MM2").quote(SPY, "PHLX", "0.80", 10, "1.10", 10)
    server.log_on("MM3").quote(SPY, "ISE", "0.70", 10, "1.30", 40)
    feed = server.subscribe("SPY")
    server.log_on("BOT").ask(order("b", "buy", 25, "1.15", "PHLX"))
    assert told(feed) == ["X AUTO 1.00x10", "X 1.00x15 1.10x10 XG"]
    phlx, _, _ = news(server.feed().ask("SUBSCRIBE SPY"))
    assert phlx.offer_appendage == Best("I", Decimal("1.30"), 40)
    server.advance(1)
    assert told(feed) == ["X AUTO 1.10x10", "X 1.15x5 0.00x0 BE"]


@pytest.mark.parametrize(
    ("style", "quote"),
    [
        ("non-firm", "1.10x10 1.20x15 YN"),
        ("zero", "0.00x0 1.20x15 ON"),
        ("sentinel", "0.00x1 1.20x15 ON"),
    ],
)
def test_an_exhausted_bid_in_each_style(server, style, quote):
    server.http("PATCH", "/venues/PHLX", {"exhausted_side": style})
    server.log_on("MM1").quote(SPY, "PHLX", "1.20", 10, "1.40", 10)
    server.log_on("MM2").quote(SPY, "PHLX", "1.10", 10, "1.40", 10)
    server.log_on("MM3").quote(SPY, "ISE", "0.90", 40, "1.50", 10)
    feed = server.subscribe("SPY")
    server.log_on("BOT").ask(order("s", "sell", 25, "1.05", "PHLX"))
    assert told(feed) == ["X AUTO 1.20x10", f"X {quote}"]
    assert server.http("GET", f"/nbbo/{SPY}")["bid"] == "0.90"


def test_a_venue_may_be_traded_through_only_while_it_is_not_firm(server):
    maker, bot = server.log_on("MM1"), server.log_on("BOT")
    maker.quote(SPY, "ISE", "1.00", 10, "1.10", 10)
    maker.quote(SPY, "NOM", "0.90", 10, "1.20", 10)
    feed = server.subscribe()
    assert fills(bot.ask(order("a", "buy", 1, "1.20", more="59=3"))) == []

    server.http("PATCH", "/venues/ISE", {"firm": False})
    assert told(feed) == ["I 1.00x10 1.10x10 FO"]
    assert fills(bot.ask(order("b", "buy", 1, "1.20", more="59=3"))) == ["30=NOM|31=1.20|32=1"]
    assert told(feed) == ["Q AUTO 1.20x1", "Q 0.90x10 1.20x9 _F"]

    server.http("PATCH", "/venues/ISE", {"firm": True})
    assert told(feed) == ["I 1.00x10 1.10x10 _F"]
    assert fills(bot.ask(order("c", "buy", 1, "1.20", more="59=3"))) == []


def sales(feed):
    return [text for text in told(feed) if text.count("x") == 1]


def test_sale_types(server):
    feed, maker, bot = server.subscribe(), server.log_on("MM1"), server.log_on("BOT")
    maker.quote(SPY, "NOM", "1.00", 10, "1.10", 10)
    bot.ask(order("a", "buy", 1, "1.10"), order("b", "buy", 2, "1.10", more="18=f|59=3"))
    server.http("POST", "/halts", {"symbol": SPY})
    server.http("DELETE", f"/halts/{SPY}")
    maker.quote(SPY, "NOM", "1.00", 10, "1.10", 10)
    bot.ask(order("c", "buy", 3, "1.10"), order("d", "buy", 4, "1.10"))
    assert sales(feed) == ["Q AUTO 1.10x1", "Q ISOI 1.10x2", "Q REOP 1.10x3", "Q AUTO 1.10x4"]


def test_a_market_exhaust_auction_prints_as_an_auction(server):
    feed, maker = server.subscribe(), server.log_on("MM1")
    maker.quote(SPY, "PHLX", "1.00", 10, "1.10", 10)
    maker.quote(SPY, "PHLX")
    server.log_on("BOT").ask(order("a", "buy", 5, "1.10", "PHLX"))
    maker.quote(SPY, "PHLX", "1.00", 10, "1.10", 10)
    server.advance(3)
    assert sales(feed) == ["X SLAN 1.10x5"]


def test_a_cancel_says_which_of_the_days_trades_it_was(server):
    server.log_on("MM1").quote(SPY, "NOM", "1.00", 10, "1.10", 10)
    server.log_on("BOT").ask(*(order(size, "buy", size, "1.10") for size in (1, 2, 3, 4)))
    ids = {trade["size"]: trade["id"] for trade in server.http("GET", "/trades")}
    feed = server.subscribe()
    for size in (2, 4, 1, 3):
        server.http("POST", f"/trades/{ids[size]}/bust")
    assert server.request("POST", f"/trades/{ids[1]}/bust")[0] == 409
    assert told(feed) == ["Q CANC 1.10x2", "Q CNCL 1.10x4", "Q CNCO 1.10x1", "Q CNOL 1.10x3"]
