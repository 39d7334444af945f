"""Implied volatility and greeks by Black-Scholes: European exercise, 365 days a year."""

from math import exp, log, pi, sqrt
from typing import Final

from firmquote.simulation.model.surface import normal_below

_ROOT_TWO_PI: Final = sqrt(2 * pi)
_WIDEST: Final = 20.0  # volatility times the root of the years


class Greeks:
    """For one share. Theta is for a day, and vega and rho for one point."""

    def __init__(
        self, call: bool, stock: float, paid: float, years: float, rate: float, spread: float
    ) -> None:
        side, upper = 1.0 if call else -1.0, log(stock / paid) / spread + spread / 2
        density, owed = _density(upper), side * paid * normal_below(side * (upper - spread))
        self.implied_volatility = spread / sqrt(years)
        self.delta = side * normal_below(side * upper)
        self.gamma = density / (stock * spread)
        self.theta = -(stock * density * spread / (2 * years) + rate * owed) / 365
        self.vega = stock * density * sqrt(years) / 100
        self.rho = owed * years / 100


def implied(
    call: bool, price: float, stock: float, strike: float, years: float, rate: float
) -> Greeks | None:
    """None where no volatility gives that price."""
    if years <= 0 or stock <= 0:
        return None
    paid = strike * exp(-rate * years)
    time_value = price - max(stock - paid if call else paid - stock, 0.0)
    less, more = min(stock, paid), max(stock, paid)
    if not 1e-9 * less < time_value < less:
        return None
    return Greeks(call, stock, paid, years, rate, _spread(time_value / less, more / less))


def _density(x: float) -> float:
    return exp(-x * x / 2) / _ROOT_TWO_PI


def _spread(target: float, ratio: float) -> float:
    """Newton's method on the logarithm of the time value, halving when it leaves its bracket."""
    away, low, high = log(ratio), 0.0, _WIDEST
    spread = target * _ROOT_TWO_PI + away / 2
    for _ in range(100):
        upper = spread / 2 - away / spread
        value = normal_below(upper) - ratio * normal_below(upper - spread)
        if value > target:
            high = spread
        else:
            low = spread
        step = log(target / value) * value / _density(upper) if value > 1e-200 else _WIDEST
        if abs(step) < 1e-9 * spread:
            return spread + step
        spread = spread + step if low < spread + step < high else (low + high) / 2
    return spread
