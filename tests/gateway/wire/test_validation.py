import pytest

from tests.gateway.peer import SPY, Acceptor, framed, only, order

TERMS = "54=1|38=10|40=2|44=1.00"
ENTRY = "132=1|134=1"


@pytest.mark.parametrize(
    ("message", "tag", "reason"),
    [
        ("35=0|34=2|0=x", 0, 0),
        ("35=0|34=2|5001=x", 5001, 0),
        ("35=1|34=2", 112, 1),
        (order(2, more="38=1|40=1"), 54, 1),
        ("35=0|34=2|55=SPY", 55, 2),
        (order(2, more=f"{TERMS}|58="), 58, 4),
        (order(2, more=f"{TERMS}|59=9"), 59, 5),
        (order(2, more=f"{TERMS}|60=20270230-10:00:00"), 60, 6),
        (order(2, more=f"{TERMS}|541=2027-01-15"), 541, 6),
        (order("2|97=yes"), 97, 6),
        ("35=zz|34=2", 35, 11),
        (order(2, more=f"{TERMS}|44=2"), 44, 13),
        ("35=1|112=x|34=2", 34, 14),
        (f"35=i|34=2|117=q|295=2|55={SPY}|299=1|{ENTRY}|55=XYZ|299=2|{ENTRY}", 295, 15),
        (f"35=i|34=2|117=q|295=2|299=1|55={SPY}|{ENTRY}", 295, 16),
    ],
)
def test_a_session_reject_names_tag_type_and_reason(bot, version, message, tag, reason):
    code = f"|373={reason}" if reason <= 11 or version == "4.4" else ""  # 4.2's list ends at 11
    kind = message.split("|")[0][3:]
    (answer,) = bot.send(message)
    assert answer.startswith(f"35=3|34=2|45=2|371={tag}|372={kind}{code}|58=")
    assert bot.send("35=1|34=3|112=x") == ["35=0|34=3|112=x"]


@pytest.mark.parametrize(
    ("header", "fault"),
    [
        ("49=OTHER", "371=49|373=9"),
        ("56=OTHER", "371=56|373=9"),
        ("52=20270104-15:02:01", "371=52|373=10"),
        ("52=20270104-14:57:59", "371=52|373=10"),
    ],
)
def test_a_wrong_name_or_time_is_rejected_and_ends_the_session(bot, header, fault):
    assert only(bot.send(order(f"2|{header}")), 35, 371, 373) == [f"35=3|{fault}", "35=5"]
    assert bot.closed


def test_a_wrong_version_ends_the_session(bot, version):
    (answer,) = bot.send_bytes(framed("35=0|34=2", "4.1"))
    assert answer == f"35=5|34=2|58=Incorrect BeginString: this session is FIX.{version}"


def test_a_missing_number_ends_the_session(bot):
    assert bot.send("35=0") == ["35=5|34=2|58=MsgSeqNum (34) is missing or not a number"]


def test_a_reject_goes_back_by_the_route_that_the_message_came(bot):
    assert only(bot.send("35=1|34=2|115=DESK|116=7"), 35, 128, 129) == ["35=3|128=DESK|129=7"]


@pytest.mark.parametrize("kind", ["R", "E", "U1"])
def test_a_type_that_is_valid_but_not_served_gets_a_business_reject(bot, kind):
    answers = bot.send(f"35={kind}|34=2|131=x")
    assert only(answers, 35, 45, 372, 380) == [f"35=j|45=2|372={kind}|380=3"]


def test_a_members_rejects_are_not_answered(bot, warnings):
    assert bot.send("35=3|34=2|45=1|58=no", "35=j|34=3|372=8|380=3") == []
    assert [each["why"] for each in warnings()] == ["no"]


@pytest.mark.parametrize("decimals", range(10))
def test_timestamps_of_any_precision(bot, decimals):
    time = f"20270104-15:00:00.{'123456789'[:decimals]}".rstrip(".")
    assert only(bot.send(order(f"2|52={time}", more=f"{TERMS}|60={time}")), 150) == ["150=0"]


@pytest.mark.parametrize(
    ("quantity", "price"),
    [("10", ".5"), ("10.", "0.5"), ("010", "000.50"), ("10.000", "0.500000000000000000000")],
)
def test_any_legal_spelling_of_a_number(bot, quantity, price):
    answers = bot.send(order(2, more=f"54=1|38={quantity}|40=2|44={price}"))
    assert only(answers, 150, 38, 44) == ["150=0|38=10|44=0.50"]


@pytest.mark.parametrize("template", ["38=1|44={}", "44=1|38={}"])
@pytest.mark.parametrize(
    ("number", "cause"),
    [
        ("NaN", "NaN and infinity are not allowed"),
        ("-inf", "NaN and infinity are not allowed"),
        ("1e2", "an exponent is not allowed"),
        ("1.5E-2", "an exponent is not allowed"),
        ("1,5", "a decimal comma"),
        ("+1", "a plus sign is not allowed"),
        ("1_0", "expected digits"),
        ("\xb2", "expected digits"),
        (".", "expected digits"),
    ],
)
def test_what_is_not_a_number_is_refused_by_name(template, number, cause):
    (answer,) = Acceptor().log_on().send(order(2, more=f"54=1|40=2|{template.format(number)}"))
    assert only([answer], 35, 373) == ["35=3|373=6"]
    assert f"{number}; {cause}" in answer


@pytest.mark.parametrize(
    "message",
    [
        f"35=D|34=2|44=1.00|40=2|38=10|54=1|55={SPY}|11=a",
        order(2, more=f"354=3|355=a|b|{TERMS}"),
        order(2, more=f"5001=x|5001=y|20001=z|{TERMS}"),
        order(2, more=f"{TERMS}|50=DESK"),
        order(2, more=f"453=2|448=a|447=D|452=1|448=b|447=D|452=3|{TERMS}"),
        order(2).replace("34=2", "5001=in-the-header|34=2"),
    ],
)
def test_what_real_engines_send_is_accepted(bot, message):
    assert only(bot.send(message), 150, 38, 44) == ["150=0|38=10|44=1.00"]


def test_a_padded_body_length_is_accepted(bot):
    length = int(bot.encode(order(2)).split(b"\x01")[1][2:])
    assert only(bot.send_bytes(bot.encode(order(2), length=f"{length:07d}")), 150) == ["150=0"]


def test_a_strict_member_is_held_to_the_standard(version):
    bot = Acceptor(version, members={"BOT": {"strict": True}}).log_on()
    whole = f"{TERMS}|60=20270104-15:00:00"
    answers = bot.send(
        order(2, more=f"{whole}|5001=x"), order(3), order(4, more=f"{whole}|9400=DNR")
    )
    assert only(answers, 371, 373, 150) == ["371=5001|373=0", "371=60|373=1", "150=0"]


def test_a_layout_that_has_passed_once_has_its_new_values_checked(version):
    bot = Acceptor(version).log_on()
    terms = "54={}|38={}|40=2|44={}"
    bot.send(order(2, "a", terms.format(1, 10, "1.00")))
    answers = bot.send(
        order(3, "b", terms.format(1, 10, "1e0")),
        order(4, "c", terms.format("x", 10, "1.00")),
        order(5, "", terms.format(1, 10, "1.00")),
        order(6, "d", terms.format(1, 10, "1.00")).replace("35=D", "35=G"),
    )
    assert only(answers, 371, 373) == [
        "371=44|373=6",
        "371=54|373=5",
        "371=11|373=4",
        "371=41|373=1",
    ]
