"""OSI symbols, such as SPY270115C00500000."""

import re
from datetime import date
from decimal import Decimal
from typing import Final, Literal, NamedTuple

from firmquote.client.prices import Price, price_text

OptionType = Literal["call", "put"]

_ROOT: Final = re.compile(r"[A-Z0-9]{1,6}")
_OSI: Final = re.compile(r"([A-Z0-9]{1,6}) *([0-9]{6})([CP])([0-9]{8})")


class Contract(NamedTuple):
    """What a symbol says, in the order that `osi_symbol` takes it."""

    root: str
    expiry: date
    type: OptionType
    strike: Decimal


def as_day(expiry: date | str) -> date:
    try:
        day = date.fromisoformat(expiry) if isinstance(expiry, str) else expiry
        return date(day.year, day.month, day.day)  # a datetime would equal no date
    except (ValueError, AttributeError):
        raise ValueError(f"{expiry!r} is not an expiry, such as '2027-01-15'") from None


def check_type(word: str) -> None:
    if word not in ("call", "put"):
        raise ValueError(f"type cannot be {word!r}; use call or put")


def osi_symbol(
    root: str, expiry: date | str, type: OptionType, strike: Price, *, padded: bool = False
) -> str:
    """`padded` gives the 21 characters of the standard. Firmquote takes either form."""
    day, thousandths = as_day(expiry), Decimal(price_text(strike)) * 1000
    check_type(type)
    if not _ROOT.fullmatch(root):
        raise ValueError(f"root cannot be {root!r}; use 1 to 6 capitals or digits")
    if not 2000 <= day.year <= 2099:
        raise ValueError(f"expiry cannot be {day}; a symbol holds the years 2000 to 2099")
    if not 0 < thousandths < 10**8 or thousandths % 1:
        raise ValueError(f"strike cannot be {strike}; use 0.001 to 99999.999, in thousandths")
    return f"{root.ljust(6 * padded)}{day:%y%m%d}{type[0].upper()}{int(thousandths):08d}"


def parse_osi(symbol: str) -> Contract:
    """Padded or not. Anything else, a stock included, raises ValueError."""
    try:
        if (match := _OSI.fullmatch(symbol)) and int(match[4]):
            expiry, strike = date.fromisoformat(f"20{match[2]}"), Decimal(match[4]) / 1000
            return Contract(match[1], expiry, "call" if match[3] == "C" else "put", strike)
    except ValueError:
        pass
    raise ValueError(f"{symbol!r} is not an OSI symbol, such as SPY270115C00500000")
