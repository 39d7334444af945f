"""Nothing that a member sends is silently misread."""

import pytest

from tests.gateway.fix_orders import AAPL, SPY, XYZ, both_versions, buy, cancel, replace, sell
from tests.journal.trading import as_if_killed
from tests.wire import only

PUT = "SPY270115P00500000"
CROSS = "35=s|548=x|549=1|550=1|552=2|54=1|11=c{n}|38=9{}|54=2|11=i{n}|38=9{}|55={s}|40=2|44=1.2"


def open_orders(server, key="client_id"):
    return [each[key] for each in server.http("GET", "/orders?status=open")]


@both_versions
def test_what_says_option_future_or_legs_never_reaches_the_stock(server, version):
    maker = server.log_on("MM1", version)
    claims = "167=OPT 167=FUT 167=MLEG 461=OCXXXS 461=FXXXXX 461=OMXXXN 205=15 201=1 555=2 65=WI"
    for n, claim in enumerate(claims.split()):
        (report,) = maker.ask(buy(n, more=claim, symbol="SPY"))
        (ack,) = maker.ask(f"35=i|117=q|299=e|55=SPY|{claim}|132=1|134=1")
        assert (report[39], ack[297]) == ("8", "5")
        assert all(f"({claim.partition('=')[0]})" in each[58] for each in (report, ack))


@both_versions
def test_naming_by_code_or_id_and_fields_that_disagree(server, version):
    bot = server.log_on("BOT", version)
    good = ["55=SPY|461=OPXXXS|541=20270115|202=500", f"48={PUT}|22=8", f"55=SPY|48={PUT}|22=8"]
    good += [f"55=[N/A]|48={PUT}|22=8|167=OPT", f"55=SPY|107={PUT}", f"55={PUT}|48=123|22=1"]
    bot.ask(*(f"35=D|11={n}|{each}|54=1|38=1|40=2|44=1" for n, each in enumerate(good)))
    assert open_orders(server, "symbol") == [PUT] * len(good)
    bad = ["461=OPXXXS", f"48={PUT}|22=8", "167=CS", "461=ESXXXX", "205=16", "311=AAPL", "231=1"]
    bad += ["200=202702|541=20270115", "461=OCXXXS|201=0"]
    for n, more in enumerate(bad):
        (report,) = bot.ask(buy(f"bad{n}", more=more))
        assert report[39] == "8" and f"({more.partition('=')[0]})" in report[58]


@both_versions
def test_what_stock_engines_send_still_trades(server, version):
    usual = "21=1|15=USD|63=0|114=N|58=hi|231=100|207=XCBO|110=0|111=0|99=0.00|211=0|47=A|5001=x"
    bot = server.log_on("BOT", version)
    reports = bot.ask(sell("s"), buy("a", price=None, more=f"44=0|{usual}"))
    assert only(reports, 39) == ["39=0", "39=0", "39=2", "39=2"]
    assert "Price (44) 1 is not supported" in bot.ask(buy("b", price=None, more="44=1"))[0][58]


def test_capacity_from_every_field_that_gives_it(server):
    bot, maker = server.log_on("BOT"), server.log_on("MM1")
    said = {"528=P": "firm", "47=P": "firm", "528=A": "customer", "528=W": "broker-dealer"}
    said |= {"528=A|204=8": "professional", "582=2": "firm", "529=1": "customer"}
    bot.ask(*(buy(n, more=more) for n, more in enumerate(said)))
    maker.ask(buy("own", more="528=P|529=5"), buy("agency", more="528=A"))
    assert open_orders(server, "capacity") == [*said.values(), "market-maker", "customer"]
    for n, more in enumerate(["528=P|204=0", "528=A|47=P", "528=A|529=5", "528=Z", "529=5"]):
        assert bot.ask(buy(f"bad{n}", more=more))[0][39] == "8"


def test_each_side_of_a_cross_has_its_own_fields(server):
    bot = server.log_on("BOT")
    refused = bot.ask(CROSS.format("|528=P", "", n=1, s=SPY))
    assert only(refused, 58) == ["58=the side named in 550 must be a customer's"] * 2
    reports = bot.ask(CROSS.format("|1=A|453=1|448=P", "|526=S|528=P", n=2, s=SPY))
    assert only(reports, 39, 1, 448, 526) == ["39=0|1=A|448=P", "39=0|526=S"]


def test_207_is_the_venue_if_it_is_one_of_ours(server):
    bot = server.log_on("MM1")
    bot.ask(buy("a", more="207=ISE"), buy("b", more="207=XCBO"), buy("c", more="128=BOX"))
    primary = server.http("GET", "/stocks")[-1]
    bot.ask(buy("d", more=f"100=EDGA|207={primary['primary']}", symbol=primary["symbol"]))
    assert open_orders(server, "venue") == ["ISE", "NOM", "BOX", "EDGA"]
    assert "(207) ISE disagrees" in bot.ask(buy("e", more="100=NOM|207=ISE"))[0][58]
    bot.ask(f"35=i|117=q|299=e|55={XYZ}|207=BATS|132=1|134=1")
    assert only(bot.ask(sell("s", 1, more="100=BATS", symbol=XYZ))[1:], 30) == ["30=BATS"] * 2


