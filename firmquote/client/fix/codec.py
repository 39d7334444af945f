"""FIX 4.4 messages to and from bytes. simplefix checks neither length nor checksum, so we do."""

import re
from collections.abc import Iterable
from typing import Final

Fields = list[tuple[int, str]]

_VERSION: Final = "FIX.4.4"
_START: Final = b"8=FIX.4.4\x019="
_TRAILER: Final = re.compile(rb"\x0110=\d{3}\x01")
_FRAME: Final = re.compile(
    rb"(8=FIX\.4\.4\x019=(\d{1,9})\x01(35=[^\x01]+\x01.*))10=(\d{3})\x01", re.DOTALL
)
_GROUP_COUNTS: Final = frozenset({268, 295, 555, 702})
_LARGEST: Final = 1 << 20
_VALUE: Final = re.compile(r"[ -~]+")


class Received(dict[int, str]):
    """The last value of each tag."""

    def __init__(self, pairs: Fields) -> None:
        super().__init__(pairs)
        self._pairs = pairs if _GROUP_COUNTS & self.keys() else []

    def entries(self, first: int) -> list[dict[int, str]]:
        """Those of the repeating group whose entries start with that tag."""
        found: list[dict[int, str]] = []
        for tag, value in self._pairs:
            if tag == first:
                found.append({})
            if found:
                found[-1].setdefault(tag, value)
        return found


def fields(pairs: Iterable[tuple[int, object]]) -> Fields:
    """Leaves out what is None, and refuses text that would break the message or add a field."""
    given = [(int(tag), str(value)) for tag, value in pairs if value is not None]
    for tag, value in given:
        if not _VALUE.fullmatch(value):
            raise ValueError(
                f"tag {tag} cannot be {value!r}; use 1 or more printable ASCII characters"
            )
    return given


def encode(pairs: Fields) -> bytes:
    import simplefix  # on use, so that the feed and control clients need only the standard library

    message = simplefix.FixMessage()
    for tag, value in [(8, _VERSION), *pairs]:
        message.append_pair(tag, value)
    return bytes(message.encode())


class Decoder:
    """Splits at trailers, so that a wrong BodyLength costs one message and not those after it."""

    def __init__(self) -> None:
        self._buffer = b""

    def read(self, data: bytes) -> list[Received | None]:
        """The whole messages so far, with None for each that is garbled."""
        buffer, start = self._buffer + data, 0
        messages = []
        for trailer in _TRAILER.finditer(buffer):
            begin = max(buffer.rfind(_START, start, trailer.end()), start)
            messages.append(_decode(buffer[begin : trailer.end()]))
            start = trailer.end()
        self._buffer = buffer[start:][-_LARGEST:]
        return messages


def _decode(frame: bytes) -> Received | None:
    import simplefix

    parts = _FRAME.fullmatch(frame)
    if not parts or int(parts[2]) != len(parts[3]) or int(parts[4]) != sum(parts[1]) % 256:
        return None
    parser = simplefix.FixParser()
    parser.append_buffer(frame)
    try:
        message = Received(
            [(int(tag), raw.decode("latin-1")) for tag, raw in parser.get_message() or ()]
        )
    except simplefix.errors.ParsingError:
        return None
    return message if message.get(34, "").isdecimal() else None
