"""A stream's bytes, unpacked as they are read. It never seeks, so a pipe will do."""

import io
import sys
import zlib
from collections.abc import Callable
from importlib import import_module
from typing import Any, BinaryIO, Final, cast


class PackingError(ValueError):
    pass


def _zstd() -> Any:
    try:
        return import_module("zstandard").ZstdDecompressor().decompressobj()
    except ImportError:
        remedy = f"{sys.executable} -m pip install zstandard"
        raise PackingError(
            f"reading zstd needs zstandard, of the extra firmquote[databento]; run {remedy}"
        ) from None


# Python can be built without bz2 and lzma, so they too are imported only when met.
_PACKINGS: Final[dict[bytes, Callable[[], Any]]] = {
    b"\x1f\x8b": lambda: zlib.decompressobj(31),
    b"\x28\xb5\x2f\xfd": _zstd,
    b"\x50\x2a\x4d\x18": _zstd,  # pzstd begins with a frame to skip
    b"BZh": lambda: import_module("bz2").BZ2Decompressor(),
    b"\xfd7zX": lambda: import_module("lzma").LZMADecompressor(),
}


class _Unpacker(io.RawIOBase):
    """Gives all that can be had of a torn stream, and then says that it was torn."""

    def __init__(self, start: bytes, packed: BinaryIO, new_frame: Callable[[], Any]) -> None:
        self._waiting = start
        self._read = getattr(packed, "read1", packed.read)
        self._new_frame = new_frame
        self._frame = new_frame()
        self._ready = io.BytesIO()

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        while not (count := self._ready.readinto(buffer)):
            data = self._waiting or self._read(4096)
            self._waiting = b""
            if self._frame.eof:
                if not data:
                    return 0
                if not (data := data.lstrip(b"\0")):  # padding between frames
                    continue
                self._frame = self._new_frame()
            elif not data:
                raise PackingError("the file is torn: it ends inside its compressed data")
            try:
                self._ready = io.BytesIO(self._frame.decompress(data))
            except Exception as error:  # each library has a class of its own
                raise PackingError(f"the file is damaged: {error}") from None
            if self._frame.eof:
                self._waiting = self._frame.unused_data
        return count


def is_packed(start: bytes) -> bool:
    return start.startswith(tuple(_PACKINGS))


def unpacked(start: bytes, rest: BinaryIO) -> BinaryIO | None:
    """The contents of a stream whose first four bytes were `start`; None if it is not packed."""
    for mark, new_frame in _PACKINGS.items():
        if start.startswith(mark):
            return cast(BinaryIO, io.BufferedReader(_Unpacker(start, rest, new_frame)))
    return None
