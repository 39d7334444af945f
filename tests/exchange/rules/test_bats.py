"""Price improving and directed orders (SR-BATS-2010-034, SR-BATS-2011-009), and exposure."""

import pytest

from tests.exchange.rules.pit import Pit

MIDPOINTS = {"BATS": {"price_improvement": {"midpoint": True}}}
PI, MID = "9601=PI", "9601=PI|9602=MID"


def buy(pit, name, size, price, tags="", member="BOT"):
    return pit.buy(name, size, price, tags, "BATS", member)


def sell(pit, name, size, price, tags="", member="OTHER"):
    return pit.sell(name, size, price, tags, "BATS", member)


def advertise(pit, size=10, shown=1.20, hidden=1.17, maker="MM1"):
    hidden = hidden if hidden == "MID" else pit.price(hidden)
    return sell(pit, "m", size, shown, f"9601=MMPI|9602={hidden}", maker)


def direct(pit, size, price, tags="", member="RETAIL1", name="d"):
    return buy(pit, name, size, price, f"1462=MM1|{tags}", member)


def test_a_price_improving_order_is_shown_at_the_tick_and_trades_at_its_price(pit):
    buy(pit, "older", 5, 1.00)
    assert buy(pit, "a", 10, 1.03, PI) == ["a new"]
    assert pit.shows("BATS") == "1.00x15 0.00x0" and pit.nbbo() == ("1.00", None)
    assert sell(pit, "s", 12, 1.00) == ["s new", "s 10 @ 1.03 BATS", "s 2 @ 1.00 BATS"]
    assert pit.sales() == ["10 @ 1.03 Z", "2 @ 1.00 Z"]


def test_price_improving_orders_meet_inside_the_tick_and_a_replace_keeps_the_kind(pit):
    buy(pit, "a", 10, 1.02, PI)
    assert sell(pit, "s", 4, 1.03, PI) == ["s new"]
    assert pit.shows("BATS") == "1.00x10 1.05x4"
    assert pit.replace("b", "a", 10, 1.04) == ["b replaced", "b 4 @ 1.03 BATS"]


def test_a_directed_order_takes_other_interest_first_and_the_rest_rests(pit):
    advertise(pit)
    sell(pit, "s", 4, 1.17, PI)
    assert pit.shows("BATS") == "0.00x0 1.20x14"
    assert direct(pit, 20, 1.20) == ["d new", "d 4 @ 1.17 BATS", "d 10 @ 1.17 BATS"]
    assert pit.reports("MM1") == ["m 10 @ 1.17 BATS"]
    assert pit.shows("BATS") == "1.20x6 0.00x0"


def test_the_hidden_price_goes_before_older_orders_at_worse_prices(pit):
    sell(pit, "s", 5, 1.18, PI)
    advertise(pit)
    assert direct(pit, 12, None) == ["d new", "d 10 @ 1.17 BATS", "d 2 @ 1.18 BATS"]


def test_a_makers_order_is_ranked_at_its_shown_price(pit):
    sell(pit, "s", 5, 1.20)
    advertise(pit)
    assert buy(pit, "a", 7, 1.20) == ["a new", "a 5 @ 1.20 BATS", "a 2 @ 1.20 BATS"]
    assert pit.reports("MM1") == ["m 2 @ 1.20 BATS"]


def test_a_directed_order_must_reach_the_hidden_price(pit):
    advertise(pit)
    assert direct(pit, 1, 1.16, PI) == ["d new"]
    assert direct(pit, 1, 1.17, PI, name="e") == ["e new", "e 1 @ 1.17 BATS"]


def test_only_the_maker_named_improves(pit):
    pit.server.http("PUT", "/venues/BATS/directed/MM2", {"members": ["*"]})
    advertise(pit, maker="MM2")
    assert direct(pit, 1, 1.20) == ["d new", "d 1 @ 1.20 BATS"]


def test_the_sender_must_be_on_the_list_which_can_change(pit):
    advertise(pit)
    assert direct(pit, 1, 1.20, member="BOT") == ["d new", "d 1 @ 1.20 BATS"]
    venue = pit.server.http("PUT", "/venues/BATS/directed/MM1", {"members": ["B?T"]})
    assert venue["directed"] == {"MM1": ["B?T"]}
    assert direct(pit, 1, 1.20, member="BOT", name="e") == ["e new", "e 1 @ 1.17 BATS"]
    assert direct(pit, 1, 1.20) == ["d new", "d 1 @ 1.20 BATS"]


