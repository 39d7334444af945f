"""Long lists in a snapshot, encoded and decoded a few hundred records at a time."""

from collections.abc import Iterator
from typing import Any, Final

from msgspec import Raw, msgpack

_PAGE: Final = 256


class Pages:
    def __init__(self) -> None:
        self.count = 0
        self._pages: list[Raw] = []
        self._records: list[object] = []

    def add(self, record: object) -> None:
        self._records.append(record)
        self.count += 1
        if len(self._records) == _PAGE:
            self.finish()

    def finish(self) -> list[Raw]:
        self._pages.append(Raw(msgpack.encode(self._records)))
        self._records = []
        return self._pages


def read_pages(pages: list[Raw], kind: Any) -> Iterator[Any]:
    decode = msgpack.Decoder(list[kind]).decode
    for page in pages:
        yield from decode(page)
