"""Sells an iron condor on the paper market, and skips to its expiry: pip install pytest"""

from decimal import Decimal

import pytest

from firmquote.client import Leg


@pytest.mark.firmquote("paper", start="2027-01-04T10:00:00")
def test_a_condor_opens_whole_and_is_gone_after_its_expiry(firmquote):
    chain = firmquote.chain("SPY", days=10)
    put, call = chain.nearest("put", delta=0.16), chain.nearest("call", delta=0.16)
    legs = [
        Leg(chain.nearest("put", strike=put.strike - 5).symbol, "buy"),
        Leg(put.symbol, "sell"),
        Leg(call.symbol, "sell"),
        Leg(chain.nearest("call", strike=call.strike + 5).symbol, "buy"),
    ]
    natural = firmquote.spread_book(legs)["synthetic"]["offer"]
    assert natural < 0  # a credit

    bot = firmquote.trader("BOT")
    order = bot.spread(legs, 2, natural - Decimal("0.01"))  # a cent more than the legs would pay
    firmquote.advance(60)
    assert order.status == "filled"
    assert [bot.position(leg.symbol) for leg in legs] == [2, -2, -2, 2]

    firmquote.expire(put.symbol)
    assert not firmquote.positions("BOT").keys() & {leg.symbol for leg in legs}
