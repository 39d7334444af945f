"""The trading day as a member and a subscriber see it."""

from datetime import datetime
from decimal import Decimal

import pytest

from firmquote.client import Control, OpenInterest, Quote, Summary
from firmquote.common import new_york
from tests.exchange.floor import AAPL, SPY
from tests.feeds.market import news, told, words
from tests.feeds.trading import fills, order
from tests.wire import only

FEBRUARY = "SPY270219C00500000"
GTC = "59=1"


def new_york_market(start, at="2027-01-04T10:00:00"):
    return start(clock={"calendar": "new-york", "start": at})


def go_to(server, moment):
    now = server.http("GET", "/clock")["nanoseconds"]
    return server.advance((new_york.to_nanoseconds(datetime.fromisoformat(moment)) - now) // 10**9)


def test_orders_wait_in_the_pre_open_and_trade_at_the_open(start):
    server = new_york_market(start, "2027-01-04T07:00:00")
    feed, bot, maker = server.subscribe("SPY"), server.log_on("BOT"), server.log_on("MM1")
    (refusal,) = bot.ask(order("early", "buy", 5, "1.10"))
    assert refusal.only(150, 103) == "150=8|103=2" and "closed" in refusal[58]

    assert go_to(server, "2027-01-04T07:30:00")["phase"] == "pre-open"
    assert only(bot.ask(), 35, 340) == ["35=h|340=4"]
    maker.quote(SPY, "NOM", "1.00", 10, "1.10", 10)
    assert only(bot.ask(order("a", "buy", 5, "1.10")), 150) == ["150=0"]
    morning = news(feed.ask())
    assert words(morning[0]) == "O START_OF_DAY"
    assert [words(m) for m in morning if isinstance(m, Quote)] == ["Q 0.00x0 0.00x0 RL"]

    assert go_to(server, "2027-01-04T09:30:00")["phase"] == "open"
    reports = bot.ask()
    assert reports[0].only(35, 340) == "35=h|340=2" and fills(reports) == ["30=NOM|31=1.10|32=5"]
    assert told(feed) == ["Q AUTO 1.10x5", "Q 1.00x10 1.10x5 _F"]


@pytest.mark.parametrize("version", ["4.2", "4.4"])
@pytest.mark.parametrize("scope", [SPY, "SPY"])
def test_a_halt_and_its_end_show_on_fix_and_the_feed(server, scope, version):
    maker, bot = server.log_on("MM1"), server.log_on("BOT", version)
    maker.quote(SPY, "NOM", "1.00", 10, "1.10", 10)
    maker.quote(AAPL, "NOM", "1.00", 10, "1.10", 10)
    feed = server.subscribe()

    server.http("POST", "/halts", {"symbol": scope})
    assert only(bot.ask(), 35, 55, 326) == [f"35=f|55={scope}|326=2"]
    quotes = news(feed.ask())
    assert {(q.root, q.condition, q.indicator) for q in quotes} == {("SPY", "T", "L")}
    assert sorted(q.participant for q in quotes if q.symbol == SPY) == sorted("QXZBIC")
    assert server.http("GET", f"/nbbo/{SPY}")["offer"] is None
    assert only(bot.ask(order("a", "buy", 5, "1.10")), 39) == ["39=0"]
    assert only(bot.ask(order("b", "buy", 5, "1.10", symbol=AAPL)), 39) == ["39=0", "39=2"]
    feed.ask()

    server.http("DELETE", f"/halts/{scope}")
    assert only(bot.ask(), 35, 326, 39) == ["35=f|326=3", "35=8|39=2"]
    reopening = [words(m) for m in news(feed.ask()) if (m.symbol, m.participant) == (SPY, "Q")]
    assert reopening == ["Q REOP 1.10x5", "Q 1.00x10 1.10x5 _F"]


def test_a_halt_lasts_overnight(start):
    server = new_york_market(start)
    server.http("POST", "/halts", {"symbol": SPY})
    go_to(server, "2027-01-05T10:00:00")
    *quotes, _ = news(server.feed().ask("SUBSCRIBE SPY"))
    assert [(q.symbol, q.condition) for q in quotes] == [(SPY, "T")] * 6


def test_the_close_ends_day_orders_and_gtc_orders_carry_over(start):
    server = new_york_market(start, "2027-01-08T10:00:00")  # a Friday
    bot = server.log_on("BOT")
    bot.ask(order("day", "buy", 1, "1.05"), order("gtc", "buy", 2, "1.00", more=GTC))
    go_to(server, "2027-01-08T15:59:59")
    assert bot.ask() == []
    feed = server.subscribe("SPY")

    assert server.advance(1)["phase"] == "closed"
    assert only(bot.ask(), 35, 11, 150, 340) == ["35=8|11=day|150=C", "35=h|340=3"]
    (closing,) = [m for m in feed.ask() if isinstance(m, Quote)]
    assert (closing.indicator, server.http("GET", f"/nbbo/{SPY}")["bid"]) == ("L", None)

    go_to(server, "2027-01-11T09:30:00")
    assert [words(m) for m in feed.ask() if isinstance(m, Quote)][-1] == "Q 1.00x2 0.00x0 BH"
    server.log_on("OTHER").ask(order("s", "sell", 2, "1.00"))
    assert only(bot.ask()[-1:], 11, 39) == ["11=gtc|39=2"]


def test_always_open_rolls_its_day_at_midnight_and_never_closes(server):
    bot = server.log_on("BOT")
    bot.ask(order("day", "buy", 1, "1.05"), order("gtc", "buy", 2, "1.00", more=GTC))
    go_to(server, "2027-01-04T23:59:59")
    assert bot.ask() == []
    feed = server.subscribe("SPY")
    assert server.advance(1)["phase"] == "open"
    assert only(bot.ask(), 35, 11, 150) == ["35=8|11=day|150=C"]
    night = told(feed)
    assert night[night.index("O END_OF_DAY") + 1] == "O START_OF_DAY"
    assert night[-1] == "Q 1.00x2 0.00x0 BH"


@pytest.mark.parametrize(
    ("calendar", "end"),
    [("new-york", "2027-01-15T16:00:00"), ("always-open", "2027-01-16T00:00:00")],
)
def test_series_expire_and_the_next_month_is_listed(start, calendar, end):
    server = start(clock={"calendar": calendar, "start": "2027-01-15T10:00:00"})
    bot = server.log_on("BOT")
    bot.ask(order("jan", "buy", 1, "1.00", more=GTC))
    bot.ask(order("feb", "buy", 1, "1.00", more=GTC, symbol=FEBRUARY))
    go_to(server, end)
    assert only([m for m in bot.ask() if m[35] == "8"], 11, 150) == ["11=jan|150=C"]

    go_to(server, "2027-01-19T10:00:00")
    listed = server.http("GET", "/instruments?root=SPY")
    assert {series["expiry"] for series in listed} == {"2027-02-19", "2027-03-19"}
    assert bot.ask(order("late", "buy", 1, "1.00"))[-1].only(150, 103) == "150=8|103=1"
    *quotes, _ = news(server.feed().ask("SUBSCRIBE *"))
    assert [quote.symbol for quote in quotes] == [FEBRUARY]


def test_summaries_end_of_day_start_of_day_and_open_interest(start):
    server = new_york_market(start)
    maker, bot = server.log_on("MM1"), server.log_on("BOT")

    def trade(*offers):
        for offer in offers:
            maker.quote(SPY, "ISE", "1.00", 10, offer, 10)
            bot.ask(order(offer, "buy", 2, offer, "ISE"))

    trade("1.20", "1.40", "1.10", "1.30", "1.90")
    server.http("POST", f"/trades/{server.http('GET', '/trades')[-1]['id']}/bust")
    feed = server.subscribe()
    go_to(server, "2027-01-05T10:00:00")
    night = news(feed.ask())

    for line in (1, 2, 3, 4):
        messages = [m for m in night if m.line == line]
        assert [words(m) for m in messages if isinstance(m, Control)] == [
            *["I START_OF_SUMMARIES", "I END_OF_SUMMARIES", "O END_OF_DAY"],
            *["O START_OF_DAY", "O START_OF_OPEN_INTEREST", "O END_OF_OPEN_INTEREST"],
        ]
        numbers = [m.sequence for m in messages]
        assert numbers[numbers.index(0) :] == list(range(numbers[-1] + 1))
    (day,) = [m for m in night if isinstance(m, Summary)]
    prices = (day.open, day.high, day.low, day.last, day.bid, day.offer, day.underlying_price)
    assert " ".join(map(str, prices)) == "1.20 1.40 1.10 1.30 1.00 1.90 500.00"
    assert (day.symbol, day.volume, day.open_interest, day.net_change) == (SPY, 8, 8, 0)
    interest = {m.symbol: m.open_interest for m in night if isinstance(m, OpenInterest)}
    assert len(interest) == len(server.http("GET", "/instruments"))
    assert {symbol: count for symbol, count in interest.items() if count} == {SPY: 8}

    trade("1.05")
    go_to(server, "2027-01-05T16:00:00")
    assert [m.net_change for m in feed.ask() if isinstance(m, Summary)] == [Decimal("-0.25")]
