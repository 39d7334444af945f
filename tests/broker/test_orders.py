import shutil

import pytest

from tests.broker.desk import ACCOUNT, CALL, HIGH_CALL, PUT, Bot, pick, quote, spread, terms
from tests.wire import Server

CREDIT = ((CALL, "sell"), (HIGH_CALL, "buy"))


def quote_both(server, venue="PHLX"):
    quote(server, CALL, "3.20", "3.30", venue)
    quote(server, HIGH_CALL, "1.10", "1.20", venue)


def test_an_order_takes_the_best_prices_wherever_they_are_and_the_rest_waits(server, bot):
    quote(server, CALL, "1.00", "1.30", "CBOE", 2)
    quote(server, CALL, "1.00", "1.20", "ISE", 2)
    order = bot.order(CALL, qty=5.0, price=1.3)
    assert pick(order, "status filled_qty filled_avg_price") == ["partially_filled", "4", "1.25"]
    server.advance(60)
    quote(server, CALL, "1.00", "1.30", "NOM")
    order = bot.get(f"/v2/orders/{order['id']}")
    assert pick(order, "status created_at filled_at") == [
        "filled", "2027-01-04T15:00:00Z", "2027-01-04T15:01:00Z",
    ]  # fmt: skip
    assert server.http("GET", f"/orders/{int(order['id'][-12:])}")["member"] == "BOT"


@pytest.mark.parametrize("lasts", ["day", "gtc", "ioc", "fok"])
def test_a_stock_order_fills_at_the_nbbo(living, lasts):
    bot = living()
    offer = bot.get("/v2/stocks/SPY/quotes/latest")["quote"]["ap"]
    assert float(bot.order("SPY", qty="10", time_in_force=lasts)["filled_avg_price"]) == offer


def test_orders_wait_for_a_cross_a_halts_end_or_the_makers(living):
    bot = living(clock={"calendar": "new-york", "start": "2027-01-04T09:20:00"})
    for lasts in ("opg", "cls"):
        assert bot.order("SPY", time_in_force=lasts)["status"] == "new"
    bot.server.http("POST", "/clock/skip", {"to": "2027-01-04T10:00:00"})
    bot.server.http("POST", "/halts", {"symbol": CALL})
    assert bot.order(CALL, price=20)["status"] == "new"
    bot.server.http("DELETE", f"/halts/{CALL}")
    put = "SPY270115P00500000"
    offer = bot.get("/v1beta1/options/quotes/latest", symbols=put)["quotes"][put]["ap"]
    assert bot.order(put, price=round(offer - 0.01, 2))["status"] == "new"
    bot.server.http("POST", "/clock/skip", {"to": "2027-01-04T17:00:00"})
    assert [it["status"] for it in bot.get("/v2/orders", status="all")] == ["filled"] * 4


def test_a_stop_waits_for_its_price(server, bot):
    quote(server, CALL, "1.00", "1.20", "ISE")
    order = bot.order(CALL, type="stop", stop_price="1.50")
    assert pick(order, "type stop_price status") == ["stop", "1.50", "new"]
    quote(server, CALL, "1.50", "1.60", "ISE")
    assert bot.get(f"/v2/orders/{order['id']}")["filled_avg_price"] == "1.60"


def test_a_replace_makes_a_new_order_and_ends_the_old(bot):
    old = bot.order(CALL, qty=2, price=1, client_order_id="mine")
    new = bot.call("PATCH", f"/v2/orders/{old['id']}", {"limit_price": "1.05"})
    assert pick(new, "replaces qty limit_price status") == [old["id"], "2", "1.05", "new"]
    old = bot.get("/v2/orders:by_client_order_id", client_order_id="mine")
    assert pick(old, "status replaced_by limit_price") == ["replaced", new["id"], "1.00"]
    assert bot.request("DELETE", f"/v2/orders/{old['id']}")[0] == 422
    assert bot.request("DELETE", f"/v2/orders/{new['id']}") == (204, None)
    assert bot.get("/v2/orders") == []


def test_orders_are_listed_by_state_time_and_symbol_after_the_day_has_ended(server, bot):
    first = bot.order(CALL, price=1, client_order_id="first")
    server.advance(1)
    second = bot.order(PUT, price=1, time_in_force="gtc")
    server.advance(2 * 86_400)

    def ids(**query):
        return [each["id"] for each in bot.get("/v2/orders", **query)]

    assert ids() == ids(status="all", after=first["created_at"]) == [second["id"]]
    assert ids(status="closed") == ids(status="all", symbols=CALL) == [first["id"]]
    assert ids(status="all", direction="asc", limit=1) == [first["id"]]
    assert ids(status="all", before_order_id=second["id"]) == [first["id"]]
    assert bot.get(f"/v2/orders/{first['id']}")["status"] == "expired"
    assert bot.refusal(CALL, price=1, client_order_id="first")[1].endswith("must be unique")
    assert Bot(server, "OTHER").request("GET", f"/v2/orders/{second['id']}")[0] == 404


