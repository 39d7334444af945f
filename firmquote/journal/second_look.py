"""The timer that ends a carry-over."""

from exchange.matcher import Matcher
from exchange.orders import Order
from exchange.reasons import Reason
from exchange.timers import Timer


class SecondLook(Timer):
    """Works again the orders that other rules left in an auction, a hold or on their way.

    As a timer it is journaled and reported like any other step.
    """

    def __init__(self, matcher: Matcher, orders: list[Order]) -> None:
        super().__init__()
        self.matcher = matcher
        self.orders = orders

    def open_orders(self) -> list[Order]:
        return [order for order in self.orders if order.open and not order.pieces]

    def fire(self) -> None:
        for order in self.open_orders():
            if order.terms.auction:
                self.matcher.cancel(order, Reason.AUCTION_ENDED)
            elif not order.shelved:
                self.matcher.withdraw(order)
                self.matcher.waiting.append(order)
