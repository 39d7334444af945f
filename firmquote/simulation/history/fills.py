"""Fills the resting orders, on any venue, that a record has quoted at or traded through."""

from exchange.commands import MassQuote, NewOrder, NoteSale, QuoteEntry
from exchange.listing import Listing
from exchange.orders import Order
from exchange.prices import BUY, SELL, beyond, reaches
from exchange.rules.minimum import MOST_TRIED, meeting_price, needed
from exchange.terms import Capacity, Phase, TimeInForce
from firmquote.simulation.model.values import Sales
from firmquote.simulation.traders import passers_by
from firmquote.simulation.traders.desk import Desk
from firmquote.simulation.traders.makers import standing
from firmquote.simulation.traders.quoting import Maker


class Fills:
    def __init__(self, desk: Desk, makers: list[Maker]) -> None:
        self._desk = desk
        self._makers = {maker.venue.name: maker.name for maker in makers}
        self.stop_placed: dict[str, int] = {}  # by symbol, when the latest was

    def orders(self, listing: Listing, side: int) -> list[Order]:
        """The first of each book, and those that wait there for a size."""
        found: list[Order] = []
        desk, unseen = self._desk, listing.unseen
        for book in listing.books:
            order = desk.first_real(book.side(side))
            found += [] if order is None else [order]
            if unseen is not None:
                found += filter(desk.is_real, unseen.wanting_size(book.venue, side, MOST_TRIED))
        return found

    def _tradable(self, listing: Listing, side: int) -> list[tuple[int, Order]]:
        """With their prices, best first."""
        if listing.phase is not Phase.OPEN or self._desk.paused:
            return []
        found: list[tuple[int, Order]] = []
        for order in self.orders(listing, side):
            book = order.book
            price = meeting_price(order, True) if _is_unseen(order) else order.ranked
            if price and book.episode is None and not book.venue.down:
                found.append((book.ticks.round_back(side, price), order))
        return sorted(found, key=lambda each: (-side * each[0], each[1].turn))

    def reaches_order(self, listing: Listing, side: int, price: int) -> bool:
        """Whether a quote on that side would lock or cross one."""
        resting = self._tradable(listing, -side) if price else []
        return len(resting) > 0 and reaches(side, price, resting[0][0])

    def by_quotes(self, listing: Listing) -> None:
        """A maker trades, so that the fill uses up the record's size."""
        for side in (BUY, SELL):
            while self._by_quote(listing, side):
                pass

    def _by_quote(self, listing: Listing, side: int) -> bool:
        desk, symbol = self._desk, listing.instrument.symbol
        for price, order in self._tradable(listing, side):
            shown = desk.values.shown(symbol, -side, desk.market.now)
            size = sum([each.size for each in shown if reaches(side, price, each.price)])
            if self._take(self._makers[order.book.venue.name], order, price, size):
                return True
        return False

    def by_print(self, listing: Listing, sale: Sales) -> None:
        for side in (BUY, SELL):
            left = sale.size
            while taken := self._by_print(listing, side, sale, left):
                left -= taken

    def _by_print(self, listing: Listing, side: int, sale: Sales, size: int) -> int:
        for price, order in self._tradable(listing, side):
            trigger = order.trigger
            since = trigger.since if trigger is not None and trigger.parked else order.since
            through = since < sale.time and beyond(side, price, sale.furthest(-side, since))
            if through and (taken := self._take(passers_by.NAME, order, price, size)):
                return taken
        return 0

    def elect(self, listing: Listing, sale: Sales) -> None:
        symbol = listing.instrument.symbol
        since = self.stop_placed.get(symbol, 0)
        for side in (BUY, SELL):
            unseen, price = listing.unseen, sale.furthest(side, since)
            if unseen is not None and since < sale.time and unseen.stops_reached(side, price):
                self._desk.send(NoteSale(symbol, price))

    def _take(self, taker: str, order: Order, price: int, most: int) -> int:
        desk, book, was_open = self._desk, order.book, order.open
        size = min(most, was_open)
        if size <= 0 or size < needed(order):
            return 0
        self._make_way(order, price)
        symbol, venue = book.listing.instrument.symbol, book.venue.name
        terms = NewOrder(taker, desk.next_id(), symbol, -order.side, size, price, venue)
        terms.time_in_force = TimeInForce.IOC
        terms.sweep = not _is_unseen(order)  # the quotes have moved on since a recorded sale
        if taker != passers_by.NAME:
            terms.capacity = Capacity.MARKET_MAKER
        desk.send(terms)
        taken = desk.directory.members[taker].find(terms.client_id)
        return was_open - order.open if taken is None else taken.filled

    def _make_way(self, order: Order, price: int) -> None:
        """The maker's own side would otherwise trade in the order's place."""
        book, buys = order.book, order.side == BUY
        maker, symbol = self._makers[book.venue.name], book.listing.instrument.symbol
        quote = book.quotes.get(maker)
        if quote is None:
            return
        bid, offer = standing(quote.bid), standing(quote.offer)
        own = bid if buys else offer
        if own[1] and reaches(order.side, own[0], price):
            bid, offer = ((0, 0), offer) if buys else (bid, (0, 0))
            entry = QuoteEntry(symbol, symbol, bid[0], bid[1], offer[0], offer[1])
            self._desk.send(MassQuote(maker, "Q", book.venue.name, [entry]))


def _is_unseen(order: Order) -> bool:
    return order.trigger is not None and order.trigger.parked
