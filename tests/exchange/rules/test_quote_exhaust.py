"""Quote Exhaust and the hold. The Acceptable Range is 0.20, so its edge is 1.20 throughout."""

import pytest

FIND = "9400=FIND"


def exhaust(pit, next_offer=1.10, away=1.60, size=50, limit=None, tags=""):
    pit.offer("MM1", "PHLX", 1.00, 10)
    pit.offer("MM2", "PHLX", next_offer, 10)
    pit.offer("MM3", "PHLX", 1.50, 10)
    pit.offer("MM4", "ISE", away, 10)
    assert pit.buy("a", size, limit, tags) == ["a new", "a 10 @ 1.00 PHLX"]


def test_the_next_offer_is_not_firm_until_the_timer_ends(pit):
    exhaust(pit, away=1.30, size=25, limit=1.15)
    assert pit.shows() == "1.00x15 1.10x10 X"
    assert pit.best_offer() == "1.30 I"
    assert pit.nbbo() == ("1.00", "1.30")
    assert pit.wait(0.999) == []
    assert pit.wait(0.001) == ["a 10 @ 1.10 PHLX"]
    assert pit.shows() == "1.15x5 1.50x10"


def test_timer_then_trade_then_hold_then_cancel(styled):
    pit = styled
    exhaust(pit)
    assert pit.shows() == pit.one_sided("1.00x40", "1.10x10")
    assert pit.sell("s", 5, 0.95) == ["s new", "s 5 @ 1.00 PHLX"]
    assert pit.wait(1) == ["a 5 @ 1.00 PHLX", "a 10 @ 1.10 PHLX"]
    assert pit.shows() == pit.one_sided("1.20x25", "1.50x10")
    assert pit.nbbo() == ("1.20", "1.60")
    assert pit.wait(9.999) == []
    assert pit.wait(0.001) == ["a cancelled"]
    assert pit.last.only(14, 151, 58) == "14=25|151=0|58=unfilled at the end of the hold"
    assert pit.shows() == "0.00x0 1.50x10"
    assert pit.sales() == ["10 @ 1.00 X", "5 @ 1.00 X", "10 @ 1.10 X"]


# Paragraph, next offer here, away offer, fills at expiry, the remainder, whether it is held.
BEST_PRICE_TABLE = [
    ("A1", 1.10, 1.60, ["10 @ 1.10 PHLX"], "1.20x30", True),
    ("A2", 1.10, 1.10, ["10 @ 1.10 PHLX", "10 @ 1.10 ISE"], "1.10x20", False),
    ("A3", 1.20, 1.60, ["10 @ 1.20 PHLX"], "1.20x30", True),
    ("A4", 1.20, 1.20, ["10 @ 1.20 PHLX", "10 @ 1.20 ISE"], "1.20x20", True),
    ("B1", 1.50, 1.10, ["10 @ 1.10 ISE"], "1.10x30", False),
    ("B2", 1.50, 1.20, ["10 @ 1.20 ISE"], "1.20x30", True),
    ("C", 1.50, 1.60, [], "1.20x40", True),
]


@pytest.mark.parametrize("row", BEST_PRICE_TABLE, ids=lambda row: row[0])
def test_best_price_table(styled, row):
    pit, (_, next_offer, away, fills, remainder, held) = styled, row
    exhaust(pit, next_offer, away, limit=1.45, tags=FIND)
    standing = "1.50x20" if next_offer == 1.50 else "1.50x10"
    during = standing if next_offer == 1.50 else f"{next_offer:.2f}x10"
    assert pit.shows() == pit.one_sided("1.00x40", during)
    assert pit.wait(1) == [f"a {fill}" for fill in fills]
    assert pit.sales()[1:] == [fill.replace("PHLX", "X").replace("ISE", "I") for fill in fills]
    assert pit.shows() == (
        pit.one_sided(remainder, standing) if held else f"{remainder} {standing}"
    )
    assert pit.wait(10) == (["a cancelled"] if held else [])
    assert pit.shows() == f"{'0.00x0' if held else remainder} {standing}"