def test_a_maker_behind_the_nbbo_gets_no_preference_and_the_order_routes(pit):
    advertise(pit, hidden=1.12)
    pit.offer("MM2", "ISE", 1.15, 3)
    assert direct(pit, 5, 1.20, "9400=SEEK") == ["d new", "d 3 @ 1.15 ISE", "d 2 @ 1.20 BATS"]


def test_the_remainder_routes(pit):
    advertise(pit)
    pit.offer("MM2", "ISE", 1.20, 3)
    assert direct(pit, 15, 1.20, "9400=SEEK") == ["d new", "d 10 @ 1.17 BATS", "d 3 @ 1.20 ISE"]
    assert pit.shows("BATS") == "1.20x2 0.00x0"


def test_a_hidden_price_stops_at_the_other_side_of_the_nbbo(pit):
    advertise(pit, hidden=1.02)
    pit.quote("MM2", "ISE", 1.10, 5)
    assert direct(pit, 1, 1.20) == ["d new", "d 1 @ 1.10 BATS"]


def test_fill_or_kill_counts_the_hidden_size(pit):
    advertise(pit)
    sell(pit, "s", 4, 1.16, PI)
    assert direct(pit, 15, 1.17, f"{PI}|59=4") == ["d new", "d cancelled"]
    filled = ["e new", "e 4 @ 1.16 BATS", "e 10 @ 1.17 BATS"]
    assert direct(pit, 14, 1.17, f"{PI}|59=4", name="e") == filled


def test_fill_or_kill_is_not_stopped_halfway_to_the_hidden_price(pit):
    advertise(pit)
    sell(pit, "s", 2, 1.16, PI)
    sell(pit, "own", 2, 1.17, f"{PI}|204=1", "RETAIL1")
    assert direct(pit, 8, 1.17, f"{PI}|59=4") == ["d new", "d cancelled"]


def test_no_hidden_price_shows_before_it_trades(pit):
    watcher = pit.member("WATCHER", "9604=Y|9605=Y")
    seen = watcher.ask(f"35=V|262=w|263=1|264=0|55={pit.symbol}")
    advertise(pit)
    sell(pit, "s", 4, 1.18, PI)
    buy(pit, "a", 2, 1.03, PI)
    seen += watcher.ask(f"35=V|262=x|263=0|264=0|55={pit.symbol}|207=BATS")
    assert {pit.price(price) for each in seen for price in each.all(270)} == {"1.00", "1.20"}
    assert pit.shows("BATS") == "1.00x2 1.20x14" and pit.nbbo() == ("1.00", "1.20")
    quoted = {price for quote in pit.messages for price in (quote.bid, quote.offer)}
    assert {pit.price(price) for price in quoted} == {"0.00", "1.00", "1.20"}


@pytest.mark.parametrize(
    ("member", "price", "tags", "text"),
    [
        ("BOT", 1.17, "100=BATS", "off the tick"),
        ("BOT", 1.175, f"100=BATS|{PI}", "tick, which is 0.01"),
        ("BOT", 1.17, PI, "NOM takes no price improving or directed orders"),
        ("BOT", 1.20, "1462=MM1", "NOM takes no price improving or directed orders"),
        ("BOT", None, f"100=BATS|{PI}", "needs a limit price"),
        ("BOT", 0.03, f"100=BATS|{PI}", "a bid must be at least 0.05"),
        ("BOT", 1.20, f"100=BATS|{MID}", "midpoint prices are off"),
        ("BOT", 1.20, "100=BATS|18=M", "18=M is for stocks"),
        ("BOT", 1.20, "100=BATS|9602=1.22", "needs 9601"),
        ("BOT", 1.20, "100=BATS|9601=MMPI|9602=1.22", "BOT is not a market maker"),
        ("MM1", 1.20, "100=BATS|9601=MMPI|9602=1.20", "above the shown 1.20"),
        ("MM1", 1.20, "100=BATS|9601=MMPI", "above the shown 1.20"),
        ("MM1", 1.20, "100=BATS|9601=MMPI|9602=1.225", "whole cents"),
        ("MM1", 1.21, "100=BATS|9601=MMPI|9602=1.22", "off the tick"),
        ("MM1", 1.20, "100=BATS|9601=MMPI|9602=1.22|59=3", "day or GTC"),
        ("MM1", 1.20, "100=BATS|9601=MMPI|9602=MID", "midpoint prices are off"),
    ],
)
def test_bad_terms_are_rejected_with_the_cause(shared_server, member, price, tags, text):
    pit = Pit(shared_server)
    assert pit.ask(f"35=D|11=a|{pit.terms(True, 1, price)}|{tags}", member) == ["a rejected"]
    assert text in pit.last[58]


