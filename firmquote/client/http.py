"""One blocking call to the control API."""

import json
from http.client import HTTPConnection, HTTPException
from typing import Any

from firmquote.client.errors import ControlError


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
    except (OSError, HTTPException, ValueError) as error:
        why = getattr(error, "strerror", None) or error
        raise ControlError(f"no answer from Firmquote at {host}:{port}: {why}") from None
    finally:
        connection.close()
    if response.status >= 300:
        raise ControlError(_detail(text), response.status)
    return text


def _detail(text: str) -> str:
    try:
        detail = json.loads(text)["detail"]
        if isinstance(detail, str):
            return detail
        return "; ".join(f"{'.'.join(map(str, each['loc'][1:]))}: {each['msg']}" for each in detail)
    except (ValueError, KeyError, TypeError):
        return text[:200]
