"""Lines, UDP, RESEND, reset and slow subscribers, on real sockets."""

import socket

import pytest
from structlog.testing import capture_logs

from firmquote.client import ControlType, Quote
from firmquote.client.feed.opra_messages import is_integrity
from tests.exchange.floor import AAPL, SPY, XYZ
from tests.feeds.market import decoded, news, told, words
from tests.feeds.trading import udp_lines
from tests.wire import HOST, PATIENCE, FeedClient


def quote(maker, symbol, *sizes):
    for size in sizes:
        maker.quote(symbol, "NOM", "1.00", size, "1.10", 10)


def sequences(server):
    return {line["line"]: line["sequence"] for line in server.http("GET", "/feed/lines")}


def test_each_line_counts_for_itself_and_reaches_only_its_subscribers(start):
    server = start(feed={"lines": 2})
    assert [line["roots"] for line in server.http("GET", "/feed/lines")] == [
        ["SPY", "XYZ"],
        ["AAPL"],
    ]
    everything, apple, nothing = server.subscribe(), server.subscribe("AAPL"), server.feed()
    before, maker = sequences(server), server.log_on("MM1")
    for symbol in (SPY, AAPL, XYZ):
        quote(maker, symbol, 5)

    def heard(feed):
        return [(q.line, q.sequence - before[q.line], q.symbol) for q in news(feed.ask())]

    assert heard(everything) == [(1, 1, SPY), (2, 1, AAPL), (1, 2, XYZ)]
    assert heard(apple) == [(2, 1, AAPL)]
    assert nothing.ask() == []


def test_a_snapshot_then_the_sequence_then_live_blocks_without_a_gap(server):
    maker, feed = server.log_on("MM1"), server.feed()
    maker.quote(SPY, "ISE", "1.05", 7, "1.20", 7)
    quote(maker, SPY, 5)
    *snapshot, mark = feed.ask("SUBSCRIBE SPY")[:4]
    assert [(m.line, m.sequence, words(m)) for m in snapshot] == [
        (0, 0, "I 1.05x7 1.20x7 _G"),
        (0, 0, "Q 1.00x5 1.10x10 _N"),
        (0, 0, "SNAPSHOT END"),
    ]
    quote(maker, SPY, 6)
    (live,) = news(feed.ask())
    assert is_integrity(mark) and (live.line, live.sequence) == (mark.line, mark.sequence + 1)


def test_udp_streams_a_and_b_carry_the_same_blocks_as_tcp(start):
    with udp_lines(2) as (a, stream_a), udp_lines(2) as (b, stream_b):
        server = start(feed={"lines": 2, "udp": f"{HOST}:{a}", "udp_b": f"{HOST}:{b}"})
        feed, maker = server.subscribe(), server.log_on("MM1")
        quote(maker, SPY, 5)
        quote(maker, AAPL, 6)
        for live, *sockets in zip(news(feed.ask()), stream_a, stream_b, strict=True):
            for sock in sockets:
                day = []
                while not day or not isinstance(day[-1], Quote):
                    day += news(decoded([sock.recv(2000)], live.line))
                assert day[0].type is ControlType.START_OF_DAY
                assert [m.sequence for m in day] == list(range(live.sequence + 1))
                assert day[-1].block == live.block


def test_udp_with_nobody_listening_harms_nothing(start):
    with udp_lines(1) as (base, _):
        server = start(feed={"lines": 1, "udp": f"{HOST}:{base}"})
    feed = server.subscribe()
    with capture_logs() as logs:
        quote(server.log_on("MM1"), SPY, 1, 2, 3)
    assert len(told(feed)) == 3
    assert not [log for log in logs if log["log_level"] == "warning"]


def test_resend_goes_to_the_asker_alone_marked_and_with_the_first_times(server):
    feed, maker, asker = server.subscribe(), server.log_on("MM1"), server.feed()
    for size in (1, 2, 3, 4):
        quote(maker, SPY, size)
        server.advance(1)
    wanted = news(feed.ask())[1:3]
    again = asker.ask(f"RESEND 1 {wanted[0].sequence} {wanted[1].sequence}")
    assert [(m.resent, m.sequence, m.time_ns, words(m)) for m in again] == [
        (True, m.sequence, m.time_ns, words(m)) for m in wanted
    ]
    assert told(feed) == []


