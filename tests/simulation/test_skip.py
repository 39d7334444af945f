"""Skips, pauses and resting orders in a living market, through real sockets."""

from decimal import Decimal

import pytest

from firmquote.client import Quote
from tests.gateway.fix_orders import buy, sell
from tests.wire import only

CALL, PUT = "SPY270219C00500000", "SPY270219P00500000"
QUIET = dict.fromkeys(["halt_interval", "hold_interval", "market_exhaust_interval"], 0)


@pytest.fixture
def living(start):
    def living(calendar="always-open", **overrides):
        clock = {"start": "2027-01-04T10:00:00", "calendar": calendar}
        return start("default", clock=clock, traders=QUIET, **overrides)

    return living


def nbbo(server, symbol):
    answer = server.http("GET", f"/nbbo/{symbol}")
    return [answer[side] and Decimal(answer[side]) for side in ("bid", "offer")]


def skip(server, **how_far):
    return server.http("POST", "/clock/skip", how_far)


def test_a_skip_and_an_advance_find_the_same_prices(living):
    stepped, skipped = living(), living()
    for _ in range(4):
        stepped.advance(15)
        nbbo(stepped, CALL)
    assert skip(skipped, to="2027-01-04T10:01:00")["time"] == "2027-01-04T10:01:00-05:00"
    assert [nbbo(stepped, each) for each in ("SPY", PUT)] == [
        nbbo(skipped, each) for each in ("SPY", PUT)
    ]


@pytest.mark.parametrize("path", ["skip", "advance"])
@pytest.mark.parametrize(
    ("body", "cause"),
    [
        ({}, "either seconds or to"),
        ({"seconds": 1, "to": "2027-01-05T10:00:00"}, "either seconds or to"),
        ({"to": "2027-01-04T09:00:00"}, "already"),
        ({"to": 5}, "write a time"),
        ({"to": "2031-01-01T00:00:00Z"}, "longest_advance"),
    ],
)
def test_a_jump_that_makes_no_sense_is_refused(server, path, body, cause):
    status, answer = server.request("POST", f"/clock/{path}", body)
    assert status in (409, 422) and cause in str(answer)


def test_an_order_near_the_middle_fills_in_time_and_a_silly_one_does_not(living):
    server = living()
    bot, (bid, offer) = server.log_on("BOT"), nbbo(server, CALL)
    middle = round((bid + offer) / 2, 2)
    bot.ask(buy("fair", 3, middle, symbol=CALL), sell("silly", 1, offer + 5, symbol=CALL))
    server.advance(120)
    assert only(bot.ask(), 11, 39)[-1] == "11=fair|39=2"
    assert [each["client_id"] for each in server.http("GET", "/orders?member=BOT&status=open")] == [
        "silly"
    ]


@pytest.mark.parametrize("calendar", ["always-open", "new-york"])
def test_a_resting_order_fills_when_the_path_reaches_it_in_a_skip(living, calendar):
    scout = living(calendar)
    skip(scout, to="2027-01-14T12:00:00")
    bars = scout.http("GET", "/stocks/SPY/bars?timeframe=1Hour&limit=500&start=2027-01-04T10:00:00")
    lowest = min(bars, key=lambda bar: Decimal(bar["low"]))
    highest = max(Decimal(bar["high"]) for bar in bars)
    server = living(calendar)
    bot = server.log_on("BOT")
    low, high = Decimal(lowest["low"]), highest
    assert low < 499 or high > 501
    near = (
        buy("near", 100, low + Decimal("0.3"), "59=1", "SPY")
        if low < 499
        else sell("near", 100, high - Decimal("0.3"), "59=1", "SPY")
    )
    far = buy("far", 100, min(low, 499) - 1, "59=1", "SPY")
    bot.ask(near, far)
    skip(server, to="2027-01-14T12:00:00")
    assert only([each for each in bot.ask() if each.get(39) == "2"], 11) == ["11=near"]


@pytest.mark.parametrize("calendar", ["always-open", "new-york"])
def test_a_stop_is_elected_where_the_path_reaches_it_in_a_skip(living, calendar):
    scout = living(calendar)
    skip(scout, to="2027-01-14T12:00:00")
    bars = scout.http("GET", "/stocks/SPY/bars?timeframe=1Hour&start=2027-01-04T10:00&limit=999")
    low, high = min(Decimal(bar["low"]) for bar in bars), max(Decimal(bar["high"]) for bar in bars)
    side, edge, way = (2, low, -1) if 500 - low > high - 500 else (1, high, 1)
    near = edge - way * Decimal("0.3")
    server = living(calendar)
    bot = server.log_on("BOT")
    stop = f"55=SPY|54={side}|38=100|40=3|59=1"
    bot.ask(f"35=D|11=near|{stop}|99={near}", f"35=D|11=far|{stop}|99={edge + way}")
    skip(server, to="2027-01-14T12:00:00")
    reports = [each for each in bot.ask() if each[35] == "8"]
    assert only(reports[-1:], 11, 39) == ["11=near|39=2"] and "far" not in str(reports)
    assert abs(Decimal(reports[-1][6]) - near) <= Decimal("0.35")


