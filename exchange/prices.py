"""Prices, sides and ticks. A price is an integer count of hundredths of a cent."""

from typing import Final

DOLLAR: Final = 10_000
CENT: Final = 100
SECOND: Final = 1_000_000_000

# Signs, so that one comparison serves both sides.
BUY: Final = 1
SELL: Final = -1

MAX_PRICE: Final = 99_999 * DOLLAR
TICK_STEP: Final = 3 * DOLLAR
_ABOVE_ANY_PRICE: Final = 10**12


def any_price(side: int) -> int:
    """The limit of a market order, and the away price where nobody quotes."""
    return _ABOVE_ANY_PRICE if side == BUY else 0


def reaches(side: int, limit: int, price: int) -> bool:
    return limit >= price if side == BUY else limit <= price


def beyond(side: int, limit: int, price: int) -> bool:
    return limit > price if side == BUY else limit < price


def times(one: int, other: int) -> int:
    """A product whose first factor may be negative, which compiled code would do the slow way."""
    return one * other if one >= 0 else -(-one * other)


def tighter(side: int, one: int, other: int) -> int:
    """The less aggressive of two limits."""
    return other if beyond(side, one, other) else one


def format_price(price: int) -> str:
    """Dollars with two decimals, or up to four where the price needs them."""
    if price < 0:
        return "-" + format_price(-price)
    dollars = price // DOLLAR
    rest = price % DOLLAR
    if rest % CENT:
        return f"{dollars}.{rest:04d}".rstrip("0")
    cents = rest // CENT
    return f"{dollars}.{cents}" if cents > 9 else f"{dollars}.0{cents}"


class Ticks:
    """The minimum price variations of a class: one under $3.00 and one from there up."""

    def __init__(self, small: int, large: int) -> None:
        self.small = small
        self.large = large

    def at(self, price: int) -> int:
        return self.small if price < TICK_STEP else self.large

    def allow(self, price: int) -> bool:
        return price % self.at(price) == 0

    def below(self, price: int) -> int:
        tick = self.at(price - 1)
        return (price - 1) // tick * tick

    def above(self, price: int) -> int:
        tick = self.at(price)
        return (price // tick + 1) * tick

    def back(self, side: int, price: int) -> int:
        """The next tick that is less aggressive than the price."""
        return self.below(price) if side == BUY else self.above(price)

    def round_back(self, side: int, price: int) -> int:
        """The price on a tick, buys rounded down and sells up, and never under one tick."""
        if price < self.small:
            return self.small
        return price if self.allow(price) else self.back(side, price)
