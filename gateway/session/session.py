"""A member's sequence numbers and sent messages, which outlive its connections."""

from typing import Final

from librt.strings import BytesWriter
from mypy_extensions import i64

from exchange.prices import SECOND
from gateway.session.history import History
from gateway.session.jobs import Job
from gateway.session.members import Profile
from gateway.session.message_log import MessageLog
from gateway.wire.codec import number_of
from gateway.wire.dictionary import FIX42, SOH
from gateway.wire.values import TimeWriter
from gateway.wire.writing import Framer, frame, put_number

COMP_ID: Final = "FIRMQUOTE"
_RECENT: Final = 200
_RECENT_BYTES: Final = 2000


class WallClock:
    """The caller sets it once for each batch, so nothing here reads a clock."""

    def __init__(self) -> None:
        self.now = 0
        self.stamp = ""
        self.encoded = b""
        self._writer = TimeWriter()

    def set(self, now: int) -> None:
        self.now = now
        self.stamp = self._writer.write(now)
        self.encoded = self._writer.encoded


class Outbox:
    """What one connection has yet to write. It joins `unsent` when it has something."""

    def __init__(self, unsent: list["Outbox"]) -> None:
        self.messages: list[bytes] = []
        self.size = 0
        self.closing = False
        self.backed_up = False
        self._unsent = unsent
        self._listed = False

    def put(self, data: bytes) -> None:
        self.messages.append(data)
        self.size += len(data)
        self._enlist()

    def close(self) -> None:
        self.closing = True
        self._enlist()

    def _enlist(self) -> None:
        if not self._listed:
            self._listed = True
            self._unsent.append(self)

    def take(self) -> bytes:
        data = b"".join(self.messages)
        self.messages = []
        self.size = 0
        self._listed = False
        return data


class Session:
    def __init__(self, profile: Profile, version: str, clock: WallClock, history: History) -> None:
        self.profile = profile
        self.version = version
        self.is_42 = version == FIX42
        self.clock = clock
        self.outbox: Outbox | None = None
        self.log: MessageLog | None = None
        self.unflushed: list[MessageLog] = []  # the list that its log joins with each line
        self.job: Job | None = None  # the rest of a request; its later messages wait for it
        self.held_up = 0  # how long the server may have kept its latest message waiting
        self.answered = ""  # the TestReqID in its latest Heartbeat that had one
        self.next_in = 1
        self.next_out = 1
        self.last_sent = 0
        self.rate_credit_at = 0
        # The latest messages, for the console: text came in, and bytes went out.
        self._recent: list[object] = [None] * _RECENT
        self._next_recent: i64 = 0
        self._ids = f"\x0149={COMP_ID}\x0156={profile.name}\x0152="  # from MsgSeqNum to the time
        self._encoded_ids = self._ids.encode()
        self._framer = Framer(version)
        # The naming fields of its latest report, as kept and as sent. The next is often alike.
        self.named: tuple[str, bytes] = ("", b"")
        self.history = history
        # For a journal: the list to join on a change, and what has changed since it last looked.
        self.changes: list[Session] | None = None
        self.changed = False
        self.restarted = True
        self.unstored: list[bytes] = []
        self.stored_profile: Profile | None = None

    def reset(self) -> None:
        self.next_in = self.next_out = 1
        self.history.clear()
        self.restarted = True
        self.unstored = []

    def note_change(self) -> None:
        if not self.changed and self.changes is not None:
            self.changed = True
            self.changes.append(self)

    def heard(self, raw: str) -> None:
        self.note_change()
        self._remember(raw if len(raw) <= _RECENT_BYTES else raw[:_RECENT_BYTES])
        if self.log is not None:
            self._add_to(self.log, raw)

    def _add_to(self, log: MessageLog, raw: str) -> None:
        log.add(self.clock.stamp, raw)
        self.unflushed.append(log)

    def is_backed_up(self) -> bool:
        return self.outbox is not None and self.outbox.backed_up

    def _remember(self, message: object) -> None:
        at = self._next_recent
        self._recent[at] = message
        self._next_recent = at + 1 if at + 1 < _RECENT else 0

    def recent(self) -> list[str | bytes]:
        oldest = int(self._next_recent)
        ring = self._recent[oldest:] + self._recent[:oldest]
        return [message for message in ring if isinstance(message, (str, bytes))]

    def send(self, kind: str, body: str, resendable: bool = True) -> None:
        header = f"35={kind}\x0134={self.next_out}{self._ids}{self.clock.stamp}\x01"
        self._post(frame(self.version, header + body), resendable)

    def begin_report(self) -> BytesWriter:
        """Its header, but for the last SOH. The caller adds the rest, and calls `finish_report`."""
        out = self._framer.begin()
        out.write(b"35=8\x0134=")
        put_number(out, self.next_out)
        out.write(self._encoded_ids)
        out.write(self.clock.encoded)
        return out

    def finish_report(self) -> None:
        self._post(self._framer.finish(), True)

    def _post(self, data: bytes, resendable: bool) -> None:
        """Keeps the message for resend, whether or not the member is connected."""
        self.next_out += 1
        self.note_change()
        if resendable:
            self.history.add(data, self.next_out - 1)
            if self.changed:
                self.unstored.append(data)
        self._write(data)

    def _write(self, data: bytes) -> None:
        if self.outbox is not None:
            self.outbox.put(data)
            self.last_sent = self.clock.now
            self._remember(data if len(data) <= _RECENT_BYTES else data[:_RECENT_BYTES])
            if self.log is not None:
                self._add_to(self.log, data.decode("latin-1"))

    def oldest_kept(self) -> int:
        return self.history.oldest

    def resend(self, first: int, last: int) -> None:
        """Repeats reports and fills the gaps between them. Last 0 means through the latest."""
        last = min(last or self.next_out, self.next_out - 1)
        gap = first
        for data in self.history.between(first, last):
            number = number_of(data)
            self._fill_gap(gap, number)
            self._repeat(data, number)
            gap = number + 1
        self._fill_gap(gap, last + 1)

    def _fill_gap(self, first: int, after: int) -> None:
        if first < after:
            self._write_duplicate("4", first, self.clock.stamp, f"36={after}\x01123=Y\x01")

    def _repeat(self, data: bytes, number: int) -> None:
        _, _, kind, _, _, _, sent, body = data[:-7].decode("latin-1").split(SOH, 7)
        self._write_duplicate(kind[3:], number, sent[3:], body)

    def _write_duplicate(self, kind: str, number: int, first_sent: str, body: str) -> None:
        header = f"35={kind}\x0134={number}\x0143=Y{self._ids}{self.clock.stamp}\x01"
        self._write(frame(self.version, f"{header}122={first_sent}\x01{body}"))

    def within_rate(self) -> bool:
        """Spends one message of an allowance that refills evenly and holds one second's worth."""
        rate = self.profile.message_rate
        if rate == 0:
            return True
        sent = self.clock.now - self.held_up  # what piled up in our pause is no burst of theirs
        credit_at = max(self.rate_credit_at, sent - SECOND) + SECOND // rate
        if credit_at > self.clock.now:
            return False
        self.rate_credit_at = credit_at
        return True
