"""LEAN's samples, against a reader that shares nothing with the server's."""

import zipfile
from decimal import Decimal
from random import Random

import pytest

from tests.simulation.history.files import go, order


@pytest.fixture(scope="module")
def lean(outside_files):
    return outside_files / "market-data/lean"


@pytest.fixture(scope="module")
def goog(lean):
    """By symbol, the rows of its file."""
    found = {}
    with zipfile.ZipFile(lean / "option/usa/minute/goog/20151224_quote_american.zip") as archive:
        for name in archive.namelist():
            right, strike, expiry = name.removesuffix(".csv").split("_")[-3:]
            symbol = f"GOOG{expiry[2:]}{right[0].upper()}{int(strike) // 10:08d}"
            found[symbol] = archive.read(name).decode().split()
    return found


def standing(rows, millisecond):
    """Bid, size, offer and size. A bar is known when it ends, and a blank side is unchanged."""
    quote, bid, offer = [None, 0, None, 0], [None, 0], [None, 0]
    for row in rows:
        cells = row.split(",")
        if int(cells[0]) + 60_000 > millisecond:
            break
        for side, close, size in ((bid, *cells[4:6]), (offer, *cells[9:11])):
            if close:
                side[:] = Decimal(close) / 10_000, int(size)
        if not (bid[0] and offer[0] and bid[0] >= offer[0]):
            quote = bid + offer
    return quote


def at(millisecond):
    minutes, rest = divmod(millisecond, 60_000)
    return f"2015-12-24T{minutes // 60:02d}:{minutes % 60:02d}:{rest / 1000:06.3f}"


@pytest.fixture
def goog_day(replay, lean):
    folders = [lean / kind / "usa/minute/goog" for kind in ("option", "equity")]
    return lambda: replay([], *folders, base="default")


def test_the_nbbo_is_the_files_at_a_thousand_series_and_times(goog_day, goog):
    server, random, symbols = goog_day(), Random(1), sorted(goog)
    assert len(server.http("GET", "/instruments")) == len(goog) == 2192
    quoted = 0
    for millisecond in sorted(random.sample(range(34_260_001, 46_800_000), 1000)):
        go(server, at(millisecond))
        symbol = random.choice(symbols)
        answer = server.http("GET", f"/nbbo/{symbol}")
        bid, offer = (answer[side] and Decimal(answer[side]) for side in ("bid", "offer"))
        shown = [bid, answer["bid_size"], offer, answer["offer_size"]]
        assert shown == standing(goog[symbol], millisecond), (symbol, at(millisecond))
        quoted += offer is not None
    assert quoted > 500
    go(server, "2015-12-24T13:00:00")
    assert server.http("GET", "/stocks")[0]["phase"] == "closed"


def test_the_same_bot_gets_the_same_fills_twice(goog_day):
    def trades(looks):
        server = goog_day()
        for hour in ("10", "11", "12"):
            go(server, f"2015-12-24T{hour}:00:00")
            for strike in range(740, 760, 5):
                symbol = f"GOOG151231C00{strike}000"
                quote = server.http("GET", f"/nbbo/{symbol}")
                order(server, "buy", 30, quote["bid"], symbol)
                order(server, "sell", 30, quote["offer"], symbol, venue="CBOE")
            if looks:
                go(server, f"2015-12-24T{hour}:02:30", "advance")
                server.http("GET", "/chains/GOOG?expiry=2015-12-31")
        go(server, "2015-12-24T13:00:00")
        keys = ("time", "symbol", "venue", "price", "size", "buyer", "seller")
        return [[each[key] for key in keys] for each in server.http("GET", "/trades")]

    first = trades(False)
    assert len(first) > 10 and trades(True) == first


def test_index_options_settle_in_cash_with_no_stock_to_trade(replay, lean):
    server = replay([], lean / "indexoption", clearing={"settlement": "delivery"})
    go(server, "2021-01-08T15:00:00")
    [index] = server.http("GET", "/stocks")
    assert (index["symbol"], index["bid"]) == ("SPX", None) and 3750 < float(index["price"]) < 3850
    symbol = next(e["symbol"] for e in server.http("GET", "/instruments") if "0108C" in e["symbol"])
    assert order(server, "buy", 1, symbol=symbol)["status"] == "filled"
    go(server, "2021-01-11T10:00:00")
    assert "'SPX'" not in str(server.http("GET", "/positions?member=BOT"))
