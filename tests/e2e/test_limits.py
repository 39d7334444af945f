import socket
import threading

import pytest
from structlog.testing import capture_logs

from firmquote.client import FeedError, Subscriber
from firmquote.client.feed.framing import FrameReader
from tests.e2e.process import ServerProcess
from tests.gateway.fix_orders import SPY, buy, hang_up, sell
from tests.runtime.test_metrics import scrape
from tests.wire import only

EVERY_SERIES = "35=x|320=r|559=4"


def refusal(server, name):
    client = server.fix(name)
    client.send("35=A|98=0|108=0")
    answer = client.receive()
    assert answer[35] == "5" and client.receive() is None
    return answer[58]


def narrow(server, client):
    """Small kernel buffers, or it would take megabytes to reach the server's own."""
    client.sock.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 65536)
    fix = server.runtime.fix
    link = fix.links[fix.gateway.connected[client.name].outbox]
    link._transport.get_extra_info("socket").setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, 4096)
    return link


def read_through(client, mark):
    """Raw, because parsing this much would be slow."""
    data = b""
    while mark not in data[-200:]:
        more = client.sock.recv(1 << 20)
        assert more
        data += more
    return data


def test_a_connection_over_the_limit_is_told_so_and_a_freed_place_is_used(start):
    server = start(fix={"connections": 2})
    first, second = server.log_on("A"), server.log_on("B")
    assert refusal(server, "C").endswith("2 connections; close some, or raise fix.connections")
    hang_up(first)
    assert second.ask() == server.log_on("C").ask() == []


def test_far_over_the_limit_a_connection_is_closed_unread(start):
    server = start(fix={"connections": 1})
    bot = server.log_on("BOT")
    idle = [server.fix("IDLE") for _ in range(33)]
    assert idle[-1].receive() is None
    assert scrape(server)["firmquote_fix_connections"] == 33
    assert bot.ask() == []


def test_new_names_are_refused_past_the_limit_and_old_ones_are_not(start):
    server = start(fix={"member_names": 2})
    hang_up(server.log_on("A"))
    hang_up(server.log_on("B"))
    assert "raise fix.member_names" in refusal(server, "C")
    assert server.log_on("A").ask() == []
    server.http("POST", "/reset")
    assert server.log_on("C").ask() == []


def test_a_connection_that_never_logs_on_is_closed(start):
    server = start(fix={"logon_timeout": 0.001})
    assert server.fix("IDLE").receive() is None
    assert scrape(server)['firmquote_limits_reached_total{limit="fix.logon_timeout"}'] == 1


def test_oversized_requests_are_refused_by_name(start):
    server = start(fix={"largest_message": 2000, "largest_group": 2})
    bot = server.log_on("MM1")
    answers = bot.ask(buy("x" * 65), buy("x" * 257), "35=i|117=Q" + "|299=q" * 3, buy("x" * 2000))
    words = ["at most 64", "fix.longest_field", "fix.largest_group", "fix.largest_message"]
    assert only(answers, 35) == ["35=8", "35=3", "35=3", "35=5"]
    assert all(word in answer[58] for word, answer in zip(words, answers, strict=True))


def test_subscriptions_to_one_series_are_limited_for_each_member(start):
    server = start(fix={"subscriptions_per_series": 2})
    bot, other = server.log_on("BOT"), server.log_on("OTHER")
    requests = [f"35=V|262={name}|263=1|55={SPY}" for name in "abc"]
    assert only(bot.ask(*requests), 35, 281) == ["35=W", "35=W", "35=Y|281=2"]
    assert (
        only(other.ask(requests[0]) + bot.ask("35=V|262=a|263=2", requests[2]), 35) == ["35=W"] * 2
    )


async def test_a_feed_connection_over_the_limit_is_told_so(start):
    server = start(feed={"connections": 1})
    first = server.subscribe()
    with pytest.raises(FeedError, match=r"limit of 1 connections; raise feed\.connections"):
        async with Subscriber(port=server.feed_port):
            pass
    assert first.ask() == []


