"""Text as editors and spreadsheets save it."""

import codecs
import io
from typing import IO

_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]


def decode(data: bytes, fallback: str = "") -> str:
    """With Unix line ends. `fallback` is the encoding of a file that is not Unicode."""
    try:
        text = data.decode(_encoding(data))
    except UnicodeDecodeError as error:
        if not fallback or error.encoding != "utf-8":
            raise
        text = data.removeprefix(codecs.BOM_UTF8).decode(fallback, "replace")
    return text.lstrip("\ufeff").removesuffix("\x1a").replace("\r\n", "\n").replace("\r", "\n")


def streamed(file: IO[bytes], start: bytes, fallback: str) -> IO[str]:
    """For a file too long to hold, whose encoding its `start` has to tell."""
    encoding = _encoding(start)
    try:
        codecs.getincrementaldecoder(encoding)().decode(start)
    except UnicodeError:
        if not start.startswith(codecs.BOM_UTF8) and encoding == "utf-8-sig":
            encoding = fallback
    return io.TextIOWrapper(file, encoding, "replace")


def _encoding(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # Our files are mostly ASCII, so zero bytes give UTF-16 away.
    start = data[:400]
    if start.count(0) > len(start) // 4:
        return "utf-16-be" if start[::2].count(0) > start[1::2].count(0) else "utf-16-le"
    return "utf-8-sig"


def undecodable(error: UnicodeDecodeError) -> str:
    line = error.object.count(b"\n", 0, error.start) + 1
    return f"line {line} is not {error.encoding.upper()}; save the file as UTF-8"


def printable(text: str) -> str:
    """Safe to show on a terminal."""
    return "".join(each if each.isprintable() else ascii(each)[1:-1] for each in text)
