"""Quote Exhaust, Phlx Rule 1082(a)(ii)(B)(3).

An order that clears a quoted level waits, so that makers can refresh, before it goes on.
"""

from exchange.arrival import Arrival
from exchange.matcher import Matcher
from exchange.orders import Order
from exchange.prices import format_price
from exchange.reasons import Reason
from exchange.rules.one_sided import OneSided
from exchange.rules.price_protection import bind, is_held_at_edge
from exchange.rules.routing import clear_to_route
from exchange.venues import QuoteExhaustRule


def exhaust(arrival: Arrival) -> bool:
    matcher, order = arrival.matcher, arrival.order
    rule = order.book.venue.quote_exhaust
    if rule is None or not arrival.exhausted or arrival.last == order.limit:
        return False
    if order.immediate:
        matcher.cancel(order, Reason.SIDE_NOT_FIRM)
    else:
        QuoteExhaust(matcher, order, arrival.last, rule).begin(order, rule.timer)
    return True


class QuoteExhaust(OneSided):
    def __init__(
        self, matcher: Matcher, order: Order, reference_price: int, rule: QuoteExhaustRule
    ) -> None:
        super().__init__("Quote Exhaust", matcher, order.book, order.side, reference_price)
        edge = reference_price + order.side * rule.acceptable_range.at(reference_price)
        self.acceptable_range_price = order.book.ticks.round_back(order.side, edge)

    def abandon(self) -> list[Order]:
        """However the timer ends, the range goes with the orders."""
        orders = super().abandon()
        for order in orders:
            bind(order, self.acceptable_range_price)
        return orders

    def fire(self) -> None:
        orders = self.abandon()
        for order in orders:
            edge = order.limit if is_held_at_edge(order) else self.acceptable_range_price
            text = f"the timer ends, and it may trade as far as {format_price(edge)}"
            self.matcher.note(order, self.name, text)
            clear_to_route(order)
        self.matcher.hand_back(orders)
