"""FIX framing. Bytes are read as Latin-1, so every value survives unchanged as text."""

from typing import Final
from zlib import adler32

from gateway.dictionary import DATA_AFTER, SOH
from gateway.values import whole_number

_START: Final = "8=FIX"
_TRAILER: Final = "\x0110="
_TRAILER_SIZE: Final = 8
_LONGEST_PREAMBLE: Final = 48
_DATA_MARKS: Final = [f"{SOH}{tag}=" for tag in DATA_AFTER]
_IS_LENGTH: Final = bytes(tag in DATA_AFTER for tag in range(max(DATA_AFTER) + 1))
_TRAILERS: Final = [b"10=%03d\x01" % total for total in range(256)]
_EXACT_SUM: Final = 256  # Adler-32's low half is the plain sum of at most this many bytes


class Message:
    """`fields` holds the last value of each tag; `tags` and `values` hold all, in order.

    `garbled` says why the bytes were not a message, and then nothing else counts.
    """

    def __init__(self, raw: str, version: str) -> None:
        self.raw = raw
        self.version = version
        self.garbled = ""
        self.too_large = False
        self.kind = ""
        self.tags: list[int] = []
        self.values: list[str] = []
        self.fields: dict[int, str] = {}

    def get(self, tag: int) -> str:
        return self.fields.get(tag, "")

    def entries(self, first: int, carried: tuple[int, ...] = ()) -> list[dict[int, str]]:
        """The entries of a group, each from its first tag up to the next entry.

        Tags in `carried` belong to an outer group and are handed down to its entries.
        """
        found: list[dict[int, str]] = []
        outer: dict[int, str] = {}
        for index, tag in enumerate(self.tags):
            if tag == first:
                found.append(outer.copy())
            if tag in carried:
                outer[tag] = self.values[index]
            elif found:
                found[-1][tag] = self.values[index]
        return found


def checksum(data: bytes) -> int:
    total = 0
    for start in range(0, len(data), _EXACT_SUM):
        total += int(adler32(data[start : start + _EXACT_SUM], 0)) & 0xFFFF
    return total & 0xFF


def frame(version: str, body: str) -> bytes:
    """A whole message from its fields after BodyLength."""
    head = f"8={version}\x019={len(body)}\x01{body}".encode("latin-1", "replace")
    return head + _TRAILERS[checksum(head)]


class Parser:
    def __init__(self, largest: int) -> None:
        self.largest = largest
        self._bytes = b""
        self._text = ""
        self._at = 0
        self.skipped = 0

    def feed(self, data: bytes) -> None:
        self._bytes = self._bytes[self._at :] + data if self._at < len(self._bytes) else data
        self._text = self._bytes.decode("latin-1")
        self._at = 0

    def next(self) -> Message | None:
        """The next message or garbled stretch, or None until more bytes come."""
        text = self._text
        start = text.find(_START, self._at)
        if start < 0:
            keep = max(self._at, len(text) - len(_START) + 1)
            self.skipped += keep - self._at
            self._at = keep
            return None
        self.skipped += start - self._at
        self._at = start

        reach = start + _LONGEST_PREAMBLE
        version_end = text.find(SOH, start, reach)
        length_end = text.find(SOH, version_end + 1, reach) if version_end > 0 else -1
        if length_end < 0 and len(text) < reach:
            return None
        if version_end < 0:
            return self._garbled(start + 1, "fields must end with SOH (byte 1), not with | or ^")
        length = whole_number(text[version_end + 3 : length_end]) if length_end > 0 else -1
        if length < 0 or ord(text[version_end + 1]) != 57 or ord(text[version_end + 2]) != 61:
            return self._garbled(start + 1, "BodyLength (9) must be the second field")
        if length > self.largest:
            why = f"BodyLength (9) is {length}, but the limit is {self.largest} bytes"
            oversized = self._garbled(start + 1, why)
            oversized.too_large = True
            return oversized

        end = length_end + length
        if len(text) < end + _TRAILER_SIZE or text.find(_TRAILER, end, end + 4) < 0:
            return self._misframed(length_end, end)
        stated = whole_number(text[end + 4 : end + 7]) if ord(text[end + 7]) == 1 else -1
        if stated != checksum(self._bytes[start : end + 1]):
            return self._garbled(end + 4, "CheckSum (10) is wrong")
        message = Message(text[start : end + _TRAILER_SIZE], text[start + 2 : version_end])
        self._at = end + _TRAILER_SIZE
        self._read_fields(message, length_end + 1, end)
        return message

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
        message = Message(self._text[self._at : resume], "")
        message.garbled = why
        self._at = resume
        return message

    def _read_fields(self, message: Message, at: int, end: int) -> None:
        data, text = self._bytes, self._text
        tags, values, fields = message.tags, message.values, message.fields
        data_tag = data_length = 0
        while at < end:
            negative = data[at] == 45
            if negative:
                at += 1
            first = at
            tag = 0
            while 48 <= data[at] <= 57 and at - first < 9:
                tag = tag * 10 + data[at] - 48
                at += 1
            if at == first or data[at] != 61:
                message.garbled = "a tag is not a number"
                return
            at += 1
            if data_tag and tag == data_tag:
                stop = at + data_length
                if data_length < 0 or stop > end or data[stop] != 1:
                    message.garbled = f"the length given for data field {tag} is wrong"
                    return
            else:
                stop = text.find(SOH, at)
            value = text[at:stop]
            if tag < len(_IS_LENGTH) and _IS_LENGTH[tag]:
                data_tag, data_length = DATA_AFTER[tag], whole_number(value)
            if negative:
                tag = -tag
            tags.append(tag)
            values.append(value)
            fields[tag] = value
            at = stop + 1
        if not tags or tags[0] != 35:
            message.garbled = "MsgType (35) must be the third field"
        else:
            message.kind = values[0]
