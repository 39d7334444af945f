"""When the market's phases come, by New York's calendar and round the clock."""

from datetime import UTC, date, datetime

import pytest

from exchange.events import DayEnded, DayStarted, MarketPhaseChanged
from exchange.prices import SECOND
from firmquote.common import new_york
from tests.exchange.floor import simulate

SMALL = {root: {"months": 1, "strikes_each_side": 0} for root in ("SPY", "AAPL", "XYZ")}


def begin(start, calendar="new-york", **clock):
    return simulate(clock={"start": start, "calendar": calendar, **clock}, options=SMALL)


def diary(simulation, days, kinds=MarketPhaseChanged, zone=new_york.NEW_YORK):
    entries, market = [], simulation.market

    def note(events, now):
        when = f"{new_york.to_datetime(now).astimezone(zone):%a %d %H:%M}"
        for event in events:
            if isinstance(event, kinds):
                what = event.phase.name if hasattr(event, "phase") else type(event).__name__
                entries.append(f"{when} {what}")

    market.listeners.append(note)
    market.advance(market.now + days * 86_400 * SECOND)
    return entries


@pytest.mark.parametrize(
    ("start", "phase"),
    [
        ("2027-01-04T07:29:59", "CLOSED"),
        ("2027-01-04T07:30:00", "PRE_OPEN"),
        ("2027-01-04T09:30:00", "OPEN"),
        ("2027-01-04T15:59:59", "OPEN"),
        ("2027-01-04T16:00:00", "CLOSED"),
        ("2027-01-04T14:00:00Z", "PRE_OPEN"),
        ("2027-01-09T12:00:00", "CLOSED"),  # Saturday
        ("2027-01-18T12:00:00", "CLOSED"),  # Martin Luther King Day
        ("2027-11-26T12:59:59", "OPEN"),
        ("2027-11-26T13:00:00", "CLOSED"),
    ],
)
def test_the_market_starts_in_the_phase_of_its_time(start, phase):
    exchange = begin(start).exchange
    assert exchange.day.phase.name == phase
    assert {listing.phase.name for listing in exchange.directory.listings.values()} == {phase}
    assert begin(start, "always-open").exchange.day.phase.name == "OPEN"


def test_thanksgiving_week_has_a_holiday_a_half_day_and_a_weekend():
    assert diary(begin("2027-11-24T12:00:00"), 5) == [
        "Wed 24 16:00 CLOSED",
        *["Fri 26 07:30 PRE_OPEN", "Fri 26 09:30 OPEN", "Fri 26 13:00 CLOSED"],
        *["Mon 29 07:30 PRE_OPEN", "Mon 29 09:30 OPEN"],
    ]


@pytest.mark.parametrize(
    ("start", "in_utc"),
    [
        ("2027-03-12T09:00:00", ["Fri 12 14:30 OPEN", "Mon 15 13:30 OPEN"]),
        ("2027-11-05T09:00:00", ["Fri 05 13:30 OPEN", "Mon 08 14:30 OPEN"]),
    ],
)
def test_the_open_follows_daylight_saving(start, in_utc):
    entries = diary(begin(start), 4, zone=UTC)
    assert [entry for entry in entries if entry.endswith(" OPEN")][:2] == in_utc


def test_the_hours_are_settings():
    hours = {"pre_open": "09:00", "open": "09:00", "close": "16:15", "half_day_close": "13:15"}
    assert diary(begin("2027-11-24T12:00:00", **hours), 3) == [
        *["Wed 24 16:15 CLOSED", "Fri 26 09:00 PRE_OPEN", "Fri 26 09:00 OPEN"],
        "Fri 26 13:15 CLOSED",
    ]


def test_always_open_rolls_its_day_at_midnight_even_when_the_clocks_change():
    kinds = (MarketPhaseChanged, DayEnded, DayStarted)
    assert diary(begin("2027-03-13T12:00:00", "always-open"), 2, kinds, UTC) == [
        *["Sun 14 05:00 DayEnded", "Sun 14 05:00 DayStarted"],
        *["Mon 15 04:00 DayEnded", "Mon 15 04:00 DayStarted"],
    ]


def weekdays(year):
    days = map(
        date.fromordinal, range(date(year, 1, 1).toordinal(), date(year + 1, 1, 1).toordinal())
    )
    return [day for day in days if day.weekday() < 5]


@pytest.mark.parametrize(
    ("year", "holidays", "half_days"),
    [
        (2026, "0101 0119 0216 0403 0525 0619 0703 0907 1126 1225", "1127 1224"),
        (2027, "0101 0118 0215 0326 0531 0618 0705 0906 1125 1224", "1126"),
        (2028, "0117 0221 0414 0529 0619 0704 0904 1123 1225", "0703 1124"),
    ],
)
def test_holidays_and_half_days(year, holidays, half_days):
    days = weekdays(year)
    assert [f"{day:%m%d}" for day in days if not new_york.is_trading_day(day)] == holidays.split()
    assert [f"{day:%m%d}" for day in days if new_york.is_half_day(day)] == half_days.split()


def test_monthly_expiries_are_third_fridays_or_the_thursday_before_a_holiday():
    assert new_york.monthly_expiries(date(2027, 5, 21), 2) == [date(2027, 5, 21), date(2027, 6, 17)]
    assert new_york.monthly_expiries(date(2027, 12, 18), 1) == [date(2028, 1, 21)]


def test_a_time_without_a_zone_is_new_yorks():
    moment = datetime(2027, 1, 4, 10, 0, 0, 7)
    assert new_york.to_nanoseconds(moment) == 1_799_074_800_000_007_000
    assert new_york.to_datetime(1_799_074_800_000_007_000).replace(tzinfo=None) == moment
