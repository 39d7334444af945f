"""Market Exhaust. MM1's quote of 1.00 to 1.20 sets the Auction Quote Range."""

FIND = "9400=FIND"


def begin(pit, size=20, limit=1.40, tags=""):
    """Five trade at 1.05, which becomes the reference price. Returns the auction's ID."""
    pit.offer("MM1", "PHLX", 1.90, 1)
    pit.sell("s", 5, 1.05)
    pit.quote("MM1", "PHLX")
    assert pit.buy("a", size + 5, limit, tags) == ["a new", "a 5 @ 1.05 PHLX"]
    (notice,) = pit.notices("MM1")
    assert notice.only(54, 38, 44) == f"54={pit.side(True)}|38={size}"
    return notice[23]


def test_with_no_quotes_the_order_is_cancelled_and_told_why(styled):
    pit = styled
    auction = begin(pit)
    assert pit.shows() == pit.one_sided("1.05x20", "0.00x0")
    assert pit.sell("r", 20, 1.10, f"9370={auction}") == ["s 5 @ 1.05 PHLX", "r new"]
    assert pit.wait(2.999) == []
    assert pit.wait(0.001) == ["a cancelled"]
    assert "no market maker entered a valid-width quote" in pit.last[58]
    assert pit.reports("OTHER") == ["r cancelled"]
    assert pit.shows() == "0.00x0 0.00x0"


def test_a_quote_that_is_too_wide_does_not_count(pit):
    begin(pit)
    pit.quote("MM1", "PHLX", 0.90, 10, 1.20, 50)
    assert pit.wait(3) == ["a cancelled"]
    assert pit.shows() == "0.90x10 1.20x50"


def test_a_reference_price_that_would_lock_is_shown_a_tick_off(styled):
    styled.offer("MM4", "ISE", 1.05, 10)
    begin(styled)
    assert styled.shows() == styled.one_sided("1.00x20", "0.00x0")


def test_the_remainder_is_firm(pit):
    begin(pit)
    assert pit.sell("t", 20, 1.00)[-1] == "t 20 @ 1.05 PHLX"
    assert pit.shows() == "0.00x0 0.00x0"


def test_quotes_and_responses_trade_at_one_price(styled):
    pit = styled
    auction = begin(pit)
    pit.quote("MM1", "PHLX", 1.00, 10, 1.20, 50)
    pit.sell("r", 8, 1.10, f"9370={auction}")
    assert pit.shows() == pit.one_sided("1.05x20", "1.20x50")
    assert pit.wait(3) == ["a 8 @ 1.20 PHLX", "a 12 @ 1.20 PHLX"]
    assert pit.shows() == "1.00x10 1.20x38"


def test_a_response_that_covers_the_order_sets_the_price_and_expires(pit):
    auction = begin(pit)
    pit.quote("MM1", "PHLX", 1.00, 10, 1.20, 50)
    pit.sell("r", 30, 1.10, f"9370={auction}")
    assert pit.wait(3) == ["a 20 @ 1.10 PHLX"]
    assert pit.reports("OTHER") == ["r 20 @ 1.10 PHLX", "r cancelled"]


def test_it_routes_all_to_a_better_away_price(pit):
    pit.offer("MM4", "ISE", 1.10, 30)
    begin(pit, tags=FIND)
    pit.quote("MM1", "PHLX", 1.00, 10, 1.20, 50)
    assert pit.wait(3) == ["a 20 @ 1.10 ISE"]


def test_it_trades_at_the_away_price_and_routes_the_rest(pit):
    pit.offer("MM4", "ISE", 1.20, 10)
    begin(pit, tags=FIND)
    pit.quote("MM1", "PHLX", 1.00, 10, 1.20, 12)
    assert pit.wait(3) == ["a 12 @ 1.20 PHLX", "a 8 @ 1.20 ISE"]


def test_it_routes_and_trades_the_rest_a_tick_beyond(pit):
    pit.offer("MM4", "ISE", 1.15, 10)
    begin(pit, tags=FIND)
    pit.quote("MM1", "PHLX", 1.00, 10, 1.20, 50)
    assert sorted(pit.wait(3)) == ["a 10 @ 1.15 ISE", "a 10 @ 1.20 PHLX"]


def test_it_repeats_and_ends_in_the_provisional_auction_and_a_hold(styled):
    pit = styled
    pit.offer("MM4", "ISE", 1.15, 4)
    begin(pit, tags=FIND)
    pit.quote("MM1", "PHLX", 1.00, 10, 1.20, 6)
    for _ in range(3):
        assert pit.wait(3) == []
        assert len(pit.notices("MM1")) == 1
    assert sorted(pit.wait(3)) == ["a 4 @ 1.15 ISE", "a 6 @ 1.20 PHLX"]
    assert pit.shows() == pit.one_sided("1.20x10", "0.00x0")
    assert pit.wait(10) == ["a cancelled"]
    assert pit.shows() == "1.00x10 0.00x0"


def test_an_order_that_no_quote_reaches_is_booked(pit):
    assert pit.buy("a", 10, 1.05) == ["a new"]
    pit.quote("MM1", "PHLX", 1.00, 10, 1.20, 50)
    assert pit.wait(3) == []
    assert pit.shows() == "1.05x10 1.20x50"


def test_cancelling_the_order_ends_the_auction(pit):
    auction = begin(pit)
    pit.sell("r", 8, 1.10, f"9370={auction}")
    assert pit.cancel("x", "a") == ["x cancelled"]
    assert pit.sell("late", 8, 1.10, f"9370={auction}") == ["r cancelled", "late rejected"]
    assert pit.shows() == "0.00x0 0.00x0"


def test_only_makers_and_those_who_ask_hear_of_it(pit):
    pit.member("CURIOUS", "9605=Y")
    begin(pit)
    assert [len(pit.notices(name)) for name in ("CURIOUS", "OTHER")] == [1, 0]
