"""Serving the console, which needs no browser."""

import re
from importlib.resources import files
from urllib.request import urlopen

import pytest
from websockets.exceptions import InvalidStatus
from websockets.sync.client import connect

from tests.wire import HOST

FILES = {path.name: path for path in (files("firmquote") / "console").iterdir()}


def test_every_file_is_served_without_the_token_under_a_strict_policy(start):
    server = start(http={"token": "secret"})
    pages = {"": FILES["index.html"]} | {f"console/{name}": path for name, path in FILES.items()}
    for address, path in pages.items():
        with urlopen(f"http://{HOST}:{server.http_port}/{address}") as response:
            assert response.read() == path.read_bytes()
            policy = response.headers["Content-Security-Policy"]
        assert {"default-src 'none'", "frame-ancestors 'none'"} < set(policy.split("; "))
        assert "unsafe" not in policy


def test_nothing_else_is_served_and_the_api_does_not_list_it(server):
    for path in ("nothing.js", "../cli.py", "..%2Fcli.py", "..", "%00"):
        assert server.request("GET", f"/console/{path}")[0] == 404
    paths = server.http("GET", "/openapi.json")["paths"]
    assert [path for path in paths if path == "/" or "console" in path] == []


def test_no_script_parses_markup():
    sinks = re.compile(r"innerHTML|outerHTML|insertAdjacentHTML|document\.write|DOMParser")
    assert [name for name, path in FILES.items() if sinks.search(path.read_text("utf-8"))] == []


def test_a_websocket_may_carry_the_token_as_a_subprotocol(start):
    server = start(http={"token": 'a/b="c"'})
    address = f"ws://{HOST}:{server.http_port}/stream"
    with connect(address, subprotocols=["bearer", b'a/b="c"'.hex()]) as stream:
        assert stream.subprotocol == "bearer"
    for offered in (["bearer", b"wrong".hex()], ["bearer", "zz"], ["bearer", "ff"], ["bearer"]):
        with pytest.raises(InvalidStatus, match="401"):
            connect(address, subprotocols=offered)
