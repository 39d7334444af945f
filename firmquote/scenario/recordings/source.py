"""A file's bytes, unpacked as they are read."""

import bz2
import gzip
import io
import lzma
import sys
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from importlib import import_module
from types import ModuleType
from typing import IO, Any, NamedTuple

Opener = Callable[[], AbstractContextManager[IO[bytes]]]

_CHUNK = 1 << 16


class Source(NamedTuple):
    name: str  # its path, and within a zip the entry's too
    open: Opener

    def start(self) -> bytes:
        with self.open() as file:
            return file.read(_CHUNK)

    def base_name(self) -> str:
        return self.name.replace("\\", "/").rpartition("/")[2]

    def unpacked(self, start: bytes) -> "Source | None":
        """None if it is not compressed."""
        unpack = next((way for mark, way in _PACKINGS.items() if start.startswith(mark)), None)
        if unpack is None:
            return None

        @contextmanager
        def open_unpacked() -> Iterator[IO[bytes]]:
            with self.open() as packed, unpack(packed) as file:
                yield file

        return Source(self.name, open_unpacked)


def extra(name: str) -> ModuleType:
    try:
        return import_module(name)
    except ImportError:
        package = name.replace("_", "-")
        remedy = f"{sys.executable} -m pip install databento-dbn zstandard"
        raise ValueError(
            f"reading it needs {package}, of the extra firmquote[databento]; run {remedy}"
        ) from None


class _Zstd(io.RawIOBase):
    """zstandard's own reader takes a torn file for a whole one."""

    def __init__(self, packed: IO[bytes]) -> None:
        self._packed = packed
        self._library = extra("zstandard")
        self._frame: Any = None
        self._ready = io.BytesIO()

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        while not (count := self._ready.readinto(buffer)):
            between = self._frame is None or self._frame.eof
            data = (self._frame is not None and self._frame.unused_data) or self._packed.read(4096)
            if not data:
                if between:
                    return 0
                raise EOFError
            if between:
                self._frame = self._library.ZstdDecompressor().decompressobj()
            try:
                self._ready = io.BytesIO(self._frame.decompress(data))
            except self._library.ZstdError as error:
                raise ValueError(f"the file is damaged: {error}") from None
        return count


_PACKINGS: dict[bytes, Callable[[IO[bytes]], Any]] = {
    b"\x1f\x8b": gzip.open,
    b"\x28\xb5\x2f\xfd": lambda packed: io.BufferedReader(_Zstd(packed), _CHUNK),
    b"BZh9": bz2.open,
    b"\xfd7zXZ\x00": lzma.open,
}
