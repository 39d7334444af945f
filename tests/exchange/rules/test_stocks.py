"""Stocks: their NBBO, midpoint orders, the crosses, market data and fees."""

import pytest

from tests.exchange.rules.stock_pit import StockPit
from tests.gateway.application.test_market_data import entries, watch
from tests.gateway.fix_orders import XYZ, both_versions, buy, sell
from tests.wire import only

MID = "18=M"
PRE_OPEN = {"calendar": "new-york", "start": "2027-01-04T09:29:00"}
LAST_MINUTE = {"calendar": "new-york", "start": "2027-01-04T15:59:00"}


def test_a_stock_has_its_own_nbbo_and_stays_off_opra(stock):
    stock.quote("MM1", "NYSE", 49.98, 100, 50.02, 100)
    assert stock.buy("a", 100, 50.05) == ["a new"]
    assert stock.nbbo() == ("50.01", "50.02")
    assert stock.sell("s", 40, None) == ["s new", "s 40 @ 50.02 EDGA"]
    assert stock.sales() == stock.messages == []


def test_a_dark_venue_is_neither_shown_nor_protected_but_respects_the_nbbo(stock):
    stock.offer("MM1", "DARK", 50.01, 100)
    stock.offer("MM1", "EDGA", 50.05, 100)
    assert stock.nbbo() == (None, "50.05")
    assert stock.buy("a", 10, 50.05) == ["a new", "a 10 @ 50.05 EDGA"]
    stock.quote("MM2", "NYSE", 50.03, 100)
    assert stock.buy("b", 10, 50.05, venue="DARK") == ["b new", "b 10 @ 50.03 DARK"]


def test_a_midpoint_order_is_hidden_and_follows_the_nbbo(stock):
    assert stock.buy("a", 100, 50.03, MID) == ["a new"]
    assert stock.sell("none", 10, None, f"{MID}|59=3") == ["none new", "none cancelled"]
    stock.quote("MM1", "NYSE", 50.00, 100, 50.05, 100)
    assert stock.nbbo() == ("50.00", "50.05") and stock.bids() == {"NYSE": 100}
    assert stock.sell("s", 10, 50.00) == ["s new", "s 10 @ 50.025 EDGA"]

    stock.quote("MM1", "NYSE", 50.02, 100, 50.06, 100)
    assert stock.sell("t", 20, None, MID) == ["t new"]
    stock.quote("MM1", "NYSE", 50.00, 100, 50.02, 100)
    assert stock.reports("OTHER") == ["t 20 @ 50.01 EDGA"]


def test_a_midpoint_order_sits_out_a_locked_market_and_a_halt(stock):
    stock.quote("MM1", "NYSE", 50.00, 100, 50.04, 100)
    stock.buy("a", 100, None, MID)
    stock.sell("lock", 10, 50.00, "18=f", "BX")
    assert stock.sell("s", 10, 50.00, "59=3") == ["s new", "s cancelled"]
    stock.cancel("x", "lock", "OTHER")
    stock.halt()
    stock.sell("t", 10, None, MID)
    assert stock.resume() == ["a 10 @ 50.02 EDGA"]


def test_the_primary_market_opens_with_a_cross(open_stock):
    stock = open_stock(clock=PRE_OPEN)
    stock.buy("moo", 300, None, "59=2", "NYSE")
    stock.buy("rooc", 200, 50.30, "9400=ROOC")
    stock.buy("loo", 100, 50.10, "59=2", "NYSE")
    stock.sell("s", 400, 50.20, venue="NYSE")
    stock.sell("t", 60, 50.30, venue="ARCA")
    assert stock.official("open") is None
    assert stock.wait(60) == [
        *["moo 300 @ 50.30 NYSE", "rooc 100 @ 50.30 NYSE", "loo cancelled"],
        "rooc 60 @ 50.30 ARCA",
    ]
    assert stock.official("open") == "50.30" and stock.bids() == {"EDGA": 40}
    assert stock.buy("late", 1, None, "59=2", "NYSE") == ["late rejected"]


def test_it_closes_with_a_cross_that_sets_the_closing_price(open_stock):
    stock = open_stock(clock=LAST_MINUTE)
    stock.buy("moc", 100, None, "59=7", "NYSE")
    stock.buy("rooc", 100, 50.20, "9400=ROOC")
    stock.buy("gone", 100, None, "59=7", "NYSE")
    stock.cancel("x", "gone")
    stock.sell("book", 150, 50.20, venue="NYSE")
    assert stock.reports() == [] and stock.bids() == {}
    assert stock.wait(60) == ["moc 100 @ 50.20 NYSE", "rooc 50 @ 50.20 NYSE", "rooc expired"]
    assert stock.official("previous_close") == "50.20"


def test_a_cross_stays_as_near_the_reference_price_as_it_can(open_stock):
    stock = open_stock(clock=LAST_MINUTE)
    stock.buy("far", 1, 10, venue="NYSE")
    stock.buy("moc", 100, None, "59=7", "NYSE")
    stock.sell("s", 100, None, "59=7", "NYSE")
    assert stock.wait(60)[0] == "moc 100 @ 50.00 NYSE"


