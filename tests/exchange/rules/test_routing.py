"""SEEK and SRCH on NOM, and FIND and SRCH behind PHLX's route timer."""

import pytest

SLOW = {"NOM": {"routing": {"delay": 0.5}}}


def nom(pit, size, price, strategy, tags=""):
    return pit.buy("a", size, price, f"9400={strategy}|{tags}", venue="NOM")


def test_an_order_that_does_not_route_slides_and_follows(pit):
    pit.offer("MM1", "ISE", 1.10, 10)
    assert nom(pit, 10, 1.25, "DNR") == ["a new"]
    assert pit.shows("NOM") == "1.05x10 0.00x0"
    assert pit.sell("s", 2, 1.00, venue="NOM") == ["s new", "s 2 @ 1.10 NOM"]
    pit.offer("MM1", "ISE", 1.20, 10)
    assert pit.shows("NOM") == "1.15x8 0.00x0"
    pit.offer("MM1", "ISE", 1.50, 10)
    assert pit.shows("NOM") == "1.25x8 0.00x0"


def test_a_sweep_may_trade_through_and_lock(pit):
    pit.offer("MM1", "ISE", 1.10, 10)
    pit.offer("MM1", "NOM", 1.20, 4)
    assert pit.buy("a", 10, 1.20, "18=f", venue="NOM") == ["a new", "a 4 @ 1.20 NOM"]
    assert pit.nbbo() == ("1.20", "1.10")


@pytest.mark.parametrize("strategy", ["SEEK", "SRCH"])
def test_it_takes_the_best_prices_with_home_first_and_posts_the_rest(pit, strategy):
    for venue, price in [("ISE", 1.10), ("NOM", 1.10), ("BOX", 1.05), ("CBOE", 1.30)]:
        pit.offer("MM1", venue, price, 10)
    fills = ["a 10 @ 1.05 BOX", "a 10 @ 1.10 NOM", "a 10 @ 1.10 ISE"]
    assert nom(pit, 35, 1.20, strategy) == ["a new", *fills]
    assert pit.shows("NOM") == "1.20x5 0.00x0"


@pytest.mark.parametrize(
    ("venue", "strategy", "again"),
    [
        ("NOM", "SEEK", False),
        ("NOM", "SRCH", True),
        ("PHLX", "FIND", False),
        ("PHLX", "SRCH", True),
    ],
)
def test_only_srch_routes_again_when_an_away_market_locks_it(pit, venue, strategy, again):
    pit.offer("MM1", "PHLX", 1.90, 1)
    pit.buy("a", 10, 1.20, f"9400={strategy}", venue=venue)
    pit.sell("s", 4, 1.20, "18=f", venue="ISE")
    assert pit.wait(1) == (["a 4 @ 1.20 ISE"] if again else [])
    assert pit.shows(venue).startswith("1.20x6" if again else "1.20x10")


def test_phlx_shows_the_order_for_the_route_timer_first(pit):
    pit.offer("MM1", "PHLX", 1.50, 10)
    pit.offer("MM2", "ISE", 1.10, 10)
    assert pit.buy("a", 10, 1.20, "9400=FIND") == ["a new"]
    assert pit.shows() == "1.05x10 1.50x10"
    assert pit.sell("s", 3, 1.10) == ["s new", "s 3 @ 1.10 PHLX"]
    assert pit.wait(0.999) == ["a 3 @ 1.10 PHLX"]
    assert pit.wait(0.001) == ["a 7 @ 1.10 ISE"]


def test_the_away_quote_may_be_gone_on_arrival(open_pit):
    pit = open_pit(venues=SLOW)
    pit.offer("MM1", "ISE", 1.10, 10)
    assert nom(pit, 10, 1.20, "SEEK") == ["a new"]
    pit.offer("MM1", "ISE", 1.10, 3)
    assert pit.wait(0.5) == ["a 3 @ 1.10 ISE"]
    assert pit.shows("NOM") == "1.20x7 0.00x0"


def test_the_part_at_home_can_fill_while_the_rest_is_away(open_pit):
    pit = open_pit(venues=SLOW)
    pit.offer("MM1", "ISE", 1.10, 10)
    nom(pit, 14, 1.20, "SEEK")
    assert pit.sell("s", 9, 1.10, venue="NOM") == ["s new", "s 4 @ 1.10 NOM"]
    assert pit.shows("NOM") == "0.00x0 1.10x5"
    assert pit.wait(0.5) == ["a 4 @ 1.10 NOM", "a 10 @ 1.10 ISE"]


@pytest.mark.parametrize(
    ("size", "outcome"), [(15, "x cancelled"), (10, "x refused 102=0")], ids=["rest", "too late"]
)
def test_a_cancel_waits_for_the_piece_that_is_away(open_pit, size, outcome):
    pit = open_pit(venues=SLOW)
    pit.offer("MM1", "ISE", 1.10, 10)
    nom(pit, size, 1.20, "SEEK")
    assert pit.cancel("x", "a") == ["x pending cancel"]
    assert pit.cancel("y", "a") == ["y refused 102=3"]
    assert pit.wait(0.5) == ["a 10 @ 1.10 ISE", outcome]


def test_a_replace_waits_too(open_pit):
    pit = open_pit(venues=SLOW)
    pit.offer("MM1", "ISE", 1.10, 10)
    nom(pit, 15, 1.20, "SEEK")
    assert pit.replace("b", "a", 12, 1.00) == ["b pending replace"]
    assert pit.wait(0.5) == ["a 10 @ 1.10 ISE", "b replaced"]
    assert pit.shows("NOM") == "1.00x2 0.00x0"


def test_it_does_not_route_to_a_quote_that_is_not_firm(pit):
    pit.offer("MM1", "ISE", 1.10, 10)
    pit.offer("MM1", "BOX", 1.15, 10)
    pit.server.http("PATCH", "/venues/ISE", {"firm": False})
    assert nom(pit, 15, 1.20, "SEEK", "59=3") == ["a new", "a 10 @ 1.15 BOX", "a cancelled"]


def test_a_strategy_that_the_venue_lacks_is_rejected_by_name(pit):
    assert nom(pit, 1, 1.20, "FIND") == ["a rejected"]
    assert pit.last[58] == "NOM has no routing strategy FIND; use DNR, SEEK, SRCH"


def test_an_order_answers_to_the_id_of_its_pending_replace(open_pit):
    pit = open_pit(venues={"NOM": {"routing": {"delay": 0.5}}})
    pit.offer("MM1", "ISE", "1.10", 10)
    pit.buy("x", 15, "1.20", "9400=SEEK", "NOM")
    assert pit.replace("y", "x", 20, "1.20") == ["y pending replace"]
    assert pit.cancel("z", "y") == ["z refused 102=3"]
    assert pit.last[39] == "E"
    assert pit.replace("w", "y", 25, "1.20") == ["w refused 102=3"]
    assert pit.wait(0.5)[-1] == "y replaced"
    assert pit.cancel("v", "y") == ["v cancelled"]
