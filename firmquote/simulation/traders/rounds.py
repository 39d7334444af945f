"""Keeps what subscribers watch up to date, within a budget and nearest the money first."""

from collections.abc import Collection
from typing import Final

from exchange.instruments import Series
from exchange.listing import Listing
from exchange.prices import SECOND
from firmquote.scenario import Traders
from firmquote.simulation.model.values import TICK
from firmquote.simulation.traders.desk import Desk
from firmquote.simulation.traders.makers import Makers

_NEAREST: Final = 8  # one series in this many shares half of the budget
_ORDER_LASTS: Final = 300 * SECOND
_AT_ONCE: Final = 150


class Watchers:
    """Who is subscribed. With no sockets, nobody is."""

    def roots(self) -> Collection[str]:
        """On the feed."""
        return ()

    def symbols(self) -> Collection[str]:
        """By FIX market data."""
        return ()


class Rounds:
    def __init__(self, desk: Desk, makers: Makers, settings: Traders) -> None:
        self.watchers = Watchers()
        self._desk = desk
        self._directory = desk.directory
        self._makers = makers
        self._budget = settings.quote_budget * TICK // SECOND
        self._most = settings.feed_series
        self._order: list[Listing] = []
        self._ordered_for: object = None
        self._near = self._far = 0
        self._backlog: list[Listing] = []

    def each_tick(self) -> None:
        """A few FIX subscriptions, like a member's orders, are followed outside the budget."""
        symbols = self.watchers.symbols()
        if len(symbols) <= _AT_ONCE:
            self._makers.update(self._desk.find_all(symbols))
        order = self._watched()
        nearest = len(order) // _NEAREST
        near = min(self._budget // 2, nearest)
        far = min(self._budget - near, len(order) - nearest)
        chosen = [order[(self._near + at) % nearest] for at in range(near)]
        chosen += [order[nearest + (self._far + at) % (len(order) - nearest)] for at in range(far)]
        self._near, self._far = self._near + near, self._far + far
        self._makers.update(chosen)

    def catch_up(self) -> None:
        """Everything that is watched, beyond the budget, in parts."""
        idle = not self._backlog
        self._backlog = [*self._watched()[::-1], *self._desk.find_all(self.watchers.symbols())]
        if idle and self._backlog:
            self._desk.market.schedule(self._desk.market.now, self._next_part)

    def welcome(self, new: list[Series]) -> None:
        roots = self.watchers.roots()
        self._makers.update(
            self._desk.find_all([s.symbol for s in new[: self._most] if s.root in roots])
        )

    def _next_part(self) -> None:
        part = self._backlog[: -_AT_ONCE - 1 : -1]
        del self._backlog[-_AT_ONCE:]
        self._makers.update(self._desk.find_all([listing.instrument.symbol for listing in part]))
        if self._backlog:
            self._desk.market.schedule(self._desk.market.now, self._next_part)

    def _watched(self) -> list[Listing]:
        desk, roots, symbols = self._desk, self.watchers.roots(), self.watchers.symbols()
        many = symbols if len(symbols) > _AT_ONCE else ()
        day, period = desk.market.exchange.day.day, (desk.moment() - desk.start) // _ORDER_LASTS
        key = (
            list(roots),
            len(many),
            len(self._directory.listings),
            day,
            period,
            desk.values.revision,
        )
        if key != self._ordered_for:
            self._ordered_for = key
            self._order = self.nearest_first(roots, many)
        return self._order

    def nearest_first(self, roots: Collection[str], symbols: Collection[str]) -> list[Listing]:
        found = [listing for root in roots for listing in self._directory.roots.get(root, [])]
        found += [
            each for each in self._desk.find_all(symbols) if each.instrument.root not in roots
        ]
        return sorted(found, key=self._distance)[: self._most]

    def _distance(self, listing: Listing) -> float:
        desk = self._desk
        return -2.0 if listing.is_stock else -desk.values.liquidity(listing.series(), desk.moment())
