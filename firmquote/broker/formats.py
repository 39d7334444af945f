"""The broker's way of writing times, amounts and IDs, and of reading them."""

from collections.abc import Callable
from datetime import UTC, date, datetime, time
from decimal import Decimal
from functools import lru_cache
from hashlib import blake2b
from typing import Final
from uuid import UUID

from exchange.instruments import root_of
from exchange.prices import BUY, CENT, DOLLAR, MAX_PRICE, SECOND, format_price
from exchange.timers import NEVER
from firmquote.broker.errors import invalid
from firmquote.common import new_york

_LARGEST_QUANTITY: Final = 999_999_999
_YEARS: Final = range(1970, 2200)


@lru_cache(maxsize=1024)
def stamp(nanoseconds: int) -> str:
    """To the microsecond, which is all that most clients keep and send back in a filter."""
    return utc(nanoseconds).isoformat().replace("+00:00", "Z")


def utc(nanoseconds: int) -> datetime:
    moment = datetime.fromtimestamp(nanoseconds // SECOND, UTC)
    return moment.replace(microsecond=nanoseconds % SECOND // 1000)


def day_of(nanoseconds: int) -> date:
    return new_york.to_datetime(nanoseconds).date()


def read_time(name: str, text: str, day_ends: bool = False) -> int:
    """A date stands for the start of that day in New York, or with `day_ends` for its end."""
    try:
        moment = datetime.fromisoformat(text)
    except ValueError:
        moment = datetime.min
    if moment.year not in _YEARS:
        raise invalid(f"{name}: write a date or an RFC 3339 time, such as 2027-01-15T15:00:00Z")
    if len(text) <= len("2027-01-15"):
        return new_york.at(moment.date(), time.max if day_ends else time())
    return new_york.to_nanoseconds(moment if moment.tzinfo else moment.replace(tzinfo=UTC))


def read_window(after: str, until: str) -> Callable[[int], bool]:
    """Whether a time, as it is shown, lies strictly between the two. Either may be empty."""
    first = read_time("after", after) if after else -1
    last = read_time("until", until) if until else NEVER
    return lambda time: first < time // 1000 * 1000 < last


def number(price: int) -> float:
    return price / DOLLAR


def ratio(part: float, whole: float) -> str:
    return f"{part / whole:.8f}".rstrip("0").rstrip(".") if whole and part else "0"


def read_quantity(name: str, value: Decimal) -> int:
    if not value.is_finite() or not 1 <= value <= _LARGEST_QUANTITY or value % 1:
        raise invalid(f"{name} must be a whole number, 1 or more; there are no fractions")
    return int(value)


def read_price(name: str, value: Decimal, signed: bool = False) -> int:
    if (
        not value.is_finite()
        or value.copy_abs() > MAX_PRICE // DOLLAR
        or (value <= 0 and not signed)
    ):
        least = format_price(-MAX_PRICE if signed else CENT)
        raise invalid(f"{name} must be from {least} to {format_price(MAX_PRICE)}")
    if value != round(value, 2):
        raise invalid(f"invalid {name} {value}: a price is in whole cents, so round it")
    return int(value * DOLLAR)


def side_name(side: int) -> str:
    return "buy" if side == BUY else "sell"


def asset_class(symbol: str) -> str:
    return "us_option" if root_of(symbol) else "us_equity"


@lru_cache(maxsize=20_000)
def named_id(name: str) -> str:
    """The same for the same name, in any market."""
    return str(UUID(bytes=blake2b(name.encode(), digest_size=16).digest(), version=4))


def order_uuid(order_id: int, version: int, leg: int = 0) -> str:
    """It ends in the market's ID, in decimal, so that a person can look the order up there."""
    start = named_id(f"order {order_id} {version} {leg}")[:8]
    return f"{start}-{version >> 12:04x}-4{version & 0xFFF:03x}-8{leg:03x}-{order_id:012d}"


def read_order_uuid(text: str) -> tuple[int, int, int]:
    """What `order_uuid` made it from, or zeros."""
    try:
        whole = str(UUID(text))
    except ValueError:
        raise invalid(f"order_id {text} is not a UUID") from None
    _, high, low, leg, order_id = whole.split("-")
    if not order_id.isdecimal():
        return 0, 0, 0
    found = int(order_id), int(high + low[1:], 16), int(leg[1:], 16)
    return found if order_uuid(*found) == whole else (0, 0, 0)
