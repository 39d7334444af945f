"""Order protection: nothing trades through or locks a firm quote on another venue.

An order that would is ranked at the away price and shown one tick back.
"""

from exchange.book import Book, BookSide
from exchange.listing import Listing
from exchange.matcher import Matcher
from exchange.orders import Order
from exchange.prices import any_price, beyond, reaches, tighter


def away_price(order: Order) -> int:
    """The away price that binds this order. None does for an intermarket sweep."""
    return any_price(order.side) if order.sweep else order.book.away(order.side)


def locks(side: int, price: int, away: int) -> bool:
    return away != any_price(side) and reaches(side, price, away)


def post_or_slide(matcher: Matcher, order: Order, price: int, away: int) -> None:
    if order.pegged:
        if order.shown and locks(order.side, order.shown, away):
            order.shown = order.book.ticks.back(order.side, away)
        matcher.post(order, tighter(order.side, price, away), False)
    elif locks(order.side, price, away):
        matcher.post(order, away, True)
        matcher.watch(order, away)
    else:
        matcher.post(order, price, False)
        if order.book.venue.dark:  # nothing stops other venues from quoting through it
            matcher.watch(order, away)


def give_way(matcher: Matcher, book: Book, side: int) -> None:
    """Slides resting orders that are about to trade through an away price.

    Other venues were free to pass them, because they are not firm or not shown. A firm quote
    that a sweep has crossed stays: it must be honoured.
    """
    resting = book.side(side)
    best = resting.best
    if best is None or (resting.firm and resting.price == best.price):
        return
    away = book.away(side)
    crossed = resting.firm and resting.size > 0 and beyond(side, resting.price, away)
    if beyond(side, best.price, away) and not crossed:
        for order in resting.orders_within(away):
            if not (resting.firm and order.shown == away):
                matcher.lift(order)
                post_or_slide(matcher, order, order.ranked, away)


def slide_back(matcher: Matcher) -> None:
    """Sides are firm again. Other venues were free to ignore them, so they give way to those.

    Of two sides in one series that return together, the newer gives way.
    """
    sides = [matcher.firm_again.pop()]
    while matcher.firm_again and matcher.firm_again[-1][0].listing is sides[0][0].listing:
        sides.append(matcher.firm_again.pop())
    for book, side in sorted(sides, key=_newest_first):
        away = book.away(side)
        within = [] if away == any_price(side) else book.side(side).orders_within(away)
        locking = [order for order in within if order.ranked != away or not order.slid]
        for order in locking:
            matcher.lift(order)
        matcher.waiting.extendleft(reversed(locking))
        matcher.refresh()


def _newest_first(entry: tuple[Book, int]) -> int:
    best = entry[0].side(entry[1]).best
    return 0 if best is None or best.first is None else -best.first.turn


def follow_away_prices(matcher: Matcher, listing: Listing) -> bool:
    """Requeues watching orders that the away price has moved for. True if there were any.

    One side of one book at a time, the oldest first: its orders must be back before other books
    look at it.
    """
    if not listing.watched:
        return False
    listing.watched = any(book.bids.watching or book.offers.watching for book in listing.books)
    first: list[Order] = []
    for book in listing.books:
        for side in (book.bids, book.offers):
            moved = _moved(side, book.away(side.side)) if side.watching else []
            if moved and (not first or moved[0].turn < first[0].turn):
                first = moved
    for order in first:
        if order.slid and order.book.venue.slide_once:
            order.limit = order.ranked
        matcher.requeue(order)
    return len(first) > 0


def _moved(side: BookSide, away: int) -> list[Order]:
    if away == side.away_seen:
        return []
    moved = [order for order in side.watching.values() if _must_move(order, side, away)]
    if not moved:
        side.away_seen = away
    return moved


def _must_move(order: Order, side: BookSide, away: int) -> bool:
    if not order.slid:  # a SRCH order routes again, and a dark one is repriced
        return locks(side.side, order.ranked, away)
    return away != order.ranked if side.dark else beyond(side.side, away, order.ranked)
