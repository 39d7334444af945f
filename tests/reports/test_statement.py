import re
import shutil
from pathlib import Path

from tests.reports.desk import BUY, SELL, XYZ

DAY = 86_400


def members(desk, query=""):
    return desk.rows("statement", "members", "member cash value fees profit", query)


def positions(desk, query="member=BOT"):
    return desk.rows("statement", "positions", "symbol position mark marked_at profit", query)


def buy_ten_calls(desk):
    """NOM pays a maker 0.25 a contract and charges a taker 0.45."""
    desk.quote("MM1", "NOM", "1.00", 20, "1.20", 20)
    desk.order("BOT", BUY, 10, "1.20", venue="NOM")


def test_an_option_has_a_multiplier_and_its_fees_do_not(desk):
    buy_ten_calls(desk)
    assert members(desk) == [
        ("BOT", "-1200.00", "1100.00", "4.50", "-104.50"),
        ("MM1", "1200.00", "-1100.00", "-2.50", "102.50"),
    ]
    assert positions(desk) == [(XYZ, 10, "1.10", "midpoint", "-104.50")]


def test_a_routed_stock_hedge_pays_the_taker_and_routing_fees(desk):
    buy_ten_calls(desk)
    desk.order("OTHER", BUY, 500, "50.01", symbol="XYZ", venue="ARCA")
    desk.order("BOT", SELL, 500, "50.01", "9400=ROPA", symbol="XYZ", venue="EDGA")
    assert positions(desk)[0] == ("XYZ", -500, "50.01", "last", "-1.75")
    assert desk.rows("statement", "members", "contracts shares profit", "member=BOT") == [
        (10, 500, "-106.25")
    ]
    assert members(desk, "root=SPY") == []


def test_fees_are_split_by_venue_and_kind_and_follow_busts(desk):
    def fees(query="member=BOT"):
        return desk.rows("statement", "fees", "venue maker taker auction routing fees", query)

    desk.quote("MM1", "CBOE", "1.00", 20, "1.20", 20)  # its maker and taker fees are equal
    desk.order("BOT", BUY, 10, "1.20", "9400=SEEK", venue="NOM")
    desk.order("BOT", BUY, 1000, "50", "9400=INET", symbol="XYZ", venue="EDGA")
    desk.order("OTHER", SELL, 1000, "50", symbol="XYZ", venue="NASDAQ")
    desk.server.http("POST", "/halts", {"symbol": "SPY"})
    desk.order("BOT", BUY, 100, "500", symbol="SPY", venue="ARCA")
    desk.order("OTHER", SELL, 100, "500", symbol="SPY", venue="ARCA")
    desk.server.http("DELETE", "/halts/SPY")
    assert fees() == [
        ("ARCA", "0.00", "0.00", "0.05", "0.00", "0.05"),
        ("CBOE", "0.00", "2.00", "0.00", "1.00", "3.00"),
        ("NASDAQ", "-2.00", "0.00", "0.00", "0.50", "-1.50"),
    ]
    assert desk.rows("statement", "members", "fees", "member=BOT") == [("1.55",)]
    desk.correct(1, size=4)
    desk.bust(2)
    assert fees("member=BOT&root=XYZ") == [("CBOE", "0.00", "0.80", "0.00", "0.40", "1.20")]
    assert fees("member=MM1") == [("CBOE", "0.80", "0.00", "0.00", "0.00", "0.80")]


def test_busts_and_corrections_are_followed(desk):
    buy_ten_calls(desk)
    desk.correct(1, price="1.05", size=4)
    assert members(desk, "member=BOT") == [("BOT", "-420.00", "440.00", "1.80", "18.20")]
    desk.bust(1)
    assert members(desk, "member=BOT") == [("BOT", "0.00", "0.00", "0.00", "0.00")]
    assert positions(desk, "") == []


def test_a_position_keeps_a_mark_when_the_only_trade_of_the_day_is_busted(desk):
    buy_ten_calls(desk)
    desk.server.advance(DAY)
    desk.order("OTHER", SELL, 1, "5.00", venue="NOM")
    desk.order("BOT", BUY, 1, "5.00", venue="NOM")
    desk.bust(2)
    assert positions(desk) == [(XYZ, 10, "1.20", "last", "-4.50")]


def test_an_expired_series_is_settled_at_intrinsic_value(desk):
    buy_ten_calls(desk)
    desk.order("OTHER", SELL, 100, "53", symbol="XYZ", venue="NYSE")
    desk.order("MM1", BUY, 100, "53", symbol="XYZ", venue="NYSE")
    desk.server.advance(12 * DAY)
    assert positions(desk) == [("(expired series)", 0, None, None, "1795.50")]


def test_the_member_filter_takes_a_firm(open_desk):
    desk = open_desk(members={"BOT": {"firm": "ACME"}})
    buy_ten_calls(desk)
    assert desk.rows("statement", "members", "member firm", "member=ACME") == [("BOT", "ACME")]


def test_a_snapshot_without_the_split_of_fees_opens(start, tmp_path):
    shutil.copytree(Path(__file__).parents[1] / "journal/format-1/stopped", tmp_path / "data")
    server = start(storage={"data_dir": tmp_path / "data"})
    server.advance(1)
    server.http("POST", "/trades/1/bust")
    whole, _, split = server.http("GET", "/reports/statement?member=BOT")["tables"]
    assert [each["rows"][0]["fees"] for each in (whole, split)] == ["2.50", "2.50"]


def test_each_expired_series_has_its_settlement(desk):
    buy_ten_calls(desk)
    desk.server.http("PUT", "/stocks/XYZ", {"price": "53"})
    columns = "symbol position stock_close settlement profit"
    assert desk.server.http("GET", "/reports/statement?table=expired")["tables"][0]["rows"] == []
    desk.server.advance(12 * DAY)
    assert desk.rows("statement", "expired", columns, "member=BOT") == [
        (XYZ, 10, "53.00", "3.00", "1795.50")
    ]


def test_profit_is_split_real_members_lead_and_a_table_is_to_the_cent(desk):
    for side, size, price in [(BUY, 3, "50"), (BUY, 1, "50.01"), (SELL, 2, "51")]:
        other = {"symbol": "XYZ", "side": "sell" if side == BUY else "buy", "quantity": size}
        desk.server.http("POST", "/orders", other | {"price": price})
        desk.order("ZED", side, size, price, symbol="XYZ", venue="EDGA")
    assert desk.rows("statement", "positions", "member average_price realised open") == [
        ("ZED", "50.0025", "1.995", "1.995"),
        ("CTL-CUSTOMER", "50.0025", "-1.995", "-1.995"),
    ]
    text = desk.server.http("GET", "/reports/statement?format=table")
    assert " 2.00 " in text and not re.search(r"\.\d{3}", text)
