import pytest

from tests.gateway.peer import SPY, Acceptor, only, order


def limited(**limits):
    acceptor = Acceptor(fix=limits)
    return acceptor.log_on(), acceptor.gateway.limits_reached


def turns(bot, *texts):
    """The answers of each turn."""
    bot.connection.receive(b"".join(map(bot.encode, texts)))
    found = [bot.read()]
    while bot.connection.busy:
        bot.connection.resume()
        found.append(bot.read())
    return found


def mass_quote(number, entries, counts=True):
    head = f"296=1|302=1|304={entries}|295={entries}|" if counts else ""
    return f"35=i|34={number}|117=Q|{head}" + "|".join([f"299=q|55={SPY}"] * entries)


@pytest.mark.parametrize("counts", [True, False])
def test_a_group_is_limited_with_or_without_its_count(counts):
    bot, reached = limited(largest_group=3)
    assert only(bot.send(mass_quote(2, 3, counts)), 35) == ["35=b"]
    assert only(bot.send(mass_quote(3, 4, counts)), 35, 58) == [
        "35=3|58=QuoteEntryID (299) is in over 3 entries, the limit fix.largest_group"
    ]
    assert reached == {"largest_group": 1}


def test_a_huge_stated_count_is_refused_without_being_believed(bot):
    (answer,) = bot.send(mass_quote(2, 1).replace("295=1", "295=999999999"))
    assert "says 999999999 entries, but 1 start" in answer


@pytest.mark.parametrize(
    "text",
    [order(2, "{}"), order(2) + "|1={}", order(2) + "|115={}", "35=1|34=2|112={}", "35=U{}|34=2"],
)
def test_a_long_value_is_neither_kept_nor_repeated(bot, text):
    (answer,) = bot.send(text.format("x" * 100_000))
    assert answer.startswith("35=3") and answer.endswith("the limit fix.longest_field")
    assert len(answer) < 300


def test_text_and_unknown_tags_may_be_long(bot):
    long = "x" * 100_000
    assert only(bot.send(order(2) + f"|1={'a' * 256}|58={long}|5001={long}"), 150) == ["150=0"]


def test_a_stranger_gets_less_room_than_a_member(acceptor, warnings):
    stranger = acceptor.connect()
    stranger.send_bytes(stranger.encode("35=A|34=1|98=0|108=30", length=20_000))
    assert stranger.closed and "fix.largest_logon" in warnings()[0]["remedy"]


def test_bytes_behind_a_gap_are_limited_and_come_back_by_resend(warnings):
    bot, reached = limited(bytes_behind_gap=300)
    bot.send(*(order(number, number) for number in range(3, 9)))
    assert reached == {"bytes_behind_gap": 4}
    assert [each["limit"] for each in warnings()] == ["fix.bytes_behind_gap"]
    again = [order(n, n) + "|43=Y|122=20270104-15:00:00" for n in range(2, 9)]
    assert only(bot.send(*again), 11) == [f"11={n}" for n in range(2, 9)]


def test_a_message_larger_than_the_queue_still_asks_for_one_resend():
    bot, _ = limited(bytes_behind_gap=1)
    assert only(bot.send(order(3), order(4), order(5)), 35) == ["35=2"]


def test_a_turn_is_bounded_and_loses_nothing():
    bot, _ = limited(bytes_per_turn=1000)
    parts = turns(bot, *(order(number, number) for number in range(2, 42)))
    assert max(map(len, parts)) == 4  # an order and its report are some 330 bytes
    assert [each for part in parts for each in only(part, 11)] == [f"11={n}" for n in range(2, 42)]


def test_what_waited_behind_a_gap_takes_turns_too():
    bot, _ = limited(bytes_per_turn=1000)
    bot.send(*(order(number, number) for number in range(3, 42)))
    parts = turns(bot, order(2, 2), order(42, 42))
    assert max(map(len, parts)) == 4  # an order and its report are some 330 bytes
    assert [each for part in parts for each in only(part, 11)] == [f"11={n}" for n in range(2, 43)]


def test_a_message_from_behind_a_gap_tells_the_journal_though_it_gets_no_answer():
    acceptor = Acceptor(fix={"bytes_per_turn": 1})
    bot = acceptor.log_on()
    bot.send("35=0|34=3")
    bot.connection.receive(bot.encode("35=0|34=2"))
    changes = acceptor.gateway.track_changes()
    bot.send()
    assert [session.next_in for session in changes] == [4]


def test_a_long_resend_comes_in_parts_before_later_answers():
    bot, _ = limited(resend_range=2)
    bot.send(*(order(number, number) for number in range(2, 6)))
    parts = turns(bot, "35=2|34=6|7=1|16=0", "35=1|34=7|112=t")
    assert [only(part, 35, 34) for part in parts] == [
        ["35=4|34=1", "35=8|34=2"],
        ["35=8|34=3", "35=8|34=4"],
        ["35=8|34=5", "35=0|34=6"],
    ]


def test_a_flood_of_rejects_is_logged_once(bot, warnings):
    bot.send(*(f"35=3|34={number}|45=1" for number in range(2, 50)))
    assert [each["event"] for each in warnings()] == ["member rejected a message"]
