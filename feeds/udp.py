"""Sends blocks by UDP, to a multicast group or a plain address: line n on the port + n."""

import socket
from typing import Final

import structlog

_log: Final = structlog.get_logger()


class UdpPublisher:
    """`streams` holds stream A's address and port, and stream B's if there is one."""

    def __init__(self, streams: list[tuple[str, int]], interface: str, ttl: int) -> None:
        self._streams = [(socket.gethostbyname(host), port) for host, port in streams]
        self._failing = False
        for stream in self._streams:
            # Connecting sends nothing, but it fails now if the address has no route.
            with _open(interface, ttl) as probe:
                probe.connect(stream)
        self._socket = _open(interface, ttl)

    def send(self, line: int, blocks: list[bytes]) -> None:
        for data in blocks:
            for host, port in self._streams:
                try:
                    self._socket.sendto(data, (host, port + line))
                except OSError as error:
                    if not self._failing:
                        _log.warning("UDP blocks are being lost", to=host, why=error.strerror)
                    self._failing = True

    def close(self) -> None:
        self._socket.close()


def _open(interface: str, ttl: int) -> socket.socket:
    sender = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
    try:
        sender.setblocking(False)
        sender.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, 4 << 20)
        sender.setsockopt(socket.IPPROTO_IP, socket.IP_MULTICAST_TTL, ttl)
        if interface:
            address = socket.inet_aton(interface)
            sender.setsockopt(socket.IPPROTO_IP, socket.IP_MULTICAST_IF, address)
    except OSError:
        sender.close()
        raise
    return sender
