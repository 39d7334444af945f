"""The packets in a capture file: pcap or pcapng, compressed or not. It never seeks."""

import struct
from collections.abc import Iterator
from typing import BinaryIO, Final, NamedTuple

from firmquote.client.errors import FeedError
from firmquote.common.unpack import PackingError, unpacked

# The magic number gives the byte order, and the nanoseconds in one unit of a timestamp.
_PCAP: Final = {
    b"\xd4\xc3\xb2\xa1": ("<", 1000),
    b"\xa1\xb2\xc3\xd4": (">", 1000),
    b"\x4d\x3c\xb2\xa1": ("<", 1),
    b"\xa1\xb2\x3c\x4d": (">", 1),
}
_SECTION: Final = b"\x0a\x0d\x0d\x0a"
_ORDERS: Final = {b"\x4d\x3c\x2b\x1a": "<", b"\x1a\x2b\x3c\x4d": ">"}
_INTERFACE: Final = 1
_SIMPLE_PACKET: Final = 3
# The enhanced packet block and the one that it replaced: interface, time, and the two lengths.
_TIMED_PACKETS: Final = {6: "5I", 2: "H2x4I"}
_RESOLUTION: Final = 9
_TIME_OFFSET: Final = 14
_LARGEST_RECORD: Final = 16 << 20


class Packet(NamedTuple):
    time_ns: int
    link: int
    data: bytes
    cut: bool
    """Whether the capture's snap length left some of it out."""


class _Interface(NamedTuple):
    link: int
    snap_length: int
    ticks_a_second: int
    offset: int


def read_packets(file: BinaryIO) -> Iterator[Packet]:
    try:
        magic = file.read(4)
        if contents := unpacked(magic, file):
            file, magic = contents, contents.read(4)
        if magic == _SECTION:
            yield from _pcapng(file)
        elif magic in _PCAP:
            yield from _pcap(file, *_PCAP[magic])
        else:
            raise FeedError(
                "this is not a pcap or pcapng file, plain or in gzip, zstd, bzip2 or xz"
            )
    except PackingError as error:
        raise FeedError(str(error)) from None


def _take(file: BinaryIO, size: int, what: str) -> bytes:
    if not 0 <= size <= _LARGEST_RECORD:
        raise FeedError(f"the file is damaged: {what} claims {size} bytes")
    data = file.read(size)
    if len(data) < size:
        raise FeedError(f"the file is torn: it ends inside {what}")
    return data


def _pcap(file: BinaryIO, order: str, tick: int) -> Iterator[Packet]:
    link = struct.unpack(order + "16xI", _take(file, 20, "its header"))[0] & 0xFFFF
    number = 0
    while record := file.read(16):
        number += 1
        what = f"packet {number}"
        record += _take(file, 16 - len(record), what)
        seconds, ticks, size, whole = struct.unpack(order + "4I", record)
        yield Packet(seconds * 10**9 + ticks * tick, link, _take(file, size, what), size < whole)


def _pcapng(file: BinaryIO) -> Iterator[Packet]:
    order, number, time_ns = "<", 0, 0
    interfaces: list[_Interface] = []
    start = _SECTION
    while start:
        what = f"the block after packet {number}" if number else "a block before any packet"
        damaged = FeedError(f"the file is damaged: {what} is not pcapng")
        start += _take(file, 12 - len(start), what)
        if start[:4] == _SECTION:
            if start[8:] not in _ORDERS:
                raise damaged
            order, interfaces = _ORDERS[start[8:]], []
        kind, size = struct.unpack_from(order + "II", start)
        rest = start[8:] + _take(file, size - 12, what)
        if rest[-4:] != start[4:8]:
            raise damaged
        body, data = rest[:-4], None
        try:
            if kind == _INTERFACE:
                interfaces.append(_interface(body, order))
            elif kind in _TIMED_PACKETS:
                index, high, low, kept, whole = struct.unpack_from(
                    order + _TIMED_PACKETS[kind], body
                )
                link, _, ticks_a_second, offset = interfaces[index]
                time_ns = (high << 32 | low) * 10**9 // ticks_a_second + offset * 10**9
                (data,) = struct.unpack_from(f"20x{kept}s", body)
            elif kind == _SIMPLE_PACKET:  # It has no time, so it takes the last one seen.
                (whole,) = struct.unpack_from(order + "I", body)
                link = interfaces[0].link
                data = body[4 : 4 + min(whole, interfaces[0].snap_length or whole)]
        except (struct.error, IndexError):
            raise damaged from None
        if data is not None:
            number += 1
            yield Packet(time_ns, link, data, len(data) < whole)
        start = file.read(4)


def _interface(body: bytes, order: str) -> _Interface:
    link, snap_length = struct.unpack_from(order + "H2xI", body)
    ticks_a_second, offset, at = 10**6, 0, 8
    while at < len(body):
        code, size = struct.unpack_from(order + "HH", body, at)
        if code == _RESOLUTION:
            binary, power = divmod(body[at + 4], 128)
            ticks_a_second = (2 if binary else 10) ** power
        elif code == _TIME_OFFSET:
            (offset,) = struct.unpack_from(order + "q", body, at + 4)
        at += 4 + size + -size % 4
    return _Interface(link, snap_length, ticks_a_second, offset)
