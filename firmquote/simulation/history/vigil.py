"""Visits each resting order at the very time of a record that reaches it, skipping or not."""

from functools import partial

from exchange.events import Accepted, OrderEvent, Replaced
from exchange.listing import Listing
from exchange.prices import BUY, SELL
from exchange.timers import NEVER
from firmquote.simulation.history.mirror import Mirror
from firmquote.simulation.model.values import TICK
from firmquote.simulation.traders.desk import Desk
from firmquote.simulation.traders.following import Following
from firmquote.simulation.traders.passers_by import PassersBy


class Vigil(Following):
    def __init__(self, desk: Desk, mirror: Mirror, passers_by: PassersBy) -> None:
        super().__init__(desk, mirror, passers_by)
        self._mirror = mirror
        self._alarms: dict[str, int] = {}

    def follow(self, symbol: str) -> None:
        super().follow(symbol)
        now = self._desk.market.now
        self._set_alarm(symbol, min(now + TICK, self._desk.values.next_change(symbol, now)))

    def hear(self, event: OrderEvent) -> None:
        asked = event.terms.contingency
        if asked is not None and asked.stop and isinstance(event, (Accepted, Replaced)):
            self._mirror.fills.stop_placed[event.terms.symbol] = self._desk.market.now

    def wake(self) -> None:
        self._desk.market.schedule(0, self._wake)

    def _wake(self) -> None:
        self._mirror.doubt_everything()
        for listing in self.listings():
            self._set_alarm(listing.instrument.symbol, self._desk.market.now)

    def keep_up(self) -> None:
        self._mirror.update(self.listings())

    def plan_skip(self) -> None:
        """The alarms serve a skip as they are."""

    def _set_alarm(self, symbol: str, due: int) -> None:
        if due < self._alarms.get(symbol, NEVER):
            self._alarms[symbol] = due
            self._desk.market.schedule(due, partial(self._ring, symbol, due))

    def _ring(self, symbol: str, due: int) -> None:
        if self._alarms.get(symbol, NEVER) != due:
            return
        del self._alarms[symbol]
        listing = self._desk.find(symbol)
        if listing is not None and (listing.spreads or self._has_orders(listing)):
            self._mirror.visit(listing)
            self._set_alarm(symbol, self._next_visit(listing))

    def _next_visit(self, listing: Listing) -> int:
        values, now, unseen = self._desk.values, self._desk.market.now, listing.unseen
        change = values.next_change(listing.instrument.symbol, now)
        ends = [book.episode.due for book in listing.books if book.episode is not None]
        fills = self._mirror.fills
        bids, offers = fills.orders(listing, BUY), fills.orders(listing, SELL)
        # What these trade at may depend on the record before the one that reaches them.
        tangled = unseen is not None and len(bids + offers) > 0
        if ends or tangled or listing.spreads or listing.pegged or listing.watched:
            return min([change] + [each for each in ends if each > now])
        low = max([0] + [order.limit for order in bids])
        high = min([NEVER] + [order.limit for order in offers])
        if unseen is not None:
            low = max(low, unseen.nearest_stop(SELL))
            high = min(high, unseen.nearest_stop(BUY) or NEVER)
        return values.quiet_until(listing.instrument, now, low, high)
