from decimal import Decimal
from random import Random

import pytest

from tests.gateway.fix_orders import AAPL, SPY, XYZ, both_versions, buy, cancel, replace, sell
from tests.wire import only

STATE = (11, 150, 39, 38, 14, 151, 6)
REFUSAL = (35, 11, 41, 39, 434, 102)


@both_versions
def test_an_orders_life(server, version):
    bot, other = server.log_on("BOT", version), server.log_on("OTHER")
    other.ask(sell("s1", 1, "1.00"), sell("s2", 2, "1.01"))
    reports = bot.ask(buy("a", 10, "1.01"), replace("b", "a", "38=8|44=0.99"), cancel("c", "b"))
    fill = "F" if version == "4.4" else "1"
    assert only(reports, *STATE) == [
        "11=a|150=0|39=0|38=10|14=0|151=10|6=0",
        f"11=a|150={fill}|39=1|38=10|14=1|151=9|6=1.00",
        f"11=a|150={fill}|39=1|38=10|14=3|151=7|6=1.00666667",
        "11=b|150=5|39=1|38=8|14=3|151=5|6=1.00666667",
        "11=c|150=4|39=4|38=8|14=3|151=0|6=1.00666667",
    ]
    assert only(reports[1:3], 17, 32, 31, 30) == [
        "17=T1B|32=1|31=1.00|30=NOM",
        "17=T2B|32=2|31=1.01|30=NOM",
    ]
    assert only(reports[3:], 41) == ["41=a", "41=b"]
    assert only(other.ask(), 17) == ["17=T1S", "17=T2S"]
    assert len({report[37] for report in reports}) == 1


@both_versions
def test_quantities_and_average_price_always_add_up(server, version):
    bot, random, requests = server.log_on("BOT", version), Random(7), []
    for n in range(600):
        size, price, old = (
            random.randint(1, 20),
            f"1.0{random.randrange(6)}",
            n - random.randrange(9),
        )
        more = f"100={random.choice(['NOM', 'ISE'])}|59={random.choice('00034')}"
        choices = [buy(n, size, price, more), sell(n, size, price, more), cancel(n, old)]
        choices += [replace(n, old, f"38={size}|44={price}"), f"35=H|11={old}"]
        requests += random.choices(choices, [3, 3, 1, 3, 1])
    reports = [each for each in bot.ask(*requests) if each[35] == "8" and each[37] != "NONE"]
    fills = {}
    for report in reports:
        mine = fills.setdefault(report[37], [])
        if 32 in report:
            mine += [Decimal(report[31])] * int(report[32])
        assert int(report[14]) == len(mine)
        assert int(report[151]) == (0 if report[39] == "4" else int(report[38]) - len(mine))
        assert abs(Decimal(report[6]) - sum(mine) / Decimal(len(mine) or 1)) < Decimal("1e-8")
        assert (report[39] == "2") == (int(report[38]) == len(mine))
    assert {"0", "4", "5"} < {report[150] for report in reports}
    ids = [report[17] for report in reports if report[17] != "0"]
    assert len(set(ids)) == len(ids) > 500


def test_a_replace_keeps_what_it_does_not_mention(server):
    bot = server.log_on("BOT")
    bot.ask(buy("a", more="59=1|1=ONE|77=O|100=ISE|18=6"))
    reports = bot.ask(replace("b", "a", "38=5"), replace("c", "b", "44=1.01|1=TWO|77=C"))
    assert only(reports, 150, 38, 44, 59, 1, 77) == [
        "150=5|38=5|44=1.00|59=1|1=ONE|77=O",
        "150=5|38=5|44=1.01|59=1|1=TWO|77=C",
    ]
    assert (reports[1].all(1), reports[1].all(77)) == (["TWO"], ["C"])
    bot.ask(sell("s", 1, "1.05", "100=ISE"))
    assert bot.ask(replace("d", "c", "44=1.05"))[0][58].startswith("post only")


def test_a_replace_does_not_inherit_the_right_to_sweep(server):
    bot = server.log_on("BOT")
    bot.ask(buy("a", more="18=f"), sell("s", 1, "1.05", "100=ISE"), replace("b", "a", "44=1.10"))
    assert server.http("GET", f"/nbbo/{SPY}")["bid"] == "1.04"


