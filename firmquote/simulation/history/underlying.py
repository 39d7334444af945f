"""A stock's or index's price and bars, from the best source that the recording has for it."""

from datetime import date, time
from typing import Final

from exchange.prices import CENT, SECOND
from exchange.timers import NEVER
from firmquote.common import new_york
from firmquote.scenario.recordings.recording import Recording
from firmquote.simulation.history.days import RecordedDays
from firmquote.simulation.history.parity import Parity
from firmquote.simulation.model.values import Bar
from firmquote.simulation.model.variance_clock import DAY

_MINUTE: Final = 60 * SECOND


class Underlying:
    def __init__(
        self, symbol: str, recording: Recording, days: RecordedDays, parity: Parity, price: int
    ) -> None:
        """It stands at `price` while the recording says nothing of it."""
        self._symbol = symbol
        self._recording = recording
        self._days = days
        self._parity = parity
        self._otherwise = price
        self._has_trades = recording.last_trade(symbol, NEVER) is not None
        self._has_quotes = recording.quote(symbol, NEVER) is not None
        self.is_index = False
        # The last answer and its span. It is not `known` while it is only the scenario's price.
        self.price = self.since = self.until = 0
        self.known = False

    def turn_to(self, now: int) -> None:
        if self.since <= now < self.until:
            return
        recording, symbol, parity = self._recording, self._symbol, self._parity
        quote, trade = recording.quote(symbol, now), recording.last_trade(symbol, now)
        self.since = max(0 if quote is None else quote.time, 0 if trade is None else trade.time)
        self.until = recording.next_time(symbol, now) or NEVER
        price = 0 if trade is None else trade.price
        if quote is not None and quote.bid and quote.offer:
            price = (quote.bid + quote.offer) // 2
        elif quote is not None:
            price = price or quote.bid or quote.offer
        if not price:
            parity.turn_to(min(now, self._days.ends))
            price, self.since = parity.price, max(self.since, parity.since)
            if now < self._days.ends:
                self.until = min(self.until, parity.until)
        self.price, self.known = price or self._otherwise, price > 0

    def price_at(self, now: int) -> int:
        self.turn_to(now)
        return self.price

    def close_of(self, day: date) -> int:
        """The session's last sale, or else its last price. After the recording, its last day's."""
        day = min(day, new_york.to_datetime(self._days.ends - 1).date())
        close = self._days.stocks_close(day)
        trade = self._recording.last_trade(self._symbol, close)
        if trade is not None and trade.time >= new_york.at(day, time()):
            return trade.price
        return self.price_at(close)

    def bars(self, span: int, start: int, end: int, now: int, most: int) -> list[Bar]:
        """As `Values.bars`. A period with no record has no bar."""
        found: list[Bar] = []
        days = [each.day for each in self._recording.days]
        for day in days if most > 0 else days[::-1]:
            midnight = new_york.at(day, time())
            if midnight > min(end, now) or midnight + 2 * DAY < start:
                continue
            opens, closes = self._days.times(day)[1], self._days.stocks_close(day)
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
        else:
            for moment in [*range(begins, until, _MINUTE), until]:
                self.turn_to(moment)
                if self.known:
                    _extend(prices, self.price, self.price, self.price, self.price)
        return Bar(name, prices[0], prices[1], prices[2], prices[3]) if prices else None


def _extend(prices: list[int], first: int, high: int, low: int, last: int) -> None:
    if prices:
        first, high, low = prices[0], max(high, prices[1]), min(low, prices[2])
    prices[:] = [first, high, low, last]


def around(price: int) -> tuple[int, int]:
    """The bid and offer of a stock that has a price and no quotes."""
    return (price - 1) // CENT * CENT, (price // CENT + 1) * CENT
