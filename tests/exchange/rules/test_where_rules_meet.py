"""Each rule is right alone. These are the prices where two of them meet."""

import pytest

from tests.exchange.rules.pit import XYZ


def fills(told):
    return [line for line in told if " @ " in line]


def two_buyers_wait_for_a_quote(pit, first="1.50", second="1.50", offered=50):
    pit.buy("a", 5, first, member="A")
    pit.buy("b", 5, second, member="B")
    pit.quote("MM1", "PHLX", "1.00", 10, "1.05", offered)


@pytest.mark.parametrize(
    "limits", [("1.50", "1.50"), ("1.50", "1.60"), (None, "1.50"), ("1.50", None)]
)
def test_two_buyers_in_an_auction_pay_what_a_lone_one_does(pit, limits):
    two_buyers_wait_for_a_quote(pit, *limits)
    assert fills(pit.wait(3, "A")) == ["a 5 @ 1.05 PHLX"]
    assert fills(pit.reports("B")) == ["b 5 @ 1.05 PHLX"]


def test_an_auction_goes_on_for_a_later_order_if_the_first_cannot_trade(pit):
    two_buyers_wait_for_a_quote(pit, first="1.00")
    assert fills(pit.wait(3, "B")) == ["b 5 @ 1.05 PHLX"]
    assert pit.shows() == "1.00x15 1.05x45"


@pytest.mark.parametrize("upset", ["cancel", "outage"])
def test_an_auction_that_is_cut_short_makes_nobody_pay_their_limit(pit, upset):
    two_buyers_wait_for_a_quote(pit)
    if upset == "cancel":
        pit.cancel("x", "a", "A")
    else:
        pit.take_down("PHLX")
        pit.take_down("PHLX", False)
    assert fills(pit.reports("B")) == ["b 5 @ 1.05 PHLX"]


def test_the_auctions_range_binds_the_order_that_it_leaves_unfilled(pit):
    two_buyers_wait_for_a_quote(pit, second=None, offered=5)
    pit.sell("far", 50, "2.00")
    assert fills(pit.wait(3, "B")) == []
    assert pit.wait(10, "B") == ["b cancelled"]


@pytest.mark.parametrize(("next_offer", "filled"), [("1.10", ["a 20 @ 1.10 PHLX"]), ("1.50", [])])
def test_an_outage_ends_the_timer_but_neither_priority_nor_range(pit, next_offer, filled):
    pit.offer("MM1", "PHLX", "1.00", 10)
    pit.offer("MM2", "PHLX", next_offer, 50)
    pit.buy("a", 30, "1.90")
    pit.take_down("PHLX")
    assert fills(pit.take_down("PHLX", False)) == filled
    assert pit.wait(10) == ([] if filled else ["a cancelled"])


@pytest.mark.parametrize("away", ["ISE", "PHLX"])
@pytest.mark.parametrize("meanwhile", ["nothing", "requote", "cross"])
def test_a_slid_order_trades_through_nobody_after_a_halt(pit, away, meanwhile):
    pit.offer("MM1", "NOM", "1.50", 10)
    for maker in ("MM2", "MM3"):
        pit.quote(maker, away, "1.00", 10, "1.10", 10)
    pit.buy("a", 5, "1.50", venue="NOM")
    pit.halt()
    if meanwhile == "requote":
        for maker in ("MM2", "MM3"):
            pit.quote(maker, away, "1.00", 20, "1.10", 20)
    elif meanwhile == "cross":
        pit.buy("b", 1, "1.10", venue=away, member="OTHER")
    assert fills(pit.resume()) == []
    assert (pit.shows("NOM"), pit.nbbo()) == ("1.05x5 1.50x10", ("1.05", "1.10"))


def far_offer_behind_a_quote(pit):
    pit.quote("MM1", "PHLX", "0.80", 10, "1.00", 10)
    pit.sell("far", 50, "2.50")


def test_the_range_binds_an_order_that_slides(pit):
    far_offer_behind_a_quote(pit)
    pit.offer("MM2", "ISE", "1.10", 1)
    pit.buy("a", 30, None)
    pit.wait(60)
    pit.buy("lift", 1, "1.10", venue="ISE", member="OTHER")
    assert pit.reports() == []
    assert pit.shows() == "1.20x20 2.50x50 X"
    assert pit.wait(10) == ["a cancelled"]


def test_the_range_binds_an_order_that_joins_a_hold(pit):
    far_offer_behind_a_quote(pit)
    pit.buy("a", 30, None)
    pit.wait(1)
    pit.buy("b", 5, None, member="B")
    assert pit.shows() == "1.20x25 2.50x50 X"
    pit.cancel("x", "a")
    assert pit.wait(10, "B")[-1] == "b cancelled"
    assert pit.sales() == ["10 @ 1.00 X"]


