"""Multi-leg orders as a FIX member meets them."""

import pytest

from firmquote.client import LastSale
from tests.gateway.fix_orders import both_versions
from tests.wire import only

A, B, C = (f"SPY270115C00{strike}000" for strike in (500, 505, 510))


def legs(*ratios, symbols=(A, B, C)):
    entries = [
        f"600={symbol}|623={abs(ratio)}|624={1 if ratio > 0 else 2}"
        for symbol, ratio in zip(symbols, ratios, strict=False)
    ]
    return "|".join([f"555={len(entries)}", *entries])


def spread(name, units, net, group=None, more=""):
    pricing = "40=1" if net is None else f"40=2|44={net}"
    return f"35=AB|11={name}|{group or legs(1, -1)}|38={units}|{pricing}|{more}"


def quoted(server, venue="PHLX"):
    """The synthetic market is 0.60 to 0.80."""
    maker = server.log_on("MM1")
    maker.quote(A, venue, "1.20", 10, "1.30", 10)
    maker.quote(B, venue, "0.50", 10, "0.60", 10)
    return maker


def sales(feed):
    return [(each.type.value, str(each.price)) for each in feed.ask() if isinstance(each, LastSale)]


def waits(server, report):
    return server.http("GET", f"/orders/{report[37]}/explain")["steps"][-1]["text"]


@both_versions
def test_it_legs_in_and_the_whole_is_reported_before_each_leg(start, version):
    server = start(members={"COPY": {"role": "drop-copy", "firm": "BOT"}})
    quoted(server)
    bot, copy, feed = server.log_on("BOT", version), server.log_on("COPY"), server.subscribe()
    group = f"555=2|654=x|600={B}|623=1|624=2|654=y|600=SPY|608=OC|611=20270115|612=500|623=1|624=1"
    told = bot.ask(spread("a", 3, "0.85", group, "1=ACCT"))
    assert only(told, 442, 1, 55, 54, 32, 31, 39, 654) == [
        "442=3|1=ACCT|55=SPY|54=1|39=0|654=y",
        "442=3|1=ACCT|55=SPY|54=1|32=3|31=0.80|39=2|654=y",
        f"442=2|1=ACCT|55={B}|54=2|32=3|31=0.50|39=2|654=x",
        f"442=2|1=ACCT|55={A}|54=1|32=3|31=1.30|39=2|654=y",
    ]
    assert only(copy.ask(), 17, 442) == only(told, 17, 442)
    assert [kind for kind, _ in sales(feed)] == ["j", "j"]


@pytest.mark.parametrize(
    ("group", "net", "more"), [(legs(-1, 1), "-0.70", ""), (None, "0.70", "54=2")]
)
def test_opposite_spreads_trade_inside_the_quotes(server, group, net, more):
    quoted(server)
    bot, other, feed = server.log_on("BOT"), server.log_on("OTHER"), server.subscribe()
    assert "0.60 bid, 0.80 offered" in waits(server, bot.ask(spread("a", 5, "0.70"))[0])
    assert only(other.ask(spread("b", 2, net, group, more))[1:], 54, 31, 6)[0].endswith(f"6={net}")
    assert only(bot.ask(), 31, 151) == ["31=0.70|151=3", "31=1.25|151=3", "31=0.55|151=3"]
    assert [kind for kind, _ in sales(feed)] == ["f", "f"]


def test_no_leg_prints_at_a_resting_customers_price(server):
    maker, bot = quoted(server), server.log_on("BOT")
    maker.quote(B, "PHLX", "0.50", 10, "0.51", 10)
    bot.ask(f"35=D|11=c|55={A}|54=1|38=1|40=2|44=1.29|100=PHLX")
    bot.ask(spread("a", 1, "0.79"))
    told = server.log_on("OTHER").ask(spread("b", 1, "-0.79", legs(-1, 1)))
    assert [each[31] for each in told[1:]] == ["-0.79", "1.30", "0.51"]


def test_it_is_tried_again_after_the_whole_of_a_mass_quote(server):
    maker, bot = quoted(server), server.log_on("BOT")
    bot.ask(spread("a", 1, "0.70"))
    both = f"299=1|55={A}|132=1.00|133=1.10|299=2|55={B}|132=0.30|133=0.40"
    maker.ask(f"35=i|117=q|100=PHLX|293=5|294=5|296=1|302=1|295=2|{both}")
    assert bot.ask() == []
    maker.quote(B, "PHLX", "0.40", 10, "0.45", 10)
    assert only(bot.ask(), 31) == ["31=0.70", "31=1.10", "31=0.40"]


