"""One venue's book in one series or stock: resting orders by price and time."""

from __future__ import annotations

from typing import TYPE_CHECKING, Final

from mypy_extensions import i64, mypyc_attr

from exchange.orders import Order
from exchange.prices import BUY, SELL, Ticks, any_price, beyond, reaches
from exchange.terms import Capacity
from exchange.venues import Venue

if TYPE_CHECKING:
    from exchange.episode import Episode
    from exchange.events import Quoted
    from exchange.listing import Listing

UNSEEN: Final = -1


@mypyc_attr(free_list_len=1)  # a quote that moves ends one level and starts another
class Level:
    """The orders ranked at one price, oldest first."""

    def __init__(self, price: int) -> None:
        self.price = price
        self.first: Order | None = None
        self.last: Order | None = None
        self.size = 0
        self.quotes = 0
        self.customers = 0
        # The part of the above that is shown one tick back.
        self.back_size = 0
        self.back_customers = 0
        self.pegged_size = 0  # shown at prices of its own, or not at all
        self.reserve_size = 0

    def orders(self) -> list[Order]:
        found = []
        order = self.first
        while order is not None:
            found.append(order)
            order = order.behind
        return found

    def count(self, order: Order, sign: int) -> None:
        if order.is_quote:
            self.quotes += sign
        elif order.terms.capacity is Capacity.CUSTOMER and not order.pegged:
            self.customers += sign
            if order.shown != self.price:
                self.back_customers += sign

    def resize(self, order: Order, change: int) -> None:
        self.size += change
        if order.pegged:
            self.pegged_size += change
        elif order.shown != self.price:
            self.back_size += change


class BookSide:
    def __init__(self, side: int, ticks: Ticks, dark: bool) -> None:
        self.side = side
        self.dark = dark
        self.ticks = ticks
        self.best: Level | None = None
        self._levels: list[Level] = []  # the best is last, where a change is cheapest
        self.shown_pegs: dict[int, Order] = {}

        # The top as shown, kept by `refresh`.
        self.price = 0
        self.size = 0
        self.customer = False
        self.firm = True

        # Orders that react to the away price, and the away price that they last saw.
        self.watching: dict[int, Order] = {}
        self.away_seen = UNSEEN

        # Set by one who follows the depth, and who empties it: size gained, by shown price.
        self.moves: dict[int, int] | None = None

    def add(self, order: Order) -> None:
        place = self._place(order.ranked)
        if place < len(self._levels) and self._levels[place].price == order.ranked:
            level = self._levels[place]
        else:
            level = Level(order.ranked)
            if place < len(self._levels):
                self._levels.insert(place, level)
            else:
                self._levels.append(level)
                self.best = level
        order.level = level
        order.ahead = level.last
        if level.last is None:
            level.first = order
        else:
            level.last.behind = order
        level.last = order
        self.resize(order, level, order.open)
        if order.reserve is not None:
            self.hide(order, level, order.reserve.hidden)
        level.count(order, 1)
        if order.pegged and order.shown:
            self.shown_pegs[order.id] = order

    def remove(self, order: Order, level: Level) -> None:
        self.resize(order, level, -order.open)
        if order.reserve is not None:
            self.hide(order, level, -order.reserve.hidden)
        level.count(order, -1)
        if order.ahead is None:
            level.first = order.behind
        else:
            order.ahead.behind = order.behind
        if order.behind is None:
            level.last = order.ahead
        else:
            order.behind.ahead = order.ahead
        order.level = order.ahead = order.behind = None
        if order.pegged:
            self.shown_pegs.pop(order.id, None)
        if self.watching:
            self.watching.pop(order.id, None)
        if level.first is None:
            self._drop(level)

    def resize(self, order: Order, level: Level, change: int) -> None:
        level.resize(order, change)
        moves = self.moves
        if moves is not None and not self.dark:
            price = order.shown
            if price != level.price and not order.pegged:
                price = self.ticks.back(self.side, level.price)
            if price:
                moves[price] = moves.get(price, 0) + change

    def hide(self, order: Order, level: Level, size: int) -> None:
        """Counts so much more of the order as reserve: still in the level, but not shown."""
        self.resize(order, level, -size)
        level.size += size
        level.reserve_size += size

    def _place(self, price: int) -> int:
        """How many levels are worse than the price. `bisect` would box a key for each look."""
        low: i64 = 0
        high: i64 = len(self._levels)
        while low < high:
            middle = (low + high) >> 1
            if beyond(self.side, price, self._levels[middle].price):
                low = middle + 1
            else:
                high = middle
        return low

    def _drop(self, level: Level) -> None:
        if len(self._levels) == 1:
            self._levels.clear()  # a list that shrinks to nothing goes to the system's allocator
        else:
            del self._levels[self._place(level.price)]
        self.best = self._levels[-1] if self._levels else None

    def level_at(self, depth: int) -> Level | None:
        """The level that has `depth` better ones ahead of it."""
        return self._levels[-1 - depth] if depth < len(self._levels) else None

    def levels(self) -> list[Level]:
        return self._levels[::-1]

    def orders(self) -> list[Order]:
        return [order for level in self.levels() for order in level.orders()]

    def orders_within(self, limit: int) -> list[Order]:
        """Those that an order on the other side reaches with this limit, in priority."""
        found: list[Order] = []
        depth = 0
        while (level := self.level_at(depth)) and reaches(-self.side, limit, level.price):
            found += level.orders()
            depth += 1
        return found

    def refresh(self) -> None:
        best = self.best
        if best is None or self.dark:
            self.price = self.size = 0
            self.customer = False
        elif best.back_size == 0 and best.pegged_size == 0:
            self.price = best.price
            self.size = best.size - best.reserve_size
            self.customer = best.customers > 0
        else:
            rows = self.depth(1)
            self.price, self.size, self.customer = rows[0] if rows else (0, 0, False)

    def depth(self, most: int) -> list[tuple[int, int, bool]]:
        """Shown price, size and customer interest, best first. Zero rows asked means all."""
        rows: list[tuple[int, int, bool]] = []
        depth = 0
        while not self.dark and (level := self.level_at(depth)) is not None:
            if 0 < most <= len(rows) and beyond(self.side, rows[most - 1][0], level.price):
                break
            customers = level.customers - level.back_customers
            elsewhere = level.back_size + level.pegged_size + level.reserve_size
            _show(rows, level.price, level.size - elsewhere, customers)
            back = self.ticks.back(self.side, level.price)
            _show(rows, back, level.back_size, level.back_customers)
            depth += 1
        if self.shown_pegs:
            for order in self.shown_pegs.values():
                rows.append((order.shown, order.open, order.terms.capacity is Capacity.CUSTOMER))
            unmerged = sorted(rows, reverse=self.side == BUY)
            rows = []
            for price, size, customer in unmerged:
                _show(rows, price, size, int(customer))
        return rows[:most] if most else rows


