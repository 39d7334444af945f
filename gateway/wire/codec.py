"""FIX framing. Bytes are read as Latin-1, so every value survives unchanged as text."""

from typing import Final

from librt.strings import BytesWriter, read_i32_le, read_i64_le, write_i32_le
from mypy_extensions import i32, i64

from gateway.wire.dictionary import DATA_AFTER, FIX42, FIX44, SOH
from gateway.wire.message import Layout, Message, no_message
from gateway.wire.values import whole_number
from gateway.wire.writing import put_number

_START: Final = "8=FIX"
_TRAILER: Final = "\x0110="
_TRAILER_SIZE: Final = 8
_LONGEST_PREAMBLE: Final = 48
_DATA_MARKS: Final = [f"{SOH}{tag}=" for tag in DATA_AFTER]
_IS_LENGTH: Final = bytes(tag in DATA_AFTER for tag in range(max(DATA_AFTER) + 1))
_TRAILERS: Final = [b"10=%03d\x01" % total for total in range(256)]
_EVEN_BYTES: Final = 0x00FF00FF00FF00FF
_TAGS_REMEMBERED: Final = 8192  # in all the layouts of one connection
_LAYOUT_COST: Final = 32


def checksum(data: bytes, at: i64 = 0, end: i64 = -1) -> i64:
    """Adds eight bytes at a time, in four lanes."""
    if end < 0:
        end = len(data)
    total: i64 = 0
    while at + 8 <= end:
        word = read_i64_le(data, at)
        total = (total + (word & _EVEN_BYTES) + (word >> 8 & _EVEN_BYTES)) & _EVEN_BYTES
        at += 8
    total += (total >> 16) + (total >> 32) + (total >> 48)
    while at < end:
        total += data[at]
        at += 1
    return total & 0xFF


class Framer:
    """Puts BeginString, BodyLength and CheckSum around the other fields."""

    def __init__(self, version: str) -> None:
        self._start = f"8={version}\x019=".encode("latin-1", "replace")
        self._start_sum = checksum(self._start)

    def frame(self, body: bytes) -> bytes:
        out = BytesWriter()
        out.write(self._start)
        put_number(out, len(body))
        out.append(1)
        total = self._start_sum + checksum(body)
        for at in range(i64(len(self._start)), i64(len(out))):
            total += i64(out[at])
        out.write(body)
        out.write(_TRAILERS[total & 0xFF])
        return out.getvalue()


def frame(version: str, body: str) -> bytes:
    """A whole message from its fields after BodyLength."""
    return Framer(version).frame(body.encode("latin-1", "replace"))


def split_frames(data: bytes) -> list[bytes]:
    """Takes apart messages that we framed ourselves."""
    frames: list[bytes] = []
    start = 0
    while start < len(data):
        at = _find_soh(data, start, len(data)) + 3
        length = 0
        while data[at] != 1:
            length = length * 10 + data[at] - 48
            at += 1
        frames.append(data[start : at + length + _TRAILER_SIZE])
        start = at + length + _TRAILER_SIZE
    return frames


def number_of(frame: bytes) -> int:
    """The MsgSeqNum of a message that we framed ourselves, where it is the fourth field."""
    at = 0
    for _ in range(3):
        at = _find_soh(frame, at, len(frame)) + 1
    return int(frame[at + 3 : _find_soh(frame, at, len(frame))])


