"""Counts for Prometheus."""

from exchange.events import Event


class Counts:
    def hear(self, events: list[Event], now: int) -> None:
        pass