def test_cancelling_an_own_order_does_not_hide_an_exhausted_quote(open_pit):
    pit = open_pit(members={"BOT": {"self_trade": "cancel-oldest"}})
    far_offer_behind_a_quote(pit)
    pit.sell("own", 10, "1.00", "204=1", member="BOT")
    pit.sell("theirs", 10, "1.00", "204=1")
    assert sorted(fills(pit.buy("a", 40, None))) == ["a 10 @ 1.00 PHLX"] * 2
    assert pit.shows() == "1.00x20 2.50x50 X"


def test_an_own_order_takes_no_share_from_the_others(open_pit):
    pit = open_pit(members={"BOT": {"self_trade": "cancel-oldest"}})
    for member in ("A", "BOT", "B"):
        pit.sell(member, 30, "1.00", "204=1", "ISE", member)
    pit.buy("a", 30, "1.00", venue="ISE")
    assert [pit.reports(each) for each in "AB"] == [["A 15 @ 1.00 ISE"], ["B 15 @ 1.00 ISE"]]


def test_a_routable_order_routes_although_an_older_one_is_held(pit):
    far_offer_behind_a_quote(pit)
    pit.offer("MM2", "ISE", "1.20", 100)
    pit.buy("a", 30, None, member="A")
    pit.buy("b", 5, None, "9400=FIND")
    assert fills(pit.wait(1)) == ["b 5 @ 1.20 ISE"]


@pytest.mark.parametrize(("limit", "filled"), [("1.00", ["s 5 @ 1.05 ISE"]), ("1.40", [])])
def test_an_order_that_is_not_firm_trades_through_nobody(pit, limit, filled):
    pit.buy("a", 5, "1.40", venue="ISE")
    pit.server.http("PATCH", "/venues/ISE", {"firm": False})
    pit.offer("MM1", "NOM", "1.05", 10)
    assert fills(pit.sell("s", 5, limit, venue="ISE")) == filled


def test_a_stock_with_no_cross_opens_at_its_opening_quote(start):
    server = start(
        clock={"calendar": "new-york", "start": "2027-01-04T09:00:00"},
        stocks={"ISLN": {"price": 14, "primary": "NYSE"}},
        options={"ISLN": {"dollar_strikes": True}},
    )
    server.log_on("MM1").quote("ISLN", "NYSE", "27.05", 100, "27.15", 100)
    server.advance(1800)
    [stock] = [each for each in server.http("GET", "/stocks") if each["symbol"] == "ISLN"]
    assert stock["open"] == "27.10"
    strikes = {each["strike"] for each in server.http("GET", "/instruments?root=ISLN")}
    assert {"21.00", "22.00", "32.00"} <= strikes


def test_a_replace_of_the_price_brings_back_nothing_that_was_busted(pit):
    pit.buy("a", 25, "1.00", venue="NOM")
    pit.sell("s", 10, "1.00", venue="NOM")
    pit.server.http("POST", "/trades/1/bust")
    terms = f"55={XYZ}|54={pit.side(True)}|40=2|44={pit.price('1.05')}"
    replaced = pit.member("BOT").ask(f"35=G|11=b|41=a|{terms}")[-1]
    assert replaced.only(150, 38, 151) == "150=5|38=15|151=15"


@pytest.mark.parametrize(
    ("price", "cause"),
    [("1.1234", "off the tick"), ("1.25", "limit of"), ("0.95", "limit of"), ("1.10", None)],
)
def test_a_correction_keeps_to_the_tick_and_to_both_limits(pit, price, cause):
    pit.sell("s", 10, "1.00", venue="NOM")
    pit.buy("a", 20, "1.20", venue="NOM")
    pit.replace("b", "a", 20, "1.50")  # the limit that counts is that of the time
    body = {"price": pit.price(price)}
    status, answer = pit.server.request("POST", "/trades/1/correct", body)
    assert (status == 200) if cause is None else (400 <= status < 500 and cause in str(answer))
    assert len(pit.member("BOT").ask()) == (cause is None)


@pytest.mark.parametrize("seller", ["OTHER", "BOT"])
def test_an_order_that_clears_out_an_auction_gets_its_own(open_pit, seller):
    pit = open_pit(members={"BOT": {"self_trade": "cancel-oldest"}})
    pit.sell("s", 3, "1.55", member=seller)
    pit.buy("a", 12, "1.95")
    pit.quote("MM1", "PHLX", "1.00", 20, "1.20", 20)
    assert fills(pit.wait(3)) == [f"a {12 if seller == 'BOT' else 9} @ 1.20 PHLX"]


@pytest.mark.parametrize("wait", [0.5, 2])
def test_a_new_price_frees_the_only_remainder(pit, wait):
    pit.offer("MM1", "PHLX", "1.00", 10)
    pit.offer("MM2", "PHLX", "1.50", 10)
    pit.buy("a", 20, "1.70")
    pit.wait(wait)
    assert pit.replace("b", "a", 20, "1.75") == ["b replaced", "b 10 @ 1.50 PHLX"]
