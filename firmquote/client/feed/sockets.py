"""The subscriber's sockets, and the asyncio protocols that hand their bytes on."""

import asyncio
import errno
import socket
import struct
import sys
from collections.abc import Callable
from contextlib import suppress
from ipaddress import IPv4Address
from typing import Any, Final, cast

from firmquote.client.errors import FeedError

_RECEIVE_BUFFER: Final = 4 << 20
_LARGE_READ: Final = 8192


def listen(address: IPv4Address, port: int, interface: str | None) -> socket.socket:
    """A socket for one line of one stream, joined to `address` if that is a multicast group."""
    sock = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
    try:
        with suppress(OSError):  # Linux trims a request over its limit; BSD refuses it.
            sock.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, _RECEIVE_BUFFER)
        if address.is_multicast:
            sock.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
            # Binding to the group keeps A and B apart on one port. Windows does not allow it.
            sock.bind(("" if sys.platform == "win32" else str(address), port))
            membership = address.packed + _interface(interface or "0.0.0.0")
            sock.setsockopt(socket.IPPROTO_IP, socket.IP_ADD_MEMBERSHIP, membership)
        else:
            sock.bind((str(address), port))
    except OSError as error:
        sock.close()
        where = f"{address}:{port}" + (f" on {interface}" if interface else "")
        why = error.strerror or str(error)
        if error.errno == errno.ENODEV and not interface:
            why = (
                "no interface has a route for multicast. On loopback, give interface='127.0.0.1'"
                " (--interface 127.0.0.1), and the server the same as feed.interface"
            )
        raise FeedError(f"cannot listen to {where}: {why}") from error
    return sock


def _interface(interface: str) -> bytes:
    """What follows the group in an ip_mreq, or for a name in Linux's ip_mreqn."""
    try:
        return IPv4Address(interface).packed
    except ValueError:
        if sys.platform != "linux":
            raise OSError("give the interface's IPv4 address") from None
        return struct.pack("4xi", socket.if_nametoindex(interface))


class Datagrams(asyncio.DatagramProtocol):
    def __init__(self, receive: Callable[[bytes], None]) -> None:
        self._receive = receive

    def datagram_received(self, data: bytes, addr: Any) -> None:
        self._receive(data)


class Connection(asyncio.Protocol):
    def __init__(
        self, opened: Callable[[asyncio.Transport], None], receive: Callable[[bytes], None]
    ) -> None:
        self._opened = opened
        self._receive = receive
        self.closed = asyncio.Event()

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        self._transport = cast(asyncio.Transport, transport)
        self._opened(self._transport)

    def data_received(self, data: bytes) -> None:
        self._receive(data)
        # uvloop reads megabytes in one turn, which would overflow the inbox of a prompt reader.
        if len(data) >= _LARGE_READ and not self._transport.is_closing():
            self._transport.pause_reading()
            asyncio.get_running_loop().call_soon(self._resume)

    def _resume(self) -> None:
        if not self._transport.is_closing():
            self._transport.resume_reading()

    def connection_lost(self, exc: Exception | None) -> None:
        self.closed.set()
