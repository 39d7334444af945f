"""Events for the feed without an engine, and its output as the client reads it."""

from datetime import date
from decimal import Decimal

from exchange.events import Quoted
from exchange.instruments import OptionClass, Series
from exchange.prices import CENT, DOLLAR, Ticks
from exchange.terms import Condition
from exchange.venues import Venue
from firmquote.client import Control, LastSale, Quote
from firmquote.client.feed.opra_decoder import decode_block
from firmquote.client.feed.opra_messages import is_integrity


def px(dollars):
    return int(Decimal(str(dollars)) * DOLLAR)


def series(root="SPY", strike=500, expiry=date(2027, 1, 15), call=True):
    return Series(OptionClass(root, root, Ticks(CENT, CENT)), expiry, call, px(strike))


SPY = series()


def quoted(text, of=SPY):
    """`X 1.00x10 1.10x20 OFFER_NOT_FIRM`: participant, bid, offer, and a condition if any."""
    participant, bid, offer, *condition = text.split()
    (bid, bid_size), (offer, offer_size) = bid.split("x"), offer.split("x")
    sides = px(bid), int(bid_size), px(offer), int(offer_size)
    kind = Condition[condition[0]] if condition else Condition.REGULAR
    return Quoted(of, Venue(participant, participant), *sides, kind)


def decoded(blocks, line=1):
    return [message for block in blocks for message in decode_block(block, line)]


def sent(feed):
    """All that the feed's lines have to send."""
    return [message for line in feed.lines for message in decoded(line.take(), line.number)]


def best(side):
    return "-" if side is None else f"{side.participant} {side.price}x{side.size}"


def both(bbo):
    return f"{best(bbo.bid)} / {best(bbo.offer)}"


def words(message):
    """A message in brief. A quote is its venue, sides, type and indicator: `X 1.00x5 0.00x0 _H`."""
    if isinstance(message, Quote):
        sides = f"{message.bid}x{message.bid_size} {message.offer}x{message.offer_size}"
        letters = (message.condition + message.indicator).replace(" ", "_")
        return f"{message.participant} {sides} {letters}"
    if isinstance(message, LastSale):
        return f"{message.participant} {message.type.name} {message.price}x{message.volume}"
    if isinstance(message, Control):
        return f"{message.participant} {message.type.name}"
    return getattr(message, "text", None) or type(message).__name__


def news(messages):
    """Without line integrity, which the wall clock may add anywhere."""
    return [message for message in messages if not is_integrity(message)]


def told(subscriber):
    """What a plain TCP subscriber has been sent since it was last asked."""
    return [words(message) for message in news(subscriber.ask())]
