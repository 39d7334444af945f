"""Finds the UDP datagrams in a capture, and writes them in the classic pcap format."""

import struct
from collections.abc import Iterator
from ipaddress import IPv4Address
from typing import BinaryIO, Final, NamedTuple

from firmquote.client.errors import FeedError
from firmquote.client.feed.containers import read_packets

BASE_PORT: Final = 45000
"""OPRA's own, so that line n is on the same port in our captures and in real ones."""

_ETHERNET: Final = 1
# Where the EtherType and the payload are: Ethernet, and the two forms of `tcpdump -i any`.
_TYPED_LINKS: Final = {_ETHERNET: (12, 14), 113: (14, 16), 276: (0, 20)}
# Where IP begins: the loopbacks of BSD and macOS, and the numbers that raw IP has had.
_BARE_LINKS: Final = {0: 4, 108: 4, 12: 0, 14: 0, 101: 0, 228: 0}
_VLAN_TAGS: Final = (b"\x81\x00", b"\x88\xa8", b"\x91\x00")
_IPV4: Final = b"\x08\x00"
_UDP: Final = 17
_GRE: Final = 47
# What a mirror puts between GRE and Ethernet: nothing for a bridge, or ERSPAN's types II and III.
_MIRRORS: Final = {b"\x65\x58": 0, b"\x88\xbe": 8, b"\x22\xeb": 12}
_VXLAN_PORT: Final = 4789
_MOST_TUNNELS: Final = 4
_LOOPBACK: Final = IPv4Address("127.0.0.1").packed


class Datagram(NamedTuple):
    packet: int
    """Its number in the file, from 1, as Wireshark shows it."""
    time_ns: int
    address: IPv4Address
    port: int
    payload: bytes
    cut_at: int | None = None
    """The snap length, if it cut the payload short."""


class PcapWriter:
    """Writes one Ethernet, IPv4 and UDP packet a block, addressed to loopback."""

    def __init__(self, file: BinaryIO) -> None:
        self._file = file
        self._put(struct.pack("<IHHiIII", 0xA1B23C4D, 2, 4, 0, 0, 65535, _ETHERNET))

    def write(self, line: int, block: bytes, time_ns: int) -> None:
        port = BASE_PORT + line
        udp = struct.pack(">HHHH", port, port, 8 + len(block), 0) + block
        ip = bytearray(struct.pack(">BxH4xBB2x", 0x45, 20 + len(udp), 64, _UDP) + _LOOPBACK * 2)
        ip[10:12] = (-sum(struct.unpack(">10H", ip)) % 0xFFFF).to_bytes(2)
        packet = bytes(12) + _IPV4 + ip + udp
        self._put(struct.pack("<IIII", *divmod(time_ns, 10**9), len(packet), len(packet)) + packet)

    def _put(self, data: bytes) -> None:
        # Flushed whole, so that killing the process leaves a file that can be read.
        self._file.write(data)
        self._file.flush()


def read_datagrams(file: BinaryIO) -> Iterator[Datagram]:
    """The file's IPv4 UDP datagrams; other packets are passed over."""
    foreign: int | None = None
    readable = False
    for number, (time_ns, link, data, cut) in enumerate(read_packets(file), 1):
        if link not in _TYPED_LINKS and link not in _BARE_LINKS:
            foreign = link  # In pcapng, another interface may still have the feed.
            continue
        readable = True
        if found := _udp(_ip(data, link)):
            address, port, payload, length = found
            cut_at = len(data) if cut and len(payload) < length else None
            yield Datagram(number, time_ns, address, port, payload, cut_at)
    if foreign is not None and not readable:
        raise FeedError(f"link type {foreign} is not Ethernet, Linux cooked, loopback or raw IP")


def _ip(packet: bytes, link: int) -> bytes:
    if link in _BARE_LINKS:
        return packet[_BARE_LINKS[link] :]
    type_at, start = _TYPED_LINKS[link]
    while packet[type_at : type_at + 2] in _VLAN_TAGS:
        type_at, start = start + 2, start + 4
    return packet[start:] if packet[type_at : type_at + 2] == _IPV4 else b""


def _udp(ip: bytes) -> tuple[IPv4Address, int, bytes, int] | None:
    """The destination, the payload as captured, and the length that it had on the wire."""
    for _ in range(_MOST_TUNNELS):
        is_later_fragment = int.from_bytes(ip[6:8]) & 0x1FFF
        if len(ip) < 20 or ip[0] >> 4 != 4 or is_later_fragment:
            return None
        body = ip[(ip[0] & 0x0F) * 4 :]
        if ip[9] == _GRE:
            ip = _inside_gre(body)
            continue
        if ip[9] != _UDP or len(body) < 8:
            return None
        port, length = struct.unpack_from(">HH", body, 2)
        if port != _VXLAN_PORT or body[8:9] != b"\x08":
            # The length leaves out Ethernet's padding and any trailer that a capture card added.
            return IPv4Address(ip[16:20]), port, body[8:length], length - 8
        ip = _ip(body[16:], _ETHERNET)
    return None


def _inside_gre(gre: bytes) -> bytes:
    kind = gre[2:4]
    if kind != _IPV4 and kind not in _MIRRORS:
        return b""
    inside = gre[4 + 4 * (gre[0] & 0xB0).bit_count() :]  # past a checksum, a key and a number
    if kind == _IPV4:
        return inside
    is_first_erspan = kind == b"\x88\xbe" and not gre[0] & 0x10  # It has no header of its own.
    return _ip(inside[0 if is_first_erspan else _MIRRORS[kind] :], _ETHERNET)
