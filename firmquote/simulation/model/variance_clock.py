"""Time as prices feel it: fast in a session, slow at night and slower on a day off."""

from datetime import date, time
from typing import Final

from exchange.prices import SECOND
from firmquote.common import new_york
from firmquote.simulation.trading_calendar import Calendar

YEAR_STEPS: Final = 1 << 27  # so that a tick of a session is at least two steps
MINUTE: Final = 60 * SECOND
DAY: Final = 86_400 * SECOND
YEAR: Final = 365 * DAY

# Shares of a day's variance, and how many such days make a year.
_TURN_OF_DAY: Final = 0.02
_MORNING: Final = 0.12
_SESSION: Final = 0.78
_EVENING: Final = 0.06
_DAY_OFF: Final = 0.025
_NEW_YORK_DAYS: Final = 243.0


class Day:
    """From just after one midnight to the next. On a day off, the session has no length."""

    def __init__(self, day: date, calendar: Calendar) -> None:
        self.begins = self.opens = self.closes = new_york.at(day, time())
        self.ends = new_york.at(day + new_york.ONE_DAY, time())
        self.first_step = 0
        if calendar.always_open:
            self.closes = self.ends
            shares = [_TURN_OF_DAY / 365, (1 - _TURN_OF_DAY) / 365, 0.0]
        elif calendar.trades_on(day):
            _, self.opens, self.closes = calendar.times(day)
            full = new_york.at(day, calendar.clock.close)
            session = _SESSION * (self.closes - self.opens) / (full - self.opens)
            shares = [share / _NEW_YORK_DAYS for share in (_MORNING, session, _EVENING)]
        else:
            shares = [0.0, 0.0, _DAY_OFF / _NEW_YORK_DAYS]
        self.morning, self.session, self.evening = [round(each * YEAR_STEPS) for each in shares]
        self.steps = self.morning + self.session + self.evening
        self.trades = self.closes > self.opens

    def step_at(self, now: int) -> int:
        step = self.first_step
        if now <= self.opens:
            return step + _part(self.morning, now - self.begins, self.opens - self.begins)
        step += self.morning
        if now <= self.closes:
            return step + _part(self.session, now - self.opens, self.closes - self.opens)
        return step + self.session + _part(self.evening, now - self.closes, self.ends - self.closes)

    def time_at(self, step: int) -> int:
        step -= self.first_step
        if step < self.morning:
            return self.begins + _part(self.opens - self.begins, step, self.morning)
        step -= self.morning
        if step < self.session:
            return self.opens + _part(self.closes - self.opens, step, self.session)
        return self.closes + _part(self.ends - self.closes, step - self.session, self.evening)


def _part(whole: int, some: int, of: int) -> int:
    return int(float(whole) * (float(some) / float(of)))


class VarianceClock:
    """Counts steps of equal variance. Days are numbered from the one in which the market starts."""

    def __init__(self, calendar: Calendar, start: int) -> None:
        self._calendar = calendar
        self._first = new_york.to_datetime(start).date().toordinal()
        self._later = [self._make(0)]
        self._earlier = [self._later[0]]
        self._numbers: dict[date, int] = {}

    def _make(self, number: int) -> Day:
        return Day(date.fromordinal(self._first + number), self._calendar)

    def day(self, number: int) -> Day:
        later, earlier = self._later, self._earlier
        while number >= len(later):
            day = self._make(len(later))
            day.first_step = later[-1].first_step + later[-1].steps
            later.append(day)
        while -number >= len(earlier):
            day = self._make(-len(earlier))
            day.first_step = earlier[-1].first_step - day.steps
            earlier.append(day)
        return later[number] if number >= 0 else earlier[-number]

    def number_at(self, now: int) -> int:
        """Midnight belongs to the day that it begins."""
        number = (now - self._later[0].begins) // DAY
        day = self.day(number)
        return number - 1 if now < day.begins else number + 1 if now >= day.ends else number

    def last_session(self, number: int) -> int:
        while not self.day(number).trades:
            number -= 1
        return number

    def last_day(self, expiry: date) -> int:
        """The number of the day at whose close a series stops trading."""
        number = self._numbers.get(expiry)
        if number is None:
            number = self._numbers[expiry] = self.last_session(expiry.toordinal() - self._first)
        return number

    def step_at(self, now: int) -> int:
        # A gap at midnight comes just after it, so that the close is free of it.
        return self.day(self.number_at(now - 1)).step_at(now)

    def time_at(self, step: int, since: int) -> int:
        """When the clock gets to a step, which is not before that time."""
        number = self.number_at(since - 1)
        while self.day(number + 1).first_step <= step:
            number += 1
        return self.day(number).time_at(step)