def test_a_skip_elects_in_options_fills_reserves_and_whole_orders_and_expires_on_time(living):
    server = living()
    bot, (bid, offer) = server.log_on("BOT"), nbbo(server, CALL)
    bot.ask(
        f"35=D|11=up|55={CALL}|54=1|38=1|40=3|99={offer + 1}|59=1",
        f"35=D|11=down|55={CALL}|54=2|38=1|40=3|99={bid - 1}|59=1",
        buy("reserve", 300, offer, "59=1|111=5", CALL),
        buy("whole", 5000, "510.00", "59=1|18=G", "SPY"),
        buy("timed", 1, "0.01", "59=6|126=20270106-17:30:00", PUT),
    )
    skip(server, to="2027-01-14T12:00:00")
    last = {each[11]: each for each in bot.ask() if each[35] == "8"}
    assert "2" in [last[name][39] for name in ("up", "down") if name in last]
    assert last["whole"].only(32, 39) == "32=5000|39=2" and last["reserve"][39] == "2"
    assert last["timed"].only(39, 60) == "39=C|60=20270106-17:30:00.000"


def test_an_option_is_bought_as_it_decays_and_settles_at_the_close(living):
    server = living()
    bot = server.log_on("BOT")
    bot.ask(buy("put", 1, "1.00", "59=1", "SPY270115P00500000"), buy("call", 1, "1.00", "59=1"))
    skip(server, to="2027-01-16T10:00:00")
    assert "2" in [each.get(39) for each in bot.ask()]  # one of the two ends worthless
    [day] = server.http("GET", "/stocks/SPY/bars?timeframe=1Day&start=2027-01-15T00:00:00&limit=1")
    assert server.http("GET", "/stocks")[0]["previous_close"] == day["close"]


def test_a_straddle_has_no_time_value_a_second_before_it_settles(living):
    server = living()
    skip(server, to="2027-01-15T23:59:59")
    server.http("PUT", "/stocks/SPY", {"price": "500"})
    bids = [nbbo(server, f"SPY270115{kind}00500000")[0] or 0 for kind in "CP"]
    assert sum(bids) <= Decimal("0.02")


def test_a_pause_holds_the_quotes_and_a_resumed_crowd_quotes_at_once(living):
    server = living()
    server.http("PATCH", "/traders", {"paused": True})
    server.advance(600)
    assert nbbo(server, CALL) == nbbo(living(), CALL)
    server.advance(86_400)
    assert nbbo(server, CALL) == [None, None]
    feed = server.subscribe("SPY")
    server.http("PATCH", "/traders", {"paused": False})
    assert CALL in {each.symbol for each in feed.ask() if isinstance(each, Quote)}


def test_a_subscriber_finds_the_market_quoted_and_again_after_a_skip(living):
    server = living()
    listed = {each["symbol"] for each in server.http("GET", "/instruments?root=XYZ")}
    feed = server.feed()
    assert {m.symbol for m in feed.ask("SUBSCRIBE XYZ") if isinstance(m, Quote)} == listed
    skip(server, seconds=10 * 86_400)
    listed = {each["symbol"] for each in server.http("GET", "/instruments?root=XYZ")}
    assert {m.symbol for m in feed.ask() if isinstance(m, Quote) and m.offer_size} >= listed


def test_fix_market_data_is_quoted_at_once_and_follows_the_path(living):
    server = living()
    bot = server.log_on("BOT")
    [snapshot] = bot.ask(f"35=V|262=a|263=1|264=1|55={CALL}")
    assert [Decimal(each) for each in snapshot.all(270)] == nbbo(server, CALL)
    server.advance(30)
    assert "X" in [each[35] for each in bot.ask()]


def test_a_slid_order_never_pays_its_limit_when_the_makers_jump(living):
    server = living()
    bot = server.log_on("BOT")
    server.http("PATCH", "/traders", {"paused": True})
    bot.ask(buy("a", 500, "90.00", symbol=CALL))
    server.http("PUT", "/stocks/SPY", {"price": "510"})
    prices = [Decimal(each[31]) for each in bot.ask() if 31 in each]
    assert max(prices, default=0) <= nbbo(server, CALL)[1] + 1


def test_a_paused_market_closes_at_the_price_that_was_held(living):
    server = living("new-york")
    skip(server, to="2027-01-04T15:00:00")
    server.http("PATCH", "/traders", {"paused": True})
    bid, offer = nbbo(server, "SPY")
    skip(server, seconds=7200)
    assert bid <= Decimal(server.http("GET", "/stocks")[0]["previous_close"]) <= offer


@pytest.mark.parametrize("name", ["quote-exhaust", "opening-imbalance"])
def test_a_situation_leaves_no_stale_quote_in_the_makers_way(living, name):
    server = living()
    server.http("POST", f"/situations/{name}", {"symbol": CALL})
    skip(server, seconds=3600)
    server.http("PUT", "/stocks/SPY", {"price": "480"})
    offer = nbbo(server, CALL)[1]
    *_, fill = server.log_on("BOT").ask(buy("a", 1, "60", "100=PHLX", CALL))
    assert Decimal(fill[31]) == offer < 8
