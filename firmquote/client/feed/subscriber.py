"""The asyncio layer over `FeedSession`: sockets, one timer, and reconnection."""

import asyncio
import logging
import re
from collections.abc import Iterable
from functools import partial
from typing import Final, Self

from firmquote.client.address import find_host, find_port
from firmquote.client.errors import DecodeError, FeedError
from firmquote.client.feed.addresses import Addressing, parse_stream, plan
from firmquote.client.feed.inbox import Inbox
from firmquote.client.feed.opra_messages import Bbo, Gap, Message, Quote, root_of, unknown_in
from firmquote.client.feed.session import SILENCE, FeedSession
from firmquote.client.feed.sockets import Connection, Datagrams, listen
from firmquote.client.retry import back_off, explain

_ROOT: Final = re.compile(r"[A-Za-z0-9./-]{1,6}")
_MOST_WARNINGS: Final = 20

_log = logging.getLogger("firmquote.client")


class Subscriber:
    """An OPRA feed: every message in order and once, and the BBO that they add up to.

        async with Subscriber(port=9879, roots=["SPY"]) as feed:
            async for message in feed:
                print(message, feed.bbo("SPY270115C00500000"))

    Args:
        host, port: The server's TCP feed: by default FIRMQUOTE_HOST and FIRMQUOTE_FEED_PORT, else
            127.0.0.1:9879. With `udp` the port has no default, and adds snapshots and recovery.
        roots: The roots to yield; all of them if empty.
        udp: `ADDRESS:PORT` of one stream, or of A and B. Line n is on PORT + n.
        lines: How many lines to listen to over UDP.
        addressing: "opra" if each line has a group of its own, ADDRESS + n, and another for
            retransmissions.
        interface: Where to join multicast groups: an IPv4 address, or on Linux a name. Two of
            them are A's and B's.
        gap_wait: Seconds for which a missing datagram may still come, on either stream.
        whole_lines: Also yield the other roots that share a line with `roots`.
        reconnect: Whether to outlive a lost connection, or raise FeedError.
        timeout: Seconds allowed for connecting and for the first snapshot.
        buffer: Unread messages beyond which the backlog is replaced by `Gap`s.
    """

    def __init__(
        self,
        host: str | None = None,
        port: int | None = None,
        *,
        roots: Iterable[str] = (),
        udp: str | Iterable[str] = (),
        lines: int = 4,
        addressing: Addressing = "single",
        interface: str | Iterable[str] | None = None,
        gap_wait: float = 0.05,
        whole_lines: bool = False,
        reconnect: bool = True,
        timeout: float = 10.0,
        buffer: int = 100_000,
    ) -> None:
        names = _strings(roots)
        for name in names:
            if not _ROOT.fullmatch(name):
                raise ValueError(f"{name!r} is not an option root, such as SPY")
        names = [name.upper() for name in names]  # as the server reads them
        if not 1 <= lines <= 255:
            raise ValueError("lines must be from 1 to 255")
        if not (gap_wait >= 0 and timeout > 0 and buffer >= 1000):
            raise ValueError("need gap_wait >= 0, timeout > 0 and buffer >= 1000")
        self._streams = [
            plan(parse_stream(each, lines), lines, addressing) for each in _strings(udp)
        ]
        if len(self._streams) > 2:
            raise ValueError("udp takes one stream, or two: A and B")
        self._host = find_host(host)
        self._port = None if port is None and self._streams else find_port(port, "FEED")
        self._interfaces = _strings(interface or "") or [""]
        if len(self._interfaces) > max(len(self._streams), 1):
            raise ValueError("interface takes one for all streams, or one for each in udp")
        self._reconnect = reconnect
        self._timeout = timeout
        self._wanted = {None, *names} if names and not whole_lines else None
        self._session = FeedSession(
            names,
            tcp=self._port is not None,
            udp_lines=lines if self._streams else 0,
            udp_mappings=addressing == "opra",
            wait=gap_wait,
        )
        self._inbox = Inbox(buffer)
        self._changed = asyncio.Event()
        self._listeners: list[asyncio.BaseTransport] = []
        self._transport: asyncio.Transport | None = None
        self._connector: asyncio.Task[None] | None = None
        self._timer: asyncio.TimerHandle | None = None
        self._wake_at = 0.0
        self._error: BaseException | None = None
        self._novelties: set[str] = set()
        self._entered = self._stopped = self._hung_up = self._saw_bad_datagram = False

    def bbo(self, symbol: str) -> Bbo:
        """The latest BBO received, which may be ahead of the iteration; see `Quote.bbo`."""
        return self._session.book.bbo(symbol.replace(" ", ""))

    def quotes(self, symbol: str) -> dict[str, Quote]:
        """Each venue's latest quote in a series, by participant ID."""
        return self._session.book.quotes(symbol.replace(" ", ""))

    async def __aenter__(self) -> Self:
        if self._entered:
            raise RuntimeError("a Subscriber can be entered only once")
        self._entered = True
        self._loop = asyncio.get_running_loop()
        try:
            async with asyncio.timeout(self._timeout):
                await self._start()
        except BaseException as error:
            await self.__aexit__()
            if isinstance(error, TimeoutError):
                where = f"{self._host}:{self._port}"
                raise FeedError(f"no snapshot from {where} in {self._timeout:g} s") from None
            raise
        return self

    async def __aexit__(self, *exc_info: object) -> None:
        self._stop()
        if self._connector:
            await asyncio.wait([self._connector])
        await asyncio.sleep(0)  # Transports free their ports on the loop's next turn.

    def __aiter__(self) -> Self:
        return self

    async def __anext__(self) -> Message | Gap:
        if not self._entered:
            raise RuntimeError("enter the Subscriber with `async with` first")
        while not self._inbox.items:
            if self._stopped:
                raise self._error or StopAsyncIteration
            self._changed.clear()
            await self._changed.wait()
        return self._inbox.items.popleft()

    async def _start(self) -> None:
        # UDP first, so that nothing sent after the snapshot is missed.
        for stream, places in enumerate(self._streams):
            interface = self._interfaces[stream % len(self._interfaces)]
            for (address, port), line in places.items():
                listener, _ = await self._loop.create_datagram_endpoint(
                    partial(Datagrams, partial(self._receive_datagram, line, stream)),
                    sock=listen(address, port, interface),
                )
                self._listeners.append(listener)
        if self._port is not None:
            self._connector = self._loop.create_task(self._stay_connected(self._port))
        while not self._session.ready:
            if self._error:
                raise self._error
            self._changed.clear()
            await self._changed.wait()

    async def _stay_connected(self, port: int) -> None:
        where = f"{self._host}:{port}"
        delays = back_off()
        while True:
            try:
                async with asyncio.timeout(self._timeout):
                    _, connection = await self._loop.create_connection(
                        partial(Connection, self._opened, self._receive_data), self._host, port
                    )
            except (OSError, ValueError) as error:
                trouble = f"cannot connect to the feed at {where}: {explain(error)}"
                trouble += "; is `firmquote serve` running?"
                level = logging.INFO
            else:
                opened_at = self._loop.time()
                await connection.closed.wait()
                self._transport = None
                self._session.disconnected(self._loop.time())
                hung_up, self._hung_up = self._hung_up, False
                self._poll()
                if hung_up and self._streams:
                    delays = back_off()
                    continue
                # A server that accepts and then drops us must not be hammered.
                if self._loop.time() > opened_at + SILENCE:
                    delays = back_off()
                trouble, level = f"lost the connection to the feed at {where}", logging.WARNING
            if not (self._reconnect and self._session.ready):
                self._stop(FeedError(trouble))
                return
            _log.log(level, "%s; reconnecting", trouble)
            await asyncio.sleep(next(delays))

    def _opened(self, transport: asyncio.Transport) -> None:
        self._transport = transport
        if self._stopped:
            transport.abort()
        self._session.connected(self._loop.time())
        self._poll()

    def _receive_data(self, data: bytes) -> None:
        try:
            self._session.receive_data(data, self._loop.time())
        except FeedError as error:
            # TCP does not damage bytes, so another connection would only meet the same fault.
            self._poll()
            self._stop(error)
        else:
            self._poll()

    def _receive_datagram(self, line: int, stream: int, data: bytes) -> None:
        try:
            self._session.receive_datagram(data, line, stream, self._loop.time())
        except DecodeError as error:
            level = logging.DEBUG if self._saw_bad_datagram else logging.WARNING
            _log.log(level, "ignored a datagram on line %d: %s", line, error)
            self._saw_bad_datagram = True
        else:
            self._poll()

    def _poll(self) -> None:
        if self._stopped:
            return
        actions = self._session.poll(self._loop.time())
        if self._transport and actions.hang_up:
            self._hung_up = True
            self._transport.abort()
        elif self._transport and actions.send:
            self._transport.write(actions.send)
        # A timer that is early only polls again, so it need not be moved for every block.
        if actions.wake_at is not None and (not self._timer or actions.wake_at < self._wake_at):
            if self._timer:
                self._timer.cancel()
            self._wake_at = actions.wake_at
            self._timer = self._loop.call_at(actions.wake_at, self._wake)
        if items := actions.deliver:
            for novelty in filter(None, map(unknown_in, items)):
                if novelty not in self._novelties and len(self._novelties) < _MOST_WARNINGS:
                    self._novelties.add(novelty)
                    _log.warning("carried on past a message: %s", novelty)
            if self._wanted:
                items = [item for item in items if root_of(item) in self._wanted]
            self._changed.set()
            if not self._inbox.put(items):
                self._session.want_snapshot(self._loop.time())
                self._poll()

    def _wake(self) -> None:
        self._timer = None
        self._poll()

    def _stop(self, error: BaseException | None = None) -> None:
        if self._stopped:
            return
        self._stopped, self._error = True, error
        self._changed.set()
        for pending in (self._timer, self._connector):
            if pending:
                pending.cancel()
        if self._transport:
            self._transport.abort()
        for listener in self._listeners:
            listener.close()


def _strings(given: str | Iterable[str]) -> list[str]:
    return [given] if isinstance(given, str) else list(dict.fromkeys(given))
