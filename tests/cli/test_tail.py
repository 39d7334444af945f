"""`firmquote tail` as a real process, against a mock server."""

import asyncio
import gzip
import json
import os
import signal
import sys
from contextlib import ExitStack, asynccontextmanager
from pathlib import Path
from subprocess import PIPE

import pytest

from firmquote.client.feed.pcap import PcapWriter
from tests.client.feed import blocks as b
from tests.client.feed.blocks import block, frame, quote
from tests.client.feed.mock_feed import MockFeed, free_udp_base, refusing_port, send_udp

MAIN = "import typer; from firmquote.cli.tail import tail; typer.run(tail)"
SNAPSHOT = b.snapshot(quote(), quote(root="AAPL"), marks={1: 10})
LIVE = frame(1, 11, quote(root="AAPL")) + frame(1, 12, quote(126, condition="X", indicator="H"))
posix = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals and pipes")


@pytest.fixture
async def server():
    async with MockFeed(SNAPSHOT + LIVE) as mock:
        yield mock


@asynccontextmanager
async def running(*arguments, stdin=None, stdout=PIPE, **variables):
    unset = ("FIRMQUOTE_", "PYTHONUNBUFFERED")
    env = {name: value for name, value in os.environ.items() if not name.startswith(unset)}
    # A shell that runs the tests in the background has told us to ignore Ctrl-C.
    code = f"import signal as s; s.signal(s.SIGINT, s.default_int_handler); {MAIN}"
    process = await asyncio.create_subprocess_exec(
        *(sys.executable, "-c", code, *map(str, arguments)),
        cwd=Path(__file__).parents[2],
        env=env | variables,
        stdin=stdin,
        stdout=stdout,
        stderr=PIPE,
    )
    try:
        async with asyncio.timeout(30):
            yield process
    finally:
        if process.returncode is None:
            process.kill()
            await process.wait()


async def tail(*arguments, **variables):
    async with running(*arguments, **variables) as process:
        out, err = await process.communicate()
    return process.returncode, out.decode().splitlines(), err.decode().splitlines()


async def test_prints_only_the_roots_named(server):
    status, out, err = await tail("spy", "--feed-port", server.port, "--count", 2)
    assert (status, err, await server.command()) == (0, [], "SUBSCRIBE SPY")
    assert [" ".join(line.split()) for line in out] == [
        f"10:00:00.000005 NOM {b.SPY} quote 1.25 x 10 / 1.30 x 20 regular"
        " BBO 1.25 x 10 NOM / 1.30 x 20 NOM (snapshot)",
        f"10:00:00.000005 NOM {b.SPY} quote 1.26 x 10 / 1.30 x 20 offer not firm"
        " BBO 1.26 x 10 NOM / -",
    ]


async def test_json_with_the_port_from_the_environment(server):
    status, out, _ = await tail("--json", "--count", 6, FIRMQUOTE_FEED_PORT=str(server.port))
    last = json.loads(out[-1])
    assert (status, len(out)) == (0, 6)
    assert (last["bid"], last["condition"], last["offer_firm"]) == ("1.26", "OFFER_NOT_FIRM", False)
    best = {"participant": "Q", "price": "1.26", "size": 10}
    assert last["bbo"] == {"bid": best, "offer": None, "complete": True}


async def test_seconds_ends_a_silent_feed(server):
    status, _, err = await tail("--feed-port", server.port, "--seconds", 0.01)
    assert (status, err) == (0, [])


async def test_a_written_capture_reads_back_the_same_and_holds_whole_lines(server, tmp_path):
    path = tmp_path / "feed.pcap"
    live = await tail("SPY", "--feed-port", server.port, "--count", 2, "--write", path)
    assert live == await tail("SPY", "--read", path)
    status, out, _ = await tail("--read", path)
    assert (status, len(out)) == (0, 6)


async def test_a_compressed_capture_on_standard_input_with_news_in_it(tmp_path):
    path = tmp_path / "feed.pcap"
    with path.open("wb") as file:
        PcapWriter(file).write(1, block(1, b.sale("w"), b.header("Qz  "), quote()), 0)
    async with running("SPY", "--read", "-", stdin=PIPE) as process:
        out, err = await process.communicate(gzip.compress(path.read_bytes()))
    sale, unknown, good = out.decode().splitlines()
    assert (process.returncode, err) == (0, b"")
    assert sale.endswith("unknown type 'w'") and "BBO      1.25" in good
    assert unknown.endswith("passed over, line 1 at 2: unknown message category 'z'")


async def test_udp(server):
    base = free_udp_base()
    server.snapshot = SNAPSHOT
    options = ("--udp", f"127.0.0.1:{base}", "--lines", 1, "--feed-port", server.port)
    async with running("SPY", "--count", 2, *options) as process:
        await server.command()
        send_udp(base, block(11, b.sale()))
        out, _ = await process.communicate()
    assert b"trade" in out.splitlines()[1]


async def test_no_server_is_one_line_and_spares_an_earlier_capture(tmp_path):
    path = tmp_path / "feed.pcap"
    path.write_bytes(b"precious")
    with ExitStack() as stack:
        port = refusing_port(stack)
        result = await tail("--feed-port", port, "--write", path)
    complaint = f"cannot connect to the feed at 127.0.0.1:{port}: Connection refused"
    complaint += "; is `firmquote serve` running?"
    assert result == (1, [], [f"firmquote tail: {complaint}"])
    assert path.read_bytes() == b"precious"


async def test_an_unknown_root_is_one_escaped_line(server):
    server.snapshot = b.error("SUBSCRIBE: no [b]NOPE\x1b[0m")
    complaint = r"firmquote tail: the server refused SUBSCRIBE: no [b]NOPE\x1b[0m"
    assert await tail("NOPE", "--feed-port", server.port) == (1, [], [complaint])


@pytest.mark.parametrize(
    ("arguments", "printed", "complaint"),
    [
        ("--read {}/absent", 0, "absent: No such file"),
        ("--read {}/ng", 0, "the file is torn"),
        ("--read {}/torn", 1, "ends inside packet 2"),
        ("--read {}/good QQQ", 0, "no message for QQQ"),
        ("--read {0}/good --write {0}/good", 0, "the same file"),
        ("--read {0}/good --write {0}/absent/out", 0, "No such file"),
        ("--udp nowhere", 0, "ADDRESS:PORT"),
    ],
)
async def test_bad_input_is_one_line(tmp_path, arguments, printed, complaint):
    with (tmp_path / "good").open("wb") as file:
        PcapWriter(file).write(1, block(1, quote()), 0)
    (tmp_path / "torn").write_bytes((tmp_path / "good").read_bytes() + b"\0")
    (tmp_path / "ng").write_bytes(b"\x0a\x0d\x0d\x0a")
    status, out, err = await tail(*(word.format(tmp_path) for word in arguments.split()))
    assert (status, len(out), len(err)) == (1, printed, 1)
    assert complaint in err[0]


@posix
async def test_output_is_flushed_and_ctrl_c_is_quiet(server):
    async with running("--feed-port", server.port) as process:
        assert b.SPY.encode() in await process.stdout.readline()
        process.send_signal(signal.SIGINT)
        _, err = await process.communicate()
    assert (process.returncode, err) == (130, b"")


@posix
async def test_a_closed_pipe_is_quiet(server):
    reading, writing = os.pipe()
    os.close(reading)
    async with running("--feed-port", server.port, stdout=writing) as process:
        os.close(writing)
        _, err = await process.communicate()
    assert (process.returncode, err) == (0, b"")
