"""Appends FIX values to a message in the making, with no string on the way."""

from typing import Final

from librt.strings import BytesWriter
from mypy_extensions import i64, u8

from exchange.prices import CENT, DOLLAR, format_price

_ZERO: Final = 48
_ROOM_KEPT: Final = 1 << 16
_SMALL: Final = 10**15


def emptied(out: BytesWriter) -> BytesWriter:
    """The same buffer, unless that has grown too large to keep."""
    if len(out) > _ROOM_KEPT:
        return BytesWriter()
    out.truncate(0)
    return out


def put_text(out: BytesWriter, text: str) -> None:
    if text:
        try:
            out.write(text.encode("latin-1"))
        except UnicodeEncodeError:
            out.write(text.encode("latin-1", "replace"))


def put_number(out: BytesWriter, number: int) -> None:
    if 0 <= number < _SMALL:
        _put_digits(out, number)
    else:
        put_text(out, str(number))


def _put_digits(out: BytesWriter, number: i64) -> None:
    if number > 9:
        _put_digits(out, number // 10)
    out.append(u8(_ZERO + number % 10))


def put_price(out: BytesWriter, price: int) -> None:
    """As `format_price` spells it."""
    if 0 <= price < _SMALL and (units := i64(price)) % CENT == 0:
        _put_digits(out, units // DOLLAR)
        out.append(ord("."))
        out.append(u8(_ZERO + units // (10 * CENT) % 10))
        out.append(u8(_ZERO + units // CENT % 10))
    else:
        put_text(out, format_price(price))