def test_bad_orders_are_refused_by_name_and_neutral_values_pass(server, bot):
    for change, named in [
        ({"order_class": "bracket"}, "bracket"),
        ({"take_profit": {"limit_price": 2}}, "take_profit"),
        ({"notional": "100"}, "notional"),
        ({"type": "trailing_stop"}, "trailing_stop"),
        ({"extended_hours": True}, "extended_hours"),
        ({"qty": 1.5}, "qty"),
        ({"qty": "NaN"}, "qty"),
        ({"qty": "1e999999999"}, "qty"),
        ({"qty": True}, "qty"),
        ({"limit_price": 1.005}, "limit_price"),
        ({"limit_price": "1e-999999999"}, "limit_price"),
        ({"limit_price": None}, "limit_price"),
        ({"stop_price": 1}, "stop_price"),
        ({"time_in_force": "ioc"}, "time_in_force"),
        ({"symbol": "NOPE"}, "NOPE"),
        ({"symbol": "\ud800"}, "unknown"),
        ({"client_order_id": "a\x01b"}, "client_order_id"),
        ({"position_intent": "buy_to_close"}, "inferred: buy_to_open"),
    ]:
        status, answer = bot.request("POST", "/v2/orders", terms(CALL, price=1) | change)
        assert (status, answer["code"]) == (422, 42210000) and named in answer["message"], answer
    assert bot.request("POST", "/v2/orders", b"{")[0] == 400
    assert bot.request("POST", "/v2/orders", b"[" * 100_000)[0] == 400
    assert bot.get("/v2/orders", status="all") == []
    neutral = {"extended_hours": False, "order_class": "", "notional": None, "legs": None}
    assert bot.order(CALL, price=1, **neutral)["status"] == "new"


def test_what_the_account_may_not_or_cannot_do_is_403(market):
    server = market(members={"LOW": {"options_level": 1}})
    bot, low = Bot(server), Bot(server, "LOW")
    quote_both(server)
    status, text = bot.refusal(CALL, qty=1000, price=3)
    assert status == 403 and text.startswith("insufficient buying power")
    assert bot.refusal(CALL, "sell")[0] == 403
    assert "level 2" in low.refusal(CALL)[1]
    assert "level 3" in low.request("POST", "/v2/orders", spread(-2, *CREDIT))[1]["message"]
    assert low.order(PUT, "sell", price=1)["status"] == "new"
    uncovered = spread(-2, ("SPY270115P00500000", "sell"), (HIGH_CALL, "buy"))
    assert "covered within" in bot.request("POST", "/v2/orders", uncovered)[1]["message"]
    bot.order(CALL, qty=2)
    bot.order(CALL, "sell", price=9)
    assert bot.refusal(CALL, "sell", 2) == (
        403, "insufficient qty available for order (requested: 2, available: 1)",
    )  # fmt: skip


def test_a_spread_goes_where_its_legs_are_and_fills_leg_by_leg(server, bot):
    quote_both(server, "ISE")
    order = bot.call("POST", "/v2/orders", spread(-2.1, *CREDIT, qty=3) | {"side": "sell"})
    order = bot.call("PATCH", f"/v2/orders/{order['id']}", {"limit_price": -2})
    assert pick(order, "status order_class filled_avg_price") == ["filled", "mleg", "-2.00"]
    assert [pick(leg, "position_intent filled_qty filled_avg_price") for leg in order["legs"]] == [
        ["sell_to_open", "3", "3.20"],
        ["buy_to_open", "3", "1.20"],
    ]
    assert bot.get(f"/v2/orders/{order['legs'][1]['id']}") == order["legs"][1]
    fills = bot.get("/v2/account/activities/FILL")
    assert {fill["order_id"] for fill in fills} == {leg["id"] for leg in order["legs"]}
    assert not any("reversed" in each["text"] for each in server.http("GET", "/timeline"))
    closed = bot.call("DELETE", "/v2/positions")
    assert [pick(each, "symbol status") for each in closed] == [[CALL, 200], [HIGH_CALL, 200]]
    assert bot.get("/v2/positions") == []


