"""Puts the routes together, and words their errors."""

from fastapi import FastAPI, Request
from fastapi.exceptions import RequestValidationError
from fastapi.responses import JSONResponse

from exchange.reasons import Reason, RefusalError
from firmquote import __version__
from firmquote.api import clock, console, faults, feed, market, metrics, reports, trades, venues
from firmquote.runtime import Runtime

_NOT_FOUND = (Reason.UNKNOWN_SERIES, Reason.UNKNOWN_VENUE, Reason.UNKNOWN_TRADE)


def build_api(runtime: Runtime) -> FastAPI:
    # FastAPI's documentation pages load their scripts from the internet.
    api = FastAPI(title="Firmquote", version=__version__, docs_url=None, redoc_url=None)
    api.state.runtime = runtime
    for topic in (market, clock, venues, trades, feed, reports, faults, metrics, console):
        api.include_router(topic.router)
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
