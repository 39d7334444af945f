"""Spreads in a living market."""

from decimal import Decimal

import pytest

from firmquote.client import Controller

NEAR, FAR = "SPY270219C00500000", "SPY270219C00510000"
VERTICAL = [(NEAR, "buy"), (FAR, "sell")]
QUIET = ["halt", "hold", "market_exhaust", "quote_exhaust", "trade", "pip", "directed"]
CENT = Decimal("0.01")


@pytest.fixture
def living(start):
    def living(**overrides):
        traders = {f"{name}_interval": 0 for name in QUIET}
        server = start(
            "default", clock={"start": "2027-01-04T10:00:00"}, traders=traders, **overrides
        )
        return Controller(port=server.http_port)

    return living


def synthetic(exchange, legs=VERTICAL):
    market = exchange.spread_book(legs)["synthetic"]
    return market["bid"], market["offer"]


def test_legs_that_nobody_has_looked_at_are_quoted_for_a_scripted_spread(living):
    legs = [{"symbol": symbol, "side": side} for symbol, side in VERTICAL]
    exchange = living(
        script=[{"after": 1, "order": {"member": "BOT", "legs": legs, "quantity": 2}}]
    )
    exchange.advance(1)
    assert exchange.positions("BOT") == {NEAR: 2, FAR: -2}


@pytest.mark.parametrize("how", ["advance", "skip"])
def test_makers_fill_good_value_inside_the_width_and_leave_the_rest(living, how):
    exchange = living()
    wide = [("XYZ270219C00050000", "buy"), ("XYZ270219C00055000", "sell")]
    bid, offer = synthetic(exchange, wide)
    exchange.spread(wide, 3, offer - CENT, member="BOT")
    exchange.spread(wide, 3, bid, member="BOT")
    getattr(exchange, how)(30)
    assert [order["filled"] for order in exchange.orders("BOT")] == [3, 0]
    assert {trade["sale"] for trade in exchange.trades("BOT")} == {"spread"}


def test_a_skip_fills_a_spread_about_when_an_advance_does(living):
    times = []
    for how in ("advance", "skip"):
        exchange = living(options={"AAPL": False, "XYZ": False})
        bid, offer = synthetic(exchange)
        exchange.spread(VERTICAL, 1, bid, member="BOT")
        exchange.spread([(NEAR, "sell"), (FAR, "buy")], 1, -offer, member="BOT")
        getattr(exchange, how)(300)
        times.append(exchange.trades("BOT")[0]["time"][:16])
    assert times[0] == times[1]


def test_makers_better_the_legs_in_an_auction(living):
    exchange = living()
    bid, offer = synthetic(exchange)
    exchange.spread(VERTICAL, 3, offer, member="BOT", expose=True)
    exchange.advance("0.1")
    [order] = exchange.orders("BOT")
    assert order["status"] == "filled"
    assert bid < order["average_price"] < offer


@pytest.mark.parametrize("move", [-3, 3])
def test_a_look_at_one_leg_after_a_jump_fills_nothing_at_a_stale_quote(living, move):
    exchange = living()
    bid, offer = synthetic(exchange)
    exchange.spread(VERTICAL, 1, bid - 1, member="BOT")
    exchange.spread([(NEAR, "sell"), (FAR, "buy")], 1, -offer - 1, member="BOT")
    exchange.move_stock("SPY", 500 + move)
    exchange.nbbo(FAR)
    assert exchange.positions("BOT") == {}


def test_looking_changes_no_fill(living):
    fills = []
    for looks in (False, True):
        exchange = living()
        bid, offer = synthetic(exchange)
        exchange.spread(VERTICAL, 3, ((bid + offer) / 2 + 2 * CENT).quantize(CENT), member="BOT")
        for _ in range(20):
            exchange.advance("1.3")
            if looks:
                exchange.nbbo(FAR)
                synthetic(exchange)
        fills.append([(t["time"], t["price"], t["size"]) for t in exchange.trades("BOT")])
    assert fills[0] == fills[1] != []
