"""A market maker: quotes one series on NOM, and leans against its position until Ctrl-C.

python market_maker.py                            a SPY call that others quote, at their midpoint
python market_maker.py SPY270115C00500000 1.25    a series and its fair value
"""

import asyncio
import sys
from decimal import Decimal

from firmquote.client import ControlError, Controller, Fill, RejectedError, SessionError, Trader

TICK = Decimal("0.01")  # SPY's; see `tick_under_3` and `tick_from_3` in GET /instruments
SIZE = 10
LIMIT = 30  # contracts, long or short


def pick_series():
    exchange = Controller()
    for series in exchange.instruments("SPY"):
        nbbo = exchange.nbbo(series["symbol"])
        if nbbo["bid"] and nbbo["offer"] and 1 < nbbo["bid"] < 10:
            return nbbo["symbol"], (nbbo["bid"] + nbbo["offer"]) / 2
    sys.exit("Nobody quotes SPY. Name a series and its fair value.")


async def requote(maker, symbol, fair):
    position = maker.position(symbol)
    middle = (fair / TICK - Decimal(position) / SIZE).to_integral_value() * TICK
    bid, offer = middle - 2 * TICK, middle + 2 * TICK
    # A side with no room left has size 0, which pulls it.
    bid_size, offer_size = (max(0, min(SIZE, LIMIT + each)) for each in (-position, position))
    await maker.quote(symbol, bid, offer, bid_size=bid_size, offer_size=offer_size, venue="NOM")
    print(f"{symbol} {bid} x {bid_size} / {offer} x {offer_size}, position {position}", flush=True)


async def make_market(symbol, fair):
    # Only names that begin with MM may quote. When the connection ends the exchange pulls our
    # quote, so we stop rather than reconnect and wait for fills that cannot come.
    async with Trader("MMBOT", cancel_on_disconnect=True, reconnect=False) as maker:
        await requote(maker, symbol, Decimal(fair))
        async for event in maker:
            if isinstance(event, Fill):
                print(f"Filled: {event.side} {event.size} at {event.price}")
                await requote(maker, symbol, Decimal(fair))


if __name__ == "__main__":
    try:
        asyncio.run(make_market(*(sys.argv[1:] or pick_series())))
    except KeyboardInterrupt:
        pass
    except (ControlError, RejectedError, SessionError) as error:
        sys.exit(str(error))
