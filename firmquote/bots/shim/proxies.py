"""A proxy on loopback would lead past the catch, so what only a proxy is sent is refused."""

from __future__ import annotations

import re
import socket
from typing import Any

from .catch import refuse
from .hooks import before, on_import

_HTTP = re.compile(
    rb"(?:CONNECT |[A-Z]{3,7} (?:https?|wss?)://(?:[^/@ ]*@)?)([^/ ]+)\S* HTTP/1\.[01]\r\n"
)
# Version 5's usual greetings, and version 4's request for a web port.
_SOCKS = re.compile(
    rb"(?s)\x05(\x01[\0-\2]|\x02[\0-\2]{2}|\x03[\0-\2]{3})|\x04\x01(\0P|\x01\xbb).*\0"
)
_FIRST_LINE = 8192


def install() -> None:
    before(socket.socket, "send", _check)
    before(socket.socket, "sendall", _check)
    on_import("ssl", _guard_tls)


def _guard_tls(ssl: Any) -> None:
    before(ssl.SSLSocket, "send", _check)
    before(ssl.SSLObject, "write", _check)


def _check(sock: Any, data: Any, *args: Any, **kwargs: Any) -> None:
    start = bytes(memoryview(data)[:_FIRST_LINE])
    if request := _HTTP.match(start):
        refuse(request[1].decode("latin-1"), "the bot may use no proxy")
    if _SOCKS.fullmatch(start) and getattr(sock, "family", 0) in (socket.AF_INET, socket.AF_INET6):
        refuse("SOCKS at {}:{}".format(*sock.getpeername()), "the bot may use no proxy")
