import pytest

from tests.gateway.fix_orders import SPY, both_versions, buy, cancel, hang_up, replace, sell
from tests.wire import only


def refusal(server, name, tags="", version="4.4"):
    client = server.fix(name, version)
    client.send(f"35=A|98=0|108=0|{tags}")
    logout = client.receive()
    assert (logout[35], client.receive()) == ("5", None)
    return logout[58]


@both_versions
def test_a_password_is_checked(start, version):
    server = start(members={"BOT": {"username": "me", "password": "secret"}})
    for tags in ("", "553=me|554=guess", "553=you|554=secret", "553=me|554=s\xe9cret"):
        assert refusal(server, "BOT", tags, version).startswith("wrong username or password")
    assert server.log_on("BOT", version, "553=me|554=secret").ask() == []


def test_a_closed_list_admits_only_its_names_and_patterns(start):
    server = start(fix={"closed_list": True}, members={"DESK-?": {}, "A[1]": {}})
    assert refusal(server, "DESK-10").startswith("DESK-10 is not a member; add it")
    for name in ("DESK-1", "MM7", "A[1]"):
        assert server.log_on(name).ask() == []


def test_the_exact_name_wins_and_then_the_longest_pattern(start):
    server = start(members={"MM-BIG*": {"largest_order": 2}, "MM-BIG": {"largest_order": 1}})
    limits = [server.log_on(name).ask(buy("a", 0))[0][58] for name in ("MM-BIG", "MM-BIG2", "MM")]
    assert [text.split()[-1] for text in limits] == ["1", "2", "999999"]


@both_versions
def test_a_drop_copy_sees_its_firms_reports_and_cannot_trade(start, version):
    server = start(members={"A*": {"firm": "ACME"}, "COPY": {"firm": "ACME", "role": "drop-copy"}})
    copy = server.log_on("COPY", version)
    first, second = server.log_on("A1", "4.2"), server.log_on("A2", "4.4")
    originals = first.ask(buy("a", more="200=202701|205=15")) + second.ask(buy("b", 1, "0.50"))
    server.log_on("STRANGER").ask(sell("s", 4))
    originals += first.ask()
    first.ask("35=H|11=a")
    copies = copy.ask()
    assert only(copies, 37, 11, 17, 39, 32) == only(originals, 37, 11, 17, 39, 32)
    assert [each[109 if version == "4.2" else 448] for each in copies] == ["A1", "A2", "A1"]
    assert only(copy.ask(buy("c")), 150, 58) == [
        "150=8|58=a drop copy session only receives reports"
    ]


def test_a_drop_copy_recovers_what_it_missed(start):
    server = start(members={"COPY": {"firm": "BOT", "role": "drop-copy"}})
    hang_up(server.log_on("COPY"))
    server.log_on("BOT").ask(buy("a"))
    copy = server.fix("COPY")
    copy.next_out = 2
    assert only(copy.ask("35=A|98=0|108=0", "35=2|7=2|16=2"), 35, 11) == ["35=A", "35=8|11=a"]


@pytest.mark.parametrize(
    ("setting", "tags", "bid"),
    [(False, "", "1.00"), (True, "", None), (False, "8013=Y", None), (True, "8013=N", "1.00")],
)
def test_cancel_on_disconnect(start, setting, tags, bid):
    server = start(members={"MM1": {"role": "maker", "cancel_on_disconnect": setting}})
    maker = server.log_on("MM1", tags=tags)
    maker.ask(buy("a", more="59=1"))
    maker.quote(SPY, "ISE", "0.90", 1)
    hang_up(maker)
    assert server.http("GET", f"/nbbo/{SPY}")["bid"] == bid


