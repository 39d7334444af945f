"""The two steps that touch every byte of a message. native.c does the same, and is held to this."""

import re
from typing import Final
from zlib import adler32

TRAILERS: Final = [b"10=%03d\x01" % total for total in range(256)]
_HEAD: Final = re.compile(rb"8=FIX\.4\.[24]\x019=([0-9]{1,9})\x01(?=35=)")
_FIELD: Final = re.compile("([0-9]{1,9})=([^\x01]+)\x01")
_EXACT: Final = 256  # so many bytes cannot reach Adler-32's modulus


def checksum(data: bytes) -> int:
    """The low half of Adler-32 is one more than the sum, and takes a tenth of the time."""
    return (adler32(data) - 1 if len(data) <= _EXACT else sum(data)) & 0xFF


def scan(data: bytes, at: int) -> tuple[str, str, list[str]] | None:
    """If a sound message starts there: its text, its tags between spaces, and its values.

    Every SOH ends a field, and no value is empty. The parser takes care of all else.
    """
    head = _HEAD.match(data, at)
    if head is None:
        return None
    end = head.end() + int(head[1])
    if end == head.end() or end + 7 > len(data) or data[end - 1] != 1:
        return None
    if not data.startswith(TRAILERS[checksum(data[at:end])], end):
        return None
    text = data[at : end + 7].decode("latin-1")
    parts = _FIELD.split(text[head.end() - at : -7])
    return None if any(parts[::3]) else (text, " ".join(parts[1::3]), parts[2::3])


def frame(version: str, *parts: str | int) -> bytes:
    """A whole message from the parts of its fields after BodyLength. A number fits 64 bits."""
    body = "%s" * len(parts) % parts
    data = f"8={version}\x019={len(body)}\x01{body}".encode("latin-1", "replace")
    return data + TRAILERS[checksum(data)]
