"""Bars from a symbol's recorded trades, or else its quotes' midpoints, or else parity."""

from datetime import time

from exchange.timers import NEVER
from firmquote.common import new_york
from firmquote.scenario.recordings.recording import Recording
from firmquote.simulation.history.days import RecordedDays
from firmquote.simulation.history.underlying import Underlying
from firmquote.simulation.model.values import Bar
from firmquote.simulation.model.variance_clock import DAY, MINUTE


class Bars:
    def __init__(
        self, symbol: str, recording: Recording, days: RecordedDays, stock: Underlying | None
    ) -> None:
        self._symbol = symbol
        self._recording = recording
        self._days = days
        self._stock = stock
        self._has_trades = recording.last_trade(symbol, NEVER) is not None
        self._has_quotes = recording.quote(symbol, NEVER) is not None

    def between(self, span: int, start: int, end: int, now: int, most: int) -> list[Bar]:
        """As `Values.bars`. A period with no record has no bar."""
        found: list[Bar] = []
        days = [each.day for each in self._recording.days]
        for day in days if most > 0 else days[::-1]:
            midnight = new_york.at(day, time())
            if midnight > min(end, now) or midnight + 2 * DAY < start:
                continue
            _, opens, closes = self._days.times(day)
            if self._stock is not None:
                closes = self._days.stocks_close(day)
            times = [midnight] if span >= DAY else list(range(opens, closes, span))
            for begins in times if most > 0 else times[::-1]:
                if start <= begins <= min(end, now):
                    ends = closes if span >= DAY else min(begins + span, closes)
                    bar = self._bar(begins, max(begins, opens), ends, ends == closes, now)
                    found += [] if bar is None else [bar]
                    if len(found) == abs(most):
                        return found if most > 0 else found[::-1]
        return found if most > 0 else found[::-1]

    def _bar(self, name: int, begins: int, ends: int, last: bool, now: int) -> Bar | None:
        """A recorded bar falls where it began, and a quote stamped at the end closes this one."""
        prices: list[int] = []
        recording, symbol, until = self._recording, self._symbol, min(ends, now)
        if self._has_trades:
            for trade in recording.trades(symbol, begins - 1, until):
                inside = trade.time > begins if trade.seconds else trade.time < ends or last
                if inside:
                    _extend(prices, trade.open, trade.high, trade.low, trade.price)
        elif self._has_quotes:
            first = begins == self._days.times(new_york.to_datetime(begins).date())[1]
            for quote in recording.quotes(symbol, begins - int(first), until):
                if quote.bid and quote.offer:
                    middle = (quote.bid + quote.offer) // 2
                    _extend(prices, middle, middle, middle, middle)
        elif (stock := self._stock) is not None:
            for moment in [*range(begins, until, MINUTE), until]:
                stock.turn_to(moment)
                if stock.known:
                    _extend(prices, stock.price, stock.price, stock.price, stock.price)
        return Bar(name, prices[0], prices[1], prices[2], prices[3]) if prices else None


def _extend(prices: list[int], first: int, high: int, low: int, last: int) -> None:
    if prices:
        first, high, low = prices[0], max(high, prices[1]), min(low, prices[2])
    prices[:] = [first, high, low, last]
