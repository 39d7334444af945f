"""One blocking call to the control API."""

import json
from http.client import HTTPConnection, HTTPException
from typing import Any, Final

from firmquote.client.errors import ControlError

_GLANCE: Final = 5.0  # seconds to wait for the clock, after a time-out


def call(
    host: str, port: int, token: str, method: str, path: str, body: Any = None, timeout: float = 600
) -> str:
    """Returns the answer's text. http.client, unlike urllib, sends nothing to a proxy."""
    headers = {"Content-Type": "application/json"}
    if token:
        headers["Authorization"] = f"Bearer {token}"
    connection = HTTPConnection(host, port, timeout=timeout)
    try:
        data = None if body is None else json.dumps(body, default=str)
        connection.request(method, path, data, headers)
        response = connection.getresponse()
        text = response.read().decode(errors="replace")
    except (OSError, HTTPException, ValueError, OverflowError) as error:
        why = getattr(error, "strerror", None) or error
        if isinstance(error, TimeoutError) and path.startswith("/clock/"):
            connection.close()  # which ends the advance
            why = f"timed out after {timeout:g} s{_how_far(host, port, token)}"
        raise ControlError(f"no answer from Firmquote at {host}:{port}: {why}") from None
    finally:
        connection.close()
    if response.status >= 300:
        raise ControlError(_detail(text), response.status)
    return text


def _how_far(host: str, port: int, token: str) -> str:
    try:
        reached = json.loads(call(host, port, token, "GET", "/clock", timeout=_GLANCE))["time"]
    except (ControlError, ValueError, KeyError, TypeError):
        return ""
    remedy = "advance less at a time, or allow a longer timeout"
    return f", which ended the advance. Market time reached {reached}; {remedy}"


def _detail(text: str) -> str:
    try:
        detail = json.loads(text)["detail"]
        if isinstance(detail, str):
            return detail
        return "; ".join(f"{'.'.join(map(str, each['loc'][1:]))}: {each['msg']}" for each in detail)
    except (ValueError, KeyError, TypeError):
        return text[:200]