def test_a_midpoint_order_keeps_its_shown_price_and_trades_in_half_cents(open_pit):
    pit = open_pit(venues=MIDPOINTS)
    pit.quote("MM2", "ISE", 1.00, 5, 1.20, 5)
    buy(pit, "a", 10, None, MID)
    assert pit.shows("BATS") == "1.00x10 0.00x0"
    pit.quote("MM2", "ISE", 1.05, 5, 1.20, 5)
    assert pit.shows("BATS") == "1.00x10 0.00x0"
    assert sell(pit, "s", 4, 1.10) == ["s new", "s 4 @ 1.125 BATS"]
    assert pit.price(pit.last[6]) == "1.125" and pit.sales() == ["4 @ 1.125 Z"]

    pit.sell("sweep", 4, 1.00, "18=f", "NOM")
    assert pit.shows("BATS") == "1.00x6 0.00x0"


def test_a_midpoint_order_gets_a_new_timestamp_when_the_midpoint_moves(open_pit):
    pit = open_pit(venues=MIDPOINTS)
    pit.quote("MM2", "ISE", 1.00, 5, 1.20, 5)
    buy(pit, "mid", 10, 1.12, MID)
    buy(pit, "later", 10, 1.12, PI)  # it shows 1.10, which lifts the midpoint past the limit
    sell(pit, "s", 11, 1.10)
    assert pit.reports() == ["later 10 @ 1.12 BATS", "mid 1 @ 1.12 BATS"]


def test_the_makers_midpoint_order_keeps_its_timestamp(open_pit):
    pit = open_pit(venues=MIDPOINTS)
    pit.quote("MM2", "ISE", 1.00, 5)
    advertise(pit, hidden="MID")
    sell(pit, "s", 5, 1.20)
    pit.quote("MM2", "ISE", 1.05, 5)
    assert direct(pit, 2, 1.20) == ["d new", "d 2 @ 1.125 BATS"]
    buy(pit, "a", 3, 1.20)
    assert pit.reports("MM1") == ["m 2 @ 1.125 BATS", "m 3 @ 1.20 BATS"]


@pytest.mark.parametrize(("resting", "incoming"), [("204=1", "204=0"), ("204=0", "204=1")])
def test_a_firm_meets_its_own_customer_only_after_a_second(pit, resting, incoming):
    sell(pit, "own", 10, 1.20, resting, "BOT")
    sell(pit, "s", 2, 1.20)
    pit.wait(0.999)
    assert buy(pit, "a", 5, 1.20, incoming) == ["a new", "a 2 @ 1.20 BATS", "a cancelled"]
    assert "exposure rule" in pit.last[58]
    pit.wait(0.001)
    assert buy(pit, "b", 5, 1.20, incoming) == ["b new", "b 5 @ 1.20 BATS", "own 5 @ 1.20 BATS"]


def test_exposure_covers_a_hidden_price_and_the_firms_other_sessions(open_pit):
    pit = open_pit(members={"MM1": {"firm": "ACME", "role": "maker"}, "RETAIL1": {"firm": "ACME"}})
    advertise(pit)
    assert direct(pit, 1, 1.20) == ["d new", "d cancelled"]
    pit.wait(1)
    assert direct(pit, 1, 1.20, name="e") == ["e new", "e 1 @ 1.17 BATS"]


def test_an_order_routed_into_the_exposure_rule_is_cancelled_and_not_sent_again(pit):
    sell(pit, "own", 10, 1.20, "204=1", "BOT")
    assert pit.buy("a", 5, 1.20, "9400=SEEK", "NOM") == ["a new", "a cancelled"]
    assert "exposure rule" in pit.last[58]
