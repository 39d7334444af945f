"""How far the journal has got. Without this, a journal that lost its end would look whole."""

import os
import sys
from pathlib import Path
from struct import Struct
from typing import Final

from zlib_ng.zlib_ng import crc32

from firmquote.journal.files import Writer
from firmquote.journal.refusal import DamageError

BOOT_ID: Final = Path("/proc/sys/kernel/random/boot_id")
_MAGIC: Final = b"FIRMQTIP"
FIELDS: Final = Struct("<8sQI?IQQI")
_CHECK: Final = Struct("<I")
_READS: Final = 3  # a replay may read while the server writes


def _this_boot() -> int:
    try:
        return crc32(BOOT_ID.read_bytes())
    except OSError:
        return 0


def sealed(fields: bytes) -> bytes:
    return fields + _CHECK.pack(crc32(fields))


class Tip:
    """No client has heard of anything past `size` bytes of this generation's journal."""

    def __init__(self, path: Path) -> None:
        for _ in range(_READS):
            data = path.read_bytes()
            fields = data[: FIELDS.size]
            if len(fields) == FIELDS.size and fields.startswith(_MAGIC) and data == sealed(fields):
                break
        else:
            raise DamageError(path, "is damaged")
        _, generation, snapshot, synced, boot, size, records, check = FIELDS.unpack(fields)
        self.generation: int = generation
        self.snapshot_check: int = snapshot
        self.size: int = size
        self.records: int = records
        self.check: int = check
        # A power cut can leave the tip behind. Only fsync then limits the loss to one write.
        self.exact: bool = boot != 0 and boot == _this_boot()
        self.one_write_at_risk: bool = synced or self.exact


class TipWriter:
    """Overwrites a few bytes within one sector, which no kill can leave half done."""

    def __init__(self, path: Path, synced: bool) -> None:
        self._path = path
        self._synced = synced
        self._boot = _this_boot()
        self._descriptor = -1
        self._generation = self._snapshot_check = 0

    def follow(self, generation: int, snapshot_check: int, journal: Writer) -> None:
        self._generation, self._snapshot_check = generation, snapshot_check
        if self._descriptor >= 0:
            self.move(journal)
            return
        draft = self._path.with_suffix(".new")
        with draft.open("wb", buffering=0) as file:
            file.write(self._encode(journal))
            os.fsync(file.fileno())
        draft.replace(self._path)
        self._descriptor = os.open(self._path, os.O_WRONLY | getattr(os, "O_BINARY", 0))

    def _encode(self, journal: Writer) -> bytes:
        fields = FIELDS.pack(
            _MAGIC, self._generation, self._snapshot_check, self._synced, self._boot,
            journal.size, journal.records, journal.check,
        )  # fmt: skip
        return sealed(fields)

    def move(self, journal: Writer) -> None:
        """Call once a record is written, and before anyone hears of it."""
        if sys.platform == "win32":
            os.lseek(self._descriptor, 0, os.SEEK_SET)
            os.write(self._descriptor, self._encode(journal))
        else:
            os.pwrite(self._descriptor, self._encode(journal), 0)

    def close(self) -> None:
        if self._descriptor >= 0:
            os.close(self._descriptor)
            self._descriptor = -1