def test_a_field_costs_its_entry_its_set_or_the_whole_quote(server):
    maker = server.log_on("MM1")
    a, b = f"299=a|55={SPY}|132=1|134=1", f"299=b|55={AAPL}|132=1|134=1"
    for body, faulty in [
        (f"{a}|62=20270104-15:00:00|{b}", ["a"]),
        (f"302=1|{a}|302=2|15=EUR|{b}", ["b"]),
        (f"302=1|311=SPY|{a}|{b}", ["b"]),
        (f"{a}|132=2|{b}", ["a"]),
    ]:
        (ack,) = maker.ask(f"35=i|117=q|{body}")
        assert (ack[297], ack.all(299)) == ("0", faulty)
    assert only(maker.ask(f"35=i|117=q|{a}|{b}|537=0"), 297, 299) == ["297=5"]


def test_a_replace_can_change_or_clear_each_instruction(server):
    bot = server.log_on("MM1")
    bot.ask("35=D|11=a|55=XYZ|54=1|38=100|40=P|18=M|44=49")
    change = "35=G|55=XYZ|54=1|"
    kept = bot.ask(f"{change}11=b|41=a|40=P|38=90")
    assert only(kept, 40, 18, 44) == ["40=P|18=M|44=49.00"]
    assert server.http("GET", "/nbbo/XYZ")["bid"] is None
    assert only(bot.ask(f"{change}11=c|41=b|40=2|18=1"), 40, 18) == ["40=2|18=1"]
    assert server.http("GET", "/nbbo/XYZ")["bid"] == "49.00"
    bot.ask(buy("d", more="100=BATS|1462=MM2"))
    assert bot.ask(replace("e", "d", "18=6"))[0][35] == "9"  # not while it is directed
    assert bot.ask(replace("f", "d", "18=6|1462=NONE"))[0][150] == "5"
    bot.ask(replace("g", "f", "18=1|9601=MMPI|9602=1.03"))
    assert only(bot.ask(replace("h", "g", "9601=NONE")), 150) == ["150=5"]


def test_a_replace_on_42_leaves_the_close(server):
    bot = server.log_on("BOT", "4.2")
    bot.ask("35=D|11=a|55=XYZ|54=1|38=100|40=B|44=49|100=NYSE")
    assert only(bot.ask("35=G|11=b|41=a|55=XYZ|54=1|40=2"), 40) == ["40=2"]
    assert server.http("GET", "/nbbo/XYZ")["bid"] == "49.00"


@pytest.mark.parametrize("other", ["37=99", "167=CS", "461=OPXXXS", f"48={PUT}|22=8", "202=505"])
def test_a_request_that_describes_another_order_is_refused(server, other):
    bot = server.log_on("BOT")
    (accepted,) = bot.ask(buy("a"))
    named = f"55=SPY|54=1|{other}"
    answers = bot.ask(
        f"35=F|11=b|41=a|{named}", f"35=G|11=c|41=a|40=2|{named}", f"35=H|11=a|{named}"
    )
    assert only(answers, 35, 102, 103) == ["35=9|102=2", "35=9|102=2", "35=8|103=5"]
    assert bot.ask(f"35=F|11=d|41=a|37={accepted[37]}|55=SPY|167=OPT|201=1")[0][150] == "4"


@pytest.mark.parametrize(
    ("scope", "covered"),
    [
        ("1|55=SPY|167=CS", ["stock"]),
        ("1|55=SPY|167=OPT", ["call", "put"]),
        ("2|311=SPY|201=0", ["put"]),
        ("4|461=OCXXXX", ["call", "other"]),
        ("5|167=CS", ["stock"]),
        ("7|55=AAPL", ["other"]),
        ("7|1=A", ["call"]),
        ("7|207=ISE", ["put"]),
        ("7|202=200|200=202701", ["other"]),
    ],
)
def test_every_filter_narrows_a_status_request_and_a_cancel(server, scope, covered):
    bot = server.log_on("BOT")
    bot.ask(buy("stock", symbol="SPY"), buy("call", more="1=A"), buy("put", 1, 1, "100=ISE", PUT))
    bot.ask(buy("other", more="1=B", symbol=AAPL))
    assert [each[11] for each in bot.ask(f"35=AF|584=r|585={scope}")] == covered
    assert [each[11] for each in bot.ask(f"35=q|11=m|530={scope}")[1:]] == covered


def test_every_filter_narrows_a_quote_cancel(server):
    maker, symbols = server.log_on("MM1"), ["SPY", SPY, PUT, AAPL]
    for scope, left in [
        ("2|295=1|55=[N/A]|167=OPT", ["SPY"]),
        ("1|295=2|55=SPY|461=OPXXXS|55=AAPL", ["SPY", SPY]),
        ("4|54=2", symbols),
        ("4|1=OTHER", symbols),
        ("4|295=1|55=NA", []),
    ]:
        entries = "|".join(f"299={each}|55={each}|132=1|134=1" for each in symbols)
        maker.ask(f"35=i|117=q|1=MINE|{entries}")
        assert maker.ask(f"35=Z|117=z|298={scope}")[0][297] == scope[0]
        assert [each for each in symbols if server.http("GET", f"/nbbo/{each}")["bid"]] == left


