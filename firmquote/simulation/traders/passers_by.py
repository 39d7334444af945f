"""Customers who take a real member's resting order once it is good value to them.

The nearer an order is to the value, the sooner one comes: in seconds for one that is through it,
in about twenty at the value, and in minutes for one that barely betters the makers.
"""

from math import exp
from typing import Final

from exchange.book import Book
from exchange.commands import NewOrder
from exchange.listing import Listing
from exchange.orders import Order
from exchange.prices import BUY, MAX_PRICE, SECOND, SELL, beyond
from exchange.rules.minimum import MOST_TRIED, meeting_price, needed
from exchange.terms import TimeInForce
from exchange.timers import NEVER
from firmquote.simulation.model.values import TICK
from firmquote.simulation.traders.desk import Desk
from firmquote.simulation.traders.quoting import (
    half_spread_at,
    scramble,
    slack_at,
)

NAME: Final = "SIM-PASSER-BY"
_WAIT_AT_VALUE: Final = 20 * SECOND
_REACH: Final = 0.9  # of the makers' half spread


class PassersBy:
    def __init__(self, desk: Desk) -> None:
        self._desk = desk

    def visit(self, listing: Listing) -> bool:
        """Call when the listing is up to date. True if someone traded."""
        traded = False
        for book in listing.books:
            for side in (book.bids, book.offers):
                order = self._desk.first_real(side)
                if (
                    order is not None
                    and _is_open(book)
                    and self._is_due(order, order.ranked, order.since)
                ):
                    traded = self._take(order, order.ranked) or traded
        for order in self._wanting_size(listing):
            trigger, price = order.trigger, meeting_price(order, True)
            if (
                trigger is not None
                and price
                and _is_open(order.book)
                and self._is_due(order, price, trigger.since)
            ):
                traded = self._take(order, price) or traded
        return traded

    def next_chance(self, listing: Listing) -> int:
        """The first time at which an order here may be good value: now, if one already is."""
        low, high = -1, NEVER
        orders = [
            self._desk.first_real(book.side(s)) for book in listing.books for s in (BUY, SELL)
        ]
        for order in [*orders, *listing.pegged.values(), *self._wanting_size(listing)]:
            if order is not None and self._desk.is_real(order):
                limit = min(order.own_limit() if order.pegged else order.limit, MAX_PRICE)
                edge = limit + order.side * int(_REACH * self._slack(listing, limit))
                low, high = (max(low, edge), high) if order.side == BUY else (low, min(high, edge))
        return self._leaves(listing, low, high)

    def next_election(self, listing: Listing) -> int:
        """The first time at which the makers' bid or offer may reach a stop."""
        unseen = listing.unseen
        if unseen is None:
            return NEVER
        buy, sell = unseen.nearest_stop(BUY), unseen.nearest_stop(SELL)
        low = sell - self._half_spread(listing, sell) if sell else -1
        return self._leaves(listing, low, buy + self._half_spread(listing, buy) if buy else NEVER)

    def _wanting_size(self, listing: Listing) -> list[Order]:
        """The best real order of each side of each book that waits for a size."""
        unseen = listing.unseen
        found: list[Order] = []
        if unseen is not None:
            for book in listing.books:
                for side in (BUY, SELL):
                    waiting = unseen.wanting_size(book.venue, side, MOST_TRIED)
                    found += [order for order in waiting if self._desk.is_real(order)][:1]
        return found

    def _leaves(self, listing: Listing, low: int, high: int) -> int:
        now = self._desk.market.now
        if not low < self._value(listing) < high:
            return now
        return max(self._desk.values.quiet_until(listing.instrument, now, low, high), now + TICK)

    def _value(self, listing: Listing) -> int:
        return self._desk.values.worth(listing.instrument, self._desk.market.now)

    def _slack(self, listing: Listing, price: int) -> int:
        return slack_at(self._desk.values, listing.instrument, price, self._desk.market.now)

    def _half_spread(self, listing: Listing, price: int) -> int:
        return half_spread_at(self._desk.values, listing.instrument, price, self._desk.market.now)

    def _is_due(self, order: Order, price: int, since: int) -> bool:
        desk, listing, side = self._desk, order.book.listing, order.side
        best = listing.best(side)
        if best and beyond(side, best, price):
            return False
        edge = side * (price - self._value(listing)) / self._slack(listing, price)
        luck = 0.5 + self._draw(price, since) % 100 / 100
        wait = _WAIT_AT_VALUE * luck * exp(-3 * max(min(edge, 1.0), -1.0))
        return edge >= -_REACH and desk.market.now - since >= wait

    def _draw(self, price: int, time: int) -> int:
        desk = self._desk
        return scramble(scramble(desk.seed, (time - desk.start) // TICK), price)

    def _take(self, order: Order, ranked: int) -> bool:
        desk, book, was_open = self._desk, order.book, order.open
        unit = 100 if book.listing.is_stock else 10
        lot = unit * (1 + self._draw(ranked, desk.market.now) % 5)
        size = min(was_open, max(lot, order.quantity // 8, needed(order)))
        price = book.ticks.round_back(order.side, ranked)
        symbol, venue = book.listing.instrument.symbol, book.venue.name
        terms = NewOrder(NAME, desk.next_id(), symbol, -order.side, size, price, venue)
        terms.time_in_force = TimeInForce.IOC
        desk.send(terms)
        return order.open < was_open


def _is_open(book: Book) -> bool:
    return book.episode is None and not book.venue.down
