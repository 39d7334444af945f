"""A taker: finds a SPY call, reads its quote, buys one contract over FIX and prints the fill.

Start the exchange with `firmquote serve`, then run this file. For an exchange elsewhere, set
FIRMQUOTE_HOST, FIRMQUOTE_FIX_PORT and FIRMQUOTE_HTTP_PORT, and FIRMQUOTE_TOKEN if it has one.
"""

import asyncio
import sys

from firmquote.client import ControlError, Controller, RejectedError, SessionError, Trader


def offered_calls(exchange):
    """The quote of each call that has a firm offer: nearest expiry, from the middle strike up."""
    calls = [each for each in exchange.instruments("SPY") if each["type"] == "call"]
    expiry = min(call["expiry"] for call in calls)
    symbols = sorted(call["symbol"] for call in calls if call["expiry"] == expiry)
    for symbol in symbols[len(symbols) // 2 :]:
        quote = exchange.nbbo(symbol)
        if quote["offer"] is not None:
            yield quote


async def buy_one():
    async with Trader("FIRSTBOT") as bot:
        for quote in offered_calls(Controller()):
            symbol, offer, venue = quote["symbol"], quote["offer"], quote["offer_venues"][0]
            print(f"{symbol} is {quote['bid'] or 'no'} bid, offered at {offer}")
            try:
                order = await bot.buy(symbol, 1, offer, venue=venue, time_in_force="ioc")
                [fill] = (await bot.wait_filled(order)).fills
            except RejectedError as why:  # the offer has gone, or the series is halted
                print(f"No fill: {why}")
            else:
                print(f"Bought {fill.size} {fill.symbol} at {fill.price} on {fill.venue}")
                return True
    return False


if __name__ == "__main__":
    try:
        if not asyncio.run(buy_one()):
            sys.exit("Found no SPY call to buy. Is the exchange running the default scenario?")
    except (SessionError, ControlError) as error:
        sys.exit(str(error))
