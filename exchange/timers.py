"""Timers, fired by the passing of market time."""

from heapq import heapify, heappop, heappush
from typing import Final

NEVER: Final = 2**62 - 1
_FEW: Final = 1024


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
        self._sweep_at = _FEW

    def set(self, timer: Timer, due: int) -> None:
        self._tickets += 1
        timer.ticket = self._tickets
        timer.due = due
        heappush(self._heap, (due, timer.ticket, timer))
        if len(self._heap) > self._sweep_at:  # while the clock stands, stopped timers pile up
            self._heap = [entry for entry in self._heap if entry[2].ticket == entry[1]]
            heapify(self._heap)
            self._sweep_at = 2 * len(self._heap) + _FEW

    def running(self) -> list[Timer]:
        """In the order in which they will fire."""
        return [timer for _, ticket, timer in sorted(self._heap) if timer.ticket == ticket]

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
