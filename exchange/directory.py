"""Finds venues, instruments, books and members by name, or says why not."""

from datetime import date
from itertools import islice
from typing import Final

from exchange.book import Book
from exchange.instruments import root_of
from exchange.listing import Listing
from exchange.matcher import Matcher
from exchange.orders import Member
from exchange.reasons import Reason, RefusalError
from exchange.rules.waiting import Waiting
from exchange.terms import Condition, Phase
from exchange.venues import Venue

_ROOTS_NAMED: Final = 12
_SERIES_SEARCHED: Final = 64  # for one to suggest, at least; a wrong name must cost little
_WAITS: Final = {
    Phase.CLOSED: ("closed", Condition.REGULAR),
    Phase.PRE_OPEN: ("pre-open", Condition.ROTATION),
    Phase.HALTED: ("halt", Condition.HALTED),
}


class Directory:
    def __init__(self, matcher: Matcher, venues: list[Venue], defaults: list[str]) -> None:
        """`defaults` names the default venue for options, and for stocks if any venue has them."""
        self.matcher = matcher
        self.venues = {venue.name: venue for venue in venues}
        for rank, venue in enumerate(venues):
            venue.rank = rank
        self.default_venue = self.venues[defaults[0]]
        self._default_stock_venue = self.venues[defaults[-1]]
        self.listings: dict[str, Listing] = {}  # the series
        self.stocks: dict[str, Listing] = {}
        self.roots: dict[str, list[Listing]] = {}
        self.members: dict[str, Member] = {}
        self.today = date.min

    def venue(self, name: str) -> Venue:
        venue = self.venues.get(name)
        if venue is None:
            text = f"unknown venue {name}; use one of {', '.join(self.venues)}"
            raise RefusalError(Reason.UNKNOWN_VENUE, text)
        return venue

    def default_for(self, listing: Listing) -> Venue:
        return self._default_stock_venue if listing.is_stock else self.default_venue

    def book_for(self, listing: Listing, name: str) -> Book:
        """No name means the default venue."""
        if not name:
            venue = self.default_for(listing)
        elif (named := self.venues.get(name)) is None:
            raise self._wrong_venue(f"unknown venue {name}", listing)
        else:
            venue = named
        self.check_trades(venue, listing)
        return self.book(listing, venue)

    def check_trades(self, venue: Venue, listing: Listing) -> None:
        if venue.trades_stocks != listing.is_stock:
            what = "a stock" if listing.is_stock else "an option"
            why = f"{listing.instrument.symbol} is {what}, which {venue.name} does not trade"
            raise self._wrong_venue(why, listing)

    def _wrong_venue(self, why: str, listing: Listing) -> RefusalError:
        names = ", ".join(each.name for each in self.venues_for(listing)) or "none"
        return RefusalError(Reason.UNKNOWN_VENUE, f"{why}; use one of {names}")

    def venues_for(self, listing: Listing) -> list[Venue]:
        return [each for each in self.venues.values() if each.trades_stocks == listing.is_stock]

    def everything(self) -> list[Listing]:
        return [*self.stocks.values(), *self.listings.values()]

    def stock(self, symbol: str) -> Listing:
        listing = self.stocks.get(symbol)
        if listing is None:
            text = (
                f"unknown stock {symbol}; use one of {', '.join(islice(self.stocks, _ROOTS_NAMED))}"
            )
            raise RefusalError(Reason.UNKNOWN_SERIES, text)
        return listing

    def listing(self, symbol: str) -> Listing:
        listing = self.listings.get(symbol) or self.stocks.get(symbol)
        if listing is None:
            raise RefusalError(Reason.UNKNOWN_SERIES, self._why_unknown(symbol))
        return listing

    def _why_unknown(self, symbol: str) -> str:
        root = root_of(symbol) or symbol
        listed = self.roots.get(root)
        if not listed:
            some = [*islice(self.roots, _ROOTS_NAMED + 1), *islice(self.stocks, _ROOTS_NAMED + 1)]
            roots = list(dict.fromkeys(some))
            more = ", ..." if len(roots) > _ROOTS_NAMED else ""
            return f"unknown series {symbol}; the roots are {', '.join(roots[:_ROOTS_NAMED])}{more}"
        sample = listed[:: max(len(listed) // _SERIES_SEARCHED, 1)]
        symbols = [listing.instrument.symbol for listing in sample]
        near = min([other for other in symbols if other > symbol], default=max(symbols))
        past = root != symbol and symbol[-15:-9] < self.today.strftime("%y%m%d")
        return (
            f"unknown series {symbol}{': its expiry has passed' if past else ''};"
            f" name a listed series such as {near} (GET /instruments?root={root} lists them)"
        )

    def series_in(self, scope: str) -> list[Listing]:
        return [listing for listing in self.in_scope(scope) if not listing.is_stock]

    def in_scope(self, scope: str) -> list[Listing]:
        """What a name stands for: a series, all those of a root, or a stock and all its series."""
        if scope in self.listings:
            return [self.listings[scope]]
        found = [self.stocks[scope]] if scope in self.stocks else []
        for root, listings in self.roots.items():
            if listings and scope in (root, listings[0].instrument.underlying):
                found += listings
        return found or [self.listing(scope)]

    def check_names(self, scopes: list[str], venue: str) -> None:
        """Refuses a scope or venue that is unknown."""
        for scope in scopes:
            if scope not in self.stocks and not self.roots.get(scope):
                self.in_scope(scope)
        if venue:
            self.venue(venue)

    def book(self, listing: Listing, venue: Venue) -> Book:
        book = listing.book_at(venue)
        if book is None:
            book = Book(listing, venue)
            listing.add_book(book)
            if listing.phase is not Phase.OPEN:
                self.suspend(book)
        return book

    def suspend(self, book: Book) -> None:
        name, condition = _WAITS[book.listing.phase]
        Waiting(name, self.matcher, book, condition).begin()
