from tests.reports.desk import BUY, SELL

DAY = 86_400
QUOTING = "two_sided_percent quote_at_nbbo_percent spread best_size depth"


def figures(desk, query=""):
    return dict(desk.rows("pilot", "figures", "name value", query))


def improve_twenty(desk):
    """Trade 1 is 4 with another member, and trade 2 is 10 with the maker, both 3 cents better."""
    desk.mmpi(SELL, 10, "1.20", "1.17")
    desk.order("OTHER", SELL, 4, "1.17", "9601=PI")
    desk.direct(BUY, 20, "1.20")


def test_the_ten_figures(desk):
    improve_twenty(desk)
    desk.quote("MM2", "BATS", 0, 0, "1.30", 5)
    desk.direct(BUY, 5, "1.30", "204=8", sender="RETAIL2")
    desk.server.advance(10)
    assert desk.rows("pilot", "figures", "item name value") == [
        (1, "directed_orders", 2),
        (2, "mmpi_orders", 1),
        (3, "sender_types", 2),
        (4, "makers", 1),
        (5, "maker_at_nbbo_percent", "50.00"),
        (6, "other_orders", 2),
        (7, "mmpi_percent", "25.00"),
        (8, "improved_percent", "50.00"),
        (9, "improvement", "0.0300"),
        (10, "quote_at_nbbo_percent", "100.00"),
        (10, "spread", None),
        (10, "best_size", "6.00"),
        (10, "depth", "6.00"),
    ]
    assert desk.rows("pilot", "senders", "capacity senders directed_orders contracts traded") == [
        ("customer", 1, 1, 20, 14),
        ("professional", 1, 1, 5, 5),
    ]
    assert desk.rows("pilot", "orders", "sender nbbo maker_at_nbbo mmpi_percent improvement") == [
        ("RETAIL1", "1.20", True, "50.00", "0.0300"),
        ("RETAIL2", "1.30", False, "0.00", None),
    ]
    assert figures(desk, "member=RETAIL2")["maker_at_nbbo_percent"] == "0.00"
    assert figures(desk, "root=spy")["directed_orders"] == 0


def test_a_seller_is_improved_by_a_higher_price(desk):
    desk.mmpi(BUY, 10, "1.00", "1.02")
    desk.direct(SELL, 5, None)
    assert desk.rows("pilot", "orders", "side traded improvement") == [("sell", 5, "0.0200")]


def test_a_remainder_that_trades_later_is_no_longer_incoming(desk):
    improve_twenty(desk)
    desk.order("OTHER", SELL, 6, "1.20")
    assert desk.rows("pilot", "makers", "maker traded") == [("MM1", 14)]


def test_busts_and_corrections_are_followed(desk):
    keys = "traded other_orders mmpi_percent improvement"
    improve_twenty(desk)
    desk.bust(1)
    assert desk.rows("pilot", "orders", keys) == [(10, 0, "50.00", "0.0300")]
    desk.correct(2, price="1.19", size=5)
    assert desk.rows("pilot", "orders", keys) == [(5, 0, "25.00", "0.0100")]
    assert figures(desk)["improvement"] == "0.0100"
    desk.bust(2)
    after = figures(desk)
    assert (after["directed_orders"], after["improved_percent"]) == (1, "0.00")
    assert (after["other_orders"], after["mmpi_percent"]) == (0, "0.00")


def test_orders_to_no_maker_share_a_row_and_stay_out_of_figure_five(desk):
    desk.mmpi(SELL, 10, "1.20", "1.17")
    for maker in ("MM1", "NOBODY", "NO-ONE"):
        desk.direct(BUY, 1, "1.20", maker=maker)
    assert desk.rows("pilot", "makers", "maker directed_orders") == [(None, 2), ("MM1", 1)]
    assert figures(desk)["maker_at_nbbo_percent"] == "100.00"


def test_a_hidden_price_that_has_not_traded_is_in_no_report(desk):
    desk.mmpi(SELL, 10, "1.20", "1.17")
    desk.order("OTHER", BUY, 4, "1.03", "9601=PI")
    desk.direct(BUY, 1, "1.10", "59=3")
    desk.server.advance(1)
    for name in ("pilot", "surveillance", "statement"):
        text = desk.server.http("GET", f"/reports/{name}?format=csv")
        assert "1.17" not in text and "1.03" not in text
    assert figures(desk)["spread"] == "0.2000"


def test_spreads_and_depth_are_weighted_by_time(desk):
    desk.quote("MM1", "BATS", "1.00", 10, "1.20", 10)
    desk.server.advance(30)
    assert desk.rows("pilot", "quotes", QUOTING) == [
        ("100.00", "100.00", "0.2000", "10.00", "10.00")
    ]
    desk.quote("MM1", "BATS", "1.05", 30, "1.15", 30)
    desk.order("OTHER", BUY, 80, "0.90")
    desk.server.advance(10)
    assert desk.rows("pilot", "quotes", QUOTING) == [
        ("100.00", "100.00", "0.1750", "15.00", "25.00")
    ]