def test_more_size_loses_its_place_in_the_closing_cross(open_stock):
    stock = open_stock(clock=LAST_MINUTE)
    stock.buy("a", 100, 50, "59=7", "NYSE")
    stock.buy("b", 100, 50, "59=7", "NYSE")
    stock.wait(1)
    stock.replace("c", "a", 200, 50)
    stock.sell("s", 100, 50, "59=7", "NYSE")
    assert stock.wait(60) == ["b 100 @ 50.00 NYSE", "c expired"]


def test_an_order_for_a_cross_does_not_trade_early_because_the_primary_is_down(stock):
    stock.offer("MM1", "EDGA", 50.00, 100)
    stock.take_down("NYSE")
    assert stock.buy("a", 10, None, "9400=ROOC|59=7") == ["a new", "a cancelled"]
    assert stock.buy("b", 10, None, "9400=ROOC") == ["b new", "b 10 @ 50.00 EDGA"]


def test_on_close_and_short_sales_in_the_words_of_42(start):
    server = start(clock=LAST_MINUTE)
    bot = server.log_on("BOT", "4.2")
    bot.ask(
        *[
            f"35=D|11={t[0]}|55=XYZ|38=100|100=NYSE|{t[1:]}"
            for t in ("a54=1|40=5", "b54=5|40=B|44=50.05")
        ]
    )
    server.advance(60)
    assert only(bot.ask()[:2], 54, 40, 31) == ["54=1|40=5|31=50.05", "54=5|40=B|31=50.05"]


@pytest.mark.parametrize(
    ("price", "tags", "venue", "text"),
    [
        (50.005, "", "EDGA", "off the tick"),
        (50, "", "NOM", "XYZ is a stock, which NOM does not trade"),
        (50, "59=7", "EDGA", "opens and closes on NYSE"),
        (50, f"{MID}|9400=ROUT", "EDGA", "a midpoint order cannot route"),
        (50, f"{MID}|1462=MM1", "EDGA", "EDGA takes no price improving or directed"),
        (50, "9400=ROUT", "EDGX", "EDGX has no routing strategy ROUT"),
    ],
)
def test_bad_terms_are_rejected_with_the_cause(shared_server, price, tags, venue, text):
    stock = StockPit(shared_server)
    assert stock.buy("a", 1, price, tags, venue) == ["a rejected"] and text in stock.last[58]


@both_versions
def test_market_data_has_shown_prices_and_all_trades(shared_server, version):
    stock, watcher = StockPit(shared_server), shared_server.log_on("WATCHER", version)
    stock.quote("MM1", "NYSE", 50.00, 100, 50.05, 200)
    stock.quote("MM1", "BX", 50.00, 300)
    stock.quote("MM1", "DARK", 50.01, 100)
    stock.buy("a", 100, None, MID)
    (snapshot,) = watcher.ask(watch(series="55=XYZ"))
    assert entries(snapshot) == ["0 50.00 400", "1 50.05 200"]
    stock.sell("s", 10, None)
    stock.sell("t", 20, None, venue="DARK")
    assert [*map(entries, watcher.ask())] == [["0 2 50.025 10 EDGA"], ["0 2 50.01 20 DARK"]]
    series = watcher.ask(watch("263=0", "55=XYZ|167=OPT", "options"))
    assert XYZ in [each[55] for each in series] and "XYZ" not in [each[55] for each in series]


@pytest.mark.parametrize(
    ("symbol", "price", "resting", "incoming", "fees"),
    [
        (XYZ, "1.00", "NOM", "", ["A|9606=-25.00", "R|9606=45.00"]),
        (XYZ, "1.00", "BOX", "9400=SEEK", ["A|9606=20.00", "X|9606=-5.00"]),
        ("XYZ", "50", "EDGA", "", ["A|9606=0.02", "R|9606=-0.02"]),
        ("XYZ", "50", "BZX", "9400=ROBA", ["A|9606=-0.24", "X|9606=0.30"]),
        ("XYZ", "50", "NASDAQ", "9400=INET", ["A|9606=-0.20", "R|9606=0.35"]),
    ],
)
def test_fees_are_the_venues_plus_routing(shared_server, symbol, price, resting, incoming, fees):
    maker, taker = (shared_server.log_on(name, tags="9604=Y") for name in ("A", "B"))
    maker.ask(sell("s", 100, price, f"100={resting}", symbol))
    taken = taker.ask(buy("a", 100, price, incoming, symbol))
    assert only([maker.ask()[-1], taken[-1]], 9730, 9606) == [f"9730={each}" for each in fees]


def test_a_cross_has_its_own_fee(stock):
    stock.member("BOT", "9604=Y")
    stock.halt()
    stock.buy("a", 100, 50, venue="NYSE")
    stock.sell("s", 100, 50, venue="NYSE")
    stock.resume()
    assert stock.last.only(9730, 9606) == "9730=C|9606=0.05"
