"""A bounded store of numbered events, which forgets the oldest."""

from typing import Final

from librt.vecs import vec
from mypy_extensions import i64

from exchange.events import Event

_RUNS: Final = 512


class EventRing:
    """It keeps up to `most`, and fewer of those that weigh more. Its places count up from 1."""

    def __init__(self, most: int) -> None:
        self._last: i64 = 0
        self._forgotten: i64 = 0
        self._most: i64 = most
        self._room: i64 = most
        self._events: list[Event | None] = [None] * most
        self._numbers = vec[i64]([0] * most)
        self._times = vec[i64]([0] * most)
        self._weights = vec[i64]([0] * most)

    def add(self, number: i64, now: i64, event: Event, weight: i64) -> None:
        self._room -= weight
        while self._room < 0 and self._forgotten < self._last:
            self._forget_some()
        self._last += 1
        slot = self._last % self._most
        self._events[slot] = event
        self._numbers[slot] = number
        self._times[slot] = now
        self._weights[slot] = weight

    def _forget_some(self) -> None:
        """A run at a time, so that the processor can fetch these long-unused objects together."""
        start = (self._forgotten + 1) % self._most
        count = min(self._most // _RUNS + 1, min(self._last - self._forgotten, self._most - start))
        for slot in range(start, start + count):
            self._room += self._weights[slot]
            self._events[slot] = None
        self._forgotten += count

    def place_of(self, number: int) -> int:
        """That of the last event numbered no higher, or else the place before the oldest."""
        low, high = int(self._forgotten), int(self._last)
        while low < high:
            middle = (low + high + 1) // 2
            if self.number_at(middle) <= number:
                low = middle
            else:
                high = middle - 1
        return low

    def number_at(self, place: int) -> int:
        """Zero where there is no event."""
        kept = int(self._forgotten) < place <= int(self._last)
        return int(self._numbers[place % self._most]) if kept else 0

    def row_at(self, place: int) -> tuple[int, int, Event]:
        slot = place % self._most
        event = self._events[slot]
        assert event is not None
        return int(self._numbers[slot]), int(self._times[slot]), event
