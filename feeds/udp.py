"""Sends blocks by UDP on streams A and B, to multicast groups or a plain address."""

import socket
from dataclasses import dataclass
from typing import Final

import structlog

from feeds import addresses
from feeds.addresses import Address

_log: Final = structlog.get_logger()


@dataclass
class StreamSettings:
    name: str
    base: Address
    interface: str
    backup_interface: str


class Stream:
    def __init__(self, settings: StreamSettings, by_line: bool, ttl: int) -> None:
        self.name = settings.name
        base = socket.gethostbyname(settings.base[0]), settings.base[1]
        self._live = {line: addresses.live(base, line, by_line) for line in addresses.LINES}
        self._resent = {line: addresses.resent(base, line) for line in addresses.LINES if by_line}
        self._failing = False
        for interface in (settings.interface, settings.backup_interface):
            # Connecting sends nothing, but it fails now if the address has no route.
            with _open(interface, ttl) as probe:
                probe.connect(self._live[1])
        self._socket = self._primary = _open(settings.interface, ttl)
        self._backup = _open(settings.backup_interface, ttl)

    def use_site(self, backup: bool) -> None:
        self._socket = self._backup if backup else self._primary

    def send(self, line: int, blocks: list[bytes]) -> None:
        self._send(self._live[line], blocks)

    def resend(self, line: int, blocks: list[bytes]) -> None:
        """Only OPRA's addressing has somewhere to put them."""
        if self._resent:
            self._send(self._resent[line], blocks)

    def _send(self, address: Address, blocks: list[bytes]) -> None:
        for data in blocks:
            try:
                self._socket.sendto(data, address)
            except OSError as error:
                if not self._failing:
                    _log.warning("UDP blocks are being lost", to=address[0], why=error.strerror)
                self._failing = True

    def close(self) -> None:
        self._primary.close()
        self._backup.close()


class UdpPublisher:
    """Stream A, and stream B if there is one."""

    def __init__(self, streams: list[StreamSettings], by_line: bool, ttl: int) -> None:
        self.streams: list[Stream] = []
        try:
            for settings in streams:
                self.streams.append(Stream(settings, by_line, ttl))
        except (OSError, UnicodeError):
            self.close()
            raise

    def close(self) -> None:
        for stream in self.streams:
            stream.close()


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
