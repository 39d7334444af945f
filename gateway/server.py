"""The TCP server: a thin layer between sockets and connections."""

import asyncio
from collections.abc import Callable
from typing import Final, cast

import structlog

from gateway.connection import Connection
from gateway.gateway import Gateway
from gateway.session import Outbox

_log: Final = structlog.get_logger()
# Closing a socket that has unread input resets it, and the peer may then lose our Logout.
_LINGER_SECONDS: Final = 2.0


class FixServer:
    """`batch` runs a piece of work at the present time and then has everything written."""

    def __init__(self, gateway: Gateway, batch: Callable[[Callable[[], None]], None]) -> None:
        self.gateway = gateway
        self.batch = batch
        self.links: dict[Outbox, Link] = {}

    def protocol(self) -> asyncio.Protocol:
        return Link(self)

    def start_afresh(self, gateway: Gateway) -> None:
        self.gateway = gateway

    def tick(self) -> None:
        for link in list(self.links.values()):
            link.connection.tick()

    def flush(self) -> None:
        """One write for each connection. An answer to a TestRequest waits for the others."""
        self.gateway.flush_logs()
        unsent = self.gateway.unsent
        last: list[Link] = []
        for outbox in unsent:
            link = self.links.get(outbox)
            if link is None:
                outbox.take()
            elif link.connection.barrier:
                last.append(link)
            else:
                link.write()
        unsent.clear()
        for link in last:
            link.connection.barrier = False
            link.write()

    def log_everyone_out(self, text: str) -> None:
        for link in list(self.links.values()):
            link.connection.log_out(text, expected=True)


class Link(asyncio.Protocol):
    def __init__(self, server: FixServer) -> None:
        self._server = server
        self._closed = False

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        self._transport = cast(asyncio.Transport, transport)
        self._server.batch(self._open)

    def _open(self) -> None:
        address = self._transport.get_extra_info("peername") or ("?", 0)
        self.connection = Connection(self._server.gateway, f"{address[0]}:{address[1]}")
        self._server.links[self.connection.outbox] = self

    def data_received(self, data: bytes) -> None:
        self._server.batch(lambda: self.connection.receive(data))

    def connection_lost(self, exc: Exception | None) -> None:
        del self._server.links[self.connection.outbox]
        self._server.batch(self.connection.close)

    def write(self) -> None:
        outbox, transport = self.connection.outbox, self._transport
        data = outbox.take()
        if self._closed or transport.is_closing():
            return
        limit = self._server.gateway.limits.output_buffer
        if transport.get_write_buffer_size() > limit:
            session = self.connection.session
            name = "" if session is None else session.profile.name
            _log.warning("FIX member dropped: it stopped reading", member=name, limit_bytes=limit)
            transport.abort()
            return
        if data:
            transport.write(data)
        if outbox.closing:
            self._closed = True
            if transport.can_write_eof():
                transport.write_eof()
            else:
                transport.close()
            asyncio.get_running_loop().call_later(_LINGER_SECONDS, transport.abort)
