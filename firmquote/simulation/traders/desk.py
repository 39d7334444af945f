"""What all simulated traders share: the market, its values, one seeded generator, and a pace."""

from collections.abc import Callable, Collection
from functools import partial
from random import Random
from typing import Final

from exchange.book import BookSide
from exchange.commands import Command
from exchange.listing import Listing
from exchange.orders import Order
from exchange.prices import SECOND
from exchange.terms import Phase
from firmquote.simulation.market import Market
from firmquote.simulation.model.values import TICK, Values
from firmquote.simulation.traders.cast import STAGE_CUSTOMER, STAGE_MAKERS

MILLISECOND: Final = SECOND // 1000


class Desk:
    def __init__(self, market: Market, values: Values, seed: int) -> None:
        self.market = market
        self.directory = market.exchange.directory
        self.values = values
        self.start = values.start
        self.random = Random(seed)
        self.seed = seed
        self.paused = False
        self.paused_at = 0
        self.skipping = False
        self.ignored = {*STAGE_MAKERS, STAGE_CUSTOMER}  # and the crowd itself, once it joins
        self._parked: list[Callable[[], None]] = []
        self._run = 0
        self._requests = 0

    def open(self) -> None:
        """After a restart the IDs used before are still taken, and the same draws would repeat."""
        self._run = self.market.exchange.matcher.last_order_id
        self.random.seed(f"{self.seed} {self.market.now - self.start}")

    def moment(self) -> int:
        """The time whose values are quoted. It stands still during a pause."""
        return self.paused_at if self.paused else self.market.now

    def phase(self) -> Phase:
        return self.market.exchange.day.phase

    def find(self, symbol: str) -> Listing | None:
        """None for a series that has expired since it was named."""
        return self.directory.listings.get(symbol) or self.directory.stocks.get(symbol)

    def find_all(self, symbols: Collection[str]) -> list[Listing]:
        return [listing for symbol in symbols if (listing := self.find(symbol)) is not None]

    def is_real(self, order: Order) -> bool:
        return order.member.name not in self.ignored

    def first_real(self, side: BookSide) -> Order | None:
        return first_order(side, self.is_real)

    def send(self, command: Command) -> None:
        self.market.apply(command)

    def next_id(self) -> str:
        self._requests += 1
        return f"{self._run}-{self._requests}"

    def between(self, least: int, most: int) -> int:
        return least + int(self.random.random() * (most - least + 1))

    def later(self, least_ms: int, most_ms: int, action: Callable[[], None]) -> None:
        due = self.market.now + self.between(least_ms, most_ms) * MILLISECOND
        self.market.schedule(due, partial(self._act, action))

    def _act(self, action: Callable[[], None]) -> None:
        if not self.paused and self.phase() is not Phase.CLOSED:
            action()

    def each_tick(self, action: Callable[[], None]) -> None:
        now = self.market.now
        self.market.schedule(now + TICK - (now - self.start) % TICK, partial(self._tick, action))

    def _tick(self, action: Callable[[], None]) -> None:
        if self.skipping:
            self._parked.append(partial(self.each_tick, action))
        else:
            self.each_tick(action)
            self._act(action)

    def now_and_then(self, interval: float, action: Callable[[], None]) -> None:
        """Acts while the market is open, with that mean interval in seconds. Zero is never."""
        if interval:
            wait = max(round(interval * self.random.uniform(0.5, 1.5) * SECOND), MILLISECOND)
            self.market.schedule(self.market.now + wait, partial(self._again, interval, action))

    def _again(self, interval: float, action: Callable[[], None]) -> None:
        if self.skipping:
            self._parked.append(partial(self.now_and_then, interval, action))
            return
        self.now_and_then(interval, action)
        if self.phase() is Phase.OPEN and self.directory.listings:
            self._act(action)

    def end_skip(self) -> None:
        """The routines that a skip left out begin again."""
        self.skipping = False
        parked, self._parked = self._parked, []
        for routine in parked:
            routine()


def first_order(side: BookSide, wanted: Callable[[Order], bool]) -> Order | None:
    depth = 0
    while (level := side.level_at(depth)) is not None:
        order = level.first
        while order is not None:
            if wanted(order):
                return order
            order = order.behind
        depth += 1
    return None
