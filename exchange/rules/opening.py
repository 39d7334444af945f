"""Waiting for the open, and the plain single-price cross that opens most venues."""

from typing import Final

from exchange.book import Book
from exchange.episode import Episode
from exchange.events import OfficialPrice
from exchange.instruments import Stock
from exchange.listing import Listing
from exchange.matcher import Matcher
from exchange.orders import UNPEGGED, Order
from exchange.prices import BUY, SELL
from exchange.reasons import Reason
from exchange.rules.single_price import best_cross, execute, limit_range
from exchange.terms import Condition, Sale, TimeInForce

DELAYED: Final = "delayed opening"


class Waiting(Episode):
    """Keeps orders off the book, where they may cross, until trading starts."""

    def __init__(self, name: str, matcher: Matcher, book: Book, condition: Condition) -> None:
        super().__init__(name)
        self.matcher = matcher
        self.book = book
        self.condition = condition
        self.orders: dict[int, Order] = {}
        self.pegged: dict[int, Order] = {}  # these sit out the cross

    def begin(self) -> None:
        book = self.book
        resting = book.bids.orders() + book.offers.orders()
        parked = [] if book.episode is None else book.episode.abandon()
        book.episode = self
        self.matcher.touch(book)
        for order in resting + parked:
            if order.open:
                self.matcher.lift(order)
                self.admit(order)

    def admit(self, order: Order) -> bool:
        if order.immediate:
            self.matcher.cancel(order, Reason.NOT_OPEN)
        elif order.pegged:
            order.limit = UNPEGGED
            self.pegged[order.id] = order
        else:
            order.settle()
            order.limit = order.own_limit()
            order.fresh = order.sweep = False
            self.orders[order.id] = order
            if not order.is_quote:
                self.matcher.note(order, self.name, "it waits off the book for trading to start")
            self.matcher.touch(self.book)
        return True

    def forget(self, order: Order) -> None:
        self.orders.pop(order.id, None)
        self.pegged.pop(order.id, None)

    def abandon(self) -> list[Order]:
        self.stop()
        self.book.episode = None
        self.matcher.touch(self.book)
        for order in list(self.orders.values()):
            if order.terms.auction:
                self.matcher.cancel(order, Reason.AUCTION_ENDED)
        waiting = [*self.orders.values(), *self.pegged.values()]
        return [order for order in waiting if order.ended is None and order.open]


class Rotation(Waiting):
    def __init__(self, matcher: Matcher, book: Book) -> None:
        super().__init__("opening", matcher, book, Condition.ROTATION)

    def begin(self) -> None:
        if self.book.venue.down:
            delay_opening(self.matcher, self.book)
            return
        super().begin()
        # A timer, so that each venue opens only when the one before it has come to rest.
        self.matcher.start(self, 0)

    def fire(self) -> None:
        self.open_plainly()

    def open_plainly(self) -> None:
        """Trades as much as it can at one price that trades through no other venue."""
        orders = list(self.orders.values())
        low, high = limit_range(self.book, orders)
        low, high = max(low, self.book.away(SELL)), min(high, self.book.away(BUY))
        price = 0
        if 0 < low <= high:
            cross = best_cross(self.book, orders, low, high)
            execute(self.matcher, self.book, orders, cross.price, Sale.REGULAR)
            price = cross.price if cross.matched else 0
        if self.book is self.book.listing.primary():
            set_opening_price(self.matcher, self.book.listing, price)
        for order in self.abandon():
            if order.terms.time_in_force is TimeInForce.AT_OPEN and order.itinerary is None:
                self.matcher.cancel(order, Reason.CROSS_ENDED)
            else:
                self.matcher.waiting.append(order)


def delay_opening(matcher: Matcher, book: Book) -> None:
    """Until the venue, which is down, comes back."""
    Waiting(DELAYED, matcher, book, Condition.ROTATION).begin()


def set_opening_price(matcher: Matcher, listing: Listing, crossed_at: int) -> None:
    """The day's first cross sets it, at the reference price if nothing traded."""
    stock = listing.instrument
    if isinstance(stock, Stock) and not listing.opening_price:
        listing.opening_price = crossed_at or listing.reference_price()
        matcher.events.append(OfficialPrice(stock, listing.opening_price, False))
