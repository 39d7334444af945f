"""A stock's past and present bars."""

import asyncio
import re
from datetime import datetime
from typing import Annotated

from fastapi import APIRouter, HTTPException, Query
from pydantic import BaseModel, Field

from exchange.prices import SECOND, format_price
from firmquote.api.live import Live
from firmquote.api.paging import Limit
from firmquote.common.new_york import to_datetime, to_nanoseconds
from firmquote.simulation.model import values
from firmquote.simulation.tape import to_cent

router = APIRouter(tags=["market"])

_TIMEFRAME = re.compile(r"([0-9]{1,4})(m|min|h|hour|d|day)", re.IGNORECASE)
_MINUTES = {"m": 1, "h": 60, "d": 1440}
_AT_ONCE = 100  # bars worked out before other clients get a turn

Moment = Annotated[datetime | None, Query(description="New York time, unless it has an offset")]


class Bar(BaseModel):
    time: datetime = Field(description="When it begins; midnight for a day's")
    open: str
    high: str
    low: str
    close: str


def _span(timeframe: str) -> int:
    match = _TIMEFRAME.fullmatch(timeframe)
    minutes = int(match[1]) * _MINUTES[match[2][0].lower()] if match else 0
    if not 1 <= minutes <= _MINUTES["d"]:
        raise HTTPException(422, "timeframe: write from 1Min to 1Day, such as 5Min or 1Hour")
    return minutes * 60 * SECOND


def _view(bar: values.Bar) -> Bar:
    prices = (bar.open, bar.high, bar.low, bar.close)
    first, high, low, last = (format_price(to_cent(each)) for each in prices)
    return Bar(time=to_datetime(bar.time), open=first, high=high, low=low, close=last)


@router.get("/stocks/{symbol}/bars")
async def bars(
    runtime: Live,
    symbol: str,
    timeframe: Annotated[str, Query(description="From 1Min to 1Day")] = "1Day",
    start: Moment = None,
    end: Moment = None,
    after: Annotated[datetime | None, Query(description="The last time of the page before")] = None,
    limit: Limit = 100,
) -> list[Bar]:
    """Those that begin from `start` to `end`, oldest first. With no `start`, the latest."""
    source, now, span = runtime.simulation.values, runtime.market.now, _span(timeframe)
    symbol = runtime.market.exchange.directory.stock(symbol).instrument.symbol
    first, last = to_nanoseconds(start) if start else 0, to_nanoseconds(end) if end else now
    if start and end and first > last:
        raise HTTPException(422, "start: it is after end")
    if after:
        first = max(first, to_nanoseconds(after) + 1)
    found: list[values.Bar] = []
    while most := min(limit - len(found), _AT_ONCE):
        some = source.bars(symbol, span, first, last, now, most if start or after else -most)
        found += some
        if len(some) < most:
            break
        if start or after:
            first = some[-1].time + 1
        else:
            last = some[0].time - 1
        await asyncio.sleep(0)
    return [_view(bar) for bar in sorted(found, key=lambda bar: bar.time)]
