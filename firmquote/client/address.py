"""Where the server is: as given, else as the variables that the server itself reads."""

import os
from typing import Final, Literal

_PORTS: Final = {"FIX": 9878, "FEED": 9879, "HTTP": 9880}


def find_host(given: str | None) -> str:
    return given or os.environ.get("FIRMQUOTE_HOST") or "127.0.0.1"


def find_port(given: int | None, kind: Literal["FIX", "FEED", "HTTP"]) -> int:
    variable = f"FIRMQUOTE_{kind}_PORT"
    text = str(os.environ.get(variable) or _PORTS[kind] if given is None else given)
    if not (text.isdecimal() and 1 <= int(text) <= 65535):
        name = variable if given is None else "port"
        raise ValueError(f"{name} must be from 1 to 65535, not {text!r}")
    return int(text)
