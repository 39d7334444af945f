"""Finds each strategy's book, and has its orders tried again when a leg moves."""

from typing import Final

from exchange.book import Book
from exchange.commands import NewOrder
from exchange.directory import Directory
from exchange.orders import Member
from exchange.reasons import Reason, RefusalError
from exchange.spreads.book import BookLeg, SpreadBook, SpreadOrder, name_of, signed
from exchange.spreads.checks import check_count, check_legs, check_spread
from exchange.spreads.terms import Leg
from exchange.spreads.trading import candidates
from exchange.venues import Venue

_MOST_SPARE: Final = 1000


class Spreads:
    """A book is kept only while it has orders, and only its own legs know of it."""

    def __init__(self, directory: Directory) -> None:
        self._directory = directory
        self.venues = [each for each in directory.venues.values() if each.complex is not None]
        self.books: dict[str, SpreadBook] = {}
        # Empty ones, to serve again: each is a cycle of objects, which only the collector frees.
        self._spare: dict[str, SpreadBook] = {}
        self.stirred: dict[str, SpreadBook] = {}

    def venue(self, name: str) -> Venue:
        """No name means the first that takes spreads."""
        for venue in self.venues:
            if not name or venue.name == name:
                return venue
        names = ", ".join([venue.name for venue in self.venues])
        remedy = f"use one of {names}" if names else "give a venue a complex table in the scenario"
        if name and name not in self._directory.venues:
            raise RefusalError(Reason.UNKNOWN_VENUE, f"unknown venue {name}; {remedy}")
        text = f"{name or 'this market'} takes no multi-leg orders; {remedy}"
        raise RefusalError(Reason.UNSUPPORTED, text)

    def find(self, written: list[Leg], venue: Venue, to_trade: bool = True) -> SpreadBook:
        """The book of such orders, or an empty one. Only `to_trade` adds to the legs' books."""
        check_count(len(written))
        directory, in_order = self._directory, sorted(written, key=_symbol)
        listings = [directory.listing(leg.symbol) for leg in in_order]
        check_legs(in_order, listings)
        legs: list[BookLeg] = []
        for at, leg in enumerate(in_order):
            listing = listings[at]
            if listing.is_stock:
                book = directory.book_for(listing, "")
            elif to_trade:
                book = directory.book(listing, venue)
            else:
                book = listing.book_at(venue) or Book(listing, venue)
            legs.append(BookLeg(book, signed(in_order[0].side, leg.side), leg.ratio))
        key = f"{venue.name} {name_of(legs)}"
        return self.books.get(key) or self._spare_book(key, legs) or SpreadBook(legs, venue)

    def _spare_book(self, key: str, legs: list[BookLeg]) -> SpreadBook | None:
        book = self._spare.get(key)
        if book is not None:
            for at, leg in enumerate(legs):
                if book.legs[at].book is not leg.book:  # a new day has tidied that one away
                    return None
        return book

    def book_for(self, terms: NewOrder, member: Member) -> SpreadBook:
        """Checks a new order."""
        assert terms.spread is not None
        name = terms.venue
        for each in self.books.values() if terms.auction and not name else []:
            if each.episode is not None and each.episode.auction_id == terms.auction:
                name = each.venue.name
        book = self.find(terms.spread.legs, self.venue(name))
        check_spread(terms, member, book, None)
        return book

    def keep(self, book: SpreadBook) -> None:
        if book.key not in self.books:
            self.books[book.key] = book.listing.spreads[book.key] = book
            for leg in book.legs:
                leg.listing.spreads[book.key] = book

    def _drop(self, book: SpreadBook) -> None:
        del self.books[book.key], book.listing.spreads[book.key]
        for leg in book.legs:
            del leg.listing.spreads[book.key]
        self.set_aside(book)

    def set_aside(self, book: SpreadBook) -> None:
        if len(self._spare) >= _MOST_SPARE:
            self._spare.clear()
        self._spare[book.key] = book

    def stir(self, changed: Book) -> None:
        """A leg's book has changed, or a spread's own."""
        for key, book in changed.listing.spreads.items():
            if book.venue is changed.venue or changed.listing.is_stock:
                assert isinstance(book, SpreadBook)
                self.stirred[key] = book

    def take_stirred(self) -> list[SpreadOrder]:
        """The orders to try again. Where strategies want the same leg, the oldest goes first."""
        found: list[list[SpreadOrder]] = []
        for book in self.stirred.values():
            if book.is_idle():
                self._drop(book)
            elif orders := candidates(book):
                found.append(orders)
        self.stirred.clear()
        return [order for orders in sorted(found, key=_age) for order in orders] if found else []


def _symbol(leg: Leg) -> str:
    return leg.symbol


def _age(orders: list[SpreadOrder]) -> int:
    return orders[-1].turn
