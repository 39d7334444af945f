"""Market makers: they bring a series or stock up to date on every venue, and answer auctions."""

from functools import partial
from typing import Final
from zlib import crc32

from exchange.commands import Admit, CancelQuotes, MarkStock, MassQuote, NewOrder, QuoteEntry
from exchange.events import AuctionAnnounced
from exchange.listing import Listing
from exchange.orders import Order
from exchange.prices import BUY, CENT, SECOND, SELL
from exchange.spreads.book import SpreadBook
from exchange.terms import Capacity, Phase
from exchange.venues import Venue
from firmquote.simulation.traders.cast import STAGE_MAKERS
from firmquote.simulation.traders.desk import Desk
from firmquote.simulation.traders.quoting import Maker, Mark, makers_for

_SERIES_AT_ONCE: Final = 100
_ABSENCE: Final = 5 * SECOND

Entries = dict[Maker, list[QuoteEntry]]


class Quoted:
    """What a series or stock was last brought up to."""

    def __init__(self, salt: int) -> None:
        self.salt = salt
        self.tick = self.revision = self.epoch = -1
        self.mark: Mark | None = None


class Makers:
    def __init__(self, desk: Desk, near_only: list[str]) -> None:
        self._desk = desk
        self._directory = desk.directory
        everyone = makers_for(list(self._directory.venues.values()), near_only)
        self.by_name = {maker.name: maker for maker in everyone}
        self._of_stocks = [maker for maker in everyone if maker.venue.trades_stocks]
        self._of_options = [maker for maker in everyone if not maker.venue.trades_stocks]
        self.quoted: dict[str, Quoted] = {}
        self._epoch = 0
        self._absent: dict[tuple[str, str], int] = {}  # by venue and symbol, until when
        self.at_work = True

    def begin(self) -> None:
        for name in self.by_name:
            self._desk.send(Admit(name, name, maker=True))

    def on(self, venue: Venue) -> list[Maker]:
        return [maker for maker in self.by_name.values() if maker.venue is venue]

    def doubt_everything(self) -> None:
        """Quotes may be missing, so the next look at each compares them with the books."""
        self._epoch += 1

    def take_over(self, listings: list[Listing]) -> None:
        """After a restart, the quotes beside members' orders stand until time passes."""
        values = self._desk.values
        for listing in listings:
            if any(name in self.by_name for book in listing.books for name in book.quotes):
                known = self._known(listing)
                known.tick, known.revision = values.tick_of(self._desk.moment()), values.revision
                known.epoch = self._epoch

    def start_day(self) -> None:
        """The day's end took every quote. Makers that are paused do not come back."""
        self.quoted.clear()
        self.at_work = not self._desk.paused

    def update(self, listings: list[Listing]) -> None:
        desk = self._desk
        if not self.at_work or desk.phase() is Phase.CLOSED:
            return
        now = desk.moment()
        tick, revision = desk.values.tick_of(now), desk.values.revision
        moved: list[Listing] = []
        for listing in with_other_legs(listings):
            known = self._known(listing)
            doubted = known.epoch != self._epoch
            if doubted or known.tick != tick or known.revision != revision:
                old, mark = known.mark, Mark(desk.values, listing.instrument, now)
                known.tick, known.revision, known.epoch = tick, revision, self._epoch
                known.mark = mark
                if doubted or old is None or not mark.same_as(old):
                    moved.append(listing)
        self._widen([listing for listing in moved if listing.spreads])
        for first in range(0, len(moved), _SERIES_AT_ONCE):
            self._quote(moved[first : first + _SERIES_AT_ONCE], None)

    def expect(self, terms: NewOrder) -> None:
        """An order is about to arrive, or to be changed. Its symbols are up to date."""

    def _known(self, listing: Listing) -> Quoted:
        symbol = listing.instrument.symbol
        known = self.quoted.get(symbol)
        if known is None:
            known = self.quoted[symbol] = Quoted(crc32(f"{self._desk.seed} {symbol}".encode()))
        return known

    def _widen(self, legs: list[Listing]) -> None:
        """Each side that is to fade does so first, or a spread would meet a stale leg."""
        for maker in self.by_name.values() if legs else []:
            entries: list[QuoteEntry] = []
            for listing in legs:
                symbol, ticks = listing.instrument.symbol, listing.instrument.ticks
                book, known = listing.book_at(maker.venue), self.quoted[symbol]
                quote = None if book is None else book.quotes.get(maker.name)
                reachable = listing.is_stock or maker.venue.complex is not None
                if quote is None or known.mark is None or not reachable or maker.venue.down:
                    continue
                bid, offer = standing(quote.bid), standing(quote.offer)
                new_bid = maker.side(BUY, known.mark, ticks, known.salt)
                new_offer = maker.side(SELL, known.mark, ticks, known.salt)
                lower, higher = (
                    new_bid[0] < bid[0],
                    offer[0] > 0 and not 0 < new_offer[0] <= offer[0],
                )
                if lower or higher:
                    bid, offer = new_bid if lower else bid, new_offer if higher else offer
                    entries.append(QuoteEntry(symbol, symbol, bid[0], bid[1], offer[0], offer[1]))
            if entries:
                self._desk.send(MassQuote(maker.name, "Q", maker.venue.name, entries))

    def _quote(self, listings: list[Listing], only: Venue | None) -> None:
        """Sides in the way step back first, so that no maker meets another or leaves a gap."""
        first: Entries = {}
        then: Entries = {}
        for listing in listings:
            symbol, ticks = listing.instrument.symbol, listing.instrument.ticks
            known = self.quoted[symbol]
            mark = known.mark
            assert mark is not None
            if STAGE_MAKERS[0] in self._directory.members:
                self._strike_stage(listing, mark.bid, mark.offer)
            if listing.is_stock and not self._of_stocks:
                self._desk.send(
                    MarkStock(symbol, (mark.bid + mark.offer) // 2 // CENT * CENT or CENT)
                )
            for maker in self._of_stocks if listing.is_stock else self._of_options:
                if (only is not None and maker.venue is not only) or self._is_away(maker, symbol):
                    continue
                bid, bid_size = maker.side(BUY, mark, ticks, known.salt)
                offer, offer_size = maker.side(SELL, mark, ticks, known.salt)
                book = listing.book_at(maker.venue)
                quote = None if book is None else book.quotes.get(maker.name)
                was_bid, was_bid_size = standing(None if quote is None else quote.bid)
                was_offer, was_offer_size = standing(None if quote is None else quote.offer)
                if was_offer_size and was_offer <= mark.bid:
                    entry = QuoteEntry(symbol, symbol, was_bid, was_bid_size, offer, offer_size)
                    first.setdefault(maker, []).append(entry)
                elif was_bid_size and was_bid >= mark.offer:
                    entry = QuoteEntry(symbol, symbol, bid, bid_size, was_offer, was_offer_size)
                    first.setdefault(maker, []).append(entry)
                same_bid = bid == was_bid and bid_size == was_bid_size
                if not (same_bid and offer == was_offer and offer_size == was_offer_size):
                    entry = QuoteEntry(symbol, symbol, bid, bid_size, offer, offer_size)
                    then.setdefault(maker, []).append(entry)
        for entries in (first, then):
            for maker in self.by_name.values() if entries else []:
                if maker in entries:
                    self._desk.send(MassQuote(maker.name, "Q", maker.venue.name, entries[maker]))

    def _strike_stage(self, listing: Listing, best_bid: int, best_offer: int) -> None:
        """Pulls what a situation that is over has left in the makers' way."""
        symbol = listing.instrument.symbol
        if any(book.episode or (book.venue.name, symbol) in self._absent for book in listing.books):
            return
        for book in listing.books:
            for name in STAGE_MAKERS:
                quote = book.quotes.get(name)
                if quote is not None:
                    bid, offer = standing(quote.bid)[0], standing(quote.offer)[0]
                    if bid >= best_offer or 0 < offer <= best_bid:
                        self._desk.send(CancelQuotes(name, "Z", [symbol], book.venue.name))

    def _is_away(self, maker: Maker, symbol: str) -> bool:
        if maker.venue.down:
            return True
        return len(self._absent) > 0 and (maker.venue.name, symbol) in self._absent

    def refill(self, venue: Venue, symbol: str) -> None:
        """Puts back what was traded away."""
        listing = self._desk.find(symbol)
        if listing is not None:
            self.update([listing])
            if symbol in self.quoted and self.quoted[symbol].mark is not None:
                self._quote([listing], venue)

    def leave(self, venue: Venue) -> None:
        """A venue that is down takes no new quotes, and old ones would come back stale."""
        for maker in self.on(venue):
            self._desk.send(CancelQuotes(maker.name, "Z", []))

    def step_away(self, venue: Venue, listing: Listing) -> None:
        """Pulls a series' quotes on one venue for a few seconds, or until an auction calls."""
        desk, symbol = self._desk, listing.instrument.symbol
        book, until = listing.book_at(venue), desk.market.now + _ABSENCE
        self._absent[venue.name, symbol] = until
        for maker in self.on(venue):
            if book is not None and maker.name in book.quotes:
                entry = QuoteEntry(symbol, symbol, 0, 0, 0, 0)
                desk.send(MassQuote(maker.name, "Z", venue.name, [entry]))
        desk.market.schedule(until, partial(self._come_back, venue, symbol, until))

    def _come_back(self, venue: Venue, symbol: str, until: int) -> None:
        if self._absent.get((venue.name, symbol)) == until and not self._desk.paused:
            del self._absent[venue.name, symbol]
            self.refill(venue, symbol)

    def resume(self) -> None:
        now = self._desk.market.now
        for key in [key for key, until in self._absent.items() if until <= now]:
            del self._absent[key]
        self.at_work = True
        self.doubt_everything()

    def answer(self, notice: AuctionAnnounced) -> None:
        """Quotes again, and takes a part of the auction, so that a bot can win the rest."""
        symbol, venue, side = notice.instrument.symbol, notice.venue, -notice.side
        self._absent.pop((venue.name, symbol), 0)
        self.refill(venue, symbol)
        listing, known = self._directory.listings.get(symbol), self.quoted.get(symbol)
        book = None if listing is None else listing.book_at(venue)
        if book is None or book.episode is None or book.episode.auction_id != notice.auction_id:
            return
        if known is None or known.mark is None:
            return
        maker = self.on(venue)[0]
        price = maker.side(side, known.mark, book.ticks, known.salt)[0]
        if price:
            size = min(max(notice.size // 4, 1), 10)
            terms = NewOrder(
                maker.name, self._desk.next_id(), symbol, side, size, price, venue.name
            )
            terms.capacity, terms.auction = Capacity.MARKET_MAKER, notice.auction_id
            self._desk.send(terms)


def with_other_legs(listings: list[Listing]) -> list[Listing]:
    """Legs move together, so that a look at one of them cannot fill a spread."""
    found = [listing for listing in listings if listing.spreads]
    if not found:
        return listings
    everything = dict.fromkeys(listings)
    while found:
        for book in found.pop().spreads.values():
            for leg in book.legs if isinstance(book, SpreadBook) else []:
                if leg.listing not in everything:
                    everything[leg.listing] = None
                    found.append(leg.listing)
    return list(everything)


def standing(order: Order | None) -> tuple[int, int]:
    return (0, 0) if order is None else (order.terms.price, order.open)
