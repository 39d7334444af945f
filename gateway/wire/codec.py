"""Finds the messages in a stream. Bytes are read as Latin-1, so every value survives as text."""

import re
from types import FunctionType
from typing import Final

from gateway.wire.checksum import TRAILERS, checksum
from gateway.wire.dictionary import DATA_AFTER, FIX42, FIX44
from gateway.wire.message import Layout, Message, no_message
from gateway.wire.splitting import scan
from gateway.wire.values import whole_number
from gateway.wire.wordwise import scan_by_words

_COMPILED: Final = not isinstance(whole_number, FunctionType)
_START: Final = b"8=FIX"
_TRAILER: Final = b"\x0110="
_TRAILER_SIZE: Final = 8
_LONGEST_PREAMBLE: Final = 48
_TAG: Final = re.compile("(-?[0-9]{1,9})=")
_DATA_MARKS: Final = [b"\x01%d=" % tag for tag in DATA_AFTER]
_TAGS_REMEMBERED: Final = 8192  # in all the layouts of one connection
_LAYOUT_COST: Final = 64


def split_frames(data: bytes) -> list[bytes]:
    """Takes apart messages that we framed ourselves."""
    frames: list[bytes] = []
    start = 0
    while start < len(data):
        at = data.find(b"\x01", start) + 3
        length = 0
        while data[at] != 1:
            length = length * 10 + data[at] - 48
            at += 1
        frames.append(data[start : at + length + _TRAILER_SIZE])
        start = at + length + _TRAILER_SIZE
    return frames


def number_of(message: bytes) -> int:
    """The MsgSeqNum of a message that we framed ourselves, where it is the fourth field."""
    at = message.find(b"\x0134=") + 4
    return int(message[at : message.find(b"\x01", at)])


class Parser:
    def __init__(self, largest: int) -> None:
        self.largest = largest
        self._bytes = b""
        self._at = 0
        self.skipped = 0
        self._layouts: dict[bytes, Layout] = {}
        self._remembered = 0

    def feed(self, data: bytes) -> None:
        self._bytes = self._bytes[self._at :] + data if self._at < len(self._bytes) else data
        self._at = 0

    def next(self) -> Message | None:
        """The next message or garbled stretch, or None until more bytes come."""
        if self._at == len(self._bytes):
            self._bytes, self._at = b"", 0
            return None
        data, at = self._bytes, self._at
        found = scan_by_words(data, at) if _COMPILED else scan(data, at)
        if found is not None:
            raw, tags, values = found
            layout = self._layout(tags)
            if len(raw) <= self.largest and not layout.has_data:
                self._at += len(raw)
                return Message(raw, FIX42 if ord(raw[8]) == ord("2") else FIX44, layout, values)
        return self._next_with_care()

    def _next_with_care(self) -> Message | None:
        """For noise, a part of a message, a fault to be named, or a field that may hold SOH."""
        data = self._bytes
        start = data.find(_START, self._at)
        if start != self._at:
            keep = start if start >= 0 else max(self._at, len(data) - len(_START) + 1)
            self.skipped += keep - self._at
            self._at = keep
            return self.next() if start >= 0 else None

        reach = start + _LONGEST_PREAMBLE
        version_end = data.find(b"\x01", start, reach)
        length_end = data.find(b"\x01", version_end + 1, reach) if version_end > 0 else -1
        if length_end < 0 and len(data) < reach:
            return None
        if version_end < 0:
            return self._garbled(start + 1, "fields must end with SOH (byte 1), not with | or ^")
        length = whole_number(self._text(version_end + 3, length_end)) if length_end > 0 else -1
        if length < 0 or not data.startswith(b"9=", version_end + 1):
            return self._garbled(start + 1, "BodyLength (9) must be the second field")
        if length > self.largest:
            why = f"BodyLength (9) is {length}, but the limit is {self.largest} bytes"
            oversized = self._garbled(start + 1, why)
            oversized.too_large = True
            return oversized

        end = length_end + length
        if len(data) < end + _TRAILER_SIZE or not data.startswith(_TRAILER, end):
            return self._misframed(length_end, end)
        if not data.startswith(TRAILERS[checksum(data[start : end + 1])], end + 1):
            return self._garbled(end + 4, "CheckSum (10) is wrong")
        self._at = end + _TRAILER_SIZE
        raw = self._text(start, self._at)
        return self._read_fields(raw, raw[2 : version_end - start], length_end + 1 - start)

    def _text(self, start: int, end: int) -> str:
        return self._bytes[start:end].decode("latin-1")

    def _misframed(self, body: int, end: int) -> Message | None:
        """No trailer stands where BodyLength says: either it is yet to come, or that is wrong.

        A wrong length costs at most the next message as well, however large it is.
        """
        data = self._bytes
        trailer = data.find(_TRAILER, end)
        first = data.find(_TRAILER, body)
        second = data.find(_TRAILER, first + 1) if first >= 0 else -1
        if 0 <= second < end and not any(data.find(m, body, first) >= 0 for m in _DATA_MARKS):
            trailer = second
        if trailer < 0 and len(data) > end + self.largest:
            trailer = end + 1
        if trailer < 0 or trailer == end:
            return None
        return self._garbled(trailer + 1, "BodyLength (9) is wrong")

    def _garbled(self, resume: int, why: str) -> Message:
        message = no_message(self._text(self._at, resume), why)
        self._at = resume
        return message

    def _read_fields(self, raw: str, version: str, at: int) -> Message:
        end = len(raw) - _TRAILER_SIZE
        tags: list[str] = []
        values: list[str] = []
        data_tag = data_length = 0
        while at < end:
            label = _TAG.match(raw, at)
            if label is None:
                return no_message(raw, "a tag is not a number")
            tag, at = int(label[1]), label.end()
            if data_tag and tag == data_tag:
                stop = at + data_length
                if data_length < 0 or stop > end or ord(raw[stop]) != 1:
                    return no_message(raw, f"the length given for data field {tag} is wrong")
            else:
                stop = raw.find("\x01", at)
            if tag in DATA_AFTER:
                data_tag, data_length = DATA_AFTER[tag], whole_number(raw[at:stop])
            tags.append(label[1])
            values.append(raw[at:stop])
            at = stop + 1
        if not tags or int(tags[0]) != 35:
            return no_message(raw, "MsgType (35) must be the third field")
        message = Message(raw, version, self._layout(" ".join(tags).encode()), values)
        message.hollow = "" in values
        return message

    def _layout(self, tags: bytes) -> Layout:
        layout = self._layouts.get(tags)
        if layout is None:
            layout = Layout([int(tag) for tag in tags.split()])
            self._remembered += len(layout.tags) + _LAYOUT_COST
            if self._remembered <= _TAGS_REMEMBERED:
                self._layouts[tags] = layout
            else:
                self._layouts, self._remembered = {}, 0
        return layout
