import pytest

from tests.gateway.peer import NOW, Acceptor, only, order

AGAIN = f"43=Y|122={NOW}"


def resent(number, client_id="a"):
    return order(f"{number}|{AGAIN}", client_id)


def gap_fill(number, after):
    return f"35=4|34={number}|{AGAIN}|36={after}|123=Y"


def test_messages_behind_a_gap_wait_and_then_act_once_in_order(bot):
    assert bot.send(order(3, "b"), order(4, "c")) == ["35=2|34=2|7=2|16=0"]
    answers = bot.send(resent(2, "a"), resent(3, "b"), resent(4, "c"))
    assert only(answers, 11, 150) == ["11=a|150=0", "11=b|150=0", "11=c|150=0"]


def test_a_gap_fill_closes_a_gap(bot):
    bot.send(order(5))
    assert only(bot.send(gap_fill(2, 5)), 11, 150) == ["11=a|150=0"]


def test_a_second_gap_behind_the_first_is_asked_for(bot):
    assert bot.send("35=0|34=3", order(5)) == ["35=2|34=2|7=2|16=0"]
    assert bot.send(gap_fill(2, 3)) == ["35=2|34=3|7=4|16=0"]
    assert only(bot.send(gap_fill(4, 5)), 11) == ["11=a"]


def test_an_unanswered_resend_request_is_repeated(bot):
    bot.send("35=0|34=3")
    assert bot.wait(5) == []
    assert bot.wait(1) == ["35=2|34=3|7=2|16=0"]


def test_more_than_the_queue_holds_comes_back_by_resend(version):
    bot = Acceptor(version, fix={"queued_behind_gap": 1}).log_on()
    bot.send(order(3, "b"), order(4, "c"))
    answers = bot.send(resent(2, "a"), resent(3, "b"), resent(4, "c"))
    assert only(answers, 11) == ["11=a", "11=b", "11=c"]


def test_a_resend_repeats_reports_and_fills_the_rest(bot):
    _, report, _, _ = bot.send("35=1|34=2|112=x", order(3), "35=1|34=4|112=y", "35=1|34=5|112=z")
    bot.wait(2)
    later = "20270104-15:00:02.000"
    assert bot.send("35=2|34=6|7=1|16=0") == [
        f"35=4|34=1|43=Y|122={later}|36=3|123=Y",
        report.replace("|34=3|", f"|34=3|43=Y|122={NOW}|"),
        f"35=4|34=4|43=Y|122={later}|36=6|123=Y",
    ]
    assert bot.send("35=1|34=7|112=x") == ["35=0|34=6|112=x"]


@pytest.mark.parametrize(
    ("span", "numbers"), [("7=3|16=3", [3]), ("7=2|16=3", [2, 3]), ("7=3|16=999999", [3, 4])]
)
def test_a_resend_keeps_to_its_range(bot, span, numbers):
    bot.send(order(2, "a"), order(3, "b"), order(4, "c"))
    assert only(bot.send(f"35=2|34=5|{span}"), 35, 34) == [f"35=8|34={n}" for n in numbers]


@pytest.mark.parametrize(("span", "tag"), [("7=0|16=0", 7), ("7=9|16=0", 7), ("7=2|16=1", 16)])
def test_a_resend_of_what_was_never_sent_is_rejected(bot, span, tag):
    assert only(bot.send(f"35=2|34=2|{span}"), 35, 371, 373) == [f"35=3|371={tag}|373=5"]


def test_a_resend_from_before_the_history_is_filled_and_logged(version, warnings):
    bot = Acceptor(version, fix={"resend_history": 2}).log_on()
    bot.send(order(2, "a"), order(3, "b"), order(4, "c"))
    answers = bot.send("35=2|34=5|7=1|16=0")
    assert only(answers, 34, 36, 11) == ["34=1|36=3", "34=3|11=b", "34=4|11=c"]
    assert [each["oldest"] for each in warnings()] == [3]


def test_gaps_in_both_directions_at_once(bot):
    bot.send(order(2, "a"))
    assert only(bot.send("35=2|34=4|7=2|16=0"), 35, 34, 43, 7) == [
        "35=8|34=2|43=Y",
        "35=2|34=3|7=3",
    ]
    answers = bot.send(resent(3, "b"), gap_fill(4, 5), "35=1|34=5|112=x")
    assert only(answers, 35, 34, 11) == ["35=8|34=4|11=b", "35=0|34=5"]


