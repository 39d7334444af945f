"""What Quote Exhaust, Market Exhaust and the hold share (SR-Phlx-2010-134).

A remainder is shown, firm, at one price, and the other side of the quote is not firm.
"""

from exchange.book import Book
from exchange.episode import Episode
from exchange.matcher import Matcher
from exchange.orders import Order
from exchange.prices import format_price, reaches, tighter
from exchange.reasons import Reason
from exchange.rules.continuous import take
from exchange.rules.sliding import away_price, post_or_slide


class OneSided(Episode):
    def __init__(self, name: str, matcher: Matcher, book: Book, side: int, price: int) -> None:
        super().__init__(name, matcher, book)
        self.side = side
        self.price = price
        self.exhausted = -side
        self.orders: dict[int, Order] = {}

    def begin(self, order: Order, duration: int) -> None:
        if self.book.episode is not None:
            self.matcher.hand_back(self.book.episode.abandon())
        self.take_charge()
        self.matcher.start(self, duration)
        self.join(order)

    def admit(self, order: Order) -> bool:
        if not self.concerns(order):
            return False
        self.join(order)
        return True

    def concerns(self, order: Order) -> bool:
        self.review()  # an order that was its last, and has been replaced, starts afresh
        running = self.book.episode is self
        return running and order.side == self.side and reaches(self.side, order.limit, self.price)

    def join(self, order: Order) -> None:
        """Adds an order to the remainder. It cannot trade with the side that is not firm."""
        if order.immediate:
            self.matcher.cancel(order, Reason.SIDE_NOT_FIRM)
        else:
            self.orders[order.id] = order
            price = tighter(self.side, self.price, order.limit)
            self.matcher.note(order, self.name, f"it waits at {format_price(price)}")
            self.show(order, price)

    def show(self, order: Order, price: int) -> None:
        away = away_price(order)
        # After a slide, orders may have come to rest between the old rank and this one.
        take(self.matcher, order, tighter(self.side, price, away))
        if order.open and order.doomed is None:
            post_or_slide(self.matcher, order, price, away)

    def forget(self, order: Order) -> None:
        self.orders.pop(order.id, None)

    def is_spent(self) -> bool:
        return not self.orders

    def review(self) -> None:
        if self.is_spent():
            self.matcher.hand_back(self.abandon())

    def abandon(self) -> list[Order]:
        self.step_down()
        orders = list(self.orders.values())
        for order in orders:
            self.matcher.lift(order)
        return orders
