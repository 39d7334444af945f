"""A stock's closing cross, on its primary market."""

from exchange.arrival import Arrival
from exchange.book import Book
from exchange.matcher import Matcher
from exchange.orders import Order
from exchange.rules.single_price import best_cross, execute, limit_range
from exchange.terms import Sale, TimeInForce


def wait_for_close(arrival: Arrival) -> bool:
    order = arrival.order
    waits = order.terms.time_in_force is TimeInForce.AT_CLOSE and order.parent is None
    if waits:
        await_close(arrival.matcher, order)
    return waits


def await_close(matcher: Matcher, order: Order) -> None:
    order.since = matcher.now
    order.book.on_close[order.id] = order


def close_stock(matcher: Matcher, book: Book) -> int:
    """Crosses the on-close orders with the book. Returns the price, or zero if none traded."""
    waiting = list(book.on_close.values())
    if not waiting or not book.is_trading() or book.venue.down:
        return 0
    resting = [order for order in book.bids.orders() + book.offers.orders() if not order.pegged]
    orders = sorted(resting + waiting, key=lambda order: (order.since, order.turn))
    cross = best_cross(book, orders, *limit_range(book, orders))
    execute(matcher, book, orders, cross.price, Sale.AUCTION)
    return cross.price if cross.matched else 0
