"""Profit against the stock's price at one moment. It reads nothing of the market."""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from math import exp, log, sqrt
from typing import Final

from exchange.instruments import Series
from exchange.prices import CENT
from firmquote.simulation.model.surface import normal_below

_SAMPLES: Final = 60
_FAR: Final = 100  # times the highest strike: there an option moves with the stock, or not at all


@dataclass
class Option:
    """As it will be at that moment. With no time or no volatility, it has its intrinsic value."""

    series: Series
    shares: int
    years: float = 0.0
    volatility: float = 0.0
    dividends: int = 0  # that the stock has yet to pay in its life

    def value(self, stock: int, rate: float) -> int:
        """Black-Scholes, but never under what exercising gives."""
        series, spread = self.series, self.volatility * sqrt(self.years)
        intrinsic, stock = series.intrinsic_value(stock), stock - self.dividends
        if not spread or stock <= 0:
            return intrinsic
        side, paid = 1 if series.call else -1, series.strike * exp(-rate * self.years)
        upper = log(stock / paid) / spread + spread / 2
        held = stock * normal_below(side * upper) - paid * normal_below(side * (upper - spread))
        return max(round(side * held), intrinsic)


@dataclass
class Curve:
    stock: int  # its price now
    shares: int
    options: list[Option]
    cost: int
    rate: float

    def profit(self, stock: int) -> int:
        options = sum(each.shares * each.value(stock, self.rate) for each in self.options)
        return self.shares * stock + options - self.cost

    def extremes(self) -> tuple[int | None, int | None]:
        """The highest and the lowest profit; None where there is no limit."""
        profits = self._whole.values()
        return None if self._slope > 0 else max(profits), None if self._slope < 0 else min(profits)

    @cached_property
    def break_evens(self) -> list[int]:
        spans = pairwise(self._whole.items())
        return [self._crossing(a, b) for (a, at_a), (b, at_b) in spans if (at_a < 0) != (at_b < 0)]

    def points(self) -> list[tuple[int, int]]:
        """Enough to draw it with straight lines, around the stock, the strikes and break-evens."""
        return [(price, self.profit(price)) for price in self._around(self.break_evens)]

    @cached_property
    def _slope(self) -> int:
        """Above every strike."""
        return self.shares + sum(each.shares for each in self.options if each.series.call)

    @cached_property
    def _whole(self) -> dict[int, int]:
        """From a price of zero to one past which it crosses zero no more."""
        near = self._around([])
        far = near[-1] * _FAR
        if self._slope * (left := self.profit(far)) < 0:
            far += 2 * abs(left // self._slope)
        return {price: self.profit(price) for price in sorted({0, *near, far})}

    def _around(self, prices: list[int]) -> list[int]:
        marks = {self.stock, *prices, *(each.series.strike for each in self.options)}
        room = max(
            (max(marks) - min(marks)) // 3, self.stock // (100 if self.options else 20), CENT
        )
        low, high = max(min(marks) - room, 0), max(marks) + room
        steps = _SAMPLES if any(each.years for each in self.options) else 1
        between = {(low + (high - low) * at // steps) // CENT * CENT for at in range(steps + 1)}
        return sorted(marks | between)

    def _crossing(self, low: int, high: int) -> int:
        """The price between them that is nearest to a loss without being one."""
        loses_below = self.profit(low) < 0
        while high - low > 1:
            middle = (low + high) // 2
            if (self.profit(middle) < 0) == loses_below:
                low = middle
            else:
                high = middle
        return high if loses_below else low