def test_a_remainder_that_is_still_marketable_after_routing_is_held(styled):
    exhaust(styled, away=1.10, tags=FIND)
    assert styled.wait(1) == ["a 10 @ 1.10 PHLX", "a 10 @ 1.10 ISE"]
    assert styled.shows() == styled.one_sided("1.20x20", "1.50x10")


def test_a_limit_short_of_the_best_price_is_booked(styled):
    exhaust(styled, limit=1.05)
    assert styled.wait(1) == []
    assert styled.shows() == "1.05x40 1.10x10"


def test_an_order_that_may_not_route_is_shown_a_tick_off_the_away_price(styled):
    exhaust(styled, next_offer=1.50, away=1.10, limit=1.45)
    assert styled.wait(11) == []
    assert styled.shows() == "1.05x40 1.50x20"


def test_a_reference_price_that_would_lock_is_shown_a_tick_off(styled):
    exhaust(styled, away=1.00)
    assert styled.shows() == styled.one_sided("0.95x40", "1.10x10")
    assert styled.sell("s", 5, 0.95) == ["s new", "s 5 @ 1.00 PHLX"]


def test_with_no_next_price_the_side_is_zero(styled):
    styled.offer("MM1", "PHLX", 1.00, 10)
    styled.buy("a", 25, 1.15)
    assert styled.shows() == styled.one_sided("1.00x15", "0.00x0")


def test_the_style_can_change_during_the_timer(pit):
    exhaust(pit)
    for pit.style in ("zero", "sentinel", "non-firm"):
        pit.server.http("PATCH", "/venues/PHLX", {"exhausted_side": pit.style})
        assert pit.shows() == pit.one_sided("1.00x40", "1.10x10")
        assert pit.nbbo() == ("1.00", "1.60")


def test_a_level_of_orders_alone_starts_no_timer(pit):
    pit.offer("MM1", "PHLX", 1.10, 10)
    pit.sell("s", 10, 1.00)
    assert pit.buy("a", 15, 1.15) == ["a new", "a 10 @ 1.00 PHLX", "a 5 @ 1.10 PHLX"]
    assert pit.shows() == "0.00x0 1.10x5"


def test_an_exact_fill_or_a_limit_at_the_reference_price_starts_no_timer(pit):
    exhaust(pit, size=10)
    assert pit.shows() == "0.00x0 1.10x10"
    pit.buy("b", 15, 1.10)
    assert pit.shows() == "1.10x5 1.50x10"


def test_a_quote_can_start_it(pit):
    pit.offer("MM1", "PHLX", 1.00, 10)
    pit.offer("MM2", "PHLX", 1.10, 10)
    assert pit.quote("MM3", "PHLX", 1.15, 25) == ["q 10 @ 1.00 PHLX"]
    assert pit.shows() == "1.00x15 1.10x10 X"
    assert pit.wait(1, "MM3") == ["q 10 @ 1.10 PHLX"]


def test_an_immediate_order_stops_at_the_quoted_level(pit):
    pit.offer("MM1", "PHLX", 1.00, 10)
    pit.offer("MM2", "PHLX", 1.10, 10)
    assert pit.buy("k", 15, 1.10, "59=4") == ["k new", "k cancelled"]
    assert pit.buy("i", 15, 1.10, "59=3") == ["i new", "i 10 @ 1.00 PHLX", "i cancelled"]
    assert pit.shows() == "0.00x0 1.10x10"


def test_contra_arrivals_during_the_timer(pit):
    exhaust(pit)
    assert pit.offer("MM1", "PHLX", 0.90, 4)[-1] == "q 4 @ 1.00 PHLX"
    assert pit.sell("sweep", 3, 1.00, "18=f|59=3") == ["sweep new", "sweep 3 @ 1.00 PHLX"]
    assert pit.sell("market", 3, None) == ["market new", "market 3 @ 1.00 PHLX"]
    assert pit.sell("ioc", 5, 1.05, "59=3") == ["ioc new", "ioc cancelled"]
    assert pit.sell("booked", 5, 1.05) == ["booked new"]
    assert pit.shows() == "1.00x30 1.05x5 X"
    assert pit.wait(1)[3:] == ["a 5 @ 1.05 PHLX", "a 10 @ 1.10 PHLX"]


