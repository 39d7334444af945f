"""The protocol, with the time supplied by the test."""

from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from firmquote.client import Bbo, FeedError, Gap
from firmquote.client.feed.session import FeedSession
from tests.client.feed import blocks as b
from tests.client.feed.blocks import control, frame, quote

A, B = 0, 1
END = "SNAPSHOT END"


class Driver:
    """Each step returns what was delivered, then `> command` for each one sent."""

    def __init__(self, **options):
        self.session = FeedSession(wait=0.05, **options)
        self.now = 100.0

    def poll(self, after=0.0):
        self.now += after
        self.actions = actions = self.session.poll(self.now)
        sent = [f"> {line}" for line in actions.send.decode().splitlines()]
        return b.outline(actions.deliver) + sent + ["hang up"] * actions.hang_up

    def wake(self):
        self.now = self.actions.wake_at
        return self.poll()

    def connect(self):
        self.session.connected(self.now)
        return self.poll()

    def reconnect(self):
        self.session.disconnected(self.now)
        return self.poll() + self.connect()

    def tcp(self, *frames):
        self.session.receive_data(b"".join(frames), self.now)
        return self.poll()

    def udp(self, stream, sequence, *messages, line=1):
        block = b.block(sequence, *(messages or [quote()]))
        self.session.receive_datagram(block, line, stream, self.now)
        return self.poll()

    def bid(self):
        return self.session.book.bbo(b.SPY).bid.price


@pytest.fixture
def tcp():
    feed = Driver()
    assert feed.connect() == ["> SUBSCRIBE *"]
    assert feed.tcp(b.snapshot(quote(), marks={1: 10, 2: 0})) == ["snapshot", END, "N1:10", "N2:0"]
    return feed


@pytest.fixture
def udp():
    feed = Driver(tcp=False, udp_lines=2)
    assert feed.udp(A, 10) + feed.udp(B, 10) == ["1:10"]
    return feed


@pytest.fixture
def both():
    feed = Driver(udp_lines=2)
    assert feed.connect() == ["> SUBSCRIBE *"]
    assert feed.tcp(b.snapshot(quote(), marks={1: 10})) == ["snapshot", END, "N1:10"]
    assert feed.tcp(frame(1, 10, control("N"))) == ["hang up"]
    assert feed.reconnect() == []
    return feed


def test_the_stream_may_be_cut_anywhere():
    stream = b.snapshot(quote(), marks={1: 10}) + frame(1, 11, quote(), quote())
    for chunks in ([stream], [bytes([byte]) for byte in stream], [stream + b"\x01\x06\x00"]):
        feed = Driver(roots=["SPY", "AAPL"])
        assert feed.connect() == ["> SUBSCRIBE SPY AAPL"]
        delivered = [word for chunk in chunks for word in feed.tcp(chunk)]
        assert delivered == ["snapshot", END, "N1:10", "1:11", "1:12"]


def test_an_unknown_root_is_fatal():
    feed = Driver(roots=["NOPE"])
    feed.connect()
    with pytest.raises(FeedError, match="SUBSCRIBE: unknown root NOPE"):
        feed.tcp(b.error("SUBSCRIBE: unknown root NOPE"))


def test_a_hole_holds_back_only_its_own_line(tcp):
    assert tcp.tcp(frame(1, 13, quote(127))) == ["> RESEND 1 11 12"]
    assert tcp.tcp(frame(2, 1, b.sale()), frame(1, 14, b.sale())) == ["2:1"]
    answer = frame(1, 11, quote(), quote(), resent=True)
    assert tcp.tcp(answer) == ["1:11V", "1:12V", "1:13", "1:14"]
    assert tcp.tcp(answer) == []
    assert tcp.bid() == Decimal("1.27")


def test_line_integrity_uses_no_number_and_reveals_a_lost_tail(tcp):
    assert tcp.tcp(frame(1, 10, control("N")) * 2, frame(1, 11, quote())) == [
        *["N1:10", "N1:10", "1:11"]
    ]
    assert tcp.tcp(frame(1, 12, control("N"))) == ["> RESEND 1 12 12"]