def test_a_fill_while_away_comes_by_resend(acceptor, bot):
    bot.send(order(2))
    bot.drop()
    acceptor.log_on("SELLER").send(order(2, "s", "54=2|38=10|40=1"))
    back = acceptor.connect()
    assert back.send("35=A|34=3|98=0|108=30") == ["35=A|34=4|98=0|108=30"]
    answers = back.send("35=2|34=4|7=3|16=0")
    assert only(answers, 35, 34, 43, 39, 32) == ["35=8|34=3|43=Y|39=2|32=10", "35=4|34=4|43=Y"]


def test_a_number_too_low_ends_the_session_and_names_both(bot):
    assert bot.send("35=0|34=2", order(2), order(3)) == [
        "35=5|34=2|58=MsgSeqNum too low, expecting 3 but received 2"
    ]
    assert bot.closed


def test_a_possible_duplicate_of_what_was_seen_is_ignored(bot):
    bot.send(order(2))
    assert bot.send(resent(2), gap_fill(1, 2), "35=1|34=3|112=x") == ["35=0|34=3|112=x"]


@pytest.mark.parametrize("number", [1, 2])
def test_a_possible_duplicate_needs_its_original_time(bot, number):
    assert only(bot.send(order(f"{number}|43=Y")), 35, 371, 373) == ["35=3|371=122|373=1"]


def test_an_original_time_after_the_sending_time_ends_the_session(bot):
    answers = bot.send(order("2|43=Y|122=20270104-15:00:01"))
    assert only(answers, 35, 371, 373) == ["35=3|371=122|373=10", "35=5"]


def test_poss_resend_acts_only_if_the_id_is_new(bot):
    bot.send(order(2, "a"))
    assert only(bot.send(order("3|97=Y", "a"), order("4|97=Y", "b")), 11, 150) == ["11=b|150=0"]


@pytest.mark.parametrize("number", [0, 1, 2, 50])
def test_a_sequence_reset_ignores_its_own_number(bot, number):
    assert bot.send(f"35=4|34={number}|36=20", "35=1|34=20|112=x") == ["35=0|34=2|112=x"]


def test_a_sequence_reset_cannot_go_back(bot):
    answers = bot.send("35=4|34=2|36=1", "35=1|34=2|112=x")
    assert only(answers, 35, 371, 373) == ["35=3|371=36|373=5", "35=0"]


def test_a_gap_fill_ahead_of_its_turn_is_itself_a_gap(bot):
    assert bot.send(gap_fill(5, 9)) == ["35=2|34=2|7=2|16=0"]


def test_a_logout_ahead_of_a_gap_leaves_the_gap_for_the_next_logon(acceptor, bot):
    assert bot.send("35=5|34=3") == ["35=5|34=2"]
    assert acceptor.connect().send("35=A|34=4|98=0|108=30")[1] == "35=2|34=4|7=2|16=0"


@pytest.mark.parametrize("damage", [(b"38=10", b"38=90"), (b"38=10", b"38=1"), (b"38=", b"3x=")])
def test_a_garbled_order_is_skipped_and_recovered(bot, warnings, damage):
    assert bot.send_bytes(bot.encode(order(2)).replace(*damage)) == []
    assert bot.send("35=0|34=3", "35=0|34=4") == ["35=2|34=2|7=2|16=0"]
    assert only(bot.send(resent(2)), 150, 38) == ["150=0|38=10"]
    assert [each["event"] for each in warnings()] == ["garbled FIX message skipped"]


def test_an_oversized_message_ends_the_session_since_no_resend_can_help(version):
    bot = Acceptor(version, fix={"largest_message": 200}).log_on()
    assert bot.send_bytes(bot.encode(order(2), length=201)) == [
        "35=5|34=2|58=BodyLength (9) is 201, but the limit is 200 bytes (fix.largest_message)"
    ]


def test_one_read_cannot_ask_for_unbounded_output(version):
    bot = Acceptor(version, fix={"output_buffer": 1000}).log_on()
    bot.send(order(2))
    bot.connection.receive(b"".join(bot.encode(f"35=2|34={n}|7=2|16=2") for n in range(3, 100)))
    assert only(bot.read(), 35) == ["35=8"]  # a turn is a quarter of the buffer at most
    assert only(bot.send(), 35) == ["35=8"] * 96


def test_the_allowance_of_messages_refills_evenly(version):
    bot = Acceptor(version, members={"BOT": {"message_rate": 2}}).log_on()
    assert only(bot.send(*(order(n, n) for n in (2, 3, 4))), 150) == ["150=0", "150=0", "150=8"]
    bot.wait(0.5)
    assert only(bot.send(order(5, 5), order(6, 6)), 150) == ["150=0", "150=8"]
