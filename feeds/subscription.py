"""The text commands of one TCP subscriber. No I/O."""

from collections.abc import Callable
from typing import Final

from feeds import opra
from feeds.feed import Feed
from feeds.line import Line, NotKeptError, framed
from feeds.snapshot import Snapshot

LONGEST_COMMAND: Final = 64 << 10
_USAGE: Final = "send SUBSCRIBE *, SUBSCRIBE ROOT ..., or RESEND line first last"


class Subscription:
    def __init__(
        self, feed: Feed, republish: Callable[[int, list[bytes]], None] | None = None
    ) -> None:
        """`republish` is given the line and the blocks of each answer to a RESEND."""
        self.feed = feed
        self._republish = republish
        self.lines: set[int] = set()
        # The command that gives the next part of a long RESEND or snapshot.
        self.follow_up = b""
        self.snapshot: Snapshot | None = None
        self._behind = bytearray()  # what must follow the snapshot
        self._unread = b""
        self._discarding = False

    def commands(self, data: bytes) -> list[bytes]:
        """The whole commands that have now arrived. An endless one is cut short."""
        *whole, self._unread = (self._unread + data).split(b"\n")
        if self._discarding and whole:
            self._discarding = False
            whole = whole[1:]
        if len(self._unread) > LONGEST_COMMAND:
            if not self._discarding:
                whole.append(self._unread)
            self._unread, self._discarding = b"", True
        return whole

    def answer(self, command: bytes) -> bytes:
        """Call only when the lines have been flushed, so that live blocks follow without a gap."""
        self.follow_up = b""
        if self.snapshot is not None:
            return self._snapshot_part(self.snapshot)
        if len(command) > LONGEST_COMMAND:
            return self.error(f"the command is over {LONGEST_COMMAND} bytes")
        words = command.decode("latin-1").upper().split()
        if not words:
            return b""
        if words[0] == "SUBSCRIBE":
            return self._subscribe(words[1:])
        if words[0] == "RESEND":
            return self._resend(words[1:])
        return self.error(f"unknown command {words[0][:32]}; {_USAGE}")

    def lines_asked(self, command: bytes) -> list[Line]:
        """Those that a command would begin a snapshot of."""
        name, *roots = command[:LONGEST_COMMAND].decode("latin-1").upper().split() or [""]
        if name != "SUBSCRIBE" or self.snapshot is not None:
            return []
        return self._lines_of(roots)

    def _lines_of(self, roots: list[str]) -> list[Line]:
        wanted = {line for root in roots for line in self.feed.lines_of.get(root, [])}
        return [line for line in self.feed.lines if "*" in roots or line in wanted]

    def _subscribe(self, roots: list[str]) -> bytes:
        feed = self.feed
        unknown = [root for root in roots if root != "*" and root not in feed.lines_of]
        if unknown or not roots:
            why = f"unknown root {unknown[0][:32]}" if unknown else "no root named"
            return self.error(f"SUBSCRIBE: {why}; use * or some of {' '.join(feed.lines_of)}")
        lines = self._lines_of(roots)
        self.lines.update(line.number for line in lines)
        marks = [framed(line.number, [line.integrity_block(feed.now)]) for line in lines]
        self._behind = bytearray(b"".join(marks))
        self.snapshot = feed.snapshot(lines)
        return self._snapshot_part(self.snapshot)

    def _snapshot_part(self, snapshot: Snapshot) -> bytes:
        part = framed(0, snapshot.next_part())
        if snapshot.done:
            part += bytes(self._behind)
            self.drop_snapshot()
        else:
            self.follow_up = b"SUBSCRIBE"
        return part

    def hold(self, live: bytes) -> int:
        """Keeps blocks until the snapshot is over. Returns how many bytes are kept."""
        self._behind.extend(live)
        return len(self._behind)

    def drop_snapshot(self) -> None:
        if self.snapshot is not None:
            self.feed.snapshots.remove(self.snapshot)
        self.snapshot, self._behind = None, bytearray()

    def _resend(self, words: list[str]) -> bytes:
        if len(words) != 3 or not all(w.isascii() and w.isdigit() and len(w) < 12 for w in words):
            return self.error("RESEND: send RESEND line first last, as three whole numbers")
        number, first, last = (int(word) for word in words)
        line = self.feed.line_numbered(number)
        if line is None:
            why = self.feed.line_numbers()
        elif not 1 <= first <= last:
            why = "first must be from 1 to last"
        else:
            try:
                blocks = self._resend_part(line, first, last)
                if self._republish is not None:
                    self._republish(number, blocks)
                return framed(number, blocks)
            except NotKeptError as error:
                why = str(error)
        return self.error(f"RESEND {number} {first} {last}: {why}")

    def _resend_part(self, line: Line, first: int, last: int) -> list[bytes]:
        end = min(last, first + self.feed.settings.resend_range - 1)
        if end == last or last > line.last_sequence:
            return line.resend(first, last)
        blocks = line.resend(first, end)
        self.follow_up = f"RESEND {line.number} {end + 1} {last}".encode()
        return blocks

    def error(self, text: str) -> bytes:
        return framed(0, [opra.block([opra.administrative(f"ERROR {text}")], 0, self.feed.now)])
