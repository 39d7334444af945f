"""Decodes OPRA binary output blocks, version 6. It shares no code with the server's encoder."""

import struct
from collections.abc import Callable
from datetime import date
from decimal import Decimal
from enum import StrEnum
from functools import lru_cache
from typing import Final, TypedDict, TypeVar

from firmquote.client.errors import DecodeError
from firmquote.client.feed.opra_codes import Condition, ControlType, SaleType
from firmquote.client.feed.opra_messages import (
    Administrative,
    Best,
    Control,
    IndexValue,
    LastSale,
    Message,
    OpenInterest,
    Quote,
    SeriesMapping,
    Summary,
)

VERSION: Final = 6
_LARGEST_BLOCK: Final = 1000

_BLOCK: Final = struct.Struct(">BHccxIBIIH")
_HEADER: Final = struct.Struct(">4s8x")
_SERIES: Final = ">5sx3sci"
_SHORT_QUOTE: Final = struct.Struct(">4s3sHHHHH")
_LONG_QUOTE: Final = struct.Struct(_SERIES + "ciIiI")
_APPENDAGE: Final = struct.Struct(">cciI")
_LAST_SALE: Final = struct.Struct(_SERIES + "Ici8x")
_OPEN_INTEREST: Final = struct.Struct(_SERIES + "I")
_SUMMARY: Final = struct.Struct(_SERIES + "IIciiiiicqii")
_INDEX_VALUE: Final = struct.Struct(">5sxcii")
_MAPPING: Final = struct.Struct(">5s3sciH128x")
_TEXT_LENGTH: Final = struct.Struct(">H")

_PLACES: Final = {bytes([code]): places for places, code in enumerate(b"IABCDEFGH")}


class _Common(TypedDict):
    line: int
    sequence: int
    time_ns: int
    participant: str
    resent: bool
    snapshot: bool
    block: bytes


_Code = TypeVar("_Code", bound=StrEnum)
# Each takes the block, the offset of the body and the header's four letters, and returns the
# message and the offset after it.
_Decoded = tuple[Message, int]
_Decoder = Callable[[bytes, int, str, _Common], _Decoded]


def block_size(start: bytes | bytearray) -> int:
    """The size of the block that begins with these three bytes."""
    if start[0] != VERSION:
        raise DecodeError(f"block version is {start[0]}, not {VERSION}")
    size = start[1] << 8 | start[2]
    if size % 2 or not _BLOCK.size < size <= _LARGEST_BLOCK:
        raise DecodeError(f"block size {size} is not an even number from 22 to {_LARGEST_BLOCK}")
    return size


def decode_block(block: bytes, line: int) -> list[Message]:
    """The messages of exactly one block: at least one, or DecodeError."""
    if len(block) < _BLOCK.size:
        raise DecodeError(f"block of {len(block)} bytes is shorter than its header")
    if block_size(block) != len(block):
        raise DecodeError(f"block size says {block_size(block)} bytes, but there are {len(block)}")
    _, size, feed, resent, sequence, count, seconds, nanos, checksum = _BLOCK.unpack_from(block)
    total = (sum(block) - block[19] - block[20]) & 0xFFFF
    if total != checksum:
        raise DecodeError(f"block checksum says {checksum}, but its bytes sum to {total}")
    if feed != b"O" or resent not in b" V":
        raise DecodeError(f"unknown feed and retransmission indicators {feed + resent!r}")
    if count == 0:
        raise DecodeError("block holds no message")

    time_ns = seconds * 1_000_000_000 + nanos
    messages = []
    at = _BLOCK.size
    try:
        for index in range(count):
            head = _HEADER.unpack_from(block, at)[0].decode("latin-1")
            decoder = _DECODERS.get(head[1])
            if decoder is None:
                raise DecodeError(f"unknown message category {head[1]!a}")
            if count > 1 and head[1] in "CH":
                raise DecodeError(f"a category {head[1]} message shares its block")
            common: _Common = {
                "line": line,
                "sequence": sequence + index if line else sequence,
                "time_ns": time_ns,
                "participant": head[0],
                "resent": resent == b"V",
                "snapshot": line == 0,
                "block": block,
            }
            message, at = decoder(block, at + _HEADER.size, head, common)
            messages.append(message)
    except struct.error:
        raise DecodeError(f"block ends inside message {len(messages) + 1} of {count}") from None
    if size - at > 1 or any(block[at:]):
        raise DecodeError(f"block has {size - at} stray bytes after its last message")
    return messages


@lru_cache(maxsize=1 << 14)
def _price(raw: int, denominator: bytes) -> Decimal:
    if denominator not in _PLACES:
        raise DecodeError(f"unknown denominator code {denominator!r}")
    # Built from text, because arithmetic would round to the caller's decimal context.
    return Decimal(f"{raw}e-{_PLACES[denominator]}")


def _root(padded: bytes) -> str:
    return padded.decode("latin-1").rstrip(" ")


@lru_cache(maxsize=1 << 16)
def _series(padded: bytes, expiration: bytes, denominator: bytes, strike: int) -> tuple[str, str]:
    """The root and the compact OSI symbol."""
    letter, day, year = expiration
    is_put, month = divmod(letter - ord("A"), 12)
    if is_put not in (0, 1):
        raise DecodeError(f"unknown expiration month {chr(letter)!a}")
    try:
        expiry = date(2000 + year, month + 1, day)
    except ValueError:
        raise DecodeError(f"expiration month {month + 1} has no day {day}") from None
    price = _price(strike, denominator)
    mills, rest = divmod(strike * 1000, 10 ** _PLACES[denominator])
    if rest or not 0 <= mills < 10**8:
        raise DecodeError(f"strike {price} does not fit an OSI symbol")
    root = _root(padded)
    return root, f"{root}{expiry:%y%m%d}{'CP'[is_put]}{mills:08d}"


