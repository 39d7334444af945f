"""Puts one line's messages in order, once each, from any number of streams. No I/O, no clock."""

from collections import Counter, defaultdict, deque
from collections.abc import Hashable
from dataclasses import dataclass, replace
from typing import Final

from firmquote.client.feed.opra_codes import ControlType
from firmquote.client.feed.opra_messages import (
    Control,
    Gap,
    Item,
    Message,
    is_integrity,
    is_restart,
)

MOST_HELD: Final = 100_000
"""Messages that may wait behind a hole; also the largest hole worth asking for."""
STREAM_SKEW: Final = 1.0
"""Seconds by which a datagram may plausibly be late."""
_RESTARTED: Final = "the line restarted first"
_LAST_NUMBER: Final = 2**32 - 1


@dataclass(slots=True)
class Hole:
    """Messages known to have been sent that have not all arrived."""

    first: int
    last: int
    noticed: float
    asked: str | None = None
    """The RESEND command that is out for it."""
    lost: str | None = None
    """Why it will not be filled."""


@dataclass(slots=True)
class _Stream:
    highest: int = 0
    restarts: int = 0


class Line:
    """Takes blocks as they come and returns what can now be delivered."""

    def __init__(self, number: int, expected: int) -> None:
        self.number = number
        self.expected = expected
        self.highest = expected - 1
        self.holes: deque[Hole] = deque()
        self._held: dict[int, Message] = {}
        self._time_ns = 0
        self._streams: defaultdict[Hashable, _Stream] = defaultdict(_Stream)
        self._restarts = 0
        self._restarted_at = 0.0
        self._opener: Control | None = None  # what began the present numbering
        # One stream's restart and what follows it, while the other may yet fill the old holes.
        self._ahead: list[tuple[list[Message], Hashable, float]] = []
        self._backwards_since: float | None = None
        self._pulses: Counter[Hashable] = Counter()

    @classmethod
    def starting_at(cls, message: Message) -> "Line":
        return cls(message.line, message.sequence + is_integrity(message))

    @property
    def restarting(self) -> bool:
        """Whether the holes are in a numbering that the sender has left behind."""
        return bool(self._ahead)

    def receive(self, block: list[Message], source: Hashable, now: float) -> list[Item]:
        head = block[0]
        if head.resent:
            return self.sequence(block, now) if self._can_use(head) else []
        if not self._ahead:
            return self._original(block, source, now)
        if source == self._ahead[0][1] or is_restart(head):
            self._ahead.append((block, source, now))
            both_restarted = source != self._ahead[0][1]
            if both_restarted or len(self._ahead) > MOST_HELD:
                for hole in self.holes:
                    hole.lost = hole.lost or _RESTARTED
                return self.skip_lost()
            return []
        return self._original(block, source, now) + self._go_ahead()

    def _can_use(self, resent: Message) -> bool:
        """Everyone hears every retransmission, and it may be of an earlier numbering."""
        if self._ahead or (self._opener and resent.time_ns < self._opener.time_ns):
            return False
        if resent.sequence <= self.highest + 1:
            return True
        return resent.time_ns > self._time_ns and resent.sequence < self.highest + MOST_HELD

    def _go_ahead(self) -> list[Item]:
        if self.holes or not self._ahead:
            return []
        ahead, self._ahead = self._ahead, []
        return [item for arrival in ahead for item in self.receive(*arrival)]

    def _lags(self, opener: Control, head: Message, now: float) -> bool:
        """Whether a stream that has not brought the latest restart still uses the old numbers."""
        if head.block == opener.block or head.time_ns < opener.time_ns:
            return True
        if opener.rollover and not is_restart(head):
            return head.sequence > _LAST_NUMBER // 2
        return now < self._restarted_at + STREAM_SKEW

    def _begin(self, head: Control, source: Hashable, now: float) -> list[Item]:
        if self._opener and self._opener.rollover and head.block == self._opener.block:
            return []
        at_the_end = self.highest > _LAST_NUMBER - MOST_HELD
        if at_the_end and head.type is ControlType.RESET and head.sequence == 1:
            head = replace(head, rollover=True)
            self._sent_through(_LAST_NUMBER, now)
        if len(self._streams) > 1 and any(not hole.lost for hole in self.holes):
            self._ahead.append(([head], source, now))
            return []
        items = self.flush(_RESTARTED)
        self._restart(head.sequence + 1)
        self._restarts += 1
        self._restarted_at, self._opener = now, head
        self._streams[source] = _Stream(head.sequence, self._restarts)
        return [*items, head]

    def _original(self, block: list[Message], source: Hashable, now: float) -> list[Item]:
        head, last = block[0], block[-1].sequence
        stream = self._streams[source]
        if stream.restarts < self._restarts:
            stream.highest = 0
            if self._opener and self._lags(self._opener, head, now):
                stream.restarts += is_restart(head)
                return []
            stream.restarts = self._restarts
        if isinstance(head, Control) and is_restart(head):
            return self._begin(head, source, now)

        items = []
        if last >= min(stream.highest, self.expected - 1):
            self._backwards_since = None
        elif self._backwards_since is None:
            self._backwards_since = now
        elif now >= self._backwards_since + STREAM_SKEW:
            # Too long for reordering. Without this, a lost reset would silence the line.
            items = self._missed_restart(head.sequence + is_integrity(head))
        stream.highest = max(stream.highest, last)
        if is_integrity(head):
            return items + self._pulse(head, source, now)
        return items + self.sequence(block, now)

    def catch_up(self, integrity: Message, now: float) -> list[Item]:
        """Takes the server's word for where the line stands: nothing we have can be newer."""
        last = integrity.sequence
        if last < self.highest or (last > self.highest and integrity.time_ns < self._time_ns):
            return self._missed_restart(last + 1)
        self._sent_through(last, now)
        return []

    def skip_lost(self) -> list[Item]:
        """Reports the leading holes that are marked lost, and releases what waited for them."""
        items: list[Item] = []
        while self.holes and (reason := self.holes[0].lost) is not None:
            last = self.holes[0].last
            # The other stream may have filled the middle of the hole.
            for sequence in sorted(self._held_through(last)):
                if sequence > self.expected:
                    items.append(Gap(self.number, self.expected, sequence - 1, reason))
                    self.expected = sequence
                    items += self._release()
            if self.expected <= last:
                items.append(Gap(self.number, self.expected, last, reason))
                self.expected = last + 1
                items += self._release()
        return items + self._go_ahead()

    def flush(self, reason: str) -> list[Item]:
        """Gives up on every hole."""
        items: list[Item] = []
        while self.holes:  # What waited behind a restart may bring holes of its own.
            for hole in self.holes:
                hole.lost = hole.lost or reason
            items += self.skip_lost()
        return items

    def rewind(self) -> None:
        """Forgets all that was not delivered, for a later `catch_up` to find again."""
        self.holes.clear()
        self._held.clear()
        self._ahead.clear()
        self.highest = self.expected - 1

    def _held_through(self, last: int) -> list[int]:
        if last - self.expected < len(self._held):
            return [n for n in range(self.expected, last + 1) if n in self._held]
        return [n for n in self._held if n <= last]

    def _restart(self, expected: int) -> None:
        self.expected, self.highest = expected, expected - 1
        self._time_ns = 0
        self._backwards_since = None
        self._pulses.clear()

    def _missed_restart(self, expected: int) -> list[Item]:
        reason = "the line restarted unseen"
        items = self.flush(reason)
        items.append(Gap(self.number, self.expected, None, reason))
        self._restart(expected)
        self._opener = None
        for stream in self._streams.values():
            stream.highest = 0
        return items

    def _sent_through(self, last: int, now: float) -> None:
        if last > self.highest:
            self.holes.append(Hole(self.highest + 1, last, now))
            self.highest = last

    def _pulse(self, integrity: Message, source: Hashable, now: float) -> list[Item]:
        self._sent_through(integrity.sequence, now)
        if integrity.sequence != self.expected - 1:
            return []
        # Market time may be frozen, so only counting tells a new one from the other stream's copy.
        delivered = max(self._pulses.values(), default=0)
        self._pulses[source] += 1
        return [integrity] if self._pulses[source] > delivered else []

    def sequence(self, block: list[Message], now: float) -> list[Item]:
        """Takes a block that is known to be of the present numbering."""
        self._sent_through(block[0].sequence - 1, now)
        self.highest = max(self.highest, block[-1].sequence)
        for message in block:
            if message.sequence >= self.expected:
                self._held.setdefault(message.sequence, message)
        items = self._release()
        while len(self._held) > MOST_HELD:
            self.holes[0].lost = "too many messages waited behind it"
            items += self.skip_lost()
        return items

    def _release(self) -> list[Item]:
        items: list[Item] = []
        while (message := self._held.pop(self.expected, None)) is not None:
            items.append(message)
            self.expected += 1
            self._time_ns = message.time_ns
        while self.holes and self.holes[0].last < self.expected:
            self.holes.popleft()
        if items:
            self._pulses.clear()
        return items
