"""Takes a request through its keys, any faults and its handler."""

import asyncio
from base64 import b64decode
from contextlib import suppress
from typing import Final

import msgspec
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect, Request
from starlette.responses import JSONResponse
from starlette.types import ASGIApp, Receive, Scope, Send
from starlette.websockets import WebSocket

from exchange.prices import SECOND
from firmquote.broker import account, activities, assets, bars, calendar, orders, positions, quotes
from firmquote.broker.calls import Answer, Call, authenticate, read_query, route
from firmquote.broker.data_stream import OPTION_PATHS, STOCK_PATHS, DataStream
from firmquote.broker.errors import REFUSALS, BrokerError, answer_to, error_body
from firmquote.broker.streams import Stream
from firmquote.broker.trade_stream import TradeStream
from firmquote.runtime.faults import Fault, Faults
from firmquote.runtime.runtime import Runtime
from firmquote.web.guard import Guard
from firmquote.web.pace import Pace
from firmquote.web.visits import Attended, Visit

# Each adds its routes as it is imported.
TOPICS: Final = (account, activities, assets, bars, calendar, orders, positions, quotes)
STREAMS: Final[dict[str, type[Stream]]] = {
    "/stream": TradeStream,
    **dict.fromkeys((*OPTION_PATHS, *STOCK_PATHS), DataStream),
}


def build_broker(runtime: Runtime, faults: Faults) -> ASGIApp:
    guard = Guard(_Broker(runtime, faults), runtime.simulation.scenario, error_body, bearer=False)
    return Attended(guard, error_body)


def _keys(scope: Scope) -> tuple[str, str]:
    headers: dict[bytes, bytes] = dict(scope["headers"])
    key, secret = headers.get(b"apca-api-key-id", b""), headers.get(b"apca-api-secret-key", b"")
    scheme, _, rest = headers.get(b"authorization", b"").partition(b" ")
    if not key and scheme.lower() == b"basic":
        with suppress(ValueError):
            key, _, secret = b64decode(rest).partition(b":")
    return key.decode(errors="replace"), secret.decode(errors="replace")


class _Broker:
    def __init__(self, runtime: Runtime, faults: Faults) -> None:
        self._runtime = runtime
        self._faults = faults
        self._pace, self._streaming = Pace(), Pace()

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "websocket":
            await self._stream(scope, receive, send)
        else:
            await self._call(scope, receive, send)

    async def _stream(self, scope: Scope, receive: Receive, send: Send) -> None:
        kind = STREAMS.get(scope["path"].removesuffix("/"))
        if kind is None:
            text = f"no stream at {scope['path']}; use one of {', '.join(STREAMS)}"
            await JSONResponse(error_body(404, text), 404)(scope, receive, send)
        else:
            socket = WebSocket(scope, receive, send)
            await kind(self._runtime, self._faults, self._streaming, socket).serve()

    async def _call(self, scope: Scope, receive: Receive, send: Send) -> None:
        key, secret = _keys(scope)
        try:
            answer = await self._answer(scope, receive, key, secret)
        except ClientDisconnect:
            return
        except HTTPException as error:
            answer = Answer(error.status_code, error_body(error.status_code, error.detail))
        except REFUSALS as error:
            answer = Answer(*answer_to(error))
        body = b"" if answer.body is None else msgspec.json.encode(answer.body)
        if self._faults.by_id and answer.status != 401:
            visit: Visit = scope["state"]["visit"]
            acted = scope["method"] != "GET" and answer.status < 300
            if acted and self._strikes(key, scope, "lose-answer") and visit.transport is not None:
                visit.transport.abort()
                await receive()  # until the server has seen it go
                return
            if fault := self._strikes(key, scope, "slow-answer"):
                await self._dawdle(fault, receive)
        headers = [(b"content-type", b"application/json"), (b"content-length", b"%d" % len(body))]
        if answer.status == 204:
            headers = []
        await send({"type": "http.response.start", "status": answer.status, "headers": headers})
        await send({"type": "http.response.body", "body": body})

    async def _answer(self, scope: Scope, receive: Receive, key: str, secret: str) -> Answer:
        body = await Request(scope, receive).body()
        profile = authenticate(self._runtime, key, secret)
        found, subject = route.find(scope["method"], scope["path"])
        if fault := self._strikes(key, scope, "rate-limit", "server-error"):
            if fault.kind == "rate-limit":
                raise BrokerError(429, "too many requests (an injected fault)")
            raise BrokerError(fault.request.status or 500, "server error (an injected fault)")
        query = read_query(scope["query_string"], found.query)
        self._runtime.catch_up()
        self._pace.begin()
        result = await found.handler(Call(self._runtime, self._pace, profile, subject, body), query)
        return result if isinstance(result, Answer) else Answer(200, result)

    def _strikes(self, member: str, scope: Scope, *kinds: str) -> Fault | None:
        aimed = self._faults.aimed_at(member, scope["path"], *kinds)
        return next((fault for fault in aimed if fault.strikes()), None)

    async def _dawdle(self, fault: Fault, receive: Receive) -> None:
        """Until its time is up, it is deleted, or the caller hangs up."""
        over = asyncio.Event()

        def review() -> None:
            if fault.lifted:
                over.set()

        self._faults.on_change.append(review)
        ends = (over.wait(), receive(), self._runtime.stopping.wait())
        waits = [asyncio.ensure_future(each) for each in ends]
        try:
            timeout = fault.duration / SECOND or None
            await asyncio.wait(waits, timeout=timeout, return_when=asyncio.FIRST_COMPLETED)
        finally:
            self._faults.on_change.remove(review)
            for each in waits:
                each.cancel()
