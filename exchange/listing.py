"""One series across all venues, and its NBBO."""

from __future__ import annotations

from exchange.book import UNSEEN, Book
from exchange.events import Traded
from exchange.instruments import Series
from exchange.orders import Order
from exchange.prices import BUY, SELL, beyond
from exchange.terms import Phase
from exchange.venues import Venue


class Trade:
    def __init__(self, sale: Traded, time: int, buyer: Order, seller: Order) -> None:
        self.sale = sale
        self.time = time
        self.buyer = buyer
        self.seller = seller
        self.busted = False


class Listing:
    def __init__(self, series: Series, phase: Phase) -> None:
        self.series = series
        self.phase = phase
        self.halted = False
        # A book is made when its venue is first used, so an idle series costs little.
        self.books: list[Book] = []
        self.last_price = 0
        self.open_interest = 0
        self.pegged: dict[int, Order] = {}
        self.midpoint_seen = UNSEEN

    def book_at(self, venue: Venue) -> Book | None:
        for book in self.books:
            if book.venue is venue:
                return book
        return None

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
