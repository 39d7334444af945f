from datetime import datetime

import pytest

from tests.reports.desk import BUY, SELL

DAY = 86_400
ORDERS = "entered executed pegged odd_lot cannot_rest took_only port_shares"
SMALL = {"liquidity_threshold": 1000, "baseline_shares": 0}


def order(desk, name, side, size, price, tags="", venue="NASDAQ"):
    return desk.order(name, side, size, price, tags, symbol="XYZ", venue=venue)


def provide(desk, size, port="ISP1", price="50", venue="NASDAQ"):
    order(desk, port, SELL, size, price, venue=venue)
    order(desk, "TAKER", BUY, size, price, venue=venue)


def post_and_cancel(desk, times):
    for _ in range(times):
        desk.cancel("ISP1", order(desk, "ISP1", SELL, 100, "60"))


def port(desk, query=""):
    (row,) = desk.rows("isp", "ports", ORDERS, query)
    return {key: value for key, value in zip(ORDERS.split(), row, strict=True) if value}


def firm(desk, keys="ratio eligible credit reason", query=""):
    (row,) = desk.rows("isp", "firms", keys, query)
    return row


def test_a_month_with_a_half_day(open_desk):
    """November 2027 has 21 trading days, and the one after Thanksgiving closes at 13:00."""
    desk = open_desk(
        clock={"calendar": "new-york", "start": "2027-11-01T11:00:00"},
        reports={"isp": {"baseline_percent": {"ISP1": 25}}},
    )
    while (clock := desk.server.http("GET", "/clock"))["time"] < "2027-12":
        if clock["phase"] == "open":
            lots = 1 if datetime.fromisoformat(clock["time"]).day == 26 else 11
            for name, side in (("ISP1", SELL), ("TAKER", BUY)):
                terms = f"55=XYZ|54={side}|38={500_000 if lots == 1 else 920_000}|40=2|44=50"
                ids = [f"{clock['nanoseconds']}-{lot}" for lot in range(lots)]
                desk.member(name).ask(*(f"35=D|11={each}|{terms}|100=NASDAQ" for each in ids))
        desk.server.advance(DAY)

    november = "month=2027-11"
    days = desk.rows("isp", "days", "day full_day port_shares", november)
    assert len(days) == 21
    assert [day for day in days if not day[1]] == [("2027-11-26", False, 500_000)]
    # Over all 21 days it would be 9,661,905 a day, and so not eligible.
    assert firm(desk, "full_days daily_liquidity eligible", november) == (20, "10120000.00", True)
    # The half day's shares still earn.
    assert desk.rows("isp", "credits", "firm_shares baseline above_baseline credit", november) == [
        (202_900_000, 50_725_000, 152_175_000, "45652.50")
    ]
    assert firm(desk, "entered eligible") == (0, False)


def test_an_always_open_market_has_no_half_day(open_desk):
    desk = open_desk(clock={"start": "2027-11-26T10:00:00"})
    assert desk.rows("isp", "days", "day full_day") == [("2027-11-26", True)]


def test_a_day_on_which_the_venue_was_down_is_partial(desk):
    provide(desk, 100)
    for down in (True, False):
        desk.server.http("PATCH", "/venues/NASDAQ", {"down": down})
    assert firm(desk, "daily_liquidity reason") == (None, "no full trading day")
    desk.server.advance(DAY)
    provide(desk, 300)
    assert firm(desk, "full_days daily_liquidity") == (1, "300.00")


def test_an_order_counts_once_however_often_it_is_replaced_or_filled(desk):
    desk.replace("ISP1", order(desk, "ISP1", SELL, 300, "51"), SELL, 300, "50", symbol="XYZ")
    for _ in range(3):
        order(desk, "TAKER", BUY, 100, "50")
    assert port(desk) == {"entered": 1, "executed": 1, "port_shares": 300}


def test_the_filings_exclusions(desk):
    desk.quote("MM1", "NASDAQ", "49.90", 1000, "50.10", 1000, symbol="XYZ")
    provide(desk, 99)
    order(desk, "ISP1", SELL, 200, "49", "18=M")
    order(desk, "TAKER", BUY, 200, "50")
    order(desk, "ISP1", BUY, 100, "49", "59=3")
    order(desk, "ISP1", BUY, 100, None)
    order(desk, "ISP1", BUY, 100, "50.10")
    excluded = {"pegged": 1, "odd_lot": 1, "cannot_rest": 2, "took_only": 1}
    assert port(desk) == excluded | {"port_shares": 299}
    assert desk.rows("isp", "credits", "earning_shares") == [(99,)]


