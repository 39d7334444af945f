"""Starts, opens and ends each trading day."""

from datetime import date

from exchange.commands import EndDay, OpenMarket, StartDay
from firmquote.common import new_york
from firmquote.simulation.listings import Listings
from firmquote.simulation.market import Market
from firmquote.simulation.trading_calendar import Calendar


class TradingHours:
    def __init__(
        self, market: Market, calendar: Calendar, listings: Listings, tidy: bool = False
    ) -> None:
        """`tidy` suits a market whose makers open books wherever someone looks."""
        self._tidy = tidy
        self._market = market
        self._calendar = calendar
        self._listings = listings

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
        day = self._calendar.next_trading_day(new_york.to_datetime(self._market.now).date())
        if self._calendar.times(day)[2] <= self._market.now:
            day = self._calendar.next_trading_day(day + new_york.ONE_DAY)
        return day

    def _plan(self, day: date, after: int = 0) -> None:
        pre_open, opening, close = self._calendar.times(day)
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
        next_day = self._calendar.next_trading_day(day + new_york.ONE_DAY)
        self._listings.stop_watching()
        self._market.submit(EndDay(self._calendar.always_open, next_day))
        self._plan(next_day)
