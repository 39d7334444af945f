"""A customer who trades, and now and then sets off each of the rules that break bots."""

from collections.abc import Callable
from functools import partial
from typing import Final

from exchange.book import Book
from exchange.commands import DO_NOT_ROUTE, MARKET, Admit, CancelOrder, Halt, NewOrder, Resume
from exchange.prices import BUY, SECOND, SELL
from exchange.terms import TimeInForce
from exchange.venues import Venue
from firmquote.scenario import Traders
from firmquote.simulation.traders.desk import Desk
from firmquote.simulation.traders.makers import Makers
from firmquote.simulation.traders.picking import Picker

NAME: Final = "SIM-TAKER"
_TRIES: Final = 40
_PATIENCE: Final = 30 * SECOND
_HALT: Final = 5 * SECOND
_LARGEST_ORDER: Final = 2000


class Takers:
    def __init__(self, desk: Desk, makers: Makers, picker: Picker) -> None:
        self._desk = desk
        self._market = desk.market
        self._directory = desk.directory
        self._makers = makers
        self._picker = picker
        self._random = desk.random

    def begin(self, settings: Traders) -> None:
        desk = self._desk
        desk.send(Admit(NAME, NAME))
        desk.now_and_then(settings.trade_interval, self._trade)
        desk.now_and_then(settings.quote_exhaust_interval, self._exhaust_quote)
        desk.now_and_then(settings.hold_interval, self._force_hold)
        desk.now_and_then(settings.market_exhaust_interval, self._exhaust_market)
        desk.now_and_then(settings.halt_interval, self._halt)
        for order in self._directory.members[NAME].orders.values():  # left by a run that stopped
            now, symbol = self._market.now, order.terms.symbol
            self._market.schedule(now + _PATIENCE, partial(self._give_up, order.terms.client_id))
            if order.terms.price == MARKET and order.book.listing.halted:
                self._market.schedule(now + _HALT, partial(self._resume, symbol))

    def _side(self) -> int:
        return BUY if self._desk.between(0, 1) else SELL

    def _find(self, follows: Callable[[Venue], object], remote: bool) -> tuple[Book, int] | None:
        """A quiet book that is at the NBBO, on a venue that follows a rule."""
        for _ in range(_TRIES if any(map(follows, self._directory.venues.values())) else 0):
            listing, side = self._picker.remote() if remote else self._picker.any(), self._side()
            for book in listing.books_showing(-side, listing.best(-side)):
                if follows(book.venue) and book.episode is None and book.quotes:
                    return book, side
        return None

    def _trade(self) -> None:
        listing, side = self._picker.popular(), self._side()
        price = listing.best(-side)
        if price:
            book = self._random.choice(listing.books_showing(-side, price))
            size = min(self._random.randint(1, 20), book.side(-side).size)
            self._send(book, side, size, price, TimeInForce.IOC)

    def _exhaust_quote(self) -> None:
        if found := self._find(lambda venue: venue.quote_exhaust, False):
            book, side = found
            top = book.side(-side)
            limit = book.ticks.back(-side, book.ticks.back(-side, top.price))
            size = top.size + self._random.randint(5, 15)
            self._send(book, side, size, max(limit, book.ticks.small))

    def _force_hold(self) -> None:
        """Takes every venue's quotes and wants more."""
        if found := self._find(lambda venue: venue.quote_exhaust and venue.routing, True):
            self._send(*found, _LARGEST_ORDER, MARKET, routes=True)

    def _exhaust_market(self) -> None:
        if found := self._find(lambda venue: venue.market_exhaust, True):
            book, side = found
            self._makers.step_away(book.venue, book.listing)
            self._send(book, side, self._random.randint(5, 30), MARKET, routes=True)

    def _halt(self) -> None:
        """A short halt in one series, which reopens with an imbalance."""
        if found := self._find(lambda venue: venue.opening, True):
            book, side = found
            symbol = book.listing.instrument.symbol
            self._desk.send(Halt(symbol))
            self._send(book, side, _LARGEST_ORDER // 2, MARKET)
            self._market.schedule(self._market.now + _HALT, partial(self._resume, symbol))

    def _resume(self, symbol: str) -> None:
        if symbol in self._directory.listings:
            self._market.submit(Resume(symbol))

    def _send(
        self,
        book: Book,
        side: int,
        size: int,
        price: int,
        time_in_force: TimeInForce = TimeInForce.DAY,
        routes: bool = False,
    ) -> None:
        rule = book.venue.routing
        strategy = rule.strategies[0] if routes and rule and rule.strategies else DO_NOT_ROUTE
        client_id, symbol = self._desk.next_id(), book.listing.instrument.symbol
        order = NewOrder(NAME, client_id, symbol, side, size, price, book.venue.name, time_in_force)
        order.routing = strategy
        self._desk.send(order)
        if time_in_force is TimeInForce.DAY:
            self._market.schedule(self._market.now + _PATIENCE, partial(self._give_up, client_id))

    def _give_up(self, client_id: str) -> None:
        order = self._directory.members[NAME].orders.get(client_id)
        if order is not None:
            self._desk.send(CancelOrder(NAME, self._desk.next_id(), client_id))
