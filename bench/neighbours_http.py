"""A FIX bystander's worst round trip while one client does its worst over HTTP."""

import contextlib
import json
import socket
import time
from collections.abc import Iterator
from http.client import HTTPConnection

from flow import Flow
from neighbours import Bystander
from servers import Firmquote
from sockets import Session, connect, pipelined, prepare
from speed import SPY, Figures, chain_of

SERIES = 100_000
ORDERS = 400_000
SILENT = 2100
STREAMS = 500
UPGRADE = (
    b"GET /stream HTTP/1.1\r\nHost: localhost\r\nUpgrade: websocket\r\nConnection: Upgrade\r\n"
    b"Sec-WebSocket-Key: AAAAAAAAAAAAAAAAAAAAAA==\r\nSec-WebSocket-Version: 13\r\n\r\n"
)


@contextlib.contextmanager
def _beside(server: Firmquote, found: Figures, label: str) -> Iterator[None]:
    with Bystander(server.fix_port) as bystander:
        yield
    found[f"beside {label} ms"] = bystander.worst_ms


def _read(server: Firmquote, found: Figures, *paths: str) -> None:
    for path in paths:
        with (
            _beside(server, found, path.partition("?")[0].replace(SPY, "series")),
            contextlib.closing(HTTPConnection("127.0.0.1", server.http_port)) as connection,
        ):
            connection.request("GET", path)
            answer = connection.getresponse()
            if answer.status != 200:
                raise SystemExit(f"{path}: {answer.read()!r}")
            while answer.read(1 << 20):
                pass


def _hold(stack: contextlib.ExitStack, port: int, count: int, data: bytes) -> list[socket.socket]:
    socks = []
    for _ in range(count):
        socks.append(stack.enter_context(connect(port)))
        socks[-1].sendall(data)
    return socks


def http_clock() -> Figures:
    """Three seconds of a year's advance, then silent connections, then unread streams."""
    found: Figures = {}
    with Firmquote('extends = "default"\nclock.mode = "manual"') as server:
        caller = HTTPConnection("127.0.0.1", server.http_port)
        with _beside(server, found, "a year's advance"), contextlib.closing(caller):
            body = json.dumps({"seconds": 365 * 86_400})
            caller.request("POST", "/clock/advance", body, {"Content-Type": "application/json"})
            time.sleep(3)
        with _beside(server, found, f"{SILENT:,} silent"), contextlib.ExitStack() as stack:
            _hold(stack, server.http_port, SILENT, b"GET /")
            server.http("GET", "/clock")
        with _beside(server, found, f"{STREAMS} streams"), contextlib.ExitStack() as stack:
            for sock in _hold(stack, server.http_port, STREAMS, UPGRADE):
                if sock.recv(12) != b"HTTP/1.1 101":
                    raise SystemExit("a stream was refused")
            server.http("POST", "/clock/advance", {"seconds": 30})
            time.sleep(2)
    return found


def http_orders() -> Figures:
    found: Figures = {}
    with Firmquote() as server:
        session, orders = Session(server.fix_port), Flow([SPY], ORDERS).fill_book()
        pipelined({session: prepare(session, orders)}, [])
        paths = ("/orders?limit=10000", "/orders/1/explain", f"/books/{SPY}?limit=10000")
        _read(server, found, *paths, "/timeline?limit=10000", "/metrics", "/openapi.json")
    return found


def http_series() -> Figures:
    """With a position in every fifth series. A reset logs the bystander out, so it is timed."""
    found: Figures = {}
    with Firmquote(chain_of(SERIES)) as server:
        session, held = Session(server.fix_port), server.symbols()[::5]
        frames = [
            session.frame("D", f"11={side}{symbol}|21=1|40=2|44=1|38=1|54={side}|55={symbol}")
            for symbol in held
            for side in (1, 2)
        ]
        pipelined({session: (b"".join(frames), 4 * len(held))}, [])
        paths = ("/instruments", "/chains/SPY", "/timers", "/positions?limit=10000")
        _read(server, found, *paths, "/trades?limit=10000", "/reports/statement?format=table")
        start = time.perf_counter()
        server.http("POST", "/reset")
        found[f"reset of {SERIES:,} series ms"] = (time.perf_counter() - start) * 1000
    return found
