import select

import pytest
from structlog.testing import capture_logs

from tests.exchange.spreads.test_over_fix import spread
from tests.gateway.fix_orders import SPY, both_versions, buy, cancel, hang_up, sell
from tests.gateway.peer import framed
from tests.wire import only


def inject(server, kind, member="BOT", **more):
    return server.http("POST", "/faults", {"kind": kind, "member": member, **more})


def rest_of(client):
    return list(iter(client.receive, None))


def has_mail(server, client):
    server.http("GET", "/clock")
    return bool(select.select([client.sock], [], [], 0)[0])


def log_on_again(server, old):
    client = server.fix(old.name, old.version)
    client.next_out = old.next_out
    assert only(client.ask("35=A|98=0|108=0"), 35) == ["35=A"]
    return client


def is_intact(message):
    text = "|".join(f"{tag}={value}" for tag, value in message.pairs[2:-1])
    head = framed(text, message[8].removeprefix("FIX."), int(message[9]))
    return head.endswith(f"10={message[10]}\x01".encode())


@pytest.fixture
def bot(server):
    return server.log_on("BOT")


def test_a_skipped_number_is_shown_by_a_heartbeat_and_resent(server, bot):
    inject(server, "skip-sequence", count=None)
    bot.send(buy("a"))
    assert bot.receive().only(35, 34) == "35=0|34=3"
    assert only(bot.ask("35=2|7=2|16=2"), 34, 43, 11) == ["34=2|43=Y|11=a"]


def test_after_and_count_choose_the_messages(server, bot):
    fault = inject(server, "skip-sequence", after=1, count=2)
    assert only(bot.ask(*map(buy, "abcde")), 34, 11) == ["34=2|11=a", "34=5|11=d", "34=6|11=e"]
    assert server.http("GET", f"/faults/{fault['id']}")["struck"] == 2


def test_two_faults_of_a_kind_strike_one_after_the_other(server, bot):
    inject(server, "skip-sequence")
    inject(server, "skip-sequence")
    assert only(bot.ask(*map(buy, "abc")), 11) == ["11=c"]


@both_versions
@pytest.mark.parametrize("poss_dup", [None, False])
def test_a_repeated_number(server, version, poss_dup):
    bot = server.log_on("BOT", version)
    inject(server, "repeat-sequence", poss_dup=poss_dup)
    first, copy, after = bot.ask(buy("a"), buy("b"))
    marks = {43: "Y", 122: first[52], 9: copy[9], 10: copy[10]} if poss_dup is None else {}
    assert copy == first | marks and is_intact(copy)
    assert after.only(34, 11) == "34=3|11=b"


def test_a_garbled_message_keeps_its_frame_and_fails_its_checksum(server, bot):
    inject(server, "garble", count=50)
    answers = bot.ask(*map(buy, range(51)))
    assert [is_intact(each) for each in answers] == [False] * 50 + [True]
    assert [is_intact(each) for each in bot.ask("35=2|7=2|16=51")] == [True] * 50


def test_a_disconnect_is_at_once_without_a_logout_and_cancels_on_disconnect(server):
    bot = server.log_on("BOT", tags="8013=Y")
    bot.ask(buy("a"))
    assert inject(server, "disconnect")["struck"] == 1
    assert server.http("GET", f"/nbbo/{SPY}")["bid"] is None
    assert rest_of(bot) == []
    assert only(log_on_again(server, bot).ask("35=2|7=4|16=4"), 11, 39) == ["11=a|39=4"]


def test_a_disconnect_between_the_acknowledgement_and_the_fill(server, bot):
    server.log_on("OTHER").ask(sell("s"))
    inject(server, "disconnect", after=1)
    bot.send(buy("a"))
    assert only(rest_of(bot), 39) == ["39=0"]
    assert only(log_on_again(server, bot).ask("35=2|7=3|16=3"), 39) == ["39=2"]


def test_a_delay_holds_everything_in_order_until_it_is_deleted(server, bot):
    fault = inject(server, "delay")
    bot.send(buy("a"), "35=1|112=t", buy("b"))
    assert only(server.log_on("OTHER").ask(sell("s")), 39) == ["39=0", "39=2"]
    assert not has_mail(server, bot)
    server.http("DELETE", f"/faults/{fault['id']}")
    assert has_mail(server, bot)
    assert only(bot.ask(), 34, 11) == ["34=2|11=a", "34=3", "34=4|11=b", "34=5|11=a"]


@pytest.mark.parametrize(("kind", "first"), [("delay", "35=8|34=2"), ("silence", "35=0|34=3")])
def test_seconds_end_it(server, bot, kind, first):
    inject(server, kind, seconds=0.01, after=0)
    bot.send(buy("a"))
    assert bot.receive().only(35, 34) == first


