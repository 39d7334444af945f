"""OPRA's binary output format, block version 6."""

from struct import Struct
from typing import Final

from librt.strings import BytesWriter, write_i16_be, write_i32_be
from mypy_extensions import i64
from zlib_ng.zlib_ng import adler32

from exchange.events import Summary
from exchange.instruments import Series
from exchange.prices import CENT, DOLLAR, SECOND

OPRA: Final = ord("O")
BLOCK_HEADER_SIZE: Final = 21
LARGEST_BLOCK: Final = 1000
LARGEST_SIZE: Final = 999_999
LAST_SEQUENCE: Final = 2**32 - 1

# Control message types
START_OF_DAY: Final = "C"
END_OF_DAY: Final = "J"
RESET: Final = "K"
LINE_INTEGRITY: Final = "N"
BACKUP_SITE: Final = "P"
START_OF_OPEN_INTEREST: Final = "L"
END_OF_OPEN_INTEREST: Final = "M"
START_OF_SUMMARIES: Final = "E"
END_OF_SUMMARIES: Final = "F"

_BLOCK: Final = Struct(">BHBBBIBII")
_MAPPING: Final = Struct(">5s8sH128x")
_SUMMARY: Final = Struct(">IIBiiiiiBqii")

_SPACE: Final = ord(" ")
_RESENT: Final = ord("V")
_SHORT: Final = ord("q")
_LONG: Final = ord("k")
_VERSION: Final = 6
_LARGEST_SHORT: Final = 0xFFFF
_LARGEST_STRIKE: Final = 999_999
_LONGEST_TEXT: Final = 200
_ADDED_AT_ONCE: Final = 256
# The denominator code of each unit that a raw value may count in.
_CODES: Final = {DOLLAR: ord("I"), 1000: ord("A"), CENT: ord("B"), 10: ord("C"), 1: ord("D")}
_FIXED_SIZES: Final = dict(zip(b"qkadfR", [29, 43, 43, 30, 72, 155], strict=True))
_APPENDED: Final = {ord(letter): 10 for letter in "CGKMNP"} | {ord("O"): 20}
_STRIKE_UNITS: Final = [CENT, 10, 1000, DOLLAR]
_LONG_KEY: Final = Struct(">5sx3sBI")
_SHORT_KEY: Final = Struct(">4s3sH")


