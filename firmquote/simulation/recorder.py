"""A listener whose state outlives a restart."""

from typing import Any

from exchange.events import Event


class Recorder:
    """After a restart it gets its snapshot back, and then hears the journal's events again.

    So its state must follow from the events, and from the exchange as they leave it.
    """

    def hear(self, events: list[Event], now: int) -> None:
        raise NotImplementedError

    def state(self) -> dict[str, Any]:
        """Lists, dicts, strings and 64-bit numbers. It is stored, so later releases read it."""
        raise NotImplementedError

    def restore(self, state: dict[str, Any]) -> None:
        raise NotImplementedError
