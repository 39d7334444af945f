"""Injected faults on one member's connection. No I/O: frames go in, and bytes come out.

They act after numbering and history, so a resend always has the true message. Only the first
sending of an application message can be struck: heartbeats follow the wall clock and would upset
a seeded run, and resends must get through.
"""

import re
from collections import deque
from typing import Final, Protocol

from exchange.timers import NEVER
from gateway.wire.dictionary import SOH
from gateway.wire.writing import frame

_SESSION_MESSAGE: Final = re.compile(rb"[^\x01]*\x01[^\x01]*\x0135=[0-5A]\x01")
_RESENT: Final = re.compile(rb"(?:[^\x01]*\x01){4}43=Y\x01")
_LAST_CHARACTER: Final = re.compile(rb"[0-9A-Za-z]\x01")


class FixFault(Protocol):
    kind: str
    duration: int
    poss_dup: bool
    spent: bool
    lifted: bool

    def strikes(self) -> bool:
        """Call once for each message that could be struck."""

    def pick(self, choices: int) -> int: ...


class _Wait:
    def __init__(self, fault: FixFault, now: int) -> None:
        self._fault = fault
        self._until = now + fault.duration if fault.duration else NEVER

    def end(self) -> int:
        return 0 if self._fault.lifted else self._until


class FaultyWire:
    def __init__(self) -> None:
        self.cut = False
        self.held_bytes = 0
        self._gap_unseen = False
        self._silence: _Wait | None = None
        self._held: deque[tuple[_Wait | None, bytes]] = deque()

    def fall_silent(self, fault: FixFault, now: int) -> None:
        wait = _Wait(fault, now)
        if wait.end() > self._silence_end():
            self._silence = wait

    def _silence_end(self) -> int:
        return 0 if self._silence is None else self._silence.end()

    def carry(self, frames: list[bytes], faults: list[FixFault], now: int) -> None:
        for data in frames:
            if self.cut:
                return
            if _RESENT.match(data):
                self._hold(None, data)  # even a silence only delays it
            elif now < self._silence_end():
                self._gap_unseen = True
            else:
                self._strike(data, [] if _SESSION_MESSAGE.match(data) else faults, now)

    def _strike(self, data: bytes, faults: list[FixFault], now: int) -> None:
        struck: dict[str, FixFault] = {}
        for fault in faults:
            if fault.kind not in struck and fault.strikes():
                struck[fault.kind] = fault
        self.cut = "disconnect" in struck
        if "silence" in struck:
            self.fall_silent(struck["silence"], now)
        lost = self.cut or "silence" in struck or "skip-sequence" in struck
        self._gap_unseen = lost or "garble" in struck
        if lost:
            return
        wait = _Wait(struck["delay"], now) if "delay" in struck else None
        self._hold(wait, _garbled(data, struck["garble"]) if "garble" in struck else data)
        if "repeat-sequence" in struck:
            self._hold(None, _as_duplicate(data) if struck["repeat-sequence"].poss_dup else data)

    def _hold(self, wait: _Wait | None, data: bytes) -> None:
        self._held.append((wait, data))
        self.held_bytes += len(data)

    def release(self, now: int) -> bytes:
        """What may leave by that time, in the order in which it was sent."""
        ready: list[bytes] = []
        while self._held and self._head_due() <= now:
            ready.append(self._held.popleft()[1])
        data = b"".join(ready)
        self.held_bytes -= len(data)
        return data

    def _head_due(self) -> int:
        wait = self._held[0][0]
        return max(self._silence_end(), 0 if wait is None else wait.end())

    def owes_heartbeat(self, now: int) -> bool:
        """Without a later message, the member would not see a gap for a whole interval."""
        return self._gap_unseen and now >= self._silence_end()

    def next_due(self) -> int:
        gap = self._silence_end() if self._gap_unseen else NEVER
        return min(gap, self._head_due()) if self._held else gap

    def is_clear(self, now: int) -> bool:
        return not self._held and not self._gap_unseen and now >= self._silence_end()


def _garbled(data: bytes, fault: FixFault) -> bytes:
    """One value in the body changes, and the CheckSum does not."""
    places = [each.start() for each in _LAST_CHARACTER.finditer(data, data.index(b"\x0152="))]
    at = places[fault.pick(len(places) - 1)]  # the last is the CheckSum's own
    return data[:at] + (b"8" if data[at] == ord("7") else b"7") + data[at + 1 :]


def _as_duplicate(data: bytes) -> bytes:
    version, _, fields = data[2:-7].decode("latin-1").split(SOH, 2)
    header, _, rest = fields.partition("\x0152=")
    sent = rest.partition(SOH)[0]
    return frame(version, f"{header}\x0143=Y\x01122={sent}\x0152={rest}")
