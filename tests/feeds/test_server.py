"""The delivery layer, with the caller's clock and a transport that the test drains."""

import asyncio

from structlog.testing import capture_logs

from exchange.prices import SECOND
from feeds.feed import Feed, FeedSettings
from feeds.server import FeedServer
from firmquote.client import Control
from firmquote.client.feed.framing import FrameReader
from tests.feeds.market import quoted


class Peer(asyncio.Transport):
    def __init__(self, server, commands=b"SUBSCRIBE *\n"):
        super().__init__()
        self.unread, self.dropped = b"", False
        self.protocol = server.protocol()
        self.protocol.connection_made(self)
        self.protocol.data_received(commands)

    def read(self):
        data, self.unread = self.unread, b""
        return [message for block in FrameReader().read(data) for message in block]

    def write(self, data):
        self.unread += data

    def get_write_buffer_size(self):
        return len(self.unread)

    def abort(self):
        self.dropped = True

    def is_closing(self):
        return self.dropped

    def set_write_buffer_limits(self, high, low):
        pass

    def pause_reading(self):
        self.reading = False

    def resume_reading(self):
        self.reading = True


def serving(**settings):
    return FeedServer(Feed(["SPY"], FeedSettings(**settings)), None)


def quote(server, count=1):
    server.feed.publish([quoted("X 1x1 2x1")] * count, 0)
    server.flush()


def test_line_integrity_comes_every_five_seconds_on_busy_and_idle_lines():
    server = serving(lines=2)
    peer = Peer(server)
    peer.read()
    for second in range(11):
        server.tick(second * SECOND, 1000 + second)
        quote(server)
    pulses = [(m.line, m.sequence, m.time_ns) for m in peer.read() if isinstance(m, Control)]
    assert pulses == [(1, 5, 1005), (2, 0, 1005), (1, 10, 1010), (2, 0, 1010)]


async def test_no_block_from_before_a_snapshot_follows_it():
    server = serving(lines=1)
    server.feed.publish([quoted("X 1x1 2x1")], 0)
    peer = Peer(server)
    assert peer.read() == []  # only a flush may show it, since that follows the journal
    server.flush()
    await asyncio.sleep(0)
    quote(server)
    assert [(m.line, m.sequence) for m in peer.read()] == [(0, 0), (0, 0), (1, 1), (1, 2)]


def test_the_last_command_needs_no_newline_and_a_half_closed_subscriber_stays():
    peer = Peer(serving(), b"SUBSCRIBE SPY")
    assert peer.protocol.eof_received()
    assert peer.read()[0].text == "SNAPSHOT END"


async def test_commands_wait_unread_while_answers_are_backed_up():
    peer = Peer(serving(), b"")
    peer.protocol.pause_writing()
    peer.protocol.data_received(b"SUBSCRIBE *\n")
    assert (peer.read(), peer.reading) == ([], False)
    peer.protocol.resume_writing()
    await asyncio.sleep(0)
    assert (peer.read()[0].text, peer.reading) == ("SNAPSHOT END", True)


async def test_a_long_resend_comes_a_part_each_turn():
    server = serving(resend_range=2)
    quote(server, 5)
    peer, parts = Peer(server, b"RESEND 1 1 5\n"), []
    for _ in range(3):
        parts.append([message.sequence for message in peer.read()])
        await asyncio.sleep(0)
    assert parts == [[1, 2], [3, 4], [5]]


def test_a_large_answer_is_allowed_for_only_until_it_is_read():
    server = serving(subscriber_buffer=1000)
    peer = Peer(server)
    quote(server, 500)
    peer.read()
    peer.protocol.data_received(b"RESEND 1 1 500\n")
    quote(server)
    assert len(peer.read()) == 501

    with capture_logs() as logs:
        for _ in range(30):
            quote(server)
    assert peer.dropped and 1000 < len(peer.unread) < 1100
    assert [(log["event"], log["limit_bytes"]) for log in logs] == [
        ("feed subscriber dropped: it stopped reading", 1000)
    ]
