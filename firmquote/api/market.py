"""Health, instruments, quotes, stocks, simulated traders and halts."""

from fastapi import APIRouter, HTTPException, Response

from exchange.commands import Halt, Resume
from exchange.instruments import unpadded
from firmquote import __version__
from firmquote.api import models, views
from firmquote.api.live import Live
from firmquote.api.reading import InTurns
from firmquote.common import new_york
from firmquote.scenario.actions import HaltRequest, StockPrice, TradersChange
from firmquote.web.reach import act, look, looking, submit

router = APIRouter(tags=["market"])


@router.get("/healthz")
async def health() -> models.Health:
    return models.Health(version=__version__)


@router.get("/instruments", response_model=list[models.Instrument])
async def instruments(runtime: Live, reading: InTurns, root: str = "") -> Response:
    """The listed series, all or those of one root."""
    directory = runtime.market.exchange.directory
    listings = directory.series_in(root.upper()) if root else list(directory.listings.values())
    return await reading.answer_list(views.instrument(each, runtime.feed.feed) for each in listings)


@router.get("/instruments/{symbol}")
async def instrument(runtime: Live, symbol: str) -> models.InstrumentLife:
    """One series, and when it expires."""
    directory = runtime.market.exchange.directory
    if symbol in directory.stocks:
        raise HTTPException(404, f"{symbol} is a stock, which never expires; name a series")
    listing = directory.listing(unpadded(symbol))
    row = views.instrument(listing, runtime.feed.feed)
    ends = runtime.simulation.values.last_moment(listing.series())
    recorded = runtime.simulation.values.exact
    return models.InstrumentLife(**dict(row), ends=new_york.to_datetime(ends), recorded=recorded)


@router.get("/nbbo/{symbol}")
async def nbbo(runtime: Live, symbol: str) -> models.Nbbo:
    """The best firm bid and offer, and every venue's quote."""
    listing = runtime.market.exchange.directory.listing(unpadded(symbol))
    look(runtime, [listing])
    return views.nbbo(listing)


@router.get("/stocks", response_model=list[models.StockState])
async def stocks(runtime: Live, reading: InTurns) -> Response:
    listings = list(reading.market.exchange.directory.stocks.values())
    return await reading.answer_list(map(views.stock, looking(runtime, listings)))


@router.put("/stocks/{symbol}")
async def move_stock(runtime: Live, symbol: str, body: StockPrice) -> models.StockState:
    """Sets a stock's price, volatility or both. Simulated makers quote around them at once."""
    act(runtime, lambda controls: controls.move_stock(symbol, body))
    return views.stock(runtime.market.exchange.directory.stock(symbol))


@router.get("/traders")
async def traders(runtime: Live) -> models.TradersState:
    crowd = runtime.simulation.crowd
    return models.TradersState(paused=crowd.desk.paused, members=crowd.names)


@router.patch("/traders")
async def change_traders(runtime: Live, body: TradersChange) -> models.TradersState:
    """Pauses the simulated traders, whose quotes stay where they are, or lets them go on."""
    act(runtime, lambda controls: controls.change_traders(body))
    return await traders(runtime)


@router.post("/halts")
async def halt(runtime: Live, body: HaltRequest) -> models.HaltState:
    """Halts trading on every venue."""
    submit(runtime, Halt(unpadded(body.symbol)))
    return models.HaltState(symbol=unpadded(body.symbol), halted=True)


@router.delete("/halts/{symbol}")
async def resume(runtime: Live, symbol: str) -> models.HaltState:
    """Ends a halt. Each venue reopens by its own rule."""
    submit(runtime, Resume(unpadded(symbol)))
    return models.HaltState(symbol=unpadded(symbol), halted=False)