def test_an_order_that_took_counts_once_it_also_adds(desk):
    order(desk, "OTHER", BUY, 100, "50")
    order(desk, "ISP1", SELL, 300, "50")
    assert port(desk) == {"took_only": 1}
    order(desk, "TAKER", BUY, 150, "50")
    assert port(desk) == {"entered": 1, "executed": 1, "port_shares": 150}
    desk.bust(2)
    assert port(desk) == {"took_only": 1}
    desk.bust(1)
    assert port(desk) == {"entered": 1}


def test_only_designated_ports_on_the_venue_earn_but_the_whole_firm_participates(open_desk):
    desk = open_desk(
        members={name: {"firm": "ACME"} for name in ("A1", "A2", "DESK")},
        reports={"isp": SMALL | {"ports": ["A?"]}},
    )
    provide(desk, 600, "A1")
    provide(desk, 400, "A2")
    provide(desk, 1000, "DESK")
    provide(desk, 5000, "A1", venue="ARCA")
    order(desk, "A1", SELL, 1000, "50", "9400=INET", venue="EDGA")
    order(desk, "TAKER", BUY, 1000, "50")
    assert desk.rows("isp", "ports", "firm port entered port_shares") == [
        ("ACME", "A1", 1, 600),
        ("ACME", "A2", 1, 400),
    ]
    assert desk.rows("isp", "credits", "firm_shares participation_percent credit") == [
        (2000, "25.0000", "0.30")
    ]


@pytest.mark.parametrize(
    ("literal", "cancels", "shares", "expected"),
    [
        (False, 8, 1000, ("9.00", True, "0.30", None)),
        (False, 9, 1000, ("10.00", False, "0.00", "needs a ratio below 10")),
        (False, 0, 999, ("1.00", False, "0.00", "needs at least 1,000 shares a day")),
        (True, 9, 1000, ("10.00", True, "0.30", None)),
        (True, 8, 1000, ("9.00", False, "0.00", "needs a ratio of 10 or above")),
        (True, 9, 1001, ("10.00", False, "0.00", "needs at most 1,000 shares a day")),
    ],
)
def test_the_thresholds_under_either_reading(open_desk, literal, cancels, shares, expected):
    desk = open_desk(reports={"isp": SMALL | {"literal_thresholds": literal}})
    provide(desk, shares)
    post_and_cancel(desk, cancels)
    assert firm(desk) == expected


def test_a_firm_without_a_baseline_must_beat_the_default_one(open_desk):
    desk = open_desk(reports={"isp": {"liquidity_threshold": 1000}})
    provide(desk, 1000)
    assert firm(desk) == ("1.00", True, "0.00", "adds nothing above its baseline")


def test_busts_and_corrections_are_followed(open_desk):
    desk = open_desk(reports={"isp": SMALL})
    provide(desk, 3000)
    desk.correct(1, size=2000)
    assert firm(desk) == ("1.00", True, "0.60", None)
    desk.correct(1, price="0.99")
    assert desk.rows("isp", "credits", "firm_shares earning_shares") == [(2000, 0)]
    assert desk.rows("isp", "days", "volume") == [(2000,)]
    desk.bust(1)
    assert port(desk) == {"entered": 1}
    assert desk.rows("isp", "days", "volume") == [(0,)]
    assert firm(desk)[:3] == (None, False, "0.00")


def test_an_order_that_executes_next_month_leaves_this_months_ratio_alone(open_desk):
    desk = open_desk(clock={"start": "2027-01-30T10:00:00"})
    for _ in range(2):
        order(desk, "ISP1", SELL, 100, "50", "59=1")
    for _ in range(2):
        desk.server.advance(DAY)
        order(desk, "TAKER", BUY, 100, "50")
    assert port(desk, "month=2027-01") == {"entered": 2, "executed": 1, "port_shares": 100}
    assert port(desk) == {"port_shares": 100}


def test_a_venue_that_trades_no_stock_is_named_as_the_cause(start):
    status, answer = start(reports={"isp": {"venue": "NOM"}}).request("GET", "/reports/isp")
    assert status == 404
    assert answer["detail"].startswith("reports.isp.venue: NOM is not one of EDGX, NASDAQ")
