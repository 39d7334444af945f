"""Values from a seeded path and a volatility surface. docs/reference/model.md describes them."""

from datetime import date
from math import exp, log, sqrt
from typing import Any, Final

from exchange.events import Event, StockSet
from exchange.instruments import Instrument, Series
from exchange.prices import CENT
from exchange.timers import NEVER
from firmquote.scenario import Scenario, Traders
from firmquote.simulation.model import activity, bars
from firmquote.simulation.model.draws import key_of
from firmquote.simulation.model.path import Anchor, Path
from firmquote.simulation.model.surface import Shape, Surface
from firmquote.simulation.model.values import TICK, Bar, Values
from firmquote.simulation.model.variance_clock import DAY, YEAR, YEAR_STEPS, VarianceClock
from firmquote.simulation.trading_calendar import Calendar

_SIGMAS: Final = 4.0
_LONGEST_REACH: Final = 0.1  # the root of the most years that one quiet spell lasts
_SHORTEST_REACH: Final = sqrt(1 / YEAR_STEPS)
_TRIES: Final = 5
_HISTORY: Final = 20 * YEAR


class Underlying:
    """A stock's path and surface, with the answers for the tick last asked about."""

    def __init__(self, path: Path, shape: Shape, series_volume: int) -> None:
        self.path = path
        self.shape = shape
        self.series_volume = series_volume
        self.since = self.until = 0
        self.price = 0
        self.volatility = 0.0
        self.lift = 0.0
        self.surface: Surface | None = None
        self._eve = (NEVER, 0, 0.0)

    def turn_to(self, now: int) -> None:
        if self.since <= now < self.until:
            return
        path = self.path
        tick, anchor = path.tick_time(now), path.anchor_at(now)
        self.since = max(tick, anchor.since) if anchor.since <= now else tick
        self.until = tick + TICK if anchor is path.anchors[-1] else now + 1
        self.price, self.volatility, self.surface = path.price(now), anchor.volatility, None

    def surface_at(self, now: int) -> Surface:
        self.turn_to(now)
        if self.surface is None:
            self.lift = self.path.lift(now)
            self.surface = Surface(self.shape, self.path.tick_time(now), self.volatility, self.lift)
        return self.surface

    def before(self, time: int) -> tuple[int, float]:
        """Price and volatility just before a time, such as a day's first moment."""
        if self._eve[0] != time:
            self._eve = (time, self.path.price(time - 1), self.path.anchor_at(time - 1).volatility)
        return self._eve[1], self._eve[2]

    def forget(self) -> None:
        self.since = self.until = 0
        self._eve = (NEVER, 0, 0.0)


