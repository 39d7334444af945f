"""The asyncio layer, over real loopback sockets."""

import socket
import subprocess
import sys
from contextlib import ExitStack
from decimal import Decimal
from itertools import islice
from pathlib import Path

import pytest

import firmquote
from firmquote.client import Bbo, Best, DecodeError, FeedError, Subscriber
from firmquote.client.retry import back_off
from tests.client.feed import blocks as b
from tests.client.feed.blocks import block, frame, quote
from tests.client.feed.mock_feed import MockFeed, free_udp_base, refusing_port, send_udp, take

START = ["snapshot", "SNAPSHOT END", "N1:10"]


@pytest.fixture
async def server():
    async with MockFeed(b.snapshot(quote(), marks={1: 10})) as mock:
        yield mock


async def test_the_bbo_is_there_on_entry_and_the_snapshot_is_still_yielded(server):
    async with Subscriber(port=server.port, roots=["SPY"]) as feed:
        bbo = Bbo(Best("Q", Decimal("1.25"), 10), Best("Q", Decimal("1.30"), 20))
        assert feed.bbo(b.SPY) == feed.bbo("SPY   270115C00500000") == bbo
        assert list(feed.quotes(b.SPY)) == ["Q"]
        assert await server.command() == "SUBSCRIBE SPY"
        assert await take(feed, 3) == START
    await server.hang_up()
    assert [item async for item in feed] == []


@pytest.mark.parametrize(("whole_lines", "first"), [(False, "1:12"), (True, "1:11")])
async def test_other_roots_on_the_line(server, whole_lines, first):
    async with Subscriber(port=server.port, roots="SPY", whole_lines=whole_lines) as feed:
        server.send(frame(1, 11, quote(root="AAPL"), quote()))
        assert await take(feed, 4) == [*START, first]


async def test_reconnects_and_recovers(server):
    async with Subscriber(port=server.port) as feed:
        assert await take(feed, 3) == START
        server.snapshot = b.snapshot(quote(111), marks={1: 11})
        server.drop()
        commands = [await server.command() for _ in range(3)]
        assert commands == ["SUBSCRIBE *", "SUBSCRIBE *", "RESEND 1 11 11"]
        server.send(frame(1, 11, quote(111), resent=True))
        assert await take(feed, 4) == ["1:11V", "snapshot", "SNAPSHOT END", "N1:11"]


def test_back_off_grows_to_a_ceiling():
    delays = list(islice(back_off(), 20))
    assert delays == sorted(delays)
    assert (delays[0], delays[-1]) == (0, 5)


async def test_without_reconnect_the_loss_is_raised_after_what_was_received(server):
    async with Subscriber(port=server.port, reconnect=False) as feed:
        server.drop()
        assert await take(feed, 3) == START
        with pytest.raises(FeedError, match="lost the connection"):
            await take(feed, 1)


async def test_a_bad_block_on_tcp_is_raised_after_the_good_ones(server):
    async with Subscriber(port=server.port) as feed:
        server.send(frame(1, 11, quote()) + frame(1, 12, quote())[:-1] + b"\xff")
        assert await take(feed, 4) == [*START, "1:11"]
        with pytest.raises(DecodeError, match="checksum"):
            await take(feed, 1)


async def test_an_unknown_message_is_yielded_and_warned_of_once(server, caplog):
    async with Subscriber(port=server.port) as feed:
        server.send(frame(1, 11, b.header("Qz  "), quote()) + frame(1, 13, b.header("Qz  ")))
        assert await take(feed, 6) == [*START, "1:11", "1:12", "1:13"]
        assert feed.bbo(b.SPY).complete
    assert caplog.messages == ["carried on past a message: unknown message category 'z'"]


async def test_a_reader_that_falls_behind_is_told_and_gets_a_snapshot(server):
    async with Subscriber(port=server.port, buffer=1000) as feed:
        await take(feed, 3)
        await server.command()
        server.snapshot = b.snapshot(quote(99), marks={1: 1061})
        # The hole's RESEND shows that the subscriber has taken in everything before it.
        burst = [frame(1, number, *[quote()] * 30) for number in range(11, 1061, 30)]
        server.send(b"".join(burst) + frame(1, 1061, b.control("N")))
        assert await server.command() == "RESEND 1 1061 1061"
        server.send(frame(1, 1061, quote(99), resent=True))
        assert await server.command() == "SUBSCRIBE *"
        assert await take(feed, 3) == ["gap 1:11-1060", "1:1061V", "snapshot"]


