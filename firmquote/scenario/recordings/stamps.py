"""What a CSV file's dates and times mean."""

import re
from collections.abc import Callable, Iterator
from datetime import UTC, date, datetime, time, timedelta, tzinfo
from decimal import Decimal
from zoneinfo import ZoneInfo

from exchange.prices import SECOND
from firmquote.common import new_york
from firmquote.scenario.history import History
from firmquote.scenario.recordings.zones import zone_after_time, zone_within
from firmquote.scenario.series_csv import spellings
from firmquote.scenario.series_csv.column import Column
from firmquote.scenario.series_csv.layout import clean, heading

_CLOCK = re.compile(
    r"(?<![0-9:])([0-9]{1,2}):([0-9]{2})(?::([0-9]{2})(?:[.,:]([0-9]+))?)?"
    r" *([AP]M(?!ERICA))? *(.*)",
    re.I,
)
_NUMBER = re.compile(r"([0-9]{1,19})([.,][0-9]*)?")
# Each unit of the epoch has its own count of digits, in the years that a recording may have.
_UNITS = {9: SECOND, 10: SECOND, 13: 10**6, 15: 1000, 16: 1000, 18: 1, 19: 1}


class Dates:
    """A file has one order of day and month, so one telling date anywhere settles it."""

    def __init__(self, order: str | None, every: Callable[[], Iterator[tuple[int, str]]]) -> None:
        self._column = Column("date", spellings.dates, "history.date_order", order)
        self._every: Callable[[], Iterator[tuple[int, str]]] | None = every
        self._days: dict[str, date] = {}

    def day(self, cell: str) -> date:
        if cell not in self._days:
            if len(set(spellings.dates(cell).values())) > 1 and self._every:
                self._look_ahead(self._every())
                self._every = None
            self._column.learn(0, cell)
            self._days[cell] = self._column.value(cell)
        return self._days[cell]

    def _look_ahead(self, cells: Iterator[tuple[int, str]]) -> None:
        for number, cell in cells:
            if self._column.is_settled():
                return
            if not _NUMBER.fullmatch(cell):
                self._column.learn(number, _date_part(clean(cell)))


class Stamps:
    def __init__(self, dates: Dates, settings: History, title: str, sample: list[str]) -> None:
        self._dates, self._daily_at = dates, settings.daily_at
        self.zone = zone_within(title) or ZoneInfo(settings.time_zone)
        self._in_milliseconds = heading(title) == "msofday"
        # A program that writes dates as times puts them all at midnight, which may be UTC's.
        self.daily_zone: tzinfo | None = None
        for zone in (self.zone, UTC):
            if sample and all(_is_midnight(cell, zone) for cell in sample):
                self.daily_zone = zone

    def moment(self, raw_day: str, raw: str) -> int:
        """From the cells of the date's column and the time's. Either may be empty."""
        day, cell = clean(raw_day), clean(raw)
        if not cell:
            day, cell = "", day
        if self._in_milliseconds and day and cell.isdecimal():
            return _at(self._dates.day(day), int(cell) * 10**6, self.zone)
        if number := _NUMBER.fullmatch(cell):
            return self._from_number(cell, number[1], number[2] or "")
        clock = _CLOCK.search(cell)
        if clock is None:
            if not spellings.dates(cell):
                raise _unreadable(cell)
            return new_york.at(self._dates.day(cell), self._daily_at)
        day = _date_part(cell) or _date_part(day)
        since, zone = _since_midnight(clock), zone_after_time(clock[6]) if clock[6] else self.zone
        if not day or since is None or zone is None:
            raise _unreadable(cell)
        if self.daily_zone and not since:
            return new_york.at(self._dates.day(day), self._daily_at)
        return _at(self._dates.day(day), since, zone)

    def _from_number(self, cell: str, whole: str, rest: str) -> int:
        fraction = Decimal(f"0.{rest[1:]}0")
        if len(whole) in _UNITS:
            moment = int((int(whole) + fraction) * _UNITS[len(whole)])
            day = self.daily_zone and _day_begun(moment, self.daily_zone)
            return new_york.at(day, self._daily_at) if day else moment
        if len(whole) in (12, 14) and whole.startswith("20"):
            return self.moment(
                whole[:8], f"{whole[8:10]}:{whole[10:12]}:{whole[12:] or '00'}{rest}"
            )
        if len(whole) == 5 and fraction:  # a spreadsheet's day, which is good to a millisecond
            return _at(self._dates.day(whole), round(fraction * 86_400_000) * 10**6, self.zone)
        if len(whole) in (5, 8) and not fraction:
            return new_york.at(self._dates.day(whole), self._daily_at)
        raise _unreadable(cell)


def _is_midnight(cell: str, zone: tzinfo) -> bool:
    if clock := _CLOCK.search(cell):
        return _since_midnight(clock) == 0
    unit = _UNITS.get(len(cell), 0) if cell.isdecimal() else 0
    return unit > 0 and _day_begun(int(cell) * unit, zone) is not None


def _day_begun(moment: int, zone: tzinfo) -> date | None:
    """None unless it is midnight there."""
    there = datetime.fromtimestamp(moment // SECOND, zone)
    return there.date() if there.time() == time() and not moment % SECOND else None


def _date_part(cell: str) -> str:
    clock = _CLOCK.search(cell)
    return cell if clock is None else re.sub(r"(?<=[0-9])[Tt]$|[ ,_-]+$", "", cell[: clock.start()])


def _since_midnight(clock: re.Match[str]) -> int | None:
    hour, minute, second = int(clock[1]), int(clock[2]), int(clock[3] or 0)
    if hour > (12 if clock[5] else 23) or minute > 59 or second > 59:
        return None
    if clock[5]:
        hour = hour % 12 + (12 if clock[5].upper() == "PM" else 0)
    return (hour * 3600 + minute * 60 + second) * SECOND + int((clock[4] or "")[:9].ljust(9, "0"))


def _at(day: date, since_midnight: int, zone: tzinfo) -> int:
    seconds, rest = divmod(since_midnight, SECOND)
    if seconds > 86_400:
        raise ValueError(f"{since_midnight // 10**6} milliseconds is more than a day")
    moment = datetime.combine(day, time(), zone) + timedelta(seconds=seconds)
    return int(moment.timestamp()) * SECOND + rest


def _unreadable(cell: str) -> ValueError:
    what = f"cannot read the time {cell[:40]!r}" if cell else "the time is empty"
    return ValueError(f"{what}; write one such as 2027-01-04T10:00:00, or count from the epoch")