def test_errors_come_on_line_zero_and_the_subscription_lives_on(start):
    server = start(feed={"history": 5})
    feed, maker = server.subscribe("SPY"), server.log_on("MM1")
    quote(maker, SPY, *range(1, 21))
    last = news(feed.ask())[-1].sequence
    for command, complaint in [
        ("RESEND 1 1 2", "ERROR RESEND 1 1 2: no longer kept; the history holds "),
        (f"RESEND 1 {last} {last + 1}", f"ERROR RESEND 1 {last} {last + 1}: not sent yet"),
        ("RESEND 5 1 2", "ERROR RESEND 5 1 2: the lines are 1 to 4"),
        ("SUBSCRIBE QQQ", "ERROR SUBSCRIBE: unknown root QQQ; use * or some of SPY AAPL XYZ"),
        ("GET / HTTP/1.1", "ERROR unknown command GET"),
        ("A" * 200_000, "ERROR the command is over 65536 bytes"),
    ]:
        (answer,) = news(feed.ask(command))
        assert answer.line == 0 and answer.text.startswith(complaint)
    assert len(news(feed.ask(f"RESEND 1 {last - 4} {last}"))) == 5
    quote(maker, SPY, 99)
    assert told(feed) == ["Q 1.00x99 1.10x10 _F"]


@pytest.mark.parametrize("sequence", [1, 1_000_000])
def test_a_reset_renumbers_one_line(server, sequence):
    feed, maker, before = server.subscribe(), server.log_on("MM1"), sequences(server)
    assert server.request("POST", "/feed/reset", {"line": 1, "sequence": 2})[0] == 409
    assert server.request("POST", "/feed/reset", {"line": 5})[0] == 404
    server.http("POST", "/feed/reset", {"line": 1, "sequence": sequence})
    quote(maker, SPY, 5)
    quote(maker, AAPL, 6)
    assert [(m.line, m.sequence, words(m)) for m in news(feed.ask())] == [
        (1, sequence, "O RESET"),
        (1, sequence + 1, "Q 1.00x5 1.10x10 _F"),
        (2, before[2] + 1, "Q 1.00x6 1.10x10 _F"),
    ]


def test_a_subscriber_that_shuts_its_sending_side_still_gets_the_feed(server):
    sock = server.connect(server.feed_port)
    sock.sendall(b"SUBSCRIBE SPY")
    sock.shutdown(socket.SHUT_WR)
    with sock.makefile("rb") as stream:

        def frame():
            head = stream.read(4)
            return decoded([head[1:] + stream.read(int.from_bytes(head[2:]) - 3)], head[0])[0]

        assert frame().text == "SNAPSHOT END"
        quote(server.log_on("MM1"), SPY, 5)
        while is_integrity(message := frame()):
            pass
    assert words(message) == "Q 1.00x5 1.10x10 _F"


def test_one_that_stops_reading_is_dropped_and_another_misses_nothing(start):
    server = start(feed={"subscriber_buffer": 20_000})
    with socket.socket() as stalled, capture_logs() as logs:
        # Small kernel buffers, or it would take megabytes to reach the server's own.
        stalled.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 4096)
        stalled.settimeout(PATIENCE)
        stalled.connect((HOST, server.feed_port))
        FeedClient(stalled).ask("SUBSCRIBE *")
        (served,) = server.runtime.feed.subscribers
        served.transport.get_extra_info("socket").setsockopt(
            socket.SOL_SOCKET, socket.SO_SNDBUF, 4096
        )

        healthy, heard = server.subscribe("SPY"), []
        first = sequences(server)[1] + 1
        for _ in range(3):
            server.http("POST", "/halts", {"symbol": "SPY"})
            server.http("DELETE", "/halts/SPY")
            heard += news(healthy.ask())

        assert [m.sequence for m in heard] == list(range(first, sequences(server)[1] + 1))
        (log,) = [log for log in logs if "dropped" in log["event"]]
        assert "stopped reading" in log["event"]
        assert (log["peer"], log["limit_bytes"]) == (stalled.getsockname(), 20_000)
        received = 0
        while data := stalled.recv(1 << 16):
            received += len(data)
        assert received < 29 * len(heard)
