"""Which days trade, and at what hours: New York's, or round the clock."""

from datetime import date, time

from firmquote.common import new_york
from firmquote.scenario import Clock


class Calendar:
    def __init__(self, clock: Clock) -> None:
        self.clock = clock
        self.always_open: bool = clock.calendar == "always-open"

    def trades_on(self, day: date) -> bool:
        return self.always_open or new_york.is_trading_day(day)

    def next_trading_day(self, day: date) -> date:
        """That day or a later one."""
        while not self.trades_on(day):
            day += new_york.ONE_DAY
        return day

    def times(self, day: date) -> tuple[int, int, int]:
        """Pre-open, open and close."""
        if self.always_open:
            midnight = new_york.at(day, time())
            return midnight, midnight, new_york.at(day + new_york.ONE_DAY, time())
        clock = self.clock
        close = min(clock.half_day_close, clock.close) if new_york.is_half_day(day) else clock.close
        return (
            new_york.at(day, clock.pre_open),
            new_york.at(day, clock.open),
            new_york.at(day, close),
        )
