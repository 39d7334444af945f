from tests.broker.desk import CALL, PUT, Bot, pick, quote


def test_the_account_and_positions_are_the_markets(server, bot):
    assert pick(bot.get("/v2/account"), "cash buying_power options_buying_power") == [
        "100000.00", "200000.00", "100000.00",
    ]  # fmt: skip
    quote(server, PUT, "2.00", "2.20", "ISE")
    bot.order(PUT, "sell", 3)
    position = bot.get(f"/v2/positions/{PUT}")
    assert pick(position, "side qty avg_entry_price cost_basis market_value unrealized_pl") == [
        "short", "-3", "2.00", "-600.00", "-630.00", "-30.00",
    ]  # fmt: skip
    assert bot.get(f"/v2/positions/{position['asset_id']}") == position
    ours, theirs = bot.get("/v2/account"), server.http("GET", "/accounts/BOT")
    assert pick(ours, "cash equity options_buying_power") == pick(
        theirs, "cash equity buying_power"
    )
    assert bot.call("DELETE", f"/v2/positions/{PUT}", percentage=67)["qty"] == "2"
    assert bot.request("DELETE", f"/v2/positions/{PUT}", qty=2)[0] == 403
    assert bot.request("GET", f"/v2/positions/{CALL}")[0] == 404


def test_an_assignment_at_expiry_shows_in_activities_and_history(server, bot):
    quote(server, PUT, "2.00", "2.20", "ISE")
    bot.order(PUT, "sell")
    server.http("PUT", "/stocks/XYZ", {"price": "45"})
    server.http("POST", "/clock/skip", {"to": "2027-01-16T10:00:00"})
    found = bot.get("/v2/account/activities", direction="asc")
    assert [pick(it, "activity_type symbol qty") for it in found] == [
        ["FILL", PUT, "1"], ["OPASN", PUT, "1"], ["OPTRD", "XYZ", "100"],
    ]  # fmt: skip
    assert pick(found[2], "date net_amount") == ["2027-01-15", "-5000.00"]
    assert bot.get("/v2/account/activities", page_size=1, page_token=found[2]["id"]) == [found[1]]
    assert bot.get("/v2/account/activities", date="2027-01-15", activity_types="OPASN") == [
        found[1]
    ]
    history = bot.get("/v2/account/portfolio/history")
    assert len(history["equity"]) == 13 and history["base_value"] == 100_000
    assert history["equity"][-1] == float(bot.get("/v2/account")["equity"])
    assert (
        "timeframe"
        in bot.request("GET", "/v2/account/portfolio/history", timeframe="5Min")[1]["message"]
    )


def test_a_long_is_exercised_whole_or_left_to_expire(server, bot):
    for symbol in (CALL, PUT):
        quote(server, symbol, "2.00", "2.20", "ISE")
        bot.order(symbol, qty=2)
    bot.call("POST", f"/v2/positions/{CALL}/exercise")
    bot.call("POST", f"/v2/positions/{PUT}/do-not-exercise")
    assert bot.request("POST", f"/v2/positions/{CALL}/exercise")[0] == 403
    server.http("PUT", "/stocks/XYZ", {"price": "45"})
    server.http("POST", "/clock/skip", {"to": "2027-01-16T10:00:00"})
    found = bot.get("/v2/account/activities", category="non_trade_activity", direction="asc")
    assert [pick(it, "activity_type qty") for it in found] == [
        ["OPEXC", "-2"], ["OPTRD", "200"], ["OPEXP", "-2"],
    ]  # fmt: skip


def test_a_member_without_an_account_is_told_how_to_get_one(start):
    status, answer = Bot(start(server={"broker_port": 0})).request("GET", "/v2/account")
    assert status == 403 and "default_account" in answer["message"]


def test_its_positions_follow_the_quotes_all_the_same(start):
    bot = Bot(server := start(server={"broker_port": 0}))
    quote(server, PUT, "2.00", "2.20", "ISE")
    bot.order(PUT)
    assert bot.get(f"/v2/positions/{PUT}")["current_price"] == "2.10"
    quote(server, PUT, "3.00", "3.20", "ISE")
    assert bot.get(f"/v2/positions/{PUT}")["unrealized_pl"] == "90.00"


def test_a_seed_repeats_every_answer(living):
    def run(bot):
        found = [bot.order(CALL, qty=2), bot.order("SPY", price=499.9, time_in_force="gtc")]
        bot.server.http("POST", "/clock/skip", {"seconds": 100_000})
        for path in ("clock", "account", "positions", "orders", "account/activities"):
            found.append(bot.get(f"/v2/{path}"))
        return [*found, bot.get("/v2/stocks/snapshots", symbols="SPY")]

    assert run(living()) == run(living())