@pytest.mark.parametrize("loop", ["asyncio", "uvloop"])
def test_a_prompt_reader_loses_nothing_in_a_burst_far_over_its_buffer(loop):
    async def burst():
        async with (
            MockFeed(b.snapshot(marks={1: 0})) as server,
            Subscriber(port=server.port, buffer=1000) as feed,
        ):
            await take(feed, 2)
            server.send(b"".join(frame(1, n, *[quote()] * 30) for n in range(1, 30_000, 30)))
            return await take(feed, 30_000)

    assert pytest.importorskip(loop).run(burst()) == [f"1:{n}" for n in range(1, 30_001)]


@pytest.mark.parametrize(
    ("answer", "timeout", "complaint"),
    [
        (b.error("SUBSCRIBE: unknown root NOPE"), 10, "unknown root NOPE"),
        (b"HTTP/1.1 400 Bad Request\r\n", 10, "block version is 84"),
        (b"", 0.05, "no snapshot from 127.0.0.1"),
    ],
)
async def test_entry_fails_clearly(server, answer, timeout, complaint):
    server.snapshot = answer
    with pytest.raises(FeedError, match=complaint):
        await Subscriber(port=server.port, timeout=timeout).__aenter__()


async def test_no_server():
    with ExitStack() as stack, pytest.raises(FeedError, match=r"cannot connect .* refused"):
        await Subscriber(port=refusing_port(stack)).__aenter__()


async def test_udp_arbitrates_ignores_rubbish_and_frees_its_ports():
    one, other = free_udp_base(), free_udp_base()
    streams = [f"127.0.0.1:{one}", f"127.0.0.1:{other}"]
    for _ in range(2):
        async with Subscriber(udp=streams, lines=1, gap_wait=60) as feed:
            send_udp(one, block(1, quote()), b"rubbish", block(3, quote()))
            assert await take(feed, 1) == ["1:1"]
            send_udp(other, *(block(number, quote()) for number in (1, 2, 3, 4)))
            assert await take(feed, 3) == ["1:2", "1:3", "1:4"]


async def test_udp_alone_reports_a_gap():
    base = free_udp_base()
    async with Subscriber(udp=f"127.0.0.1:{base}", lines=1, gap_wait=0.001) as feed:
        send_udp(base, block(1, quote()), block(3, quote()))
        assert await take(feed, 3) == ["1:1", "gap 1:2-2", "1:3"]


async def test_udp_leaves_the_tcp_feed_after_the_snapshot_and_recovers_over_tcp(server):
    base = free_udp_base()
    async with Subscriber(port=server.port, udp=f"127.0.0.1:{base}", lines=1, gap_wait=0) as feed:
        assert await take(feed, 3) == START
        server.send(frame(1, 11, quote()))
        await server.hang_up()
        send_udp(base, block(12, quote()))
        assert [await server.command() for _ in range(2)] == ["SUBSCRIBE *", "RESEND 1 11 11"]
        server.send(frame(1, 11, quote(), resent=True))
        assert await take(feed, 2) == ["1:11V", "1:12"]


async def test_a_udp_port_in_use():
    with socket.socket(type=socket.SOCK_DGRAM) as holder:
        holder.bind(("127.0.0.1", 0))
        with pytest.raises(FeedError, match="cannot listen to"):
            await Subscriber(udp=f"127.0.0.1:{holder.getsockname()[1] - 1}", lines=1).__aenter__()


@pytest.mark.parametrize(
    "options",
    [
        {"roots": ["SPY\nRESEND 1 1 1"]},
        {"roots": [b.SPY]},
        {"udp": "127.0.0.1"},
        {"udp": "127.0.0.1:65535"},
        {"udp": ["127.0.0.1:10", "127.0.0.1:20", "127.0.0.1:30"]},
        {"lines": 0},
        {"port": 70_000},
        {"buffer": 1},
    ],
)
def test_bad_arguments(options):
    with pytest.raises(ValueError):
        Subscriber(**options)


async def test_it_must_be_entered_exactly_once(server):
    feed = Subscriber(port=server.port)
    with pytest.raises(RuntimeError, match="async with"):
        await anext(feed)
    async with feed:
        with pytest.raises(RuntimeError, match="only once"):
            await feed.__aenter__()


def test_it_imports_without_site_packages_and_loads_none_of_the_server():
    code = "import sys, firmquote.client; print(*sys.modules)"
    run = [sys.executable, "-S", "-c", code]
    loaded = subprocess.check_output(
        run, cwd=Path(firmquote.__file__).parents[1], text=True
    ).split()
    ours = [name for name in loaded if name.startswith(("firmquote.", "exchange", "feeds", "gate"))]
    assert ours and all(name.startswith("firmquote.client") for name in ours)
