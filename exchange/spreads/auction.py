"""The exposure auction: a spread that asks for it is shown to makers before it trades."""

from typing import Final

from exchange.commands import MARKET
from exchange.episode import Episode
from exchange.matcher import Matcher
from exchange.orders import Order
from exchange.prices import BUY, beyond
from exchange.reasons import Reason
from exchange.spreads.book import SpreadOrder, signed
from exchange.spreads.events import SpreadExposed
from exchange.spreads.synthetic import obstacle
from exchange.spreads.terms import Leg, Spread
from exchange.spreads.trading import post, trade_or_rest

EXPOSURE: Final = "Complex Exposure"


def work(matcher: Matcher, order: SpreadOrder) -> None:
    """The whole way of an arriving spread."""
    book, spread = order.spread_book, order.terms.spread
    if book.episode is not None and book.episode.admit(order):
        return
    if order.terms.auction:
        matcher.cancel(order, Reason.AUCTION_ENDED)
        return
    if spread is not None and spread.expose and order.fresh:
        why_not = _why_not_exposed(order)
        if not why_not:
            Exposure(matcher, order).begin()
            return
        matcher.note(order, EXPOSURE, f"no auction starts: {why_not}")
    trade_or_rest(matcher, order)


def _why_not_exposed(order: SpreadOrder) -> str:
    book = order.spread_book
    best = book.side(order.side).best
    if book.episode is not None:
        return f"auction {book.episode.auction_id} is running"
    if best is not None and not beyond(order.side, order.limit, best.price):
        return "it does not better a spread that rests"
    return obstacle(book, order.side) or obstacle(book, -order.side)


class Exposure(Episode):
    """The order and its responses stay off the book, which trades on."""

    def __init__(self, matcher: Matcher, order: SpreadOrder) -> None:
        super().__init__(EXPOSURE, matcher, order.book)
        self.order = order
        self.auction_side = order.side
        self.responses: dict[int, Order] = {}

    def begin(self) -> None:
        matcher, order, book = self.matcher, self.order, self.order.spread_book
        assert book.venue.complex is not None
        order.fresh, book.episode = False, self
        self.auction_id = matcher.next_auction_id()
        matcher.start(self, book.venue.complex.auction)
        matcher.note(order, EXPOSURE, f"auction {self.auction_id} starts")
        notice = SpreadExposed(
            self.auction_id, EXPOSURE, book.combination, book.venue, BUY, order.open, self.due
        )
        notice.price = MARKET if order.terms.price == MARKET else signed(order.side, order.limit)
        legs = [Leg(leg.symbol, signed(order.side, leg.side), leg.ratio) for leg in book.legs]
        notice.spread = Spread(legs)
        matcher.events.append(notice)

    def admit(self, order: Order) -> bool:
        if order.terms.auction == self.auction_id:
            self.responses[order.id] = order
            return True
        if order.side == self.auction_side and not order.terms.auction:
            self.matcher.note(self.order, EXPOSURE, "a later order on its side ends it early")
            self.conclude()
        return False

    def forget(self, order: Order) -> None:
        """A cancel or a change of the order itself ends its auction."""
        self.responses.pop(order.id, None)
        if order is self.order:
            self.abandon()

    def fire(self) -> None:
        self.conclude()

    def conclude(self) -> None:
        """The responses join the book for just as long as the order takes to meet it."""
        self.stop()
        self.book.episode = None
        for response in self.responses.values():
            assert isinstance(response, SpreadOrder)
            post(self.matcher, response)
        trade_or_rest(self.matcher, self.order)
        self.abandon()

    def abandon(self) -> list[Order]:
        self.step_down()
        for response in self.responses.values():
            if response.open:
                self.matcher.cancel(response, Reason.AUCTION_ENDED)
        return []
