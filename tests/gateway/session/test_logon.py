import pytest

from tests.gateway.peer import NOW, Acceptor, only, order

LOGON = "35=A|34=1|98=0|108=30"
RESET_REMEDY = "to start again from 1, log on with ResetSeqNumFlag (141=Y)"


def test_logon_and_logout(bot, warnings):
    assert bot.send("35=5|34=2") == ["35=5|34=2"]
    assert bot.closed
    assert warnings() == []


def test_a_logon_and_an_order_byte_by_byte(acceptor):
    bot = acceptor.connect()
    data = bot.encode(LOGON) + bot.encode(order(2))
    answers = [each for byte in data for each in bot.send_bytes(bytes([byte]))]
    assert only(answers, 35, 34, 150) == ["35=A|34=1", "35=8|34=2|150=0"]


@pytest.mark.parametrize(
    ("logon", "reason", "remedy"),
    [
        ("35=0|34=1", "the first message is not a Logon", "send 35=A first"),
        ("35=A|56=CBOE|34=1|98=0|108=30", "TargetCompID is CBOE", "use FIRMQUOTE"),
        ("35=A|34=1|98=1|108=30", "EncryptMethod (98) is not 0", "send 98=0"),
        ("35=A|34=0|98=0|108=30", "MsgSeqNum (34) is 0", "number messages from 1"),
        ("35=A|34=1|98=0", "Required tag missing: HeartBtInt (108)", "correct the Logon"),
        (
            "35=A|52=20270104-10:00:00|34=1|98=0|108=30",
            f"SendingTime accuracy problem: it is {NOW} UTC here",
            "correct the Logon",
        ),
        (
            "35=A|49=a\nb|34=1|98=0|108=30",
            "bad SenderCompID",
            "use 1 to 64 printable ASCII characters",
        ),
    ],
)
def test_a_refusal_gives_reason_and_remedy(acceptor, warnings, logon, reason, remedy):
    bot = acceptor.connect()
    assert bot.send(logon) == [f"35=5|34=1|58={reason}; {remedy}"]
    assert bot.closed
    assert [(each["reason"], each["remedy"]) for each in warnings()] == [(reason, remedy)]


def test_another_version_of_fix_is_refused():
    bot = Acceptor().connect(version="4.3")
    assert bot.send(LOGON) == ["35=5|34=1|58=BeginString is FIX.4.3; use FIX.4.2 or FIX.4.4"]


def test_a_second_logon_under_a_live_name_leaves_the_first_alone(acceptor, bot):
    second = acceptor.connect()
    (answer,) = second.send(f"{LOGON}|141=Y")
    assert answer.startswith("35=5|34=1|58=BOT is already logged on; log out there first")
    second.drop()
    assert bot.send("35=1|34=2|112=x") == ["35=0|34=2|112=x"]


def test_a_second_logon_on_the_same_connection_ends_it(bot):
    text = f"a second Logon on a live session; {RESET_REMEDY}"
    assert bot.send("35=A|34=2|98=0|108=30") == [f"35=5|34=2|58={text}"]
    assert bot.closed


def test_numbers_outlive_a_reconnect_and_the_day(acceptor, bot):
    bot.send("35=1|34=2|112=x")
    bot.drop()
    market = acceptor.simulation.market
    market.advance(market.now + 2 * 86_400 * 10**9)
    assert acceptor.connect().send("35=A|34=3|98=0|108=30") == ["35=A|34=3|98=0|108=30"]


def test_a_logon_too_low_is_told_both_numbers(acceptor, bot, warnings):
    bot.drop()
    reason = "MsgSeqNum too low, expecting 2 but received 1"
    again = acceptor.connect()
    assert again.send(LOGON) == [f"35=5|34=2|58={reason}; {RESET_REMEDY}"]
    assert again.closed
    assert [(each["reason"], each["remedy"]) for each in warnings()] == [(reason, RESET_REMEDY)]


def test_a_logon_too_high_is_accepted_and_the_gap_asked_for(acceptor):
    bot = acceptor.connect()
    assert bot.send("35=A|34=5|98=0|108=30") == [LOGON, "35=2|34=2|7=1|16=0"]
    assert bot.send(f"35=4|34=1|43=Y|122={NOW}|123=Y|36=5", "35=1|34=6|112=x") == [
        "35=0|34=3|112=x"
    ]


@pytest.mark.parametrize("reconnect", [True, False])
def test_reset_flag_starts_both_sides_from_one(acceptor, bot, reconnect):
    bot.send(order(2))
    if reconnect:
        bot.drop()
        bot = acceptor.connect()
    assert bot.send(f"{LOGON}|141=Y") == [f"{LOGON}|141=Y"]
    assert only(bot.send("35=2|34=2|7=1|16=0"), 35, 34, 36) == ["35=4|34=1|36=2"]
    assert only(bot.send("35=F|34=3|11=b|41=a"), 34, 150) == ["34=2|150=4"]


def test_the_other_version_is_a_fresh_session_with_the_same_orders(acceptor, bot, version):
    bot.send(order(2))
    bot.drop()
    other = acceptor.log_on(version="4.2" if version == "4.4" else "4.4")
    assert only(other.send("35=F|34=2|11=b|41=a"), 34, 150) == ["34=2|150=4"]


def test_a_silent_connection_is_closed_without_a_warning(acceptor, warnings):
    probe = acceptor.connect()
    assert (probe.wait(10), probe.closed) == ([], False)
    assert (probe.wait(1), probe.closed) == ([], True)
    assert warnings() == []


def test_half_a_logon_times_out_with_a_warning(acceptor, warnings):
    bot = acceptor.connect()
    bot.send_bytes(bot.encode(LOGON)[:-3])
    assert (bot.wait(11), bot.closed) == ([], True)
    assert [each["reason"] for each in warnings()] == [
        "no whole Logon came within fix.logon_timeout"
    ]


def test_another_protocol_is_refused_at_once(acceptor, warnings):
    browser = acceptor.connect()
    assert (browser.send_bytes(b"GET / HTTP/1.1\r\n\r\n"), browser.closed) == ([], True)
    assert [each["reason"] for each in warnings()] == ["not FIX"]


def test_heartbeat_then_test_request_then_logout(bot):
    assert bot.wait(29) == []
    assert bot.wait(1) == ["35=0|34=2"]
    assert bot.wait(6) == ["35=1|34=3|112=TEST-3"]
    assert bot.wait(35) == []
    assert bot.wait(1) == [
        "35=5|34=4|58=no answer to a TestRequest; send a Heartbeat every HeartBtInt seconds"
    ]
    assert bot.closed


def test_an_answered_test_request_keeps_the_session(bot):
    assert bot.wait(36) == ["35=1|34=2|112=TEST-2"]
    assert bot.send("35=0|34=2|112=TEST-2") == []
    assert bot.wait(30) == ["35=0|34=3"]


def test_an_interval_of_zero_means_no_heartbeats(acceptor):
    bot = acceptor.connect()
    bot.send("35=A|34=1|98=0|108=0")
    assert (bot.wait(100_000), bot.closed) == ([], False)
