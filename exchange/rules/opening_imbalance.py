"""The opening with a quote range, imbalance notices and routing: Phlx Rule 1017(l)."""

from exchange.book import Book
from exchange.events import AuctionAnnounced
from exchange.matcher import Matcher
from exchange.orders import Order
from exchange.prices import BUY, SELL, any_price, beyond
from exchange.rules.allocation import total_open, total_showing
from exchange.rules.price_protection import bind
from exchange.rules.rotation import Rotation
from exchange.rules.routing import clear_to_route, in_table, send
from exchange.rules.single_price import (
    Cross,
    best_cross,
    by_priority,
    execute,
    priced_through,
    quote_range,
)
from exchange.terms import Sale


class ImbalanceOpening(Rotation):
    def __init__(self, matcher: Matcher, book: Book) -> None:
        super().__init__(matcher, book)
        rule = book.venue.opening
        assert rule is not None
        self.rule = rule
        self.quotes_due = matcher.now + rule.quote_wait
        self.awaiting_quotes = False
        self.notices = 0
        self.routing = False

    def opens_plainly(self) -> bool:
        if not self._has_quotes():
            return not self.orders or self.matcher.now >= self.quotes_due
        cross = self._unbounded_cross()
        return cross.matched == 0 and cross.unmatched == 0  # on a quote

    def opens_now(self) -> bool:
        if not self._has_quotes():
            return self.opens_plainly()
        return self._unbounded_cross().unmatched == 0

    def plain_cross(self, floor: int, cap: int) -> Cross | None:
        return self._cross(floor, cap) if self._has_quotes() else super().plain_cross(floor, cap)

    def review(self) -> None:
        if self.awaiting_quotes and (self._has_quotes() or not self.orders):
            self.fire()

    def _has_quotes(self) -> bool:
        makers = quote_range(self.book, self.rule.valid_width)[2]
        allocation = self.book.venue.pro_rata
        if len(makers) > 1 or (allocation is not None and allocation.specialist in makers):
            return True
        return len(makers) == 1 and (self.notices > 0 or self.matcher.now >= self.quotes_due)

    def fire(self) -> None:
        self.awaiting_quotes = False
        if self._has_quotes():
            self._evaluate()
        elif self.orders and self.matcher.now < self.quotes_due:
            self.awaiting_quotes = True
            self.matcher.start(self, self.quotes_due - self.matcher.now)
        else:  # rather than stay shut for ever
            self.cross(any_price(SELL), any_price(BUY))
            self.matcher.hand_back(self.abandon())

    def _cross(self, floor: int, cap: int) -> Cross | None:
        """Inside the quotes if that leaves no imbalance, else inside the Opening Quote Range."""
        orders = list(self.orders.values())
        low, high, _ = quote_range(self.book, self.rule.valid_width)
        extension, ticks = self.rule.range_extension, self.book.ticks
        wide_low = ticks.round_back(SELL, low - extension.at(low))
        wide_high = ticks.round_back(BUY, high + extension.at(high))
        cross: Cross | None = None
        for start, end in ((low, high), (wide_low, wide_high)):
            if (cross is None or cross.unmatched) and max(start, floor) <= min(end, cap):
                cross = best_cross(self.book, orders, max(start, floor), min(end, cap))
        return cross

    def _unbounded_cross(self) -> Cross:
        cross = self._cross(any_price(SELL), any_price(BUY))
        assert cross is not None
        return cross

    def _evaluate(self) -> None:
        cross = self._unbounded_cross()
        side = self._routing_side(cross)
        routable = self._routable(side, cross.price) if side else []
        if cross.matched == 0 and cross.unmatched == 0:
            self.matcher.hand_back(self.abandon())  # opens on a quote
        elif self.routing or not (cross.unmatched or routable):
            self._open(cross)
        elif self.notices == 0 or (
            self.notices <= self.rule.repeats and not self._away_completes(cross, routable)
        ):
            self._announce(cross, side)
        elif routable and self.book.venue.routing is not None:
            self.routing = True
            self.matcher.start(self, self.book.venue.routing.timer)
        else:
            self._open(cross)

    def _routing_side(self, cross: Cross) -> int:
        """The side that has a better price elsewhere, or else the side of the imbalance."""
        for side in (BUY, SELL):
            if beyond(side, cross.price, self.book.away(side)):
                return side
        return cross.side

    def _routable(self, side: int, price: int) -> list[Order]:
        if not in_table(self.book, side, price):
            return []
        return [o for o in by_priority(list(self.orders.values()), side, price) if o.route]

    def _away_completes(self, cross: Cross, routable: list[Order]) -> bool:
        if not routable:
            return False
        side = routable[0].side
        size = sum(book.side(-side).size for book in in_table(self.book, side, cross.price))
        return min(size, total_open(routable)) >= cross.unmatched

    def _announce(self, cross: Cross, side: int) -> None:
        self.notices += 1
        self.auction_id = self.auction_id or self.matcher.next_auction_id()
        self.auction_side = cross.side or side
        self.matcher.start(self, self.rule.imbalance_timer)
        through = by_priority(list(self.orders.values()), cross.side, cross.price + cross.side)
        self.matcher.events.append(
            AuctionAnnounced(
                self.auction_id,
                "Opening Imbalance",
                self.book.listing.instrument,
                self.book.venue,
                self.auction_side,
                min(cross.unmatched, total_showing(through)),  # which tells of no reserve
                self.due,
                cross.price,
                cross.matched,
            )
        )

    def _open(self, cross: Cross) -> None:
        """Routes and trades together, at a price no worse than an away quote left standing."""
        side = self._routing_side(cross)
        swept = self._route(side, cross) if side else []
        low, high = any_price(SELL), any_price(BUY)
        for book in self.book.listing.books:
            if book is not self.book:
                if book.offers.firm and book.offers.size and (side != BUY or book not in swept):
                    high = min(high, book.offers.price)
                if book.bids.firm and book.bids.size and (side != SELL or book not in swept):
                    low = max(low, book.bids.price)
        final = self._cross(low, high)
        if final is not None:
            execute(self.matcher, self.book, list(self.orders.values()), final.price, Sale.REGULAR)
        self._release(cross.price if final is None else final.price)

    def _route(self, side: int, cross: Cross) -> list[Book]:
        """Takes better away prices, and equal ones for the imbalance. Returns those cleared."""
        routable = self._routable(side, cross.price)
        unmatched = cross.unmatched if cross.side == side else 0
        swept: list[Book] = []
        for book in in_table(self.book, side, cross.price):
            top = book.side(-side)
            better = beyond(side, cross.price, top.price)
            wanted = top.size if better else min(top.size, max(unmatched, 0))
            sent = 0
            for order in routable:
                size = min(order.open, wanted - sent)
                if size:
                    send(self.matcher, order, [(book, size)])
                    clear_to_route(order)
                    sent += size
            unmatched -= sent
            if sent == top.size:
                swept.append(book)
        return swept

    def _release(self, price: int) -> None:
        """What is priced through the opening price is held there; the rest goes on the book."""
        orders = self.abandon()
        held = [order for order in orders if priced_through(order, price)]
        self.matcher.hand_back([order for order in orders if not priced_through(order, price)])
        for order in held:
            bind(order, price)
            order.shelved = False
        self.matcher.hand_back(held)