def depth_of(desk):
    desk.server.advance(10)
    return desk.rows("pilot", "quotes", "best_size depth")


def bid_five_prices_and_a_sixth(desk):
    for price in ("1.00", "0.95", "0.90", "0.85", "0.80", "0.75"):
        desk.order("OTHER", BUY, 10, price)


def test_penny_prices_are_in_the_depth_of_the_price_that_shows_them(desk):
    bid_five_prices_and_a_sixth(desk)
    for price in ("1.01", "1.02", "1.03", "1.04", "0.81", "0.79"):
        desk.order("OTHER", BUY, 1, price, "9601=PI")
    assert depth_of(desk) == [("14.00", "55.00")]


def test_a_slid_order_is_in_the_depth_of_the_price_that_shows_it(desk):
    desk.quote("MM2", "ISE", 0, 0, "1.05", 10)
    bid_five_prices_and_a_sixth(desk)
    desk.order("OTHER", BUY, 3, "1.10")
    assert depth_of(desk) == [("13.00", "53.00")]


def test_a_midpoint_order_is_in_the_depth_only_while_its_shown_price_is(open_desk):
    desk = open_desk(venues={"BATS": {"price_improvement": {"midpoint": True}}})
    desk.quote("MM2", "ISE", "0.70", 10, "1.50", 10)
    desk.order("OTHER", BUY, 3, "1.40", "9601=PI|9602=MID")
    assert depth_of(desk) == [("3.00", "3.00")]
    bid_five_prices_and_a_sixth(desk)
    assert depth_of(desk) == [("6.50", "26.50")]


def test_time_at_the_nbbo_follows_the_other_venues(desk):
    desk.quote("MM1", "BATS", "1.00", 10, "1.20", 10)
    desk.quote("MM2", "ISE", "1.05", 10, "1.20", 10)
    desk.quote("MM2", "CBOE", "1.05", 10, "1.25", 10)
    desk.server.advance(10)
    desk.quote("MM2", "ISE", "1.00", 10, "1.20", 10)
    desk.server.advance(10)
    desk.server.http("PATCH", "/venues/CBOE", {"firm": False})
    desk.server.advance(20)
    assert figures(desk)["quote_at_nbbo_percent"] == "75.00"


def test_time_while_halted_or_closed_does_not_count(open_desk):
    desk = open_desk(clock={"calendar": "new-york", "start": "2027-01-04T15:59:40"})
    desk.order("OTHER", BUY, 10, "1.00", "59=1")
    desk.server.advance(10)
    desk.server.http("POST", "/halts", {"symbol": "XYZ"})
    desk.order("OTHER", BUY, 20, "1.00", "59=1")
    desk.server.advance(5)
    desk.server.http("DELETE", "/halts/XYZ")
    desk.server.advance(5 + 17.5 * 3600 + 15)
    assert desk.rows("pilot", "days", "day best_size") == [
        ("2027-01-04", "16.67"),
        ("2027-01-05", "30.00"),
    ]


def test_each_month_has_its_own_report_and_old_ones_are_dropped(open_desk):
    desk = open_desk(reports={"months": 2})
    improve_twenty(desk)
    desk.server.advance(30 * DAY)
    assert figures(desk)["directed_orders"] == 0
    assert desk.rows("pilot", "days", "day traded", "month=2027-01") == [("2027-01-04", 14)]
    desk.server.advance(30 * DAY)
    assert desk.server.request("GET", "/reports/pilot?month=2027-01") == (
        404,
        {"detail": "no month '2027-01'; use one of 2027-02, 2027-03"},
    )


def test_totals_count_orders_that_are_no_longer_listed(open_desk):
    desk = open_desk(reports={"orders": 1})
    improve_twenty(desk)
    desk.direct(BUY, 1, "1.00")
    desk.bust(2)
    assert desk.rows("pilot", "makers", "directed_orders traded") == [(2, 4)]
    assert desk.server.http("GET", "/reports/pilot")["notes"] == [
        "The latest 1 of 2 orders are listed; the totals count them all."
    ]


def test_a_repriced_order_is_submitted_once_and_arrives_twice(desk):
    desk.mmpi(SELL, 10, "1.20", "1.17")
    desk.replace("RETAIL1", desk.direct(BUY, 5, "1.10"), BUY, 5, "1.20")
    assert desk.rows("pilot", "orders", "traded") == [(0,), (5,)]
    assert desk.rows("pilot", "makers", "directed_orders improved_percent") == [(1, "50.00")]
