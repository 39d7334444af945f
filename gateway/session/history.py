"""The messages that one session can resend: the latest in memory, and the rest on disk."""

from typing import Final

import structlog

from gateway.session.spool import PAGE, Spool, Stored
from gateway.wire.codec import number_of, split_frames

_log: Final = structlog.get_logger()


class Chunk:
    def __init__(self, first: int, last: int, count: int, stored: Stored) -> None:
        self.first = first
        self.last = last
        self.count = count
        self.stored = stored


class History:
    """Keeps at least the latest `most` messages."""

    def __init__(self, spool: Spool, most: int) -> None:
        self._spool = spool
        self._most = most
        self.chunks: list[Chunk] = []
        self.latest: list[bytes] = []
        self.oldest = 1  # no message from this number on has been dropped
        self._size = 0
        self._first = self._last = 0

    def add(self, frame: bytes, number: int) -> None:
        count = len(self.latest)
        if count and (self._size + len(frame) > PAGE or 4 * count >= self._most):
            self._spill()
        if self._size == 0:
            self._first = number
        self._last = number
        self._size += len(frame)
        self.latest.append(frame)

    def _spill(self) -> None:
        chunks, stored = self.chunks, self._spool.put(b"".join(self.latest))
        chunks.append(Chunk(self._first, self._last, len(self.latest), stored))
        self.latest, self._size = [], 0
        kept = 1  # the message that is about to be added
        for chunk in chunks:
            kept += chunk.count
        while chunks and kept - chunks[0].count >= self._most:
            dropped = chunks.pop(0)
            kept -= dropped.count
            self.oldest = dropped.last + 1
            self._spool.release(dropped.stored)

    def between(self, first: int, last: int) -> list[bytes]:
        frames: list[bytes] = []
        for chunk in self.chunks:
            if chunk.last >= first and chunk.first <= last:
                try:
                    frames += split_frames(self._spool.get(chunk.stored))
                except OSError as error:
                    lost = f"{chunk.first} to {chunk.last}"
                    _log.error("cannot read the resend history", messages=lost, why=str(error))
        frames += self.latest
        return [frame for frame in frames if first <= number_of(frame) <= last]

    def clear(self) -> None:
        for chunk in self.chunks:
            self._spool.release(chunk.stored)
        self.chunks = []
        self.latest, self._size = [], 0
        self.oldest = 1
