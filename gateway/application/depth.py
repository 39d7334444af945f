"""The shown size at each price of one instrument, for market data."""

from bisect import bisect_left
from typing import Final

from exchange.book import Book, BookSide
from exchange.listing import Listing
from exchange.prices import BUY, SELL
from exchange.venues import Venue

Key = tuple[int, int, bool]  # side, price, and whether it is firm
View = dict[Key, int]  # sizes, best price first
Change = tuple[Key, int, int]  # the size before and after

_NOTHING: Final = (0, 0)
_BELOW_ALL: Final = -(1 << 60)


def look(listing: Listing, venue: Venue | None, side: int, depth: int) -> View:
    """Reads the books, at a cost that grows with the depth. Zero means all."""
    # The consolidated top of the book is the NBBO, which leaves out what is not firm.
    firm_only = venue is None and depth == 1
    sizes: View = {}
    for book in listing.books:
        half = book.side(side)
        if (venue is None or venue is book.venue) and (half.firm or not firm_only):
            for price, size, _ in half.depth(depth):
                key = (side, price, half.firm)
                sizes[key] = sizes.get(key, 0) + size
    prices = sorted({key[1] for key in sizes}, reverse=side == BUY)
    keys = [(side, p, firm) for p in prices[: depth or None] for firm in (True, False)]
    return {key: sizes[key] for key in keys if key in sizes}


class Ladder:
    """One side of one venue or of all. A rank is a price, negated for offers: higher is better."""

    def __init__(self, side: int) -> None:
        self.side = side
        self.ranks: list[int] = []  # the best is last
        self._sizes: dict[int, tuple[int, int]] = {}  # firm, and not firm
        self.before: dict[int, tuple[int, int]] = {}  # of the ranks that this update has moved

    def add(self, price: int, firm: bool, size: int) -> None:
        rank = price if self.side == BUY else -price
        old = self._sizes.get(rank, _NOTHING)
        self.before.setdefault(rank, old)
        self._sizes[rank] = (old[0] + size, old[1]) if firm else (old[0], old[1] + size)

    def settle(self) -> None:
        """Call after the last `add` of an update."""
        for rank in sorted(self.before):
            was, now = self.before[rank] != _NOTHING, self._sizes[rank] != _NOTHING
            if not now:
                del self._sizes[rank]
            if was and not now:
                del self.ranks[bisect_left(self.ranks, rank)]
            elif now and not was:
                self.ranks.insert(bisect_left(self.ranks, rank), rank)

    def floor(self, depth: int) -> int:
        """The lowest rank that is within the depth."""
        return self.ranks[-depth] if 0 < depth <= len(self.ranks) else _BELOW_ALL

    def rows(self, depth: int) -> list[tuple[Key, int]]:
        found: list[tuple[Key, int]] = []
        for rank in reversed(self.ranks[-depth:]):
            firm, other = self._sizes[rank]
            if firm:
                found.append(((self.side, abs(rank), True), firm))
            if other:
                found.append(((self.side, abs(rank), False), other))
        return found

    def changes(self, old_floor: int, floor: int) -> list[Change]:
        """What this update did, and the levels that it pushed out of the depth or let in."""
        low, high, ranks = min(old_floor, floor), max(old_floor, floor), self.ranks
        crossing = ranks[bisect_left(ranks, low) : bisect_left(ranks, high)]
        found: list[Change] = []
        for rank in sorted({*self.before, *crossing}, reverse=True):
            sizes = self._sizes.get(rank, _NOTHING)
            old = self.before.get(rank, sizes) if rank >= old_floor else _NOTHING
            new = sizes if rank >= floor else _NOTHING
            if old[0] != new[0]:
                found.append(((self.side, abs(rank), True), old[0], new[0]))
            if old[1] != new[1]:
                found.append(((self.side, abs(rank), False), old[1], new[1]))
        return found


class _Source:
    """One side of one book, as the ladders last saw it."""

    def __init__(self, half: BookSide, own: Ladder, consolidated: Ladder) -> None:
        self.half = half
        self._own = own
        self._consolidated = consolidated
        self._firm = half.firm
        self._ticks = (0, 0)

    def read(self) -> None:
        half, moves = self.half, self.half.moves
        ticks = (half.ticks.small, half.ticks.large)
        if moves is None or half.firm != self._firm or ticks != self._ticks:  # any level may differ
            for key, size in self._own.rows(0):
                self._add(key[1], -size)
            self._firm, self._ticks, half.moves = half.firm, ticks, {}
            for price, size, _ in half.depth(0):
                self._add(price, size)
        elif moves:
            for price, size in moves.items():
                self._add(price, size)
            moves.clear()

    def _add(self, price: int, size: int) -> None:
        self._own.add(price, self._firm, size)
        self._consolidated.add(price, self._firm, size)


class Depth:
    """Ladders that follow an instrument's books, at a cost that grows with the change alone."""

    def __init__(self, listing: Listing) -> None:
        self._listing = listing
        self._ladders: dict[tuple[str, int], Ladder] = {}
        self._books: set[Book] = set()
        self._sources: list[_Source] = []
        self.update()
        self.forget_changes()

    def ladder(self, venue: Venue | None, side: int) -> Ladder:
        key = ("" if venue is None else venue.name, side)
        ladder = self._ladders.get(key)
        if ladder is None:
            ladder = self._ladders[key] = Ladder(side)
        return ladder

    def update(self) -> None:
        for book in self._listing.books:
            if book not in self._books:
                self._books.add(book)
                for side in (BUY, SELL):
                    own, consolidated = self.ladder(book.venue, side), self.ladder(None, side)
                    self._sources.append(_Source(book.side(side), own, consolidated))
        for source in self._sources:
            source.read()
        for ladder in self._ladders.values():
            if ladder.before:
                ladder.settle()

    def forget_changes(self) -> None:
        for ladder in self._ladders.values():
            ladder.before.clear()

    def close(self) -> None:
        for source in self._sources:
            source.half.moves = None