def _code(codes: type[_Code], head: str) -> _Code:
    try:
        return codes(head[2])
    except ValueError:
        raise DecodeError(f"unknown type {head[2]!a} in category {head[1]}") from None


def _appendage(block: bytes, at: int) -> tuple[Best, int]:
    participant, denominator, price, size = _APPENDAGE.unpack_from(block, at)
    best = Best(participant.decode("latin-1"), _price(price, denominator), size)
    return best, at + _APPENDAGE.size


def _quote(block: bytes, at: int, head: str, common: _Common) -> _Decoded:
    if head[1] == "q":
        padded, expiration, strike, *sides = _SHORT_QUOTE.unpack_from(block, at)
        root, symbol = _series(padded, expiration, b"A", strike)
        denominator = b"B"
        at += _SHORT_QUOTE.size
    else:
        fields = _LONG_QUOTE.unpack_from(block, at)
        root, symbol = _series(*fields[:4])
        denominator, *sides = fields[4:]
        at += _LONG_QUOTE.size
    indicator = head[3]
    if indicator not in " ABCDEFGHIJKLMNOP":
        raise DecodeError(f"unknown BBO indicator {indicator!a}")
    bid_appendage = offer_appendage = None
    if indicator in "MNOP":
        bid_appendage, at = _appendage(block, at)
    if indicator in "CGKO":
        offer_appendage, at = _appendage(block, at)
    return Quote(
        **common,
        root=root,
        symbol=symbol,
        condition=_code(Condition, head),
        bid=_price(sides[0], denominator),
        bid_size=sides[1],
        offer=_price(sides[2], denominator),
        offer_size=sides[3],
        indicator=indicator,
        bid_appendage=bid_appendage,
        offer_appendage=offer_appendage,
    ), at


def _last_sale(block: bytes, at: int, head: str, common: _Common) -> _Decoded:
    *series, volume, denominator, price = _LAST_SALE.unpack_from(block, at)
    root, symbol = _series(*series)
    return LastSale(
        **common,
        root=root,
        symbol=symbol,
        type=_code(SaleType, head),
        price=_price(price, denominator),
        volume=volume,
    ), at + _LAST_SALE.size


def _open_interest(block: bytes, at: int, head: str, common: _Common) -> _Decoded:
    *series, contracts = _OPEN_INTEREST.unpack_from(block, at)
    root, symbol = _series(*series)
    message = OpenInterest(**common, root=root, symbol=symbol, open_interest=contracts)
    return message, at + _OPEN_INTEREST.size


def _summary(block: bytes, at: int, head: str, common: _Common) -> _Decoded:
    fields = _SUMMARY.unpack_from(block, at)
    root, symbol = _series(*fields[:4])
    volume, open_interest, denominator, opening, high, low, last, net_change = fields[4:12]
    underlying_denominator, underlying, bid, offer = fields[12:]
    return Summary(
        **common,
        root=root,
        symbol=symbol,
        volume=volume,
        open_interest=open_interest,
        open=_price(opening, denominator),
        high=_price(high, denominator),
        low=_price(low, denominator),
        last=_price(last, denominator),
        net_change=_price(net_change, denominator),
        underlying_price=_price(underlying, underlying_denominator),
        bid=_price(bid, denominator),
        offer=_price(offer, denominator),
    ), at + _SUMMARY.size


def _index_value(block: bytes, at: int, head: str, common: _Common) -> _Decoded:
    padded, denominator, first, second = _INDEX_VALUE.unpack_from(block, at)
    if head[2] not in " I":
        raise DecodeError(f"unknown type {head[2]!a} in category Y")
    two_sided = head[2] == "I"
    return IndexValue(
        **common,
        root=_root(padded),
        value=None if two_sided else _price(first, denominator),
        bid=_price(first, denominator) if two_sided else None,
        offer=_price(second, denominator) if two_sided else None,
    ), at + _INDEX_VALUE.size


def _mapping(block: bytes, at: int, head: str, common: _Common) -> _Decoded:
    *series, line = _MAPPING.unpack_from(block, at)
    root, symbol = _series(*series)
    return SeriesMapping(**common, root=root, symbol=symbol, assigned_line=line), at + _MAPPING.size


def _administrative(block: bytes, at: int, head: str, common: _Common) -> _Decoded:
    (length,) = _TEXT_LENGTH.unpack_from(block, at)
    at += _TEXT_LENGTH.size
    (text,) = struct.unpack_from(f"{length}s", block, at)
    return Administrative(**common, text=text.decode("latin-1")), at + length


def _control(block: bytes, at: int, head: str, common: _Common) -> _Decoded:
    return Control(**common, type=_code(ControlType, head)), at


_DECODERS: Final[dict[str, _Decoder]] = {
    "q": _quote,
    "k": _quote,
    "a": _last_sale,
    "d": _open_interest,
    "f": _summary,
    "Y": _index_value,
    "R": _mapping,
    "C": _administrative,
    "H": _control,
}
