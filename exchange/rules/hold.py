"""The hold of up to ten seconds that ends an exhaust or an opening (SR-Phlx-2010-134).

What is still unfilled is cancelled, or entered again if the order or its member asked for that.
"""

from exchange.events import Reentered
from exchange.matcher import Matcher
from exchange.orders import Order
from exchange.reasons import Reason
from exchange.rules.one_sided import OneSided


class Hold(OneSided):
    """Only orders with `holds` set are held. Later ones wait beside them and then go on."""

    def __init__(self, matcher: Matcher, order: Order) -> None:
        super().__init__("hold", matcher, order.book, order.side, order.limit)

    def review(self) -> None:
        if not any(order.holds for order in self.orders.values()):
            self.matcher.waiting.extend(self.abandon())

    def fire(self) -> None:
        again: list[Order] = []
        for order in self.abandon():
            if not order.holds:
                self.matcher.waiting.append(order)
            elif order.terms.reenter or order.member.settings.reenter:
                order.renew()
                order.sweep = False  # the away quotes that it swept are long out of date
                self.matcher.events.append(Reentered(order))
                again.append(order)
            else:
                self.matcher.cancel(order, Reason.HOLD_ENDED)
        self.matcher.waiting.extend(again)