def test_what_a_delay_holds_counts_against_the_output_buffer(start):
    server = start(fix={"output_buffer": 2000})
    bot, other = server.log_on("BOT"), server.log_on("OTHER")
    bot.ask(buy("a", 20))
    inject(server, "delay")
    with capture_logs() as entries:
        for number in range(20):
            other.ask(sell(number, 1))
    assert rest_of(bot) == [] and entries[0]["limit_bytes"] == 2000


def test_a_silence_loses_all_but_resends_while_orders_still_trade(server, bot):
    bot.ask(buy("a"))
    inject(server, "silence")
    bot.send(buy("b", price="1.01"), "35=1|112=t", "35=2|7=2|16=2")
    assert not has_mail(server, bot)
    assert server.http("GET", f"/nbbo/{SPY}")["bid"] == "1.01"
    server.http("DELETE", "/faults")
    assert only(bot.ask(), 35, 34, 43) == ["35=8|34=2|43=Y", "35=0|34=6"]


def test_a_new_connection_escapes_a_silence(server, bot):
    inject(server, "silence")
    bot.send(buy("a"))
    hang_up(bot)
    assert only(log_on_again(server, bot).ask("35=2|7=2|16=2"), 11) == ["11=a"]


def test_forced_rejects_change_nothing_and_spare_queries(server, bot):
    bot.ask(buy("a"))
    inject(server, "reject", count=2)
    answers = bot.ask("35=H|11=a", buy("b"), cancel("c", "a"), cancel("d", "a"))
    assert only(answers, 35, 150) == ["35=8|150=I", "35=8|150=8", "35=9", "35=8|150=4"]
    assert ["injected fault" in each.get(58, "") for each in answers] == [False, True, True, False]


def test_forced_rejects_strike_spreads_and_single_quotes(server, bot):
    maker = server.log_on("MM1")
    bot.ask(spread("a", 1, "0.10"))
    inject(server, "reject", count=2)
    inject(server, "reject", "MM1", count=1)
    replace = spread("c", 2, "0.10", more="41=a").replace("35=AB", "35=AC")
    answers = bot.ask(spread("b", 1, "0.10"), replace)
    answers += maker.ask(f"35=S|117=q|55={SPY}|132=1|134=1")
    assert only(answers, 35, 39, 297) == ["35=8|39=8", "35=9|39=0", "35=b|297=5"]
    assert all("injected fault" in each[58] for each in answers)


@pytest.mark.parametrize("kind", ["skip-sequence", "reject"])
def test_a_seed_strikes_the_same_messages_however_they_are_batched(server, kind):
    def accepted(seed, size):
        server.http("POST", "/reset")
        inject(server, kind, probability=0.5, count=None, seed=seed)
        bot = server.log_on("BOT")
        batches = [map(buy, range(at, at + size)) for at in range(0, 40, size)]
        return [m[11] for batch in batches for m in bot.ask(*batch) if m.get(150) == "0"]

    first = accepted(7, 40)
    assert 10 < len(first) < 30
    assert first == accepted(7, 1) != accepted(8, 40)


KINDS = ["disconnect", "delay", "skip-sequence", "repeat-sequence", "garble", "silence", "reject"]


@pytest.mark.parametrize("kind", KINDS)
def test_other_members_are_unharmed_and_a_reset_clears_it(server, bot, kind):
    other = server.log_on("OTHER")
    inject(server, kind, count=None)
    bot.send(buy("a"))
    assert [(m[34], m[150], is_intact(m)) for m in other.ask(buy("a"))] == [("2", "0", True)]
    server.http("POST", "/reset")
    assert server.http("GET", "/faults") == []
    answers = server.log_on("BOT").ask(buy("a"))
    assert [(m[34], m[150], is_intact(m)) for m in answers] == [("2", "0", True)]


def test_a_spent_fault_leaves_nothing_in_the_path(server, bot):
    inject(server, "repeat-sequence")
    bot.ask(buy("a"))
    assert [fault["struck"] for fault in server.http("DELETE", "/faults")] == [1]
    fix = server.runtime.fix
    assert (fix.faults, fix.gateway.screen) == ({}, None)


def test_mistakes_are_named(server):
    for body, status, words in [
        ({"kind": "drop", "member": "BOT"}, 422, "give line and no member"),
        ({"kind": "garble"}, 422, "give member and no line"),
        ({"kind": "garble", "member": "BOT", "seconds": 1}, 422, "only delay and silence"),
        ({"kind": "delay", "member": "BOT", "poss_dup": True}, 422, "only repeat-sequence"),
        ({"kind": "drop", "line": 1, "probability": 2}, 422, "probability"),
        ({"kind": "fire", "line": 1}, 422, "skip-sequence"),
        ({"kind": "drop", "line": 5}, 404, "the lines are 1 to 4"),
    ]:
        answer = server.request("POST", "/faults", body)
        assert answer[0] == status and words in str(answer[1]), answer
    assert server.request("DELETE", "/faults/1")[0] == 404
    assert server.http("GET", "/faults") == []
