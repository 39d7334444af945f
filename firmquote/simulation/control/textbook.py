"""Where a situation is staged in a market with no traders: at a flat Black-Scholes value.

Tests are written against these prices, so they do not follow the model.
"""

from datetime import time
from math import exp, log, sqrt
from statistics import NormalDist

from exchange.instruments import Series
from exchange.prices import SECOND
from firmquote.common import new_york

_YEAR = 365 * 86_400 * SECOND
_SHORTEST_LIFE = 3600 * SECOND  # keeps some time value in a series on its last day
_normal = NormalDist().cdf


def textbook_value(series: Series, now: int, stock: int, volatility: float, rate: float) -> int:
    years = max(new_york.at(series.expiry, time(16)) - now, _SHORTEST_LIFE) / _YEAR
    spread = volatility * sqrt(years)
    upper = (log(stock / series.strike) + rate * years) / spread + spread / 2
    discounted = series.strike * exp(-rate * years)
    call = stock * _normal(upper) - discounted * _normal(upper - spread)
    value = call if series.call else call - stock + discounted
    return max(round(value), series.intrinsic_value(stock))
