import pytest

from tests.broker.desk import CALL, START, Bot, pick, quote


def pages(bot, path, key, **query):
    token = ""
    while token is not None:
        answer = bot.get(path, page_token=token, **query)
        token = answer["next_page_token"]
        yield answer[key]


def test_an_always_open_market_closes_at_midnight(bot):
    assert pick(bot.get("/v2/clock"), "is_open next_close") == [True, "2027-01-05T00:00:00-05:00"]


def test_the_clock_and_calendar_know_weekends_holidays_and_half_days(market):
    bot = Bot(market(clock={"calendar": "new-york", "start": "2027-01-15T17:00:00"}))
    assert pick(bot.get("/v2/clock"), "is_open next_open next_close") == [
        False, "2027-01-19T09:30:00-05:00", "2027-01-19T16:00:00-05:00",
    ]  # fmt: skip
    days = bot.get("/v2/calendar", start="2026-11-25", end="2026-11-29")
    assert [pick(it, "date close") for it in days] == [
        ["2026-11-25", "16:00"],
        ["2026-11-27", "13:00"],
    ]
    assert bot.refusal("SPY", price=1) == (
        422,
        "the market is closed; it takes orders from pre-open",
    )


def test_contracts_default_to_this_week_and_page_without_loss(server, bot):
    path = "/v2/options/contracts"
    assert bot.get(path)["option_contracts"] == []
    query = {"underlying_symbols": "SPY,XYZ", "expiration_date_lte": "2027-03-01", "limit": 25}
    found = [it["symbol"] for page in pages(bot, path, "option_contracts", **query) for it in page]
    listed = [it for it in server.http("GET", "/instruments") if it["root"] != "AAPL"]
    assert found == sorted(it["symbol"] for it in listed)
    query |= {"type": "call", "strike_price_gte": 500, "strike_price_lte": "500.0"}
    first, _ = bot.get(path, **query)["option_contracts"]
    assert pick(first, "symbol strike_price style") == [CALL, "500", "american"]
    assert bot.get(f"{path}/{first['id']}") == first


def test_a_quote_is_the_nbbo_and_a_trade_the_last_sale(server, bot):
    quote(server, CALL, "1.00", "1.30", "ISE", 3)
    quote(server, CALL, "1.00", "1.20", "CBOE", 4)
    assert bot.get("/v1beta1/options/trades/latest", symbols=CALL) == {"trades": {}}
    bot.order(CALL)
    server.advance(30)
    snapshot = bot.get("/v1beta1/options/snapshots", symbols=CALL)["snapshots"][CALL]
    assert pick(snapshot["latestQuote"], "bp bs ap as ax") == [1.0, 7, 1.2, 3, "C"]
    assert pick(snapshot["latestTrade"], "t p s") == ["2027-01-04T15:00:00Z", 1.2, 1]


def test_a_chain_has_the_control_apis_greeks_and_prices_are_fresh_after_a_skip(living):
    bot = living()
    bot.server.http("POST", "/clock/skip", {"seconds": 3 * 86_400})
    query = {"expiration_date": "2027-01-15", "limit": 7}
    chain = {}
    for page in pages(bot, "/v1beta1/options/snapshots/SPY", "snapshots", **query):
        chain |= page
    theirs = bot.server.http("GET", "/chains/SPY?expiry=2027-01-15")["series"]
    assert {symbol: it.get("greeks", {}).get("delta") for symbol, it in chain.items()} == {
        it["symbol"]: it["delta"] for it in theirs
    }
    stock = bot.get("/v2/stocks/SPY/snapshot")
    assert stock["latestQuote"]["bp"] <= stock["latestTrade"]["p"] <= stock["latestQuote"]["ap"]


@pytest.mark.parametrize(("timeframe", "count"), [("1Day", 31), ("1Week", 4), ("12Hour", 62)])
def test_bars_page_across_symbols_either_way(living, timeframe, count):
    bot = living()
    query = {
        "symbols": "XYZ,SPY",
        "timeframe": timeframe,
        "start": "2026-12-01",
        "end": "2026-12-31",
    }
    whole = bot.get("/v2/stocks/bars", **query)["bars"]
    assert [len(bars) for bars in whole.values()] == [count, count]
    for sort, way in (("asc", 1), ("desc", -1)):
        paged = list(pages(bot, "/v2/stocks/bars", "bars", limit=count - 1, sort=sort, **query))
        for symbol, bars in whole.items():
            assert [bar for page in paged for bar in page.get(symbol, [])] == bars[::way]


def test_a_days_bars_add_up_and_can_be_adjusted_for_dividends(living):
    dividend = {"ex_date": "2027-01-06", "amount": 5}
    bot = living(clock=START, stocks={"SPY": {"dividends": [dividend]}})
    bot.server.http("POST", "/clock/skip", {"seconds": 3 * 86_400})

    def bars(timeframe, **more):
        days = {"start": "2027-01-05", "end": "2027-01-05"}
        return bot.get("/v2/stocks/SPY/bars", timeframe=timeframe, **days, **more)["bars"]

    (day,), hours = bars("1Day"), bars("1Hour")
    assert day["v"] == sum(hour["v"] for hour in hours) > 0
    assert bars("1Day", adjustment="all")[0]["c"] == pytest.approx(day["c"] - 5, abs=0.1)


def test_bad_queries_are_refused_by_name(bot):
    for path, query, status, named in [
        ("/v2/clock", {"colour": "red"}, 422, "colour"),
        ("/v2/orders", {"status": "done"}, 422, "status"),
        ("/v2/orders", {"after": "yesterday"}, 422, "after"),
        ("/v2/orders/7", {}, 422, "UUID"),
        ("/v2/calendar", {"start": "0001-01-01"}, 422, "start"),
        ("/v2/stocks/bars", {"symbols": "SPY", "timeframe": "2Day"}, 422, "timeframe"),
        ("/v2/stocks/bars", {"symbols": "SPY", "timeframe": "1D", "page_token": "x"}, 422, "token"),
        ("/v2/stocks/quotes/latest", {}, 422, "symbols"),
        ("/v2/stocks/quotes/latest", {"symbols": "SPY", "currency": "EUR"}, 422, "currency"),
        ("/v2/options/contracts", {"strike_price_gte": "sNaN"}, 422, "strike_price_gte"),
        ("/v1beta1/options/quotes/latest", {"symbols": "SPY"}, 422, "not an option"),
        ("/v2/watchlists", {}, 404, "/v2/watchlists"),
    ]:
        found, answer = bot.request("GET", path, **query)
        assert found == status and named in answer["message"], (path, answer)
