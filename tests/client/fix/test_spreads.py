from decimal import Decimal

import pytest

from firmquote.client import BlockingTrader, ControlError, Controller, Leg

A, B = "SPY270115C00500000", "SPY270115C00505000"
CREDIT = [Leg(A, "sell"), Leg(B, "buy")]


@pytest.fixture
def exchange(server):
    exchange = Controller(port=server.http_port)
    exchange.quote(A, "1.20", "1.30", venue="PHLX")
    exchange.quote(B, "0.50", "0.60", venue="PHLX")
    return exchange


def test_a_trader_follows_its_spread_and_the_positions_in_its_legs(server, exchange):
    with BlockingTrader("BOT", port=server.fix_port) as bot:
        order = bot.spread(CREDIT, 5, "-0.75")
        bot.replace(order, price="-0.70")
        book = exchange.spread_book(CREDIT)
        assert (book["synthetic"]["bid"], book["synthetic"]["offer"]) == (
            Decimal("-0.80"),
            Decimal("-0.60"),
        )
        assert book["bids"] == [{"price": Decimal("-0.70"), "size": 5}]
        assert exchange.spreads(symbol=B)[0]["offers"] == [{"price": Decimal("0.70"), "size": 5}]
        assert exchange.spread([(B, "sell"), (A, "buy", 1)], 2, 0.7)["status"] == "filled"
        bot.sync()
        assert (order.legs, order.filled, order.average_price) == (
            tuple(CREDIT),
            2,
            Decimal("-0.70"),
        )
        assert bot.positions == exchange.positions("BOT") == {A: -2, B: 2}
        [state] = exchange.orders("BOT", symbol=A)
        assert (state["price"], state["average_price"]) == (Decimal("-0.70"),) * 2
        exchange.bust(order.fills[0].trade_id)
        bot.cancel(order)
        assert (order.status, order.fills, bot.positions) == ("cancelled", [], {})


def test_a_maker_wins_an_exposure_auction(server, exchange):
    with (
        BlockingTrader("BOT", port=server.fix_port) as bot,
        BlockingTrader("MM1", port=server.fix_port) as maker,
    ):
        order = bot.spread(CREDIT, 5, "-0.60", expose=True)
        notice = maker.next_auction()
        assert (notice.legs, notice.price, order.filled) == (tuple(CREDIT), Decimal("-0.60"), 0)
        assert exchange.request("GET", "/timers")[0]["auction_id"] == notice.id
        assert "at -0.60" in exchange.timeline(types="auction")[0]["text"]
        maker.respond(notice, "-0.65", 3)
        exchange.advance("0.1")
        bot.sync()
        assert (order.status, order.average_price) == ("filled", Decimal("-0.63"))


@pytest.mark.parametrize(
    "body",
    [
        {"legs": [leg._asdict() for leg in CREDIT], "symbol": A},
        {"symbol": A, "side": "buy", "price": "-1"},
        {"symbol": A, "side": "buy", "expose": True},
        {"side": "buy"},
    ],
)
def test_an_order_has_either_legs_or_a_symbol_and_a_price_above_zero(exchange, body):
    with pytest.raises(ControlError) as refusal:
        exchange.request("POST", "/orders", {"quantity": 1} | body)
    assert refusal.value.status == 422