def test_a_credit_sent_as_a_debit_fills_at_the_market_and_is_flagged(server, bot):
    quote_both(server)
    order = bot.call("POST", "/v2/orders", spread(2.05, *CREDIT))
    assert pick(order, "status limit_price filled_avg_price") == ["filled", "2.05", "-2.00"]
    (flag,) = [each for each in server.http("GET", "/timeline") if "reversed" in each["text"]]
    assert flag["member"] == "BOT" and "did you mean -2.05" in flag["text"]


def test_orders_keep_their_ids_and_times_through_a_stop_and_a_crash(market, tmp_path):
    def read(bot):
        paths = ("account", "positions", "account/activities", "account/portfolio/history")
        return [bot.get("/v2/orders", status="all"), *(bot.get(f"/v2/{it}") for it in paths)]

    server = market(storage={"data_dir": str(tmp_path / "stopped")})
    bot = Bot(server)
    quote_both(server)
    bot.call("POST", "/v2/orders", spread(2, *CREDIT))
    server.advance(86_400)
    waiting = bot.order(PUT, price=1, time_in_force="gtc")
    waiting = bot.call("PATCH", f"/v2/orders/{waiting['id']}", {"qty": 2})
    before = read(bot)
    shutil.copytree(tmp_path / "stopped", tmp_path / "crashed")
    server.stop()
    for name in ("stopped", "crashed"):
        again = Bot(market(storage={"data_dir": str(tmp_path / name)}))
        assert read(again) == before
        assert again.request("DELETE", f"/v2/orders/{waiting['id']}")[0] == 204


def test_open_orders_from_before_the_port_was_on_are_found(market, tmp_path):
    storage = {"data_dir": str(tmp_path)}
    old = Server(storage=storage, default_account=ACCOUNT, clearing={"settlement": "delivery"})
    order = {"member": "BOT", "symbol": CALL, "side": "buy", "quantity": 1, "price": "1"}
    old.http("POST", "/orders", order)
    old.stop()
    assert [it["status"] for it in Bot(market(storage=storage)).call("DELETE", "/v2/orders")] == [
        200
    ]


def test_the_member_with_the_most_finished_orders_forgets_first(market):
    server = market(storage={"finished_orders": 4})
    quiet, busy = Bot(server, "QUIET"), Bot(server)
    for bot in [quiet, *[busy] * 8]:
        bot.call("DELETE", f"/v2/orders/{bot.order(CALL, price=1)['id']}")
    assert [len(bot.get("/v2/orders", status="all")) for bot in (quiet, busy)] == [1, 3]


def test_what_the_port_itself_refuses_is_on_the_timeline_and_uses_up_no_id(server, bot):
    session = server.log_on("BOT")
    bot.refusal(CALL, order_class="bracket", client_order_id="mine")
    bot.refusal("NO\x01PE", client_order_id="mine")
    bot.refusal(CALL, "sell", position_intent="sell_to_close", client_order_id="mine")
    rejects = server.http("GET", "/timeline?member=BOT&types=reject")
    assert len(rejects) == 3 and "bracket" in rejects[0]["text"]
    assert "position intent mismatch" in rejects[2]["text"]
    assert bot.order(CALL, price=1, client_order_id="mine")["status"] == "new"
    reports = session.ask(f"35=H|11=mine|55={CALL}|54=1")
    assert [each.only(150, 55, 54) for each in reports[:3]] == [
        f"150=8|55={CALL}|54=1",
        "150=8|55=[N/A]|54=1",
        f"150=8|55={CALL}|54=2",
    ]
    bot.refusal(None, None)
    assert session.ask(f"35=H|11=mine|55={CALL}|54=1")[0].only(150, 55, 54) == "150=8|55=[N/A]|54=7"


def test_a_refused_order_is_on_the_timeline_with_what_could_be_read_of_it(server, bot):
    bot.refusal(CALL, qty=3, price="1.25", order_class="bracket")
    bot.refusal(CALL, "sell", "4", position_intent="sell_to_close")
    bot.refusal(CALL, qty=5, price=1, extended_hours=True)
    bot.refusal("NOPE", qty=6)
    bot.refusal(["odd"], {}, "many", price=[])
    for unreadable in (b"{", b"[]"):
        assert bot.request("POST", "/v2/orders", unreadable)[0] in (400, 422)
    rejects = server.http("GET", "/timeline?member=BOT&types=reject")
    assert [each["text"].split(": ")[1].partition(" to ")[2] for each in rejects] == [
        f"buy 3 {CALL} at 1.25",
        f"sell 4 {CALL} at the market",
        f"buy 5 {CALL} at 1.00",
        "buy 6 [N/A] at the market",
        *["trade 0 [N/A] at the market"] * 3,
    ]
