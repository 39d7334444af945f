"""Multi-leg orders, their books and their legs, to a snapshot and back."""

from collections.abc import Callable

from exchange.book import Book
from exchange.engine import Exchange
from exchange.orders import Order
from exchange.spreads.auction import Exposure
from exchange.spreads.book import BookLeg, LegOrder, SpreadBook, SpreadOrder, written_leg
from exchange.spreads.terms import Leg
from exchange.spreads.trading import LeggingPause
from exchange.timers import Timer
from firmquote.journal import snapshot_format as stored
from firmquote.journal.commands import load_terms
from firmquote.journal.orders import OrderLoader, Orders, pick, store_order
from firmquote.journal.pages import Pages, read_pages


class SpreadCapture:
    def __init__(self, exchange: Exchange, place_of: Callable[[Book], int]) -> None:
        """`place_of` gives an ordinary book's place in the snapshot."""
        self._exchange = exchange
        self._place_of = place_of
        self._places: dict[Book, int] = {}
        self._books: list[stored.SpreadBook] = []
        self._orders = Pages()
        self._legs = Pages()
        self._names: dict[Order, int] = {}
        self._owners: dict[str, list[int]] = {}

    def add_books(self) -> None:
        for book in self._exchange.spreads.books.values():
            self._add_book(book, True)

    def _add_book(self, book: SpreadBook, kept: bool) -> None:
        self._places[book] = len(self._books)
        legs = [(self._place_of(leg.book), leg.side, leg.ratio) for leg in book.legs]
        bids, offers = [o.id for o in book.bids.orders()], [o.id for o in book.offers.orders()]
        record = stored.SpreadBook(
            book.venue.name, legs, kept, bids, offers, book.exhausted_by, None
        )
        if isinstance(it := book.episode, Exposure):
            record.auction = stored.Exposure(it.auction_id, it.order.id, list(it.responses))
        self._books.append(record)

    def name(self, order: Order) -> int:
        """Stores a spread or a leg, once."""
        if order in self._names:
            return self._names[order]
        if isinstance(order, LegOrder):
            self.name(order.whole)
            record, leg = (
                store_order(order, {order.book: self._place_of(order.book)}),
                order.terms.leg,
            )
            assert leg is not None
            self._legs.add(stored.LegOrder(record, order.units, order.sale, leg.memo))
            self._names[order] = -self._legs.count
        else:
            assert isinstance(order, SpreadOrder)
            if order.book not in self._places:
                self._add_book(order.spread_book, False)
            self._orders.add(
                stored.SpreadOrder(store_order(order, self._places), order.leg_notionals)
            )
            self._names[order] = order.id
            member = order.member
            if order.open and member.name not in self._owners:
                self._owners[member.name] = [each.id for each in member.orders.values()]
        return self._names[order]

    def timer(self, timer: Timer) -> stored.SpreadTimer:
        if isinstance(timer, Exposure):
            return stored.SpreadTimer(timer.due, self._places[timer.order.book], 0)
        assert isinstance(timer, LeggingPause)
        return stored.SpreadTimer(timer.due, self._places[timer.book], timer.side, timer.edge)

    def finish(self) -> stored.Spreads | None:
        if not self._books:
            return None
        return stored.Spreads(self._books, self._orders.finish(), self._legs.finish(), self._owners)


class SpreadRestore:
    def __init__(
        self, exchange: Exchange, books: list[Book], orders: Orders, loader: OrderLoader
    ) -> None:
        self._exchange = exchange
        self._ordinary_books = books
        self._orders = orders
        self._loader = loader
        self._books: list[SpreadBook] = []

    def load(self, saved: stored.Spreads) -> None:
        """Once the ordinary books and orders are there."""
        directory, orders, ordinary = self._exchange.directory, self._orders, self._ordinary_books
        for it in saved.books:
            legs = [BookLeg(ordinary[place], side, ratio) for place, side, ratio in it.legs]
            self._books.append(SpreadBook(legs, directory.venues[it.venue]))
        for record in read_pages(saved.orders, stored.SpreadOrder):
            terms, book = load_terms(record.order.terms), self._books[record.order.book]
            order = SpreadOrder(record.order.id, terms, directory.members[terms.member], book)
            order.leg_notionals = record.leg_notionals
            orders[order.id] = self._loader.fill(order, record.order)
        for at, leg in enumerate(read_pages(saved.legs, stored.LegOrder)):
            orders[-1 - at] = self._leg(leg)
        for name, ids in saved.sequences.items():
            directory.members[name].orders = {
                orders[id_].terms.client_id: orders[id_] for id_ in ids
            }
        for at, book in enumerate(self._books):
            self._fill_book(book, saved.books[at])

    def _leg(self, record: stored.LegOrder) -> Order:
        whole, terms = self._orders[record.order.id], load_terms(record.order.terms)
        assert isinstance(whole, SpreadOrder)
        written = written_leg(whole.terms, terms.symbol)
        terms.leg = Leg(written.symbol, written.side, written.ratio, record.memo)
        book = self._ordinary_books[record.order.book]
        return self._loader.fill(
            LegOrder(whole, terms, book, record.units, record.sale), record.order
        )

    def _fill_book(self, book: SpreadBook, record: stored.SpreadBook) -> None:
        for order in pick(record.bids + record.offers, self._orders).values():
            book.side(order.side).add(order)
        book.exhausted_by = record.exhausted_by
        if record.kept:
            self._exchange.spreads.keep(book)
        else:
            self._exchange.spreads.set_aside(book)
        if (saved := record.auction) is not None:
            exposed = self._orders[saved.order]
            assert isinstance(exposed, SpreadOrder)
            book.episode = auction = Exposure(self._exchange.matcher, exposed)
            auction.auction_id = saved.auction_id
            auction.responses = pick(saved.responses, self._orders)

    def timer(self, record: stored.SpreadTimer) -> Timer:
        book = self._books[record.book]
        if record.side:
            return LeggingPause(self._exchange.matcher, book, record.side, record.edge)
        assert book.episode is not None
        return book.episode
