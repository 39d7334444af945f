"""Orders pegged to the midpoint of the NBBO.

On BATS this is the price improving order of SR-BATS-2010-034, which keeps the shown price that
it entered with. In a stock it is hidden, and waits off the book while it has no midpoint.
"""

from exchange.arrival import Arrival
from exchange.book import UNSEEN
from exchange.listing import Listing
from exchange.matcher import Matcher
from exchange.orders import UNPEGGED, Order
from exchange.prices import reaches, tighter
from exchange.reasons import Reason
from exchange.terms import Improvement


def peg(arrival: Arrival) -> bool:
    """Sets the limit of an order that has just arrived, or come back from a halt."""
    order = arrival.order
    if order.limit != UNPEGGED:
        return False
    book, side = order.book, order.side
    listing = book.listing
    if order.terms.improvement is Improvement.PRICE and order.shown == 0:
        joined = tighter(side, order.own_limit(), listing.best(side) or order.own_limit())
        order.shown = book.ticks.round_back(side, joined)
    listing.pegged[order.id] = order
    listing.midpoint_seen = UNSEEN
    order.limit = _price(order, listing.midpoint())
    if order.limit != UNPEGGED:
        return False
    order.fresh = False
    if order.immediate:
        arrival.matcher.cancel(order, Reason.NO_MIDPOINT)
    return True


def _price(order: Order, midpoint: int) -> int:
    side, limit = order.side, order.own_limit()
    if order.shown:
        return tighter(-side, order.shown, tighter(side, limit, midpoint or order.shown))
    return midpoint if midpoint and reaches(side, limit, midpoint) else UNPEGGED


def follow_midpoint(matcher: Matcher, listing: Listing) -> bool:
    """Requeues the orders whose price has moved, so each gets a new timestamp. True if any."""
    midpoint = listing.midpoint()
    if midpoint == listing.midpoint_seen:
        return False
    listing.midpoint_seen = midpoint
    moved = False
    for order in listing.pegged.values():
        price = _price(order, midpoint)
        if order.book.is_trading() and price != order.limit:
            # Set now, because lifting the order may take its shown price out of the NBBO.
            order.limit = price
            moved = True
            if price == UNPEGGED:
                matcher.lift(order)
            elif price == order.shown and order.level is not None:
                # It only steps back, so it keeps its shown price even if a sweep has locked it.
                matcher.lift(order)
                matcher.post(order, price, False)
            else:
                matcher.requeue(order)
    return moved
