"""The HTTP control API. A call returns after its effects were written to FIX and the feed."""

from itertools import islice
from typing import Annotated

from fastapi import APIRouter, Depends, FastAPI, HTTPException, Query, Request
from fastapi.exceptions import RequestValidationError
from fastapi.responses import JSONResponse

from exchange.commands import BustTrade, ChangeVenue, Command, Halt, Resume
from exchange.instruments import unpadded
from exchange.reasons import Reason, RefusalError
from exchange.terms import ExhaustedSide
from feeds import opra
from firmquote import __version__, assembly, new_york
from firmquote import api_models as models
from firmquote import api_views as views
from firmquote.runtime import Runtime

_NOT_FOUND = (Reason.UNKNOWN_SERIES, Reason.UNKNOWN_VENUE, Reason.UNKNOWN_TRADE)
_LAST_YEAR = 2095  # an OSI symbol has two digits for the year

# Handlers are all async, so that they run on the market's own thread.
router = APIRouter()


async def _current(request: Request) -> Runtime:
    runtime: Runtime = request.app.state.runtime
    runtime.catch_up()
    return runtime


Live = Annotated[Runtime, Depends(_current)]


def build_api(runtime: Runtime) -> FastAPI:
    # FastAPI's documentation pages load their scripts from the internet.
    api = FastAPI(title="Firmquote", version=__version__, docs_url=None, redoc_url=None)
    api.state.runtime = runtime
    api.include_router(router)
    api.add_exception_handler(RefusalError, _refused)
    api.add_exception_handler(RequestValidationError, _invalid)
    return api


async def _refused(request: Request, error: Exception) -> JSONResponse:
    assert isinstance(error, RefusalError)
    return JSONResponse({"detail": error.text}, 404 if error.reason in _NOT_FOUND else 409)


async def _invalid(request: Request, error: Exception) -> JSONResponse:
    """Leaves out the input, which FastAPI would echo and may not be valid JSON, such as NaN."""
    assert isinstance(error, RequestValidationError)
    faults = [{key: fault[key] for key in ("loc", "msg", "type")} for fault in error.errors()]
    if isinstance(error.body, bytes):
        faults[0]["msg"] = "send the body as JSON, with Content-Type: application/json"
    return JSONResponse({"detail": faults}, 422)


def _submit(runtime: Runtime, command: Command) -> None:
    runtime.batch(lambda: runtime.market.submit(command))


@router.get("/healthz")
async def health() -> models.Health:
    return models.Health(version=__version__)


@router.get("/instruments")
async def instruments(runtime: Live, root: str = "") -> list[models.Instrument]:
    """The listed series, all or those of one root."""
    directory = runtime.market.exchange.directory
    listings = directory.in_scope(root.upper()) if root else directory.listings.values()
    return [views.instrument(listing, runtime.feed.feed) for listing in listings]


@router.get("/nbbo/{symbol}")
async def nbbo(runtime: Live, symbol: str) -> models.Nbbo:
    """The best firm bid and offer, and every venue's quote."""
    return views.nbbo(runtime.market.exchange.directory.listing(unpadded(symbol)))


@router.get("/clock")
async def clock(runtime: Live) -> models.ClockState:
    market = runtime.market
    return models.ClockState(
        time=new_york.to_datetime(market.now),
        nanoseconds=market.now,
        mode="real" if runtime.speed else "manual",
        phase=views.word(market.exchange.day.phase),
    )


@router.post("/clock/advance")
async def advance(runtime: Live, body: models.Advance) -> models.ClockState:
    """Moves market time on, firing the timers due up to and at the new time."""
    duration = assembly.duration(body.seconds)
    if new_york.to_datetime(runtime.market.now + duration).year > _LAST_YEAR:
        raise HTTPException(409, f"market time cannot pass the year {_LAST_YEAR}")
    await runtime.advance(duration)
    return await clock(runtime)


@router.get("/venues")
async def venues(runtime: Live) -> list[models.VenueState]:
    return [views.venue(venue) for venue in runtime.market.exchange.directory.venues.values()]


@router.patch("/venues/{name}")
async def change_venue(runtime: Live, name: str, body: models.VenueChange) -> models.VenueState:
    """Makes a venue non-firm or firm, or changes how it publishes an exhausted side."""
    style = body.exhausted_side
    constant = None if style is None else ExhaustedSide[assembly.constant_name(style)]
    _submit(runtime, ChangeVenue(name, body.firm, constant))
    return views.venue(runtime.market.exchange.directory.venue(name))


@router.post("/halts")
async def halt(runtime: Live, body: models.HaltRequest) -> models.HaltState:
    """Halts trading on every venue."""
    _submit(runtime, Halt(unpadded(body.symbol)))
    return models.HaltState(symbol=unpadded(body.symbol), halted=True)


@router.delete("/halts/{symbol}")
async def resume(runtime: Live, symbol: str) -> models.HaltState:
    """Ends a halt. Each venue reopens by its own rule."""
    _submit(runtime, Resume(unpadded(symbol)))
    return models.HaltState(symbol=unpadded(symbol), halted=False)


@router.get("/trades")
async def trades(
    runtime: Live, after: int = 0, limit: Annotated[int, Query(ge=1, le=10_000)] = 1000
) -> list[models.TradeRecord]:
    """Today's trades, oldest first. For the next page, pass the last ID as `after`."""
    today = runtime.market.exchange.matcher.trades
    later = (trade for trade_id, trade in today.items() if trade_id > after)
    return [views.trade(trade) for trade in islice(later, limit)]


@router.post("/trades/{trade_id}/bust")
async def bust(runtime: Live, trade_id: int) -> models.TradeRecord:
    """Breaks one of today's trades. Both members are told, and the feed cancels the sale."""
    _submit(runtime, BustTrade(trade_id))
    return views.trade(runtime.market.exchange.matcher.trades[trade_id])


@router.get("/feed/lines")
async def lines(runtime: Live) -> list[models.LineState]:
    return [views.line(line, runtime.feed.feed) for line in runtime.feed.feed.lines]


@router.post("/feed/reset")
async def reset_line(runtime: Live, body: models.FeedReset) -> models.LineState:
    """Sends a reset on one line, which then counts on from the number given."""
    feed = runtime.feed.feed
    if body.line > len(feed.lines):
        raise HTTPException(404, f"no line {body.line}; the lines are 1 to {len(feed.lines)}")
    line = feed.lines[body.line - 1]
    if 1 < body.sequence <= line.last_sequence:
        raise HTTPException(409, f"a reset goes to 1, or above {line.last_sequence}")
    runtime.batch(lambda: line.restart(opra.RESET, body.sequence, runtime.market.now))
    return views.line(line, feed)
