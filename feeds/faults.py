"""Injected faults on one line. No I/O. They act after the history, so RESEND has every block."""

from typing import Final, Protocol

from feeds import opra
from feeds.line import Line

_CATEGORY: Final = opra.BLOCK_HEADER_SIZE + 1
# Line integrity follows the wall clock, and a restart empties the history.
_SPARED: Final = [f"H{k}".encode() for k in (opra.LINE_INTEGRITY, opra.RESET, opra.START_OF_DAY)]


class FeedFault(Protocol):
    kind: str
    spent: bool
    lifted: bool

    def strikes(self) -> bool:
        """Call once for each block that could be struck."""


class FaultyLine:
    def __init__(self) -> None:
        self.faults: list[FeedFault] = []
        self._overtaken: list[bytes] = []
        self._held_by: FeedFault | None = None

    def carry(self, line: Line, blocks: list[bytes], now: int) -> list[bytes]:
        sent = self._release() if self._held_by is not None and self._held_by.lifted else []
        gap_unseen = False
        for data in blocks:
            if data[_CATEGORY : _CATEGORY + 2] in _SPARED:
                sent += [*self._release(), data]
                gap_unseen = False
                continue
            struck = self._striking()
            copies = [data, data] if "repeat" in struck else [data]
            if "drop" in struck:
                gap_unseen = True
            elif "reorder" in struck:
                self._overtaken, self._held_by = copies, struck["reorder"]
            else:
                sent += copies + self._release()
                gap_unseen = False
        if gap_unseen:
            # On a quiet line, nothing else would show the loss for seconds.
            sent += [line.integrity_block(now), *self._release()]
        self.faults = [fault for fault in self.faults if not fault.spent]
        return sent

    def _striking(self) -> dict[str, FeedFault]:
        struck: dict[str, FeedFault] = {}
        for fault in self.faults:
            overtakes = fault.kind == "reorder" and self._held_by is not None
            if not overtakes and fault.kind not in struck and fault.strikes():
                struck[fault.kind] = fault
        return struck

    def _release(self) -> list[bytes]:
        blocks, self._overtaken, self._held_by = self._overtaken, [], None
        return blocks

    def is_clear(self) -> bool:
        return not self.faults and self._held_by is None
