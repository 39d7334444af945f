"""Starts, opens and ends each trading day, by New York's calendar or round the clock."""

from datetime import date, time

from exchange.commands import EndDay, OpenMarket, StartDay
from firmquote.common import new_york
from firmquote.scenario import Clock
from firmquote.simulation.listings import Listings
from firmquote.simulation.market import Market


class TradingHours:
    def __init__(
        self, market: Market, clock: Clock, listings: Listings, tidy: bool = False
    ) -> None:
        """`tidy` suits a market whose makers open books wherever someone looks."""
        self._tidy = tidy
        self._market = market
        self._clock = clock
        self._listings = listings
        self._always_open = clock.calendar == "always-open"

    def begin(self) -> None:
        """Brings the market to the phase that its starting time calls for."""
        day = self._current_day()
        self._listings.prepare(day)
        self._plan(day)
        self._market.advance(self._market.now)

    def resume(self) -> None:
        """Plans what is left of the day, in a market that has done all that was due by now."""
        day = self._current_day()
        self._plan(day, self._market.now)
        if self._market.exchange.day.day == day:
            self._listings.resume()

    def _current_day(self) -> date:
        """The first trading day that has not closed."""
        day = self._next_trading_day(new_york.to_datetime(self._market.now).date())
        if self._times(day)[2] <= self._market.now:
            day = self._next_trading_day(day + new_york.ONE_DAY)
        return day

    def _next_trading_day(self, day: date) -> date:
        while not (self._always_open or new_york.is_trading_day(day)):
            day += new_york.ONE_DAY
        return day

    def _times(self, day: date) -> tuple[int, int, int]:
        """Pre-open, open and close."""
        if self._always_open:
            midnight = new_york.at(day, time())
            return midnight, midnight, new_york.at(day + new_york.ONE_DAY, time())
        clock = self._clock
        close = min(clock.half_day_close, clock.close) if new_york.is_half_day(day) else clock.close
        return (
            new_york.at(day, clock.pre_open),
            new_york.at(day, clock.open),
            new_york.at(day, close),
        )

    def _plan(self, day: date, after: int = 0) -> None:
        pre_open, opening, close = self._times(day)
        if pre_open > after:
            self._market.schedule(pre_open, lambda: self._start(day))
        if opening > after:
            self._market.schedule(opening, lambda: self._market.submit(OpenMarket()))
        self._market.schedule(close, lambda: self._end(day))

    def _start(self, day: date) -> None:
        self._listings.prepare(day)
        self._market.submit(StartDay(day, self._tidy))
        self._listings.watch()

    def _end(self, day: date) -> None:
        next_day = self._next_trading_day(day + new_york.ONE_DAY)
        self._listings.stop_watching()
        self._market.submit(EndDay(self._always_open, next_day))
        self._plan(next_day)
