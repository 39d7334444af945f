"""FIX spellings of numbers and times."""

import re
from datetime import UTC, date, datetime
from typing import Final

from mypy_extensions import i64

from exchange.prices import DOLLAR, SECOND, format_price

NOT_A_TIME: Final = -1
_ZERO: Final = 48
_NINE: Final = 57
_POINT: Final = 46
_MINUS: Final = 45
_MOST_DIGITS: Final = 18
_LARGEST: Final = 10**18
_LONG_NUMBER: Final = re.compile("0*([0-9]{1,19})")
_EPOCH: Final = date(1970, 1, 1).toordinal()
_MILLISECOND: Final = 1_000_000
_AVERAGE_SCALE: Final = 10_000  # four decimals more than a price has


def whole_number(text: str) -> int:
    """The value of plain digits, or -1 for anything else or a number that is absurdly large."""
    size: i64 = len(text)
    if size > _MOST_DIGITS:
        match = _LONG_NUMBER.fullmatch(text)
        return -1 if match is None else int(match[1])
    value: i64 = 0
    for index in range(size):
        code: i64 = ord(text[index])
        if code < _ZERO or code > _NINE:
            return -1
        value = value * 10 + code - _ZERO
    return value if size else -1


def is_decimal(text: str) -> bool:
    """Digits with an optional minus sign and point, which is all that FIX allows."""
    size: i64 = len(text)
    digits = point = False
    for index in range(size):
        code: i64 = ord(text[index])
        if _ZERO <= code <= _NINE:
            digits = True
        elif code == _POINT and not point:
            point = True
        elif code != _MINUS or index:
            return False
    return digits


def why_not_decimal(text: str) -> str:
    lowered = text.lower().lstrip("+-")
    if lowered in ("nan", "inf", "infinity"):
        return "NaN and infinity are not allowed"
    if "," in text:
        return "a decimal comma or thousands separator is not allowed; write 1234.5"
    if "e" in lowered and is_decimal(lowered.partition("e")[0]):
        return "an exponent is not allowed; write the digits out"
    if text.startswith("+"):
        return "a plus sign is not allowed"
    return "expected digits with an optional decimal point"


def scaled(text: str, unit: i64) -> int:
    """A decimal times the unit, or -1 if it is negative, too fine for the unit, or absurd."""
    size: i64 = len(text)
    value: i64 = 0
    place: i64 = 0
    negative = False
    for index in range(size):
        code: i64 = ord(text[index])
        if code == _POINT:
            place = unit * 10
        elif code == _MINUS:
            negative = True
        elif place == 0:
            if value > _LARGEST // 10:
                return -1
            value = value * 10 + (code - _ZERO) * unit
            if value > _LARGEST:
                return -1
        elif place > 10:
            place //= 10
            value += (code - _ZERO) * (place // 10)
        elif code != _ZERO:
            return -1
    return -1 if negative and value else value


def format_average(notional: int, quantity: int) -> str:
    if quantity == 0:
        return "0"
    if notional < 0:
        return "-" + format_average(-notional, quantity)
    if notional % quantity == 0:
        return format_price(notional // quantity)
    fine = (2 * notional * _AVERAGE_SCALE + quantity) // (2 * quantity)
    unit = DOLLAR * _AVERAGE_SCALE
    return f"{fine // unit}.{fine % unit:08d}".rstrip("0").rstrip(".")


def parse_date(text: str) -> date | None:
    if len(text) != 8 or whole_number(text) < 0:
        return None
    try:
        return date(int(text[:4]), int(text[4:6]), int(text[6:]))
    except ValueError:
        return None


def format_date(day: date) -> str:
    return day.isoformat().replace("-", "")


class TimeReader:
    """Reads UTCTimestamps. Neighbouring messages share a second, so the last one is kept."""

    def __init__(self) -> None:
        self._second_text = "19700101-00:00:00"
        self._second = 0
        self._last_text = ""
        self._last = NOT_A_TIME

    def read(self, text: str) -> int:
        """Nanoseconds since 1970, or NOT_A_TIME."""
        if text != self._last_text:
            self._last_text, self._last = text, self._read(text)
        return self._last

    def _read(self, text: str) -> int:
        if not text.startswith(self._second_text):
            second = _parse_second(text)
            if second < 0:
                return NOT_A_TIME
            self._second_text = text[:17]
            self._second = second
        length = len(text)
        if length == 17:
            return self._second
        if length == 18 or length > 30 or ord(text[17]) != _POINT:
            return NOT_A_TIME
        nanoseconds = 0
        place = SECOND
        for index in range(18, length):
            code = ord(text[index])
            if code < _ZERO or code > _NINE:
                return NOT_A_TIME
            place //= 10
            nanoseconds += (code - _ZERO) * place
        return self._second + nanoseconds


def _parse_second(text: str) -> int:
    if len(text) < 17 or text[8] != "-" or text[11] != ":" or text[14] != ":":
        return NOT_A_TIME
    day = parse_date(text[:8])
    hour, minute, second = (whole_number(text[at : at + 2]) for at in (9, 12, 15))
    if day is None or not (0 <= hour < 24 and 0 <= minute < 60 and 0 <= second <= 60):
        return NOT_A_TIME
    # Engines send year 1 or 1900 for "no time"; that is well formed, only long ago.
    days = max(day.toordinal() - _EPOCH, 0)
    return (((days * 24 + hour) * 60 + minute) * 60 + second) * SECOND


class TimeWriter:
    """Writes UTCTimestamps in milliseconds, which both versions allow."""

    def __init__(self) -> None:
        self._second = -1
        self._second_text = ""
        self._millisecond = -1
        self._text = ""
        self.encoded = b""  # the last one written

    def write(self, time: int) -> str:
        millisecond = time // _MILLISECOND
        if millisecond != self._millisecond:
            second = millisecond // 1000
            if second != self._second:
                self._second = second
                self._second_text = datetime.fromtimestamp(second, UTC).strftime("%Y%m%d-%H:%M:%S")
            self._millisecond = millisecond
            self._text = f"{self._second_text}.{str(1000 + millisecond % 1000)[1:]}"
            self.encoded = self._text.encode()
        return self._text
