"""Long lists in a snapshot, encoded and decoded a few hundred records at a time."""

from collections.abc import Iterator
from typing import Any, Final

from msgspec import msgpack

_PAGE: Final = 256
_SIZE: Final = 4


class Pages:
    """Each page is its size, and then a list in MessagePack."""

    def __init__(self) -> None:
        self.count = 0
        self._data = bytearray()  # one block, which the system gets back whole
        self._records: list[object] = []

    def add(self, record: object) -> None:
        self._records.append(record)
        self.count += 1
        if len(self._records) == _PAGE:
            self._turn_page()

    def _turn_page(self) -> None:
        page = msgpack.encode(self._records)
        self._data += len(page).to_bytes(_SIZE, "little") + page
        self._records = []

    def finish(self) -> memoryview:
        self._turn_page()
        return memoryview(self._data)


def read_pages(data: memoryview, kind: Any) -> Iterator[Any]:
    decode = msgpack.Decoder(list[kind]).decode
    at = 0
    while at < len(data):
        end = at + _SIZE + int.from_bytes(data[at : at + _SIZE], "little")
        yield from decode(data[at + _SIZE : end])
        at = end
