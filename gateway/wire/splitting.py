"""Takes a sound message apart with the standard library's loops, for the interpreted build."""

import re
from typing import Final

from gateway.wire.checksum import TRAILERS, checksum

_HEAD: Final = re.compile(rb"8=FIX\.4\.[24]\x019=([0-9]{1,9})\x01(?=35=)")
_FIELD: Final = re.compile("([0-9]{1,9})=([^\x01]+)\x01")


def scan(data: bytes, start: int) -> tuple[str, bytes, list[str]] | None:
    """If a sound message starts there: its text, its tags with a space after each, and its values.

    Every SOH ends a field, and no value is empty. The parser takes care of all else.
    """
    head = _HEAD.match(data, start)
    if head is None:
        return None
    body = head.end()
    end = body + int(head[1])
    if end == body or end + 7 > len(data) or data[end - 1] != 1:
        return None
    if not data.startswith(TRAILERS[checksum(data[start:end])], end):
        return None
    text = data[start : end + 7].decode("latin-1")
    parts = _FIELD.split(text[body - start : -7])
    return None if any(parts[::3]) else (text, f"{' '.join(parts[1::3])} ".encode(), parts[2::3])
