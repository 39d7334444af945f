"""The orders of one series or stock that wait off the book, for a stop price or for a size."""

from bisect import bisect_left
from typing import Final

from exchange.orders import Order, Trigger
from exchange.prices import BUY, SELL, any_price, beyond
from exchange.venues import Venue

Key = tuple[int, int, int]  # lane, rank and turn
_STOPS: Final = -1  # in place of a venue's rank
_FIRST: Final = -(1 << 60)


def _lane(rank: int, side: int) -> int:
    return 2 * rank + int(side == BUY)


def _key(order: Order, trigger: Trigger) -> Key:
    side = order.side
    if trigger.stop:
        return _lane(_STOPS, side), side * trigger.stop, order.turn
    return _lane(order.book.venue.rank, side), -side * order.terms.price, order.turn


class Unseen:
    """A lane for each side's stops, nearest first, and for each side of each venue, best first."""

    def __init__(self) -> None:
        self._keys: list[Key] = []
        self.orders: list[Order] = []
        # The range of the sales that stops have yet to be held against.
        self.highest = any_price(SELL)
        self.lowest = any_price(BUY)

    def add(self, order: Order) -> None:
        trigger = order.trigger
        assert trigger is not None and not trigger.parked
        trigger.parked = True
        key = _key(order, trigger)
        place = bisect_left(self._keys, key)
        self._keys.insert(place, key)
        self.orders.insert(place, order)

    def discard(self, order: Order) -> None:
        trigger = order.trigger
        if trigger is not None and trigger.parked:
            trigger.parked = False
            place = bisect_left(self._keys, _key(order, trigger))
            assert self.orders[place] is order
            del self._keys[place], self.orders[place]

    def _start(self, lane: int, rank: int = _FIRST) -> int:
        return bisect_left(self._keys, (lane, rank, 0))

    def _head(self, lane: int, most: int) -> list[Order]:
        start = self._start(lane)
        return self.orders[start : min(start + most, self._start(lane + 1))]

    def stops_reached(self, side: int, price: int) -> list[Order]:
        lane = _lane(_STOPS, side)
        return self.orders[self._start(lane) : self._start(lane, side * price + 1)]

    def nearest_stop(self, side: int) -> int:
        """Zero if there is none."""
        for order in self._head(_lane(_STOPS, side), 1):
            assert order.trigger is not None
            return order.trigger.stop
        return 0

    def wanting_size(self, venue: Venue, side: int, most: int) -> list[Order]:
        return self._head(_lane(venue.rank, side), most)

    def note_sale(self, price: int) -> None:
        self.highest, self.lowest = max(self.highest, price), min(self.lowest, price)

    def sale_beyond(self, side: int, price: int) -> int:
        """The furthest sale in that side's direction, if it is past the price. Else zero."""
        sale = self.highest if side == BUY else self.lowest
        return sale if beyond(side, sale, price) else 0

    def forget_sales(self) -> None:
        self.highest, self.lowest = any_price(SELL), any_price(BUY)
