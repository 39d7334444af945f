"""Values from a recording. An answer for a time uses only the records known by then."""

from datetime import date, time
from typing import Any, Final

from exchange.events import Event, Filled
from exchange.instruments import Instrument, Series
from exchange.prices import BUY, CENT, DOLLAR, SECOND, SELL, beyond, reaches
from exchange.timers import NEVER
from exchange.venues import Venue
from firmquote.common import new_york
from firmquote.common.errors import UserError
from firmquote.scenario import Scenario, Traders
from firmquote.scenario.listings import SeriesParts, split_symbol
from firmquote.scenario.recorded_market import recording_of
from firmquote.scenario.recordings.records import Quote, Trade
from firmquote.simulation.history.bars import Bars
from firmquote.simulation.history.days import RecordedDays
from firmquote.simulation.history.parity import Parity
from firmquote.simulation.history.underlying import Underlying, around
from firmquote.simulation.model import activity
from firmquote.simulation.model.dividends import Dividends
from firmquote.simulation.model.values import Bar, Interest, Sales, Values
from firmquote.simulation.model.variance_clock import DAY
from firmquote.simulation.traders.quoting import makers_for

# Where the recording gives no size.
_CONTRACTS: Final = 100
_SHARES: Final = 10_000
_USUAL_VOLATILITY: Final = 0.3  # only to rank series by nearness to the money
_MOST_SCANNED: Final = 256  # records in one look ahead


