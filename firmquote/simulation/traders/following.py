"""The series and stocks in which something is going on, which makers keep up to date."""

from functools import partial
from typing import Final

from exchange.events import OrderEvent
from exchange.listing import Listing
from exchange.orders import Order
from exchange.prices import SECOND
from exchange.rules.waiting import Waiting
from exchange.terms import Phase
from firmquote.simulation.model.values import TICK
from firmquote.simulation.traders.desk import Desk, first_order
from firmquote.simulation.traders.makers import Makers
from firmquote.simulation.traders.passers_by import PassersBy

_AFTERGLOW: Final = 5 * SECOND  # covers a refill, and an order that is between venues
_LONGEST_RETRY: Final = 3600 * SECOND


class Following:
    def __init__(self, desk: Desk, makers: Makers, passers_by: PassersBy) -> None:
        self._desk = desk
        self._directory = desk.directory
        self._makers = makers
        self._passers_by = passers_by
        self._last_active: dict[str, int] = {}
        self._plan = 0

    def follow(self, symbol: str) -> None:
        self._last_active[symbol] = self._desk.market.now

    def hear(self, event: OrderEvent) -> None:
        """Of an order in a symbol that is followed."""

    def wake(self) -> None:
        """Orders that could not trade may be about to."""

    def listings(self) -> list[Listing]:
        """Forgets those that have expired, or have only makers' quotes left."""
        found: list[Listing] = []
        quiet_since = self._desk.market.now - _AFTERGLOW
        for symbol, active in list(self._last_active.items()):
            listing = self._desk.find(symbol)
            if listing is not None and (
                active >= quiet_since or listing.spreads or self._has_orders(listing)
            ):
                found.append(listing)
            else:
                del self._last_active[symbol]
        return found

    def _has_orders(self, listing: Listing) -> bool:
        """Of anyone but the makers' quotes."""
        for book in listing.books:
            episode = book.episode
            waiting = list(episode.orders.values()) if isinstance(episode, Waiting) else []
            running = episode is not None and not isinstance(episode, Waiting)
            if running or book.on_close or any(self._counts(order) for order in waiting):
                return True
            if first_order(book.bids, self._counts) or first_order(book.offers, self._counts):
                return True
        return len(listing.pegged) > 0 or listing.unseen is not None

    def _counts(self, order: Order) -> bool:
        return not (order.is_quote and order.member.name in self._makers.by_name)

    def keep_up(self) -> None:
        listings = self.listings()
        self._makers.update(listings)
        for listing in listings:
            self._passers_by.visit(listing)

    def plan_skip(self) -> None:
        """In a skip, each is visited only when its value may have reached one of its orders."""
        self._plan += 1
        self._desk.market.schedule(self._desk.market.now + TICK, partial(self._set_out, self._plan))

    def _set_out(self, plan: int) -> None:
        for listing in self.listings() if plan == self._plan else []:
            self._visit(listing, plan, SECOND)

    def _visit(self, listing: Listing, plan: int, retry: int) -> None:
        desk, symbol = self._desk, listing.instrument.symbol
        listed = listing.is_stock or symbol in self._directory.listings
        # Whatever makes it trade again also makes a new plan.
        idle = desk.paused or not desk.skipping or listing.phase is not Phase.OPEN
        if plan != self._plan or idle or not listed or not self._has_orders(listing):
            return
        now = desk.market.now
        chances = [self._passers_by.next_chance(listing), self._passers_by.next_election(listing)]
        due = min(chances)
        if due == now or any(book.episode is not None for book in listing.books):
            self._makers.update([listing])
            retry = SECOND if self._passers_by.visit(listing) else min(2 * retry, _LONGEST_RETRY)
            due = min([now + retry] + [each for each in chances if each > now])
        else:
            retry = SECOND
        desk.market.schedule(due, partial(self._visit, listing, plan, retry))
