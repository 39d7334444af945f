"""A stock's price from its options, by put-call parity with no dividend."""

from datetime import date, time
from math import exp
from typing import Final

from exchange.timers import NEVER
from firmquote.common import new_york
from firmquote.scenario.listings import split_symbol
from firmquote.scenario.recordings.recording import Recording
from firmquote.simulation.history.blanks import Blanks
from firmquote.simulation.model.values import as_sale

_STRIKES: Final = 5


class Pair:
    def __init__(self, strike: int, call: str, put: str) -> None:
        self.strike = strike
        self.call = call
        self.put = put


class Parity:
    """The median over the strikes nearest the money, in the first expiry that has any quoted."""

    def __init__(self, recording: Recording, symbols: list[str], rate: float) -> None:
        self._recording = recording
        self._rate = rate
        listed = set(symbols)
        expiries: dict[date, list[Pair]] = {}
        for symbol in symbols:
            expiry, call, strike = split_symbol(symbol)[1]
            put = f"{symbol[:-9]}P{symbol[-8:]}"
            if call and put in listed:
                expiries.setdefault(expiry, []).append(Pair(strike, symbol, put))
        self._expiries = [(day, sorted(expiries[day], key=_strike)) for day in sorted(expiries)]
        self._blanks = Blanks()
        # The last answer, and the span in which none of the records behind it changes.
        self.price = self.since = self.until = 0

    def turn_to(self, now: int) -> None:
        """The price is zero while no call and put of one strike are both quoted."""
        if self.since <= now < self.until:
            return
        today = new_york.to_datetime(now).date()
        self.price, self.since = 0, new_york.at(today, time())
        self.until = new_york.at(today + new_york.ONE_DAY, time())
        coming = [each for each in self._expiries if each[0] >= today]
        gone = [each for each in self._expiries if each[0] < today]
        for expiry, pairs in coming + gone[::-1]:
            discount = exp(-self._rate * max((expiry - today).days, 0) / 365)
            rough = self._near(pairs, pairs[len(pairs) // 2].strike, discount, now, 1)
            if rough:
                prices = sorted(self._near(pairs, rough[0], discount, now, _STRIKES))
                self.price = as_sale(prices[len(prices) // 2])
                return

    def last_before(self, now: int) -> int:
        """What it last was, for a time when no pair is quoted. Zero if none has been."""
        price, begins = 0, now
        while self._expiries and not price and begins > self._recording.span[0]:
            self.turn_to(begins - 1)
            price = self.price
            if not price:
                begins = self._blanks.begin_of(self.since)
        self._blanks.note(begins, now)
        return price

    def _near(
        self, pairs: list[Pair], price: int, discount: float, now: int, most: int
    ) -> list[int]:
        found: list[int] = []
        for _, at in sorted([(abs(pair.strike - price), at) for at, pair in enumerate(pairs)]):
            pair = pairs[at]
            call = self._middle(pair.call, now)
            put = self._middle(pair.put, now) if call else 0
            if put:
                found.append(call - put + round(pair.strike * discount))
                if len(found) == most:
                    break
        return found

    def _middle(self, symbol: str, now: int) -> int:
        quote = self._recording.quote(symbol, now)
        self.until = min(self.until, self._recording.next_time(symbol, now) or NEVER)
        if quote is None:
            return 0
        self.since = max(self.since, quote.time)
        return (quote.bid + quote.offer) // 2 if quote.offer else 0


def _strike(pair: Pair) -> int:
    return pair.strike
