"""Captures as people have them: pcapng, compressed, torn and cut short."""

import bz2
import gzip
import io
import lzma
import struct

import pytest
from hypothesis import given
from hypothesis import strategies as st

from firmquote.client import FeedError
from firmquote.client.feed.pcap import read_datagrams
from firmquote.client.feed.replay import replay
from tests.client.feed import blocks as b
from tests.client.feed.test_pcap import BLOCK, ETHERNET, IP, capture, read, written


def ng(order, kind, body):
    body += bytes(-len(body) % 4)
    size = struct.pack(order + "I", len(body) + 12)
    return struct.pack(order + "I", kind) + size + body + size


def section(order):
    def packet(interface, ticks, data):
        return ng(order, 6, struct.pack(order + "5I", interface, 0, ticks, *[len(data)] * 2) + data)

    nanoseconds_after_7 = struct.pack(order + "HHB3xHHq", 9, 1, 9, 14, 8, 7)
    return b"".join(
        [
            ng(order, 0x0A0D0D0A, struct.pack(order + "IHHq", 0x1A2B3C4D, 1, 0, -1)),
            ng(order, 1, struct.pack(order + "HHI", 1, 0, 0)),
            ng(order, 1, struct.pack(order + "HHI", 105, 0, 0)),
            ng(order, 1, struct.pack(order + "HHI", 101, 0, 0) + nanoseconds_after_7),
            packet(0, 5, ETHERNET),
            ng(order, 5, b"statistics"),
            packet(1, 5, b"wireless"),
            packet(2, 5, IP),
            ng(order, 3, struct.pack(order + "I", len(ETHERNET)) + ETHERNET),
        ]
    )


def test_pcapng_with_sections_in_both_orders_and_mixed_interfaces():
    datagrams = read(section("<") + section(">"))
    assert [d.packet for d in datagrams] == [1, 3, 4, 5, 7, 8]
    assert [d.time_ns for d in datagrams] == [5000, 7_000_000_005, 7_000_000_005] * 2
    assert {d.payload for d in datagrams} == {BLOCK}


def zstd(data):
    return pytest.importorskip("zstandard").compress(data)


def until_error(data, complaint):
    items = []
    with pytest.raises(FeedError, match=complaint):
        for _, item in replay(read_datagrams(io.BytesIO(data))):
            items.append(item)
    return b.outline(items)


@pytest.mark.parametrize("pack", [gzip.compress, zstd, bz2.compress, lzma.compress])
def test_compressed_in_several_frames_whole_and_torn(pack):
    data = written(b.frame(1, 1, b.quote()), b.frame(1, 2, b.quote()))
    packed = pack(data[:-20]) + pack(data[-20:])
    assert list(read_datagrams(io.BytesIO(packed))) == read(data)
    assert until_error(pack(data[:-20]) + pack(data[-20:])[:8], "torn") == ["1:1"]


def test_a_short_snap_length_is_named_and_whole_packets_are_still_played():
    cut = struct.pack("<4I", 7, 9, 64, len(ETHERNET)) + ETHERNET[:64]
    data = capture() + cut * 2 + capture(ETHERNET)[24:]
    assert until_error(data, "packet 1: .* snap length of 64 bytes.*; 2 blocks") == ["2:1"]


@given(st.sampled_from([section("<"), gzip.compress(capture(ETHERNET), mtime=0)]), st.data())
def test_damage_anywhere_is_survived_or_a_feed_error(whole, data):
    damaged = bytearray(whole)
    damaged[data.draw(st.integers(0, len(whole) - 1))] = data.draw(st.integers(0, 255))
    try:
        assert list(replay(read_datagrams(io.BytesIO(damaged))))
    except FeedError as error:
        assert str(error).isprintable()
