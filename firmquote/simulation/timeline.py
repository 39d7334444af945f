"""The latest events, kept as they came. Nothing is put into words until someone asks."""

from collections.abc import Iterator
from typing import Final

from librt.vecs import vec
from mypy_extensions import i64

from exchange.events import Accepted, ChangeRejected, Event, QuotesAnswered, Rejected
from exchange.timers import NEVER

_RUNS: Final = 512
_TEXT_PER_EVENT: Final = 256  # this much of a member's text takes the room of one event


class Timeline:
    """Events are numbered from 1. It keeps up to `most`, and fewer of those that weigh more."""

    def __init__(self, most: int) -> None:
        self.last = 0
        self._forgotten = 0
        self._most = self._room = most
        # A ring, where an event's number gives its place.
        self._events: list[Event | None] = [None] * most
        self._times = vec[i64]([0] * most)
        self._weights = vec[i64]([0] * most)

    def hear(self, events: list[Event], now: int) -> None:
        weight = 1 + _baggage(events[0]) if events else 0
        for event in events:
            self._room -= weight
            while self._room < 0 and self._forgotten < self.last:
                self._forget_some()
            self.last += 1
            place = self.last % self._most
            self._events[place], self._times[place], self._weights[place] = event, now, weight
            weight = 1

    def _forget_some(self) -> None:
        """A run at a time, so that the processor can fetch these long-unused objects together."""
        start = (self._forgotten + 1) % self._most
        count = min(self._most // _RUNS + 1, self.last - self._forgotten, self._most - start)
        for place in range(start, start + count):
            self._room += self._weights[place]
        run = self._events[start : start + count]
        self._events[start : start + count] = [None] * len(run)
        self._forgotten += count

    def forgotten(self) -> int:
        """The number of the last event that is gone."""
        return self._forgotten

    def backwards(self, after: int = 0, until: int = NEVER) -> Iterator[tuple[int, int, Event]]:
        """Number, time and event, newest first. Read it before the market moves again."""
        for number in range(min(self.last, until), max(after, self._forgotten), -1):
            event = self._events[number % self._most]
            assert event is not None
            yield number, int(self._times[number % self._most]), event


def _baggage(event: Event) -> int:
    """What a command's first event keeps alive besides itself, counted in events."""
    if isinstance(event, Accepted):
        return 1 + len(event.terms.memo) // _TEXT_PER_EVENT
    if isinstance(event, QuotesAnswered):
        request = event.request
        text = len(request.quote_id) + sum([len(fault.text) for fault in event.faults])
        return len(request.entries) + len(event.faults) + text // _TEXT_PER_EVENT
    if isinstance(event, Rejected):
        terms = event.terms
        return 1 + (len(terms.client_id) + len(terms.memo) + len(event.text)) // _TEXT_PER_EVENT
    if isinstance(event, ChangeRejected):
        return (len(event.client_id) + len(event.original_id) + len(event.text)) // _TEXT_PER_EVENT
    return 0
