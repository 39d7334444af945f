"""The trading days and hours that a recording shows. Outside its span they are New York's."""

from datetime import date, time
from typing import Final

from firmquote.common import new_york
from firmquote.scenario import Clock
from firmquote.scenario.recordings.records import TradingDay
from firmquote.simulation.model.variance_clock import MINUTE
from firmquote.simulation.trading_calendar import Calendar

_LATE: Final = 15 * MINUTE  # some classes trade for this long after their stocks
_STRAGGLING: Final = 5 * MINUTE  # quotes are still being pulled for a while after a close


class RecordedDays(Calendar):
    def __init__(self, clock: Clock, days: list[TradingDay]) -> None:
        super().__init__(clock)
        self._days = {each.day: each for each in days}
        self._first, self._last = days[0].day, days[-1].day
        self.ends = self.times(self._last)[2]

    def trades_on(self, day: date) -> bool:
        if self.always_open or not self._first <= day <= self._last:
            return super().trades_on(day)
        return day in self._days

    def times(self, day: date) -> tuple[int, int, int]:
        pre_open, opening, close = super().times(day)
        recorded = self._days.get(day)
        if recorded is None or self.always_open:
            return pre_open, opening, close
        close = self.stocks_close(day)
        if recorded.first >= close:  # closing quotes alone, which a bot must be able to meet
            close = min(close + _LATE, new_york.at(day, time.max))
        elif recorded.last > close + _STRAGGLING:
            close = min(recorded.last, close + _LATE)
        return pre_open, opening, close

    def stocks_close(self, day: date) -> int:
        recorded = self._days.get(day)
        if recorded is None or self.always_open:
            return super().times(day)[2]
        full = new_york.at(day, self.clock.close)
        early = min(new_york.at(day, self.clock.half_day_close), full)
        # Where the last day stops, the file may only have been cut.
        stops_early = day < self._last and recorded.first < early - MINUTE <= recorded.last
        if recorded.last <= early + _LATE and (stops_early or new_york.is_half_day(day)):
            return early
        return min(max(full, recorded.first), new_york.at(day, time.max))

    def last_close(self, expiry: date) -> int:
        """When a series stops trading. A gap in the recording does not shorten its life."""
        while not (expiry in self._days or super().trades_on(expiry)):
            expiry -= new_york.ONE_DAY
        return self.times(expiry)[2]
