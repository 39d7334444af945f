"""One file of pages that holds every session's older sent messages."""

from io import FileIO
from tempfile import TemporaryFile
from typing import IO, Final

import structlog
from zlib_ng.zlib_ng import crc32

PAGE: Final = 1 << 16

_log: Final = structlog.get_logger()


class Stored:
    """Where some bytes are. If the disk refused them, they are in `data` and on no page."""

    def __init__(self, pages: list[int], size: int, check: int, data: bytes) -> None:
        self.pages = pages
        self.size = size
        self.check = check
        self.data = data


class Spool:
    """With no path it uses a nameless temporary file, which goes when the process does."""

    def __init__(self, path: str = "") -> None:
        self._path = path
        self._file: IO[bytes] | None = None
        self._pages = 0
        self._free: list[int] = []
        # The latest snapshot may still name these, so they wait for the next one.
        self._released: list[int] = []
        self._failing = False

    def _open(self) -> IO[bytes]:
        if self._file is None:
            if self._path:
                FileIO(self._path, "a").close()
                self._file = FileIO(self._path, "r+")
            else:
                self._file = TemporaryFile(buffering=0)  # noqa: SIM115  `close` does it
        return self._file

    def put(self, data: bytes) -> Stored:
        pages: list[int] = []
        try:
            file = self._open()
            for start in range(0, len(data), PAGE):
                pages.append(self._free.pop() if self._free else self._new_page())
                part = data[start : start + PAGE]
                file.seek(pages[-1] * PAGE)
                if file.write(part) != len(part):
                    raise OSError("the disk is full")
        except OSError as error:
            if not self._failing:
                _log.warning("resend history stays in memory", why=error.strerror or str(error))
            self._failing = True
            self._free += pages
            return Stored([], len(data), crc32(data), data)
        self._failing = False
        return Stored(pages, len(data), crc32(data), b"")

    def _new_page(self) -> int:
        self._pages += 1
        return self._pages - 1

    def get(self, stored: Stored) -> bytes:
        """Raises OSError unless the bytes are those that were put."""
        parts = [stored.data]
        for page in stored.pages:
            # Reading must not make the file, which a start that fails has to leave alone.
            file = self._file = self._file or FileIO(self._path, "r+")
            file.seek(page * PAGE)
            parts.append(file.read(PAGE))
        data = b"".join(parts)[: stored.size]
        if crc32(data) != stored.check:
            raise OSError(f"the checksum of page {stored.pages[:1]} is wrong")
        return data

    def release(self, stored: Stored) -> None:
        (self._released if self._path else self._free).extend(stored.pages)

    def released(self) -> int:
        return len(self._released)

    def recycle(self, count: int) -> None:
        """Call when a new snapshot stands, with what `released` said as that was taken."""
        self._free += self._released[:count]
        del self._released[:count]

    def keep_only(self, kept: list[Stored]) -> None:
        """Call with all that the latest snapshot names, before anything is put."""
        used = {page for stored in kept for page in stored.pages}
        self._pages = max(used, default=-1) + 1
        self._free = [page for page in range(self._pages) if page not in used]

    def descriptor(self) -> int | None:
        return None if self._file is None else self._file.fileno()

    def close(self) -> None:
        if self._file is not None:
            self._file.close()
            self._file = None