@both_versions
def test_a_cancel_or_replace_that_loses_the_race(server, version):
    bot = server.log_on("BOT", version)
    bot.ask(buy("filled"), sell("s"), buy("gone"), cancel("x", "gone"))
    bot.ask(buy("old"), replace("new", "old", "38=9"), sell("t", 4))
    answers = bot.ask(
        cancel("1", "filled"),
        replace("2", "filled", "38=20"),
        cancel("3", "gone"),
        cancel("4", "old"),
        replace("5", "new", "38=3"),
        cancel("6", "never"),
        replace("7", "never", "44=1"),
        replace("8", "new", "44=1.001"),
        replace("9", "new", "100=ISE"),
    )
    assert only(answers, *REFUSAL) == [
        "35=9|11=1|41=filled|39=2|434=1|102=0",
        "35=9|11=2|41=filled|39=2|434=2|102=0",
        "35=9|11=3|41=gone|39=4|434=1|102=0",
        "35=9|11=4|41=old|39=1|434=1|102=0",
        "35=9|11=5|41=new|39=1|434=2|102=0",
        "35=9|11=6|41=never|39=8|434=1|102=1",
        "35=9|11=7|41=never|39=8|434=2|102=1",
        "35=9|11=8|41=new|39=1|434=2|102=2",
        "35=9|11=9|41=new|39=1|434=2|102=2",
    ]
    assert only(bot.ask(replace("10", "new", "38=4")), 150, 39, 151) == ["150=5|39=2|151=0"]


@both_versions
def test_a_cancel_races_a_piece_that_is_on_its_way_to_another_venue(start, version):
    server = start(venues={"NOM": {"routing": {"delay": 1}}})
    bot = server.log_on("BOT", version)
    server.log_on("OTHER").ask(sell("s", more="100=ISE"))
    bot.ask(buy("a", more="9400=SEEK"))
    assert only(bot.ask(cancel("b", "a"), cancel("c", "a")), 35, 11, 39, 102) == [
        "35=8|11=b|39=6",
        "35=9|11=c|39=6|102=3",
    ]
    server.advance(2)
    assert only(bot.ask(), 35, 11, 39, 30, 102) == ["35=8|11=a|39=2|30=ISE", "35=9|11=b|39=2|102=0"]


@both_versions
def test_an_id_is_used_once_a_day_even_if_rejected(server, version):
    bot = server.log_on("BOT", version)
    bot.ask(buy("live"), buy("refused", 0), buy("unread", "1.5"), cancel("cancel", "never"))
    again = [buy(each) for each in ("live", "refused", "unread", "cancel")]
    assert only(bot.ask(*again), 150, 103) == ["150=8|103=6"] * 4
    code = 6 if version == "4.4" else 2
    assert only(bot.ask(cancel("live", "live")), 39, 102) == [f"39=0|102={code}"]
    assert only(server.log_on("OTHER").ask(buy("live")), 150) == ["150=0"]
    server.advance(86_400)
    assert only(bot.ask(), 11, 150)[:1] == ["11=live|150=C"]
    assert only(bot.ask(*again), 150) == ["150=0"] * 4


@both_versions
def test_order_status(server, version):
    bot = server.log_on("BOT", version)
    mark = "20=3" if version == "4.2" else "790=r"
    bot.ask(buy("a"), sell("s", 4), buy("b", 1, "0.50"))
    answers = bot.ask("35=H|11=a|790=r", "35=H|11=s|790=r", "35=H|11=never|790=r")
    assert only(answers, 11, 39, 14, 151, 103, 20, 790) == [
        f"11=a|39=1|14=4|151=6|{mark}",
        f"11=s|39=2|14=4|151=0|{mark}",
        f"11=never|39=8|14=0|151=0|103=5|{mark}",
    ]
    everything = ["11=a|912=N", "11=b|912=Y"] if version == "4.4" else ["11=a", "11=b"]
    assert only(bot.ask("35=AF|584=r|585=7"), 11, 912) == everything
    assert only(server.log_on("OTHER", version).ask("35=AF|584=r|585=7"), 58) == [
        "58=no open orders"
    ]


@both_versions
def test_mass_cancel(server, version):
    bot, other = server.log_on("MM1", version), server.log_on("OTHER")
    other.ask(buy("theirs"))
    bot.quote(SPY, "BOX", "0.50", 1)
    bot.ask(buy("series"), buy("stock", symbol=AAPL), buy("venue", more="100=ISE", symbol=XYZ))
    bot.ask(sell("side", 1, "2.00", symbol=XYZ), buy("rest", symbol=XYZ))
    for client_id, scope in [
        ("series", f"530=1|55={SPY}"),
        ("stock", "530=2|311=AAPL"),
        ("venue", "530=7|100=ISE"),
        ("side", "530=7|54=2"),
        ("rest", "530=7"),
    ]:
        summary = [f"35=r|11=m-{client_id}|533=1"] if version == "4.4" else []
        answers = bot.ask(f"35=q|11=m-{client_id}|{scope}")
        assert only(answers, 35, 11, 150, 533) == [*summary, f"35=8|11={client_id}|150=4"]
    (refusal,) = bot.ask("35=q|11=m|530=1|55=NONE")
    assert refusal.only(35, 531) == ("35=r|531=0" if version == "4.4" else "35=j")
    assert refusal[58].startswith("unknown series NONE")
    assert other.ask(cancel("c", "theirs"))[0][150] == "4"
    assert server.http("GET", f"/nbbo/{SPY}")["bid"] == "0.50"


