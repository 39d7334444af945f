"""The files of a data folder. Snapshot n is the state at the start of journal n."""

import contextlib
import os
import re
import sys
from pathlib import Path
from zlib import crc32

from msgspec import DecodeError, msgpack

from firmquote.common.errors import UserError
from firmquote.journal.files import HEADER_SIZE, Reader, Writer
from firmquote.journal.refusal import DamageError
from firmquote.journal.snapshot_format import Snapshot
from firmquote.journal.tip import Tip

_NAME = re.compile(r"(snapshot|journal)-([0-9]{8,})\.fq")
_LARGEST_PROMISE = 1 << 12


class Folder:
    def __init__(self, path: Path) -> None:
        self.path = path
        self.spool = path / "sent.fq"
        self.tip = path / "tip.fq"
        self.draft = path / "snapshot.new"
        self._lock: int | None = None

    def journal(self, number: int) -> Path:
        return self.path / f"journal-{number:08d}.fq"

    def snapshot(self, number: int) -> Path:
        return self.path / f"snapshot-{number:08d}.fq"

    def originals(self, number: int) -> Path:
        """Where a generation that was carried over is kept as it was found."""
        return self.path / f"originals-{number:08d}"

    def lock(self) -> None:
        """The system lets go when the process ends, however it ends."""
        if self.path.exists() and not self.path.is_dir():
            raise UserError(f"{self.path} is a file; a data folder must be a folder")
        self.path.mkdir(parents=True, exist_ok=True)
        if sys.platform == "win32":
            import msvcrt

            self._lock = os.open(self.path / "lock", os.O_CREAT | os.O_RDWR)
        else:
            import fcntl

            self._lock = os.open(self.path, os.O_RDONLY)
        try:
            if sys.platform == "win32":
                msvcrt.locking(self._lock, msvcrt.LK_NBLCK, 1)
            else:
                fcntl.flock(self._lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except (BlockingIOError, PermissionError):
            text = f"{self.path} is in use by another Firmquote; stop that, or use another folder"
            raise UserError(text) from None

    def unlock(self) -> None:
        if self._lock is not None:
            os.close(self._lock)
            self._lock = None

    def _numbers(self, kind: str) -> list[int]:
        matches = [_NAME.fullmatch(path.name) for path in self.path.iterdir()]
        return sorted(int(match[2]) for match in matches if match and match[1] == kind)

    def read_tip(self) -> Tip | None:
        """The first release wrote none."""
        return Tip(self.tip) if self.tip.exists() else None

    def newest(self) -> int:
        """The last generation that has left a file, or zero."""
        # An empty journal is made just before its snapshot, and a stop may come between.
        used = [n for n in self._numbers("journal") if self._size(self.journal(n)) > HEADER_SIZE]
        return max(self._numbers("snapshot") + used, default=0)

    def generations(self, tip: Tip | None = None) -> list[int]:
        """The numbers of the snapshots, oldest first."""
        numbers = self._numbers("snapshot")
        newest = max(self.newest(), tip.generation if tip else 0)
        if not numbers and not newest:
            # A first start that was stopped leaves an empty first journal, and nothing else.
            last = max(self._numbers("journal"), default=1)
            newest = last if last > 1 or self._size(self.spool) else 0
        if newest and newest not in numbers:
            raise DamageError(self.snapshot(newest), "is missing")
        return numbers

    def read_snapshot(self, number: int, tip: Tip | None = None) -> Snapshot:
        return self.read_checked_snapshot(number, tip)[0]

    def read_checked_snapshot(self, number: int, tip: Tip | None) -> tuple[Snapshot, int]:
        reader = Reader(self.snapshot(number))
        records = list(reader.records())
        if reader.torn or len(records) != 1:
            raise reader.damaged()
        try:
            snapshot = msgpack.decode(records[0], type=Snapshot)
        except DecodeError as error:
            raise unreadable(reader.path, error) from None
        checks = reader.check, snapshot.promise
        if tip is not None and tip.generation == number and tip.snapshot_check not in checks:
            raise DamageError(reader.path, "is not the snapshot that this folder's journal follows")
        return snapshot, reader.check

    def _is_promised(self, number: int) -> bool:
        # By the size first, so that a whole snapshot is not read twice.
        small = self._size(self.snapshot(number)) < _LARGEST_PROMISE
        return small and self.read_snapshot(number).promised

    def last_whole(self, number: int) -> int:
        """The generation up to this one whose snapshot holds the market."""
        while self._is_promised(number):
            number -= 1
        return number

    def first_whole(self, generations: list[int]) -> int:
        """The first that can be run from, or failing that the one that is missing."""
        return next((n for n in generations if not self._is_promised(n)), generations[0] - 1)

    def new_draft(self) -> Writer:
        """A new file, since the child of a killed server may still hold the old one."""
        self.draft.unlink(missing_ok=True)
        return Writer(self.draft, 0)

    def start_generation(self, number: int, snapshot: Snapshot, sync: bool) -> tuple[Writer, int]:
        """Returns the journal, and the snapshot's check.

        Until the rename, a restart uses the generation before, which is still whole.
        """
        journal = Writer(self.journal(number), 0)
        try:
            with contextlib.closing(self.new_draft()) as file:
                file.append(msgpack.encode(snapshot))
                if sync:
                    file.sync()
                    journal.sync()
            self.draft.replace(self.snapshot(number))
        except OSError:
            journal.close()
            self.draft.unlink(missing_ok=True)
            raise
        return journal, file.check

    def keep_cut(self, journal: Reader) -> Path:
        """Saves the bytes after the last record, under a name that no other cut will take."""
        tail = journal.tail()
        path = self.path / f"cut-{journal.path.stem}-at-{journal.size}-{crc32(tail):08x}.bin"
        try:
            with path.open("wb") as file:
                file.write(tail)
                file.flush()
                os.fsync(file.fileno())
        except OSError:
            path.unlink(missing_ok=True)
            raise
        self.sync()
        return path

    def sync(self) -> None:
        if self._lock is not None and sys.platform != "win32":
            os.fsync(self._lock)

    def prune(self, budget: int) -> None:
        """Removes the oldest generations until those before the present one fit the budget."""
        present = self._numbers("snapshot")[-1]
        used = 0
        for number in reversed([each for each in self._numbers("journal") if each < present]):
            used += self._size(self.snapshot(number)) + self._size(self.journal(number))
            if used > budget:
                self.snapshot(number).unlink(missing_ok=True)
                self.journal(number).unlink()

    def _size(self, path: Path) -> int:
        return path.stat().st_size if path.exists() else 0


def unreadable(path: Path, error: DecodeError) -> UserError:
    text = f"{path} holds a record that this release does not know ({error})"
    return UserError(f"{text}; use the newer release that wrote it")
