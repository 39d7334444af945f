from tests.gateway.fix_orders import AAPL, SPY, XYZ, both_versions, sell
from tests.wire import only


def bids(server):
    return [server.http("GET", f"/nbbo/{symbol}")["bid"] for symbol in (SPY, AAPL, XYZ)]


@both_versions
def test_a_quote_is_acknowledged_before_it_fills(server, version):
    server.log_on("BOT").ask(sell("s", 4))
    answers = server.log_on("MM1", version).quote(SPY, "NOM", "1.00", 10, "1.10", 10)
    assert only(answers, 35, 117, 297, 11, 54, 32, 151) == [
        "35=b|117=Q|297=0",
        "35=8|11=q|54=1|32=4|151=6",
    ]


@both_versions
def test_each_bad_entry_gets_its_own_error_and_the_rest_stand(server, version):
    (answer,) = server.log_on("MM1", version).ask(
        f"35=i|117=Q|293=5|296=2|302=A|295=3|299=good|55={SPY}|132=1"
        f"|299=lost|55=NOPE|132=1|299=crossed|55={AAPL}|132=2|133=1|135=1"
        f"|302=B|295=2|299=tick|55={XYZ}|132=1.01|299=size|55={XYZ}|132=1|134=0.5"
    )
    assert answer.only(35, 297) == "35=b|297=0"
    assert (answer.all(302), answer.all(295)) == (["A", "B"], ["2", "2"])
    assert answer.all(299) == ["lost", "crossed", "tick", "size"]
    assert answer.all(368) == ["1", "7", "8", "3"]
    assert "crossed: bid 2.00 must be below offer 1.00" in answer[58]
    assert bids(server) == ["1.00", None, None]


def test_only_a_maker_may_quote(server):
    bot = server.log_on("BOT")
    answers = bot.quote(SPY, "NOM", 1, 1) + bot.ask("35=Z|117=Z|298=4")
    assert only(answers, 297, 300) == ["297=5|300=9"] * 2


def test_the_response_level_chooses_which_answers_come(server):
    quotes = [
        f"35=i|117={level}-{price}|301={level}|299=e|55={SPY}|132={price}|134=1"
        for level in "012"
        for price in ("1", "1.001")
    ]
    assert only(server.log_on("MM1").ask(*quotes), 117) == ["117=1-1.001", "117=2-1", "117=2-1.001"]


@both_versions
def test_quote_cancel_by_venue_series_stock_and_all(server, version):
    maker = server.log_on("MM1", version)
    for symbol in (SPY, AAPL, XYZ):
        maker.quote(symbol, "NOM", "1.00", 1)
    maker.quote(SPY, "ISE", "1.10", 1)
    for scope, status, left in [
        ("298=1|295=1|55=NOPE", 5, ["1.10", "1.00", "1.00"]),
        ("298=4|100=ISE", 4, ["1.00", "1.00", "1.00"]),
        (f"298=1|295=1|55={SPY}", 1, [None, "1.00", "1.00"]),
        ("298=3|295=1|55=[N/A]|311=AAPL", 3, [None, None, "1.00"]),
        ("298=4", 4, [None, None, None]),
    ]:
        assert only(maker.ask(f"35=Z|117=Z|{scope}"), 35, 297) == [f"35=b|297={status}"]
        assert bids(server) == left


def test_an_entry_that_misnames_its_series_is_told_how(server):
    entries = f"299=a|55={SPY}|201=0|132=1|134=1|299=b|55=SPY|201=0|132=1|134=1"
    (answer,) = server.log_on("MM1").ask(f"35=i|117=Q|{entries}")
    assert answer.all(368) == ["1", "1"]
    assert "the other fields describe SPY270115P00500000; b: " in answer[58]
    assert "name a" in answer[58].partition("; b: ")[2]
