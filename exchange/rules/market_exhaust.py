"""Market Exhaust, Phlx Rule 1082(a)(ii)(B)(4).

An order that arrives while no maker quotes the series is auctioned, so that it does not
trade at a price that no maker stands behind.
"""

from exchange.events import AuctionAnnounced
from exchange.matcher import Matcher
from exchange.orders import Order
from exchange.prices import BUY, any_price, beyond, reaches, tighter
from exchange.reasons import Reason
from exchange.rules.continuous import would_take
from exchange.rules.one_sided import OneSided
from exchange.rules.routing import in_table, send
from exchange.rules.single_price import execute, quote_range, size_at
from exchange.rules.sliding import away_price, locks
from exchange.terms import Sale
from exchange.venues import MarketExhaustRule


class MarketExhaust(OneSided):
    def __init__(
        self, matcher: Matcher, order: Order, reference_price: int, rule: MarketExhaustRule
    ) -> None:
        super().__init__("Market Exhaust", matcher, order.book, order.side, order.limit)
        self.rule = rule
        self.initiating = order
        self.reference_price = reference_price
        self.repeats_left = rule.repeats
        self.auction_id = matcher.next_auction_id()
        self.auction_side = order.side
        self.arrivals: dict[int, Order] = {}

    def announce(self) -> None:
        series, size = self.book.listing.instrument, self.initiating.open
        text = f"no maker quoted the series when it came, so auction {self.auction_id} runs"
        self.matcher.note(self.initiating, self.name, text)
        self.matcher.events.append(
            AuctionAnnounced(
                self.auction_id, self.name, series, self.book.venue, self.side, size, self.due
            )
        )

    def admit(self, order: Order) -> bool:
        if order is self.initiating:
            self._show_remainder(order)
            return True
        if order.parent is None and not order.is_quote and order.fresh:
            self.arrivals[order.id] = order
        if order.side == self.side:
            if order.limit != any_price(self.side) and not would_take(order, order.limit):
                return False
            if order.immediate:
                self.matcher.cancel(order, Reason.SIDE_NOT_FIRM)
                return True
        elif not order.terms.auction and not (order.is_quote and would_take(order, order.limit)):
            return False  # the remainder is firm, so an ordinary order may trade with it
        self.orders[order.id] = order  # collected off the book until the auction ends
        return True

    def _show_remainder(self, order: Order) -> None:
        """At the price just traded. The filing names no price where nothing traded."""
        self.orders[order.id] = order
        self.price = tighter(self.side, order.limit, self.reference_price or order.limit)
        resting = self.book.side(-self.side).best
        if resting is not None and reaches(self.side, self.price, resting.price):
            self.price = self.book.ticks.back(self.side, resting.price)
        priced = self.price > 0 and self.price != any_price(self.side)
        if priced or locks(self.side, self.price, away_price(order)):
            self.show(order, self.price)

    def forget(self, order: Order) -> None:
        super().forget(order)
        self.arrivals.pop(order.id, None)

    def review(self) -> None:
        if self.initiating.id not in self.orders:
            self.matcher.waiting.extend(self.abandon())

    def abandon(self) -> list[Order]:
        orders = super().abandon()
        for order in orders:
            if order.terms.auction:
                self.matcher.cancel(order, Reason.AUCTION_ENDED)
        return [order for order in orders if order.open]

    def fire(self) -> None:
        low, high, makers = quote_range(self.book, self.rule.valid_width)
        if not makers:
            for order in [self.initiating, *self.arrivals.values()]:
                self.matcher.cancel(order, Reason.NO_QUOTES)
            self.matcher.waiting.extend(self.abandon())
            return
        order = self.initiating
        near, far = (low, high) if self.side == BUY else (high, low)
        floor, cap = self._fairest(near), tighter(self.side, order.limit, far)
        contra = self._contra()
        if not self._marketable(contra, floor, cap):
            self.matcher.waiting.extend(self.abandon())
        elif self._complete(contra, floor, cap):
            self._finish()
        elif self.repeats_left:
            self.repeats_left -= 1
            self.matcher.start(self, self.rule.timer)
            self.announce()
        else:
            self._provisional_auction(contra, cap)
            self._finish()

    def _contra(self) -> list[Order]:
        collected = [order for order in self.orders.values() if order.side != self.side]
        return sorted(self.book.side(-self.side).orders() + collected, key=lambda order: order.id)

    def _fairest(self, edge: int) -> int:
        """The best price for the initiating order at which its sellers miss no better bid."""
        rivals = [o.ranked for o in self.book.side(self.side).orders() if o is not self.initiating]
        for price in [*rivals[:1], self.book.away(-self.side)]:
            edge = tighter(-self.side, edge, price)
        return edge

    def _marketable(self, contra: list[Order], floor: int, cap: int) -> bool:
        order = self.initiating
        away = away_price(order)
        if order.routable and locks(self.side, cap, away):
            return True
        reach = tighter(self.side, cap, away)
        return reaches(self.side, reach, floor) and size_at(contra, -self.side, reach) > 0

    def _complete(self, contra: list[Order], floor: int, cap: int) -> bool:
        """Fills the whole order inside the Auction Quote Range by the first way that does it."""
        order = self.initiating
        away = away_price(order)
        for price in sorted({floor} | {o.limit for o in contra}, key=lambda p: p * self.side):
            if reaches(self.side, price, floor):
                if beyond(self.side, price, tighter(self.side, cap, away)):
                    break
                if size_at(contra, -self.side, price) >= order.open:
                    self._trade(contra, price)
                    return True
        if not (order.routable and locks(self.side, cap, away)):
            return False
        books = in_table(self.book, self.side, away)
        targets = [(book, book.side(-self.side).size) for book in books]
        short = order.open - sum(size for _, size in targets)
        if short <= 0:
            send(self.matcher, order, targets)
            return True
        if reaches(self.side, away, floor) and size_at(contra, -self.side, away) >= short:
            self._trade(contra, away)
            send(self.matcher, order, targets)
            return True
        step = self.book.ticks.back(-self.side, away)
        swept = len(books) == len(self.book.listing.books_showing(-self.side, away))
        inside = reaches(self.side, step, floor) and reaches(self.side, cap, step)
        if swept and inside and size_at(contra, -self.side, step) >= short:
            send(self.matcher, order, targets)
            self._trade(contra, step)
            return True
        return False

    def _provisional_auction(self, contra: list[Order], edge: int) -> None:
        """Takes all there is up to the range's edge, and holds the rest there."""
        order = self.initiating
        self.matcher.note(order, self.name, "no auction filled it; the Provisional Auction runs")
        books = in_table(self.book, self.side, edge) if order.routable else []
        price = edge
        for book in [] if order.sweep else self.book.listing.books:
            top = book.side(-self.side)
            if book is not self.book and book not in books and top.firm and top.size:
                price = tighter(self.side, price, top.price)
        tops = [(book, book.side(-self.side)) for book in books]
        better = [(book, top.size) for book, top in tops if beyond(self.side, price, top.price)]
        send(self.matcher, order, better)
        if reaches(self.side, price, self._fairest(price)):
            self._trade(contra, price)
        send(self.matcher, order, [(book, top.size) for book, top in tops if top.price == price])
        if order.filled < order.quantity:
            order.limit = price
            order.holds = order.paused = True

    def _trade(self, contra: list[Order], price: int) -> None:
        execute(self.matcher, self.book, [self.initiating, *contra], price, Sale.AUCTION)

    def _finish(self) -> None:
        """Collected quotes go on the book first, so that a hold finds them there."""
        order = self.initiating
        order.cleared_to_route = order.routable
        self.matcher.waiting.extend([other for other in self.abandon() if other is not order])
        self.matcher.waiting.append(order)
