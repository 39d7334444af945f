"""Finds venues, series, books and members by name, or says why not."""

from typing import Final

from exchange.book import Book
from exchange.instruments import root_of
from exchange.listing import Listing
from exchange.matcher import Matcher
from exchange.orders import Member, Order
from exchange.reasons import Reason, RefusalError
from exchange.rules.opening import Waiting
from exchange.terms import Condition, Phase
from exchange.venues import Venue

_ROOTS_NAMED: Final = 12
_WAITS: Final = {
    Phase.CLOSED: ("closed", Condition.REGULAR),
    Phase.PRE_OPEN: ("pre-open", Condition.ROTATION),
    Phase.HALTED: ("halt", Condition.HALTED),
}


class Directory:
    def __init__(self, matcher: Matcher, venues: list[Venue], default_venue: str) -> None:
        self.matcher = matcher
        self.venues = {venue.name: venue for venue in venues}
        self.default_venue = self.venues[default_venue]
        self.listings: dict[str, Listing] = {}
        self.roots: dict[str, list[Listing]] = {}
        self.members: dict[str, Member] = {}

    def venue(self, name: str) -> Venue:
        if not name:
            return self.default_venue
        venue = self.venues.get(name)
        if venue is None:
            text = f"unknown venue {name}; use one of {', '.join(self.venues)}"
            raise RefusalError(Reason.UNKNOWN_VENUE, text)
        return venue

    def listing(self, symbol: str) -> Listing:
        listing = self.listings.get(symbol)
        if listing is None:
            raise RefusalError(Reason.UNKNOWN_SERIES, self._why_unknown(symbol))
        return listing

    def _why_unknown(self, symbol: str) -> str:
        root = root_of(symbol) or symbol
        listed = self.roots.get(root)
        if not listed:
            roots = list(self.roots)
            more = ", ..." if len(roots) > _ROOTS_NAMED else ""
            return f"unknown series {symbol}; the roots are {', '.join(roots[:_ROOTS_NAMED])}{more}"
        symbols = [listing.series.symbol for listing in listed]
        near = min([other for other in symbols if other > symbol], default=max(symbols))
        return (
            f"unknown series {symbol}; name a listed series such as {near}"
            f" (GET /instruments?root={root} lists them)"
        )

    def in_scope(self, scope: str) -> list[Listing]:
        """The series that a symbol, a root or a stock stands for."""
        found: list[Listing] = []
        for root, listings in self.roots.items():
            if listings and scope in (root, listings[0].series.option_class.underlying):
                found += listings
        return found or [self.listing(scope)]

    def live_orders(self, member: Member, scopes: list[str], venue: str) -> list[Order]:
        """A member's orders and quote sides. No scopes, or no venue, means all."""
        found = list(member.live.values())
        if scopes:
            symbols = {each.series.symbol for scope in scopes for each in self.in_scope(scope)}
            found = [order for order in found if order.book.listing.series.symbol in symbols]
        if venue:
            wanted = self.venue(venue)
            found = [order for order in found if order.book.venue is wanted]
        return found

    def book(self, listing: Listing, venue: Venue) -> Book:
        book = listing.book_at(venue)
        if book is None:
            book = Book(listing, venue)
            listing.books.append(book)
            if listing.phase is not Phase.OPEN:
                self.suspend(book)
        return book

    def suspend(self, book: Book) -> None:
        name, condition = _WAITS[book.listing.phase]
        Waiting(name, self.matcher, book, condition).begin()
