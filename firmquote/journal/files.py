"""The framing of journals and snapshots: a versioned header, then checksummed records."""

import os
from collections.abc import Iterator
from pathlib import Path
from struct import Struct
from typing import Final
from zlib import crc32

from firmquote.common.errors import UserError

FORMAT: Final = 1

_MAGIC: Final = b"FIRMQUOT"
_HEADER: Final = Struct("<8sI")  # the magic and the format, as in every format to come
_MARK: Final = b"\xf1FQ\n"
_RECORD: Final = Struct("<4sII")  # the mark, the payload's size and its CRC-32
_WORTH_A_CALL: Final = 1 << 16  # from this size, a second write costs less than a copy
_LOW: Final = 0xFFFFFFFF

HEADER_SIZE: Final = _HEADER.size


class Writer:
    """Appends to a file, cutting it first to `size`. Zero makes it anew."""

    def __init__(self, path: Path, size: int) -> None:
        self._file = path.open("r+b" if size else "wb", buffering=0)
        self.size = size
        try:
            if size:
                self._file.truncate(size)
                self._file.seek(size)
            else:
                self._write(_HEADER.pack(_MAGIC, FORMAT))
        except OSError:
            self.close()
            raise

    def append(self, payload: bytes) -> None:
        # Seeding the checksum with the offset also catches a record that has moved.
        head = _RECORD.pack(_MARK, len(payload), crc32(payload, self.size & _LOW))
        if len(payload) < _WORTH_A_CALL:
            self._write(head + payload)
        else:
            self._write(head)
            self._write(payload)

    def _write(self, data: bytes) -> None:
        done = self._file.write(data)
        while done < len(data):  # the next attempt raises the reason
            done += self._file.write(data[done:])
        self.size += done

    def sync(self) -> None:
        os.fsync(self._file.fileno())

    def close(self) -> None:
        self._file.close()


class Reader:
    """Checks a whole file. `torn` counts the bytes at its end that are no record."""

    def __init__(self, path: Path) -> None:
        self.path = path
        try:
            self._data = path.read_bytes()
        except OSError as error:
            raise UserError(f"{path}: {error.strerror}") from None
        self._view = memoryview(self._data)
        self._check_header()
        self._spans: list[tuple[int, int]] = []
        at = HEADER_SIZE
        while end := self._end_of_record(at):
            self._spans.append((at + _RECORD.size, end))
            at = end
        self.size = at
        self.torn = len(self._data) - at
        while (at := self._data.find(_MARK, at + 1)) >= 0:
            if self._end_of_record(at):
                raise self.damaged()

    def _check_header(self) -> None:
        if len(self._data) < HEADER_SIZE or not self._data.startswith(_MAGIC):
            raise UserError(f"{self.path} is damaged, or is not a Firmquote file")
        version = _HEADER.unpack_from(self._data)[1]
        if version != FORMAT:
            raise UserError(
                f"{self.path} is in format {version}, and this release reads format {FORMAT};"
                " use the newer release that wrote it"
            )

    def _end_of_record(self, at: int) -> int:
        """Zero unless a whole and sound record starts there."""
        start = at + _RECORD.size
        if start > len(self._data):
            return 0
        mark, size, check = _RECORD.unpack_from(self._data, at)
        end = start + size
        whole = mark == _MARK and end <= len(self._data)
        return end if whole and crc32(self._view[start:end], at & _LOW) == check else 0

    def damaged(self) -> UserError:
        return UserError(
            f"{self.path} is damaged at byte {self.size}; restore the folder from a copy,"
            " or use an empty one"
        )

    def records(self) -> Iterator[memoryview]:
        return (self._view[start:end] for start, end in self._spans)
