"""The series that a scenario lists on a given day."""

from datetime import date
from typing import Any

from exchange.events import Event
from exchange.instruments import OptionClass, Series
from exchange.prices import CENT, MAX_PRICE, Ticks
from firmquote.assembly import price
from firmquote.market import Market
from firmquote.new_york import monthly_expiries
from firmquote.recorder import Recorder
from firmquote.scenario import Options, Scenario

_TICKS = {"ordinary": (5, 10), "penny-pilot": (1, 5), "penny": (1, 1)}


class Listings(Recorder):
    def __init__(self, market: Market, scenario: Scenario) -> None:
        options = scenario.options
        self.roots = list(options)
        self._classes: list[tuple[OptionClass, Options]] = []
        for root, rule in options.items():
            small, large = _TICKS[rule.ticks]
            ticks = Ticks(small * CENT, large * CENT)
            self._classes.append((OptionClass(root, rule.stock or root, ticks), rule))

    def hear(self, events: list[Event], now: int) -> None:
        pass

    def state(self) -> dict[str, Any]:
        return {}

    def restore(self, state: dict[str, Any]) -> None:
        pass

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
