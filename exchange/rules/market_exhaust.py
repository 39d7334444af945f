"""Market Exhaust, Phlx Rule 1082(a)(ii)(B)(4).

An order that arrives while no maker quotes the series is auctioned, so that it does not
trade at a price that no maker stands behind.
"""

from exchange.arrival import Arrival
from exchange.events import AuctionAnnounced
from exchange.matcher import Matcher
from exchange.orders import Order
from exchange.prices import BUY, any_price, beyond, reaches, tighter
from exchange.reasons import Reason
from exchange.rules.allocation import total_open
from exchange.rules.continuous import would_take
from exchange.rules.one_sided import OneSided
from exchange.rules.price_protection import bind
from exchange.rules.routing import clear_to_route, in_table, send
from exchange.rules.single_price import by_priority, execute, quote_range, size_at
from exchange.rules.sliding import away_price, locks
from exchange.terms import Sale
from exchange.venues import MarketExhaustRule


def auction(arrival: Arrival) -> bool:
    order, book = arrival.order, arrival.order.book
    rule, quoted = book.venue.market_exhaust, arrival.exhausted or len(book.quotes) > 0
    busy = book.episode is not None and not book.episode.is_spent()
    if rule is None or quoted or busy or not arrival.first or order.immediate:
        return False
    episode = MarketExhaust(arrival.matcher, order, arrival.last, rule)
    episode.begin(order, rule.timer)
    episode.announce()
    return True


