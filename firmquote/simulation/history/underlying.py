"""A stock's or index's price, from the best source that the recording has for it."""

from datetime import date, time

from exchange.prices import CENT
from exchange.timers import NEVER
from firmquote.common import new_york
from firmquote.scenario.recordings.recording import Recording
from firmquote.scenario.recordings.records import Quote
from firmquote.simulation.history.blanks import Blanks
from firmquote.simulation.history.days import RecordedDays
from firmquote.simulation.history.parity import Parity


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
        self._blanks = Blanks()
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
        # An empty quote takes the market away, but not what the stock was last worth.
        if quote is not None and _is_empty(quote):
            quote = self._quote_before(quote)
            if quote is not None and trade is not None and quote.time < trade.time:
                quote = None
        if quote is not None and quote.bid and quote.offer:
            price = (quote.bid + quote.offer) // 2
        elif quote is not None:
            price = price or quote.bid or quote.offer
        if not price:
            parity.turn_to(min(now, self._days.ends))
            price, self.since = parity.price, max(self.since, parity.since)
            if now < self._days.ends:
                self.until = min(self.until, parity.until)
            price = price or parity.last_before(self.since)
        self.price, self.known = price or self._otherwise, price > 0

    def _quote_before(self, empty: Quote) -> Quote | None:
        """The last that had a price."""
        quote: Quote | None = empty
        begins = empty.time
        while quote is not None and _is_empty(quote):
            begins = self._blanks.begin_of(quote.time)
            quote = self._recording.quote(self._symbol, begins - 1)
        self._blanks.note(begins, empty.time)
        return quote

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


def _is_empty(quote: Quote) -> bool:
    return not (quote.bid or quote.offer)


def around(price: int) -> tuple[int, int]:
    """The bid and offer of a stock that has a price and no quotes."""
    return (price - 1) // CENT * CENT, (price // CENT + 1) * CENT
