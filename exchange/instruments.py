"""Stocks, option series, and OSI symbols."""

import re
from datetime import date
from typing import Final

from exchange.prices import CENT, Ticks

SHARES_PER_CONTRACT: Final = 100

_OSI: Final = re.compile(r"([A-Z0-9]{1,6}) *([0-9]{6}[CP][0-9]{8})")
_PRICE_UNITS_PER_OSI_UNIT: Final = 10  # OSI counts a strike in tenths of a cent


class OptionClass:
    """All the series of one root. They share its ticks, so a change reaches them all."""

    def __init__(self, root: str, underlying: str, ticks: Ticks) -> None:
        self.root = root
        self.underlying = underlying
        self.ticks = ticks


class Instrument:
    """A stock is its own root and underlying."""

    def __init__(self, symbol: str, root: str, underlying: str, ticks: Ticks) -> None:
        self.symbol = symbol
        self.root = root
        self.underlying = underlying
        self.ticks = ticks


class Stock(Instrument):
    def __init__(self, symbol: str, primary: str) -> None:
        super().__init__(symbol, symbol, symbol, Ticks(CENT, CENT))
        self.primary = primary


class Series(Instrument):
    def __init__(self, option_class: OptionClass, expiry: date, call: bool, strike: int) -> None:
        symbol = osi_symbol(option_class.root, expiry, call, strike)
        super().__init__(symbol, option_class.root, option_class.underlying, option_class.ticks)
        self.expiry = expiry
        self.call = call
        self.strike = strike

    def intrinsic_value(self, stock_price: int) -> int:
        return max(stock_price - self.strike if self.call else self.strike - stock_price, 0)


def osi_symbol(root: str, expiry: date, call: bool, strike: int) -> str:
    """The symbol without padding, which is how the market names a series."""
    day = expiry.year % 100 * 10_000 + expiry.month * 100 + expiry.day
    return f"{root}{day:06d}{'C' if call else 'P'}{strike // _PRICE_UNITS_PER_OSI_UNIT:08d}"


def is_osi_strike(strike: int) -> bool:
    return strike > 0 and strike % _PRICE_UNITS_PER_OSI_UNIT == 0


def unpadded(symbol: str) -> str:
    """An OSI symbol without its padding. Any other text comes back unchanged."""
    match = _OSI.fullmatch(symbol)
    return symbol if match is None else match[1] + match[2]


def root_of(symbol: str) -> str:
    """The root of an OSI symbol, or nothing if the text is not one."""
    match = _OSI.fullmatch(symbol)
    return "" if match is None else match[1]


def multiplier(symbol: str) -> int:
    return SHARES_PER_CONTRACT if root_of(symbol) else 1
