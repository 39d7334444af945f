"""One session's messages in QuickFIX's file log format, which FIX log viewers read."""

import re
from pathlib import Path
from typing import Final
from urllib.parse import quote

import structlog

from gateway.wire.secrets import masked

_UNUSUAL: Final = re.compile(r"[^\x01 -~]+")
_log: Final = structlog.get_logger()


class MessageLog:
    def __init__(self, folder: Path, version: str, server: str, member: str) -> None:
        # The member chose its name, so the name must not choose the folder.
        self._path = folder / f"{version}-{server}-{quote(member, safe='')}.messages.current.log"
        self._lines: list[str] = []
        self._failed = False

    def add(self, stamp: str, raw: str) -> None:
        line = _UNUSUAL.sub(_escaped, masked(raw, mend_lengths=True))
        self._lines.append(f"{stamp} : {line}\n")

    def flush(self) -> None:
        if not self._lines:
            return
        try:
            with self._path.open("ab") as file:
                file.write("".join(self._lines).encode("latin-1"))
            self._failed = False
        except OSError as error:
            if not self._failed:
                _log.error("cannot write the message log", file=str(self._path), why=error.strerror)
            self._failed = True
        self._lines.clear()


def _escaped(run: re.Match[str]) -> str:
    """Keeps what prints, in UTF-8 or else Latin-1. The rest could drive a terminal."""
    data = run[0].encode("latin-1", "replace")
    try:
        text, encoding = data.decode(), "utf-8"
    except UnicodeDecodeError:
        text, encoding = data.decode("latin-1"), "latin-1"
    shown = "".join([each if each.isprintable() else ascii(each)[1:-1] for each in text])
    return shown.encode(encoding).decode("latin-1")
