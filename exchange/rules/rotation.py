"""The plain single-price cross that opens most venues."""

from exchange.book import Book
from exchange.matcher import Matcher
from exchange.orders import Order
from exchange.prices import BUY, SELL, any_price
from exchange.reasons import Reason
from exchange.rules.single_price import Cross, best_cross, by_priority, execute, limit_range
from exchange.rules.waiting import Waiting
from exchange.terms import Condition, Sale, TimeInForce


class Rotation(Waiting):
    def __init__(self, matcher: Matcher, book: Book) -> None:
        super().__init__("opening", matcher, book, Condition.ROTATION)

    def opens_plainly(self) -> bool:
        """Whether it can open now, and without the other venues' quotes."""
        return True

    def opens_now(self) -> bool:
        return True

    def plain_cross(self, floor: int, cap: int) -> Cross | None:
        """The most that can trade at one price in these bounds, and through no firm quote."""
        orders = list(self.orders.values())
        low, high = limit_range(self.book, orders)
        low, high = max(low, floor, self.book.away(SELL)), min(high, cap, self.book.away(BUY))
        return best_cross(self.book, orders, low, high) if 0 < low <= high else None

    def would_trade(self) -> int:
        cross = self.plain_cross(any_price(SELL), any_price(BUY)) if self.orders else None
        return 0 if cross is None else cross.matched

    def cross(self, floor: int, cap: int) -> int:
        """Returns the price, or zero if nothing traded."""
        cross = self.plain_cross(floor, cap) if self.orders else None
        if cross is not None:
            execute(self.matcher, self.book, list(self.orders.values()), cross.price, Sale.REGULAR)
        for order in list(self.orders.values()):
            if order.terms.time_in_force is TimeInForce.AT_OPEN and order.route is None:
                self.matcher.cancel(order, Reason.CROSS_ENDED)
        return cross.price if cross is not None and cross.matched else 0

    def left_to_show(self, traded: int) -> list[Order]:
        """The orders that it would have to show once so much has traded."""
        left: list[Order] = []
        for side in (BUY, SELL):
            ahead = 0
            for order in by_priority(list(self.orders.values()), side, any_price(-side)):
                ahead += order.open
                rests = order.terms.time_in_force is not TimeInForce.AT_OPEN
                if ahead > traded and rests and order.limit != any_price(side):
                    left.append(order)
        return left
