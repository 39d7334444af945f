"""Decodes OPRA binary output blocks, version 6. It shares no code with the server's encoder."""

import re
import struct
from collections.abc import Callable
from contextlib import suppress
from datetime import date
from decimal import Decimal
from functools import lru_cache
from typing import Final, TypedDict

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
    Unknown,
    unknown_in,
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

_BODIES: Final = {
    "q": _SHORT_QUOTE.size,
    "k": _LONG_QUOTE.size,
    "a": _LAST_SALE.size,
    "d": _OPEN_INTEREST.size,
    "f": _SUMMARY.size,
    "Y": _INDEX_VALUE.size,
    "R": _MAPPING.size,
}
_LETTERS: Final = re.compile(rb"[A-Z][A-Za-z][ -~]{2}")
_INDICATORS: Final = " ABCDEFGHIJKLMNOP"
_BID_APPENDED: Final = "MNOP"
_OFFER_APPENDED: Final = "CGKO"
_PLACES: Final = {bytes([code]): places for places, code in enumerate(b"IABCDEFGH")}


class _Common(TypedDict):
    line: int
    sequence: int
    time_ns: int
    participant: str
    resent: bool
    snapshot: bool
    block: bytes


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
    """The messages of exactly one block: at least one, or DecodeError if it is damaged.

    A sound block always gives as many messages as it counts, some of them perhaps `Unknown`.
    """
    if len(block) < _BLOCK.size:
        raise DecodeError(f"block of {len(block)} bytes is shorter than its header")
    if block_size(block) != len(block):
        raise DecodeError(f"block size says {block_size(block)} bytes, but there are {len(block)}")
    _, _, feed, resent, sequence, count, seconds, nanos, checksum = _BLOCK.unpack_from(block)
    total = (sum(block) - block[19] - block[20]) & 0xFFFF
    if total != checksum:
        raise DecodeError(f"block checksum says {checksum}, but its bytes sum to {total}")
    if feed != b"O" or resent not in b" V":
        raise DecodeError(f"unknown feed and retransmission indicators {feed + resent!r}")
    if count == 0:
        raise DecodeError("block holds no message")

    def common(index: int, participant: str) -> _Common:
        return {
            "line": line,
            "sequence": sequence + index if line else sequence,
            "time_ns": seconds * 1_000_000_000 + nanos,
            "participant": participant,
            "resent": resent == b"V",
            "snapshot": line == 0,
            "block": block,
        }

    messages: list[Message] = []
    starts = [_BLOCK.size]
    try:
        for index in range(count):
            head = _head(block, starts[-1])
            if count > 1 and head[1] in "CH":
                raise DecodeError(f"a category {head[1]} message shares its block")
            message, end = _message(block, starts[-1], head, common(index, head[0]))
            messages.append(message)
            if end is None:
                raise DecodeError("a message has no known length")
            starts.append(end)
        if not _ends(block, starts[-1]):
            stray = len(block) - starts[-1]
            raise DecodeError(f"block has {stray} stray bytes after its last message")
    except (struct.error, DecodeError) as error:
        # Only `C` states its length, so a novelty may be longer or shorter than we took it. The
        # last one is to blame, unless its header is only what such a mistake made of other bytes.
        novelties = [(n, why) for n, each in enumerate(messages) if (why := unknown_in(each))]
        sound = [each for each in novelties if _LETTERS.match(block, starts[each[0]])]
        if novelties:
            index, reason = sound[-1] if sound else novelties[0]
            at = starts[index]
            novelty = _unknown(block, at, reason, common(index, messages[index].participant))
            rest = _rest(block, at + _HEADER.size, range(index + 1, count), common)
            return [*messages[:index], novelty, *rest]
        if isinstance(error, DecodeError):
            raise
        raise DecodeError(f"block ends inside message {len(messages) + 1} of {count}") from None
    return messages


def _head(block: bytes, at: int) -> str:
    letters: bytes = _HEADER.unpack_from(block, at)[0]
    return letters.decode("latin-1")


def _ends(block: bytes, at: int) -> bool:
    return at <= len(block) and block[at:] in (b"", b"\0")


def _message(block: bytes, at: int, head: str, common: _Common) -> tuple[Message, int | None]:
    """The message at an offset, and the offset after it if that can be told."""
    try:
        if head[1] not in _DECODERS:
            raise DecodeError(f"unknown message category {head[1]!a}")
        return _DECODERS[head[1]](block, at + _HEADER.size, head, common)
    except DecodeError as error:
        return _unknown(block, at, str(error), common), _end(at, head)
    except struct.error:
        # A quote or sale of a new type may be shorter than the ones that we know.
        if head[1] not in "qka" or (SaleType if head[1] == "a" else Condition)(head[2]).known:
            raise
        reason = f"unknown type {head[2]!a} in category {head[1]}"
        return _unknown(block, at, reason, common), None


