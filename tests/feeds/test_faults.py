import pytest

from firmquote.client import Gap, Quote, Subscriber
from firmquote.client.feed.opra_decoder import decode_block
from tests.client.feed.test_subscriber_live import bid_for, quote, snapshot_end, until
from tests.exchange.floor import AAPL
from tests.feeds.market import news
from tests.feeds.trading import udp_lines
from tests.wire import HOST


def inject(server, kind, **more):
    return server.http("POST", "/faults", {"kind": kind, "line": 1, **more})


def bids(messages):
    return [message.bid_size for message in messages if isinstance(message, Quote)]


@pytest.mark.parametrize(
    ("kind", "sent"), [("drop", [1, 3]), ("repeat", [1, 2, 2, 3]), ("reorder", [1, 3, 2])]
)
def test_tcp_and_udp_are_struck_alike_and_other_lines_are_not(start, kind, sent):
    with udp_lines(2) as (base, sockets):
        server = start(feed={"lines": 2, "udp": f"{HOST}:{base}"})
        maker, feed = server.log_on("MM1"), server.subscribe()
        inject(server, kind, after=1)
        quote(maker, 11, 12, 13, symbol=AAPL)
        quote(maker, 1, 2, 3)
        assert bids(feed.ask()) == [11, 12, 13, *sent]
        datagrams = []
        while len(datagrams) < len(sent):
            datagrams += bids(decode_block(sockets[0].recv(2000), 1))
        assert datagrams == sent


@pytest.mark.parametrize(
    ("kind", "stream", "sent"),
    [("drop", "A", [1, 3]), ("repeat", "B", [1, 2, 2, 3]), ("reorder", "B", [1, 3, 2])],
)
def test_a_fault_on_one_stream_spares_the_other_and_tcp(start, kind, stream, sent):
    with udp_lines(2) as (base, sockets):
        server = start(feed={"lines": 1, "udp": f"{HOST}:{base}", "udp_b": f"{HOST}:{base + 1}"})
        maker, feed = server.log_on("MM1"), server.subscribe()
        inject(server, kind, after=1, stream=stream)
        quote(maker, 1, 2, 3)
        assert bids(feed.ask()) == [1, 2, 3]
        for name, sock in zip("AB", sockets, strict=True):
            expected, datagrams = sent if name == stream else [1, 2, 3], []
            while len(datagrams) < len(expected):
                datagrams += bids(decode_block(sock.recv(2000), 1))
            assert datagrams == expected


def test_a_fault_needs_the_stream_that_it_names(server):
    status, answer = server.request("POST", "/faults", {"kind": "drop", "line": 1, "stream": "B"})
    assert status == 409 and "feed.udp_b" in str(answer)


def test_line_integrity_shows_a_drop_at_once_and_resend_is_spared(server):
    maker, feed = server.log_on("MM1"), server.subscribe()
    inject(server, "drop", count=None)
    quote(maker, 1)
    (pulse,) = feed.ask()
    assert news([pulse]) == []
    assert bids(feed.ask(f"RESEND 1 {pulse.sequence} {pulse.sequence}")) == [1]


def test_a_held_block_leaves_when_the_fault_is_deleted_or_before_a_restart(server):
    maker, feed = server.log_on("MM1"), server.subscribe()
    inject(server, "reorder")
    quote(maker, 1)
    assert bids(feed.ask()) == []
    server.http("DELETE", "/faults")
    assert bids(feed.ask()) == [1]

    inject(server, "reorder", count=None)
    quote(maker, 2)
    server.http("POST", "/feed/reset", {"line": 1})
    held, reset = news(feed.ask())
    assert (held.bid_size, reset.sequence) == (2, 1)


def test_a_reset_clears_faults(server):
    feed = server.subscribe()
    inject(server, "drop", count=None)
    server.http("POST", "/reset")
    quote(server.log_on("MM1"), 1)
    assert bids(feed.ask()) == [1]


@pytest.mark.parametrize("over_udp", [False, True])
@pytest.mark.parametrize(
    "kinds", [["drop"], ["repeat"], ["reorder"], ["drop", "repeat", "reorder"]], ids="+".join
)
async def test_the_subscriber_recovers_every_quote_once_and_in_order(start, kinds, over_udp):
    with udp_lines(1) as (base, _):
        udp = f"{HOST}:{base}"
    server = start(feed={"lines": 1, "udp": udp})
    maker = server.log_on("MM1")
    async with Subscriber(port=server.feed_port, udp=udp if over_udp else (), lines=1) as feed:
        await until(feed, snapshot_end)
        for kind in kinds:
            inject(server, kind, probability=0.3, count=None)
        quote(maker, *range(1, 61))
        assert all(fault["struck"] > 5 for fault in server.http("DELETE", "/faults"))
        items = await until(feed, bid_for(60))
    assert bids(items) == list(range(1, 61))
    assert not any(isinstance(item, Gap) for item in items)
