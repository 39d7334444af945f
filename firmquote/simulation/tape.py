"""Last sales and bars, with the trading of the world that simulated traders stand for."""

from math import exp
from typing import Any, Final

from exchange.directory import Directory
from exchange.events import DayEnded, Event, TradeBusted, TradeCorrected, Traded
from exchange.instruments import Instrument, Series
from exchange.listing import Listing
from exchange.prices import BUY, CENT, SECOND, SELL
from firmquote.scenario import Scenario
from firmquote.simulation.model.draws import key_of, normal
from firmquote.simulation.model.values import Bar, Values
from firmquote.simulation.model.variance_clock import DAY, VarianceClock
from firmquote.simulation.recorder import Recorder
from firmquote.simulation.trading_calendar import Calendar

_FRESH: Final = 2 * SECOND
_SHARES_FOR_A_CONTRACT: Final = 1000  # a stock's daily volume, beside its `series_volume`
_ROUND_LOT: Final = 100


class Print:
    """A sale with no ID or venue is the outside world's."""

    def __init__(self, time: int, price: int, size: int, trade_id: int, venue: str) -> None:
        self.time = time
        self.price = price
        self.size = size
        self.trade_id = trade_id
        self.venue = venue


class Tape(Recorder):
    def __init__(
        self, scenario: Scenario, directory: Directory, values: Values, calendar: Calendar
    ) -> None:
        self.clock = VarianceClock(calendar, values.start)
        self._values = values
        self._directory = directory
        self._seed: int = scenario.seed
        self._has_crowd = scenario.traders is not None
        self._volumes: dict[str, int] = {
            symbol: stock.series_volume for symbol, stock in scenario.stocks.items()
        }
        self._last: dict[str, Print] = {}

    def hear(self, events: list[Event], now: int) -> None:
        for event in events:
            if isinstance(event, Traded):
                self._note(event, now)
            elif isinstance(event, TradeBusted):
                self._strike(event.trade)
            elif isinstance(event, TradeCorrected) and self._strike(event.cancelled.trade):
                self._note(event.trade, now)
            elif isinstance(event, DayEnded):
                series, stocks = self._directory.listings, self._directory.stocks
                self._last = {s: it for s, it in self._last.items() if s in series or s in stocks}

    def _note(self, sale: Traded, now: int) -> None:
        shown = Print(now, sale.price, sale.size, sale.trade_id, sale.venue.name)
        self._last[sale.instrument.symbol] = shown

    def _strike(self, sale: Traded) -> bool:
        last = self._last.get(sale.instrument.symbol)
        if last is None or last.trade_id != sale.trade_id:
            return False
        del self._last[sale.instrument.symbol]
        return True

    def is_open(self, time: int) -> bool:
        day = self.clock.day(self.clock.number_at(time))
        return day.opens <= time < day.closes

    def last_sale(self, listing: Listing, now: int) -> Print | None:
        """Look first. The crowd trades only where someone looks, so its last sale may be old."""
        last = self._last.get(listing.instrument.symbol)
        outside = self._values.last_print(listing.instrument.symbol, now)
        if outside is not None:
            newer = last is None or outside.time > last.time
            return Print(outside.time, outside.last, outside.size, 0, "") if newer else last
        if self._has_crowd and (last is None or now - last.time > _FRESH):
            bid, offer = listing.best(BUY), listing.best(SELL)
            if bid and offer:
                size = _ROUND_LOT if listing.is_stock else 1
                return Print(now, to_cent((bid + offer) // 2), size, 0, "")
        if listing.last_price and (last is None or last.price != listing.last_price):
            return Print(now, listing.last_price, 0, 0, "")  # a mark, which is no trade
        return last

    def bars(
        self, instrument: Instrument, span: int, start: int, end: int, now: int, most: int
    ) -> list[Bar]:
        """As `Values.bars`. In the model, a series' are its values at its stock's four prices."""
        if self._values.exact or not isinstance(instrument, Series):
            return self._values.bars(instrument.symbol, span, start, end, now, most)
        if not self._has_crowd:
            return []
        found = self._values.bars(instrument.underlying, span, start, end, now, most)
        return [self._series_bar(instrument, bar, span, now) for bar in found]

    def _series_bar(self, series: Series, bar: Bar, span: int, now: int) -> Bar:
        begins, ends = self._traded_between(bar.time, span, now)
        first = self._values.value_if(series, begins, bar.open)
        ends = max(ends - 1, begins)
        rest = [self._values.value_if(series, ends, at) for at in (bar.high, bar.low, bar.close)]
        return Bar(bar.time, first, max(first, max(rest)), min(first, min(rest)), rest[-1])

    def _traded_between(self, time: int, span: int, now: int) -> tuple[int, int]:
        day = self.clock.day(self.clock.number_at(time))
        ends = day.closes if span >= DAY else min(time + span, day.closes)
        return max(time, day.opens), min(ends, now + 1)

    def volume(self, instrument: Instrument, time: int, span: int, now: int) -> int:
        """The outside world's, in the bar that begins then. A day's bars add up to its own."""
        if not self._has_crowd:
            return 0
        begins, ends = self._traded_between(time, span, now)
        if self._values.exact:
            sales = self._values.prints(instrument.symbol, begins - 1, min(ends, now))
            return sum([each.size for each in sales if begins <= each.begins < ends])
        number = self.clock.number_at(time)
        day = self.clock.day(number)
        if isinstance(instrument, Series):
            whole = float(self._values.daily_volume(instrument, time))
        else:
            luck = exp(0.3 * normal(key_of(self._seed, f"{instrument.symbol} volume"), number))
            whole = float(self._volumes.get(instrument.symbol, 0) * _SHARES_FOR_A_CONTRACT) * luck
        length = float(day.closes - day.opens)
        before = int(whole * _share_by(float(begins - day.opens) / length))
        return int(whole * _share_by(float(ends - day.opens) / length)) - before

    def dividend_factor(self, symbol: str, since: int, now: int) -> float:
        """Takes out of a price of that time the dividends paid since."""
        factor, values = 1.0, self._values
        time = values.next_dividend(symbol, since)
        while self._has_crowd and time <= now:
            before = float(values.stock_price(symbol, time - 1))
            factor *= 1.0 - float(values.dividend_at(symbol, time)) / before
            time = values.next_dividend(symbol, time)
        return factor

    def last_close(self, listing: Listing, now: int) -> tuple[int, int]:
        """When the last session ended, and the price then; zero if there is none."""
        number = self.clock.number_at(now)
        if now < self.clock.day(number).closes or not self.clock.day(number).trades:
            number = self.clock.last_session(number - 1)
        time = self._values.eve(self.clock.day(number).closes)
        if listing.is_stock:
            return time, listing.previous_close
        underlying = listing.instrument.underlying
        if self._values.exact and not self._values.previous_close(underlying, now):
            return time, 0
        return time, to_cent(self._values.value(listing.series(), time)) if self._has_crowd else 0

    def state(self) -> dict[str, Any]:
        rows = self._last.items()
        return {"last": {s: [p.time, p.price, p.size, p.trade_id, p.venue] for s, p in rows}}

    def restore(self, state: dict[str, Any]) -> None:
        for symbol, row in state["last"].items():
            self._last[symbol] = Print(row[0], row[1], row[2], row[3], row[4])


def _share_by(gone: float) -> float:
    """Of a day's volume, which is heaviest at the open and the close."""
    from_noon = 2.0 * gone - 1.0
    return 0.5 + 0.3 * from_noon + 0.2 * from_noon * from_noon * from_noon


def to_cent(price: int) -> int:
    return max((price + CENT // 2) // CENT, 1) * CENT
