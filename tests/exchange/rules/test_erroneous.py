"""Reviewing, busting and correcting trades."""

from itertools import count

import pytest

from firmquote.client import LastSale
from tests.gateway.application.test_market_data import entries, watch
from tests.gateway.fix_orders import SPY, both_versions, buy, sell
from tests.wire import only

NAMES = count()


def trade(buyer, seller, price, symbol=SPY):
    seller.ask(sell(f"s{next(NAMES)}", 10, price, symbol=symbol))
    filled = buyer.ask(buy(f"b{next(NAMES)}", 10, price, symbol=symbol))[-1]
    seller.ask()
    return int(filled[17][1:-1])


def tape(server):
    """Makes a trade at a price, and gives its ID."""
    buyer, seller = server.log_on("BUYER"), server.log_on("SELLER")
    return lambda price, symbol=SPY: trade(buyer, seller, price, symbol)


def sales(feed):
    return [
        f"{m.type.value} {m.volume} @ {m.price:.2f}" for m in feed.ask() if isinstance(m, LastSale)
    ]


@both_versions
def test_both_members_the_drop_copy_and_the_feed_are_told(start, version):
    server = start(members={"COPY": {"role": "drop-copy", "firm": "BUYER"}})
    buyer, seller, copy = (server.log_on(name, version) for name in ("BUYER", "SELLER", "COPY"))
    trade(buyer, seller, "1.00")
    feed = server.subscribe()
    copy.ask()

    def told():
        tags = (17, 19, 20, 150, 39, 32, 31, 14, 151, 6)
        bought, sold, copied = (only(each.ask(), *tags) for each in (buyer, seller, copy))
        assert bought == copied
        return [line.partition("|")[2] for line in bought + sold]

    record = server.http("POST", "/trades/1/correct", {"price": "0.90", "force": True})
    assert (record["price"], record["corrected"]) == ("0.90", True)
    kind = "20=2|150=2" if version == "4.2" else "150=G"
    assert told() == [f"19=T1{s}|{kind}|39=2|32=10|31=0.90|14=10|151=0|6=0.90" for s in "BS"]
    assert sales(feed) == ["G 10 @ 1.00", "H 10 @ 0.90"]

    assert server.http("POST", "/trades/1/bust")["busted"]
    kind = "20=1|150=4" if version == "4.2" else "150=H"
    assert told() == [f"19=T1{s}.1|{kind}|39=4|32=10|31=0.90|14=0|151=0|6=0" for s in "BS"]
    assert sales(feed) == ["G 10 @ 0.90"]


@both_versions
def test_market_data_takes_a_stocks_trade_back(shared_server, version):
    tape(shared_server)("50.00", "XYZ")
    watcher = shared_server.log_on("WATCHER", version)
    watcher.ask(watch(series="55=XYZ"))
    shared_server.http("POST", "/trades/1/correct", {"price": "50.10", "force": True})
    shared_server.http("POST", "/trades/1/bust")
    corrected, busted = map(entries, watcher.ask())
    assert corrected == ["2 2 50.00 10 EDGA", "0 2 50.10 10 EDGA"]
    assert busted == ["2 2 50.10 10 EDGA"]


def test_what_is_taken_back_does_not_trade_again(shared_server):
    buyer, seller = shared_server.log_on("BUYER"), shared_server.log_on("SELLER")
    buyer.ask(buy("a", 25))
    seller.ask(sell("s", 10), sell("t", 5))
    feed = shared_server.subscribe()
    shared_server.http("POST", "/trades/1/correct", {"size": 4})
    assert buyer.ask()[-1].only(17, 39, 38, 14, 151) == "17=T1B.1|39=1|38=19|14=9|151=10"
    assert sales(feed) == ["E 10 @ 1.00", "F 4 @ 1.00"]
    assert shared_server.http("GET", f"/nbbo/{SPY}")["bid_size"] == 10


@pytest.mark.parametrize(
    ("symbol", "reference", "price", "threshold", "erroneous"),
    [
        ("XYZ", "25.00", "27.49", "2.50", False),
        ("XYZ", "25.00", "22.50", "2.50", True),
        ("XYZ", "50.00", "52.49", "2.50", False),
        ("XYZ", "50.00", "52.50", "2.50", True),
        ("XYZ", "50.01", "51.52", "1.5003", True),
        (SPY, "1.99", "2.24", "0.25", True),
        (SPY, "2.00", "2.39", "0.40", False),
        (SPY, "5.00", "4.60", "0.40", True),
        (SPY, "10.00", "10.49", "0.50", False),
        (SPY, "20.00", "20.80", "0.80", True),
        (SPY, "20.01", "21.00", "1.00", False),
    ],
)
def test_a_review_goes_by_the_sale_before(
    shared_server, symbol, reference, price, threshold, erroneous
):
    sale = tape(shared_server)
    sale(reference, symbol)
    ruling = shared_server.http("POST", f"/trades/{sale(price, symbol)}/review")
    assert (ruling["reference"], ruling["threshold"]) == (reference, threshold)
    assert ruling["erroneous"] is ruling["trade"]["busted"] is erroneous


def test_a_busted_or_corrected_price_is_no_reference(shared_server):
    server, sale = shared_server, tape(shared_server)
    for price in ("50.10", "70.00", "50.20"):
        sale(price, "XYZ")

    def reference():
        return server.http("POST", "/trades/3/review", {"dry_run": True})["reference"]

    server.http("POST", "/trades/2/correct", {"price": "50.15"})
    assert reference() == "50.15"
    server.http("POST", "/trades/2/bust")
    assert reference() == "50.10"
    for trade_id in (1, 3):
        server.http("POST", f"/trades/{trade_id}/bust")
    assert server.http("GET", "/stocks")[-1]["price"] == "50.00"


def test_thresholds_and_the_window_are_settings(start):
    server = start(erroneous_trades={"option_amount": 0.05, "window": 60})
    tape(server)("1.00")
    status, answer = server.request("POST", "/trades/1/review")
    assert 400 <= status < 500 and "give the reference price" in str(answer)
    server.advance(60)
    ruling = server.http("POST", "/trades/1/review", {"reference": "1.05", "dry_run": True})
    assert ruling["erroneous"] and not ruling["trade"]["busted"]
    server.advance(1)
    assert "due within 60 seconds" in str(server.request("POST", "/trades/1/review"))
    assert server.http("POST", "/trades/1/bust")["busted"]


@pytest.mark.parametrize(
    ("path", "body", "text"),
    [
        ("9/bust", None, "no trade 9"),
        ("1/bust", None, "already busted"),
        ("1/correct", {"size": 1}, "already busted"),
        ("2/correct", {"size": 11}, "1 to 10"),
        ("2/correct", {}, "another price or size"),
        ("2/correct", {"price": "0"}, "price"),
    ],
)
def test_a_bad_request_is_refused_with_the_cause(shared_server, path, body, text):
    sale = tape(shared_server)
    shared_server.http("POST", f"/trades/{sale('1.00')}/bust")
    sale("1.00")
    status, answer = shared_server.request("POST", f"/trades/{path}", body)
    assert 400 <= status < 500 and text in str(answer)


def test_a_trade_can_be_busted_after_the_close_unless_its_series_was_settled(start):
    server = start(clock={"calendar": "new-york", "start": "2027-01-15T15:59:00"})
    sale = tape(server)
    expiring, lasting = sale("1.00"), sale("1.00", "SPY270219C00500000")
    server.advance(120)
    assert "has been settled" in str(server.request("POST", f"/trades/{expiring}/bust"))
    assert server.http("POST", f"/trades/{lasting}/bust")["busted"]
