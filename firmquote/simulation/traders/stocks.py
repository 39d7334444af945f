"""The stock market's crowd: a maker on each venue around a drifting value, and a taker."""

from functools import partial
from math import exp, log, sqrt
from typing import Final

from exchange.commands import Admit, MarkStock, MassQuote, NewOrder, QuoteEntry
from exchange.events import DayStarted, Event, Filled
from exchange.prices import BUY, CENT, MAX_PRICE, SECOND, SELL
from exchange.terms import Capacity, TimeInForce
from exchange.venues import Venue
from firmquote.simulation.traders.desk import Desk
from firmquote.simulation.traders.pricing import YEAR

TAKER: Final = "SIM-INVESTOR"
_ROUND: Final = SECOND // 2
_PULL_BACK: Final = 12.0  # per year: over weeks a stock stays near where it began
_IMPACT: Final = 2e-8  # of the price, for each share that the makers are given or relieved of
_LOT: Final = 100


class Value:
    """What the makers think a stock is worth, and the price that they last quoted around."""

    def __init__(self, price: int, volatility: float) -> None:
        self.start = price
        self.volatility = volatility
        self.log_move = 0.0
        self.quoted = price

    def price(self) -> int:
        return min(max(round(self.start * exp(self.log_move) / CENT), 1) * CENT, MAX_PRICE)


class StockTraders:
    def __init__(self, desk: Desk, volatilities: dict[str, float]) -> None:
        self._desk = desk
        self._volatilities = volatilities
        self._values: dict[str, Value] = {}
        venues = [venue for venue in desk.directory.venues.values() if venue.trades_stocks]
        self._makers = {f"SIM-{venue.name}": venue for venue in venues}
        self.names = [*self._makers, TAKER]

    def begin(self, trade_interval: float) -> None:
        desk = self._desk
        for symbol, volatility in self._volatilities.items():
            self._values[symbol] = Value(
                desk.directory.stocks[symbol].reference_price(), volatility
            )
        for name in self.names:
            desk.send(Admit(name, name, maker=name != TAKER))
        desk.market.listeners.append(self._hear)
        desk.each_round(_ROUND, self._round)
        if self._makers and self._values:
            desk.now_and_then(trade_interval, self._trade)

    def _round(self) -> None:
        years = _ROUND / YEAR
        for symbol, value in self._values.items():
            step = self._desk.random.gauss(0.0, value.volatility * sqrt(years))
            value.log_move = value.log_move * (1 - _PULL_BACK * years) + step
            if abs(value.price() - value.quoted) >= _half_spread(value.quoted):
                self._move(symbol, value)

    def quote_everything(self) -> None:
        for symbol, value in self._values.items():
            self._move(symbol, value)

    def jump(self, symbol: str, price: int) -> None:
        value = self._values[symbol]
        value.start, value.log_move = price, 0.0
        self._move(symbol, value)

    def _move(self, symbol: str, value: Value) -> None:
        before, value.quoted = value.quoted, value.price()
        if not self._makers:
            self._desk.send(MarkStock(symbol, value.quoted))
        if abs(value.quoted - before) >= 2 * _half_spread(before):
            for name, venue in self._makers.items():  # or the first new quote would cross the rest
                self._send(name, venue, QuoteEntry(symbol, symbol, 0, 0, 0, 0))
        for name, venue in self._makers.items():
            self._quote(name, venue, symbol)

    def _quote(self, name: str, venue: Venue, symbol: str) -> None:
        desk, middle = self._desk, self._values[symbol].quoted // CENT * CENT
        half = _half_spread(middle)
        bid = middle - half - desk.between(0, 2) * CENT
        offer = min(middle + half + desk.between(0, 2) * CENT, MAX_PRICE)
        bid_size = _LOT * desk.between(1, 10) if bid > 0 else 0
        entry = QuoteEntry(symbol, symbol, bid, bid_size, offer, _LOT * desk.between(1, 10))
        self._send(name, venue, entry)

    def _send(self, name: str, venue: Venue, entry: QuoteEntry) -> None:
        if not venue.down:
            self._desk.send(MassQuote(name, "Q", venue.name, [entry]))

    def _hear(self, events: list[Event], now: int) -> None:
        for event in events:
            if isinstance(event, Filled) and event.terms.member in self._makers:
                name, symbol = event.terms.member, event.terms.symbol
                self._values[symbol].log_move -= event.terms.side * log(1 + _IMPACT * event.size)
                self._desk.later(100, 600, partial(self._quote, name, self._makers[name], symbol))
            elif isinstance(event, DayStarted):
                self._desk.later(0, 0, self.quote_everything)

    def _trade(self) -> None:
        desk = self._desk
        symbol = desk.random.choice(list(self._values))
        side = BUY if desk.between(0, 1) else SELL
        listing = desk.directory.stocks[symbol]
        price = listing.best(-side)
        if price:
            venue = desk.random.choice(listing.books_showing(-side, price)).venue.name
            size = _LOT * desk.between(1, 3)
            order = NewOrder(TAKER, desk.next_id(), symbol, side, size, price, venue)
            order.time_in_force, order.capacity = TimeInForce.IOC, Capacity.CUSTOMER
            desk.send(order)


def _half_spread(price: int) -> int:
    return max(price // 20_000 // CENT, 1) * CENT
