"""A strategy's book and synthetic market, and the legs in other answers."""

import re
from datetime import datetime
from typing import Annotated, Literal

from fastapi import APIRouter, HTTPException, Query, Response
from pydantic import BaseModel, Field

from exchange.book import BookSide
from exchange.commands import MARKET, NewOrder
from exchange.instruments import unpadded
from exchange.prices import BUY, SELL, format_price
from exchange.spreads.book import SpreadBook, SpreadOrder, signed
from exchange.spreads.planning import is_near
from exchange.spreads.synthetic import market_in_words, national, obstacle, synthetic
from exchange.spreads.terms import Leg
from firmquote.api import views
from firmquote.api.live import Live
from firmquote.api.paging import Limit
from firmquote.api.reading import InTurns
from firmquote.common.new_york import to_datetime
from firmquote.web.reach import look

router = APIRouter(tags=["spreads"])

_LEG = re.compile(r"(buy|sell):([0-9]{1,9}):(.+)")

WrittenLegs = Annotated[str, Query(max_length=1000, description="SIDE:RATIO:SYMBOL, with commas")]


class LegState(BaseModel):
    symbol: str
    side: Literal["buy", "sell"]
    ratio: int


class NetLevel(BaseModel):
    price: str
    size: int = Field(description="In units")


class Synthetic(BaseModel):
    bid: str | None
    bid_size: int
    offer: str | None
    offer_size: int


class National(BaseModel):
    bid: str | None
    offer: str | None


class RunningAuction(BaseModel):
    id: str
    side: Literal["buy", "sell"]
    ends: datetime


class StrategyBook(BaseModel):
    """Prices are signed nets, for one who buys the legs as they are given."""

    venue: str
    legs: list[LegState]
    synthetic: Synthetic = Field(description="From this venue's own firm quotes in the legs")
    national: National = Field(description="From the legs' NBBOs")
    bids: list[NetLevel]
    offers: list[NetLevel]
    auction: RunningAuction | None
    obstacle: str | None = Field(description="Why it cannot trade now")


def _states(legs: list[Leg]) -> list[LegState]:
    return [LegState(symbol=x.symbol, side=views.side_name(x.side), ratio=x.ratio) for x in legs]


def legs_of(terms: NewOrder) -> list[LegState] | None:
    return None if terms.spread is None else _states(terms.spread.legs)


def net_of(terms: NewOrder) -> str | None:
    return None if terms.price == MARKET else format_price(terms.price)


def why_it_waits(order: SpreadOrder) -> str:
    book, side = order.spread_book, order.side
    if order.level is None and book.episode is not None:
        why = f"auction {book.episode.auction_id} is running"
    elif shut := obstacle(book, side):
        why = shut
    elif side in book.exhausted_by:
        why = "a leg's quote was used up, and the Quote Exhaust timer runs"
    elif not is_near(book, side, order.limit):
        why = f"its net price of {net_of(order.terms)} reaches neither the legs nor another spread"
    elif synthetic(book, side)[1] == 0:
        why = "the legs' best prices have no whole unit, and no spread can be priced within them"
    else:
        why = "a customer's order or its own firm's is in the way, or no leg prices add up"
    return f"it waits, as {why}; {market_in_words(book, order.flip)}"


def _view(book: SpreadBook, legs: list[Leg], limit: int) -> StrategyBook:
    way = next(leg.side for leg in legs if leg.symbol == book.legs[0].symbol)

    def price(net: int | None) -> str | None:
        return None if net is None else format_price(signed(way, net))

    def levels(side: BookSide) -> list[NetLevel]:
        found = filter(None, map(side.level_at, range(limit)))
        return [NetLevel(price=format_price(signed(way, x.price)), size=x.size) for x in found]

    (bid, bid_size), (offer, offer_size) = synthetic(book, -way), synthetic(book, way)
    auction = None
    if (running := book.episode) is not None:
        side = views.side_name(signed(way, running.auction_side))
        auction = RunningAuction(id=running.auction_id, side=side, ends=to_datetime(running.due))
    return StrategyBook(
        venue=book.venue.name,
        legs=_states(legs),
        synthetic=Synthetic(
            bid=price(bid), bid_size=bid_size, offer=price(offer), offer_size=offer_size
        ),
        national=National(
            bid=price(national(book.legs, -way)), offer=price(national(book.legs, way))
        ),
        bids=levels(book.side(way)),
        offers=levels(book.side(-way)),
        auction=auction,
        obstacle=obstacle(book, BUY) or obstacle(book, SELL) or None,
    )


def read_legs(text: str) -> list[Leg]:
    return [_leg(each) for each in text.split(",")]


def _leg(text: str) -> Leg:
    found = _LEG.fullmatch(text)
    if found is None:
        raise HTTPException(422, "legs: write each as SIDE:RATIO:SYMBOL, such as buy:100:SPY")
    return Leg(unpadded(found[3]), BUY if found[1] == "buy" else SELL, int(found[2]))


@router.get("/spreads/book")
async def strategy_book(
    runtime: Live,
    legs: WrittenLegs,
    venue: str = "",
    limit: Limit = 20,
) -> StrategyBook:
    """Any strategy's resting spreads and synthetic market, whether or not it has orders."""
    spreads, written = runtime.market.exchange.spreads, read_legs(legs)
    where = spreads.venue(venue)
    look(runtime, [leg.listing for leg in spreads.find(written, where, False).legs])
    return _view(spreads.find(written, where, False), written, limit)


@router.get("/spreads", response_model=list[StrategyBook])
async def strategy_books(
    reading: InTurns, symbol: str = "", venue: str = "", limit: Limit = 100
) -> Response:
    """The strategies that have orders, oldest first. `symbol` is a root or a leg."""
    found: list[SpreadBook] = []
    async for part in reading.parts(list(reading.market.exchange.spreads.books.values())):
        named = [book for book in part if views.is_named(book.combination, unpadded(symbol))]
        found += [book for book in named if venue in ("", book.venue.name)]
    return await reading.answer_list(
        _view(book, [Leg(leg.symbol, leg.side, leg.ratio) for leg in book.legs], 20)
        for book in found[:limit]
    )
