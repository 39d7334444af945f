"""Opening and reopening. Quotes of 1.00 to 1.20 widen to an Opening Quote Range of 0.80 to 1.40."""

from firmquote.client import LastSale, SaleType
from tests.exchange.rules.pit import Pit


def gather(pit):
    pit.halt()
    pit.quote("MM1", "PHLX", 1.00, 10, 1.20, 10)
    pit.quote("MM2", "PHLX", 1.00, 10, 1.20, 10)


def test_with_nothing_crossed_it_opens_on_a_quote(pit):
    gather(pit)
    assert pit.shows() == "0.00x0 0.00x0 T"
    assert pit.resume() == []
    assert pit.shows() == "1.00x20 1.20x20"


def test_it_opens_at_the_price_that_trades_most(pit):
    gather(pit)
    pit.buy("a", 10, 1.15)
    pit.buy("b", 10, 1.10)
    pit.sell("s", 5, 1.05)
    pit.sell("t", 15, 1.10)
    assert pit.resume() == ["a 5 @ 1.10 PHLX", "a 5 @ 1.10 PHLX", "b 10 @ 1.10 PHLX"]
    assert pit.shows() == "1.00x20 1.20x20"
    kinds = [each.type for each in pit.messages if isinstance(each, LastSale)]
    assert kinds == [SaleType.REOP, SaleType.AUTO, SaleType.AUTO]


def test_an_imbalance_is_announced_then_held_at_the_opening_price(styled):
    pit = styled
    gather(pit)
    pit.sell("far", 10, 1.60)
    pit.buy("a", 50, None)
    assert pit.resume() == []
    for _ in range(4):
        (notice,) = pit.notices("MM1")
        assert pit.price(notice[44]) == "1.40"
        assert notice[58] == "Opening Imbalance: size=30 matched=20"
        assert pit.shows() == "0.00x0 0.00x0 R"
        reports = pit.wait(3)
    assert reports == ["a 10 @ 1.40 PHLX", "a 10 @ 1.40 PHLX"]
    assert pit.shows() == pit.one_sided("1.40x30", "1.60x10")
    assert pit.wait(9.999) == []
    assert pit.wait(0.001) == ["a cancelled"]
    assert pit.shows() == "1.00x20 1.60x10"


def test_the_leftover_is_entered_again_if_asked(pit):
    gather(pit)
    pit.sell("far", 10, 1.60)
    pit.buy("a", 30, 1.70, "9603=Y")
    pit.resume()
    pit.wait(12)
    assert pit.wait(10) == ["a restated", "a 10 @ 1.60 PHLX"]


def test_a_response_can_meet_the_imbalance(pit):
    gather(pit)
    pit.buy("a", 50, None)
    pit.resume()
    (notice,) = pit.notices("MM1")
    pit.sell("r", 40, 1.20, f"9370={notice[23]}")
    assert pit.wait(3) == ["a 40 @ 1.20 PHLX", "a 5 @ 1.20 PHLX", "a 5 @ 1.20 PHLX"]
    assert pit.shows() == "1.00x20 1.20x10"


def test_it_routes_after_the_route_timer(pit):
    gather(pit)
    pit.offer("MM4", "ISE", 1.15, 10)
    pit.buy("a", 30, None, "9400=FIND")
    pit.resume()
    assert pit.wait(3) == []
    assert sorted(pit.wait(1)) == ["a 10 @ 1.15 ISE", "a 10 @ 1.20 PHLX", "a 10 @ 1.20 PHLX"]


def test_it_waits_for_a_second_quote_or_two_minutes(pit):
    pit.halt()
    pit.quote("MM1", "PHLX", 1.00, 10, 1.20, 10)
    pit.buy("a", 5, 1.20)
    pit.resume()
    assert pit.wait(119) == []
    assert pit.wait(1) == ["a 5 @ 1.20 PHLX"]


def test_other_venues_open_with_a_plain_cross(pit):
    pit.halt()
    pit.buy("a", 10, 1.30, venue="NOM")
    pit.sell("s", 6, 1.10, venue="NOM")
    assert pit.buy("i", 1, 1.30, "59=3", venue="NOM") == ["i rejected"]
    assert pit.resume() == ["a 6 @ 1.30 NOM"]
    assert pit.shows("NOM") == "1.30x4 0.00x0"


def test_a_halt_interrupts_an_exhaust_and_loses_nothing(pit):
    pit.quote("MM1", "PHLX", 0.90, 10, 1.00, 10)
    pit.quote("MM2", "PHLX", 0.90, 10, 1.10, 10)
    pit.buy("a", 15, 1.10)
    pit.halt()
    assert pit.wait(30) == []
    pit.quote("MM1", "PHLX", 0.90, 10, 1.15, 10)
    assert pit.resume() == ["a 5 @ 1.10 PHLX"]


def test_the_morning_opens_the_same_way(start):
    pit = Pit(start(clock={"calendar": "new-york", "start": "2027-01-04T09:29:00"}))
    pit.quote("MM1", "PHLX", 1.00, 10, 1.20, 10)
    pit.quote("MM2", "PHLX", 1.00, 10, 1.20, 10)
    pit.buy("a", 4, None)
    assert pit.wait(59) == []
    assert pit.wait(1) == ["a 2 @ 1.20 PHLX", "a 2 @ 1.20 PHLX"]