@both_versions
def test_every_way_of_naming_a_series(start, version):
    server = start(
        stocks={"BRK.B": {"price": 12}},
        options={"BRKB1": {"stock": "BRK.B", "strikes": [12.5], "strikes_each_side": 0}},
    )
    bot, other = server.log_on("BOT", version), server.log_on("OTHER")
    rest = "201=0|202=12.5"
    by_day, by_date = "200=202701|205=15", "200=202701|541=20270115"
    on_42 = version == "4.2"
    for number, (sent, echo) in enumerate(
        [
            ("55=BRKB1270115P00012500", None),
            ("55=BRKB1 270115P00012500", None),
            ("55=BRKB1270115P00012500|167=OPT|201=0", None),
            (f"55=BRKB1|{by_day}|{rest}", None if on_42 else f"55=BRKB1|{by_date}|{rest}"),
            (f"55=BRKB1|541=20270115|{rest}", f"55=BRKB1|{by_day}|{rest}" if on_42 else None),
            ("55=BRKB1|167=OPT|200=20270115|201=0|202=012.500", None),
        ]
    ):
        other.ask(sell(number, 1, symbol="BRKB1270115P00012500"))
        reports = bot.ask(f"35=D|11={number}|{sent}|54=1|38=1|40=2|44=1")
        assert only(reports, 39) == ["39=0", "39=2"]
        assert only(reports, 55, 167, 200, 205, 541, 201, 202) == [echo or sent] * 2


BAD_ORDERS = [
    (buy("", symbol="NOPE"), 1, "unknown series NOPE; the roots are SPY, AAPL, XYZ"),
    (buy("", symbol="SPY270115C00501000"), 1, "a listed series such as SPY270115C00505000"),
    (buy("", more="201=1|202=500", symbol="SPY"), 1, "the series is not fully named"),
    (buy("", more="201=0"), 1, "the other fields describe SPY270115P00500000"),
    (buy("", more="202=505"), 1, "the other fields describe SPY270115C00505000"),
    (buy("", more="541=20270219"), 1, "the other fields describe SPY270219C00500000"),
    (buy("", more="100=MOON"), 99, "unknown venue MOON; use one of NOM, PHLX, BATS"),
    (buy("", price="1.02", symbol=XYZ), 99, "which is 0.05 under 3.00; use 1.00 or 1.05"),
    (buy("", price="3.01", symbol=AAPL), 99, "which is 0.05 from 3.00; use 3.00 or 3.05"),
    (buy("", price="0"), 99, "price 0.00 is not allowed; use 0.01 to 99999.00"),
    (buy("", price="-1"), 99, "Price (44) -1 is not allowed; use a price on the tick"),
    (buy("", price="1.100000001"), 99, "Price (44) 1.100000001 is not allowed"),
    (buy("", 0), 13, "quantity 0 is not allowed; use 1 to 999999"),
    (buy("", 1_000_000), 3, "quantity 1000000 is not allowed; use 1 to 999999"),
    (buy("", 10**30), 13, "use whole contracts, 1 to 999999"),
    (buy("", "1.5"), 13, "1.5 is not allowed; use whole contracts"),
    (buy("", -1), 13, "-1 is not allowed; use whole contracts"),
    (buy("").replace("|44=1.00", ""), 99, "Price (44) is missing"),
    (buy("").replace("40=2", "40=D"), 11, "OrdType (40) D is not supported; use 1 market, 2"),
    (buy("", more="59=5"), 11, "use 0 day, 1 GTC, 3 IOC, 4 FOK or 6 GTD"),
    (buy("", more="210=5"), 11, "MaxShow (210) 5 is not supported"),
    (buy("", more="18=E"), 11, "ExecInst (18) E is not supported"),
    (buy("", more="204=5"), 99, "BOT is not a market maker"),
    (buy("x" * 65), 11, "use at most 64 characters"),
]


@both_versions
def test_a_bad_order_is_told_the_cause_and_what_is_allowed(server, version):
    bot = server.log_on("BOT", version)
    for number, (order, code, words) in enumerate(BAD_ORDERS):
        (report,) = bot.ask(order.replace("|11=", f"|11={number}"))
        code = 0 if version == "4.2" and code > 8 else code
        assert report.only(150, 39, 103, 151) == f"150=8|39=8|103={code}|151=0", order
        assert words in report[58]


def test_a_reject_repeats_the_quantity_whatever_the_cause(server):
    assert only(server.log_on("BOT").ask(buy("a", 7, more="201=0")), 150, 38) == ["150=8|38=7"]


@pytest.mark.parametrize(
    ("tags", "venue"), [("", "NOM"), ("57=ISE", "ISE"), ("57=ISE|100=BOX", "BOX")]
)
def test_the_venue_is_in_100_or_else_57(server, tags, venue):
    reports = server.log_on("BOT").ask(sell("s", more=f"100={venue}"), buy("a", more=tags))
    assert only(reports[2:], 30) == [f"30={venue}"] * 2
