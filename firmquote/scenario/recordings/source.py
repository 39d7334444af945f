"""A file's bytes, unpacked as they are read."""

import sys
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from importlib import import_module
from types import ModuleType
from typing import IO, BinaryIO, NamedTuple, cast

from firmquote.common.unpack import is_packed, unpacked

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
        if not is_packed(start):
            return None

        @contextmanager
        def open_unpacked() -> Iterator[IO[bytes]]:
            with self.open() as packed:
                file = unpacked(packed.read(4), cast(BinaryIO, packed))
                if file is None:
                    raise ValueError("the file changed while it was read")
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
