"""One series or stock across all venues, and its NBBO."""

from __future__ import annotations

from exchange.book import UNSEEN, Book
from exchange.events import Traded
from exchange.instruments import Instrument, Series, Stock
from exchange.orders import Order
from exchange.prices import BUY, SELL, beyond
from exchange.terms import Phase
from exchange.unseen import Unseen
from exchange.venues import Venue


class Trade:
    def __init__(self, sale: Traded, time: int, buyer: Order, seller: Order) -> None:
        self.sale = sale
        self.time = time
        self.buyer = buyer
        self.seller = seller
        self.buyer_fee = self.seller_fee = 0  # per contract or share
        self.buyer_limit = buyer.terms.price  # as it stood then
        self.seller_limit = seller.terms.price
        self.reference = 0  # the last sale before it
        self.corrections = 0
        self.busted = False


class Listing:
    def __init__(self, instrument: Instrument, phase: Phase) -> None:
        self.instrument = instrument
        self.is_stock = isinstance(instrument, Stock)
        self.phase = phase
        self.halted = False
        self.watched = False  # some order in its books follows the away price
        # A book is made when its venue is first used, so an idle series costs little.
        self.books: list[Book] = []
        self.spreads: dict[str, Book] = {}  # the strategies' books that have it as a leg
        self.last_price = 0
        self.open_interest = 0
        # A stock's official prices; the opening one is zero until it opens.
        self.previous_close = self.opening_price = 0
        self.pegged: dict[int, Order] = {}
        self.midpoint_seen = UNSEEN
        self.unseen: Unseen | None = None  # only while some order waits there

    def add_unseen(self, order: Order) -> None:
        if self.unseen is None:
            self.unseen = Unseen()
        self.unseen.add(order)

    def drop_unseen(self, order: Order) -> None:
        if self.unseen is not None:
            self.unseen.discard(order)
            if not self.unseen.orders:
                self.unseen = None

    def add_book(self, book: Book) -> None:
        """In the venues' order, so that nothing depends on which was used first."""
        place = len(self.books)
        while place and self.books[place - 1].venue.rank > book.venue.rank:
            place -= 1
        self.books.insert(place, book)

    def book_at(self, venue: Venue) -> Book | None:
        for book in self.books:
            if book.venue is venue:
                return book
        return None

    def series(self) -> Series:
        series = self.instrument
        assert isinstance(series, Series)
        return series

    def primary(self) -> Book | None:
        """The book on a stock's primary market."""
        stock = self.instrument
        name = stock.primary if isinstance(stock, Stock) else ""
        return next((book for book in self.books if book.venue.name == name), None)

    def reference_price(self) -> int:
        return self.midpoint() or self.last_price or self.previous_close

    def best(self, side: int) -> int:
        """The national best bid or offer among firm sides; zero if there is none."""
        best = 0
        for book in self.books:
            top = book.side(side)
            if top.firm and top.size and (best == 0 or beyond(side, top.price, best)):
                best = top.price
        return best

    def midpoint(self) -> int:
        """Zero while the NBBO is one-sided, locked or crossed."""
        bid, offer = self.best(BUY), self.best(SELL)
        return (bid + offer) // 2 if 0 < bid < offer else 0

    def books_showing(self, side: int, price: int) -> list[Book]:
        return [
            book
            for book in self.books
            if book.side(side).firm and book.side(side).size and book.side(side).price == price
        ]

    def conclude_auctions(self) -> None:
        for book in self.books:
            if book.episode is not None:
                book.episode.conclude()