def test_same_side_arrivals_during_the_timer(pit):
    exhaust(pit, size=15)
    pit.wait(0.5)
    assert pit.buy("ioc", 5, 1.10, "59=3") == ["ioc new", "ioc cancelled"]
    assert pit.buy("sweep", 5, 1.10, "59=3|18=f") == ["sweep new", "sweep cancelled"]
    assert pit.buy("joins", 7, 1.10) == ["joins new"]
    assert pit.buy("lower", 9, 0.95) == ["lower new"]
    assert pit.shows() == "1.00x12 1.10x10 X"
    assert pit.wait(0.5) == ["a 5 @ 1.10 PHLX", "joins 5 @ 1.10 PHLX"]
    assert pit.shows() == "1.10x2 1.50x10"


def test_filling_the_remainder_ends_the_timer(pit):
    exhaust(pit, size=15)
    assert pit.sell("s", 8, 1.00) == ["s new", "s 5 @ 1.00 PHLX"]
    assert pit.shows() == "0.00x0 1.00x3"


def test_cancelling_the_remainder_ends_the_timer(pit):
    exhaust(pit)
    assert pit.cancel("x", "a") == ["x cancelled"]
    assert pit.shows() == "0.00x0 1.10x10"
    assert pit.wait(20) == []


def test_less_size_keeps_the_timer_and_a_new_price_is_a_new_order(pit):
    exhaust(pit, limit=1.45)
    pit.wait(0.5)
    assert pit.replace("b", "a", 30, 1.45) == ["b replaced"]
    assert pit.shows() == "1.00x20 1.10x10 X"
    assert pit.replace("c", "b", 30, 0.95) == ["c replaced"]
    assert pit.shows() == "0.95x20 1.10x10"
    assert pit.wait(20) == []


def test_a_held_order_can_be_traded_with_or_cancelled(pit):
    exhaust(pit)
    pit.wait(1)
    assert pit.sell("s", 5, 1.15) == ["s new", "s 5 @ 1.20 PHLX"]
    assert pit.cancel("x", "a") == ["a 5 @ 1.20 PHLX", "x cancelled"]
    assert pit.shows() == "0.00x0 1.50x10"


@pytest.mark.parametrize("asked_by", ["order", "logon", "scenario"])
def test_a_hold_ends_in_reentry_if_asked(open_pit, asked_by):
    pit = open_pit(members={"BOT": {"reenter": asked_by == "scenario"}})
    pit.member("BOT", "9603=Y" if asked_by == "logon" else "")
    exhaust(pit, size=25, tags="9603=Y" if asked_by == "order" else "")
    pit.wait(1)
    assert pit.wait(10) == ["a restated", "a 5 @ 1.50 PHLX"]
    assert pit.shows() == "0.00x0 1.50x5"


def test_an_offer_that_turns_firm_gives_way_to_a_bid_posted_meanwhile(pit):
    exhaust(pit, size=15, limit=1.05)
    assert pit.buy("b", 5, 1.15, venue="NOM") == ["b new"]
    pit.wait(1)
    assert pit.shows() == "1.05x5 1.20x10"
    assert pit.nbbo() == ("1.15", "1.20")


def test_timer_range_and_hold_are_settings(open_pit):
    rules = {"quote_exhaust": {"timer": 0.25, "acceptable_range": [[0, 0.3], [2, 1]]}, "hold": 2}
    pit = open_pit(venues={"PHLX": rules})
    exhaust(pit)
    assert pit.wait(0.25) == ["a 10 @ 1.10 PHLX"]
    assert pit.shows() == "1.30x30 1.50x10 X"
    assert pit.wait(2) == ["a cancelled"]
