"""Depth, whole chains, and the timers that are running."""

from collections.abc import Iterator
from datetime import date, datetime
from itertools import islice
from typing import Annotated

from fastapi import APIRouter, Query, Response
from pydantic import BaseModel, Field
from pydantic_core import to_json

from exchange.book import Book, BookSide, Level
from exchange.instruments import unpadded
from exchange.listing import Listing
from exchange.orders import Order
from exchange.prices import SECOND, format_price
from exchange.rules.minimum import needed
from firmquote.api import models, views
from firmquote.api.live import Live, look, looking
from firmquote.api.paging import Limit
from firmquote.api.reading import InTurns, array, filled
from firmquote.common.enum_names import word
from firmquote.common.new_york import to_datetime
from firmquote.web.chain_figures import ChainFigures, Figures

router = APIRouter(tags=["market"])

_ORDERS_PER_LEVEL = 50
_UNSEEN_PER_BOOK = 200


class RestingOrder(BaseModel):
    id: int
    member: str
    size: int
    shown_price: str | None
    capacity: str
    quote: bool
    reserve: int = Field(description="The part of its size that is not shown")


class UnseenOrder(BaseModel):
    id: int
    member: str
    side: str
    size: int
    price: str | None
    stop_price: str | None = Field(description="Null once it is elected")
    min_quantity: int | None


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
    unseen: list[UnseenOrder] = Field(
        description=f"Up to {_UNSEEN_PER_BOOK} that wait off the book, for a stop price or a size"
    )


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
                reserve=order.open - order.showing(),
            )
        )
        order = order.behind
    return PriceLevel(price=format_price(level.price), size=level.size, orders=orders)


def _unseen(order: Order) -> UnseenOrder:
    return UnseenOrder(
        id=order.id,
        member=order.member.name,
        side=views.side_name(order.side),
        size=order.open,
        price=views.price_or_none(max(order.terms.price, 0)),
        stop_price=views.price_or_none(order.waiting_stop()),
        min_quantity=needed(order) or None,
    )


@router.get("/books/{symbol}", response_model=Depth)
async def depth(
    runtime: Live,
    reading: InTurns,
    symbol: str,
    venue: str = "",
    offset: Annotated[int, Query(ge=0, description="Levels to skip on each side")] = 0,
    limit: Limit = 20,
) -> Response:
    """Each venue's price levels, best first, hidden interest included."""
    directory = runtime.market.exchange.directory
    listing = directory.listing(unpadded(symbol))
    only = directory.venue(venue) if venue else None
    look(runtime, [listing])

    def levels(side: BookSide) -> Iterator[bytes]:
        chosen = side.levels()[offset : offset + limit]
        return array([to_json(_level(level))] for level in chosen if level.first is not None)

    def venue_book(book: Book) -> Iterator[bytes]:
        everywhere = [] if listing.unseen is None else listing.unseen.orders
        here = (order for order in everywhere if order.book is book)
        top = VenueBook(
            venue=book.venue.name,
            state=views.book_state(book),
            bid_firm=book.bids.firm,
            offer_firm=book.offers.firm,
            bids=[],
            offers=[],
            unseen=[_unseen(order) for order in islice(here, _UNSEEN_PER_BOOK)],
        )
        return filled(top, bids=levels(book.bids), offers=levels(book.offers))

    books = [venue_book(book) for book in listing.books if only is None or book.venue is only]
    whole = Depth(symbol=listing.instrument.symbol, books=[])
    return await reading.answer(filled(whole, books=array(books)))


@router.get("/chains/{root}", response_model=Chain)
async def chain(runtime: Live, reading: InTurns, root: str, expiry: date | None = None) -> Response:
    """A root's series, all or those of one expiry, each with its NBBO and every venue's quote."""
    simulation, directory = runtime.simulation, runtime.market.exchange.directory
    listings = directory.series_in(root.upper())
    stock = directory.stock(listings[0].instrument.underlying if listings else root.upper())
    by_expiry: dict[date, list[Listing]] = {}
    async for part in reading.parts(listings):
        for listing in part:
            by_expiry.setdefault(listing.series().expiry, []).append(listing)

    look(runtime, [stock])
    figures = ChainFigures(runtime.simulation, stock)

    def row(listing: Listing) -> ChainSeries:
        return ChainSeries(
            **dict(views.instrument(listing, runtime.feed.feed)),
            last=views.price_or_none(listing.last_price),
            open_interest=listing.open_interest + simulation.outside_interest(listing.series()),
            nbbo=views.nbbo(listing),
            **figures.of(listing),
        )

    whole = Chain(stock=views.stock(stock), expiries=sorted(by_expiry), series=[])
    series = array(
        [to_json(row(listing))]
        for day in whole.expiries
        if expiry in (None, day)
        for listing in looking(runtime, sorted(by_expiry[day], key=_strike_and_type))
    )
    return await reading.answer(filled(whole, series=series))


def _strike_and_type(listing: Listing) -> int:
    series = listing.series()
    return 2 * series.strike + (not series.call)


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