def test_a_long_feed_resend_is_whole_even_after_a_half_close(start):
    server = start(feed={"resend_range": 3})
    server.log_on("BOT").ask(*map(buy, range(20)))
    last = server.http("GET", "/feed/lines")[0]["sequence"]
    sock = server.connect(server.feed_port)
    sock.sendall(f"RESEND 1 1 {last}".encode())
    sock.shutdown(socket.SHUT_WR)
    blocks = FrameReader().read(sock.makefile("rb").read())
    assert [message.sequence for block in blocks for message in block] == list(range(1, last + 1))


def test_500_sessions_and_100_subscribers_fit_by_default(tmp_path):
    resource = pytest.importorskip("resource")
    if resource.getrlimit(resource.RLIMIT_NOFILE)[0] < 700:
        pytest.skip("needs 700 open files")
    with ServerProcess(tmp_path, "--config", "blank", "--clock", "manual") as server:
        feeds = [server.subscribe("XYZ") for _ in range(100)]
        members = [server.log_on(f"BOT{number}") for number in range(500)]
        assert only(members[-1].ask(buy("a")), 150) == ["150=0"]
        found = scrape(server)
    assert (found["firmquote_fix_sessions"], found["firmquote_feed_connections"]) == (
        len(members),
        len(feeds),
    )


def test_a_flood_takes_turns_with_another_member(start):
    server = start(fix={"bytes_per_turn": 128 << 10})  # less than the flood and its answers
    flood, other = server.log_on("FLOOD"), server.log_on("OTHER")
    # The loop is held until both have sent, so that the order of events is certain.
    sent = threading.Event()
    server._loop.call_soon_threadsafe(sent.wait)
    flood.send(*(f"35=H|11={number}" for number in range(599)), buy("last"), "35=1|112=end")
    other.send(buy("a"))
    sent.set()
    assert other.receive()[37] == "1"
    assert read_through(flood, b"112=end").count(b"\x0135=8\x01") == 600


def test_a_member_that_asks_without_reading_is_not_read_and_loses_nothing(start):
    server = start(fix={"output_buffer": 400_000})
    slow, other = server.log_on("SLOW"), server.log_on("OTHER")
    link = narrow(server, slow)
    slow.send(*[EVERY_SERIES] * 30, "35=1|112=end")
    for _ in range(40):
        assert other.ask() == []
    assert 200_000 < link.waiting() < 400_000 and link.connection.busy
    assert read_through(slow, b"112=end").count(b"\x01893=Y\x01") == 30
    assert only(slow.ask(buy("a")), 150) == ["150=0"]


def test_a_member_that_stays_backed_up_is_dropped(start):
    server = start(fix={"output_buffer": 400_000, "stall_timeout": 0.001})
    stuck, other = server.log_on("STUCK"), server.log_on("OTHER")
    narrow(server, stuck)
    with capture_logs() as entries:
        stuck.send(*[EVERY_SERIES] * 30)
        while not entries:
            assert other.ask() == []
    assert (entries[0]["member"], entries[0]["limit"]) == ("STUCK", "fix.stall_timeout")


def test_a_member_that_stops_reading_is_dropped_and_recovers_by_resend(start):
    fills = 1500  # twice what the kernel's buffers can take, however the writes are split
    server = start(fix={"output_buffer": 20_000, "resend_range": 20})
    stuck, other = server.log_on("STUCK"), server.log_on("OTHER")
    stuck.ask(buy("a", fills))
    narrow(server, stuck)
    with capture_logs() as entries:
        other.send(*(sell(number, 1) for number in range(fills)), "35=1|112=end")
        assert read_through(other, b"112=end").count(b"\x0139=2\x01") == fills
        assert other.ask() == []  # so that the turn has ended
    assert entries[0]["event"] == "FIX member dropped: it stopped reading"
    assert entries[0]["limit"] == "fix.output_buffer"

    again = server.fix("STUCK")
    again.next_out = stuck.next_out
    again.send("35=A|98=0|108=0", "35=2|7=1|16=0", "35=1|112=end")
    assert read_through(again, b"112=end").count(b"\x01150=F\x01") == fills
