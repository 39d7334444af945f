"""The venue that a message names."""

from exchange.directory import Directory
from exchange.instruments import Stock
from exchange.reasons import Reason
from gateway.application.screening import disagreement
from gateway.wire.message import Message


def venue_of(message: Message) -> str:
    return message.get(100) or message.get(57)


def venue_of_query(directory: Directory, message: Message) -> str:
    """A query may go to any TargetSubID (57), so only one of ours narrows it."""
    return message.get(100) or (message.get(57) if message.get(57) in directory.venues else "")


def venue_beside(
    directory: Directory, venue: str, message: Message, exchange: str, symbol: str
) -> str:
    """`venue`, or else one of ours in DeliverToCompID (128) or in `exchange`, which is tag 207.

    Engines fill those with names of their own, and 207 with a stock's primary market.
    """
    listing = directory.stocks.get(symbol)
    stock = None if listing is None else listing.instrument
    primary = stock.primary if isinstance(stock, Stock) else ""
    for tag, name in ((128, message.get(128)), (207, exchange)):
        name = name if name in directory.venues else name.upper()
        if name in directory.venues and name != venue:
            if not venue:
                venue = name
            elif tag == 128 or name != primary:
                words = f"the venue {venue[:24]}, in ExDestination (100) or the header"
                raise disagreement(tag, name, words, Reason.UNKNOWN_VENUE)
    return venue
