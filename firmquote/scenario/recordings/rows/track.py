"""The records of one kind for one symbol, kept on disk in order of time."""

import heapq
import struct
import tempfile
import threading
from bisect import bisect_right
from collections.abc import Iterator
from itertools import islice
from operator import itemgetter
from typing import Final

Row = tuple[int, int, int, int, int, int, int]  # a time and six numbers

ROW: Final = struct.Struct("<q6i")
ROW_BYTES: Final = 32
_TIME: Final = struct.Struct("<q")
_LINK: Final = struct.Struct("<qq")  # where the track's previous piece starts, and its length
_WINDOW: Final = 32  # rows held in memory for each track that is being read
_RUN: Final = 50_000  # rows sorted in memory
_BY_TIME: Final = itemgetter(0)


class Shelf:
    """A temporary file with no name, which therefore cannot outlive the process."""

    def __init__(self) -> None:
        self._file = tempfile.TemporaryFile()  # noqa: SIM115
        self._lock = threading.Lock()
        self._reading = False
        self.size = 0

    def add(self, data: bytes) -> int:
        if self._reading:
            self._file.seek(self.size)
            self._reading = False
        self._file.write(data)
        self.size += len(data)
        return self.size - len(data)

    def read(self, start: int, length: int) -> bytes:
        with self._lock:
            self._reading = True
            self._file.seek(start)
            return self._file.read(length)

    def rows(self, start: int, count: int) -> Iterator[Row]:
        for done in range(0, count, 256):
            yield from ROW.iter_unpack(
                self.read(start + done * ROW_BYTES, min(256, count - done) * ROW_BYTES)
            )

    def close(self) -> None:
        self._file.close()


class Track:
    """Of rows with one time, the last that was read stands."""

    def __init__(self, shelf: Shelf) -> None:
        self._shelf = shelf
        self.waiting: list[bytes] = []
        self.latest = 0
        self.in_order = True
        self.count = 0
        self._start = 0
        self._length = 0  # of the last piece, while the track is in pieces
        self._first = 0  # the number of the window's first row
        self._window = b""
        self._times: list[int] = []

    def spill(self) -> None:
        """Each piece points to the one before, so that memory holds no list of them."""
        piece = _LINK.pack(self._start, self._length) + b"".join(self.waiting)
        self._start, self._length = self._shelf.add(piece), len(piece)
        self.count += len(self.waiting)
        self.waiting = []

    def move_to(self, shelf: Shelf) -> None:
        """Joins the pieces, in order of time."""
        pieces: list[tuple[int, int]] = []
        start, length = self._start, self._length
        while length:
            pieces.append((start + _LINK.size, length - _LINK.size))
            start, length = _LINK.unpack(self._shelf.read(start, _LINK.size))
        pieces.reverse()
        self._start = shelf.size
        if self.in_order:
            for start, length in pieces:
                shelf.add(self._shelf.read(start, length))
        else:
            for row in self._sorted(pieces):
                shelf.add(ROW.pack(*row))
        self._shelf = shelf

    def _unsorted(self, pieces: list[tuple[int, int]]) -> Iterator[Row]:
        for start, length in pieces:
            yield from self._shelf.rows(start, length // ROW_BYTES)

    def _sorted(self, pieces: list[tuple[int, int]]) -> Iterator[Row]:
        rows = self._unsorted(pieces)
        if self.count <= _RUN:
            return iter(sorted(rows, key=_BY_TIME))
        runs: list[Iterator[Row]] = []
        while run := sorted(islice(rows, _RUN), key=_BY_TIME):
            start = self._shelf.add(b"".join([ROW.pack(*row) for row in run]))
            runs.append(self._shelf.rows(start, len(run)))
        return iter(heapq.merge(*runs, key=_BY_TIME))

    def known_by(self, time: int) -> int:
        """How many rows have this time or an earlier one."""
        if time >= self.latest:
            return self.count
        low, high = 0, self.count
        if self._times:
            place = bisect_right(self._times, time)
            if place == len(self._times):
                low = self._first + place
                if low + _WINDOW <= high and self._time_of(low + _WINDOW - 2) > time:
                    high = low + _WINDOW - 2  # time mostly moves on by little
            elif place or not self._first:
                return self._first + place
            else:
                high = self._first
        while high - low > _WINDOW - 2:
            middle = (low + high) // 2
            if self._time_of(middle) <= time:
                low = middle + 1
            else:
                high = middle
        self._load(max(low - 1, 0))
        return self._first + bisect_right(self._times, time)

    def row(self, number: int) -> Row:
        if not self._first <= number < self._first + len(self._times):
            self._load(number)
        row: Row = ROW.unpack_from(self._window, (number - self._first) * ROW_BYTES)
        return row

    def between(self, after: int, until: int) -> Iterator[Row]:
        first = self.known_by(after)
        count = self.known_by(until) - first
        return self._shelf.rows(self._start + first * ROW_BYTES, count)

    def _time_of(self, number: int) -> int:
        time: int = _TIME.unpack(self._shelf.read(self._start + number * ROW_BYTES, 8))[0]
        return time

    def _load(self, first: int) -> None:
        count = min(_WINDOW, self.count - first)
        self._window = self._shelf.read(self._start + first * ROW_BYTES, count * ROW_BYTES)
        self._times = list(struct.unpack("<" + "q24x" * count, self._window))
        self._first = first