def _show(rows: list[tuple[int, int, bool]], price: int, size: int, customers: int) -> None:
    # One tick back from the lowest bid is zero, which is no price to show.
    if size == 0 or price == 0:
        return
    if rows and rows[-1][0] == price:
        rows[-1] = (price, rows[-1][1] + size, rows[-1][2] or customers > 0)
    else:
        rows.append((price, size, customers > 0))


class MakerQuote:
    def __init__(self) -> None:
        self.bid: Order | None = None
        self.offer: Order | None = None


class Book:
    def __init__(self, listing: Listing, venue: Venue) -> None:
        self.listing = listing
        self.venue = venue
        self.ticks = listing.instrument.ticks
        self.bids = BookSide(BUY, self.ticks, venue.dark)
        self.offers = BookSide(SELL, self.ticks, venue.dark)
        self.quotes: dict[str, MakerQuote] = {}
        self.on_close: dict[int, Order] = {}
        self.episode: Episode | None = None
        self.published: Quoted | None = None
        self.previous_close = 0
        self.reopening = False
        self.touched = False
        self.stale = False

    def side(self, side: int) -> BookSide:
        return self.bids if side == BUY else self.offers

    def is_trading(self) -> bool:
        return self.episode is None or self.episode.condition is None

    def refresh(self) -> None:
        self.stale = False
        self.bids.refresh()
        self.offers.refresh()
        episode = self.episode
        firm = self.venue.is_firm()
        self.bids.firm = firm and (episode is None or episode.is_firm(BUY))
        self.offers.firm = firm and (episode is None or episode.is_firm(SELL))

    def away(self, side: int) -> int:
        """The best firm price that other venues show to an order on this side."""
        best = any_price(side)
        for book in self.listing.books:
            if book is not self:
                contra = book.side(-side)
                if contra.firm and contra.size and beyond(side, best, contra.price):
                    best = contra.price
        return best


class Books:
    """A stack that keeps its room. A list would give that up and ask for it again per command."""

    def __init__(self) -> None:
        self.size: i64 = 0
        self._room: list[Book] = []

    def push(self, book: Book) -> None:
        if self.size < len(self._room):
            self._room[self.size] = book
        else:
            self._room.append(book)
        self.size += 1

    def pop(self) -> Book:
        self.size -= 1
        return self._room[self.size]

    def at(self, place: i64) -> Book:
        return self._room[place]

    def all(self) -> list[Book]:
        return self._room[: int(self.size)]
