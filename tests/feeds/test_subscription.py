"""A subscriber's commands, without sockets."""

import pytest

from feeds.feed import Feed, FeedSettings
from feeds.line import framed
from feeds.subscription import LONGEST_COMMAND, Subscription
from firmquote.client.feed.framing import FrameReader
from tests.feeds.market import quoted, sent, series


@pytest.fixture
def subscription():
    feed = Feed(["SPY", "AAPL", "XYZ"], FeedSettings(lines=2))
    feed.publish([quoted("X 1x1 2x1", series(root)) for root in feed.lines_of], 0)
    sent(feed)
    return Subscription(feed)


def answers(subscription, *pieces):
    commands = [command for piece in pieces for command in subscription.commands(piece)]
    data = b"".join(map(subscription.answer, commands))
    return [
        f"{m.line}:{m.sequence} {getattr(m, 'root', '') or getattr(m, 'text', '') or m.type}"
        for block in FrameReader().read(data)
        for m in block
    ]


@pytest.mark.parametrize(
    ("command", "expected", "lines"),
    [
        (
            b"SUBSCRIBE *\n",
            ["0:0 SPY", "0:0 AAPL", "0:0 XYZ", "0:0 SNAPSHOT END", "1:2 N", "2:1 N"],
            {1, 2},
        ),
        (b"SUBSCRIBE XYZ SPY\n", ["0:0 SPY", "0:0 XYZ", "0:0 SNAPSHOT END", "1:2 N"], {1}),
        (b"\r\n subscribe\taapl \r\n", ["0:0 AAPL", "0:0 SNAPSHOT END", "2:1 N"], {2}),
        (b"RESEND 1 2 2\nRESEND 2 1 1\n", ["1:2 XYZ", "2:1 AAPL"], set()),
    ],
)
def test_commands_whole_byte_by_byte_and_with_trailing_bytes(
    subscription, command, expected, lines
):
    assert answers(subscription, command) == expected
    assert answers(subscription, *(bytes([byte]) for byte in command)) == expected
    assert answers(subscription, command + b"SUBSC") == expected
    assert subscription.lines == lines


def test_a_second_subscription_adds_to_the_first(subscription):
    answers(subscription, b"SUBSCRIBE SPY\nSUBSCRIBE AAPL\n")
    assert subscription.lines == {1, 2}


@pytest.mark.parametrize(
    ("command", "complaint"),
    [
        (b"HELLO", "unknown command HELLO; send SUBSCRIBE *"),
        (b"\x1b[2J\xff", "unknown command ?[2J?;"),
        (b"SUBSCRIBE", "SUBSCRIBE: no root named; use * or some of SPY AAPL XYZ"),
        (b"SUBSCRIBE SPY QQQ", "SUBSCRIBE: unknown root QQQ; use * or some of SPY AAPL XYZ"),
        (b"RESEND 1 1", "RESEND: send RESEND line first last"),
        (b"RESEND 1 -1 2", "RESEND: send RESEND line first last"),
        (b"RESEND 1 1 \xb2", "RESEND: send RESEND line first last"),
        (b"RESEND 1 1 " + b"9" * 5000, "RESEND: send RESEND line first last"),
        (b"RESEND 0 1 1", "RESEND 0 1 1: the lines are 1 to 2"),
        (b"RESEND 3 1 1", "RESEND 3 1 1: the lines are 1 to 2"),
        (b"RESEND 1 0 1", "RESEND 1 0 1: first must be from 1 to last"),
        (b"RESEND 1 2 1", "RESEND 1 2 1: first must be from 1 to last"),
        (b"RESEND 1 1 3", "RESEND 1 1 3: not sent yet; the history holds 1 to 2"),
    ],
    ids=lambda value: ascii(value[:20]),
)
def test_a_wrong_command_gets_one_message_on_line_zero(subscription, command, complaint):
    (answer,) = answers(subscription, command + b"\n")
    assert answer.startswith(f"0:0 ERROR {complaint}")
    assert not subscription.lines


@pytest.mark.parametrize("pieces", [1, 7])
def test_an_endless_command_gets_one_error_and_the_next_one_works(subscription, pieces):
    flood = [b"A" * (LONGEST_COMMAND * 7 // pieces)] * pieces
    assert answers(subscription, *flood, b"A\nRESEND 2 1 1\n") == [
        "0:0 ERROR the command is over 65536 bytes",
        "2:1 AAPL",
    ]


def test_a_snapshot_in_parts_is_of_the_moment_that_it_was_asked_for():
    feed = Feed(["SPY"], FeedSettings(lines=1))
    chain = [series("SPY") for _ in range(700)]
    feed.publish([quoted("X 1x1 2x1", each) for each in chain], 0)
    sent(feed)
    subscription = Subscription(feed)
    data = subscription.answer(b"SUBSCRIBE *")
    feed.publish([quoted("X 1x9 2x9", chain[-1])], 0)
    subscription.hold(framed(1, feed.lines[0].take()))
    data += subscription.answer(subscription.follow_up)
    *quotes, end, mark, live = [each for block in FrameReader().read(data) for each in block]
    assert [each.bid_size for each in quotes] == [1] * 700
    assert (end.text, mark.sequence, live.sequence, live.bid_size) == ("SNAPSHOT END", 700, 701, 9)
    assert (subscription.follow_up, feed.snapshots) == (b"", [])
