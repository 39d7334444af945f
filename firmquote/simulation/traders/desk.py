"""What all simulated traders share: the market, one seeded generator, and a pause switch."""

from collections.abc import Callable
from functools import partial
from random import Random
from typing import Final

from exchange.commands import Command
from exchange.prices import SECOND
from exchange.terms import Phase
from firmquote.simulation.market import Market

MILLISECOND: Final = SECOND // 1000


class Desk:
    def __init__(self, market: Market, seed: int) -> None:
        self.market = market
        self.directory = market.exchange.directory
        self.random = Random(seed)
        self.paused = False
        self._seed = seed
        self._run = 0
        self._requests = 0

    def open(self) -> None:
        """After a restart the IDs used before are still taken, and the same draws would repeat."""
        self._run = self.market.exchange.matcher.last_order_id
        self.random.seed(f"{self._seed} {self._run}")

    def send(self, command: Command) -> None:
        self.market.submit(command)

    def next_id(self) -> str:
        self._requests += 1
        return f"{self._run}-{self._requests}"

    def between(self, least: int, most: int) -> int:
        return least + int(self.random.random() * (most - least + 1))

    def later(self, least_ms: int, most_ms: int, action: Callable[[], None]) -> None:
        due = self.market.now + self.between(least_ms, most_ms) * MILLISECOND
        self.market.schedule(due, partial(self._act, action))

    def _act(self, action: Callable[[], None]) -> None:
        if not self.paused and self.market.exchange.day.phase is not Phase.CLOSED:
            action()

    def each_round(self, period: int, action: Callable[[], None]) -> None:
        self.market.schedule(self.market.now + period, partial(self._round, period, action))

    def _round(self, period: int, action: Callable[[], None]) -> None:
        self.each_round(period, action)
        self._act(action)

    def now_and_then(self, interval: float, action: Callable[[], None]) -> None:
        """Acts while the market is open, with that mean interval in seconds. Zero is never."""
        if interval:
            wait = max(round(interval * self.random.uniform(0.5, 1.5) * SECOND), MILLISECOND)
            self.market.schedule(self.market.now + wait, partial(self._again, interval, action))

    def _again(self, interval: float, action: Callable[[], None]) -> None:
        self.now_and_then(interval, action)
        if self.market.exchange.day.phase is Phase.OPEN and self.directory.listings:
            self._act(action)
