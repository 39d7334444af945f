"""`firmquote.client.Subscriber` against the real server."""

import asyncio
import socket
from contextlib import asynccontextmanager

import pytest

from firmquote.client import Administrative, FeedError, Gap, Quote, Subscriber
from firmquote.client.feed.opra_messages import is_integrity
from tests.exchange.floor import AAPL, SPY
from tests.feeds.market import both, decoded, news, words
from tests.feeds.trading import udp_lines
from tests.wire import HOST, PATIENCE


async def until(feed, wanted):
    """The items up to the first that is wanted, without line integrity."""
    found = []
    async with asyncio.timeout(PATIENCE):
        while not found or not wanted(found[-1]):
            found += news([await anext(feed)])
    return found


def snapshot_end(item):
    return isinstance(item, Administrative)


def bid_for(size):
    return lambda item: isinstance(item, Quote) and item.bid_size == size


def quote(maker, *sizes, symbol=SPY):
    for size in sizes:
        maker.quote(symbol, "NOM", "1.00", size, "1.10", 10)


def sizes(items):
    return [(item.bid_size, "resent") if item.resent else item.bid_size for item in items]


async def test_snapshot_then_live_with_the_bbo(start):
    server = start(feed={"lines": 1})
    maker = server.log_on("MM1")
    quote(maker, 5)
    maker.quote(SPY, "ISE", "1.05", 7, "1.20", 7)
    async with Subscriber(port=server.feed_port, roots=["spy"]) as feed:
        assert both(feed.bbo(SPY)) == "I 1.05x7 / Q 1.10x10"
        assert len(await until(feed, snapshot_end)) == 3
        quote(maker, 9, symbol=AAPL)
        server.http("PATCH", "/venues/ISE", {"firm": False})
        (live,) = await until(feed, bid_for(7))
        assert not live.bid_firm and both(live.bbo) == "Q 1.00x5 / Q 1.10x10"
        assert set(feed.quotes(SPY)) == {"Q", "I"}


async def test_an_unknown_root_raises(server):
    with pytest.raises(FeedError, match="unknown root QQQ; use"):
        async with Subscriber(port=server.feed_port, roots=["QQQ"]):
            pass


class Relay:
    """A TCP hop to the server that the test can cut and point elsewhere."""

    def __init__(self, target):
        self.target, self.open, self._writers = target, asyncio.Event(), []
        self.open.set()

    async def serve(self, reader, writer):
        await self.open.wait()
        far_reader, far_writer = await asyncio.open_connection(HOST, self.target)
        self._writers += [writer, far_writer]
        await asyncio.gather(self._pump(reader, far_writer), self._pump(far_reader, writer))

    async def _pump(self, reader, writer):
        try:
            while data := await reader.read(1 << 16):
                writer.write(data)
        except ConnectionError:
            pass
        writer.close()

    def cut(self):
        self.open.clear()
        for writer in self._writers:
            writer.transport.abort()


@asynccontextmanager
async def relayed(server):
    relay = Relay(server.feed_port)
    async with await asyncio.start_server(relay.serve, HOST, 0) as listener:
        try:
            async with Subscriber(port=listener.sockets[0].getsockname()[1]) as feed:
                await until(feed, snapshot_end)
                yield relay, feed
        finally:
            relay.cut()


async def test_what_was_missed_during_an_outage_is_recovered(server):
    maker = server.log_on("MM1")
    async with relayed(server) as (relay, feed):
        quote(maker, 1)
        await until(feed, bid_for(1))
        relay.cut()
        quote(maker, 2, 3)
        relay.open.set()
        *missed, current, _ = await until(feed, snapshot_end)
        assert sizes(missed) == [(2, "resent"), (3, "resent")] and current.snapshot
        quote(maker, 4)
        assert sizes(await until(feed, bid_for(4))) == [4]


async def test_an_outage_longer_than_the_history_is_a_gap_and_a_new_snapshot(start):
    server = start(feed={"history": 4})
    maker = server.log_on("MM1")
    async with relayed(server) as (relay, feed):
        quote(maker, 1)
        (seen,) = await until(feed, bid_for(1))
        relay.cut()
        quote(maker, *range(2, 22))
        relay.open.set()
        gap, *_ = await until(feed, snapshot_end)
        assert (gap.line, gap.first, gap.last) == (1, seen.sequence + 1, seen.sequence + 20)
        assert gap.reason.startswith("no longer kept")
        assert both(feed.bbo(SPY)) == "Q 1.00x21 / Q 1.10x10"