class Model(Values):
    def __init__(self, scenario: Scenario, start: int) -> None:
        super().__init__(start, (scenario.traders or Traders()).interest_rate)
        self._seed: int = scenario.seed
        self._european: set[str] = scenario.european_roots()
        self._still = start if scenario.traders is None else NEVER
        self._clock = VarianceClock(Calendar(scenario.clock), start)
        self._stocks: dict[str, Underlying] = {}
        for symbol, stock in scenario.stocks.items():
            path = Path(symbol, stock, scenario.seed, self._clock, start)
            shape = Shape(stock, self.rate, path, self._clock)
            self._stocks[symbol] = Underlying(path, shape, stock.series_volume)

    def stock_price(self, symbol: str, now: int) -> int:
        stock = self._stocks[symbol]
        stock.turn_to(now)
        return stock.price

    def value(self, series: Series, now: int) -> int:
        return self.value_if(series, now, self.stock_price(series.underlying, now))

    def value_if(self, series: Series, now: int, stock_price: int) -> int:
        day = self._clock.last_day(series.expiry)
        if now >= self._clock.day(day).closes or stock_price <= 0:
            return series.intrinsic_value(stock_price)
        surface = self._stocks[series.underlying].surface_at(now)
        stock, american = float(stock_price), self._is_american(series)
        return int(surface.value(series.call, stock, float(series.strike), day, american) + 0.5)

    def _is_american(self, series: Series) -> bool:
        return not self._european or series.root not in self._european

    def pays_to_exercise(self, series: Series, now: int, next_day: date) -> bool:
        price = self.stock_price(series.underlying, now)
        gain = series.intrinsic_value(price)
        if gain < CENT or series.expiry < next_day or not self._is_american(series):
            return False
        first, last = self._clock.last_day(next_day), self._clock.last_day(series.expiry)
        surface = self._stocks[series.underlying].surface_at(now)
        least = gain - 1.0  # so that rounding decides nothing
        held = surface.held(series.call, float(price), float(series.strike), first, last, least)
        return held <= least

    def ex_dividend(self, series: Series, now: int, stock_price: int) -> int:
        surface = self._stocks[series.underlying].surface_at(now)
        return round(surface.ex_dividend(float(stock_price), self._clock.last_day(series.expiry)))

    def next_dividend(self, symbol: str, now: int) -> int:
        return self._stocks[symbol].path.dividends.next_after(now)

    def dividend_at(self, symbol: str, time: int) -> int:
        return self._stocks[symbol].path.dividend_at(time)

    def last_moment(self, series: Series) -> int:
        return self._clock.day(self._clock.last_day(series.expiry)).closes

    def quiet_until(self, instrument: Instrument, now: int, low: int, high: int) -> int:
        stock = self._stocks[instrument.underlying]
        stock.turn_to(now)
        path, latest = stock.path, NEVER
        if isinstance(instrument, Series):
            reach = self._series_reach(stock, instrument, now, low, high)
            if now < self.last_moment(instrument):
                latest = path.tick_time(self.last_moment(instrument))
        elif low < stock.price < high:
            room = log(float(high) / float(stock.price))
            if low > 0:
                room = min(room, log(float(stock.price) / float(low)))
            reach = min(room / (_SIGMAS * stock.volatility), _LONGEST_REACH)
        else:
            reach = 0.0
        until = min(path.tick_time(self._after(path, now, reach)) + TICK, latest)
        return max(path.next_jump(now, until), path.tick_time(now) + TICK)

    def _after(self, path: Path, now: int, reach: float) -> int:
        step = path.step_at(now) + int(reach * reach * YEAR_STEPS)
        return self._clock.time_at(step, path.tick_time(now))

    def _series_reach(
        self, stock: Underlying, series: Series, now: int, low: int, high: int
    ) -> float:
        """The root of the years for which the worst that is likely stays within the bounds."""
        value = self.value(series, now)
        if value >= high or 0 < low >= value:
            return 0.0
        stock.surface_at(now)
        path, day = stock.path, self._clock.last_day(series.expiry)
        time, price, strike = path.tick_time(now), float(stock.price), float(series.strike)
        above, below = float(high - value) - 0.5, float(value - low) - 0.5
        pace, american = _SIGMAS * stock.volatility, self._is_american(series)
        safe, reach = 0.0, (min(above, below) if low > 0 else above) / (pace * price)
        for _ in range(_TRIES):
            reach = min(max(reach, _SHORTEST_REACH), _LONGEST_REACH)
            later = max(self._after(path, now, reach), time)
            move = exp(pace * reach if series.call else -pace * reach)
            lift = path.lift_reach(now, reach, _SIGMAS)
            # It may gain as the day on which its strike is paid draws near.
            sooner = 1.0
            if stock.shape.pays_early(series.call):
                interest = abs(self.rate) * float(later - time) / float(YEAR)
                sooner = exp(-interest if series.call else interest)
            used = 1e-9
            if high < NEVER:
                best = Surface(stock.shape, time, stock.volatility, stock.lift + lift)
                rise = best.value(series.call, price * move, strike * sooner, day, american) - value
                used = max(used, rise / above)
            if low > 0:
                later = min(later, path.next_jump(now, NEVER) - TICK)
                worst = Surface(stock.shape, later, stock.volatility, stock.lift - lift)
                fall = value - worst.value(series.call, price / move, strike, day, american)
                used = max(used, fall / below)
            if used < 1:
                safe = max(safe, reach)
                if used > 0.6 or reach >= _LONGEST_REACH:
                    break
            elif reach <= _SHORTEST_REACH:
                break
            reach *= min(max(0.85 / used, 0.2), 4.0)
            if reach <= safe:
                reach = safe * 1.5
        return safe

    def _days_left(self, series: Series, now: int) -> float:
        return float(max(self.last_moment(series) - now, 0)) / float(DAY)

    def liquidity(self, series: Series, now: int) -> float:
        stock = self._stocks[series.underlying]
        stock.turn_to(now)
        days = self._days_left(series, stock.path.tick_time(now))
        return activity.liquidity(series, stock.price, stock.volatility, days)

    def daily_volume(self, series: Series, now: int) -> int:
        stock, number = self._stocks[series.underlying], self._clock.number_at(now)
        day = self._clock.day(number)
        if not day.trades:
            return 0
        price, volatility = stock.before(day.begins)
        days, key = self._days_left(series, day.closes), key_of(self._seed, series.symbol)
        share = activity.volume(series, price, volatility, days, key, number)
        return int(share * stock.series_volume)

    def volume_so_far(self, series: Series, now: int) -> int:
        day = self._clock.day(self._clock.number_at(now))
        if now <= day.opens or not day.trades:
            return 0
        gone = min(float(now - day.opens) / float(day.closes - day.opens), 1.0)
        return int(self.daily_volume(series, now) * gone)

    def open_interest(self, series: Series, now: int) -> int:
        stock = self._stocks[series.underlying]
        day = self._clock.day(self._clock.last_session(self._clock.number_at(now)))
        price, volatility = stock.before(day.begins)
        days, key = self._days_left(series, day.closes), key_of(self._seed, series.symbol)
        share = activity.open_interest(series, price, volatility, days, key)
        return int(share * stock.series_volume)

    def bars(self, symbol: str, span: int, start: int, end: int, now: int, most: int) -> list[Bar]:
        path, today = self._stocks[symbol].path, self._clock.day(self._clock.number_at(now))
        end = min(end, now if now >= today.opens else today.begins - 1)
        periods = bars.periods(self._clock, span, max(start, self.start - _HISTORY), end, most)
        return [bars.bar(path, time, ends, day, now, self._still) for time, ends, day in periods]

    def adopt(self, symbol: str, now: int, price: int) -> None:
        self._set(symbol, now, price, 0.0, False)

    def _set(self, symbol: str, now: int, price: int, volatility: float, felt: bool) -> None:
        stock = self._stocks[symbol]
        stock.path.set(now, price, volatility, felt)
        stock.forget()
        self.revision += 1

    def hear(self, events: list[Event], now: int) -> None:
        if events:
            event = events[0]  # its command causes nothing else
            if isinstance(event, StockSet):
                symbol = event.stock.symbol
                put = self._stocks[symbol].path.anchors[-1].price
                if now >= self._still and put != self.stock_price(symbol, now):
                    self.adopt(symbol, now, put)  # with no traders, it has not followed the path
                self._set(symbol, now, event.price, event.volatility, True)

    def state(self) -> dict[str, Any]:
        anchors = {
            symbol: [[a.since, a.price, a.volatility, a.lift] for a in stock.path.anchors[1:]]
            for symbol, stock in self._stocks.items()
        }
        return {"anchors": anchors}

    def restore(self, state: dict[str, Any]) -> None:
        self.restored = True
        for symbol, rows in state["anchors"].items():
            stock = self._stocks[symbol]
            stock.path.anchors[1:] = [Anchor(row[0], row[1], row[2], row[3]) for row in rows]
            stock.forget()
            self.revision += len(rows)
