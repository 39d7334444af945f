"""New York's time and trading calendar."""

from datetime import date, datetime, time, timedelta
from functools import cache
from zoneinfo import ZoneInfo

NEW_YORK = ZoneInfo("America/New_York")
ONE_DAY = timedelta(days=1)
_SECOND = 1_000_000_000
_FRIDAY = 4
# Only Good Friday and Juneteenth fall on a third Friday, so other months need no calendar.
_MONTHS_OF_FRIDAY_HOLIDAYS = (3, 4, 6)


def to_nanoseconds(moment: datetime) -> int:
    """A moment without a zone is New York's."""
    zoned = moment if moment.tzinfo else moment.replace(tzinfo=NEW_YORK)
    return int(zoned.replace(microsecond=0).timestamp()) * _SECOND + moment.microsecond * 1000


def at(day: date, clock_time: time) -> int:
    return to_nanoseconds(datetime.combine(day, clock_time))


def to_datetime(nanoseconds: int) -> datetime:
    moment = datetime.fromtimestamp(nanoseconds // _SECOND, NEW_YORK)
    return moment.replace(microsecond=nanoseconds % _SECOND // 1000)


@cache
def _special_days(year: int, category: str) -> frozenset[date]:
    import holidays  # slow to import, and many scenarios never need it

    return frozenset(holidays.financial_holidays("XNYS", years=year, categories=category))


def is_trading_day(day: date) -> bool:
    return day.weekday() <= _FRIDAY and day not in _special_days(day.year, "public")


def is_half_day(day: date) -> bool:
    return day in _special_days(day.year, "half_day")


def trading_days_after(day: date, count: int) -> date:
    while count:
        day += ONE_DAY
        count -= is_trading_day(day)
    return day


def _on_or_before(day: date) -> date:
    while not is_trading_day(day):
        day -= ONE_DAY
    return day


def daily_expiries(today: date, count: int) -> list[date]:
    """Trading days from today on."""
    found: list[date] = []
    day = today - ONE_DAY
    while len(found) < count:
        found.append(day := trading_days_after(day, 1))
    return found


def weekly_expiries(today: date, count: int) -> list[date]:
    """Fridays from today on; a Thursday where that Friday is a holiday."""
    found: list[date] = []
    friday = today + timedelta(days=(_FRIDAY - today.weekday()) % 7)
    while len(found) < count:
        if (expiry := _on_or_before(friday)) >= today:
            found.append(expiry)
        friday += timedelta(weeks=1)
    return found


def monthly_expiries(today: date, count: int) -> list[date]:
    """Third Fridays from today on; a Thursday where that Friday is a holiday."""
    found: list[date] = []
    first = today.replace(day=1)
    while len(found) < count:
        expiry = first + timedelta(days=(_FRIDAY - first.weekday()) % 7 + 14)
        if expiry.month in _MONTHS_OF_FRIDAY_HOLIDAYS:
            expiry = _on_or_before(expiry)
        if expiry >= today:
            found.append(expiry)
        first = (first + timedelta(days=31)).replace(day=1)
    return found
