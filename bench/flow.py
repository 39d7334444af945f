"""Seeded order flow that holds a book steady: passive orders, cancels and marketable orders."""

from collections import defaultdict, deque
from dataclasses import dataclass
from random import Random

MIDDLE = 150  # cents
LEVELS = 20
MARKETABLE = 0.15


@dataclass(slots=True)
class Request:
    """An order, or with `cancel` the cancel of one. `reports` is how many it must cause."""

    number: int
    symbol: str
    buy: bool
    cents: int
    size: int
    cancel: bool = False
    reports: int = 1


class Flow:
    """Follows the books itself, so that it cancels only what rests and can count the reports."""

    def __init__(self, symbols: list[str], resting: int, seed: int = 1) -> None:
        self._symbols = symbols
        self._resting = resting
        self._random = Random(seed)
        self._numbers = 0
        self._queues: dict[tuple[str, bool], dict[int, deque[Request]]] = defaultdict(dict)
        self._left: dict[int, int] = {}
        self._live: list[Request] = []
        self._places: dict[int, int] = {}

    def fill_book(self) -> list[Request]:
        return [self._passive() for _ in range(self._resting - len(self._live))]

    def take(self, count: int) -> list[Request]:
        return [self._next() for _ in range(count)]

    def _next(self) -> Request:
        draw = self._random.random()
        if self._live and draw < MARKETABLE:
            return self._marketable(self._random.choice(self._live))
        if len(self._live) > self._resting:
            old = self._random.choice(self._live)
            self._remove(old)
            return Request(old.number, old.symbol, old.buy, old.cents, old.size, cancel=True)
        return self._passive()

    def _passive(self) -> Request:
        buy, away = self._random.random() < 0.5, self._random.randint(1, LEVELS)
        return self._enter(
            self._random.choice(self._symbols), buy, MIDDLE + (-away if buy else away)
        )

    def _marketable(self, sample: Request) -> Request:
        prices = self._queues[sample.symbol, sample.buy]
        return self._enter(
            sample.symbol, not sample.buy, max(prices) if sample.buy else min(prices)
        )

    def _enter(self, symbol: str, buy: bool, cents: int) -> Request:
        self._numbers += 1
        order = Request(self._numbers, symbol, buy, cents, self._random.randint(1, 20))
        left, contra = order.size, self._queues[symbol, not buy]
        while left and contra:
            best = min(contra) if buy else max(contra)
            if best > cents if buy else best < cents:
                break
            oldest = contra[best][0]
            size = min(left, self._left[oldest.number])
            left -= size
            order.reports += 2
            self._left[oldest.number] -= size
            if not self._left[oldest.number]:
                self._remove(oldest)
        if left:
            self._left[order.number], self._places[order.number] = left, len(self._live)
            self._live.append(order)
            self._queues[symbol, buy].setdefault(cents, deque()).append(order)
        return order

    def _remove(self, order: Request) -> None:
        prices = self._queues[order.symbol, order.buy]
        queue = prices[order.cents]
        del queue[next(at for at, each in enumerate(queue) if each is order)]
        if not queue:
            del prices[order.cents]
        del self._left[order.number]
        place, last = self._places.pop(order.number), self._live.pop()
        if last is not order:
            self._live[place], self._places[last.number] = last, place
