"""The timers that are running."""

from collections.abc import Iterator
from datetime import datetime

from fastapi import APIRouter, Response
from pydantic import BaseModel, Field

from exchange.book import Book
from exchange.instruments import unpadded
from exchange.listing import Listing
from exchange.prices import SECOND
from firmquote.api import views
from firmquote.api.paging import Limit
from firmquote.api.reading import InTurns
from firmquote.common.new_york import to_datetime

router = APIRouter(tags=["market"])


class RunningTimer(BaseModel):
    name: str
    symbol: str
    venue: str
    ends: datetime
    remaining: float = Field(description="Seconds of market time")
    side: str | None = Field(description="Of the order or imbalance that it is for")
    auction_id: str | None
    order_id: int | None = Field(description="For a route timer")


Running = tuple[Book, str, int, int, str, int]  # name, due, side, auction ID and order ID


def _timers(listing: Listing) -> Iterator[Running | None]:
    """With a None for each thing looked at in vain, which is work too."""
    yield None
    for book in list(listing.books):
        if (episode := book.episode) is not None and episode.ticket:
            side = episode.auction_side or -episode.exhausted
            yield book, views.book_state(book), episode.due, side, episode.auction_id, 0
        # An order that waits to route has slid, so it watches the away price.
        for order in [*book.bids.watching.values(), *book.offers.watching.values()]:
            timer = None if order.route is None else order.route.timer
            yield None if timer is None else (book, "route", timer.due, order.side, "", order.id)


def _timer(running: Running, now: int) -> RunningTimer:
    book, name, due, side, auction_id, order_id = running
    return RunningTimer(
        name=name,
        symbol=book.listing.instrument.symbol,
        venue=book.venue.name,
        ends=to_datetime(due),
        remaining=(due - now) / SECOND,
        side=views.side_name(side) if side else None,
        auction_id=auction_id or None,
        order_id=order_id or None,
    )


@router.get("/timers", response_model=list[RunningTimer])
async def timers(reading: InTurns, symbol: str = "", limit: Limit = 1000) -> Response:
    """Exhausts, holds, auctions, openings and route timers, the soonest to end first."""
    directory, now = reading.market.exchange.directory, reading.market.now
    listings = directory.in_scope(unpadded(symbol)) if symbol else directory.everything()
    chosen, books = set(listings), reading.market.exchange.spreads.books.values()
    listings += [b.listing for b in books if b.episode and any(x.listing in chosen for x in b.legs)]
    rows = enumerate(timer for listing in listings for timer in _timers(listing))

    def soonest(row: tuple[int, Running | None]) -> tuple[int, int] | None:
        return None if row[1] is None else (row[1][2], row[0])

    found = await reading.page(rows, soonest, lambda row: row[1], None, limit)
    return await reading.answer_list(_timer(each, now) for each in found if each is not None)