def test_legging_waits_out_a_quote_exhaust(server):
    quoted(server)
    second, bot = server.log_on("MM2"), server.log_on("BOT")
    second.quote(A, "PHLX", 0, 0, "1.35", 20)
    second.quote(B, "PHLX", "0.50", 20)
    assert only(bot.ask(spread("k", 15, "0.90", more="59=4")), 39) == ["39=0", "39=4"]
    told = bot.ask(spread("a", 15, "0.90"))
    assert told[1].only(32, 151) == "32=10|151=5"
    assert "Quote Exhaust" in waits(server, told[0])
    server.advance(1)
    assert bot.ask()[0].only(32, 31, 39) == "32=5|31=0.85|39=2"


@pytest.mark.parametrize(
    ("stop", "go", "words"),
    [
        (("POST", "/halts", {"symbol": B}), ("DELETE", f"/halts/{B}"), f"{B} is halted"),
        (
            ("PATCH", "/venues/ISE", {"firm": False}),
            ("PATCH", "/venues/ISE", {"firm": True}),
            "not firm",
        ),
    ],
)
def test_nothing_trades_while_a_leg_does_not(server, stop, go, words):
    quoted(server, "ISE")
    bot = server.log_on("BOT")
    server.http(*stop)
    bot.ask()
    [accepted] = bot.ask(spread("a", 1, "0.80", more="100=ISE"))
    assert words in waits(server, accepted)
    assert only(bot.ask(spread("b", 1, None, more="100=ISE")), 39) == ["39=0", "39=4"]
    server.http(*go)
    assert [each[31] for each in bot.ask() if 31 in each] == ["0.80", "1.30", "0.50"]


def test_a_buy_write_takes_its_stock_from_the_best_venue(server):
    maker, bot, feed = quoted(server), server.log_on("BOT"), server.subscribe()
    maker.quote("SPY", "ARCA", "499.99", 500, "500.01", 500)
    told = bot.ask(spread("a", 2, "498.81", legs(100, -1, symbols=("SPY", A))))
    assert only(told[1:], 32, 31, 30) == [
        "32=2|31=498.81|30=PHLX",
        "32=200|31=500.01|30=ARCA",
        "32=2|31=1.20|30=PHLX",
    ]
    assert [kind for kind, _ in sales(feed)] == ["q"]


def test_refusals_name_their_cause(server):
    quoted(server).quote(C, "PHLX", "0.05", 10, "0.10", 10)
    bot = server.log_on("BOT")
    cases = {
        "common factor of 2": (legs(2, -4), "0.10"),
        "16:5 is past 3:1": (legs(16, -5), "0.10"),
        "repeated series": (legs(1, -1, symbols=(A, A)), "0.10"),
        "mixed underlyings": (legs(1, -1, symbols=(A, "XYZ270115C00050000")), "0.10"),
        "2 to 10 legs, not 1": (legs(1), "0.10"),
        "is its shares": (legs(1, -1, symbols=("SPY", A)), "0.10"),
        "through the synthetic market, whose offer is 0.80": (None, "1.81"),
        "sign looks reversed: a credit is below zero, so did you mean -0.70?": (
            legs(-1, 1),
            "0.70",
        ),
        "must pay at least 0.02": (legs(1, 1), "0"),
        "whole cents": (None, "-0.0001"),
        "leg 2 needs LegSide (624)": (legs(1, -1)[:-6], "0.10"),
        "disagrees with the 2 legs": (legs(1, -1).replace("555=2", "555=3"), "0.10"),
        "NOM takes no multi-leg orders; use one of PHLX, ISE, CBOE": (
            legs(1, -1) + "|100=NOM",
            "0",
        ),
    }
    for number, (words, (group, net)) in enumerate(cases.items()):
        [answer] = bot.ask(spread(number, 1, net, group))
        assert (answer[150], answer[442]) == ("8", "3")
        assert words in answer[58]
    assert server.http("GET", "/spreads") == []


def test_replace_status_and_every_kind_of_cancel(server):
    bot = server.log_on("BOT", tags="8013=Y")
    bot.ask(
        *[spread(name, 5, "0") for name in "abc"], spread("d", 1, "-1", legs(-1, 1, symbols=(B, C)))
    )
    assert only(bot.ask("35=AC|11=e|41=a|38=3|40=2|44=-0.05"), 150, 38, 44) == [
        "150=5|38=3|44=-0.05"
    ]
    assert "cannot change the legs" in bot.ask(f"35=AC|11=f|41=e|{legs(1, -2)}|40=2")[0][58]
    assert "35=AC" in bot.ask("35=G|11=g|41=e|55=SPY|54=1|40=2|44=1")[0][58]
    assert only(bot.ask("35=H|11=b|55=[N/A]|54=B"), 150, 44, 442) == ["150=I|44=0.00|442=3"]
    assert len(bot.ask(f"35=AF|584=r|585=1|55={C}")) == 1
    assert bot.ask(f"35=F|11=h|41=e|167=MLEG|{legs(1, -1)}")[0][150] == "4"
    assert only(bot.ask(f"35=q|11=i|530=1|55={A}"), 533, 11) == ["533=2|11=i", "11=b", "11=c"]
    bot.ask("35=5")
    assert server.http("GET", "/orders?client_id=d")[0]["reason"] == "cancelled on disconnect"


