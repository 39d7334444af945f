"""EDGA's routing strategies, Rule 11.9(b)(3) as SR-EDGA-2011-01 words it."""

import pytest

from firmquote.common.errors import UserError
from firmquote.scenario.loading import load_scenario
from tests.exchange.rules.stock_pit import StockPit

LIT = "EDGX NASDAQ BX NYSE ARCA AMEX BZX BYX LAVA"
# Where an order fills after EDGA when every venue offers, and where the rest of a day order ends.
STRATEGIES = {
    "ROUC": ("DARK BX NYSE", "EDGX"),
    "ROUD": ("DARK LAVA", "EDGA"),
    "ROUE": (f"DARK {LIT}", "EDGA"),
    "ROUQ": ("DARK", "EDGA"),
    "ROUZ": ("DARK", "EDGA"),
    "ROUT": (f"DARK {LIT}", "EDGA"),
    "ROUX": (LIT, "EDGA"),
    "RDOT": ("DARK BX BYX", "NYSE"),
    "RDOX": ("", "NYSE"),
    "INET": ("", "NASDAQ"),
    "ROLF": ("", "LAVA"),
    "ROBA": ("BZX", None),
    "ROBX": ("BX", None),
    "ROBY": ("BYX", None),
    "ROPA": ("ARCA", None),
    "IOCX": ("EDGX", None),
    "IOCT": ("DARK BX BYX EDGX", None),
    "IOCM": ("", None),
    "ROOC": (f"DARK {LIT}", "EDGA"),
    "SWPA": (LIT, None),
    "SWPB": (LIT, None),
}
SLOW = {"EDGA": {"delay": 0.5}}


def offer(stock, venues, price=50.10, size=100):
    for venue in venues.split():
        stock.offer("MM1", venue, price, size)


def route(stock, strategy, size, price=50.10, tags="", name="a"):
    return stock.buy(name, size, price, f"9400={strategy}|{tags}")


def filled_at(reports):
    return " ".join(each.split()[-1] for each in reports if "@" in each)


def test_the_table_here_has_every_strategy(shared_server):
    (edga,) = (each for each in shared_server.http("GET", "/venues") if each["name"] == "EDGA")
    assert list(edga["routing"]) == list(STRATEGIES) and len(STRATEGIES) == 21


@pytest.mark.parametrize("strategy", STRATEGIES)
def test_where_it_goes_and_where_the_rest_ends(stock, strategy):
    visited, ends = STRATEGIES[strategy]
    offer(stock, f"EDGA DARK {LIT}")
    expected = ["EDGA", *visited.split()]
    if strategy == "ROOC":  # it goes to the next cross first, here the one that ends a halt
        stock.halt()
        assert route(stock, strategy, 2000) == ["a new"]
        reports = stock.resume()
        expected = ["NYSE", *[venue for venue in expected if venue != "NYSE"]]
    else:
        reports = route(stock, strategy, 2000)
        expected += [ends] if ends not in (None, "EDGA") else []
    assert filled_at(reports) == " ".join(expected)
    assert stock.bids() == ({ends: 2000 - 100 * len(expected)} if ends else {})
    assert (reports[-1] == "a cancelled") == (ends is None)


@pytest.mark.parametrize("strategy", ["ROUT", "ROUX", "SWPA", "SWPB", "ROUD"])
def test_the_best_price_goes_first_wherever_it_is(stock, strategy):
    offer(stock, "EDGA", 50.12)
    offer(stock, "LAVA", 50.11)
    offer(stock, "BX", 50.15)
    reports = route(stock, strategy, 200, 50.12)
    assert sorted(reports[1:]) == ["a 100 @ 50.11 LAVA", "a 100 @ 50.12 EDGA"]


def test_a_named_venue_does_not_trade_through_another(stock):
    offer(stock, "BZX", 50.10)
    offer(stock, "NYSE", 50.09)
    assert route(stock, "ROBA", 100) == ["a new", "a cancelled"]


