"""Silent connections give way, and are logged and counted."""

import contextlib
import resource
import socket
import ssl
import sys

import pytest
import trustme
from websockets.exceptions import InvalidStatus

from tests.api.calls import get, listen
from tests.e2e.process import ServerProcess
from tests.runtime.test_metrics import scrape
from tests.wire import FixClient

BEGINNINGS = [
    b"",
    b"GET /clock HTTP/1.1\r\nHo",
    b"POST /orders HTTP/1.1\r\nHost: a\r\nContent-Length: 50\r\n\r\n{",
    b"GET /healthz HTTP/1.1\r\nHost: a\r\nContent-Length: 50\r\n\r\n{",
    b"GET /healthz HTTP/1.1\r\nHost: a\r\n\r\nG",
    b"GET /healthz HTTP/1.1\r\nHost: a\r\n\r\n",
]


def reached(server, limit):
    return scrape(server).get(f'firmquote_limits_reached_total{{limit="{limit}"}}', 0)


def silent(server, port, beginnings):
    socks = [server.connect(port) for _ in beginnings]
    for sock, data in zip(socks, beginnings, strict=True):
        sock.sendall(data)
    return socks


def await_close(sock):
    with contextlib.suppress(ConnectionError):
        while sock.recv(65536):
            pass


def test_each_kind_of_silence_is_timed_out(start):
    server = start(http={"request_timeout": 0.1})
    with listen(server, "types=halt") as stream:
        for sock in silent(server, server.http_port, BEGINNINGS):
            await_close(sock)
        assert reached(server, "http.request_timeout") == len(BEGINNINGS)
        server.http("POST", "/halts", {"symbol": "SPY"})
        assert "halt" in stream.recv()


def test_the_longest_silent_gives_way_to_a_newcomer(start):
    server = start(http={"connections": 6, "request_timeout": 3600})
    socks = silent(server, server.http_port, BEGINNINGS * 3)
    assert get(server, "/healthz")["status"] == "ok"
    for sock in socks[:6]:
        await_close(sock)
    assert reached(server, "http.connections") >= 13


def test_a_burst_of_honest_callers_waits_its_turn(start):
    server = start(http={"connections": 4})
    request = b"GET /healthz HTTP/1.1\r\nHost: a\r\nConnection: close\r\n\r\n"
    socks = silent(server, server.http_port, [request] * 40)
    assert {sock.recv(12) for sock in socks} == {b"HTTP/1.1 200"}


def test_streams_take_only_half_of_the_places(start):
    server = start(http={"connections": 4})
    with listen(server), listen(server):
        with pytest.raises(InvalidStatus, match="429"), listen(server):
            pass
        assert reached(server, "http.connections") >= 1


def test_unfinished_tls_handshakes_give_way_and_time_out(start, tmp_path):
    authority, pem = trustme.CA(), tmp_path / "server.pem"
    authority.issue_cert("localhost").private_key_and_cert_chain_pem.write_to_path(pem)
    server = start(fix={"tls_certificate": pem, "connections": 16, "logon_timeout": 1})
    context = ssl.create_default_context()
    authority.configure_trust(context)
    socks = silent(server, server.fix_port, [b"\x16\x03\x01"] * 20)
    with context.wrap_socket(server.connect(server.fix_port), server_hostname="localhost") as sock:
        assert FixClient(sock, "BOT", "4.4").ask("35=A|98=0|108=0")[0][35] == "A"
    for sock in socks:
        await_close(sock)
    assert (reached(server, "fix.connections"), reached(server, "fix.logon_timeout")) == (5, 15)


@pytest.mark.skipif(sys.platform != "linux", reason="needs prlimit")
def test_with_few_files_no_port_locks_out_the_others(tmp_path):
    with ServerProcess(tmp_path, "--config", "blank", "--data-dir", "data") as server:
        resource.prlimit(server.process.pid, resource.RLIMIT_NOFILE, (128, 128))
        silent(server, server.http_port, [b""] * 200)
        assert get(server, "/healthz")["status"] == "ok"
        assert server.log_on("BOT").ask() == []
        last = silent(server, server.feed_port, [b""] * 150)[-1]
        assert last.recv(1, socket.MSG_PEEK) == b""
        assert reached(server, "open_files") > 0
        server.http("POST", "/reset")  # which opens files in the data folder
        log = server.log()
        assert "closed to make room" in log and "raise ulimit -n" in log
        assert log.count("http.connections") < 20 and "Traceback" not in log
