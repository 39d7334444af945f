"""How busy a series is. The shapes are the simulator's own, chosen to look like a real chain's."""

from math import exp, log, sqrt
from typing import Final

from exchange.instruments import Series
from exchange.prices import DOLLAR
from firmquote.simulation.model.draws import normal

_ROUND_STRIKES: Final = ((50 * DOLLAR, 1.0), (10 * DOLLAR, 0.7), (5 * DOLLAR, 0.5), (DOLLAR, 0.25))


def _nearness(series: Series, stock: int, volatility: float, days: float) -> float:
    """One at the money. It falls faster into the money than out of it."""
    sigmas = log(series.strike / stock) / (volatility * sqrt((days + 1) / 365))
    width = 1.3 if (sigmas > 0) == series.call else 0.6
    return 1 / (1 + (sigmas / width) * (sigmas / width))


def _appeal(series: Series) -> float:
    monthly = series.expiry.weekday() == 4 and 15 <= series.expiry.day <= 21
    for step, weight in _ROUND_STRIKES:
        if series.strike % step == 0:
            return weight if monthly else weight / 2
    return 0.15 if monthly else 0.075


def liquidity(series: Series, stock: int, volatility: float, days: float) -> float:
    return _nearness(series, stock, volatility, days) / sqrt(1 + days / 60)


def volume(series: Series, stock: int, volatility: float, days: float, key: int, day: int) -> float:
    """As a share of the stock's `series_volume`."""
    near = _nearness(series, stock, volatility, days)
    return 2 * near * near * _appeal(series) / (1 + days / 7) * exp(0.7 * normal(key, 1 + 2 * day))


def open_interest(series: Series, stock: int, volatility: float, days: float, key: int) -> float:
    """Built up over weeks, so it lies wider than a day's volume, and grows towards expiry."""
    near = _nearness(series, stock, volatility, days + 30)
    return 6 * near * _appeal(series) / (1 + days / 90) * exp(0.8 * normal(key, 0))