def _end(at: int, head: str) -> int | None:
    if head[1] not in _BODIES:
        return None
    end = at + _HEADER.size + _BODIES[head[1]]
    if head[1] not in "qk":
        return end
    appendages = (head[3] in _BID_APPENDED) + (head[3] in _OFFER_APPENDED)
    return end + appendages * _APPENDAGE.size if head[3] in _INDICATORS else None


def _unknown(block: bytes, at: int, reason: str, common: _Common) -> Unknown:
    head = _head(block, at)
    category, kind = head[1], head[2]
    at += _HEADER.size
    root = symbol = None
    with suppress(struct.error, DecodeError):
        if category == "q":
            padded, expiration, strike = _SHORT_QUOTE.unpack_from(block, at)[:3]
            root, symbol = _series(padded, expiration, b"A", strike)
        elif category in "kadf":
            root, symbol = _series(*struct.unpack_from(_SERIES, block, at))
    return Unknown(**common, category=category, type=kind, reason=reason, root=root, symbol=symbol)


def _rest(
    block: bytes, start: int, places: range, common: Callable[[int, str], _Common]
) -> list[Message]:
    """What follows a message of unknown length.

    The longest run of wholly known messages that ends with the block is taken as its last ones.
    """
    run: list[int] = []
    runs: dict[int, list[int]] = {}
    for at in range(len(block) - _HEADER.size, start - 1, -1):
        head = _head(block, at)
        end = _end(at, head)
        if end is None or not _LETTERS.match(block, at) or not (end in runs or _ends(block, end)):
            continue
        if not unknown_in(_message(block, at, head, common(0, head[0]))[0]):
            runs[at] = [at, *runs.get(end, ())]
            if len(run) < len(runs[at]) <= len(places):
                run = runs[at]
    hidden = len(places) - len(run)
    reason = "hidden by a message of unknown length"
    messages: list[Message] = [
        Unknown(**common(index, ""), category="", type="", reason=reason)
        for index in places[:hidden]
    ]
    for index, at in zip(places[hidden:], run, strict=True):
        head = _head(block, at)
        messages.append(_message(block, at, head, common(index, head[0]))[0])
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


def _expect(types: str, head: str) -> None:
    if head[2] not in types:
        raise DecodeError(f"unknown type {head[2]!a} in category {head[1]}")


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
    if indicator not in _INDICATORS:
        raise DecodeError(f"unknown BBO indicator {indicator!a}")
    bid_appendage = offer_appendage = None
    if indicator in _BID_APPENDED:
        bid_appendage, at = _appendage(block, at)
    if indicator in _OFFER_APPENDED:
        offer_appendage, at = _appendage(block, at)
    return Quote(
        **common,
        root=root,
        symbol=symbol,
        condition=Condition(head[2]),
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
        type=SaleType(head[2]),
        price=_price(price, denominator),
        volume=volume,
    ), at + _LAST_SALE.size


def _open_interest(block: bytes, at: int, head: str, common: _Common) -> _Decoded:
    _expect(" ", head)
    *series, contracts = _OPEN_INTEREST.unpack_from(block, at)
    root, symbol = _series(*series)
    message = OpenInterest(**common, root=root, symbol=symbol, open_interest=contracts)
    return message, at + _OPEN_INTEREST.size


def _summary(block: bytes, at: int, head: str, common: _Common) -> _Decoded:
    _expect(" ", head)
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
    _expect(" I", head)
    padded, denominator, first, second = _INDEX_VALUE.unpack_from(block, at)
    two_sided = head[2] == "I"
    return IndexValue(
        **common,
        root=_root(padded),
        value=None if two_sided else _price(first, denominator),
        bid=_price(first, denominator) if two_sided else None,
        offer=_price(second, denominator) if two_sided else None,
    ), at + _INDEX_VALUE.size


def _mapping(block: bytes, at: int, head: str, common: _Common) -> _Decoded:
    _expect("A", head)
    *series, line = _MAPPING.unpack_from(block, at)
    root, symbol = _series(*series)
    return SeriesMapping(**common, root=root, symbol=symbol, assigned_line=line), at + _MAPPING.size


def _administrative(block: bytes, at: int, head: str, common: _Common) -> _Decoded:
    _expect(" ", head)
    (length,) = _TEXT_LENGTH.unpack_from(block, at)
    at += _TEXT_LENGTH.size
    (text,) = struct.unpack_from(f"{length}s", block, at)
    return Administrative(**common, text=text.decode("latin-1")), at + length


def _control(block: bytes, at: int, head: str, common: _Common) -> _Decoded:
    return Control(**common, type=ControlType(head[2])), at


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
