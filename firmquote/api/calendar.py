"""The moments that one may want to skip to."""

from datetime import date, datetime

from fastapi import APIRouter
from pydantic import BaseModel, Field

from firmquote.api.live import Live
from firmquote.api.reading import InTurns
from firmquote.common.new_york import to_datetime
from firmquote.web.hours import next_hours

router = APIRouter(tags=["clock"])


class Expiry(BaseModel):
    expiry: date
    ends: datetime = Field(description="The close at which its series stop trading, and settle")


class Calendar(BaseModel):
    next_open: datetime
    next_close: datetime = Field(description="Midnight, in a market that is always open")
    expiries: list[Expiry] = Field(description="Of the listed series, soonest first")


@router.get("/calendar")
async def calendar(runtime: Live, reading: InTurns, root: str = "") -> Calendar:
    """The next open and close, and the expiries of all roots or of one."""
    simulation, directory = runtime.simulation, runtime.market.exchange.directory
    listings = directory.series_in(root.upper()) if root else list(directory.listings.values())
    ends: dict[date, int] = {}
    async for part in reading.parts(listing.series() for listing in listings):
        for series in part:
            if series.expiry not in ends:
                ends[series.expiry] = simulation.values.last_moment(series)
    hours = next_hours(simulation)
    return Calendar(
        next_open=to_datetime(hours.opens),
        next_close=to_datetime(hours.closes),
        expiries=[Expiry(expiry=day, ends=to_datetime(ends[day])) for day in sorted(ends)],
    )