class SeriesKey:
    """A series as the short and the long messages spell it. `short` is empty if it cannot."""

    def __init__(self, series: Series) -> None:
        expiry, strike, root = series.expiry, series.strike, series.root.encode()
        month = month_code(series)
        expiration = (month << 16 | expiry.day << 8 | (expiry.year - 2000)).to_bytes(3)
        unit = _strike_unit(strike)
        self.long = _LONG_KEY.pack(root.ljust(5), expiration, _CODES[unit], strike // unit)
        fits = len(root) <= 4 and strike % 1000 == 0 and strike // 1000 <= _LARGEST_SHORT
        self.short = _SHORT_KEY.pack(root.ljust(4), expiration, strike // 1000) if fits else b""


def month_code(series: Series) -> int:
    return (ord("A") if series.call else ord("M")) + series.expiry.month - 1


def _strike_unit(strike: int) -> int:
    """The first that is exact and gives a number that fits, or failing that is exact."""
    first = 0
    for unit in _STRIKE_UNITS:
        if strike % unit == 0:
            if strike // unit <= _LARGEST_STRIKE:
                return unit
            first = first or unit
    return first


def _unit_for(prices: list[int]) -> int:
    unit = CENT
    for price in prices:
        while price % unit:
            unit //= 10
    return unit


def quote(
    key: SeriesKey,
    participant: int,
    kind: int,
    indicator: int,
    bid: i64,
    bid_size: i64,
    offer: i64,
    offer_size: i64,
    transaction: int,
    reference: int = 0,
    unit: i64 = CENT,
) -> bytes:
    """The short form where it fits. `unit` is the coarsest that the prices may count in."""
    while bid % unit or offer % unit:
        unit //= 10
    raw_bid, raw_offer = bid // unit, offer // unit
    fits = (raw_bid | bid_size | raw_offer | offer_size) <= _LARGEST_SHORT
    if fits and unit == CENT and len(key.short) > 0:
        out = _begin(participant, _SHORT, kind, indicator, transaction, reference)
        out.write(key.short)
        _put_u16(out, raw_bid)
        _put_u16(out, bid_size)
        _put_u16(out, raw_offer)
        _put_u16(out, offer_size)
    else:
        out = _begin(participant, _LONG, kind, indicator, transaction, reference)
        out.write(key.long)
        _put_side(out, bid, bid_size, unit)
        write_i32_be(out, int(raw_offer))
        _put_u32(out, offer_size)
    return out.getvalue()


def _put_u16(out: BytesWriter, number: int) -> None:
    write_i16_be(out, number if number < 1 << 15 else number - (1 << 16))  # it takes only signed


def _put_u32(out: BytesWriter, number: int) -> None:
    write_i32_be(out, number if number < 1 << 31 else number - (1 << 32))


def _put_side(out: BytesWriter, price: i64, size: i64, unit: i64 = CENT) -> None:
    while price % unit:
        unit //= 10
    out.append(_CODES[unit])
    write_i32_be(out, int(price // unit))
    _put_u32(out, size)


def appendage(participant: int, price: int, size: int) -> bytes:
    out = BytesWriter()
    out.append(participant)
    _put_side(out, price, size)
    return out.getvalue()


def _begin(
    participant: int, category: int, kind: int, indicator: int, transaction: int, reference: int
) -> BytesWriter:
    """Field by field, since a call to `struct` would box every number."""
    out = BytesWriter()
    out.append(participant)
    out.append(category)
    out.append(kind)
    out.append(indicator)
    _put_u32(out, transaction)
    _put_u32(out, reference)
    return out


def _header(participant: int, category: str, kind: str, transaction: int) -> bytes:
    return _begin(participant, ord(category), ord(kind), _SPACE, transaction, 0).getvalue()


def last_sale(
    key: SeriesKey, participant: int, kind: str, price: int, size: int, transaction: int
) -> bytes:
    out = _begin(participant, ord("a"), ord(kind[0]), _SPACE, transaction, 0)
    out.write(key.long)
    _put_u32(out, size)
    _put_side(out, price, 0)  # the trade identifier stands where a size would
    _put_u32(out, 0)
    return out.getvalue()


def open_interest(key: SeriesKey, participant: int, contracts: int, transaction: int) -> bytes:
    count = min(contracts, LAST_SEQUENCE).to_bytes(4)
    return _header(participant, "d", " ", transaction) + key.long + count


def mapping(key: SeriesKey, line: int) -> bytes:
    """Unlike the other long messages, it has no reserved byte after the root."""
    return _header(OPRA, "R", "A", 0) + _MAPPING.pack(key.long[:5], key.long[6:], line)


def summary(key: SeriesKey, day: Summary, transaction: int) -> bytes:
    prices = [day.open, day.high, day.low, day.last, day.net_change, day.bid, day.offer]
    unit, stock_unit = _unit_for(prices), _unit_for([day.stock_price])
    raw = [price // unit for price in prices]
    body = _SUMMARY.pack(
        min(day.volume, LAST_SEQUENCE), min(day.open_interest, LAST_SEQUENCE), _CODES[unit],
        *raw[:5], _CODES[stock_unit], day.stock_price // stock_unit, *raw[5:],
    )  # fmt: skip
    return _header(ord(day.venue.participant), "f", " ", transaction) + key.long + body


def control(kind: str, participant: int = OPRA) -> bytes:
    return _header(participant, "H", kind, 0)


def administrative(text: str) -> bytes:
    printable = bytes(ord(c) if " " <= c <= "~" else ord("?") for c in text[:_LONGEST_TEXT])
    return _header(OPRA, "C", " ", 0) + len(printable).to_bytes(2) + printable


def block(messages: list[bytes], sequence: int, time: int) -> bytes:
    body = b"".join(messages)
    if len(body) % 2 == 0:  # the header's length is odd, and a block's must be even
        body += b"\0"
    head = _BLOCK.pack(
        _VERSION, BLOCK_HEADER_SIZE + len(body), OPRA, _SPACE, 0,
        sequence, len(messages), time // SECOND, time % SECOND,
    )  # fmt: skip
    total = _sum(head) + _sum(body)
    return b"".join([head, (total & 0xFFFF).to_bytes(2, "big"), body])


def _sum(data: bytes) -> int:
    """The low half of Adler-32 is one more than the sum, for as long as that stays small."""
    total = 0
    for at in range(0, len(data), _ADDED_AT_ONCE):
        total += (adler32(data[at : at + _ADDED_AT_ONCE]) & 0xFFFF) - 1
    return total


def as_resent(data: bytes) -> bytes:
    """The same block marked as a retransmission, with its checksum adjusted."""
    total = (data[19] << 8 | data[20]) + _RESENT - _SPACE
    return b"".join([data[:4], b"V", data[5:19], (total & 0xFFFF).to_bytes(2, "big"), data[21:]])


def first_sequence(data: bytes) -> int:
    return int.from_bytes(data[6:10])


def message_count(data: bytes) -> int:
    return data[10]


def unblock(data: bytes) -> tuple[list[bytes], int]:
    """The messages and the time of a block of series messages that `block` made."""
    *_, count, seconds, nanoseconds = _BLOCK.unpack_from(data)
    messages: list[bytes] = []
    at = BLOCK_HEADER_SIZE
    for _ in range(count):
        size = _FIXED_SIZES[data[at + 1]] + _APPENDED.get(data[at + 3], 0)
        messages.append(data[at : at + size])
        at += size
    return messages, seconds * SECOND + nanoseconds