class Parser:
    def __init__(self, largest: int) -> None:
        self.largest = largest
        self._bytes = b""
        self._text = ""
        self._at = 0
        self.skipped = 0
        self._tags = BytesWriter()
        self._layouts: dict[bytes, Layout] = {}
        self._remembered = 0

    def feed(self, data: bytes) -> None:
        self._bytes = self._bytes[self._at :] + data if self._at < len(self._bytes) else data
        self._text = self._bytes.decode("latin-1")
        self._at = 0

    def next(self) -> Message | None:
        """The next message or garbled stretch, or None until more bytes come."""
        text, data = self._text, self._bytes
        start = text.find(_START, self._at)
        if start < 0:
            keep = max(self._at, len(text) - len(_START) + 1)
            self.skipped += keep - self._at
            self._at = keep
            if keep == len(text):
                self._bytes, self._text, self._at = b"", "", 0
            return None
        self.skipped += start - self._at
        self._at = start

        reach = start + _LONGEST_PREAMBLE
        version_end = _find_soh(data, start, reach)
        length_end = _find_soh(data, version_end + 1, reach) if version_end > 0 else -1
        if length_end < 0 and len(text) < reach:
            return None
        if version_end < 0:
            return self._garbled(start + 1, "fields must end with SOH (byte 1), not with | or ^")
        length = whole_number(text[version_end + 3 : length_end]) if length_end > 0 else -1
        if length < 0 or data[version_end + 1] != 57 or data[version_end + 2] != 61:
            return self._garbled(start + 1, "BodyLength (9) must be the second field")
        if length > self.largest:
            why = f"BodyLength (9) is {length}, but the limit is {self.largest} bytes"
            oversized = self._garbled(start + 1, why)
            oversized.too_large = True
            return oversized

        end = length_end + length
        if len(text) < end + _TRAILER_SIZE or not _stands_at(data, end, b"\x0110="):
            return self._misframed(length_end, end)
        if not _stands_at(data, end + 1, _TRAILERS[checksum(data, start, end + 1)]):
            return self._garbled(end + 4, "CheckSum (10) is wrong")
        self._at = end + _TRAILER_SIZE
        if _stands_at(data, start, b"8=FIX.4.4\x01"):
            version = FIX44
        else:
            version = (
                FIX42
                if _stands_at(data, start, b"8=FIX.4.2\x01")
                else text[start + 2 : version_end]
            )
        return self._read_fields(text[start : self._at], version, length_end + 1, end)

    def _misframed(self, body: int, end: int) -> Message | None:
        """No trailer stands where BodyLength says: either it is yet to come, or that is wrong.

        A wrong length costs at most the next message as well, however large it is.
        """
        text = self._text
        trailer = text.find(_TRAILER, end)
        first = text.find(_TRAILER, body)
        second = text.find(_TRAILER, first + 1) if first >= 0 else -1
        if 0 <= second < end and not any(text.find(m, body, first) >= 0 for m in _DATA_MARKS):
            trailer = second
        if trailer < 0 and len(text) > end + self.largest:
            trailer = end + 1
        if trailer < 0 or trailer == end:
            return None
        return self._garbled(trailer + 1, "BodyLength (9) is wrong")

    def _garbled(self, resume: int, why: str) -> Message:
        message = no_message(self._text[self._at : resume], why)
        self._at = resume
        return message

    def _read_fields(self, raw: str, version: str, at: i64, end: i64) -> Message:
        data, text, tags = self._bytes, self._text, self._tags
        tags.truncate(0)
        values: list[str] = []
        data_tag: i64 = 0
        data_length = 0
        while at < end:
            negative = data[at] == 45
            if negative:
                at += 1
            first = at
            tag: i64 = 0
            while 48 <= (code := i64(data[at])) <= 57 and at - first < 9:
                tag = tag * 10 + code - 48
                at += 1
            if at == first or code != 61:
                return no_message(raw, "a tag is not a number")
            stop = at = at + 1
            if data_tag and tag == data_tag:
                if data_length < 0 or data_length > int(end - at) or data[at + data_length] != 1:
                    return no_message(raw, f"the length given for data field {tag} is wrong")
                stop += data_length
            else:
                while data[stop] != 1:
                    stop += 1
            value = text[int(at) : int(stop)]
            if tag < len(_IS_LENGTH) and _IS_LENGTH[tag]:
                data_tag, data_length = DATA_AFTER[tag], whole_number(value)
            write_i32_le(tags, i32(-tag if negative else tag))
            values.append(value)
            at = stop + 1
        layout = self._layout(tags.getvalue())
        if not values or layout.tags[0] != 35:
            return no_message(raw, "MsgType (35) must be the third field")
        return Message(raw, version, layout, values)

    def _layout(self, packed: bytes) -> Layout:
        layout = self._layouts.get(packed)
        if layout is None:
            layout = Layout([read_i32_le(packed, at) for at in range(0, len(packed), 4)])
            self._remembered += len(layout.tags) + _LAYOUT_COST
            if self._remembered <= _TAGS_REMEMBERED:
                self._layouts[packed] = layout
            else:
                self._layouts, self._remembered = {}, 0
        return layout


def _find_soh(data: bytes, at: i64, end: i64) -> int:
    for index in range(at, min(end, i64(len(data)))):
        if data[index] == 1:
            return index
    return -1


def _stands_at(data: bytes, at: i64, wanted: bytes) -> bool:
    for index in range(i64(len(wanted))):  # noqa: SIM110  `all` would box each byte
        if data[at + index] != wanted[index]:
            return False
    return True
