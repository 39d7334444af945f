"""Puts the routes together, and words their errors."""

import json
from functools import cache
from typing import Any

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from fastapi.responses import JSONResponse

from exchange.reasons import Reason, RefusalError
from firmquote import __version__
from firmquote.api import (
    accounts,
    bars,
    books,
    calendar,
    chains,
    clearing,
    clock,
    console,
    faults,
    feed,
    market,
    members,
    metrics,
    orders,
    payoff,
    portfolio,
    positions,
    reports,
    sessions,
    situations,
    spreads,
    stream,
    timeline,
    timers,
    trades,
    venues,
)
from firmquote.common.enum_names import word
from firmquote.runtime.faults import Faults
from firmquote.runtime.runtime import Runtime
from firmquote.simulation.control.controls import RejectedError
from firmquote.web.guard import Guard, warn_if_exposed
from firmquote.web.pace import Pace

_TOPICS = (
    *(market, books, chains, timers, bars, orders, spreads, trades, timeline, stream),
    *(members, sessions, positions, accounts, portfolio, payoff, clearing),
    *(situations, clock, calendar, venues, feed, reports, faults, metrics, console),
)
_NOT_FOUND = (Reason.UNKNOWN_SERIES, Reason.UNKNOWN_VENUE, Reason.UNKNOWN_TRADE)
_DESCRIPTION = """\
Prices are decimal strings. A call returns after its effects were written to FIX and the feed.

The WebSocket `/stream` sends the entries of `/timeline` as they happen, one a message. It takes
the same `types`, `symbol` and `member`, and also `conflate` (seconds) and `token`."""
_MOST_FAULTS = 100
_ERRORS = {
    "400": "The body cannot be read",
    "401": "The token is missing or wrong",
    "403": "From a page of another origin, or for a name that is not this server's",
    "404": "No such thing",
    "409": "The market refused it",
    "413": "The body is over http.largest_body",
    "422": "The request is not valid",
    "429": "Streams or advances have taken their share of http.connections",
    "503": "The market has stopped after a fault",
}
_PROBLEM = {
    "type": "object",
    "required": ["detail"],
    "properties": {
        "detail": {
            "description": "The cause in words, or each field that is wrong",
            "anyOf": [
                {"type": "string"},
                {"type": "array", "items": {"$ref": "#/components/schemas/ValidationError"}},
            ],
        },
        "reason": {"type": "string", "description": "The market's reason, such as bad-price"},
    },
}


class _Api(FastAPI):
    def openapi(self) -> dict[str, Any]:
        """Adds what all routes share. Declared on each, it would slow the start."""
        schema = super().openapi()
        components = schema["components"]
        components["schemas"]["Problem"] = _PROBLEM
        components["schemas"].pop("HTTPValidationError", None)
        components["securitySchemes"] = {"token": {"type": "http", "scheme": "bearer"}}
        schema["security"] = [{"token": []}, {}]
        content = {"application/json": {"schema": {"$ref": "#/components/schemas/Problem"}}}
        errors = {code: {"description": why, "content": content} for code, why in _ERRORS.items()}
        for path in schema["paths"].values():
            for operation in path.values():
                operation["responses"] |= errors
        return schema


def build_api(runtime: Runtime, injected: Faults) -> FastAPI:
    scenario = runtime.simulation.scenario
    warn_if_exposed(scenario)
    # FastAPI's documentation pages load their scripts from the internet.
    api = _Api(
        title="Firmquote",
        version=__version__,
        description=_DESCRIPTION,
        openapi_url=None,
        docs_url=None,
        redoc_url=None,
    )
    api.state.runtime, api.state.faults = runtime, injected
    api.state.reads, api.state.streams = Pace(), Pace()
    # Not async, so it runs in a thread: it takes long to make, and reads nothing of the market.
    described = cache(lambda: JSONResponse(api.openapi()).body)
    api.add_route(
        "/openapi.json",
        lambda request: Response(described(), media_type="application/json"),
        include_in_schema=False,
    )
    for topic in _TOPICS:
        api.include_router(topic.router)
    api.add_middleware(Guard, scenario=scenario)
    api.add_exception_handler(RefusalError, _refused)
    api.add_exception_handler(RejectedError, _refused)
    api.add_exception_handler(RequestValidationError, _invalid)
    return api


def _problem(status: int, **body: Any) -> Response:
    """In ASCII, because it may repeat text that has no UTF-8 form, such as half a surrogate."""
    return Response(json.dumps(body), status, media_type="application/json")


async def _refused(request: Request, error: Exception) -> Response:
    assert isinstance(error, RefusalError | RejectedError)
    missing = isinstance(error, RefusalError) and error.reason in _NOT_FOUND
    status = 404 if missing else 503 if error.reason is Reason.STOPPED else 409
    return _problem(status, detail=error.text, reason=word(error.reason))


async def _invalid(request: Request, error: Exception) -> Response:
    """Leaves out the input, which FastAPI would echo and may not be valid JSON, such as NaN."""
    assert isinstance(error, RequestValidationError)
    shown = error.errors()[:_MOST_FAULTS]
    faults = [{key: fault[key] for key in ("loc", "msg", "type")} for fault in shown]
    if isinstance(error.body, bytes):
        faults[0]["msg"] = "send the body as JSON, with Content-Type: application/json"
    return _problem(422, detail=faults)