def test_filters_narrow_a_list(server):
    bot = server.log_on("BOT")
    (part,) = bot.ask("35=x|320=r|559=1|461=OPXXXX|541=20270115|202=500")
    assert part.all(55) == [PUT]
    assert set(bot.ask("35=x|320=r|559=4|207=EDGA")[0].all(167)) == {"CS"}
    assert only(bot.ask("35=x|320=r|559=1|167=FUT"), 35, 379) == ["35=j|379=r"]


def test_every_request_gets_an_answer(server):
    answers = server.log_on("BOT", "4.2").ask(
        "35=q|11=m|530=7", "35=c|320=r|321=0|202=1", "35=e|324=r|55=SPY|263=2", "35=g|335=r|263=2"
    )
    assert only(answers, 35, 379, 323) == ["35=j|379=m", "35=d|323=6", "35=j|379=r", "35=h"]


@both_versions
def test_echoes_outlast_a_replace_and_reach_a_drop_copy(start, version):
    server = start(members={"COPY": {"role": "drop-copy", "firm": "BOT"}})
    copy, bot = server.log_on("COPY", version), server.log_on("BOT", version)
    whose = "115=CLIENT|50=ANN|1=a=b|109=C|526=S|453=1|448=P|447=D|452=11"
    reports = bot.ask(buy("a", more=whose), replace("b", "a", "38=5"), buy("a", more=whose))
    reports += bot.ask(cancel("c", "a"), cancel("d", "b"))
    ids = "109=C" if version == "4.2" else "526=S"
    assert only(reports, 128, 57, 1, 109, 526) == [f"128=CLIENT|57=ANN|1=a=b|{ids}"] * 5
    assert reports[-1].all(448) == ([] if version == "4.2" else ["P"])
    copied = copy.ask()[-1]
    assert copied.only(128, 57, 1) == "1=a=b"
    assert copied.all(109) + copied.all(448) == (["BOT"] if version == "4.2" else ["BOT", "P"])


def test_a_cancel_is_answered_to_whoever_asked(server):
    bot = server.log_on("BOT")
    bot.ask(buy("a", more="50=ANN|526=S|1=A"))
    answers = bot.ask(f"{cancel('b', 'a')}|50=BEN|526=T")
    assert only(answers, 150, 57, 526, 1) == ["150=4|57=BEN|526=T|1=A"]


def test_echoes_and_narrowed_cancels_outlast_a_crash(start, tmp_path):
    server = start(storage={"data_dir": tmp_path / "data"})
    maker = server.log_on("MM1")
    maker.ask(buy("a", more="50=ANN|526=S"), buy("stock", symbol="SPY"), "35=q|11=m|530=5|167=CS")
    maker.ask(f"35=i|117=q|1=M|299=e|55={PUT}|207=ISE|132=1|134=1")
    as_if_killed(server, tmp_path / "data")
    server = start(storage={"data_dir": tmp_path / "data"})
    assert open_orders(server) == ["a"]
    maker = server.fix("MM1")
    maker.ask("35=A|98=0|108=30|141=Y")
    server.log_on("BOT").ask(sell("s"), sell("t", 1, more="100=ISE", symbol=PUT))
    assert only(maker.ask(), 11, 57, 526, 1) == ["11=a|57=ANN|526=S", "11=e|1=M"]


@pytest.mark.parametrize("owner", ["109=B", "453=2|448=B|447=D|452=3|448=DESK|447=D|452=12"])
def test_a_client_narrows_a_mass_request_and_relabels_no_order(server, owner):
    bot = server.log_on("BOT")
    bot.ask(buy("a", more="109=A"), buy("b", more="109=B"))
    asker = "453=1|448=DESK|447=D|452=12"
    assert only(bot.ask(f"35=AF|584=s|585=7|{asker}"), 11, 448) == ["11=a|448=A", "11=b|448=B"]
    assert only(bot.ask("35=AF|584=t|585=8|453=1|448=A|447=D|452=3"), 11) == ["11=a"]
    bot.ask(f"35=q|11=q|530=7|{owner}")
    assert open_orders(server) == ["a"]


def test_a_cancel_that_names_another_venue_is_refused(server):
    bot = server.log_on("BOT")
    bot.ask(buy("a", more="207=ise"))
    assert only(bot.ask("35=F|11=x|41=a|100=NOM"), 35) == ["35=9"]
    assert only(bot.ask("35=F|11=y|41=a|100=ISE"), 39) == ["39=4"]


def test_a_description_of_an_option_never_reaches_the_stock(server):
    bot = server.log_on("BOT")
    (report,) = bot.ask(buy("a", more="107=SPY Jan 15 2027 500 Call", symbol="SPY"))
    assert report[39] == "8" and "(107)" in report[58]
    assert bot.ask(buy("b", more="107=SPDR S&P 500 ETF", symbol="SPY"))[0][39] == "0"
