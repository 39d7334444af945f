"""Takes connections off the listening sockets, so that no port can use up another's files."""

import asyncio
import contextlib
import errno
import socket
import ssl
import sys
import time
from collections import Counter
from collections.abc import Callable
from typing import Final

import structlog

_log: Final = structlog.get_logger()
_AT_ONCE: Final = 16  # connections accepted in one turn
_RETRY_SECONDS: Final = 0.05
_LOG_SECONDS: Final = 1.0
# The last files that the process may open are for the data folder, and those before them for HTTP.
KEPT_FOR_STORAGE: Final = 16
_KEPT_FOR_HTTP: Final = 16
OPEN_FILES: Final = "open_files"


def most_files() -> int:
    if sys.platform != "win32":
        import resource

        if (soft := resource.getrlimit(resource.RLIMIT_NOFILE)[0]) >= 0:
            return soft
    return sys.maxsize


class Refusals:
    """Counts every one, and logs one a second for each limit, so that a flood fills no disk."""

    def __init__(self, counts: Counter[str]) -> None:
        self._counts = counts
        self._quiet_until: dict[str, float] = {}

    def note(self, limit: str, event: str, peer: str = "") -> None:
        self._counts[limit] += 1
        if (now := time.monotonic()) >= self._quiet_until.get(limit, 0):
            self._quiet_until[limit] = now + _LOG_SECONDS
            _log.warning(event, limit=limit, peer=peer, times=self._counts[limit])


class Door:
    """Hands each connection to a protocol. While `admit` waits, the rest wait in the backlog."""

    def __init__(self, name: str, listener: socket.socket, refusals: Refusals) -> None:
        self.name = name
        self.refusals = refusals
        self._listener = listener
        self._loop = asyncio.get_running_loop()
        self._opening: set[asyncio.Task[None]] = set()

    async def serve(self) -> None:
        """Until it is cancelled."""
        self._listener.setblocking(False)
        try:
            while True:
                try:
                    await self._accept_some()
                    await asyncio.sleep(0)
                except OSError as error:
                    if error.errno in (errno.EMFILE, errno.ENFILE):
                        event = f"{self.name} connections must wait: {error.strerror}"
                        self.refusals.note(OPEN_FILES, event)
                        self.free_a_file()
                    await asyncio.sleep(_RETRY_SECONDS)
        finally:
            # Cancelled half way, a protocol may never hear that its connection is lost.
            self.give_up()
            if self._opening:
                await asyncio.wait(self._opening)

    async def _accept_some(self) -> None:
        sock, address = await self._loop.sock_accept(self._listener)
        with contextlib.suppress(BlockingIOError):
            for left in reversed(range(_AT_ONCE)):
                await self.admit(sock, f"{address[0]}:{address[1]}")
                if left:
                    sock, address = self._listener.accept()

    async def admit(self, sock: socket.socket, peer: str) -> None:
        raise NotImplementedError

    def free_a_file(self) -> None:
        """If any connection can be spared."""

    def give_up(self) -> None:
        """On the connections that cannot open without their peer's help."""

    async def connect(self, sock: socket.socket, protocol: Callable[[], asyncio.Protocol]) -> None:
        await self._loop.connect_accepted_socket(protocol, sock)

    def open(self, sock: socket.socket, protocol: Callable[[], asyncio.Protocol]) -> None:
        async def opening() -> None:
            try:
                sock.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                await self.connect(sock, protocol)
            except OSError:  # the peer has gone, or failed its handshake
                self.not_opened(sock)

        task = asyncio.create_task(opening())
        self._opening.add(task)
        task.add_done_callback(self._opening.discard)

    def not_opened(self, sock: socket.socket) -> None:
        """The loop closes a socket that it has taken, and the last reference any other."""


class TcpDoor(Door):
    """For FIX and the feed, whose protocols keep their own count of connections."""

    def __init__(
        self,
        name: str,
        listener: socket.socket,
        refusals: Refusals,
        protocol: Callable[[], asyncio.Protocol],
    ) -> None:
        super().__init__(name, listener, refusals)
        self._protocol = protocol

    async def admit(self, sock: socket.socket, peer: str) -> None:
        # A new file gets the lowest free number, so all below it are in use.
        if sock.fileno() >= most_files() - KEPT_FOR_STORAGE - _KEPT_FOR_HTTP:
            event = f"{self.name} connection closed unread: too few files are left; raise ulimit -n"
            self.refusals.note(OPEN_FILES, event, peer)
            sock.close()
        else:
            self.take(sock, peer)

    def take(self, sock: socket.socket, peer: str) -> None:
        self.open(sock, self._protocol)


class TlsDoor(TcpDoor):
    """FIX hears of a connection only after its handshake, so its limits are applied here too."""

    def __init__(
        self,
        listener: socket.socket,
        refusals: Refusals,
        protocol: Callable[[], asyncio.Protocol],
        context: ssl.SSLContext,
        most: int,
        timeout: float,
    ) -> None:
        super().__init__("FIX", listener, refusals, protocol)
        self._context = context
        self._most = most
        self._timeout = max(timeout, _RETRY_SECONDS)
        self._shaking: dict[socket.socket, str] = {}  # with their peers, the oldest first

    def take(self, sock: socket.socket, peer: str) -> None:
        # With a limit of one or two, clients that connect together must not push each other out.
        if len(self._shaking) >= max(min(self._most, most_files() // 4), _AT_ONCE):
            oldest = next(iter(self._shaking))
            event = "FIX connection closed to make room: its TLS handshake is not done"
            self.refusals.note("fix.connections", event, self._shaking.pop(oldest))
            _hang_up(oldest)
        self._shaking[sock] = peer
        super().take(sock, peer)

    async def connect(self, sock: socket.socket, protocol: Callable[[], asyncio.Protocol]) -> None:
        try:
            await self._loop.connect_accepted_socket(
                protocol, sock, ssl=self._context, ssl_handshake_timeout=self._timeout
            )
        except ConnectionAbortedError:
            event = "FIX connection closed: its TLS handshake took too long"
            self.refusals.note("fix.logon_timeout", event, self._shaking.get(sock, ""))
        self._shaking.pop(sock, None)

    def not_opened(self, sock: socket.socket) -> None:
        self._shaking.pop(sock, None)

    def give_up(self) -> None:
        for sock in self._shaking:
            _hang_up(sock)


def _hang_up(sock: socket.socket) -> None:
    """The loop then sees the connection end, and closes it."""
    with contextlib.suppress(OSError):
        sock.shutdown(socket.SHUT_RDWR)