def test_a_refused_resend_is_a_gap_and_a_new_snapshot(tcp):
    tcp.tcp(frame(1, 13, quote(indicator="A")))
    assert tcp.tcp(b.error("RESEND 1 11 12: gone")) == ["gap 1:11-12", "1:13", "> SUBSCRIBE *"]
    assert tcp.actions.deliver[0] == Gap(1, 11, 12, "gone")
    assert not tcp.session.book.bbo(b.SPY).complete
    assert tcp.tcp(frame(1, 14, quote()), b.snapshot(quote(99), marks={1: 14, 2: 0})) == [
        *["1:14", "snapshot", END, "N1:14", "N2:0"]
    ]
    assert tcp.bid() == Decimal("0.99")


def test_an_unanswered_resend_times_out(tcp):
    tcp.tcp(frame(1, 12, quote()))
    assert tcp.poll(4.9) == []
    assert tcp.wake() == ["gap 1:11-11", "1:12", "> SUBSCRIBE *"]


def test_a_huge_hole_is_not_asked_for(tcp):
    assert tcp.tcp(frame(1, 4_000_000_000, quote()))[0] == "gap 1:11-3999999999"


def test_what_waits_behind_a_hole_is_bounded(tcp, monkeypatch):
    monkeypatch.setattr("firmquote.client.feed.line.MOST_HELD", 2)
    assert tcp.tcp(frame(1, 12, quote(), quote())) == ["> RESEND 1 11 11"]
    assert tcp.tcp(frame(1, 14, quote()))[:4] == ["gap 1:11-11", "1:12", "1:13", "1:14"]


def test_after_a_reconnect_missed_messages_come_before_the_snapshot(tcp):
    tcp.tcp(frame(1, 11, quote())[:30])
    assert tcp.reconnect() == ["> SUBSCRIBE *"]
    assert tcp.tcp(b.snapshot(quote(112), marks={1: 12, 2: 0}), frame(1, 13, quote(113))) == [
        "> RESEND 1 11 12"
    ]
    assert tcp.tcp(frame(1, 11, quote(111), quote(112), resent=True)) == [
        *["1:11V", "1:12V", "snapshot", END, "N1:12", "N2:0", "1:13"]
    ]
    assert tcp.bid() == Decimal("1.13")


def test_a_gap_that_the_waiting_snapshot_covers_needs_no_other(tcp):
    tcp.reconnect()
    tcp.tcp(b.snapshot(marks={1: 50, 2: 0}))
    assert tcp.tcp(b.error("RESEND 1 11 50: gone")) == ["gap 1:11-50", END, "N1:50", "N2:0"]
    assert tcp.session.book.bbo(b.SPY) == Bbo(None, None)


def test_a_resend_that_keeps_breaking_the_connection_is_dropped(tcp):
    for _ in range(2):
        tcp.reconnect()
        assert tcp.tcp(b.snapshot(marks={1: 50, 2: 0})) == ["> RESEND 1 11 50"]
    tcp.reconnect()
    assert tcp.tcp(b.snapshot(marks={1: 50, 2: 0})) == ["gap 1:11-50", END, "N1:50", "N2:0"]


def test_a_restarted_server_with_fewer_lines(tcp):
    tcp.reconnect()
    assert tcp.tcp(b.snapshot(marks={1: 3}), frame(1, 4, quote())) == [
        *["gap 1:11-None", END, "N1:3", "1:4"]
    ]


def test_a_higher_number_at_an_earlier_time_is_a_restarted_server(tcp):
    tcp.tcp(frame(1, 11, quote(), seconds=b.TEN_AM + 60))
    tcp.reconnect()
    assert tcp.tcp(b.snapshot(marks={1: 30, 2: 0})) == ["gap 1:12-None", END, "N1:30", "N2:0"]


@pytest.mark.parametrize(("kind", "number"), [("C", 0), ("K", 1), ("K", 5000)])
def test_start_of_day_and_reset_renumber_the_line(tcp, kind, number):
    frames = frame(1, 11, control("J")), frame(1, number, control(kind))
    assert tcp.tcp(*frames, frame(1, number + 1, quote())) == [
        *["J1:11", f"{kind}1:{number}", f"1:{number + 1}", "> SUBSCRIBE *"]
    ]
    assert tcp.tcp(frame(2, number, control(kind))) == [f"{kind}2:{number}"]


