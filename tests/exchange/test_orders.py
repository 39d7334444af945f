from datetime import date

import pytest

from exchange.instruments import osi_symbol, unpadded
from exchange.prices import BUY, SELL
from exchange.terms import TimeInForce
from tests.exchange.floor import AAPL, SPY, XYZ, Floor, fills, px


def test_price_then_time():
    floor = Floor()
    for name, price in [("late", "1.01"), ("first", "1.00"), ("second", "1.00")]:
        floor.sell(name, 5, price)
    assert floor.buy("a", 12, "1.01") == [
        "a accepted",
        "a fills 5 @ 1.00 NOM",
        "first fills 5 @ 1.00 NOM",
        "a fills 5 @ 1.00 NOM",
        "second fills 5 @ 1.00 NOM",
        "a fills 2 @ 1.01 NOM",
        "late fills 2 @ 1.01 NOM",
        "NOM 0.00x0 1.01x3",
    ]


@pytest.mark.parametrize(("size", "winner"), [(8, "b"), (10, "b"), (11, "other")])
def test_only_more_size_loses_priority_and_filled_contracts_count(size, winner):
    floor = Floor()
    floor.sell("a", 10, "1.00")
    floor.sell("other", 10, "1.00")
    floor.buy("t", 4, "1.00")
    assert floor.replace("a", SELL, "b", size, "1.00")[0] == "b replaced"
    assert floor.listing.books[0].offers.size == 10 + size - 4
    assert fills(floor.buy("u", 1, "1.00"), "u") == [f"{winner} fills 1 @ 1.00 NOM"]


def test_what_may_not_rest_is_cancelled_with_its_reason():
    floor = Floor()
    floor.sell("s", 5, "1.00")
    assert floor.buy("p", 5, "1.00", post_only=True) == ["p rejected WOULD_TAKE"]
    assert floor.buy("k", 6, "1.00", time_in_force=TimeInForce.FOK)[-1] == "k cancelled CANNOT_FILL"
    assert "m cancelled NO_LIQUIDITY" in floor.buy("m", 6, None)
    floor.sell("t", 5, "1.00", "ISE")
    assert floor.buy("n", 6, None)[-1] == "n cancelled BETTER_AWAY"


def test_bats_slides_only_once():
    floor = Floor()
    floor.quote("MM1", "ISE", offer="1.10", offer_size=5)
    assert "a ranked 1.10 shown 1.09" in floor.buy("a", 5, "1.30", "BATS")
    assert "a ranked 1.10 shown 1.10" in floor.quote("MM1", "ISE", offer="1.20", offer_size=5)
    assert floor.nbbo() == ("1.10", "1.20")


def test_a_slide_across_three_dollars_uses_the_smaller_tick():
    floor = Floor(XYZ)
    floor.sell("s", 5, "3.00", "ISE")
    assert "a ranked 3.00 shown 2.95" in floor.buy("a", 5, "3.10")


@pytest.mark.parametrize(
    ("symbol", "good", "bad"),
    [(SPY, "3.01", "3.015"), (AAPL, "2.99", "3.01"), (XYZ, "2.95", "3.05"), (XYZ, "3.1", "1.01")],
)
def test_each_class_has_its_ticks(symbol, good, bad):
    floor = Floor(symbol)
    assert floor.buy("a", 1, good)[0] == "a accepted"
    assert floor.replace("a", BUY, "b", 1, bad) == ["b rejected BAD_PRICE"]


def test_osi_symbols():
    assert osi_symbol("BRKB1", date(2027, 1, 15), False, px("12.5")) == "BRKB1270115P00012500"
    assert unpadded("BRKB1 270115P00012500") == "BRKB1270115P00012500"
    assert unpadded("SPY   270115C00500000") == SPY
