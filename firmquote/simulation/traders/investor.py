"""A customer who trades stocks."""

from typing import Final

from exchange.commands import NewOrder
from exchange.prices import BUY, SELL
from exchange.terms import TimeInForce
from firmquote.simulation.traders.desk import Desk
from firmquote.simulation.traders.makers import Makers

NAME: Final = "SIM-INVESTOR"
_LOT: Final = 100


def trade_a_stock(desk: Desk, makers: Makers) -> None:
    listing = desk.random.choice(list(desk.directory.stocks.values()))
    side = BUY if desk.between(0, 1) else SELL
    makers.update([listing])
    price = listing.best(-side)
    if price:
        venue = desk.random.choice(listing.books_showing(-side, price)).venue.name
        symbol, size = listing.instrument.symbol, _LOT * desk.between(1, 3)
        desk.send(NewOrder(NAME, desk.next_id(), symbol, side, size, price, venue, TimeInForce.IOC))
