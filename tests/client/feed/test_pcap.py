"""Reading, writing and replaying captures."""

import io
import struct
from decimal import Decimal
from ipaddress import IPv4Address

import pytest

from firmquote.client import Bbo, Best, Condition, ControlType, FeedError
from firmquote.client.feed.framing import FrameReader
from firmquote.client.feed.pcap import Datagram, PcapWriter, read_datagrams
from firmquote.client.feed.replay import replay
from tests.client.feed import blocks as b
from tests.client.feed.blocks import block, frame, quote

BLOCK = block(1, quote())
LOOPBACK = IPv4Address("127.0.0.1")


def written(*frames):
    file = io.BytesIO()
    writer = PcapWriter(file)
    for messages in FrameReader().read(b"".join(frames)):
        writer.write(messages[0].line, messages[0].block, 7_000_000_009)
    return file.getvalue()


ETHERNET = written(b"\x02" + BLOCK)[40:]
IP = ETHERNET[14:]


def capture(*packets, order="<", magic=0xA1B2C3D4, link=1):
    records = (struct.pack(order + "4I", 7, 9, len(p), len(p)) + p for p in packets)
    return struct.pack(order + "IHHiIII", magic, 2, 4, 0, 0, 65535, link) + b"".join(records)


class Trickle(io.RawIOBase):
    """Gives one byte a read, as a pipe may."""

    def __init__(self, data):
        self._data = io.BytesIO(data)

    def readable(self):
        return True

    def readinto(self, buffer):
        return self._data.readinto(memoryview(buffer)[:1])


def read(data):
    whole = list(read_datagrams(io.BytesIO(data)))
    assert list(read_datagrams(io.BufferedReader(Trickle(data)))) == whole
    with pytest.raises(FeedError, match="torn"):
        list(read_datagrams(io.BytesIO(data + b"\0\0\0")))
    return whole


def play(datagrams, streams=()):
    return [item for _, item in replay(datagrams, streams)]


def test_what_is_written_reads_back_and_has_a_valid_ip_checksum():
    assert read(written(b"\x02" + BLOCK)) == [Datagram(1, 7_000_000_009, LOOPBACK, 45002, BLOCK)]
    assert sum(struct.unpack(">10H", IP[:20])) % 0xFFFF == 0


@pytest.mark.parametrize("order", "<>")
@pytest.mark.parametrize(("magic", "nanos"), [(0xA1B2C3D4, 9000), (0xA1B23C4D, 9)])
@pytest.mark.parametrize(
    ("link", "packet"),
    [
        (1, ETHERNET + b"trailer"),
        (1, bytes(12) + b"\x81\x00\x00\x05\x08\x00" + IP),
        (1, bytes(12) + b"\x88\xa8\x00\x05\x81\x00\x00\x06\x08\x00" + IP),
        (1, ETHERNET[:14] + b"\x46" + IP[1:20] + bytes(4) + IP[20:]),
        (113, bytes(14) + b"\x08\x00" + IP),
        (276, b"\x08\x00" + bytes(18) + IP),
        (101, IP),
        (0, b"\x02\0\0\0" + IP),
        (228, IP[:9] + b"\x2f" + IP[10:20] + b"\x10\0\x88\xbe" + bytes(12) + ETHERNET),
        (101, IP[:22] + (4789).to_bytes(2) + bytes(4) + b"\x08" + bytes(7) + ETHERNET),
    ],
    ids=[
        *["trailer", "vlan", "two vlans", "ip options", "cooked", "cooked v2"],
        *["raw", "bsd loopback", "erspan", "vxlan"],
    ],
)
def test_file_and_packet_forms(order, magic, nanos, link, packet):
    data = capture(packet, order=order, magic=magic, link=link)
    assert read(data) == [Datagram(1, 7 * 10**9 + nanos, LOOPBACK, 45002, BLOCK)]


def test_other_traffic_is_passed_over():
    arp, tcp = bytes(12) + b"\x08\x06" + IP, ETHERNET[:23] + b"\x06" + ETHERNET[24:]
    not_opra = ETHERNET[:42] + bytes(len(BLOCK))
    assert b.outline(play(read(capture(arp, tcp, b"runt", not_opra, ETHERNET)))) == ["2:1"]


