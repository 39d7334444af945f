"""Whole chains."""

from datetime import date

from fastapi import APIRouter, Response
from pydantic import BaseModel
from pydantic_core import to_json

from exchange.listing import Listing
from firmquote.api import models, views
from firmquote.api.live import Live
from firmquote.api.reading import InTurns, array, filled
from firmquote.web.chain_figures import ChainFigures, Figures
from firmquote.web.reach import look, looking

router = APIRouter(tags=["market"])


class ChainSeries(Figures, models.Instrument):
    last: str | None
    open_interest: int
    nbbo: models.Nbbo


class Chain(BaseModel):
    stock: models.StockState
    expiries: list[date]
    series: list[ChainSeries]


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
