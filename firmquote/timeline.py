"""The latest events, kept as they came. Nothing is put into words until someone asks."""

from collections import deque
from collections.abc import Iterator
from typing import Final

from exchange.events import Accepted, ChangeRejected, Event, QuotesAnswered, Rejected

_TEXT_PER_EVENT: Final = 256  # this much of a member's text takes the room of one event


class Timeline:
    """Events are numbered from 1. It keeps about `most`, and always the last command's."""

    def __init__(self, most: int) -> None:
        self.last = 0
        self._room = most
        self._batches: deque[tuple[list[Event], int, int]] = deque()

    def hear(self, events: list[Event], now: int) -> None:
        if events:
            self.last += len(events)
            weight = len(events) + _baggage(events[0])
            self._room -= weight
            while self._room < 0 and self._batches:
                self._room += self._batches.popleft()[2]
            self._batches.append((events, now, weight))

    def backwards(self, after: int = 0) -> Iterator[tuple[int, int, Event]]:
        """Number, time and event, newest first. Read it before the market moves again."""
        number = self.last
        for events, now, _ in reversed(self._batches):
            for event in reversed(events):
                if number <= after:
                    return
                yield number, now, event
                number -= 1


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
