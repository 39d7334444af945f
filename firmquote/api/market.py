"""Health, instruments, quotes and halts."""

from fastapi import APIRouter

from exchange.commands import Halt, Resume
from exchange.instruments import unpadded
from firmquote import __version__
from firmquote.api import models, views
from firmquote.api.live import Live, submit

router = APIRouter(tags=["market"])


@router.get("/healthz")
async def health() -> models.Health:
    return models.Health(version=__version__)


@router.get("/instruments")
async def instruments(runtime: Live, root: str = "") -> list[models.Instrument]:
    """The listed series, all or those of one root."""
    directory = runtime.market.exchange.directory
    listings = directory.series_in(root.upper()) if root else directory.listings.values()
    return [views.instrument(listing, runtime.feed.feed) for listing in listings]


@router.get("/nbbo/{symbol}")
async def nbbo(runtime: Live, symbol: str) -> models.Nbbo:
    """The best firm bid and offer, and every venue's quote."""
    return views.nbbo(runtime.market.exchange.directory.listing(unpadded(symbol)))


@router.get("/stocks")
async def stocks(runtime: Live) -> list[models.StockState]:
    return [views.stock(each) for each in runtime.market.exchange.directory.stocks.values()]


@router.post("/halts")
async def halt(runtime: Live, body: models.HaltRequest) -> models.HaltState:
    """Halts trading on every venue."""
    submit(runtime, Halt(unpadded(body.symbol)))
    return models.HaltState(symbol=unpadded(body.symbol), halted=True)


@router.delete("/halts/{symbol}")
async def resume(runtime: Live, symbol: str) -> models.HaltState:
    """Ends a halt. Each venue reopens by its own rule."""
    submit(runtime, Resume(unpadded(symbol)))
    return models.HaltState(symbol=unpadded(symbol), halted=False)
