"""Competes in BOX's PIP auctions, a cent better than the start price, until Ctrl-C.

In the default scenario a simulated broker starts an auction about every ten seconds.
"""

import asyncio
import sys
from decimal import Decimal

from firmquote.client import Auction, Fill, RejectedError, SessionError, Trader

CENT = Decimal("0.01")  # auctions run in pennies, whatever the series' tick
LARGEST = 25


async def answer(bot, auction):
    price = auction.price - CENT if auction.side == "buy" else auction.price + CENT
    try:
        order = await bot.respond(auction, price, min(auction.size, LARGEST))
    except RejectedError as why:  # it has ended, or our price is through the NBBO
        print(f"Auction {auction.id}: {why}", flush=True)
    else:
        print(f"Auction {auction.id}: {order.side} {order.quantity} at {price}", flush=True)


async def compete():
    async with Trader("MMPIP") as bot:  # makers are told of auctions; others pass auctions=True
        print("Waiting for auctions", flush=True)
        async for event in bot:
            # An update tells of a better price, perhaps our own, so answering it would chase it.
            if isinstance(event, Auction) and event.kind == "PIP" and not event.update:
                await answer(bot, event)
            elif isinstance(event, Fill):
                won = f"{event.side} {event.size} {event.symbol} at {event.price}"
                print(f"Won: {won}, position {bot.position(event.symbol)}", flush=True)


if __name__ == "__main__":
    try:
        asyncio.run(compete())
    except KeyboardInterrupt:
        pass
    except SessionError as error:
        sys.exit(str(error))
