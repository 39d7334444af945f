"""Past bars, of stocks and of options."""

import re
from collections.abc import AsyncIterator, Callable
from datetime import date, time, timedelta
from functools import partial
from typing import Annotated, Final, Literal

from msgspec import Meta

from exchange.instruments import Instrument
from exchange.listing import Listing
from firmquote.broker import market_views as views
from firmquote.broker.calls import Call, Terms, route
from firmquote.broker.errors import Json, invalid
from firmquote.broker.formats import day_of, read_time
from firmquote.broker.quotes import StockFeed, series_named, stock_in_path, stocks_named
from firmquote.common import new_york
from firmquote.common.new_york import to_nanoseconds
from firmquote.simulation.model.variance_clock import DAY, MINUTE

_TIMEFRAME: Final = re.compile(r"([1-9][0-9]?)(Min|T|Hour|H|Day|D|Week|W|Month|M)")
_UNITS: Final = {"T": "Min", "H": "Hour", "D": "Day", "W": "Week", "M": "Month"}
_COUNTS: Final = {
    "Min": range(1, 60),
    "Hour": range(1, 24),
    "Day": (1,),
    "Week": (1,),
    "Month": (1, 2, 3, 4, 6, 12),
}
_TOKEN: Final = re.compile(r"([^_]+)_([0-9]{1,19})")
_AT_ONCE: Final = 50

Reader = Callable[[int, int, int], list[Json]]  # from a start, an end and how many


class BarsQuery(Terms):
    timeframe: str
    start: str = ""
    end: str = ""
    limit: Annotated[int, Meta(ge=1, le=10_000)] = 1000
    page_token: str = ""
    sort: Literal["asc", "desc"] = "asc"


class OptionBarsQuery(BarsQuery, kw_only=True):
    symbols: str


class StockBarsQuery(BarsQuery):
    feed: StockFeed = "sip"
    currency: Literal["USD"] = "USD"
    # Nothing here splits or changes its name.
    adjustment: Literal["raw", "split", "dividend", "all"] = "raw"
    asof: str = ""


class StocksBarsQuery(StockBarsQuery, kw_only=True):
    symbols: str


def _timeframe(text: str) -> tuple[int, str]:
    if match := _TIMEFRAME.fullmatch(text):
        count, unit = int(match[1]), _UNITS.get(match[2], match[2])
        if count in _COUNTS[unit]:
            return count, unit
    raise invalid("timeframe: use 1Min to 59Min, 1Hour to 23Hour, 1Day, 1Week or 1Month")


async def _walk(
    read: Reader, call: Call, start: int, end: int, way: int, most: int
) -> AsyncIterator[Json]:
    """Forwards, or with a `way` of -1 backwards."""
    step = min(most, _AT_ONCE)
    while some := read(start, end, way * step)[::way]:
        for bar in some:
            yield bar
        reached = to_nanoseconds(some[-1]["t"])
        start, end = (reached + 1, end) if way > 0 else (start, reached - 1)
        await call.pause()


def _period(moment: int, count: int, unit: str) -> tuple[int, int]:
    """The first and last moments of the week or months that it falls in."""
    day = day_of(moment)
    if unit == "Week":
        first = day - timedelta(days=day.weekday())
        after = first + timedelta(weeks=1)
    else:
        first = date(day.year, day.month - (day.month - 1) % count, 1)
        after = (first + timedelta(days=31 * count)).replace(day=1)
    return new_york.at(first, time()), new_york.at(after, time()) - 1


async def _bars(
    call: Call, instrument: Instrument, query: BarsQuery, start: int, end: int, most: int
) -> list[Json]:
    (count, unit), way = _timeframe(query.timeframe), 1 if query.sort == "asc" else -1
    span = {"Min": count * MINUTE, "Hour": count * 60 * MINUTE}.get(unit, DAY)
    adjusted = isinstance(query, StockBarsQuery) and query.adjustment in ("dividend", "all")
    read = partial(views.bars, call.simulation, instrument, span, adjusted=adjusted)
    found: list[Json] = []
    if unit not in ("Week", "Month"):
        async for bar in _walk(read, call, start, end, way, most):
            found.append(bar)
            if len(found) == most:
                break
        return found
    periods: dict[int, list[Json]] = {}
    async for bar in _walk(read, call, start, _period(end, count, unit)[1], 1, _AT_ONCE):
        if (begins := _period(to_nanoseconds(bar["t"]), count, unit)[0]) >= start:
            periods.setdefault(begins, []).append(bar)
    return [views.joined(begins, days) for begins, days in periods.items()][::way][:most]


async def _page(call: Call, listings: list[Listing], query: BarsQuery) -> tuple[Json, str | None]:
    """By symbol and then time. A token names the first bar of the next page."""
    _timeframe(query.timeframe)
    today = new_york.at(day_of(call.now), time())
    start = read_time("start", query.start) if query.start else today
    end = read_time("end", query.end, day_ends=True) if query.end else max(call.now, start)
    if start > end:
        raise invalid("end should not be before start, which by default is the start of today")
    token = _TOKEN.fullmatch(query.page_token)
    if query.page_token and not (token and start <= int(token[2]) <= end):
        raise invalid("page_token is not one that this route gave")
    found: Json = {}
    room = query.limit
    for instrument in sorted((each.instrument for each in listings), key=lambda it: it.symbol):
        first, last = start, min(end, call.now)
        if token and instrument.symbol < token[1]:
            continue
        if token and instrument.symbol == token[1]:
            first, last = (int(token[2]), last) if query.sort == "asc" else (first, int(token[2]))
        rows = await _bars(call, instrument, query, first, last, room + 1)
        if rows[:room]:
            found[instrument.symbol] = rows[:room]
        if len(rows) > room:
            return found, f"{instrument.symbol}_{to_nanoseconds(rows[room]['t'])}"
        room -= len(rows)
    return found, None


@route("GET", "/v2/stocks/bars")
async def stocks_bars(call: Call, query: StocksBarsQuery) -> Json:
    found, token = await _page(call, stocks_named(call, query.symbols), query)
    return {"bars": found, "next_page_token": token}


@route("GET", "/v2/stocks/{symbol}/bars")
async def stock_bars(call: Call, query: StockBarsQuery) -> Json:
    stock = stock_in_path(call)
    found, token = await _page(call, [stock], query)
    symbol = stock.instrument.symbol
    return {"symbol": symbol, "bars": found.get(symbol, []), "next_page_token": token}


@route("GET", "/v1beta1/options/bars")
async def option_bars(call: Call, query: OptionBarsQuery) -> Json:
    found, token = await _page(call, series_named(call, query.symbols), query)
    return {"bars": found, "next_page_token": token}
