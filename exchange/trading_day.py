"""Listing and expiry, the phases of the day, and halts."""

from datetime import date

from exchange.book import Book
from exchange.clearing.house import ClearingHouse
from exchange.commands import ListStock, MarkStock
from exchange.directory import Directory
from exchange.events import (
    DayEnded,
    DayStarted,
    HaltChanged,
    Listed,
    MarketPhaseChanged,
    OfficialPrice,
    PhaseChanged,
    StockSet,
    Summary,
)
from exchange.instruments import Series, Stock
from exchange.listing import Listing
from exchange.matcher import Matcher
from exchange.reasons import Reason
from exchange.retention import add_to_tally
from exchange.rules.closing import close_stock
from exchange.rules.good_till import ending_at_close
from exchange.rules.opening import open_books, set_opening_price
from exchange.rules.waiting import Waiting
from exchange.spreads.book import Combination
from exchange.tally import Tally
from exchange.terms import Phase


class TradingDay:
    def __init__(self, matcher: Matcher, directory: Directory) -> None:
        self.matcher = matcher
        self.directory = directory
        self.clearing = ClearingHouse(matcher, directory)
        self.phase = Phase.CLOSED

    @property
    def day(self) -> date:
        return self.directory.today

    def list_series(self, new: list[Series]) -> None:
        added: list[Series] = []
        for series in new:
            if series.symbol not in self.directory.listings:
                siblings = self.directory.roots.setdefault(series.root, [])
                if siblings:  # a class has one set of ticks, whoever made its series
                    series.ticks = siblings[0].instrument.ticks
                listing = self.directory.listings[series.symbol] = Listing(series, self.phase)
                siblings.append(listing)
                stock = self.directory.stocks.get(series.underlying)
                if stock is not None and stock.halted:
                    self._set_halted(listing, True)
                added.append(series)
        if added:
            self.matcher.events.append(Listed(added))

    def list_stock(self, command: ListStock) -> None:
        listing = self.directory.stocks[command.stock.symbol] = Listing(command.stock, self.phase)
        listing.previous_close, listing.last_price = command.previous_close, command.price
        for venue in self.directory.venues_for(listing):
            self.directory.book(listing, venue)  # a routing strategy may post on any of them

    def mark(self, command: MarkStock) -> None:
        listing = self.directory.stock(command.symbol)
        listing.last_price = command.price or listing.last_price
        if command.announced:
            stock = listing.instrument
            assert isinstance(stock, Stock)
            self.matcher.events.append(StockSet(stock, command.price, command.volatility))

    def start(self, day: date, tidy: bool) -> None:
        self.directory.today = day
        self.matcher.trades.clear()
        self.matcher.tallies.clear()
        for member in self.directory.members.values():
            member.start_day()
        listings = self.directory.listings.values()
        venue = self.directory.default_venue
        interest = [(listing.series(), venue, listing.open_interest) for listing in listings]
        self.matcher.events.append(DayStarted(day, interest))
        # A feed handler starts each day empty, so standing quotes go out again.
        for listing in listings:
            if tidy and listing.books and _is_unused(listing):
                listing.books = []
            for book in listing.books:
                book.published = None
                self.matcher.touch(book)
        for listing in self.directory.stocks.values():
            listing.opening_price = 0
            if listing.phase is Phase.OPEN:
                set_opening_price(self.matcher, listing, 0)
        if self.phase is Phase.CLOSED:
            self.enter(Phase.PRE_OPEN)

    def enter(self, phase: Phase) -> None:
        if phase is self.phase:
            return
        self.phase = phase
        self.matcher.events.append(MarketPhaseChanged(phase))
        for listing in self.directory.everything():
            self._update(listing)

    def halt(self, scope: str, halted: bool) -> None:
        listings = self.directory.in_scope(scope)
        for listing in listings if halted else []:
            listing.conclude_auctions()
        if any(listing.halted != halted for listing in listings):
            self.matcher.events.append(HaltChanged(scope, halted))
        for listing in listings:
            self._set_halted(listing, halted)

    def _set_halted(self, listing: Listing, halted: bool) -> None:
        listing.halted = halted
        if halted:
            # Every venue announces a halt, whether or not it has a quote.
            for venue in self.directory.venues_for(listing):
                self.directory.book(listing, venue)
        self._update(listing)

    def _update(self, listing: Listing) -> None:
        previous = listing.phase
        halted = listing.halted and self.phase is not Phase.CLOSED
        listing.phase = Phase.HALTED if halted else self.phase
        if listing.phase is previous:
            return
        self._announce(listing, previous)
        if not (listing.books or listing.is_stock):
            return
        if listing.phase is not Phase.OPEN:
            for book in listing.books:
                self.directory.suspend(book)
            return
        if listing.primary() is None:
            set_opening_price(self.matcher, listing, 0)
        for book in listing.books:
            book.reopening = previous is Phase.HALTED
        open_books(self.matcher, listing, listing.books)

    def _announce(self, listing: Listing, previous: Phase) -> None:
        events = self.matcher.events
        last = events[-1] if events else None
        if (
            isinstance(last, PhaseChanged)
            and last.phase is listing.phase
            and last.previous is previous
        ):
            last.instruments.append(listing.instrument)
        else:
            events.append(PhaseChanged([listing.instrument], listing.phase, previous))

    def end(self, stay_open: bool, next_day: date) -> DayEnded:
        """Returns the day's last event, which must follow the quotes that this changes."""
        used = [listing for listing in self.directory.listings.values() if listing.books]
        for listing in used:
            listing.conclude_auctions()
        for listing in self.directory.stocks.values():
            self._close_stock(listing)
        for listing in [*used, *self.directory.stocks.values()]:
            if listing.unseen is not None:  # a stop would find the day's quotes gone
                listing.unseen.forget_sales()
        ended = DayEnded(self._summaries(used))
        for member in self.directory.members.values():
            for order in member.live():
                if _expires(order.book.listing, next_day):
                    self.matcher.cancel(order, Reason.SERIES_EXPIRED)
                elif (reason := ending_at_close(order.terms, next_day)) is not None:
                    self.matcher.cancel(order, reason)
        if not stay_open:
            self.enter(Phase.CLOSED)
        self._delist_expired(next_day)
        return ended

    def _close_stock(self, listing: Listing) -> None:
        stock, primary = listing.instrument, listing.primary()
        assert isinstance(stock, Stock)
        reference = listing.last_price or listing.reference_price()
        crossed_at = 0 if primary is None else close_stock(self.matcher, primary)
        listing.previous_close = crossed_at or reference
        self.matcher.events.append(OfficialPrice(stock, listing.previous_close, True))
        if primary is not None:
            self.matcher.hand_back(list(primary.on_close.values()))  # a GTC order travels on
            primary.on_close.clear()

    def _delist_expired(self, next_day: date) -> None:
        expired: dict[str, Listing] = {}
        for listings in self.directory.roots.values():
            staying: list[Listing] = []
            for listing in listings:
                if not _expires(listing, next_day):
                    staying.append(listing)
                    continue
                del self.directory.listings[listing.instrument.symbol]
                expired[listing.instrument.symbol] = listing
            listings[:] = staying
        if expired:
            self.clearing.expire(expired)

    def _summaries(self, used: list[Listing]) -> list[Summary]:
        tallies = {key: tally.copy() for key, tally in self.matcher.tallies.items()}
        for trade in self.matcher.trades.values():
            add_to_tally(tallies, trade)
        summaries: list[Summary] = []
        for listing in used:
            stock = self.directory.stocks.get(listing.instrument.underlying)
            stock_price = 0 if stock is None else stock.previous_close
            for book in listing.books:
                traded = tallies.get((listing.instrument.symbol, book.venue.name)) or Tally()
                if traded.volume or book.bids.size or book.offers.size:
                    summaries.append(_close_book(book, traded, stock_price))
        return summaries


def _is_unused(listing: Listing) -> bool:
    if listing.halted or listing.last_price or listing.open_interest or listing.pegged:
        return False
    if listing.unseen is not None or listing.spreads:
        return False
    for book in listing.books:
        episode = book.episode
        if episode is not None and (
            not isinstance(episode, Waiting) or episode.orders or episode.pegged
        ):
            return False
        if book.bids.best or book.offers.best or book.bids.moves is not None:
            return False
    return True


def _expires(listing: Listing, next_day: date) -> bool:
    named = listing.instrument
    return isinstance(named, (Series, Combination)) and named.expiry < next_day


def _close_book(book: Book, sales: Tally, stock_price: int) -> Summary:
    last = sales.last
    change = last - book.previous_close if last and book.previous_close else 0
    book.previous_close = last or book.previous_close
    return Summary(
        book.listing.series(),
        book.venue,
        sales.volume,
        book.listing.open_interest,
        sales.open,
        sales.high,
        sales.low,
        last,
        change,
        stock_price,
        book.bids.price,
        book.offers.price,
    )
