"""One stock's dividends to come."""

from bisect import bisect_right
from datetime import time
from math import exp
from typing import Final

from exchange.prices import DOLLAR
from exchange.timers import NEVER
from firmquote.common import new_york
from firmquote.scenario.listings import Stock
from firmquote.simulation.model.values import TICK
from firmquote.simulation.model.variance_clock import YEAR

LARGEST_SHARE: Final = 0.5  # of the price; a stock that has fallen so far cuts its dividend


class Dividends:
    """Each is felt and paid at the first tick after its ex-date begins, when the eve has closed."""

    def __init__(self, stock: Stock, start: int) -> None:
        due: dict[int, int] = {}
        today = new_york.to_datetime(start).date()
        for dividend in stock.dividends:
            for day in dividend.dates():
                if day > today:
                    midnight = new_york.at(day, time())
                    since = midnight - (midnight - start) % TICK + TICK
                    due[since] = due.get(since, 0) + int(dividend.amount * DOLLAR)
        self.times = sorted(due)
        self.amounts = [due[since] for since in self.times]

    def count(self, now: int) -> int:
        """How many have been paid, which is also the place of the next."""
        return bisect_right(self.times, now) if self.times else 0

    def next_after(self, now: int) -> int:
        paid = self.count(now)
        return self.times[paid] if paid < len(self.times) else NEVER

    def between(self, after: int, until: int) -> list[int]:
        return self.times[self.count(after) : self.count(until)]

    def worth(self, now: int, until: int, rate: float) -> float:
        total = 0.0
        for at in range(self.count(now), self.count(until)):
            total += self.amounts[at] * exp(-rate * float(self.times[at] - now) / float(YEAR))
        return total
