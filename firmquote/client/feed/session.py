"""A subscription's protocol: bytes and the time in; commands and ordered items out. No I/O.

A snapshot stands at one point of every line, which the line integrity message after it (its
"mark") names. So live blocks wait in a backlog until each line has been recovered up to its mark;
then the snapshot is delivered, and then the backlog.

The server has no UNSUBSCRIBE. A UDP subscriber therefore hangs up after each snapshot, and keeps
an unsubscribed connection for RESEND.
"""

from collections import defaultdict, deque
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Final

from firmquote.client.errors import FeedError
from firmquote.client.feed.addresses import MAPPING_LINE
from firmquote.client.feed.book import QuoteBook
from firmquote.client.feed.framing import FrameReader
from firmquote.client.feed.line import Line
from firmquote.client.feed.opra_decoder import decode_block
from firmquote.client.feed.opra_messages import (
    Administrative,
    Item,
    Message,
    ends_snapshot,
    is_integrity,
    is_restart,
)
from firmquote.client.feed.recovery import Recovery

SILENCE: Final = 15.0
"""Three missed line integrity messages mean that the connection is dead."""
_BACKLOG_BLOCKS: Final = 10_000
_LARGEST_SNAPSHOT: Final = 2_000_000
_TCP: Final = -1


@dataclass(slots=True)
class _Snapshot:
    messages: list[Message] = field(default_factory=list)
    ended: bool = False


@dataclass(slots=True)
class Actions:
    """What the caller of `FeedSession.poll` must do."""

    deliver: list[Item] = field(default_factory=list)
    send: bytes = b""
    hang_up: bool = False
    """Close the connection, report it with `disconnected`, and open another."""
    wake_at: float | None = None


