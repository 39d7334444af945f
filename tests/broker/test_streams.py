from datetime import UTC, datetime

import pytest
from websockets.exceptions import ConnectionClosed

from tests.broker.desk import CALL, HIGH_CALL, Bot, data_stream, pick, quote, spread, trade_updates


def test_a_member_hears_each_step_of_its_own_orders(server, bot):
    quote(server, CALL, "1.00", "1.20", "ISE", 2)
    quote(server, CALL, "1.00", "1.30", "CBOE", 1)
    with trade_updates(server) as update:
        Bot(server, "OTHER").order(CALL, price=0.5)
        order = bot.order(CALL, qty=4, price=1.3)
        new = bot.call("PATCH", f"/v2/orders/{order['id']}", {"limit_price": 1.1})
        server.advance(86_400)
        heard = [update() for _ in range(6)]
    assert [(it["event"], it["order"]["id"]) for it in heard] == [
        *((event, order["id"]) for event in ("new", "partial_fill", "partial_fill", "replaced")),
        *((event, new["id"]) for event in ("new", "expired")),
    ]
    assert [pick(it, "price qty position_qty") for it in heard[1:3]] == [
        ["1.20", "2", "2"], ["1.30", "1", "3"],
    ]  # fmt: skip


def test_a_change_waits_for_a_piece_that_is_at_another_venue(market):
    server = market(venues={"NOM": {"routing": {"delay": 0.5}}})
    bot = Bot(server)
    quote(server, CALL, "1.00", "1.20", "ISE", 2)
    with trade_updates(server) as update:
        order = bot.order(CALL, qty=2, price=1.2)
        change = bot.call("PATCH", f"/v2/orders/{order['id']}", {"qty": 3})
        assert pick(change, "id status") == [order["id"], "pending_replace"]
        server.advance(1)
        assert [update()["event"] for _ in range(3)] == ["new", "pending_replace", "fill"]
    assert bot.get("/v2/orders") == []


def test_a_spreads_fill_is_one_update_with_its_legs(server, bot):
    quote(server, CALL, "3.20", "3.30")
    quote(server, HIGH_CALL, "1.10", "1.20")
    with trade_updates(server) as update:
        bot.call("POST", "/v2/orders", spread(None, (CALL, "buy"), (HIGH_CALL, "sell"), qty=2))
        new, fill = update(), update()
        server.http("POST", "/trades/1/bust")
        assert pick((bust := update())["order"], "status filled_qty") == ["canceled", "0"]
    assert [leg["position_intent"] for leg in new["order"]["legs"]] == [
        "buy_to_open",
        "sell_to_open",
    ]
    assert pick(fill, "event price position_qtys") == ["fill", "2.20", {CALL: "2", HIGH_CALL: "-2"}]
    assert [leg["price"] for leg in fill["legs"]] == ["3.30", "1.10"]
    assert bust["event"] == "restated"


def test_option_data_comes_after_logging_on_and_subscribing(server, bot):
    quote(server, CALL, "1.00", "1.20", "ISE")
    with data_stream(server, "/v1beta1/indicative") as data:
        assert data.ask(action="subscribe", quotes=[CALL])["code"] == 401
        assert data.ask(action="auth", key="BOT", secret="x")["msg"] == "authenticated"
        assert "lulds" in data.ask(action="subscribe", lulds=[CALL])["msg"]
        assert data.ask(action="subscribe", quotes=["*"])["code"] == 412
        assert data.ask(action="subscribe", quotes=[CALL], trades=["*"])["quotes"] == [CALL]
        assert pick(data.next(), "T ap t") == ["q", 1.2, datetime(2027, 1, 4, 15, tzinfo=UTC)]
        bot.order(CALL, qty=3)
        assert pick(data.next(), "T S p s") == ["t", CALL, 1.2, 3]
        assert data.next()["as"] == 7
        assert data.ask(action="unsubscribe", quotes=[CALL])["quotes"] == []


def test_stock_bars_come_each_minute_and_are_those_of_the_route(living):
    bot = living()
    with data_stream(bot.server, "/v2/iex") as data:
        data.ask(action="auth", key="BOT", secret="x")
        data.ask(action="subscribe", bars=["SPY"])
        bot.server.http("POST", "/clock/skip", {"seconds": 150})
        heard = [pick(data.next(), "o c v") for _ in range(2)]
    bars = bot.get("/v2/stocks/SPY/bars", timeframe="1Min", start="2027-01-04T15:00:00Z")["bars"]
    assert heard == [pick(bar, "o c v") for bar in bars[:2]]


def test_subscribed_quotes_follow_the_makers(living):
    server = living().server
    with data_stream(server, "/v2/sip") as data:
        data.ask(action="auth", key="BOT", secret="x")
        data.ask(action="subscribe", quotes=["SPY"])
        server.advance(20)
        quotes = [data.next() for _ in range(10)]
    assert all(0 < it["bp"] < it["ap"] for it in quotes) and len({it["t"] for it in quotes}) == 10


def test_a_reset_closes_streams_and_so_does_not_logging_on(market):
    server = market(http={"request_timeout": 0.3})
    with trade_updates(server) as update, pytest.raises(ConnectionClosed, match="reset"):
        server.http("POST", "/reset")
        update()
    with data_stream(server, "/v2/iex") as data, pytest.raises(ConnectionClosed, match="auth"):
        data.next()
