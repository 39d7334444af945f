"""Depth, whole chains, and the timers that are running."""

from collections.abc import Iterator
from datetime import date, datetime
from typing import Annotated

from fastapi import APIRouter, Query
from pydantic import BaseModel, Field

from exchange.book import Book, BookSide, Level
from exchange.instruments import unpadded
from exchange.prices import SECOND, format_price
from firmquote.api import models, views
from firmquote.api.chain_figures import ChainFigures, Figures
from firmquote.api.live import Live
from firmquote.api.paging import Limit
from firmquote.common.enum_names import word
from firmquote.common.new_york import to_datetime

router = APIRouter(tags=["market"])

_ORDERS_PER_LEVEL = 50


class RestingOrder(BaseModel):
    id: int
    member: str
    size: int
    shown_price: str | None
    capacity: str
    quote: bool


class PriceLevel(BaseModel):
    price: str = Field(description="As ranked, which may be better than what is shown")
    size: int
    orders: list[RestingOrder] = Field(description=f"The oldest {_ORDERS_PER_LEVEL}")


class VenueBook(BaseModel):
    venue: str
    state: str
    bid_firm: bool
    offer_firm: bool
    bids: list[PriceLevel]
    offers: list[PriceLevel]


class Depth(BaseModel):
    symbol: str
    books: list[VenueBook]


class ChainSeries(Figures, models.Instrument):
    last: str | None
    open_interest: int
    nbbo: models.Nbbo


class Chain(BaseModel):
    stock: models.StockState
    expiries: list[date]
    series: list[ChainSeries]


class RunningTimer(BaseModel):
    name: str
    symbol: str
    venue: str
    ends: datetime
    remaining: float = Field(description="Seconds of market time")
    side: str | None = Field(description="Of the order or imbalance that it is for")
    auction_id: str | None
    order_id: int | None = Field(description="For a route timer")


def _level(level: Level) -> PriceLevel:
    orders: list[RestingOrder] = []
    order = level.first
    while order is not None and len(orders) < _ORDERS_PER_LEVEL:
        orders.append(
            RestingOrder(
                id=order.id,
                member=order.member.name,
                size=order.open,
                shown_price=None if order.book.venue.dark else views.price_or_none(order.shown),
                capacity=word(order.terms.capacity),
                quote=order.is_quote,
            )
        )
        order = order.behind
    return PriceLevel(price=format_price(level.price), size=level.size, orders=orders)


@router.get("/books/{symbol}")
async def depth(
    runtime: Live,
    symbol: str,
    venue: str = "",
    offset: Annotated[int, Query(ge=0, description="Levels to skip on each side")] = 0,
    limit: Limit = 20,
) -> Depth:
    """Each venue's price levels, best first, hidden interest included."""
    directory = runtime.market.exchange.directory
    listing = directory.listing(unpadded(symbol))
    only = directory.venue(venue) if venue else None

    def levels(side: BookSide) -> list[PriceLevel]:
        return [_level(level) for level in side.levels()[offset : offset + limit]]

    books = [
        VenueBook(
            venue=book.venue.name,
            state=views.book_state(book),
            bid_firm=book.bids.firm,
            offer_firm=book.offers.firm,
            bids=levels(book.bids),
            offers=levels(book.offers),
        )
        for book in listing.books
        if only is None or book.venue is only
    ]
    return Depth(symbol=listing.instrument.symbol, books=books)


@router.get("/chains/{root}")
async def chain(runtime: Live, root: str, expiry: date | None = None) -> Chain:
    """A root's series, all or those of one expiry, each with its NBBO and every venue's quote."""
    directory = runtime.market.exchange.directory
    listings = directory.series_in(root.upper())
    stock = directory.stock(listings[0].instrument.underlying if listings else root.upper())
    figures = ChainFigures(runtime.simulation, stock)
    series = [
        ChainSeries(
            **dict(views.instrument(listing, runtime.feed.feed)),
            last=views.price_or_none(listing.last_price),
            open_interest=listing.open_interest,
            nbbo=views.nbbo(listing),
            **figures.of(listing),
        )
        for listing in listings
        if expiry in (None, listing.series().expiry)
    ]
    series.sort(key=lambda each: (each.expiry, float(each.strike), each.type))
    expiries = sorted({listing.series().expiry for listing in listings})
    return Chain(stock=views.stock(stock), expiries=expiries, series=series)


def _timers(book: Book, now: int) -> Iterator[RunningTimer]:
    running: list[tuple[str, int, int, str, int]] = []
    if (episode := book.episode) is not None and episode.ticket:
        side = episode.auction_side or -episode.exhausted
        running.append((views.book_state(book), episode.due, side, episode.auction_id, 0))
    # An order that waits to route has slid, so it watches the away price.
    for order in [*book.bids.watching.values(), *book.offers.watching.values()]:
        if order.route is not None and order.route.timer is not None:
            running.append(("route", order.route.timer.due, order.side, "", order.id))
    for name, due, side, auction_id, order_id in running:
        yield RunningTimer(
            name=name,
            symbol=book.listing.instrument.symbol,
            venue=book.venue.name,
            ends=to_datetime(due),
            remaining=(due - now) / SECOND,
            side=views.side_name(side) if side else None,
            auction_id=auction_id or None,
            order_id=order_id or None,
        )


@router.get("/timers")
async def timers(runtime: Live, symbol: str = "", limit: Limit = 1000) -> list[RunningTimer]:
    """Exhausts, holds, auctions, openings and route timers, the soonest to end first."""
    directory, now = runtime.market.exchange.directory, runtime.market.now
    listings = directory.in_scope(unpadded(symbol)) if symbol else directory.everything()
    found = [timer for each in listings for book in each.books for timer in _timers(book, now)]
    return sorted(found, key=lambda timer: timer.remaining)[:limit]