class FeedSession:
    """Call `poll` after every other call, and again at the time that it names."""

    def __init__(
        self,
        roots: Sequence[str] = (),
        *,
        tcp: bool = True,
        udp_lines: int = 0,
        udp_mappings: bool = False,
        wait: float = 0.0,
    ) -> None:
        self.book = QuoteBook(roots)
        self.ready = not tcp
        self._subscribe = f"SUBSCRIBE {' '.join(roots) or '*'}"
        self._tcp = tcp
        self._udp_lines = udp_lines
        self._hears_mappings = udp_mappings or not udp_lines
        self._wait = wait if udp_lines else 0.0
        self._recovery = Recovery(self._wait, can_ask=tcp)
        self._lines: dict[int, Line] = {}
        # Blocks that fall off a full backlog become a hole like any other.
        self._backlog: defaultdict[int, deque[tuple[list[Message], int]]] = defaultdict(
            lambda: deque(maxlen=_BACKLOG_BLOCKS)
        )
        self._frames: FrameReader | None = None
        self._heard_at = 0.0
        self._subscribed = False
        self._hang_up = False
        self._snapshot_due: float | None = None
        self._snapshot: _Snapshot | None = None
        self._marked: set[int] | None = None
        self._items: list[Item] = []

    def connected(self, now: float) -> None:
        self._frames = FrameReader()
        if not self.ready:
            self._snapshot_due = now

    def disconnected(self, now: float) -> None:
        planned = self._hang_up and now < self._heard_at + SILENCE
        interrupted = self._snapshot is not None
        self._frames = self._snapshot = self._marked = None
        self._subscribed = self._hang_up = False
        self._recovery.disconnected(self._lines.values(), planned=planned)
        if interrupted or not planned:
            self.want_snapshot(now)
        if self._udp_lines:
            self._replay_backlog(now)
        else:
            for line in self._lines.values():
                line.rewind()
        self._backlog.clear()

    def want_snapshot(self, now: float) -> None:
        # One that is on its way is newer than anything delivered so far. Over UDP, the wait lets
        # a restart reach every line and stream first.
        if self._tcp and self._snapshot is None and self._snapshot_due is None:
            self._snapshot_due = now + self._wait

    def receive_data(self, data: bytes, now: float) -> None:
        """Takes bytes from TCP. Raises FeedError if the subscription cannot go on."""
        if self._frames is None:
            raise RuntimeError("data without a connection")
        self._heard_at = now
        for block in self._frames.read(data):
            if self._hang_up:
                return
            head = block[0]
            if head.line == 0:
                self._line_zero(block)
            elif head.resent:
                self._resent(block, _TCP, now)
            elif self._marked is not None and is_integrity(head) and head.line not in self._marked:
                self._marked.add(head.line)
                self._mark(head, now)
            else:
                self._live_frame(block, now)
            self._finish_snapshot(now)

    def receive_datagram(self, data: bytes, line: int, stream: int, now: float) -> None:
        """Takes one datagram. After a DecodeError the session goes on as if it had been lost."""
        unmarked = self._tcp and line not in self._lines
        if unmarked and self._snapshot is None and self._marked is None:
            return  # Not one of our lines, or older than the snapshot that we will ask for.
        block = decode_block(data, line)
        if block[0].resent:
            self._resent(block, stream, now)
            return
        if self._snapshot and is_restart(block[0]):
            # There is no telling which side of the restart the snapshot's marks are on.
            self._hang_up = True
        if self._snapshot or unmarked:
            self._backlog[line].append((block, stream))
        else:
            self._live(block, stream, now)

    def poll(self, now: float) -> Actions:
        connected = self._frames is not None and not self._hang_up
        commands = self._review_holes(now, connected)
        if self._finish_snapshot(now):
            commands += self._review_holes(now, connected)
        deadlines = [
            t for line in self._lines.values() for t in self._recovery.deadlines(line, now)
        ]
        if connected and self._snapshot_due is not None:
            if now >= self._snapshot_due:
                commands.append(self._subscribe)
                self._snapshot, self._snapshot_due = _Snapshot(), None
                self._subscribed, self._heard_at = True, now
            else:
                deadlines.append(self._snapshot_due)
        if connected and self._subscribed:
            if now >= self._heard_at + SILENCE:
                self._hang_up = True
            else:
                deadlines.append(self._heard_at + SILENCE)
        items, self._items = self._items, []
        send = "".join(f"{command}\n" for command in commands).encode("ascii")
        return Actions(items, send, self._hang_up, min(deadlines, default=None))

    def _review_holes(self, now: float, connected: bool) -> list[str]:
        commands = []
        for line in self._lines.values():
            if line.holes:
                commands += self._recovery.review(line, now, connected=connected)
                self._deliver(line.skip_lost(), now)
        return commands

    def _resent(self, block: list[Message], stream: int, now: float) -> None:
        line = self._lines.get(block[0].line)
        # An answer may be another client's, or outlive the numbering that it was asked under.
        wanted = [message for message in block if line and message.sequence <= line.highest]
        if line and wanted:
            self._deliver(line.receive(wanted, stream, now), now)

    def _line_zero(self, block: list[Message]) -> None:
        head = block[0]
        if isinstance(head, Administrative) and head.text.startswith("ERROR "):
            if not head.text.startswith("ERROR RESEND"):
                raise FeedError(f"the server refused {head.text.removeprefix('ERROR ')}")
            self._recovery.refused(self._lines.values(), head.text)
        elif self._snapshot and not self._snapshot.ended:
            self._snapshot.messages += block
            if len(self._snapshot.messages) > _LARGEST_SNAPSHOT:
                raise FeedError(f"the snapshot has more than {_LARGEST_SNAPSHOT} quotes")
            if ends_snapshot(head):
                self._snapshot.ended = True
                self._marked = set()

    def _mark(self, mark: Message, now: float) -> None:
        if mark.line == MAPPING_LINE:
            if not self._hears_mappings:
                return
        elif 0 < self._udp_lines < mark.line:
            raise FeedError(
                f"the server uses line {mark.line}, but only {self._udp_lines} are listened to"
            )
        if mark.line in self._lines:
            self._deliver(self._lines[mark.line].catch_up(mark, now), now)
        else:
            self._lines[mark.line] = Line.starting_at(mark)
        if self._snapshot and self._snapshot.ended:
            self._snapshot.messages.append(mark)
        else:
            self._items.append(mark)
            if self._snapshot is None:
                self._replay_backlog(now)

    def _live_frame(self, block: list[Message], now: float) -> None:
        if self._marked is not None:
            # The marks are over. A line without one is not ours: the server was rearranged.
            self._lines = {n: line for n, line in self._lines.items() if n in self._marked}
            self._marked = None
        if self._udp_lines:
            self._hang_up = self._snapshot is None
        elif self._snapshot and self._snapshot.ended:
            self._backlog[block[0].line].append((block, _TCP))
        else:
            self._live(block, _TCP, now)

    def _live(self, block: list[Message], stream: int, now: float) -> None:
        line = self._lines.get(block[0].line)
        if line is None:
            line = self._lines[block[0].line] = Line.starting_at(block[0])
        self._deliver(line.receive(block, stream, now), now)

    def _finish_snapshot(self, now: float) -> bool:
        snapshot = self._snapshot
        if snapshot is None or not snapshot.ended or self._hang_up:
            return False
        if self._marked is not None and not self._marked.issuperset(self._lines):
            return False
        if any(line.holes for line in self._lines.values()):
            return False
        self.book.replace(snapshot.messages)
        self._items += snapshot.messages
        self._snapshot = None
        self.ready = True
        self._recovery.caught_up()
        self._replay_backlog(now)
        return True

    def _replay_backlog(self, now: float) -> None:
        for number in self._lines:
            for block, stream in self._backlog.pop(number, ()):
                self._live(block, stream, now)

    def _deliver(self, items: list[Item], now: float) -> None:
        for item in items:
            if not self.book.apply(item):
                self.want_snapshot(now)
        self._items += items