def test_a_gtc_spread_ends_with_its_first_leg(server):
    bot, calendar = server.log_on("BOT"), legs(-1, 1, symbols=(A, "SPY270219C00500000"))
    bot.ask(spread("day", 1, "1", calendar), spread("gtc", 1, "1", calendar, "59=1"))
    server.advance(86_400)
    assert only(bot.ask(), 11, 39) == ["11=day|39=C"]
    server.http("POST", "/clock/skip", {"to": "2027-01-17T10:00:00"})
    assert only(bot.ask(), 11, 58) == ["11=gtc|58=the series has expired"]
    assert server.http("GET", "/spreads") == []


def test_a_bust_takes_every_leg(server):
    quoted(server)
    bot = server.log_on("BOT")
    filled = bot.ask(spread("a", 2, "0.80"))[1:]
    assert server.request("POST", "/trades/2/correct", {"size": 1})[0] == 409
    server.http("POST", "/trades/2/bust")
    assert only(bot.ask(), 150, 19, 14) == [f"150=H|19={each[17]}|14=0" for each in filled]
    trades = server.http("GET", "/trades")
    assert {(t["busted"], t["sale"]) for t in trades} == {(True, "spread-legged")}
    assert [each["net"] for each in server.http("GET", "/positions?member=BOT")] == [0, 0]


def test_a_leg_reaches_a_reserve_and_elects_no_stop(server):
    quoted(server)
    other, bot = server.log_on("OTHER"), server.log_on("BOT")
    other.ask(f"35=D|11=r|55={A}|54=2|38=9|111=2|40=2|44=1.25|100=PHLX")
    other.ask(f"35=D|11=s|55={A}|54=1|38=1|40=3|99=1.25|100=PHLX")
    assert bot.ask(spread("a", 5, "0.75"))[1].only(32, 39) == "32=5|39=2"
    assert set(only(other.ask(), 11)) == {"11=r"}


def test_a_spread_over_http_takes_no_stop(server):
    written = [{"symbol": A, "side": "buy"}, {"symbol": B, "side": "sell"}]
    body = {"legs": written, "quantity": 1, "stop_price": "1"}
    assert "has no stop" in server.request("POST", "/orders", body)[1]["detail"]


def exhausted(server, next_offer, size):
    quoted(server)
    second, bot = server.log_on("MM2"), server.log_on("BOT")
    second.quote(A, "PHLX", 0, 0, next_offer, size)
    second.quote(B, "PHLX", "0.50", 40)
    return bot


def test_the_acceptable_range_binds_a_leg(server):
    bot = exhausted(server, "2.10", 10)
    bot.ask(spread("a", 15, "1.70"))
    server.advance(1)
    [cancelled] = bot.ask()
    assert cancelled.only(39, 14) == "39=4|14=10" and "Acceptable Range" in cancelled[58]


def test_no_other_strategy_jumps_one_that_waits_for_the_timer(server):
    bot = exhausted(server, "1.35", 5)
    bot.ask(spread("old", 15, "0.90"))
    assert only(bot.ask(spread("new", 5, "0.35", legs(1, -2))), 39) == ["39=0"]
    server.advance(1)
    assert bot.ask()[0].only(11, 39) == "11=old|39=2"


def test_a_bust_after_a_replace_names_the_latest_id_on_every_leg(server):
    quoted(server, "ISE")
    bot = server.log_on("BOT")
    bot.ask(spread("a", 15, "0.80", more="100=ISE"))
    bot.ask(spread("b", 15, "0.79", more="41=a").replace("35=AB", "35=AC"))
    server.http("POST", "/trades/1/bust")
    assert only(bot.ask(), 11, 442) == ["11=b|442=3", "11=b|442=2", "11=b|442=2"]


@both_versions
def test_mleg_narrows_a_mass_request_to_spreads(server, version):
    bot = server.log_on("BOT", version)
    bot.ask(f"35=D|11=lone|55={A}|54=1|38=1|40=2|44=0.05")
    bot.ask(spread("ab", 1, "0.10"), spread("bc", 1, "0.10", legs(1, -1, symbols=(B, C))))
    assert only(bot.ask("35=AF|584=s|585=5|167=MLEG"), 11) == ["11=ab", "11=bc"]

    def cancelled(request):
        return [each[11] for each in bot.ask(request) if each.get(150) == "4"]

    assert cancelled(f"35=q|11=x|530=1|55={A}|167=MLEG") == ["ab"]
    assert cancelled("35=q|11=y|530=5|167=MLEG") == ["bc"]
    assert only(bot.ask("35=AF|584=t|585=7"), 11) == ["11=lone"]