def test_a_sweep_takes_only_shown_size_and_swpb_must_cover_it_all(stock):
    offer(stock, "EDGA BX")
    offer(stock, "NYSE", 50.11)
    stock.offer("MM2", "BX", 50.11, 500)
    offer(stock, "ARCA", 50.20)
    assert route(stock, "SWPB", 299, 50.11) == ["a new", "a cancelled"]
    assert "too small" in stock.last[58]
    reports = route(stock, "SWPB", 900, 50.11, name="b")
    assert filled_at(reports) == "EDGA BX NYSE" and stock.last.only(39, 14) == "39=4|14=300"


def test_swpa_need_not_cover(stock):
    offer(stock, "NYSE", 50.09)
    offer(stock, "BX ARCA")
    assert route(stock, "SWPA", 150)[1:] == ["a 100 @ 50.09 NYSE", "a 50 @ 50.10 BX"]


def test_iocm_takes_only_the_midpoint_on_edgx(stock):
    stock.quote("MM1", "EDGX", 50.00, 100, 50.05, 100)
    stock.sell("m", 60, None, "18=M", "EDGX")
    assert route(stock, "IOCM", 100, 50.02) == ["a new", "a cancelled"]
    assert route(stock, "IOCM", 100, name="b") == ["b new", "b 60 @ 50.025 EDGX", "b cancelled"]


@pytest.mark.parametrize(
    ("strategy", "down", "fills", "ends"),
    [
        ("ROUC", "BX", "NYSE", {"EDGX": 200}),
        ("ROUX", "BX", "NYSE", {"EDGA": 200}),
        ("SWPB", "BX", "NYSE", {}),
        ("ROBX", "BX", "", {}),
        ("RDOX", "NYSE", "", {"EDGA": 300}),
    ],
)
def test_a_venue_that_is_down_is_skipped(stock, strategy, down, fills, ends):
    offer(stock, "BX NYSE")
    stock.take_down(down)
    assert (filled_at(route(stock, strategy, 300)), stock.bids()) == (fills, ends)
    assert stock.buy("b", 1, 50, venue=down) == ["b rejected"] and "is down" in stock.last[58]


def test_a_venue_may_go_down_while_a_piece_is_on_its_way(open_stock):
    stock = open_stock(stock_venues=SLOW)
    offer(stock, "BX NYSE")
    assert route(stock, "ROUX", 200) == ["a new"]
    stock.take_down("BX")
    assert stock.wait(0.5) == ["a 100 @ 50.10 NYSE"]
    assert stock.bids() == {"EDGA": 100}


def test_each_visit_in_turn_takes_the_delay_and_a_cancel_waits_for_it(open_stock):
    stock = open_stock(stock_venues=SLOW)
    offer(stock, "DARK BX NYSE")
    route(stock, "ROUC", 500)
    assert stock.wait(0.5) == ["a 100 @ 50.10 DARK"]
    assert stock.cancel("x", "a") == ["x pending cancel"]
    assert stock.wait(5) == ["a 100 @ 50.10 BX", "x cancelled"]


@pytest.mark.parametrize(("strategy", "venue"), [("INET", "NASDAQ"), ("RDOX", "NYSE")])
def test_moving_the_order_itself_takes_the_delay(open_stock, strategy, venue):
    stock = open_stock(stock_venues=SLOW)
    offer(stock, venue)
    assert route(stock, strategy, 300) == ["a new"]
    assert route(stock, strategy, 300, name="b") == ["b new"]
    assert stock.cancel("x", "b") == ["x pending cancel"]
    assert (stock.wait(0.4), stock.bids()) == ([], {})
    assert stock.wait(0.1) == [f"a 100 @ 50.10 {venue}", "x cancelled"]
    assert stock.bids() == {venue: 200}
    assert stock.cancel("y", "a") == ["y cancelled"]
    route(stock, strategy, 50, name="c")
    stock.take_down(venue)
    assert (stock.wait(0.5), stock.bids()) == ([], {"EDGA": 50})


