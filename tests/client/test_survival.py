"""Our clients against every fault, a reset and a restart."""

import asyncio
from collections import Counter

import pytest

from firmquote.client import Gap, RejectedError, SessionError, Subscriber, Trader
from firmquote.client.fix.codec import Decoder
from tests.client.feed import blocks
from tests.client.feed.test_session import Driver
from tests.client.feed.test_subscriber_live import (
    Relay,
    bid_for,
    free_streams,
    quote,
    snapshot_end,
    until,
)
from tests.exchange.floor import AAPL, SPY
from tests.feeds.market import both
from tests.wire import HOST, PATIENCE

FIX_FAULTS = [
    {"kind": "disconnect"},
    {"kind": "delay", "seconds": 0.01},
    {"kind": "skip-sequence"},
    {"kind": "repeat-sequence"},
    {"kind": "repeat-sequence", "poss_dup": False},
    {"kind": "garble"},
    {"kind": "silence", "seconds": 0.02},
    {"kind": "reject"},
]


def exchanges_position(server, member):
    position = Counter()
    for trade in server.http("GET", "/trades"):
        sign = (trade["buyer"] == member) - (trade["seller"] == member)
        position[trade["symbol"]] += 0 if trade["busted"] else sign * trade["size"]
    return {symbol: size for symbol, size in position.items() if size}


async def insist(request):
    while True:
        try:
            return await request()
        except RejectedError as error:
            assert "injected fault" in str(error)


@pytest.mark.parametrize(
    "faults",
    [[each] for each in FIX_FAULTS] + [FIX_FAULTS],
    ids=lambda faults: "all" if faults[1:] else "-".join(map(str, faults[0].values())),
)
async def test_the_trader_survives_with_the_right_position(server, faults):
    maker = server.log_on("MM1")
    async with Trader("BOT", port=server.fix_port) as bot:
        for seed, fault in enumerate(faults):
            chance = 0.4 if len(faults) == 1 else 0.1
            aim = {"member": "BOT", "count": 3, "probability": chance, "seed": seed}
            server.http("POST", "/faults", fault | aim)
        for size in range(1, 9):
            maker.quote(SPY, "NOM", "1.00", 50, "1.10", size)
            order = await insist(lambda size=size: bot.buy(SPY, size + 2, "1.10"))
            assert order.filled == size
            maker.quote(SPY, "NOM", "1.00", 50, "1.10", 1)  # fills one more of the rest
            await insist(lambda order=order: bot.cancel(order))
            assert (order.status, order.filled) == ("cancelled", size + 1)
        server.http("POST", f"/trades/{bot.fills[-2].trade_id}/bust")
        await bot.sync()
        assert bot.positions == exchanges_position(server, "BOT") == {SPY: 36}
        assert (len(bot.fills), bot.open_orders) == (15, [])
    assert all(fault["struck"] for fault in server.http("GET", "/faults"))


async def test_heartbeats_end_an_endless_silence_and_the_fill_is_recovered(server):
    async with Trader("BOT", port=server.fix_port, heartbeat=1) as bot:
        order = await bot.buy(SPY, 5, "1.10")
        server.http("POST", "/faults", {"kind": "silence", "member": "BOT"})
        server.log_on("MM1").quote(SPY, "NOM", offer="1.10", offer_size=5)
        assert (await bot.wait_filled(order)).filled == bot.position(SPY) == 5


async def test_an_order_that_timed_out_is_still_followed(server, monkeypatch):
    async with Trader("BOT", port=server.fix_port) as bot:
        server.http("POST", "/faults", {"kind": "delay", "member": "BOT"})
        monkeypatch.setattr(bot._link, "_timeout", 0.01)  # for this wait alone
        with pytest.raises(TimeoutError, match="no answer, and may yet act"):
            await bot.buy(SPY, 5, "1.10")
        monkeypatch.undo()
        server.http("DELETE", "/faults")
        await bot.sync()
        assert [order.leaves for order in bot.open_orders] == [5]


async def test_without_reconnect_a_lost_connection_raises(server):
    async with Trader("BOT", port=server.fix_port, reconnect=False) as bot:
        server.http("POST", "/faults", {"kind": "disconnect", "member": "BOT"})
        with pytest.raises(SessionError, match=f"{server.fix_port}"):
            await bot.next_fill()


class LosesAnOrder(Relay):
    def __init__(self, target, and_cuts):
        super().__init__(target)
        self.lost, self._and_cuts = False, and_cuts

    async def _pump(self, reader, writer):
        while data := await reader.read(1 << 16):
            if self.lost or "D" not in [each[35] for each in Decoder().read(data)]:
                writer.write(data)
                continue
            self.lost = True
            if self._and_cuts:
                break
        writer.close()


