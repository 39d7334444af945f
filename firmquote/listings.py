"""The series that a scenario lists on a given day."""

from datetime import date

from exchange.instruments import OptionClass, Series
from exchange.prices import CENT, MAX_PRICE, Ticks
from firmquote.assembly import price
from firmquote.new_york import monthly_expiries
from firmquote.scenario import Options

_TICKS = {"ordinary": (5, 10), "penny-pilot": (1, 5), "penny": (1, 1)}


class Listings:
    def __init__(self, options: dict[str, Options]) -> None:
        self._classes: list[tuple[OptionClass, Options]] = []
        for root, rule in options.items():
            small, large = _TICKS[rule.ticks]
            ticks = Ticks(small * CENT, large * CENT)
            self._classes.append((OptionClass(root, rule.stock or root, ticks), rule))

    def series_on(self, day: date, stock_prices: dict[str, int]) -> list[Series]:
        return [
            Series(option_class, expiry, call, strike)
            for option_class, rule in self._classes
            for expiry in _expiries(rule, day)
            for strike in _strikes(rule, stock_prices[option_class.underlying])
            for call in (True, False)
        ]


def _expiries(rule: Options, day: date) -> list[date]:
    named = sorted({expiry for expiry in rule.expiries if expiry >= day})
    return named if rule.expiries else monthly_expiries(day, rule.months)


def _strikes(rule: Options, stock_price: int) -> list[int]:
    if rule.strikes:
        return sorted({price(strike) for strike in rule.strikes})
    step, count = price(rule.strike_step), rule.strikes_each_side
    middle = (stock_price + step // 2) // step
    strikes = [step * place for place in range(middle - count, middle + count + 1)]
    return [strike for strike in strikes if 0 < strike <= MAX_PRICE]
