from datetime import UTC, datetime

import pytest

from firmquote.client import SessionError
from firmquote.client.fix.codec import Decoder, encode, fields
from firmquote.client.fix.session import RETRY, FixSession, State
from tests.wire import pairs

LOGON = "35=A|34=1|98=0|108=30"


def wire(*texts):
    return b"".join(encode(pairs(text)) for text in texts)


class Peer:
    """The server's end of a session that has logged on."""

    def __init__(self):
        self.delivered = []
        noon = datetime(2027, 1, 4, 12, tzinfo=UTC)
        self.session = FixSession("BOT", 30, [], self.delivered.append, lambda: noon)
        self.session.connected(0)
        assert self.say(LOGON) == ["35=A|34=1|98=0|108=30|141=Y"]

    def say(self, *texts, now=0):
        self.session.receive(wire(*texts), now)
        return self.heard()

    def tick(self, now):
        self.session.tick(now)
        return self.heard()

    def heard(self):
        dull = (8, 9, 10, 49, 56, 52, 60, 122)
        return [
            "|".join(f"{tag}={value}" for tag, value in message.items() if tag not in dull)
            for message in Decoder().read(self.session.take())
        ]

    def reconnect(self):
        self.session.disconnected("lost")
        self.session.connected(0)
        return self.heard()

    def numbers(self):
        return [int(message[34]) for message in self.delivered]


@pytest.fixture
def peer():
    return Peer()


def test_the_decoder_reads_the_same_whole_and_byte_by_byte():
    data = wire("35=8|34=2|58=a 10=123 b", "35=0|34=3")
    decoder = Decoder()
    piecemeal = [each for at in range(len(data)) for each in decoder.read(data[at : at + 1])]
    assert piecemeal == Decoder().read(data + b"8=FIX")
    assert [message[34] for message in piecemeal] == ["2", "3"]


def test_damage_to_any_byte_costs_only_that_message():
    first, second = wire("35=8|34=2|32=10"), wire("35=0|34=3")
    for at in range(len(first)):
        for byte in {b"9", b"\x01", b""} - {first[at : at + 1]}:
            read = Decoder().read(first[:at] + byte + first[at + 1 :] + second)
            assert [message[34] for message in read if message] == ["3"], (at, byte)


@pytest.mark.parametrize("value", ["", "a\x0144=0.01", "a\n", "é"])
def test_text_cannot_become_a_field(value):
    with pytest.raises(ValueError, match="tag 55"):
        fields([(55, value)])


def test_a_gap_is_asked_for_once_and_delivered_in_order_once(peer):
    assert peer.say("35=8|34=3", "35=8|34=4") == ["35=2|34=2|7=2|16=0"]
    assert peer.delivered == []
    assert peer.tick(RETRY) == ["35=2|34=3|7=2|16=0"]
    assert peer.say("35=8|34=2|43=Y", "35=8|34=3|43=Y", "35=8|34=4|43=Y", "35=8|34=5") == []
    assert peer.numbers() == [2, 3, 4, 5]


def test_a_gap_fill_keeps_a_notice_that_did_arrive(peer):
    peer.say("35=6|34=3", "35=4|34=2|43=Y|123=Y|36=5", "35=8|34=5")
    assert peer.numbers() == [3, 5]


def test_only_requests_that_no_barrier_confirmed_are_resent(peer):
    peer.session.send("D", [(11, "old")], 0)
    peer.session.barrier(0)
    peer.say("35=0|34=2|112=sync-3")
    peer.session.send("D", [(11, "new")], 0)
    peer.session.barrier(0)
    assert peer.reconnect() == ["35=A|34=6|98=0|108=30"]
    assert peer.say("35=A|34=3", "35=2|34=4|7=2|16=0") == [
        "35=1|34=7|112=sync-7",
        "35=4|34=2|43=Y|123=Y|36=4",
        "35=D|34=4|43=Y|11=new",
        "35=4|34=5|43=Y|123=Y|36=8",
        "35=1|34=8|112=sync-8",
    ]


def test_a_resend_request_behind_a_gap_is_answered_at_once(peer):
    assert peer.say("35=2|34=5|7=1|16=0") == ["35=4|34=1|43=Y|123=Y|36=2", "35=2|34=2|7=2|16=0"]


def test_a_barrier_is_repeated_until_a_later_one_passes(peer):
    barrier = peer.session.barrier(0)
    assert peer.tick(RETRY) == ["35=1|34=2|112=sync-2", "35=1|34=3|112=sync-3"]
    peer.say("35=0|34=2|112=sync-3")
    assert peer.session.passed >= barrier
    assert peer.tick(3 * RETRY) == []


def test_silence_brings_a_heartbeat_a_test_request_and_a_logout(peer):
    assert peer.tick(29) == []
    assert peer.tick(30) == ["35=0|34=2"]
    assert peer.tick(36) == ["35=1|34=3|112=sync-3"]
    assert peer.tick(72) == ["35=5|34=4|58=nothing came for 72.0 s"]
    assert peer.session.state is State.DOWN


def test_a_test_request_is_answered(peer):
    assert peer.say("35=1|34=2|112=you") == ["35=0|34=2|112=you"]


def test_a_low_number_without_the_duplicate_flag_ends_the_connection(peer):
    [logout] = peer.say("35=8|34=2", "35=8|34=2", "35=8|34=3")
    assert logout == "35=5|34=2|58=MsgSeqNum too low, expecting 3 but received 2"
    assert peer.numbers() == [2]


def test_a_server_that_has_forgotten_us_gets_no_old_order(peer):
    peer.session.send("D", [(11, "old")], 0)
    peer.reconnect()
    with pytest.raises(SessionError, match="forgotten"):
        peer.say(LOGON, "35=2|34=2|7=1|16=0")
    assert peer.heard() == []


def test_our_own_dead_connection_is_waited_out(peer):
    peer.reconnect()
    peer.say("35=5|34=1|58=BOT is already logged on")
    assert peer.session.state is State.DOWN
    peer.reconnect()
    with pytest.raises(SessionError, match="wrong username"):
        peer.say("35=5|34=1|58=wrong username")
