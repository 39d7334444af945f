"""The clock and the calendar."""

from datetime import date, timedelta
from typing import Final, Literal

from firmquote.broker.calls import Call, Terms, route
from firmquote.broker.errors import Json, invalid
from firmquote.broker.formats import day_of, read_time
from firmquote.common import new_york
from firmquote.common.new_york import to_datetime
from firmquote.web.hours import next_hours

_YEAR: Final = timedelta(days=366)
_MOST_YEARS: Final = 60


class CalendarQuery(Terms):
    start: str = ""
    end: str = ""
    date_type: Literal["TRADING"] = "TRADING"


@route("GET", "/v2/clock")
async def clock(call: Call, query: Terms) -> Json:
    hours = next_hours(call.simulation)
    return {
        "timestamp": to_datetime(call.now).isoformat(),
        "is_open": hours.is_open,
        "next_open": to_datetime(hours.opens).isoformat(),
        "next_close": to_datetime(hours.closes).isoformat(),
    }


@route("GET", "/v2/calendar")
async def calendar(call: Call, query: CalendarQuery) -> list[Json]:
    days, today = call.simulation.tape.clock, day_of(call.now)
    first = _date("start", query.start) if query.start else None
    last = _date("end", query.end) if query.end else max(first or today, today) + _YEAR
    day = first or min(last, today) - _YEAR
    if day > last or max(today - day, last - today) > _MOST_YEARS * _YEAR:
        raise invalid(f"start must not be after end, nor either {_MOST_YEARS} years from today")
    found: list[Json] = []
    number = days.number_at(call.now) + (day - today).days
    while day <= last:
        if (hours := days.day(number)).trades:
            opens = to_datetime(hours.opens)
            # A close at midnight has no other spelling that clients can read.
            closes = to_datetime(min(hours.closes, hours.ends - 1))
            found.append({
                "date": day, "open": f"{opens:%H:%M}", "close": f"{closes:%H:%M}",
                "session_open": f"{opens:%H%M}", "session_close": f"{closes:%H%M}",
                "settlement_date": day,
            })  # fmt: skip
        day, number = day + new_york.ONE_DAY, number + 1
        await call.pause()
    return found


def _date(name: str, text: str) -> date:
    """As it is written, whatever time and offset follow."""
    read_time(name, text)
    return day_of(read_time(name, text[: len("2027-01-15")]))
