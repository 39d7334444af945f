"""Order protection: nothing trades through or locks a firm quote on another venue.

An order that would is ranked at the away price and shown one tick back.
"""

from exchange.book import Book, BookSide
from exchange.listing import Listing
from exchange.matcher import Matcher
from exchange.orders import Order
from exchange.prices import any_price, beyond, reaches


def away_price(order: Order) -> int:
    """The away price that binds this order. None does for an intermarket sweep."""
    return any_price(order.side) if order.sweep else order.book.away(order.side)


def locks(side: int, price: int, away: int) -> bool:
    return away != any_price(side) and reaches(side, price, away)


def post_or_slide(matcher: Matcher, order: Order, price: int, away: int) -> None:
    if locks(order.side, price, away):
        matcher.post(order, away, True)
        matcher.watch(order, away)
    else:
        matcher.post(order, price, False)
        if order.book.venue.dark:  # nothing stops other venues from quoting through it
            matcher.watch(order, away)


def slide_back(matcher: Matcher, book: Book, side: int) -> None:
    """A side is firm again. Other venues were free to ignore it, so it gives way to them."""
    away = book.away(side)
    locking: list[Order] = []
    for level in book.side(side).levels():
        if not locks(side, level.price, away):
            break
        locking += [order for order in level.orders() if order.ranked != away or not order.slid]
    for order in locking:
        matcher.lift(order)
    matcher.waiting.extendleft(reversed(locking))


def follow_away_prices(matcher: Matcher, listing: Listing) -> bool:
    """Requeues watching orders that the away price has moved for. True if there were any.

    One side of one book at a time: its orders must be back before other books look at it.
    """
    if not listing.watched:
        return False
    listing.watched = any(book.bids.watching or book.offers.watching for book in listing.books)
    for book in listing.books:
        if book.bids.watching and _follow(matcher, book.bids, book.away(book.bids.side)):
            return True
        if book.offers.watching and _follow(matcher, book.offers, book.away(book.offers.side)):
            return True
    return False


def _follow(matcher: Matcher, side: BookSide, away: int) -> bool:
    if away == side.away_seen:
        return False
    side.away_seen = away
    for order in list(side.watching.values()):
        if order.slid and not side.dark:
            if beyond(side.side, away, order.ranked):
                if order.book.venue.slide_once:
                    order.limit = order.ranked
                matcher.requeue(order)
        elif away != order.ranked if order.slid else locks(side.side, order.ranked, away):
            matcher.requeue(order)  # a SRCH order routes again, and a dark one is repriced
    return len(matcher.waiting) > 0