class Recorded(Values):
    """All it stores is how much of each standing record the makers have traded."""

    def __init__(self, scenario: Scenario, start: int, venues: list[Venue]) -> None:
        super().__init__(start, (scenario.traders or Traders()).interest_rate)
        self.exact = True
        self._recording = recording = recording_of(scenario)
        self.days = RecordedDays(scenario.clock, recording.days)
        self._makers = {maker.name for maker in makers_for(venues, [])}
        self._letters = {venue.participant for venue in venues if not venue.trades_stocks}
        self._used: dict[str, tuple[int, int]] = {}  # by `_key`: a record's time, and how much
        self._last_moments: dict[date, int] = {}
        self._arrivals: list[tuple[int, str, SeriesParts]] = []
        of_root: dict[str, list[str]] = {}
        for symbol in recording.series:
            root, parts = split_symbol(symbol)
            of_root.setdefault(root, []).append(symbol)
            self._arrivals.append((recording.next_time(symbol, 0) or 0, root, parts))
        self._arrivals.sort(reverse=True)
        self._stocks: dict[str, Underlying] = {}
        self._dividends = {name: Dividends(each, start) for name, each in scenario.stocks.items()}
        for symbol, stock in scenario.stocks.items():
            roots = [root for root, rule in scenario.options.items() if rule.stock == symbol]
            # An adjusted root, which ends in a digit, does not deliver plain shares.
            plain = [root for root in roots if not root[-1].isdigit()] or roots
            series = [each for root in plain for each in of_root.get(root, [])]
            parity, price = Parity(recording, series, self.rate), int(stock.price * DOLLAR)
            underlying = Underlying(symbol, recording, self.days, parity, price)
            underlying.is_index = any(root in recording.european for root in roots)
            self._stocks[symbol] = underlying

    def new_series(self, day: date) -> dict[str, list[SeriesParts]]:
        """Each is listed on the day of its first record."""
        found: dict[str, list[SeriesParts]] = {}
        tomorrow = new_york.at(day + new_york.ONE_DAY, time())
        while self._arrivals and self._arrivals[-1][0] < tomorrow:
            _, root, parts = self._arrivals.pop()
            found.setdefault(root, []).append(parts)
        return found

    def tick_of(self, now: int) -> int:
        return now

    def eve(self, close: int) -> int:
        return close

    def stock_price(self, symbol: str, now: int) -> int:
        return self._stocks[symbol].price_at(now)

    def knows_price(self, symbol: str, now: int) -> bool:
        stock = self._stocks[symbol]
        stock.turn_to(now)
        return stock.known or self._recording.next_time(symbol, now) is None

    def closing_price(self, symbol: str, close: int) -> int:
        return self._stocks[symbol].close_of(new_york.to_datetime(close - 1).date())

    def previous_close(self, symbol: str, now: int) -> int:
        over = [e.day for e in self._recording.days if self.days.times(e.day)[2] <= now]
        return self._stocks[symbol].close_of(over[-1]) if over else 0

    def value(self, series: Series, now: int) -> int:
        quote = self._recording.quote(series.symbol, now)
        if quote is not None and quote.offer:
            return (quote.bid + quote.offer) // 2
        least = series.intrinsic_value(self.stock_price(series.underlying, now))
        return least if quote is None else max(quote.bid, least)

    def value_if(self, series: Series, now: int, stock_price: int) -> int:
        """A recording cannot say what another stock price would have done."""
        return self.value(series, now)

    def ex_dividend(self, series: Series, now: int, stock_price: int) -> int:
        due = self._dividends[series.underlying].worth(now, self.last_moment(series), self.rate)
        return max(stock_price - round(due), 0)

    def next_dividend(self, symbol: str, now: int) -> int:
        return self._dividends[symbol].next_after(now)

    def dividend_at(self, symbol: str, time: int) -> int:
        dividends = self._dividends[symbol]
        return dividends.amounts[dividends.count(time) - 1]

    def shown(self, symbol: str, side: int, now: int) -> list[Interest]:
        found = self._recorded(symbol, side, now)
        for each in found if self._used else []:
            stamp, used = self._used.get(_key(symbol, side, each), (0, 0))
            if stamp == each.time:
                each.size -= used
        return [each for each in found if each.size > 0]

    def _recorded(self, symbol: str, side: int, now: int) -> list[Interest]:
        stock = self._stocks.get(symbol)
        if now > self.days.ends or (stock is not None and stock.is_index):
            return []
        quote = self._recording.quote(symbol, now)
        if stock is not None:
            return self._of_stock(stock, quote, side, now)
        best = None if quote is None else _interest(quote, side, _CONTRACTS)
        if best is None:
            return []
        others: list[Interest] = []
        for letter, own in self._recording.venue_quotes(symbol, now).items():
            each = _interest(own, side, _CONTRACTS) if letter in self._letters else None
            if each is not None and not beyond(side, each.price, best.price):
                others.append(each)
                best.size -= each.size if each.price == best.price else 0
        if others:
            best.venue = ""  # what is left of it is on venues that the scenario lacks
        return sorted([best, *others], key=lambda each: -side * each.price)

    def _of_stock(
        self, stock: Underlying, quote: Quote | None, side: int, now: int
    ) -> list[Interest]:
        if quote is None:
            stock.turn_to(now)
            price = around(stock.price)[0 if side == BUY else 1]
            return [Interest(stock.since, price, _SHARES, "")] if stock.known and price else []
        best = _interest(quote, side, _SHARES)
        if best is None:
            return []
        best.venue = ""
        if side == BUY and quote.bid == quote.offer:  # no book can show a locked quote
            best.price -= CENT
        return [best]

    def prints(self, symbol: str, after: int, until: int) -> list[Sales]:
        trades = self._recording.trades(symbol, after, min(until, self.days.ends))
        return [_sales(trade) for trade in trades if trade.size]

    def last_print(self, symbol: str, now: int) -> Sales | None:
        trade = self._recording.last_trade(symbol, now)
        return None if trade is None else _sales(trade)

    def next_change(self, symbol: str, now: int) -> int:
        if now > self.days.ends:
            return NEVER
        stock = self._stocks.get(symbol)
        if stock is None:
            return min(self._recording.next_time(symbol, now) or NEVER, self.days.ends + 1)
        stock.turn_to(now)
        return min(stock.until, self.days.ends + 1)

    def quiet_until(self, instrument: Instrument, now: int, low: int, high: int) -> int:
        symbol = instrument.symbol
        for _ in range(_MOST_SCANNED):
            before, now = now, self.next_change(symbol, now)
            if now == NEVER:
                break
            bids, offers = self._recorded(symbol, BUY, now), self._recorded(symbol, SELL, now)
            if (bids and bids[0].price >= high) or (offers and offers[0].price <= low):
                break
            if any(
                each.high >= high or each.low <= low for each in self.prints(symbol, before, now)
            ):
                break
        return now

    def last_moment(self, series: Series) -> int:
        if series.expiry not in self._last_moments:
            self._last_moments[series.expiry] = self.days.last_close(series.expiry)
        return self._last_moments[series.expiry]

    def liquidity(self, series: Series, now: int) -> float:
        days = float(max(self.last_moment(series) - now, 0)) / float(DAY)
        price = self.stock_price(series.underlying, now)
        return activity.liquidity(series, price, _USUAL_VOLATILITY, days)

    def volume_so_far(self, series: Series, now: int) -> int:
        midnight = new_york.at(new_york.to_datetime(now).date(), time())
        return sum([each.size for each in self._recording.trades(series.symbol, midnight, now)])

    def open_interest(self, series: Series, now: int) -> int:
        return self._recording.open_interest(series.symbol, now) or 0

    def bars(self, symbol: str, span: int, start: int, end: int, now: int, most: int) -> list[Bar]:
        bars = Bars(symbol, self._recording, self.days, self._stocks.get(symbol))
        return bars.between(span, start, end, now, most)

    def hear(self, events: list[Event], now: int) -> None:
        for event in events:
            if isinstance(event, Filled) and event.terms.member in self._makers:
                self._use(event, now)

    def _use(self, fill: Filled, now: int) -> None:
        """From the trading venue's own record if that has the price, and then from the best."""
        symbol, side, left = fill.terms.symbol, fill.terms.side, fill.size
        able = [e for e in self.shown(symbol, side, now) if reaches(side, e.price, fill.price)]
        for each in sorted(able, key=lambda each: each.venue != fill.venue.participant):
            key, size = _key(symbol, side, each), min(left, each.size)
            stamp, used = self._used.get(key, (0, 0))
            self._used[key] = (each.time, size + (used if stamp == each.time else 0))
            left -= size

    def state(self) -> dict[str, Any]:
        used = {key: [stamp, size] for key, (stamp, size) in self._used.items()}
        return {"files": self._recording.digest, "used": used}

    def restore(self, state: dict[str, Any]) -> None:
        if state["files"] != self._recording.digest:
            raise UserError(
                "history.files: the recording has changed since the data folder was made;"
                " put the same files back, or use an empty folder"
            )
        self.restored = True
        self._used = {key: (row[0], row[1]) for key, row in state["used"].items()}


def _sales(trade: Trade) -> Sales:
    begins = trade.time - trade.seconds * SECOND
    return Sales(begins, trade.time, trade.high, trade.low, trade.price, trade.size)


def _interest(quote: Quote, side: int, usual: int) -> Interest | None:
    if side == BUY:
        found = Interest(quote.time, quote.bid, quote.bid_size or usual, quote.bid_venue)
    else:
        found = Interest(quote.time, quote.offer, quote.offer_size or usual, quote.offer_venue)
    return found if found.price else None


def _key(symbol: str, side: int, interest: Interest) -> str:
    return f"{symbol} {'bid' if side == BUY else 'offer'} {interest.venue}"
