"""Spreads, size and depth on the venues that take directed orders, weighted by time."""

from typing import Any, Final

from exchange.book import Book, BookSide
from exchange.directory import Directory
from exchange.prices import beyond
from firmquote.simulation.gather.ledger import Ledger, QuoteSums

DEPTH_LEVELS: Final = 5
_SECOND: Final = 1e9


class Standing:
    """What one book has shown since it was last measured. Only firm sides count."""

    def __init__(self, root: str, sums: QuoteSums) -> None:
        self.root = root
        self.sums = sums
        self.since = 0
        self.bid = 0
        self.offer = 0
        self.size = 0
        self.depth = 0
        # A venue with a better price, if any. Until that one moves, no other matters.
        self.better_bid = ""
        self.better_offer = ""

    def add_to(self, sums: QuoteSums, now: int) -> None:
        if now == self.since or not (self.bid or self.offer):
            return
        seconds = float(now - self.since) / _SECOND
        sums.quoted += seconds
        sums.size += self.size * seconds
        sums.depth += self.depth * seconds
        sums.sides += seconds
        if self.bid and self.offer:
            sums.sides += seconds
            sums.two_sided += seconds
            sums.spread += (self.offer - self.bid) * seconds
        if self.bid and not self.better_bid:
            sums.at_nbbo += seconds
        if self.offer and not self.better_offer:
            sums.at_nbbo += seconds

    def close(self, now: int) -> None:
        self.add_to(self.sums, now)
        self.since = now

    def measure(self, book: Book, now: int) -> None:
        self.close(now)
        bids, offers = book.bids, book.offers
        self.bid, self.offer = _firm_price(bids), _firm_price(offers)
        self.size = (bids.size if self.bid else 0) + (offers.size if self.offer else 0)
        self.measure_depth(book)
        self.better_bid = _better_venue(book, bids.side, self.bid)
        self.better_offer = _better_venue(book, offers.side, self.offer)

    def measure_depth(self, book: Book) -> None:
        bids = _depth(book.bids) if self.bid else 0
        self.depth = bids + (_depth(book.offers) if self.offer else 0)

    def depends_on(self, away: Book) -> bool:
        name = away.venue.name
        return (
            self.better_bid == name
            or self.better_offer == name
            or (not self.better_bid and _betters(away.bids, self.bid))
            or (not self.better_offer and _betters(away.offers, self.offer))
        )


def _firm_price(top: BookSide) -> int:
    return top.price if top.firm and top.size else 0


def _betters(top: BookSide, price: int) -> bool:
    return price > 0 and top.firm and top.size > 0 and beyond(top.side, top.price, price)


def _better_venue(book: Book, side: int, price: int) -> str:
    for away in book.listing.books:
        if _betters(away.side(side), price):
            return away.venue.name
    return ""


def _depth(side: BookSide) -> int:
    """The size at the best shown prices. Levels that are shown as ranked need no rows built."""
    size = 0
    for depth in range(DEPTH_LEVELS):
        level = side.level_at(depth)
        if level is None:
            break
        if level.back_size or level.pegged_size:
            return sum(row[1] for row in side.depth(DEPTH_LEVELS))
        size += level.size - level.reserve_size
    return size


class QuoteQuality:
    def __init__(self, ledger: Ledger, venues: list[str]) -> None:
        self._ledger = ledger
        self._standing: dict[str, dict[str, Standing]] = {venue: {} for venue in venues}

    def book_changed(self, changed: Book, now: int) -> None:
        for book in changed.listing.books:
            if book.venue.price_improvement is not None:
                self._review(book, changed, now)

    def _review(self, book: Book, changed: Book, now: int) -> None:
        instrument, by_symbol = book.listing.instrument, self._standing[book.venue.name]
        standing = by_symbol.get(instrument.symbol)
        if standing is not None:
            if book is changed or standing.depends_on(changed):
                standing.measure(book, now)
        elif book.bids.size or book.offers.size:
            standing = by_symbol[instrument.symbol] = self._open(book.venue.name, instrument.root)
            standing.measure(book, now)

    def _open(self, venue: str, root: str) -> Standing:
        return Standing(root, self._ledger.today.quote_sums(venue, root))

    def start_day(self, now: int) -> None:
        """What still stands counts toward the ledger's new day from here on."""
        for venue, by_symbol in self._standing.items():
            for symbol, standing in list(by_symbol.items()):
                standing.close(now)
                if standing.bid or standing.offer:
                    standing.sums = self._ledger.today.quote_sums(venue, standing.root)
                else:
                    del by_symbol[symbol]

    def uncounted(self, now: int) -> list[tuple[tuple[str, str], QuoteSums]]:
        """What today's sums still lack, by venue and root. Reading a report changes nothing."""
        found: dict[tuple[str, str], QuoteSums] = {}
        for venue, by_symbol in self._standing.items():
            for standing in by_symbol.values():
                standing.add_to(found.setdefault((venue, standing.root), QuoteSums()), now)
        return list(found.items())

    def state(self) -> list[dict[str, Any]]:
        return [
            {
                "book": [venue, symbol, each.root],
                "since": each.since,
                "shown": [each.bid, each.offer, each.size, each.depth],
                "better": [each.better_bid, each.better_offer],
            }
            for venue, by_symbol in self._standing.items()
            for symbol, each in by_symbol.items()
        ]

    def restore(self, state: list[dict[str, Any]], directory: Directory) -> None:
        self._standing = {venue: {} for venue in self._standing}
        for saved in state:
            venue, symbol, root = saved["book"]
            each = self._standing.setdefault(venue, {})[symbol] = self._open(venue, root)
            each.since = saved["since"]
            each.bid, each.offer, each.size, each.depth = saved["shown"]
            each.better_bid, each.better_offer = saved["better"]
            # An older snapshot's depth is of ranked prices.
            listing = directory.listings.get(symbol)
            for book in [] if listing is None else listing.books:
                if book.venue.name == venue:
                    each.measure_depth(book)