def test_an_order_can_miss_the_cross_on_its_way(open_stock):
    stock = open_stock(stock_venues=SLOW)
    stock.halt()
    stock.sell("s", 500, 50.10, venue="NYSE")
    route(stock, "ROOC", 100, tags="59=2")
    stock.wait(0.3)
    route(stock, "ROOC", 100, tags="59=2", name="late")
    stock.wait(0.3)
    assert stock.resume() == ["a 100 @ 50.10 NYSE"]
    assert stock.wait(0.2) == ["late cancelled"]


def test_an_order_posted_away_fills_changes_and_cancels_there(stock):
    route(stock, "INET", 300)
    assert stock.sell("s", 100, 50.10, venue="NASDAQ") == ["s new", "s 100 @ 50.10 NASDAQ"]
    assert stock.replace("b", "a", 300, 50.05) == ["a 100 @ 50.10 NASDAQ", "b replaced"]
    assert stock.bids() == {"NASDAQ": 200}
    assert stock.cancel("x", "b") == ["x cancelled"] and stock.bids() == {}


def test_each_table_can_change_alone(stock):
    offer(stock, "DARK BX NYSE ARCA")
    stock.server.http("PUT", "/venues/EDGA/routing/ROUD", {"table": ["ARCA", "BX"]})
    assert filled_at(route(stock, "ROUD", 900, tags="59=3")) == "ARCA BX"
    assert filled_at(route(stock, "ROUQ", 900, tags="59=3", name="b")) == "DARK"


@pytest.mark.parametrize(
    ("strategy", "venue", "text"),
    [
        ("ROUD", "EDGA", "cannot route to EDGA"),
        ("ROUD", "NOM", "cannot route to NOM"),
        ("ROUD", "MOON", "unknown venue MOON"),
        ("NONE", "BX", "no routing strategy NONE"),
        ("ROBA", "BX", "ROBA has no table"),
    ],
)
def test_a_bad_table_is_refused(shared_server, strategy, venue, text):
    path = f"/venues/EDGA/routing/{strategy}"
    status, answer = shared_server.request("PUT", path, {"table": [venue]})
    assert 400 <= status < 500 and text in str(answer)


def test_a_scenario_can_define_a_strategy(open_stock):
    mine = {"steps": ["in-turn TABLE", "check", "post ARCA"], "table": ["BYX", "BX"]}
    stock = open_stock(stock_venues={"EDGA": {"strategies": {"CHEAP": mine}}})
    offer(stock, "EDGA BX BYX")
    assert filled_at(route(stock, "CHEAP", 500)) == "BYX BX EDGA"
    assert stock.bids() == {"ARCA": 200}


@pytest.mark.parametrize(
    ("steps", "text"),
    [
        (["look"], "'look' is not one of check"),
        (["post"], "post names one venue"),
        (["cancel", "check"], "must be the last step"),
        (["in-turn MOON"], "'MOON' is not one of"),
    ],
)
def test_a_bad_strategy_is_named(steps, text):
    with pytest.raises(UserError, match=f"strategies.MINE.*{text}"):
        load_scenario(
            "blank", {"stock_venues": {"EDGA": {"strategies": {"MINE": {"steps": steps}}}}}
        )


@pytest.mark.parametrize(
    ("time_in_force", "refused"),
    [
        ("1", {name for name, (_, ends) in STRATEGIES.items() if ends is None}),
        ("3", {"ROUC", "INET", "ROOC"}),
        ("4", set(STRATEGIES)),
        ("7", set(STRATEGIES) - {"ROOC"}),
    ],
)
def test_a_time_in_force_that_contradicts_it_is_rejected(shared_server, time_in_force, refused):
    stock = StockPit(shared_server)
    answers = {s: route(stock, s, 100, tags=f"59={time_in_force}", name=s) for s in STRATEGIES}
    assert {name for name, answer in answers.items() if answer == [f"{name} rejected"]} == refused
