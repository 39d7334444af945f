"""A book that does not trade: before the open, in a halt, or while its venue is down."""

from exchange.book import Book
from exchange.episode import Episode
from exchange.matcher import Matcher
from exchange.orders import UNPEGGED, Order
from exchange.reasons import Reason
from exchange.terms import Condition


class Waiting(Episode):
    """Keeps orders off the book, where they may cross, until trading starts."""

    def __init__(self, name: str, matcher: Matcher, book: Book, condition: Condition) -> None:
        super().__init__(name, matcher, book)
        self.condition = condition
        self.orders: dict[int, Order] = {}
        self.pegged: dict[int, Order] = {}  # these sit out the cross

    def begin(self) -> None:
        book = self.book
        shown = book.bids.orders() + book.offers.orders()
        parked = [] if book.episode is None else book.episode.abandon()
        self.take_charge()
        for order in dict.fromkeys(shown + parked):
            if order.level is not None:  # so not in the charge of the episode before
                self.matcher.shelve(order)
            if order.open:
                self._keep(order)

    def admit(self, order: Order) -> bool:
        order.shelved = False
        self._keep(order)
        return True

    def _keep(self, order: Order) -> None:
        if order.immediate:
            self.matcher.cancel(order, Reason.NOT_OPEN)
        elif order.pegged:
            order.limit = UNPEGGED
            self.pegged[order.id] = order
        else:
            if order.route is not None:
                order.route.stop_waiting()
            if self.condition is not Condition.NOT_FIRM:  # an opening follows, with its own range
                order.protection = None
                order.limit = order.own_limit()
            order.fresh = order.sweep = False
            self.orders[order.id] = order
            if not order.is_quote:
                self.matcher.note(order, self.name, "it waits off the book for trading to start")
            self.matcher.touch(self.book)

    def forget(self, order: Order) -> None:
        self.orders.pop(order.id, None)
        self.pegged.pop(order.id, None)

    def abandon(self) -> list[Order]:
        self.step_down()
        for order in list(self.orders.values()):
            if order.terms.auction:
                self.matcher.cancel(order, Reason.AUCTION_ENDED)
        waiting = [*self.orders.values(), *self.pegged.values()]
        return [order for order in waiting if order.ended is None and order.open]
