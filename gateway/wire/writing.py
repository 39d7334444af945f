"""Writes a message piece by piece. Compiled, that is a third less work than joining strings."""

from typing import Final

from librt.strings import BytesWriter
from mypy_extensions import i64

from exchange.prices import CENT, format_price
from gateway.wire.checksum import TRAILERS, checksum

_ROOM_KEPT: Final = 1 << 12
_NUMBERS: Final = [b"%d" % number for number in range(1000)]
_THREE_DIGITS: Final = [b"%03d" % number for number in range(1000)]
_CENTS: Final = [b".%02d" % cents for cents in range(100)]
_SMALL: Final = 10**15


def frame(version: str, body: str) -> bytes:
    """A whole message from its fields after BodyLength."""
    data = encoded(f"8={version}\x019={len(body)}\x01{body}")
    return data + TRAILERS[checksum(data)]


class Framer:
    """Holds one message in the making. A report's BodyLength nearly always has three digits."""

    def __init__(self, version: str) -> None:
        self._version = version
        self._start = encoded(f"8={version}\x019=000\x01")
        self._out = BytesWriter()

    def begin(self) -> BytesWriter:
        if len(self._out) > _ROOM_KEPT:
            self._out = BytesWriter()
        out = self._out
        out.truncate(0)
        out.write(self._start)
        return out

    def finish(self) -> bytes:
        out = self._out
        body: i64 = len(self._start)
        length = len(out) - body
        if not 100 <= length <= 999:
            return frame(self._version, out.getvalue()[int(body) :].decode("latin-1"))
        digits = _THREE_DIGITS[length]
        out[body - 4] = digits[0]
        out[body - 3] = digits[1]
        out[body - 2] = digits[2]
        data = out.getvalue()
        return data + TRAILERS[checksum(data)]


def encoded(text: str) -> bytes:
    try:
        return text.encode("latin-1")  # naming what to do about errors takes a slow path
    except UnicodeEncodeError:
        return text.encode("latin-1", "replace")


def put_text(out: BytesWriter, text: str) -> None:
    out.write(encoded(text))


def put_number(out: BytesWriter, number: int) -> None:
    if 0 <= number < _SMALL:
        _put_digits(out, number)
    else:
        put_text(out, str(number))


def _put_digits(out: BytesWriter, number: i64) -> None:
    if number < 1000:
        out.write(_NUMBERS[number])
    else:
        _put_digits(out, number // 1000)
        out.write(_THREE_DIGITS[number % 1000])


def put_price(out: BytesWriter, price: int) -> None:
    """As `format_price` spells it."""
    if 0 <= price < _SMALL and price % CENT == 0:
        cents: i64 = price // CENT
        _put_digits(out, cents // 100)
        out.write(_CENTS[cents % 100])
    else:
        put_text(out, format_price(price))
