"""Listing and expiry, the phases of the day, and halts."""

from datetime import date

from exchange.book import Book
from exchange.directory import Directory
from exchange.events import (
    DayEnded,
    DayStarted,
    HaltChanged,
    MarketPhaseChanged,
    SeriesPhaseChanged,
    Summary,
    Traded,
)
from exchange.instruments import Series
from exchange.listing import Listing
from exchange.matcher import Matcher
from exchange.reasons import Reason
from exchange.rules.opening import Rotation
from exchange.rules.opening_imbalance import ImbalanceOpening
from exchange.terms import Phase, TimeInForce


class TradingDay:
    def __init__(self, matcher: Matcher, directory: Directory) -> None:
        self.matcher = matcher
        self.directory = directory
        self.phase = Phase.CLOSED
        self.day = date.min

    def list_series(self, new: list[Series]) -> None:
        for series in new:
            if series.symbol not in self.directory.listings:
                listing = self.directory.listings[series.symbol] = Listing(series, self.phase)
                self.directory.roots.setdefault(series.root, []).append(listing)

    def start(self, day: date) -> None:
        self.day = day
        self.matcher.trades.clear()
        for member in self.directory.members.values():
            member.orders = {o.terms.client_id: o for o in member.live.values() if not o.is_quote}
        listings = self.directory.listings.values()
        venue = self.directory.default_venue
        interest = [(listing.series, venue, listing.open_interest) for listing in listings]
        self.matcher.events.append(DayStarted(day, interest))
        # A feed handler starts each day empty, so standing quotes go out again.
        for listing in listings:
            for book in listing.books:
                book.published = None
                self.matcher.touch(book)
        if self.phase is Phase.CLOSED:
            self.enter(Phase.PRE_OPEN)

    def enter(self, phase: Phase) -> None:
        if phase is self.phase:
            return
        self.phase = phase
        self.matcher.events.append(MarketPhaseChanged(phase))
        for listing in self.directory.listings.values():
            self._update(listing)

    def halt(self, scope: str, halted: bool) -> None:
        listings = self.directory.in_scope(scope)
        for listing in listings if halted else []:
            _conclude_auctions(listing)
        if any(listing.halted != halted for listing in listings):
            self.matcher.events.append(HaltChanged(scope, halted))
        for listing in listings:
            listing.halted = halted
            if halted:
                # Every venue announces a halt, whether or not it has a quote.
                for venue in self.directory.venues.values():
                    self.directory.book(listing, venue)
            self._update(listing)

    def _update(self, listing: Listing) -> None:
        previous = listing.phase
        halted = listing.halted and self.phase is not Phase.CLOSED
        listing.phase = Phase.HALTED if halted else self.phase
        if listing.phase is previous:
            return
        self.matcher.events.append(SeriesPhaseChanged(listing.series, listing.phase, previous))
        if listing.phase is not Phase.OPEN:
            for book in listing.books:
                self.directory.suspend(book)
            return
        # A venue that can route at the open goes last, so that it has quotes to route to.
        for book in sorted(listing.books, key=lambda book: book.venue.opening is not None):
            book.reopening = previous is Phase.HALTED
            rule = book.venue.opening
            if rule is None:
                Rotation(self.matcher, book).begin()
            else:
                ImbalanceOpening(self.matcher, book, rule).begin()

    def end(self, stay_open: bool, stock_prices: dict[str, int]) -> DayEnded:
        """Returns the day's last event, which must follow the quotes that this changes."""
        for listing in self.directory.listings.values():
            _conclude_auctions(listing)
        ended = DayEnded(self._summaries(stock_prices))
        for member in self.directory.members.values():
            for order in list(member.live.values()):
                if order.book.listing.series.expiry <= self.day:
                    self.matcher.cancel(order, Reason.SERIES_EXPIRED)
                elif order.terms.time_in_force is not TimeInForce.GTC:
                    self.matcher.cancel(order, Reason.DAY_ENDED)
        if not stay_open:
            self.enter(Phase.CLOSED)
        self._delist_expired()
        return ended

    def _delist_expired(self) -> None:
        for listings in self.directory.roots.values():
            for listing in listings:
                if listing.series.expiry <= self.day:
                    del self.directory.listings[listing.series.symbol]
                    for member in self.directory.members.values():
                        member.positions.pop(listing.series.symbol, None)
            listings[:] = [listing for listing in listings if listing.series.expiry > self.day]

    def _summaries(self, stock_prices: dict[str, int]) -> list[Summary]:
        sales: dict[tuple[str, str], list[Traded]] = {}
        for trade in self.matcher.trades.values():
            if not trade.busted:
                key = (trade.sale.series.symbol, trade.sale.venue.name)
                sales.setdefault(key, []).append(trade.sale)
        summaries: list[Summary] = []
        for symbol, listing in self.directory.listings.items():
            stock_price = stock_prices.get(listing.series.option_class.underlying, 0)
            for book in listing.books:
                traded = sales.get((symbol, book.venue.name), [])
                if traded or book.bids.size or book.offers.size:
                    summaries.append(_close_book(book, traded, stock_price))
        return summaries


def _conclude_auctions(listing: Listing) -> None:
    for book in listing.books:
        if book.episode is not None:
            book.episode.conclude()


def _close_book(book: Book, sales: list[Traded], stock_price: int) -> Summary:
    prices = [sale.price for sale in sales] or [0]
    last = prices[-1]
    change = last - book.previous_close if last and book.previous_close else 0
    book.previous_close = last or book.previous_close
    return Summary(
        book.listing.series,
        book.venue,
        sum(sale.size for sale in sales),
        book.listing.open_interest,
        prices[0],
        max(prices),
        min(prices),
        last,
        change,
        stock_price,
        book.bids.price,
        book.offers.price,
    )