def test_a_restart_ends_recovery_and_its_late_answer_is_ignored(tcp):
    tcp.tcp(frame(1, 12, quote()))
    assert tcp.tcp(frame(1, 1, control("K")))[:3] == ["gap 1:11-11", "1:12", "K1:1"]
    assert tcp.tcp(frame(1, 11, quote(), resent=True)) == []


def test_a_silent_connection_is_given_up(tcp):
    assert tcp.poll(14.9) == []
    assert tcp.wake() == ["hang up"]
    assert tcp.reconnect() == ["> SUBSCRIBE *"]


def test_b_fills_what_a_lost(udp):
    assert udp.udp(A, 12) + udp.poll(0.04) == []
    assert udp.udp(B, 11) == ["1:11", "1:12"]
    assert udp.udp(B, 12) + udp.poll(9) == []


def test_what_both_streams_lost_is_a_gap_after_the_wait(udp):
    assert udp.udp(A, 14) + udp.udp(B, 12) == []
    assert udp.wake() == ["gap 1:11-11", "1:12", "gap 1:13-13", "1:14"]
    assert udp.udp(B, 13) == []


def test_line_integrity_comes_once_though_time_is_frozen(udp):
    pulses = [udp.udp(stream, 10, control("N")) for stream in (A, B, B, A)]
    assert pulses == [["N1:10"], [], ["N1:10"], []]


def test_the_slower_stream_does_not_restart_the_line_again(udp):
    day = [(11, control("J")), (0, control("C")), (1, quote()), (1, control("K")), (2, quote())]
    assert [word for block in day for word in udp.udp(A, *block)] == [
        *["J1:11", "C1:0", "1:1", "K1:1", "1:2"]
    ]
    assert [word for block in day for word in udp.udp(B, *block)] == []
    assert udp.udp(B, 3) + udp.poll(9) == ["1:3"]


def test_a_stream_that_lost_the_restart_is_trusted_again_later(udp):
    assert udp.udp(A, 0, control("C")) + udp.poll(1) + udp.udp(B, 1) == ["C1:0", "1:1"]


def test_a_restart_that_every_stream_lost_is_inferred(udp):
    assert udp.udp(A, 2) + udp.poll(1) == []
    assert udp.udp(A, 3) == ["gap 1:11-None", "1:3"]


def test_a_stream_that_is_merely_far_behind_is_not_a_restart(udp):
    udp.udp(A, 11, quote(), quote(), quote())
    assert udp.udp(B, 11) + udp.poll(5) + udp.udp(B, 12) == []


@given(st.data())
def test_two_streams_that_cover_each_other_deliver_everything_once(data):
    feed = Driver(tcp=False, udp_lines=1)
    carriers = st.sampled_from([[A], [B], [A, B]])
    sent = [(stream, number) for number in range(2, 22, 2) for stream in data.draw(carriers)]
    delivered = feed.udp(A, 1)
    for stream, number in data.draw(st.permutations(sent)):
        delivered += feed.udp(stream, number, quote(), b.sale())
    assert delivered + feed.poll(9) == [f"1:{number}" for number in range(1, 22)]


def test_datagrams_that_race_the_snapshot_join_it_without_a_seam():
    feed = Driver(udp_lines=2)
    feed.connect()
    assert feed.udp(A, 10) + feed.udp(A, 11, quote(111)) + feed.udp(A, 7, line=2) == []
    assert feed.tcp(b.snapshot(quote(), marks={1: 10})) == ["snapshot", END, "N1:10", "1:11"]
    assert feed.bid() == Decimal("1.11")


def test_udp_asks_for_a_resend_only_after_the_wait(both):
    assert both.udp(A, 12) == []
    assert both.wake() == ["> RESEND 1 11 11"]
    assert both.tcp(frame(1, 11, quote(), resent=True)) == ["1:11V", "1:12"]
    assert both.udp(A, 1, line=2) + both.poll(60) == []


