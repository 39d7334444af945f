"""Timers, fired by the passing of market time."""

from heapq import heappop, heappush
from typing import Final

NEVER: Final = 2**62 - 1


class Timer:
    def __init__(self) -> None:
        self.ticket = 0
        self.due = 0

    def stop(self) -> None:
        self.ticket = 0

    def fire(self) -> None:
        raise NotImplementedError


class Timers:
    """Timers due at the same time fire in the order in which they were set."""

    def __init__(self) -> None:
        self._heap: list[tuple[int, int, Timer]] = []
        self._tickets = 0

    def set(self, timer: Timer, due: int) -> None:
        self._tickets += 1
        timer.ticket = self._tickets
        timer.due = due
        heappush(self._heap, (due, timer.ticket, timer))

    def next_due(self) -> int:
        while self._heap:
            due, ticket, timer = self._heap[0]
            if timer.ticket == ticket:
                return due
            heappop(self._heap)
        return NEVER

    def fire_next(self) -> None:
        """Call only after `next_due`, which drops the stopped timers."""
        timer = heappop(self._heap)[2]
        timer.stop()
        timer.fire()
