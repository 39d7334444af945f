"""The $1 Strike Program: ISE Rule 504, Supplementary Material .01, as of SR-ISE-2011-06."""

from typing import Final

from exchange.prices import DOLLAR
from firmquote.scenario.listings import DollarStrikes
from firmquote.simulation.engine_settings import price

_HALF: Final = DOLLAR // 2
_LONG_TERM_DAYS: Final = 274  # nine months


class DollarStrikeProgram:
    def __init__(self, settings: DollarStrikes) -> None:
        self._within = price(settings.within)
        self._highest = price(settings.highest)
        self._keep_halves = settings.half_strikes == "keep"

    def choose(
        self,
        standard: list[int],
        listed: set[int],
        days_left: int,
        stock_price: int,
        close: int,
        opening: int,
    ) -> list[int]:
        """The strikes for one expiry, which has `listed` already."""
        halves = {strike for strike in standard if self._is_half(strike)}
        whole = {*standard, *self._dollars(close, opening or close)} - halves
        if not self._keep_halves:
            halves = set()
        elif days_left <= _LONG_TERM_DAYS:
            far = {strike for strike in halves if abs(strike - stock_price) > self._within}
            halves = _clear_of(whole, far)
        halves = _clear_of(listed, halves)
        blocking = halves | {strike for strike in listed if self._is_half(strike)}
        return sorted(halves | _clear_of(blocking, whole))

    def _dollars(self, close: int, opening: int) -> range:
        """Near either price, and all between the two."""
        low = max(min(close, opening) - self._within, DOLLAR)
        high = min(max(close, opening) + self._within, self._highest)
        return range(-(-low // DOLLAR) * DOLLAR, high + 1, DOLLAR)

    def _is_half(self, strike: int) -> bool:
        return strike < self._highest and strike % (5 * DOLLAR) == 5 * _HALF


def _clear_of(others: set[int], strikes: set[int]) -> set[int]:
    """A $2.50 strike and a $1 strike are never listed $0.50 apart."""
    return {each for each in strikes if each - _HALF not in others and each + _HALF not in others}
