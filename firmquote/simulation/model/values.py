"""The source of value that simulated traders quote around."""

from datetime import date
from typing import Final

from exchange.instruments import Instrument, Series
from exchange.prices import BUY, CENT, SECOND
from exchange.timers import NEVER
from firmquote.scenario.listings import SeriesParts
from firmquote.simulation.recorder import Recorder

TICK: Final = SECOND // 2


def as_sale(price: int) -> int:
    """A stock's value as a sale: in whole cents, with a half going to the even one."""
    return max(round(price / CENT), 1) * CENT


class Bar:
    def __init__(self, time: int, first: int, high: int, low: int, last: int) -> None:
        self.time = time
        self.open = first
        self.high = high
        self.low = low
        self.close = last


class Interest:
    """One side of an exact quote. `venue` is OPRA's letter for where it is, or empty."""

    def __init__(self, time: int, price: int, size: int, venue: str) -> None:
        self.time = time
        self.price = price
        self.size = size
        self.venue = venue


class Sales:
    """A sale in the world outside, or all those from `begins` to `time`."""

    def __init__(self, begins: int, time: int, high: int, low: int, last: int, size: int) -> None:
        self.begins = begins
        self.time = time
        self.high = high
        self.low = low
        self.last = last
        self.size = size

    def furthest(self, side: int, since: int) -> int:
        """The highest or, for SELL, lowest price that is sure to have traded since then."""
        if since > self.begins:
            return self.last
        return self.high if side == BUY else self.low


class Values(Recorder):
    """Answers depend on the time and on what users have set, never on what was asked before."""

    def __init__(self, start: int, rate: float) -> None:
        self.start = start
        self.rate = rate  # of interest, for a year
        self.revision = 0  # rises whenever something is set
        self.restored = False
        self.exact = False  # it gives the very quotes and sales, and not only values

    def tick_of(self, now: int) -> int:
        """Values are constant within a tick, unless something is set or the series expires."""
        return (now - self.start) // TICK

    def time_of(self, tick: int) -> int:
        return self.start + tick * TICK

    def stock_price(self, symbol: str, now: int) -> int:
        """Not rounded to a cent."""
        raise NotImplementedError

    def knows_price(self, symbol: str, now: int) -> bool:
        """False while a stock's price is only a stand-in for one that is yet to come."""
        return True

    def eve(self, close: int) -> int:
        """The last moment whose values belong to the day that ends then."""
        return close - 1

    def closing_price(self, symbol: str, close: int) -> int:
        return self.stock_price(symbol, self.eve(close))

    def previous_close(self, symbol: str, now: int) -> int:
        """Of exact values: zero if they begin with this day."""
        raise NotImplementedError

    def shown(self, symbol: str, side: int, now: int) -> list[Interest]:
        """Of exact values: that side's quotes, best first, less what makers have traded of them."""
        raise NotImplementedError

    def prints(self, symbol: str, after: int, until: int) -> list[Sales]:
        return []

    def last_print(self, symbol: str, now: int) -> Sales | None:
        return None

    def next_change(self, symbol: str, now: int) -> int:
        return self.time_of(self.tick_of(now) + 1)

    def new_series(self, day: date) -> dict[str, list[SeriesParts]]:
        """By root, those to be listed by that day that it has not given before."""
        return {}

    def value(self, series: Series, now: int) -> int:
        raise NotImplementedError

    def worth(self, instrument: Instrument, now: int) -> int:
        """Of a series or a stock."""
        if isinstance(instrument, Series):
            return self.value(instrument, now)
        return self.stock_price(instrument.symbol, now)

    def value_if(self, series: Series, now: int, stock_price: int) -> int:
        raise NotImplementedError

    def pays_to_exercise(self, series: Series, now: int, next_day: date) -> bool:
        """Whether exercising now beats holding on until that trading day."""
        return False

    def ex_dividend(self, series: Series, now: int, stock_price: int) -> int:
        """The stock's price, less the present value of its dividends in the series' life."""
        return stock_price

    def next_dividend(self, symbol: str, now: int) -> int:
        """When the stock next drops by a dividend."""
        return NEVER

    def dividend_at(self, symbol: str, time: int) -> int:
        """The amount for a share, at a time that `next_dividend` gave."""
        raise NotImplementedError

    def quiet_until(self, instrument: Instrument, now: int, low: int, high: int) -> int:
        """The start of a later tick, before which the value almost surely stays between the two.

        A `low` of zero or less is no bound.
        """
        raise NotImplementedError

    def last_moment(self, series: Series) -> int:
        """When it stops trading."""
        raise NotImplementedError

    def liquidity(self, series: Series, now: int) -> float:
        """From 0 to 1, which is at the money on the last day."""
        raise NotImplementedError

    def daily_volume(self, series: Series, now: int) -> int:
        """Contracts that the rest of the market trades in the whole of this day."""
        raise NotImplementedError

    def volume_so_far(self, series: Series, now: int) -> int:
        raise NotImplementedError

    def open_interest(self, series: Series, now: int) -> int:
        raise NotImplementedError

    def bars(self, symbol: str, span: int, start: int, end: int, now: int, most: int) -> list[Bar]:
        """Those that begin from `start` to `end`, as far as they have got by `now`.

        With a negative `most`, the last so many. Only exact values have those of a series.
        """
        raise NotImplementedError

    def adopt(self, symbol: str, now: int, price: int) -> None:
        """Has the stock carry on from this price."""
        raise NotImplementedError
