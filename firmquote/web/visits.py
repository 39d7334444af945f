"""An HTTP port's connections: how many there may be, and how long each may keep us waiting."""

import asyncio
import socket
from collections import Counter
from typing import Any, Final

import uvicorn
from starlette.responses import JSONResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send
from uvicorn.protocols.http.h11_impl import H11Protocol
from uvicorn.protocols.websockets.websockets_sansio_impl import WebSocketsSansIOProtocol
from uvicorn.server import ServerState

from firmquote.runtime.doors import KEPT_FOR_STORAGE, OPEN_FILES, Door, Refusals, most_files
from firmquote.scenario.http import FEWEST_CONNECTIONS, Http
from firmquote.web.guard import Wording, as_detail
from firmquote.web.pace import Pace

_GRACE_SECONDS: Final = 0.1  # a client has this long to speak before a newcomer takes its place
_SWEEP_SECONDS: Final = 0.25
_CONNECTIONS: Final = "http.connections"


class Visit:
    """One connection. The server is either working for it, or waiting for it."""

    def __init__(self, door: "HttpDoor", sock: socket.socket, peer: str) -> None:
        self.door = door
        self.sock = sock
        self.peer = peer
        self.transport: asyncio.Transport | None = None
        # In sweeps and not by the clock, so that the server's own pause is held against nobody.
        self.waited = 0.0
        self.unsent = 0

    def wait(self) -> None:
        if self.sock in self.door.visits:
            self.door.waiting.setdefault(self, asyncio.get_running_loop().time())

    def work(self) -> None:
        self.door.waiting.pop(self, None)

    def leave(self) -> None:
        self.work()
        self.door.visits.pop(self.sock, None)


class _Requests(H11Protocol):
    def timeout_keep_alive_handler(self) -> None:
        """After a pause of ours, timers run before a request that came meanwhile is read."""
        close = super().timeout_keep_alive_handler
        self.timeout_keep_alive_task = self.loop.call_later(_SWEEP_SECONDS, close)

    def connection_made(self, transport: Any) -> None:
        super().connection_made(transport)
        self.app_state["visit"].transport = transport
        self.app_state["visit"].wait()

    def connection_lost(self, exc: Exception | None) -> None:
        self.app_state["visit"].leave()
        super().connection_lost(exc)


class Stream(WebSocketsSansIOProtocol):
    def keepalive_timeout(self) -> None:
        visit: Visit = self.app_state["visit"]
        visit.door.refusals.note("http.ping", "stream closed: it answered no ping", visit.peer)
        super().keepalive_timeout()

    def connection_lost(self, exc: Exception | None) -> None:
        self.app_state["visit"].leave()
        super().connection_lost(exc)


class HttpDoor(Door):
    def __init__(
        self,
        listener: socket.socket,
        refusals: Refusals,
        settings: Http,
        config: uvicorn.Config,
        state: ServerState,
        fifths: int = 2,
    ) -> None:
        """`fifths` is its share of the files that the process may open."""
        super().__init__("HTTP", listener, refusals)
        self._fifths = fifths
        self.visits: dict[socket.socket, Visit] = {}
        self.waiting: dict[Visit, float] = {}  # since when, the longest first
        self._settings = settings
        self._config = config
        self._state = state
        self._sweep_due = False

    def places(self) -> int:
        """Where the system allows few files, most are left to FIX and the feed."""
        share = most_files() * self._fifths // 5
        return min(self._settings.connections, max(share, FEWEST_CONNECTIONS))

    async def admit(self, sock: socket.socket, peer: str) -> None:
        while len(self.visits) >= self.places() and not self._make_room(_CONNECTIONS):
            await asyncio.sleep(_GRACE_SECONDS / 10)
        if sock.fileno() >= most_files() - KEPT_FOR_STORAGE:
            self.free_a_file()
            await asyncio.sleep(_GRACE_SECONDS / 10)
        visit = self.visits[sock] = Visit(self, sock, peer)
        self.open(sock, lambda: _Requests(self._config, self._state, {"visit": visit}))
        self._plan_sweep()

    def not_opened(self, sock: socket.socket) -> None:
        self.visits.pop(sock, None)

    def free_a_file(self) -> None:
        self._make_room(OPEN_FILES)

    def _make_room(self, limit: str) -> bool:
        for visit, since in self.waiting.items():
            if self._loop.time() - since < _GRACE_SECONDS:
                break
            self._drop(visit, limit, "HTTP connection closed to make room: it was silent longest")
            return True
        return False

    def _drop(self, visit: Visit, limit: str, event: str) -> None:
        self.refusals.note(limit, event, visit.peer)
        visit.leave()
        if visit.transport is not None:
            visit.transport.abort()

    def _plan_sweep(self) -> None:
        if self.visits and not self._sweep_due:
            self._sweep_due = True
            self._loop.call_later(_SWEEP_SECONDS, self._sweep)

    def _sweep(self) -> None:
        self._sweep_due = False
        for visit in list(self.visits.values()):
            transport = visit.transport
            if transport is None or not (visit in self.waiting or transport.is_closing()):
                continue
            unsent = transport.get_write_buffer_size()
            if unsent != visit.unsent:  # it is reading
                visit.waited, visit.unsent = 0.0, unsent
            if visit.waited >= self._settings.request_timeout:
                why = "it stopped reading" if unsent else "no whole request came"
                self._drop(visit, "http.request_timeout", f"HTTP connection closed: {why}")
            visit.waited += _SWEEP_SECONDS
        self._plan_sweep()


class Attended:
    """Tells each visit when the server waits for it, and keeps places free for short calls."""

    def __init__(self, app: ASGIApp, wording: Wording = as_detail) -> None:
        self._app = app
        self._wording = wording
        self._pace = Pace()
        self._staying: Counter[str] = Counter()

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        visit: Visit = scope["state"]["visit"]
        is_stream = scope["type"] == "websocket"
        waits = scope["path"].startswith("/clock/") or scope["path"].endswith("/settle")
        kind = "streams" if is_stream else "advances" * waits
        most = visit.door.places() // (2 if is_stream else 4)
        app = self._app
        if kind and self._staying[kind] >= most:
            visit.door.refusals.note(_CONNECTIONS, f"HTTP refused: too many {kind}", visit.peer)
            text = f"{most} {kind} are open, which is their share of {_CONNECTIONS}"
            app = JSONResponse(self._wording(429, text), 429)
        has_body = is_stream

        async def attended_receive() -> Message:
            nonlocal has_body
            if has_body:
                return await receive()
            visit.wait()
            message = await receive()
            if not message.get("more_body"):
                has_body = True
                visit.work()
            return message

        async def attended_send(message: Message) -> None:
            visit.waited = 0.0
            visit.wait()
            await send(message)
            visit.work()

        visit.work()
        self._staying[kind] += 1
        try:
            await self._pace.pause()
            # A stream that is not read costs nothing, and is closed when it misses a ping.
            await app(scope, attended_receive, send if is_stream else attended_send)
        finally:
            self._staying[kind] -= 1
            visit.waited = 0.0
            visit.wait()
