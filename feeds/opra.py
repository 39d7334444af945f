"""OPRA's binary output format, block version 6."""

from struct import Struct
from typing import Final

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
_HEADER: Final = Struct(">BBBBII")
_SHORT_QUOTE: Final = Struct(">BBBBII9sHHHH")
_LONG_QUOTE: Final = Struct(">BBBBII14sBiIiI")
_APPENDAGE: Final = Struct(">BBiI")
_LAST_SALE: Final = Struct(">IBiI4x")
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
    bid: int,
    bid_size: int,
    offer: int,
    offer_size: int,
    transaction: int,
    reference: int = 0,
    unit: int = CENT,
) -> bytes:
    """The short form where it fits. `unit` is the coarsest that the prices may count in."""
    while bid % unit or offer % unit:
        unit //= 10
    raw_bid, raw_offer = bid // unit, offer // unit
    fits = (raw_bid | bid_size | raw_offer | offer_size) <= _LARGEST_SHORT
    if fits and unit == CENT and key.short:
        return _SHORT_QUOTE.pack(
            participant, _SHORT, kind, indicator, transaction, reference,
            key.short, raw_bid, bid_size, raw_offer, offer_size,
        )  # fmt: skip
    return _LONG_QUOTE.pack(
        participant, _LONG, kind, indicator, transaction, reference,
        key.long, _CODES[unit], raw_bid, bid_size, raw_offer, offer_size,
    )  # fmt: skip


def appendage(participant: int, price: int, size: int) -> bytes:
    unit = _unit_for([price])
    return _APPENDAGE.pack(participant, _CODES[unit], price // unit, size)


def _header(participant: int, category: str, kind: str, transaction: int) -> bytes:
    return _HEADER.pack(participant, ord(category), ord(kind), _SPACE, transaction, 0)


def last_sale(
    key: SeriesKey, participant: int, kind: str, price: int, size: int, transaction: int
) -> bytes:
    unit = _unit_for([price])
    body = _LAST_SALE.pack(size, _CODES[unit], price // unit, 0)
    return _header(participant, "a", kind, transaction) + key.long + body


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
    total = 0
    for index in range(len(data)):
        total += data[index]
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
