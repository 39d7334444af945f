"""Who may reach the routes: the token, pages from other origins, and the size of a body."""

import re
from collections.abc import Callable
from contextlib import suppress
from fnmatch import fnmatchcase
from hmac import compare_digest
from ipaddress import ip_address
from typing import Final

import structlog
from fastapi import HTTPException
from starlette.datastructures import Headers, MutableHeaders, QueryParams
from starlette.responses import JSONResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from firmquote.scenario import Scenario

_log: Final = structlog.get_logger()
_HOST: Final = re.compile(r"(?:\[([0-9a-f:.]+)\]|([a-z0-9_.-]+))(?::[0-9]*)?")
# Public DNS answers for none of these, so no web page can point one at this server.
_PRIVATE_NAMES: Final = ["localhost.", "*.localhost", "*.local", "*.internal"]
_FOREIGN: Final = "a page from another origin may not use this API"
_BEARER: Final = "bearer"
_HEADERS: Final = {"X-Content-Type-Options": "nosniff", "X-Frame-Options": "DENY"}


Wording = Callable[[int, str], dict[str, object]]  # the body of a refusal, from its status and text


def as_detail(status: int, text: str) -> dict[str, object]:
    return {"detail": text}


def warn_if_exposed(scenario: Scenario) -> None:
    host = scenario.server.host
    loopback = ip_address(host).is_loopback if _is_address(host) else host == "localhost"
    if not loopback and not scenario.http.token:
        _log.warning(
            "the control API listens beyond loopback without a token",
            host=host,
            remedy="set --token or FIRMQUOTE_TOKEN, or whoever reaches it can drive the market",
        )


def _is_address(name: str) -> bool:
    try:
        ip_address(name)
    except ValueError:
        return False
    return True


def _offered_token(scope: Scope) -> str:
    """A subprotocol keeps the token out of the address, but cannot hold every character."""
    match scope.get("subprotocols"):
        case [name, digits] if name == _BEARER:
            with suppress(ValueError):
                return bytes.fromhex(digits).decode()
    return QueryParams(scope["query_string"]).get("token", "")


class Guard:
    def __init__(
        self, app: ASGIApp, scenario: Scenario, wording: Wording = as_detail, bearer: bool = True
    ) -> None:
        """Without `bearer` it asks for no token, for a door whose callers have keys."""
        self._app = app
        self._wording = wording
        self._token = scenario.http.token.encode() if bearer else b""
        self._or_token = ", or set a token" if bearer else ""
        self._largest_body = scenario.http.largest_body
        names = [*_PRIVATE_NAMES, scenario.server.host, *scenario.http.hosts]
        self._names = [name.lower() for name in names]

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_marked(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(_HEADERS)
            elif message["type"] == "websocket.accept" and _BEARER in scope["subprotocols"]:
                message["subprotocol"] = _BEARER  # a browser hangs up unless one is chosen
            await send(message)

        try:
            self._check(scope, Headers(scope=scope))
        except HTTPException as refusal:
            body = self._wording(refusal.status_code, refusal.detail)
            answer = JSONResponse(body, refusal.status_code, refusal.headers)
            await answer(scope, receive, send_marked)
        else:
            await self._app(scope, self._counted(receive), send_marked)

    def _check(self, scope: Scope, headers: Headers) -> None:
        host, path = headers.get("host", "").lower(), scope["path"]
        # A page that rebinds its name to this server has no token, so with one any name will do.
        if not self._token and host and not self._is_ours(host):
            remedy = f"add it to http.hosts in the scenario{self._or_token}"
            raise HTTPException(403, f"this server does not answer to the name {host}; {remedy}")
        origin = headers.get("origin")
        if origin is not None and origin.lower() not in (f"http://{host}", f"https://{host}"):
            raise HTTPException(403, _FOREIGN)
        public = path in ("/", "/healthz") or path.startswith("/console/")
        if not (public and scope.get("method") in ("GET", "HEAD")):
            # A browser sends no Origin when a page loads an address as a script or an image.
            if headers.get("sec-fetch-site") in ("cross-site", "same-site"):
                raise HTTPException(403, _FOREIGN)
            self._check_token(scope, headers)
        length = headers.get("content-length", "")
        if length.isdecimal():
            self._check_size(int(length))

    def _is_ours(self, host: str) -> bool:
        match = _HOST.fullmatch(host)
        if match is None:
            return False
        name = match[1] or match[2]
        if "." not in name or _is_address(name):
            return True
        return any(fnmatchcase(name, pattern) for pattern in self._names)

    def _check_token(self, scope: Scope, headers: Headers) -> None:
        scheme, _, sent = headers.get("authorization", "").partition(" ")
        if scheme.lower() != "bearer":
            sent = ""
        if not sent and scope["type"] == "websocket":  # where a browser cannot set headers
            sent = _offered_token(scope)
        if self._token and not compare_digest(sent.strip().encode(), self._token):
            fault = "wrong token" if sent else "this server needs a token"
            text = (
                f"{fault}; send Authorization: Bearer TOKEN, or set FIRMQUOTE_TOKEN for a command"
            )
            raise HTTPException(401, text, {"WWW-Authenticate": "Bearer"})

    def _check_size(self, size: int) -> None:
        if size > self._largest_body:
            text = f"the body is too large; http.largest_body allows {self._largest_body} bytes"
            raise HTTPException(413, text)

    def _counted(self, receive: Receive) -> Receive:
        """A chunked body does not say its length in advance."""
        size = 0

        async def counted() -> Message:
            nonlocal size
            message = await receive()
            size += len(message.get("body", b""))
            self._check_size(size)
            return message

        return counted
