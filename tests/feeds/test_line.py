"""Sequence numbers, blocks and the history of one line."""

import pytest

from feeds import opra
from feeds.line import Line, NotKeptError
from tests.feeds.market import SPY, decoded

KEY = opra.SeriesKey(SPY)


def message(number):
    """Each length in turn, and a size that tells which message it is."""
    indicator, appendages = [("A", 0), ("M", 1), ("G", 1), ("O", 2)][number % 4]
    offer_size = 70_000 if number % 3 else 1
    quote = opra.quote(KEY, *b"X ", ord(indicator), 100, number, 200, offer_size, 0)
    return quote + opra.appendage(ord("I"), 100, 1) * appendages


def filled(count, history=1000, each=7):
    line = Line(1, history)
    for number in range(1, count + 1):
        line.add(message(number), number // each)
    return line


def test_sequence_numbers_count_messages_and_blocks_fill_to_opras_limit():
    blocks = filled(200, each=1000).take()
    assert [(m.sequence, m.bid_size) for m in decoded(blocks)] == [(n, n) for n in range(1, 201)]
    assert all(1000 - 63 <= len(block) <= 1000 for block in blocks[:-1])


def test_a_block_has_one_time():
    assert [m.time_ns for m in decoded(filled(5, each=2).take())] == [0, 1, 1, 2, 2]


def test_control_messages_travel_alone_and_integrity_uses_no_number():
    line = filled(2)
    line.mark_integrity(0)
    line.add_alone(opra.control(opra.END_OF_DAY), 0)
    line.add(message(4), 0)
    blocks = [[m.sequence for m in decoded([block])] for block in line.take()]
    assert blocks == [[1, 2], [2], [3], [4]]


def test_every_range_is_resent_exactly_with_its_times():
    line = filled(24)
    originals = [(m.sequence, m.bid_size, m.time_ns) for m in decoded(line.take())]
    for first in range(1, 25):
        for last in range(first, 25):
            again = decoded(line.resend(first, last))
            assert [(m.sequence, m.bid_size, m.time_ns) for m in again] == originals[
                first - 1 : last
            ]
            assert all(m.resent for m in again)


def test_control_and_text_are_resent_but_integrity_is_not():
    line = filled(1)
    line.mark_integrity(0)
    line.add_alone(opra.administrative("hello"), 0)
    line.add_alone(opra.control(opra.END_OF_DAY), 0)
    _, text, end = decoded(line.resend(1, 3))
    assert (text.text, end.type) == ("hello", "J")


def test_the_history_holds_what_it_promises_and_little_more():
    line = Line(1, 100)
    for number in range(1, 601):
        line.add(message(number), number)
        assert decoded(line.resend(max(number - 99, 1), number))[-1].bid_size == number
        if number > 130:
            with pytest.raises(NotKeptError, match=f"no longer kept; .* to {number}$"):
                line.resend(number - 130, number)


def test_the_future_cannot_be_resent():
    with pytest.raises(NotKeptError, match="not sent yet; the history holds 1 to 3"):
        filled(3).resend(3, 4)


def test_a_restart_forgets_the_old_numbers():
    line = filled(5)
    line.restart(opra.START_OF_DAY, 0, 9)
    with pytest.raises(NotKeptError, match="holds nothing"):
        line.resend(1, 1)
    line.add(message(77), 9)
    assert [m.bid_size for m in decoded(line.resend(1, 1))] == [77]


def test_after_the_last_number_comes_a_reset_to_one():
    line = Line(1, 10)
    line.restart(opra.RESET, 2**32 - 2, 0)
    line.add(message(1), 0)
    line.add(message(2), 0)
    found = [(m.sequence, getattr(m, "type", "quote")) for m in decoded(line.take())]
    assert found == [(2**32 - 2, "K"), (2**32 - 1, "quote"), (1, "K"), (2, "quote")]
