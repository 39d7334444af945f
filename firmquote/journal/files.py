"""The framing of journals and snapshots: a versioned header, then checksummed records."""

import os
from collections.abc import Iterator
from pathlib import Path
from struct import Struct
from typing import Final

from zlib_ng.zlib_ng import crc32

from firmquote.common.errors import UserError
from firmquote.journal.refusal import DamageError

FORMAT: Final = 1

_MAGIC: Final = b"FIRMQUOT"
_HEADER: Final = Struct("<8sI")  # the magic and the format, as in every format to come
MARK: Final = b"\xf1FQ\n"
RECORD: Final = Struct("<4sII")  # the mark, the payload's size and its CRC-32
_WORTH_A_CALL: Final = 1 << 16  # from this size, a second write costs less than a copy
_LOW: Final = 0xFFFFFFFF

HEADER_SIZE: Final = _HEADER.size


class Writer:
    """Appends to a file, cutting it first to `size`. Zero makes it anew.

    `check` sums up every record so far, so it tells one file from another.
    """

    def __init__(self, path: Path, size: int, records: int = 0, check: int = 0) -> None:
        self._file = path.open("r+b" if size else "wb", buffering=0)
        self.size = size
        self.records = records
        self.check = check
        try:
            if size:
                self._file.truncate(size)
                self._file.seek(size)
            else:
                self._write(_HEADER.pack(_MAGIC, FORMAT))
        except OSError:
            self.close()
            raise

    def append(self, payload: bytes | bytearray) -> None:
        # Seeding the checksum with the offset also catches a record that has moved.
        head = RECORD.pack(MARK, len(payload), crc32(payload, self.size & _LOW))
        if len(payload) < _WORTH_A_CALL:
            self._write(head + payload)
        else:
            self._write(head)
            self._write(payload)
        self.records += 1
        self.check = crc32(head, self.check)

    def _write(self, data: bytes | bytearray) -> None:
        done = self._file.write(data)
        while done < len(data):  # the next attempt raises the reason
            done += self._file.write(data[done:])
        self.size += done

    def descriptor(self) -> int:
        return self._file.fileno()

    def sync(self) -> None:
        os.fsync(self._file.fileno())

    def close(self) -> None:
        self._file.close()


class Reader:
    """Reads records up to the first fault. `torn` counts the bytes from there on."""

    def __init__(self, path: Path, any_header: bool = False) -> None:
        self.path = path
        try:
            self._data = path.read_bytes()
        except FileNotFoundError:
            raise DamageError(path, "is missing") from None
        except OSError as error:
            raise UserError(f"{path}: {error.strerror}") from None
        self._view = memoryview(self._data)
        if not any_header:
            self._check_header()
        self._spans: list[tuple[int, int]] = []
        at = HEADER_SIZE
        while end := self._end_of_record(at):
            self._spans.append((at + RECORD.size, end))
            at = end
        self.size = at
        self.count = len(self._spans)
        self.torn = max(len(self._data) - at, 0)
        self.check = self.check_at(at)

    def _check_header(self) -> None:
        if len(self._data) < HEADER_SIZE or not self._data.startswith(_MAGIC):
            raise DamageError(self.path, "is damaged, or is not a Firmquote file")
        version = _HEADER.unpack_from(self._data)[1]
        if version != FORMAT:
            raise DamageError(
                self.path,
                f"is in format {version}, and this release reads format {FORMAT};"
                " use the newer release that wrote it. If none did, it is damaged",
            )

    def check_at(self, size: int) -> int:
        """The writer's `check` when the file had this size."""
        check = 0
        for start, end in self._spans:
            if end <= size:
                check = crc32(self._data[start - RECORD.size : start], check)
        return check

    def _end_of_record(self, at: int) -> int:
        """Zero unless a whole and sound record starts there."""
        start = at + RECORD.size
        if start > len(self._data):
            return 0
        mark, size, check = RECORD.unpack_from(self._data, at)
        end = start + size
        whole = mark == MARK and start < end <= len(self._data)
        return end if whole and crc32(self._view[start:end], at & _LOW) == check else 0

    def damaged(self) -> DamageError:
        return DamageError(self.path, f"is damaged at byte {self.size}")

    def tail(self) -> bytes:
        return self._data[self.size :]

    def later_records(self) -> list[memoryview]:
        """The sound ones past the first fault."""
        found: list[memoryview] = []
        at = self.size
        while (at := self._data.find(MARK, at + 1)) >= 0:
            if end := self._end_of_record(at):
                found.append(self._view[at + RECORD.size : end])
        return found

    def records(self) -> Iterator[memoryview]:
        return (self._view[start:end] for start, end in self._spans)
