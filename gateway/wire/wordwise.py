"""`scan` of splitting.py for the compiled build: eight bytes at a step, and few new strings.

Its loops would be slow interpreted. A property test holds the two together.
"""

from typing import Final

from librt.strings import BytesWriter, read_i64_le
from librt.vecs import vec
from mypy_extensions import i64

from gateway.wire.checksum import checksum

_START: Final = 0x2E342E5849463D38  # 8=FIX.4. as a word
_TRAILER_SIZE: Final = 7
_MOST_DIGITS: Final = 9
_POSITIVE: Final = (1 << 62) - 1
_SLOTS: Final = 2048
_LONGEST_SHARED: Final = 24  # three words


class _Shared:
    """Most values were in the last few messages. Sharing a string saves making and hashing it."""

    def __init__(self) -> None:
        self._texts = [""] * _SLOTS
        self._words = vec[i64]([0] * (3 * _SLOTS))

    def text(self, data: bytes, first: i64, stop: i64) -> str:
        """Its length and three words, which may overlap, tell it from any other."""
        length = stop - first
        one = middle = last = read_i64_le(data, first)  # the trailer is there to read into
        if length < 8:
            one = middle = last = one & (_POSITIVE >> (62 - 8 * length))
        else:
            middle, last = read_i64_le(data, first + (length - 8) // 2), read_i64_le(data, stop - 8)
        slot = ((one & _POSITIVE) % 2039 + (last & _POSITIVE) % 2029) & (_SLOTS - 1)
        text, at = self._texts[slot], 3 * slot
        same = self._words[at] == one and self._words[at + 1] == middle
        if not (same and self._words[at + 2] == last and len(text) == length):
            text = data[int(first) : int(stop)].decode("latin-1")
            self._texts[slot] = text
            self._words[at] = one
            self._words[at + 1] = middle
            self._words[at + 2] = last
        return text


_shared: Final = _Shared()
_tags: Final = BytesWriter()


def scan_by_words(data: bytes, start: i64) -> tuple[str, bytes, list[str]] | None:
    size: i64 = len(data)
    if start + 12 > size or read_i64_le(data, start) != _START:
        return None
    after = read_i64_le(data, start + 4) >> 32
    if after != 0x3D390132 and after != 0x3D390134:  # 2 or 4, SOH, 9=
        return None
    at = start + 12
    length: i64 = 0
    while at < size and at < start + 12 + _MOST_DIGITS and 48 <= data[at] <= 57:
        length = length * 10 + i64(data[at]) - 48
        at += 1
    end = at + 1 + length
    if length < 4 or end + _TRAILER_SIZE > size or data[at] != 1:
        return None
    if read_i64_le(data, at) & 0xFFFFFF00 != 0x3D353300:  # 35=
        return None
    whole = data[int(start) : int(end) + _TRAILER_SIZE]
    total: i64 = checksum(whole)
    for place in range(end, end + _TRAILER_SIZE):  # which saves a copy without them
        total -= i64(data[place])
    if read_i64_le(data, end - 1) != _trailer(total & 0xFF):
        return None
    text = whole.decode("latin-1")
    values = _read_fields(data, at + 1, end, text, start)
    return None if values is None else (text, _tags.getvalue(), values)


def _trailer(total: i64) -> i64:
    """As a word, with the SOH before it."""
    return 0x013030303D303101 + (total // 100 << 32) + (total // 10 % 10 << 40) + (total % 10 << 48)


def _read_fields(data: bytes, at: i64, end: i64, text: str, start: i64) -> list[str] | None:
    tags = _tags
    tags.truncate(0)
    values: list[str] = []
    while at < end:
        first = at
        tag: i64 = 0
        while 48 <= (code := data[at]) <= 57 and at < first + _MOST_DIGITS:
            tag = tag * 10 + i64(code) - 48
            tags.append(code)
            at += 1
        if at == first or code != 61 or data[at + 1] == 1:
            return None
        tags.append(32)
        first = at = at + 1
        while data[at] != 1:
            at += 1
        # These three are never seen twice, so they would only push others out.
        if tag == 34 or tag == 11 or tag == 41 or at - first > _LONGEST_SHARED:
            values.append(text[int(first - start) : int(at - start)])
        else:
            values.append(_shared.text(data, first, at))
        at += 1
    return values
