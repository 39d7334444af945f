"""Black-Scholes values, from the stock market's own prices."""

from datetime import date, time
from math import erf, exp, log, sqrt
from typing import Final

from exchange.directory import Directory
from exchange.instruments import Series
from exchange.prices import SECOND
from firmquote.common import new_york

YEAR: Final = 365 * 86_400 * SECOND
_SHORTEST_LIFE: Final = 3600 * SECOND  # keeps some time value in a series on its last day


def black_scholes(
    call: bool, stock: float, strike: float, years: float, volatility: float, rate: float
) -> float:
    spread = max(volatility * sqrt(years), 1e-300)  # the least volatility rounds to none
    upper = (log(stock / strike) + rate * years) / spread + spread / 2
    discounted = strike * exp(-rate * years)
    value = stock * _normal(upper) - discounted * _normal(upper - spread)
    return value if call else value - stock + discounted


def _normal(x: float) -> float:
    return (1 + erf(x / sqrt(2))) / 2


class Pricing:
    def __init__(self, directory: Directory, volatilities: dict[str, float], rate: float) -> None:
        self._stocks = directory.stocks
        self._volatilities = volatilities
        self._rate = rate
        self._last_moments: dict[date, int] = {}

    def value(self, series: Series, now: int) -> int:
        if series.expiry not in self._last_moments:
            self._last_moments[series.expiry] = new_york.at(series.expiry, time(16))
        years = max(self._last_moments[series.expiry] - now, _SHORTEST_LIFE) / YEAR
        price = self._stocks[series.underlying].reference_price()
        volatility = self._volatilities[series.underlying]
        value = black_scholes(series.call, price, series.strike, years, volatility, self._rate)
        # US options may be exercised early, so none is worth less than that would pay.
        return max(round(value), series.intrinsic_value(price))
