"""Reads and writes UDP datagrams in the classic pcap format."""

import struct
from collections.abc import Iterator
from ipaddress import IPv4Address
from typing import BinaryIO, Final, NamedTuple

from firmquote.client.errors import FeedError

BASE_PORT: Final = 45000
"""OPRA's own, so that line n is on the same port in our captures and in real ones."""

# The magic number gives the byte order, and the nanoseconds in one unit of a timestamp.
_FORMATS: Final = {
    b"\xd4\xc3\xb2\xa1": ("<", 1000),
    b"\xa1\xb2\xc3\xd4": (">", 1000),
    b"\x4d\x3c\xb2\xa1": ("<", 1),
    b"\xa1\xb2\x3c\x4d": (">", 1),
}
_PCAPNG: Final = b"\x0a\x0d\x0d\x0a"
_ETHERNET: Final = 1
# Where the EtherType and the payload are: Ethernet, and the two forms of `tcpdump -i any`.
_LINKS: Final = {_ETHERNET: (12, 14), 113: (14, 16), 276: (0, 20)}
_VLAN_TAGS: Final = (b"\x81\x00", b"\x88\xa8", b"\x91\x00")
_IPV4: Final = b"\x08\x00"
_UDP: Final = 17
_LARGEST_PACKET: Final = 262_144
_LOOPBACK: Final = IPv4Address("127.0.0.1").packed


class Datagram(NamedTuple):
    packet: int
    """Its number in the file, from 1, as Wireshark shows it."""
    time_ns: int
    address: IPv4Address
    port: int
    payload: bytes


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
    header = file.read(24)
    if header[:4] == _PCAPNG:
        raise FeedError("this is pcapng; convert it with `editcap -F nsecpcap IN OUT`")
    if header[:4] not in _FORMATS:
        raise FeedError("this is not a pcap file")
    if len(header) < 24:
        raise FeedError("the file is torn: it ends inside its header")
    order, tick = _FORMATS[header[:4]]
    link = struct.unpack_from(order + "I", header, 20)[0] & 0xFFFF
    if link not in _LINKS:
        raise FeedError(f"link type {link} is neither Ethernet nor a Linux cooked capture")

    number = 0
    while record := file.read(16):
        number += 1
        torn = f"the file is torn: it ends inside packet {number}"
        if len(record) < 16:
            raise FeedError(torn)
        seconds, ticks, size, _ = struct.unpack(order + "IIII", record)
        if size > _LARGEST_PACKET:
            raise FeedError(f"the file is damaged: packet {number} claims {size} bytes")
        packet = file.read(size)
        if len(packet) < size:
            raise FeedError(torn)
        if found := _udp(packet, *_LINKS[link]):
            yield Datagram(number, seconds * 10**9 + ticks * tick, *found)


def _udp(packet: bytes, type_at: int, start: int) -> tuple[IPv4Address, int, bytes] | None:
    while packet[type_at : type_at + 2] in _VLAN_TAGS:
        type_at, start = start + 2, start + 4
    ip = packet[start:]
    if packet[type_at : type_at + 2] != _IPV4 or len(ip) < 20 or ip[9] != _UDP:
        return None
    udp = ip[(ip[0] & 0x0F) * 4 :]
    is_later_fragment = int.from_bytes(ip[6:8]) & 0x1FFF
    if is_later_fragment or len(udp) < 8:
        return None
    port, length = struct.unpack_from(">HH", udp, 2)
    # The length leaves out Ethernet's padding and any trailer that a capture card added.
    return IPv4Address(ip[16:20]), port, udp[8:length]