class MarketExhaust(OneSided):
    """The auction is for the initiating order, and for those that follow it on its side."""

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
        series, size = self.book.listing.instrument, self.initiating.showing()
        text = f"no maker quoted the series when it came, so auction {self.auction_id} runs"
        self.matcher.note(self.initiating, self.name, text)
        self.matcher.events.append(
            AuctionAnnounced(
                self.auction_id, self.name, series, self.book.venue, self.side, size, self.due
            )
        )

    def admit(self, order: Order) -> bool:
        if order is self.initiating:
            self.join(order)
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

    def join(self, order: Order) -> None:
        """Shown at the price just traded. The filing names no price where nothing traded."""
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

    def is_spent(self) -> bool:
        return self.initiating.id not in self.orders

    def abandon(self) -> list[Order]:
        """The quotes that it collected count as resting: they were what its orders waited for."""
        quotes = [o for o in self.orders.values() if o.is_quote and o.side != self.side]
        for order in self._followers():
            if size_at(quotes, -self.side, order.limit):
                self.orders[order.id] = order
        orders = super().abandon()
        for order in orders:
            if order.terms.auction:
                self.matcher.cancel(order, Reason.AUCTION_ENDED)
        for order in quotes:
            order.shelved, order.slid, order.ranked = True, False, order.limit
        return [order for order in orders if order.open]

    def fire(self) -> None:
        low, high, makers = quote_range(self.book, self.rule.valid_width)
        if not makers:
            for order in [self.initiating, *self.arrivals.values()]:
                self.matcher.cancel(order, Reason.NO_QUOTES)
            self.matcher.hand_back(self.abandon())
            return
        near, far = (low, high) if self.side == BUY else (high, low)
        contra, followers = self._contra(), self._followers()
        floor = self._fairest(near, followers)
        takers = [o for o in [self.initiating, *followers] if self._can_take(o, contra, floor, far)]
        if not takers:
            if beyond(self.side, floor, far):  # older orders are owed the quotes
                self._bind([self.initiating, *followers], far)
            self.matcher.hand_back(self.abandon())
            return
        self.initiating = order = takers[0]
        self.orders[order.id] = order
        cap = tighter(self.side, order.limit, far)
        if not self._complete(contra, floor, cap):
            if self.repeats_left:
                self.repeats_left -= 1
                self.matcher.start(self, self.rule.timer)
                self.announce()
                return
            self._provisional_auction(contra, floor, cap)
        clear_to_route(order)
        self._bind(self._followers(), far)
        self.matcher.hand_back(self.abandon())

    def _contra(self) -> list[Order]:
        collected = [order for order in self.orders.values() if order.side != self.side]
        resting = self.book.side(-self.side).orders()
        return sorted(resting + collected, key=lambda order: order.turn)

    def _followers(self) -> list[Order]:
        """The other orders on the auction's side that it may fill, in priority."""
        known = [*self.orders.values(), *self.arrivals.values()]
        orders = [o for o in dict.fromkeys(known) if not o.is_quote and o is not self.initiating]
        oldest_first = sorted(orders, key=lambda order: order.turn)
        return by_priority(oldest_first, self.side, any_price(-self.side))

    def _ahead(self) -> list[Order]:
        """The followers that are shown at a better price than the initiating order would pay."""
        limit = self.initiating.limit
        return [o for o in self._followers() if o.level and beyond(self.side, o.ranked, limit)]

    def _fairest(self, edge: int, followers: list[Order]) -> int:
        """The best price for the auction's orders at which its sellers miss no better bid."""
        inside = {self.initiating, *followers}
        rivals = [o.ranked for o in self.book.side(self.side).orders() if o not in inside]
        for price in [*rivals[:1], self.book.away(-self.side)]:
            edge = tighter(-self.side, edge, price)
        return edge

    def _can_take(self, order: Order, contra: list[Order], floor: int, far: int) -> bool:
        away, cap = away_price(order), tighter(self.side, order.limit, far)
        if order.route is not None and locks(self.side, cap, away):
            return True
        reach = tighter(self.side, cap, away)
        return reaches(self.side, reach, floor) and size_at(contra, -self.side, reach) > 0

    def _complete(self, contra: list[Order], floor: int, cap: int) -> bool:
        """Fills the whole order inside the Auction Quote Range by the first way that does it."""
        order = self.initiating
        away, wanted = away_price(order), order.open + total_open(self._ahead())
        for price in sorted({floor} | {o.limit for o in contra}, key=lambda p: p * self.side):
            if reaches(self.side, price, floor):
                if beyond(self.side, price, tighter(self.side, cap, away)):
                    break
                if size_at(contra, -self.side, price) >= wanted:
                    self._trade(contra, price)
                    return True
        if order.route is None or not locks(self.side, cap, away):
            return False
        books = in_table(self.book, self.side, away)
        targets = [(book, book.side(-self.side).size) for book in books]
        routed = sum(size for _, size in targets)
        if routed >= order.open:
            send(self.matcher, order, targets)
            return True
        if reaches(self.side, away, floor) and size_at(contra, -self.side, away) >= wanted - routed:
            self._trade(contra, away)
            send(self.matcher, order, targets)
            return True
        step = self.book.ticks.back(-self.side, away)
        swept = len(books) == len(self.book.listing.books_showing(-self.side, away))
        inside = reaches(self.side, step, floor) and reaches(self.side, cap, step)
        if swept and inside and size_at(contra, -self.side, step) >= wanted - routed:
            send(self.matcher, order, targets)
            self._trade(contra, step)
            return True
        return False

    def _provisional_auction(self, contra: list[Order], floor: int, edge: int) -> None:
        """Takes all there is up to the range's edge, and holds the rest there."""
        order = self.initiating
        self.matcher.note(order, self.name, "no auction filled it; the Provisional Auction runs")
        books = [] if order.route is None else in_table(self.book, self.side, edge)
        price = edge
        for book in [] if order.sweep else self.book.listing.books:
            top = book.side(-self.side)
            if book is not self.book and book not in books and top.firm and top.size:
                price = tighter(self.side, price, top.price)
        tops = [(book, book.side(-self.side)) for book in books]
        better = [(book, top.size) for book, top in tops if beyond(self.side, price, top.price)]
        send(self.matcher, order, better)
        if reaches(self.side, price, floor):
            self._trade(contra, price)
        send(self.matcher, order, [(book, top.size) for book, top in tops if top.price == price])
        if order.filled < order.quantity:
            bind(order, price).holds = True

    def _trade(self, contra: list[Order], price: int) -> None:
        """Only the initiating order has routed to better prices, so only it may pass them."""
        ahead, followers = self._ahead(), self._followers()
        behind = [order for order in followers if order not in ahead]
        for group in (ahead, [self.initiating], behind):
            free = [o for o in group if o is self.initiating or self._passes_nobody(o, price)]
            execute(self.matcher, self.book, [*free, *contra], price, Sale.AUCTION)

    def _passes_nobody(self, order: Order, price: int) -> bool:
        return not beyond(self.side, price, away_price(order))

    def _bind(self, orders: list[Order], edge: int) -> None:
        """What wants more than the range gave is held at its edge, as a lone order would be."""
        for order in orders:
            if order.open and beyond(self.side, order.limit, edge):
                bind(order, edge)
                self.orders[order.id] = order
