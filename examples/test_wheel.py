"""The wheel: sell a put, be assigned, sell a call, be called away. Run it with pytest."""

import pytest


def write(exchange, bot, kind, offset):
    """Sells one of next week's options, so many dollars from the stock's price."""
    chain = exchange.chain("XYZ", days=7)
    series = chain.nearest(kind, strike=chain.stock_price + offset)
    venue = exchange.nbbo(series.symbol)["bid_venues"][0]
    assert bot.sell(series.symbol, 1, series.bid, venue=venue).filled == 1
    return series


@pytest.mark.firmquote("paper", start="2027-01-04T10:00:00")
def test_the_wheel(firmquote):
    bot = firmquote.trader("BOT")

    put = write(firmquote, bot, "put", -2)
    firmquote.expire(put.symbol, put.strike - 1)
    assert bot.next_activity().type == "assignment"
    assert bot.positions == {"XYZ": 100}

    call = write(firmquote, bot, "call", 3)
    firmquote.expire(call.symbol, call.strike + 1)
    assert bot.positions == {}

    history = firmquote.activities("BOT")
    assert [each["type"] for each in history] == ["fill", "assignment", "settlement"] * 2
    premiums, gain = put.bid + call.bid, call.strike - put.strike
    assert sum(each["cash"] for each in history) == 100 * (premiums + gain)