@both_versions
def test_fills_and_cancels_while_away_come_by_resend(server, version):
    bot = server.log_on("BOT", version)
    bot.ask(buy("a"))
    hang_up(bot)
    server.log_on("OTHER").ask(sell("s", 4))
    for first, expected in [(4, "32=4"), (7, "58=cancelled on disconnect")]:
        bot, number = server.fix("BOT", version), bot.next_out
        bot.next_out = number
        answers = bot.ask("35=A|98=0|108=0|8013=Y", f"35=2|7={first}|16=0")
        assert only(answers, 35, 43, 32, 58) == ["35=A", f"35=8|43=Y|{expected}", "35=4|43=Y"]
        hang_up(bot)


@pytest.mark.parametrize(
    ("setting", "tags", "resting", "incoming"),
    [
        ("allow", "", ["39=2"], ["39=0", "39=2"]),
        ("cancel-newest", "", [], ["39=0", "39=4"]),
        ("cancel-oldest", "", ["39=4"], ["39=0"]),
        ("cancel-both", "", ["39=4"], ["39=0", "39=4"]),
        ("allow", "7928=N", [], ["39=0", "39=4"]),
        ("allow", "7928=O", ["39=4"], ["39=0"]),
        ("allow", "7928=B", ["39=4"], ["39=0", "39=4"]),
    ],
)
def test_self_trade_prevention_within_a_firm(start, setting, tags, resting, incoming):
    server = start(members={"A*": {"firm": "ACME", "self_trade": setting}})
    first, second = server.log_on("A1"), server.log_on("A2", tags=tags)
    first.ask(buy("a"))
    assert only(second.ask(sell("s")), 39) == incoming
    assert only(first.ask(), 39) == resting


def test_largest_order(start):
    bot = start(members={"BOT": {"largest_order": 50}}).log_on("BOT")
    answers = bot.ask(buy("a", 50), buy("b", 51), replace("c", "a", "38=51"))
    why = "58=quantity 51 is not allowed; use 1 to 50"
    assert only(answers, 35, 103, 58) == ["35=8", f"35=8|103=3|{why}", f"35=9|{why}"]


def test_price_collar(start):
    server = start(members={"BOT": {"price_collar": 0.25}})
    server.log_on("MM1").quote(SPY, "NOM", "0.90", 100, "1.00", 100)
    bot = server.log_on("BOT")
    high, low = bot.ask(buy("a", 1, "1.26"), sell("b", 1, "0.64"))
    assert high[58].endswith("the price collar allows 1.25")
    assert low[58].endswith("the price collar allows 0.65")
    assert only(bot.ask(buy("c", 1, "1.25")), 39) == ["39=0", "39=2"]


def test_over_its_rate_a_member_can_still_cancel(start):
    bot = start(members={"BOT": {"message_rate": 2}}).log_on("BOT")
    # One small write is one read, so all of it meets the same wall clock.
    answers = bot.ask(buy("a"), buy("b"), buy("c"), replace("d", "a", "38=1"), cancel("e", "a"))
    assert only(answers, 35, 150) == [
        "35=8|150=0",
        "35=8|150=0",
        "35=8|150=8",
        "35=9",
        "35=8|150=4",
    ]
    assert answers[2][58] == "message rate exceeded; send at most 2 a second"


@both_versions
def test_extra_tags_go_only_to_those_who_ask(start, version):
    server = start(members={"SET": {"extra_tags": True}})
    members = [server.log_on("SET", version), server.log_on("ASKS", version, "9604=Y")]
    plain = server.log_on("PLAIN", version)
    assert only(members[0].ask(buy("a")), 9690, 9691) == ["9690=1.00|9691=1.00"]
    assert only(members[1].ask(sell("s", 4))[1:], 9730, 9606) == ["9730=R|9606=1.80"]
    assert only(members[0].ask(), 9730, 9606) == ["9730=A|9606=-1.00"]
    slid = members[1].ask(sell("locks", 1, more="100=ISE"))
    assert only(slid[1:], 150, 9690, 9691) == ["150=D|9690=1.00|9691=1.01"]
    reports = plain.ask(sell("locks", 1, more="100=ISE"), sell("s", 1))
    assert [max(report) < 1000 for report in reports] == [True] * 3
