"""Telling lines apart, live and in captures."""

from ipaddress import IPv4Address

import pytest

from firmquote.client.feed.addresses import guess_line, parse_stream, plan
from firmquote.client.feed.pcap import Datagram
from firmquote.client.feed.replay import replay
from tests.client.feed import blocks as b


@pytest.mark.parametrize(
    ("base", "place", "line"),
    [
        ("224.0.204.0:45000", "224.0.204.1:45001", 1),
        ("224.0.206.0:45000", "224.0.206.223:46096", 96),
        ("224.0.204.0:45000", "224.0.204.105:45105", 220),
        ("224.0.206.0:45000", "224.0.206.232:46232", 220),
        ("224.0.200.0:48000", "224.0.200.1:48001", 201),
        ("224.0.200.0:48000", "224.0.200.19:49004", 204),
        ("224.0.200.127:48000", "224.0.200.128:48001", 201),
        ("224.0.200.127:48000", "224.0.200.144:49001", 201),
        ("239.1.1.0:48000", "239.1.1.1:48001", 1),
        ("239.1.1.0:30000", "239.1.1.105:30105", 220),
        ("127.0.0.1:45000", "127.0.0.1:46002", 2),
    ],
)
def test_the_plan_and_the_guess_agree_with_opras_table(base, place, line):
    place = parse_stream(place, 0)
    assert plan(parse_stream(base, 96), 96, "opra")[place] == line
    assert guess_line(*place, overnight=False) == line


def test_an_overnight_block_is_known_on_any_address():
    assert guess_line(IPv4Address("127.0.0.1"), 48002, overnight=True) == 202


def play(*arrivals, streams=(), addressing="single"):
    datagrams = [
        Datagram(1, at * 10**8, *parse_stream(place, 0), b.block(number, b.quote(), resent=resent))
        for at, (place, number) in enumerate(arrivals)
        for resent in [":46" in place]
    ]
    return b.outline(item for _, item in replay(datagrams, streams, addressing))


LIVE, RESENT, PLAYBACK = "224.0.204.1:45001", "224.0.206.128:46001", "224.0.205.1:47001"


def test_overnight_lines_are_not_regular_ones():
    night = "224.0.200.1:48001"
    assert play((LIVE, 5), (night, 900), (LIVE, 6)) == ["1:5", "201:900", "1:6"]


def test_others_retransmissions_make_no_gap_and_ours_fill_one():
    arrivals = (RESENT, 2), (LIVE, 50), (RESENT, 9000), (LIVE, 52), (LIVE, 53), (RESENT, 51)
    assert play(*arrivals) == ["1:50", "1:51V", "1:52", "1:53"]
    stream = parse_stream("224.0.204.0:45000", 0)
    assert play(*arrivals, streams=[stream], addressing="opra")[1] == "gap 1:51-51"


def test_a_capture_of_retransmissions_alone_is_played():
    assert play((RESENT, 3), (RESENT, 2), (RESENT, 2)) == ["1:2V", "1:3V"]


def test_playback_is_never_merged_with_live(caplog):
    assert play((PLAYBACK, 7), (LIVE, 500), (PLAYBACK, 8), (LIVE, 501)) == ["1:7", "1:500", "1:501"]
    assert len(caplog.messages) == 1
