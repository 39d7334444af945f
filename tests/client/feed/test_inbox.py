from firmquote.client.feed.framing import FrameReader
from firmquote.client.feed.inbox import Inbox
from tests.client.feed import blocks as b
from tests.client.feed.blocks import frame, quote


def items(*frames):
    return [message for block in FrameReader().read(b"".join(frames)) for message in block]


def test_unread_messages_become_one_gap_a_line():
    inbox = Inbox(2)
    assert inbox.put(items(frame(1, 5, quote(), quote()), frame(2, 9, quote())))
    assert not inbox.put(items(frame(1, 7, quote())))
    assert b.outline(inbox.items) == ["gap 1:5-6", "gap 2:9-9", "1:7"]
    assert not inbox.put(items(frame(1, 8, quote())))
    assert b.outline(inbox.items) == ["gap 1:5-7", "gap 2:9-9", "1:8"]


def test_a_loss_across_a_restart_has_no_last_number():
    inbox = Inbox(1)
    inbox.put(items(frame(1, 5, quote()), frame(1, 1, b.control("K"))))
    inbox.put(items(frame(1, 2, quote())))
    assert b.outline(inbox.items) == ["gap 1:5-None", "1:2"]


def test_a_snapshot_may_be_larger_than_the_limit():
    inbox = Inbox(2)
    assert inbox.put(items(b.snapshot(*[quote()] * 9, marks={1: 0})))
    assert inbox.put(items(frame(1, 1, quote())))
    assert len(inbox.items) == 12
