"""Routing to other venues' books: SEEK and SRCH (SR-NASDAQ-2010-116), FIND (Phlx 1080(m)).

An order goes out in waves, one price at a time, as immediate-or-cancel sweeps.
"""

from typing import Final

from exchange.arrival import Arrival
from exchange.book import Book
from exchange.matcher import Matcher
from exchange.orders import Order
from exchange.prices import any_price, format_price, reaches
from exchange.reasons import Reason
from exchange.rules.sliding import locks, post_or_slide
from exchange.timers import Timer

ROUTES_AGAIN: Final = "SRCH"


class RouteTimer(Timer):
    """Gives the home venue a moment to match the away price before an order leaves."""

    def __init__(self, matcher: Matcher, order: Order) -> None:
        super().__init__()
        self.matcher = matcher
        self.order = order
        assert order.route is not None
        order.route.timer = self

    def fire(self) -> None:
        route = self.order.route
        assert route is not None  # its end stops the timer
        route.timer, route.cleared = None, True
        if self.order.slid:
            self.matcher.requeue(self.order)


class Wave(Timer):
    """Pieces on their way to other venues."""

    def __init__(self, matcher: Matcher, pieces: list[Order]) -> None:
        super().__init__()
        self.matcher = matcher
        self.pieces = pieces

    def fire(self) -> None:
        for piece in self.pieces:
            if piece.book.venue.down:
                self.matcher.cancel(piece, Reason.NOT_OPEN)
        self.matcher.waiting.extendleft(reversed(self.pieces))


def in_table(home: Book, side: int, limit: int) -> list[Book]:
    rule = home.venue.routing
    return [] if rule is None else destinations(home, rule.table, side, limit)


def destinations(home: Book, names: list[str], side: int, limit: int) -> list[Book]:
    """The books of those venues with a firm price within the limit, best first."""
    found: list[Book] = []
    for name in names:
        for book in home.listing.books:
            top = book.side(-side)
            quoting = book.venue.name == name and top.firm and top.size > 0
            if quoting and reaches(side, limit, top.price):
                found.append(book)
    return sorted(found, key=lambda book: book.side(-side).price * side)


def route(arrival: Arrival) -> bool:
    """Routes an order that reaches the away price, or starts its timer."""
    matcher, order, away = arrival.matcher, arrival.order, arrival.away
    if order.pieces:
        _await_pieces(matcher, order, away)
        return True
    leave, rule = order.route, order.book.venue.routing
    if leave is None or rule is None or not locks(order.side, order.limit, away):
        return False
    books = in_table(order.book, order.side, away)
    if not books:
        return False
    if rule.timer and not leave.cleared:
        if leave.timer is None:
            matcher.start(RouteTimer(matcher, order), rule.timer)
            matcher.note(order, order.terms.routing, "it waits for the route timer")
        post_or_slide(matcher, order, order.limit, away)
        return True
    send(matcher, order, [(book, book.side(-order.side).size) for book in books])
    if order.protection is not None:
        order.protection.routed_at = away
    if rule.delay:
        _await_pieces(matcher, order, away)
    return True


def clear_to_route(order: Order) -> None:
    """Another rule's timer has stood in for the route timer."""
    if order.route is not None:
        order.route.stop_waiting()
        order.route.cleared = True


def send(matcher: Matcher, order: Order, targets: list[tuple[Book, int]]) -> None:
    """Sends each book up to the size named, at the price that it shows."""
    pieces: list[Order] = []
    for book, most in targets:
        if most and order.open:
            piece = _piece(
                matcher, order, book, min(most, order.open), book.side(-order.side).price
            )
            piece.sweep = True
            pieces.append(piece)
    _dispatch(matcher, order, pieces)


def visit(matcher: Matcher, order: Order, book: Book, limit: int) -> None:
    """Sends all that is open to one venue, which itself sees that nothing trades through."""
    _dispatch(matcher, order, [_piece(matcher, order, book, order.open, limit)])


def carry(matcher: Matcher, order: Order, book: Book) -> None:
    """Keeps all that is open away for the delay, as a piece that trades nothing when it lands."""
    piece = _piece(matcher, order, book, order.open, order.limit)
    piece.open = 0
    _dispatch(matcher, order, [piece])


def _piece(matcher: Matcher, order: Order, book: Book, size: int, limit: int) -> Order:
    matcher.reduce(order, size)
    order.away += size
    order.pieces += 1
    piece = Order(0, order.terms, order.member, book)
    piece.parent = order
    piece.quantity = piece.open = size
    piece.limit = limit
    piece.immediate = True
    piece.fresh = False
    piece.end_route()
    price = "the market" if limit == any_price(order.side) else format_price(limit)
    matcher.note(order, order.terms.routing, f"{size} routed to {book.venue.name} at {price}")
    return piece


def _dispatch(matcher: Matcher, order: Order, pieces: list[Order]) -> None:
    wave = Wave(matcher, pieces)
    rule = order.book.venue.routing
    if rule is not None and rule.delay:
        matcher.start(wave, rule.delay)
    else:
        wave.fire()


def _await_pieces(matcher: Matcher, order: Order, away: int) -> None:
    """What stayed at home rests meanwhile, if it has a price to rest at."""
    priced = order.limit != any_price(order.side)
    if order.open and priced and not order.immediate:
        post_or_slide(matcher, order, order.limit, away)


def receive(matcher: Matcher, piece: Order, parent: Order) -> bool:
    """Gives the parent back what its piece left unfilled. True once all its pieces are back."""
    unfilled = piece.quantity - piece.filled
    matcher.lift(parent)
    parent.away -= unfilled
    parent.open += unfilled
    parent.pieces -= 1
    if piece.ended is Reason.SELF_TRADE or piece.ended is Reason.NOT_EXPOSED:
        parent.doomed = piece.ended  # the quote still stands, so it would be sent there for ever
    return parent.pieces == 0