async def test_a_restarted_server_replaces_the_old_quotes(start):
    old, new = start(), start()
    quote(old.log_on("MM1"), 1, 2)
    async with relayed(old) as (relay, feed):
        relay.cut()
        relay.target = new.feed_port
        relay.open.set()
        gap, _ = await until(feed, snapshot_end)
        assert (gap.line, gap.last, both(feed.bbo(SPY))) == (1, None, "- / -")
        quote(new.log_on("MM1"), 3)
        assert sizes(await until(feed, bid_for(3))) == [3]


def free_streams(count, lines):
    with udp_lines(count * lines) as (base, _):
        return [f"{HOST}:{base + stream * lines}" for stream in range(count)]


@pytest.mark.parametrize("streams", [0, 1, 2], ids=["tcp", "udp", "a and b"])
async def test_it_follows_a_reset_and_a_new_day(start, streams):
    addresses = free_streams(streams, 4)
    server = start(feed=dict(zip(["udp", "udp_b"], addresses, strict=False)))
    maker = server.log_on("MM1")
    async with Subscriber(port=server.feed_port, udp=addresses) as feed:
        items = await until(feed, snapshot_end)
        quote(maker, 1)
        items += await until(feed, bid_for(1))
        server.http("POST", "/feed/reset", {"line": 1})
        items += await until(feed, snapshot_end)
        assert words(items[2]) == "O RESET" and both(feed.bbo(SPY)) == "Q 1.00x1 / Q 1.10x10"
        server.advance(86_400)
        items += await until(feed, snapshot_end)
        assert both(feed.bbo(SPY)) == "- / -"
        quote(maker, 2)
        items += await until(feed, bid_for(2))
    assert not [item for item in items if isinstance(item, Gap)]
    today = [item.sequence for item in items if item.line == 1]
    assert today[today.index(0) :] == list(range(today[-1] + 1))


@pytest.mark.parametrize(
    ("lost", "with_tcp", "expected"),
    [
        ([{2}, {3}], False, [1, 2, 3, 4]),
        ([{2, 3}], True, [1, (2, "resent"), (3, "resent"), 4]),
        ([{2, 3}, {2}], True, [1, (2, "resent"), 3, 4]),
        ([{2, 3}], False, [1, "gap of 2", 4]),
    ],
    ids=["the other stream", "resend", "both", "neither"],
)
async def test_lost_datagrams(start, lost, with_tcp, expected):
    with udp_lines(1) as (base, (wire,)), socket.socket(type=socket.SOCK_DGRAM) as onward:
        addresses = free_streams(len(lost), 1)
        server = start(feed={"lines": 1, "udp": f"{HOST}:{base}"})
        maker, port = server.log_on("MM1"), server.feed_port if with_tcp else None
        async with Subscriber(port=port, udp=addresses, lines=1, gap_wait=0.2) as feed:
            quote(maker, 1, 2, 3, 4)
            size = 0
            while size != 4:
                (message, *_) = decoded([wire.recv(2000)])
                size = getattr(message, "bid_size", 0)
                for address, dropped in zip(addresses, lost, strict=True):
                    if size and size not in dropped:
                        onward.sendto(message.block, (HOST, int(address.split(":")[1]) + 1))
            items = [item for item in await until(feed, bid_for(4)) if item.line]
    assert expected == [
        f"gap of {item.last - item.first + 1}" if isinstance(item, Gap) else sizes([item])[0]
        for item in items
    ]


async def test_a_late_joiner_agrees_with_a_follower_and_the_nbbo_in_a_living_market(start):
    server = start("default", clock={"start": "2027-01-04T10:00:00"})
    symbols = [listed["symbol"] for listed in server.http("GET", "/instruments")]
    async with Subscriber(port=server.feed_port) as follower:
        await until(follower, snapshot_end)
        server.advance(10)
        ends = {line["line"]: line["sequence"] for line in server.http("GET", "/feed/lines")}
        del ends[4]  # it carries no root
        async with asyncio.timeout(PATIENCE):
            while ends:
                item = await anext(follower)
                if ends.get(item.line) == item.sequence and not is_integrity(item):
                    del ends[item.line]
        async with Subscriber(port=server.feed_port) as late:
            assert [late.bbo(s) for s in symbols] == [follower.bbo(s) for s in symbols]
    for symbol in symbols[::10]:
        nbbo, bbo = server.http("GET", f"/nbbo/{symbol}"), follower.bbo(symbol)
        prices = [str(side.price) if side and side.price else None for side in (bbo.bid, bbo.offer)]
        assert prices == [nbbo["bid"], nbbo["offer"]]