def test_udp_rebuilds_from_a_snapshot(both):
    both.udp(A, 12)
    both.wake()
    assert both.tcp(b.error("RESEND 1 11 11: gone")) == ["gap 1:11-11", "1:12"]
    assert both.wake() == ["> SUBSCRIBE *"]
    assert both.udp(A, 14, quote(114)) == []
    assert both.tcp(b.snapshot(quote(113), marks={1: 13})) + both.wake() == ["> RESEND 1 13 13"]
    assert both.tcp(frame(1, 13, quote(113), resent=True)) == [
        *["1:13V", "snapshot", END, "N1:13", "1:14"]
    ]
    assert both.bid() == Decimal("1.14")


def test_a_restart_during_a_udp_snapshot_takes_another(both):
    assert both.reconnect() + both.wake() == ["> SUBSCRIBE *"]
    assert both.udp(A, 11) + both.udp(A, 1, control("K")) == ["hang up"]
    assert both.reconnect() + both.wake() == ["1:11", "K1:1", "> SUBSCRIBE *"]
    assert both.tcp(b.snapshot(marks={1: 1})) == [END, "N1:1"]


def test_a_line_that_nobody_listens_to_is_an_error():
    feed = Driver(udp_lines=2)
    feed.connect()
    with pytest.raises(FeedError, match="uses line 3, but only 2"):
        feed.tcp(b.snapshot(marks={1: 0, 2: 0, 3: 0}))


def test_the_mapping_line_need_not_be_listened_to():
    feed = Driver(udp_lines=1)
    feed.connect()
    assert feed.tcp(b.snapshot(marks={1: 0, 220: 9})) == [END, "N1:0"]


LAST = 2**32 - 1


def test_a_roll_over_keeps_the_book_and_needs_no_snapshot():
    feed = Driver()
    feed.connect()
    feed.tcp(b.snapshot(quote(), marks={1: LAST}))
    assert feed.tcp(frame(1, 1, control("K")) * 2, frame(1, 2, b.sale())) == ["K1:1", "1:2"]
    assert feed.actions.deliver[0].rollover and feed.session.book.bbo(b.SPY).complete


@pytest.mark.parametrize("b_has_it", [True, False])
def test_a_roll_over_waits_for_the_other_stream_to_bring_the_last_numbers(b_has_it):
    feed = Driver(tcp=False, udp_lines=1)
    assert feed.udp(A, LAST - 1) + feed.udp(B, LAST - 1) == [f"1:{LAST - 1}"]
    assert feed.udp(A, 1, control("K")) + feed.udp(A, 2, b.sale()) == []
    if b_has_it:
        assert feed.udp(B, LAST) == [f"1:{LAST}", "K1:1", "1:2"]
    else:
        assert feed.wake() == [f"gap 1:{LAST}-{LAST}", "K1:1", "1:2"]
    assert feed.session.book.bbo(b.SPY).complete == b_has_it
    assert feed.udp(B, 3) == ["1:3"]  # though B lost the reset


def test_old_numbers_are_not_asked_for_after_a_reset(both):
    assert both.udp(B, 10) + both.udp(A, 12) + both.udp(A, 1, control("K")) == []
    assert both.wake() == ["gap 1:11-11", "1:12", "K1:1"]


def test_a_stream_that_is_seconds_behind_does_not_repeat_a_reset(udp):
    assert udp.udp(A, 1, control("K")) + udp.udp(A, 2) + udp.poll(3) == ["K1:1", "1:2"]
    assert udp.udp(B, 1, control("K")) + udp.udp(B, 2) + udp.udp(B, 3) == ["1:3"]


def test_retransmissions_fill_our_holes_and_do_nothing_else(both):
    def resent(sequence, *messages, line=1):
        both.session.receive_datagram(b.block(sequence, *messages, resent=True), line, B, both.now)
        return both.poll()

    assert resent(1, control("K")) + resent(900, quote()) + resent(5, quote(), line=2) == []
    assert both.udp(A, 12) + both.wake() == ["> RESEND 1 11 11"]
    assert resent(10, *[quote()] * 5) + both.poll(9) == ["1:11V", "1:12"]
