"""The messages that one session can resend: the latest in memory, and the rest on disk."""

from typing import Final

import structlog
from msgspec import msgpack

from gateway.spool import PAGE, Spool, Stored

_log: Final = structlog.get_logger()
_PACKING: Final = 5  # at most, for a list and for each of its items


def number_of(frame: bytes) -> int:
    start = frame.index(b"\x0134=") + 4
    return int(frame[start : frame.index(b"\x01", start)])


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
        self._size = _PACKING

    def add(self, frame: bytes) -> None:
        size = len(frame) + _PACKING
        if self.latest and (self._size + size > PAGE or 4 * len(self.latest) >= self._most):
            self._spill()
        self.latest.append(frame)
        self._size += size

    def _spill(self) -> None:
        frames, chunks = self.latest, self.chunks
        stored = self._spool.put(msgpack.encode(frames))
        chunks.append(Chunk(number_of(frames[0]), number_of(frames[-1]), len(frames), stored))
        self.latest = []
        self._size = _PACKING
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
                    frames += msgpack.decode(self._spool.get(chunk.stored))
                except OSError as error:
                    lost = f"{chunk.first} to {chunk.last}"
                    _log.error("cannot read the resend history", messages=lost, why=str(error))
        return [frame for frame in frames + self.latest if first <= number_of(frame) <= last]

    def clear(self) -> None:
        for chunk in self.chunks:
            self._spool.release(chunk.stored)
        self.chunks = []
        self.latest = []
        self.oldest = 1
        self._size = _PACKING
