"""Counts for Prometheus. Whatever can be read off the market when it is scraped is not here."""

from exchange.events import ChangeRejected, Event, Rejected
from exchange.reasons import Reason


class Counts:
    def __init__(self) -> None:
        self.commands = 0
        self.events = 0
        self.rejects: dict[Reason, int] = {}

    def hear(self, events: list[Event], now: int) -> None:
        self.commands += 1
        if events:
            self.events += len(events)
            first = events[0]  # a request that is refused causes nothing else
            if isinstance(first, (Rejected, ChangeRejected)):
                self.rejects[first.reason] = self.rejects.get(first.reason, 0) + 1
