"""Catches a bot that trusts an offer which is not firm: pip install pytest pytest-asyncio

In a Quote Exhaust, PHLX goes on showing its next offer, but nobody can trade with it.
"""

import pytest

from firmquote.client import Subscriber, Trader

VENUES = {"Q": "NOM", "X": "PHLX", "Z": "BATS", "B": "BOX", "I": "ISE", "C": "CBOE"}


def trusting(quotes):
    return min((quote for quote in quotes if quote.offer_size), key=lambda quote: quote.offer)


def careful(quotes):
    return trusting(quote for quote in quotes if quote.offer_firm)


async def buy_five(symbol, choose):
    """The bot under test. The fixture's variables lead its clients to the test's exchange."""
    async with Subscriber() as feed, Trader("BOT") as bot:
        best = choose(feed.quotes(symbol).values())
        await bot.buy(symbol, 5, best.offer, venue=VENUES[best.participant], time_in_force="ioc")


# Run `pytest --runxfail` to see the failure, with the exchange's timeline of it.
CAUGHT = pytest.mark.xfail(reason="trusts a non-firm offer", raises=AssertionError, strict=True)


@pytest.mark.asyncio
@pytest.mark.parametrize("choose", [careful, pytest.param(trusting, marks=CAUGHT)])
async def test_the_bot_buys_during_a_quote_exhaust(firmquote, choose):
    symbol = firmquote.situation("quote-exhaust")["symbol"]
    await buy_five(symbol, choose)
    assert firmquote.positions("BOT") == {symbol: 5}