@pytest.mark.parametrize(
    ("data", "complaint"),
    [
        (b"", "not a pcap"),
        (b"\x0a\x0d\x0d\x0a" + bytes(40), "pcapng"),
        (capture()[:10], "inside its header"),
        (capture(ETHERNET, link=105), "link type 105"),
        (capture(ETHERNET, ETHERNET)[:-1], "inside packet 2"),
        (capture() + b"\xff" * 16, "claims 4294967295 bytes"),
        (capture(), "no OPRA blocks"),
        (capture(ETHERNET[:-1] + b"\xff"), "packet 1: block checksum"),
    ],
)
def test_bad_files(data, complaint):
    with pytest.raises(FeedError, match=complaint):
        play(read_datagrams(io.BytesIO(data)))


def test_replay_arbitrates_by_capture_time_and_reports_gaps():
    arrivals = [(0, 100, 1), (0, 200, 1), (1, 100, 3), (2, 200, 2), (3, 100, 5), (99, 200, 4)]
    datagrams = [
        Datagram(1, millis * 10**6, LOOPBACK, base + 1, block(number, quote()))
        for millis, base, number in [*arrivals, (99, 100, 7)]
    ]
    assert b.outline(play(datagrams, [(LOOPBACK, 100), (LOOPBACK, 200)])) == [
        *["1:1", "1:2", "1:3", "gap 1:4-4", "1:5", "gap 1:6-6", "1:7"]
    ]


def test_replay_takes_the_bbo_from_each_snapshot():
    data = written(
        b.snapshot(quote(), marks={1: 10}),
        b.snapshot(quote(99), marks={1: 20}),
        frame(1, 21, quote(venue="X", indicator="A")),
    )
    items = play(read(data))
    assert b.outline(items)[-3:] == ["gap 1:11-20", "N1:20", "1:21"]
    assert items[-1].bbo == Bbo(Best("Q", Decimal("0.99"), 10), Best("Q", Decimal("1.30"), 20))


@pytest.fixture
def real(outside_files):
    def real(name):
        (message,) = play(read((outside_files / "opra-captures" / f"{name}.pcap").read_bytes()))
        assert message.line == 4
        return message

    return real


@pytest.mark.parametrize(
    ("name", "contents", "best_bid"),
    [
        (
            "ShortEquityAndIndexQuoteMessage",
            (60, 402564194, "T", "M", "AMZN231229C00133000", "14.10", 43, "14.65", 2),
            Best("N", Decimal("14.10"), 50),
        ),
        (
            "LongEquityAndIndexQuoteMessage",
            (74, 402565753, "D", "M", "AMZN240119C00165250", "0.61", 239, "0.63", 495),
            Best("P", Decimal("0.61"), 243),
        ),
        (
            "LongEquityAndIndexQuoteMessage.k",
            (64, 402565233, "I", "A", "AMZN240119C00161750", "0.9600", 47, "1.0000", 263),
            None,
        ),
    ],
)
def test_real_quotes(real, name, contents, best_bid):
    q = real(name)
    head = (len(q.block), q.sequence, q.participant, q.indicator, q.symbol)
    assert (*head, str(q.bid), q.bid_size, str(q.offer), q.offer_size) == contents
    assert (q.condition, q.bid_appendage, q.offer_appendage) == (Condition.REGULAR, best_bid, None)


def test_real_control_and_text(real):
    pulse = real("ControlMessage")
    assert (len(pulse.block), pulse.sequence) == (34, 402622060)
    assert pulse.type is ControlType.LINE_INTEGRITY
    flex = real("AdministrativeMessage")
    assert (flex.sequence, flex.participant, len(flex.text)) == (405982822, "C", 83)
    assert "FLEX QQQ" in flex.text
    empty = real("AdministrativeMessage.C")
    assert (empty.sequence, empty.participant, empty.text) == (402587263, "O", "")
