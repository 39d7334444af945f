"""Puts shelved orders back on their books as they were. Nothing trades on the way."""

from exchange.book import UNSEEN
from exchange.commands import MARKET
from exchange.matcher import Matcher
from exchange.orders import Order
from exchange.prices import reaches
from exchange.rules.continuous import would_take


def restore(matcher: Matcher) -> None:
    """Those that cannot have their place again go to the head of the waiting orders."""
    orders, matcher.restoring = matcher.restoring, []
    displaced: list[Order] = []
    for order in orders:
        order.shelved = False
        if order.open and _fits(order):
            _put_back(matcher, order)
        else:
            displaced.append(order)
    matcher.waiting.extendleft(reversed(displaced))


def _fits(order: Order) -> bool:
    book = order.book
    if book.episode is not None or would_take(order, order.ranked):
        return False
    if order.slid:
        return book.ticks.allow(order.ranked) and reaches(order.side, order.limit, order.ranked)
    return order.ranked == order.limit


def _put_back(matcher: Matcher, order: Order) -> None:
    book, turn = order.book, order.turn
    matcher.post(order, order.ranked, order.slid)
    order.turn = turn
    order.fresh = False
    if order.slid or book.venue.dark or (order.route is not None and order.terms.price != MARKET):
        matcher.watch(order, UNSEEN)
    # A side that turns firm gives way to other venues. This one will not, and must all the same.
    if not book.venue.firm and (book, order.side) not in matcher.firm_again[-2:]:
        matcher.firm_again.append((book, order.side))