@pytest.mark.parametrize("and_cuts", [False, True])
async def test_an_order_lost_on_its_way_is_resent_and_trades_once(server, and_cuts):
    server.log_on("MM1").quote(SPY, "NOM", offer="1.10", offer_size=50)
    relay = LosesAnOrder(server.fix_port, and_cuts)
    async with (
        await asyncio.start_server(relay.serve, HOST, 0) as listener,
        Trader("BOT", port=listener.sockets[0].getsockname()[1]) as bot,
    ):
        await bot.buy(SPY, 5, "1.10")
    relay.cut()
    assert relay.lost and bot.positions == exchanges_position(server, "BOT") == {SPY: 5}


@pytest.mark.parametrize("streams", [0, 2], ids=["tcp", "udp"])
@pytest.mark.parametrize("kinds", ["drop", "repeat", "reorder", "drop repeat reorder"])
async def test_the_subscriber_gets_every_quote_once_and_in_order(start, kinds, streams):
    addresses = free_streams(streams, 1)
    server = start(feed={"lines": 1} | dict(zip(["udp", "udp_b"], addresses, strict=False)))
    maker = server.log_on("MM1")
    async with Subscriber(port=server.feed_port, udp=addresses, lines=1) as feed:
        await until(feed, snapshot_end)
        for seed, kind in enumerate(kinds.split()):
            aim = {"line": 1, "count": None, "probability": 0.3, "seed": seed}
            server.http("POST", "/faults", {"kind": kind} | aim)
        quote(maker, *range(1, 30))
        assert all(fault["struck"] for fault in server.http("DELETE", "/faults"))
        quote(maker, 30)
        assert [item.bid_size for item in await until(feed, bid_for(30))] == list(range(1, 31))


@pytest.mark.parametrize(
    ("streams", "tcp"), [(0, True), (1, True), (2, True), (1, False), (2, False)]
)
async def test_after_each_reset_the_subscriber_has_only_the_new_quotes(start, streams, tcp):
    addresses = free_streams(streams, 4)
    server = start(feed=dict(zip(["udp", "udp_b"], addresses, strict=False)))
    async with Subscriber(port=server.feed_port if tcp else None, udp=addresses) as feed:
        for size in (11, 12, 13):
            server.advance(3600)
            quote(server.log_on("MM2"), size, symbol=AAPL)
            items = await until(feed, bid_for(size))
            server.http("POST", "/reset")
            quote(server.log_on("MM1"), size + 10)
            items += await until(feed, bid_for(size + 10))
            async with asyncio.timeout(PATIENCE):
                while feed.quotes(AAPL) or not feed.quotes(SPY):
                    items.append(await anext(feed))
            assert both(feed.bbo(SPY)) == f"Q 1.00x{size + 10} / Q 1.10x10"
            assert not [item for item in items if isinstance(item, Gap)]


@pytest.mark.parametrize("streams", [0, 1], ids=["tcp", "udp alone"])
async def test_both_clients_carry_on_when_the_server_restarts_from_its_journal(
    start, tmp_path, streams
):
    addresses = free_streams(streams, 4)
    settings = {
        "storage": {"data_dir": tmp_path},
        "feed": dict(zip(["udp"], addresses, strict=False)),
    }
    old = start(**settings)
    async with (
        Trader("BOT", port=old.fix_port) as bot,
        Subscriber(port=None if streams else old.feed_port, udp=addresses) as feed,
    ):
        await bot.sell(AAPL, 7, "2.00")
        order = await bot.buy(SPY, 5, "1.00")
        await until(feed, bid_for(5))
        old.stop()
        new = start(**settings, server={"fix_port": old.fix_port, "feed_port": old.feed_port})
        new.http("POST", "/orders", {"symbol": SPY, "side": "sell", "quantity": 2, "price": "1.00"})
        assert (await bot.next_fill()).size == 2
        await bot.replace(order, quantity=6)
        await until(feed, bid_for(4))
        assert bot.positions == exchanges_position(new, "BOT") == {SPY: 2}
        assert (feed.bbo(SPY).bid.size, feed.bbo(AAPL).offer.size) == (4, 7)


def test_a_restart_that_repeats_the_standing_quotes_rebuilds_the_book():
    feed = Driver(tcp=False, udp_lines=2)
    feed.udp(0, 70, blocks.quote(venue="X"))
    feed.udp(0, 90, blocks.quote(root="AAPL"), line=2)
    # Line 1's quotes come before line 2's reset, which must not take them away.
    assert feed.udp(0, 1, blocks.control("K")) == ["K1:1"]
    assert feed.udp(0, 2, blocks.quote(120)) == ["1:2"]
    assert feed.udp(0, 1, blocks.control("K"), line=2) == ["K2:1"]
    book = feed.session.book
    assert (list(book.quotes(blocks.SPY)), book.quotes(blocks.AAPL)) == (["Q"], {})
    assert str(feed.bid()) == "1.20"
