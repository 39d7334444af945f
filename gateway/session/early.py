"""Messages that came ahead of a gap in their numbers."""

from gateway.wire.codec import Parser
from gateway.wire.limits import Limits
from gateway.wire.message import Message


class EarlyMessages:
    """Kept as they came, because a parsed message is many times larger."""

    def __init__(self, limits: Limits) -> None:
        # No text stands for a message that has already had its effect.
        self.by_number: dict[int, str] = {}
        self._size = 0
        self._limits = limits

    def hold(self, number: int, raw: str) -> str:
        """Names the limit if there is no room. The first always fits, to mark the gap's end."""
        if number in self.by_number:
            self._size -= len(self.by_number.pop(number))
        if len(self.by_number) >= self._limits.queued_behind_gap:
            return "queued_behind_gap"
        if self.by_number and self._size + len(raw) > self._limits.bytes_behind_gap:
            return "bytes_behind_gap"
        self.by_number[number] = raw
        self._size += len(raw)
        return ""

    def take(self, number: int) -> Message | None:
        raw = self.by_number.pop(number)
        self._size -= len(raw)
        parser = Parser(len(raw))
        parser.feed(raw.encode("latin-1"))
        return parser.next()

    def keep_above(self, number: int) -> None:
        self.by_number = {n: raw for n, raw in self.by_number.items() if n > number}
        self._size = sum(len(raw) for raw in self.by_number.values())

    def clear(self) -> None:
        self.by_number.clear()
        self._size = 0
