"""Moving stock prices, and Black-Scholes values around them."""

from datetime import time
from math import erf, exp, log, sqrt
from random import Random

from exchange.instruments import Series
from exchange.prices import CENT, SECOND
from firmquote import new_york

_YEAR = 365 * 86_400 * SECOND
_SHORTEST_LIFE = 3600 * SECOND  # keeps some time value in a series on its last day
_PULL_BACK = 12.0  # per year: over weeks a stock stays near the strikes that are listed


def black_scholes(
    call: bool, stock: float, strike: float, years: float, volatility: float, rate: float
) -> float:
    spread = volatility * sqrt(years)
    upper = (log(stock / strike) + rate * years) / spread + spread / 2
    discounted = strike * exp(-rate * years)
    value = stock * _normal(upper) - discounted * _normal(upper - spread)
    return value if call else value - stock + discounted


def _normal(x: float) -> float:
    return (1 + erf(x / sqrt(2))) / 2


class Pricing:
    """`stock_prices` is shared with whoever lists strikes, and is changed in place."""

    def __init__(
        self, stock_prices: dict[str, int], volatilities: dict[str, float], rate: float
    ) -> None:
        self.stock_prices = stock_prices
        self._volatilities = volatilities
        self._rate = rate
        self._starts = dict(stock_prices)
        self._log_moves = dict.fromkeys(stock_prices, 0.0)
        self._last_moments: dict[int, int] = {}

    def move_stocks(self, elapsed: int, random: Random) -> None:
        years = elapsed / _YEAR
        for stock, volatility in self._volatilities.items():
            move = self._log_moves[stock] * (1 - _PULL_BACK * years)
            move = self._log_moves[stock] = move + random.gauss(0, volatility * sqrt(years))
            self.stock_prices[stock] = max(round(self._starts[stock] * exp(move) / CENT), 1) * CENT

    def value(self, series: Series, now: int) -> int:
        day = series.expiry.toordinal()
        if day not in self._last_moments:
            self._last_moments[day] = new_york.at(series.expiry, time(16))
        years = max(self._last_moments[day] - now, _SHORTEST_LIFE) / _YEAR
        stock = series.option_class.underlying
        price, volatility = self.stock_prices[stock], self._volatilities[stock]
        value = black_scholes(series.call, price, series.strike, years, volatility, self._rate)
        # US options may be exercised early, so none is worth less than that would pay.
        return round(max(value, (price - series.strike) * (1 if series.call else -1), 0))
