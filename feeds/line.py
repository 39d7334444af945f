"""One OPRA line: numbers its messages, packs them into blocks and keeps a history."""

from bisect import bisect_right
from typing import Final

from feeds import opra

_ROOM: Final = opra.LARGEST_BLOCK - opra.BLOCK_HEADER_SIZE


class NotKeptError(Exception):
    pass


class Line:
    """Line 0 has no sequence and no history: make it with a history of zero."""

    def __init__(self, number: int, history: int) -> None:
        self.number = number
        self.last_sequence = 0
        self.finished: list[bytes] = []
        self._history = history
        self._kept: list[bytes] = []
        self._kept_from = 1
        self._messages: list[bytes] = []
        self._size = 0
        self._time = 0

    def add(self, message: bytes, time: int) -> None:
        # A block has one time, so a jump of the clock starts another.
        if time != self._time or self._size + len(message) > _ROOM:
            self.finish_block()
            self._time = time
        if self.number:
            if self.last_sequence == opra.LAST_SEQUENCE:
                self.restart(opra.RESET, 1, time)
            self.last_sequence += 1
        self._messages.append(message)
        self._size += len(message)

    def add_alone(self, message: bytes, time: int) -> None:
        """Control and administrative messages share a block with no other."""
        self.finish_block()
        self.add(message, time)
        self.finish_block()

    def mark_integrity(self, time: int) -> None:
        self.finish_block()
        self.finished.append(self.integrity_block(time))

    def integrity_block(self, time: int) -> bytes:
        return opra.block([opra.control(opra.LINE_INTEGRITY)], self.last_sequence, time)

    def restart(self, kind: str, sequence: int, time: int) -> None:
        """Start of day or reset. Earlier numbers would be ambiguous, so their history goes."""
        self.finish_block()
        self.last_sequence = sequence
        data = opra.block([opra.control(kind)], sequence, time)
        self.finished.append(data)
        self._kept = [data] if kind == opra.RESET else []  # a start of day is never resent
        self._kept_from = sequence + 1 - len(self._kept)

    def finish_block(self) -> None:
        if not self._messages:
            return
        first = self.last_sequence - len(self._messages) + 1 if self.number else 0
        data = opra.block(self._messages, first, self._time)
        self._messages = []
        self._size = 0
        self.finished.append(data)
        if self._history:
            self._kept.append(data)
            if self.last_sequence - self._kept_from > self._history + self._history // 4:
                self._kept = self._kept[self._index_of(self.last_sequence - self._history + 1) :]
                self._kept_from = opra.first_sequence(self._kept[0])

    def is_quiet(self) -> bool:
        return len(self._messages) == 0 and len(self.finished) == 0

    def take(self) -> list[bytes]:
        self.finish_block()
        blocks = self.finished
        self.finished = []
        return blocks

    def _index_of(self, sequence: int) -> int:
        return bisect_right(self._kept, sequence, key=opra.first_sequence) - 1

    def resend(self, first: int, last: int) -> list[bytes]:
        """Exactly those messages, in blocks marked as resent that keep their times."""
        self.finish_block()
        if first < self._kept_from or last > self.last_sequence:
            held = f"{self._kept_from} to {self.last_sequence}" if self._kept else "nothing"
            why = "no longer kept" if first < self._kept_from else "not sent yet"
            raise NotKeptError(f"{why}; the history holds {held}")
        blocks: list[bytes] = []
        for data in self._kept[self._index_of(first) : self._index_of(last) + 1]:
            start = opra.first_sequence(data)
            # Only the two end blocks can need cutting, and the market waits while this runs.
            if start < first or start + opra.message_count(data) - 1 > last:
                messages, time = opra.unblock(data)
                wanted = messages[max(first - start, 0) : last - start + 1]
                data = opra.block(wanted, max(first, start), time)
            blocks.append(opra.as_resent(data))
        return blocks


def framed(number: int, blocks: list[bytes]) -> bytes:
    """Blocks as TCP carries them, each behind one byte of line number."""
    prefix = bytes([number])
    return prefix + prefix.join(blocks) if blocks else b""
