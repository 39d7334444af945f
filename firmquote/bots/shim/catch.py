"""The safety catch: Python's sockets reach only loopback and the hosts that were allowed."""

from __future__ import annotations

import socket
import sys
from typing import Any, NoReturn

from . import hosts
from .hooks import before, on_import, say
from .plan import Plan

_INTERNET = (socket.AF_INET, socket.AF_INET6)
_SENDS = frozenset(("socket.connect", "socket.sendto", "socket.sendmsg"))


class RefusedError(PermissionError):
    """An OSError, so that a bot takes it as it takes any failed connection."""


def refuse(what: str, why: str) -> NoReturn:
    text = f"the safety catch refused {ascii(what)[1:-1]}: {why}"
    say(text)
    raise RefusedError(text)


def _refuse_host(host: str) -> NoReturn:
    if hosts.is_broker(host):
        refuse(host, "it is a broker's, and a test must never reach a real account")
    refuse(host, "the bot may connect only to loopback and to hosts given by --allow-host")


class Catch:
    def __init__(self, plan: Plan) -> None:
        self._allowed = set(plan.allowed)  # and the addresses that those names were found to have
        self._relays = {**hosts.RELAYS, **dict.fromkeys(plan.proxy_ports, "a proxy")}
        for port in plan.ports.values():
            self._relays.pop(port, None)
        self._own_name = hosts.plain(socket.gethostname())
        self._getaddrinfo = socket.getaddrinfo

    def install(self) -> None:
        # The audit hook sees every socket, but only after a name in its address was looked up.
        sys.addaudithook(self._audit)
        for name in ("connect", "connect_ex", "sendto"):
            before(socket.socket, name, lambda sock, *args: self._check_address(sock, args[-1]))
        before(socket.socket, "sendmsg", lambda sock, *args: self._check_address(sock, *args[3:]))
        socket.getaddrinfo = self._look_up
        for name in ("gethostbyname", "gethostbyname_ex"):
            before(socket, name, self._learn)
        on_import("ssl", self._guard_tls)
        on_import("uvloop", _replace_uvloop)

    def _audit(self, event: str, args: tuple[Any, ...]) -> None:
        if event in _SENDS:
            self._check_address(*args)
        elif event in ("socket.getaddrinfo", "socket.gethostbyname"):
            host = hosts.plain(args[0])
            if hosts.address(host) is None:  # an address needs no resolver
                self._check_name(host)
        elif event == "socket.gethostbyaddr":
            self._check_name(hosts.plain(args[0]))
        elif event == "socket.getnameinfo":
            self._check_name(hosts.plain(args[0][0]))

    def _check_name(self, host: str) -> None:
        if not (hosts.is_loopback(host) or host in self._allowed or host == self._own_name):
            _refuse_host(host)

    def _check_address(self, sock: socket.socket, address: Any = None) -> None:
        if sock.family not in _INTERNET or not isinstance(address, tuple) or len(address) < 2:
            return
        host, port = hosts.plain(address[0]), address[1]
        if hosts.is_loopback(host):
            if port in self._relays:
                refuse(f"{host}:{port}", f"that is the port of {self._relays[port]}")
        elif host not in self._allowed:
            _refuse_host(host)

    def _look_up(self, host: Any, *args: Any, **kwargs: Any) -> Any:
        found = self._getaddrinfo(host, *args, **kwargs)
        if hosts.plain(host) in self._allowed:
            self._allowed.update(hosts.plain(str(each[4][0])) for each in found)
        return found

    def _learn(self, host: Any) -> None:
        if hosts.plain(host) in self._allowed:
            self._look_up(host, None)

    def _guard_tls(self, ssl: Any) -> None:
        """A tunnel or an allowed address may lead to a broker, whose name TLS then asks for."""

        def check(*args: Any, server_hostname: Any = None, **kwargs: Any) -> None:
            if hosts.is_broker(host := hosts.plain(server_hostname)):
                _refuse_host(host)

        before(ssl.SSLContext, "wrap_socket", check)
        before(ssl.SSLContext, "wrap_bio", check)


def _replace_uvloop(uvloop: Any) -> None:
    """It resolves and connects in C, where no hook sees it. All its doors make a `Loop`."""
    import asyncio

    uvloop.Loop = type("Loop", (asyncio.SelectorEventLoop,), {})
