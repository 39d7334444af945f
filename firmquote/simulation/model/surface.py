"""One stock's options at one moment.

The smile is SSVI with a power law. Gatheral and Jacquier, "Arbitrage-free SVI volatility surfaces"
(2014), theorems 4.1 and 4.2, show it free of static arbitrage for every setting that we allow.
"""

from math import erfc, exp, log, sqrt
from typing import Final

from firmquote.scenario.listings import Stock
from firmquote.simulation.model.dividends import LARGEST_SHARE
from firmquote.simulation.model.path import Path
from firmquote.simulation.model.variance_clock import YEAR, YEAR_STEPS, VarianceClock

_SETTLING: Final = 0.25  # years over which the level gives way to that of far expiries
# One who picks when to exercise as prices unfold loses only this much of the strike's interest.
_EARLY_CARRY: Final = 0.82
_NEGLIGIBLE: Final = 0.05  # of the smallest unit of price
_ROOT_HALF: Final = sqrt(0.5)


def normal_below(x: float) -> float:
    return erfc(-x * _ROOT_HALF) / 2


class Shape:
    """What stays the same in a stock's surface."""

    def __init__(self, stock: Stock, rate: float, path: Path, clock: VarianceClock) -> None:
        self.skew: float = stock.skew
        self.smile: float = stock.smile
        self.far: float = stock.term_structure**2
        self.rate = rate
        self.jumps = path.jumps
        self.dividends = path.dividends
        self.clock = clock

    def pays_early(self, call: bool) -> bool:
        """Whether early exercise can pay on any day, for the strike's interest."""
        return self.rate < 0 if call else self.rate > 0


class Slice:
    """What the series that stop trading at one close have in common."""

    def __init__(self, variance: float, interest: float, shape: Shape) -> None:
        self.variance = variance
        self.curve = shape.smile / sqrt(variance * (1 + variance)) if variance else 0.0
        self.discount = exp(-interest)
        self.early_discount = exp(-interest * _EARLY_CARRY)
        self.eves: list[int] = []  # the day before each dividend on the way
        self.dividends = 0.0  # their present value
        self.least_left = 1.0  # the share of the stock's price that they cannot take


class Surface:
    def __init__(self, shape: Shape, time: int, volatility: float, lift: float) -> None:
        self._shape = shape
        self._time = time
        self._today = shape.clock.number_at(time)
        self._step = shape.clock.step_at(time)
        self._far = volatility * volatility * shape.far
        self._near = volatility * volatility * exp(2 * lift)
        self._slices: dict[int, Slice] = {}

    def _slice(self, number: int) -> Slice:
        found = self._slices.get(number)
        if found is None:
            shape, day = self._shape, self._shape.clock.day(number)
            years = max(day.first_step + day.morning + day.session - self._step, 0) / YEAR_STEPS
            early = _SETTLING * (1 - exp(-years / _SETTLING))
            variance = self._near * early + self._far * max(years - early, 0.0)
            for jump in shape.jumps:
                if self._time <= jump.time < day.closes:
                    variance += jump.variance
            interest = shape.rate * float(max(day.closes - self._time, 0)) / float(YEAR)
            found = self._slices[number] = Slice(variance, interest, shape)
            for time in shape.dividends.between(self._time, day.closes):
                found.eves.append(shape.clock.number_at(time) - 1)
                found.least_left *= 1 - LARGEST_SHARE
            found.dividends = shape.dividends.worth(self._time, day.closes, shape.rate)
        return found

    def _time_value(self, stock: float, strike: float, expiry: Slice) -> float:
        """Of a European call or put alike, given a strike that is discounted already."""
        if expiry.variance <= 0.0:
            return 0.0
        skew, away = self._shape.skew, log(strike / stock)
        bent = expiry.curve * away
        smile = 1 + skew * bent + sqrt(bent * bent + 2 * skew * bent + 1)
        spread = sqrt(expiry.variance * smile / 2)
        upper = spread / 2 - abs(away) / spread
        less, more = min(stock, strike), max(stock, strike)
        return max(less * normal_below(upper) - more * normal_below(upper - spread), 0.0)

    def value(
        self, call: bool, stock: float, strike: float, last_day: int, american: bool = True
    ) -> float:
        side = 1.0 if call else -1.0
        if not american:
            return self._to_the_end(side, stock, strike, last_day)
        return self.held(call, stock, strike, self._today, last_day, side * (stock - strike))

    def held(
        self, call: bool, stock: float, strike: float, first: int, last: int, least: float
    ) -> float:
        """What it is worth to one who exercises from one day to another, or `least` if more."""
        side = 1.0 if call else -1.0
        if self._shape.pays_early(call):
            best = max(least, self._early(side, stock, strike, last, last))
            return self._best(side, stock, strike, first, last - 1, best)
        best = max(least, self._to_the_end(side, stock, strike, last))
        if call:  # it can pay only on the eve of a dividend
            for eve in self._slice(last).eves:
                if eve >= first:
                    best = max(best, self._to_the_end(side, stock, strike, eve))
        return best

    def ex_dividend(self, stock: float, last_day: int) -> float:
        """The stock without the dividends that come before that day's close."""
        expiry = self._slice(last_day)
        return max(stock - expiry.dividends, stock * expiry.least_left) if expiry.eves else stock

    def _to_the_end(self, side: float, stock: float, strike: float, day: int) -> float:
        expiry = self._slice(day)
        return self._european(side, self.ex_dividend(stock, day), strike * expiry.discount, expiry)

    def _european(self, side: float, stock: float, strike: float, expiry: Slice) -> float:
        return max(side * (stock - strike), 0.0) + self._time_value(stock, strike, expiry)

    def _early(self, side: float, stock: float, strike: float, paid: int, decided: int) -> float:
        strike *= self._slice(paid).early_discount
        stock = self.ex_dividend(stock, paid if side > 0 else decided)
        return self._european(side, stock, strike, self._slice(decided))

    def _best(
        self, side: float, stock: float, strike: float, first: int, last: int, best: float
    ) -> float:
        """An American option is worth the best of those that end on any of its days.

        So it is convex in the strike, as each of those is, and a later one is never worth less.
        None in a run of days beats one with the first's discount, the last's variance, and
        whichever's dividends favour it.
        """
        if first > last:
            return best
        bound = self._early(side, stock, strike, first, last)
        if bound <= best + _NEGLIGIBLE:
            return best
        if first == last:
            return bound
        middle = (first + last) // 2
        best = self._best(side, stock, strike, middle + 1, last, best)
        return self._best(side, stock, strike, first, middle, best)
