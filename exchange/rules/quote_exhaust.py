"""Quote Exhaust, Phlx Rule 1082(a)(ii)(B)(3).

An order that clears a quoted level waits, so that makers can refresh, before it goes on.
"""

from exchange.matcher import Matcher
from exchange.orders import Order
from exchange.prices import beyond, format_price
from exchange.rules.one_sided import OneSided
from exchange.venues import QuoteExhaustRule


class QuoteExhaust(OneSided):
    def __init__(
        self, matcher: Matcher, order: Order, reference_price: int, rule: QuoteExhaustRule
    ) -> None:
        super().__init__("Quote Exhaust", matcher, order.book, order.side, reference_price)
        edge = reference_price + order.side * rule.acceptable_range.at(reference_price)
        self.acceptable_range_price = order.book.ticks.round_back(order.side, edge)

    def review(self) -> None:
        if not self.orders:
            self.abandon()

    def fire(self) -> None:
        """Applies the Best Price table, paragraph (g)(iv).

        The Best Price is the best of the next price here, the away price and the Acceptable
        Range Price. Ordinary handling already takes the first two in turn, trading before it
        routes, so the table comes down to a tighter limit, no timers, and a hold at that limit.
        """
        for order in self.abandon():
            edge = format_price(self.acceptable_range_price)
            self.matcher.note(
                order, self.name, f"the timer ends, and it may trade as far as {edge}"
            )
            order.paused = order.cleared_to_route = True
            if beyond(self.side, order.limit, self.acceptable_range_price):
                order.limit = self.acceptable_range_price
                order.holds = True
            self.matcher.waiting.append(order)
