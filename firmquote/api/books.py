"""Each venue's depth."""

from collections.abc import Iterator
from itertools import islice
from typing import Annotated

from fastapi import APIRouter, Query, Response
from pydantic import BaseModel, Field
from pydantic_core import to_json

from exchange.book import Book, BookSide, Level
from exchange.instruments import unpadded
from exchange.orders import Order
from exchange.prices import format_price
from exchange.rules.minimum import needed
from firmquote.api import views
from firmquote.api.live import Live
from firmquote.api.paging import Limit
from firmquote.api.reading import InTurns, array, filled
from firmquote.common.enum_names import word
from firmquote.web.reach import look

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
