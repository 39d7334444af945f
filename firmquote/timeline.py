"""The latest events, kept so that an order can be explained."""

from exchange.events import Event


class Timeline:
    def __init__(self, most: int) -> None:
        self._most = most

    def hear(self, events: list[Event], now: int) -> None:
        pass
