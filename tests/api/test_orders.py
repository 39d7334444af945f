import pytest

from tests.api.calls import CALL, PUT, column, get, order, pick, quote, terms
from tests.wire import only


def steps(server, order_id):
    return [pick(s, "rule", "text") for s in get(server, f"/orders/{order_id}/explain")["steps"]]


def test_an_order_is_answered_as_it_stands_afterwards(server):
    nbbo = quote(server, offer_size=4)
    assert pick(nbbo, "bid", "offer", "offer_size") == ("1.00", "1.10", 4)
    order(server, "sell", 2, "1.13", member="B")
    placed = order(server, "buy", 10, "1.20", member="A", client_id="a1")
    keys = ("client_id", "status", "filled", "leaves", "average_price", "venue")
    assert pick(placed, *keys) == ("a1", "partially-filled", 6, 4, "1.11", "NOM")
    assert get(server, f"/orders/{placed['id']}") == placed
    cancelled = server.http("DELETE", f"/orders/{placed['id']}")
    assert pick(cancelled, "status", "leaves", "reason") == ("cancelled", 0, "cancelled on request")
    again = server.request("DELETE", f"/orders/{placed['id']}")
    assert again == (409, {"detail": "too late: the order is cancelled", "reason": "too-late"})
    assert server.request("DELETE", "/orders/99")[0] == 404
    assert "one side of a quote" in server.request("DELETE", "/orders/1")[1]["detail"]


def test_terms_reach_the_rules(server):
    quote(server, "ISE")
    assert order(server, price=None, routing="SEEK")["average_price"] == "1.10"
    assert order(server, time_in_force="ioc")["status"] == "cancelled"
    xyz = {"symbol": "XYZ   270115C00050000", "venue": "BATS"}
    improving = order(server, price="1.02", improvement="PI", **xyz)
    assert pick(improving, "working_price", "shown_price") == ("1.02", "1.00")
    order(server, "sell", 5, "1.20", member="MM1", improvement="MMPI", hidden_price="1.01", **xyz)
    directed = order(server, "buy", 5, "1.20", member="RETAIL1", directed_to="MM1", **xyz)
    assert directed["status"] == "filled" and directed["average_price"] != "1.20"
    quote(server, "EDGA", "499.98", "500.02", symbol="SPY")
    pegged = order(server, "sell-short", price=None, symbol="SPY", midpoint=True)
    assert pick(pegged, "side", "working_price", "shown_price") == ("sell", "500.00", None)


def test_a_reject_names_its_cause(start):
    server = start(members={"COPY": {"role": "drop-copy", "firm": "A"}, "A": {"largest_order": 5}})
    for change, cause in [
        ({"price": "1.005"}, "off the tick"),
        ({"symbol": "NOPE"}, "unknown series NOPE"),
        ({"venue": "EDGA"}, "which EDGA does not trade"),
        ({"member": "A"}, "use 1 to 5"),
        ({"member": "COPY"}, "drop copy"),
        ({"capacity": "market-maker"}, "not a market maker"),
    ]:
        status, answer = server.request("POST", "/orders", terms(**change))
        assert status == 409 and cause in answer["detail"]
    status, answer = server.request("POST", "/quotes", {"symbol": CALL, "bid": 2, "offer": 1})
    assert (status, answer["reason"]) == (409, "crossed-quote")
    assert get(server, "/orders") == []


def test_a_closed_list_and_the_simulated_traders_keep_their_names(start):
    server = start("default", fix={"closed_list": True})
    stock = {"symbol": "SPY", "price": "400"}
    for member, cause in [("NEW", "is not a member"), ("SIM-EDGA", "is a simulated trader")]:
        status, answer = server.request("POST", "/orders", terms(member=member, **stock))
        assert status == 409 and cause in answer["detail"]
    assert order(server, **stock)["member"] == "CTL-CUSTOMER"


@pytest.mark.parametrize("version", ["4.2", "4.4"])
def test_a_members_fix_session_gets_the_reports(server, version):
    maker = server.log_on("MM1", version)
    quote(server, member="MM1")
    placed = order(server, "buy", 3, "0.90", member="MM1", client_id="h1")
    order(server, "buy", 2, "1.10")
    server.http("DELETE", f"/orders/{placed['id']}")
    assert only(maker.ask(), 35, 41, 39, 55, 54, 14) == [
        f"35=8|39=0|55={CALL}|54=1|14=0",
        f"35=8|39=1|55={CALL}|54=2|14=2",
        f"35=8|41=h1|39=4|55={CALL}|54=1|14=0",
    ]


def test_no_text_can_break_a_fix_field(server):
    bot = server.log_on("BOT")
    for key in ("member", "client_id", "symbol", "venue", "routing", "auction", "directed_to"):
        for text in ("a\x0158=b", "a\n", "", "é", "\ud800", "x" * 65):
            assert (
                server.request("POST", "/orders", terms(**{"member": "BOT", key: text}))[0] == 422
            )
    assert server.request("POST", "/orders", terms(**{"\ud800": 1}))[0] == 422
    assert bot.ask() == []


def test_lists_filter_and_page(server):
    ids = [order(server, member=name, client_id=f"c{n}")["id"] for n, name in enumerate("ABA")]
    order(server, symbol=PUT, member="B")
    order(server, "sell", 15, member="C")

    def found(query):
        return column(get(server, f"/orders?{query}"), "id")

    assert found("member=A") == [ids[0], ids[2]]
    assert found("client_id=c1") == [ids[1]]
    assert found("symbol=SPY&status=open") == ids[1:]
    assert found("status=filled") == [1, 5]
    assert [found("limit=2"), found("limit=2&after=2")] == [[1, 2], [3, 4]]
    assert [found("newest=1&limit=2"), found("newest=1&limit=2&after=4")] == [[5, 4], [3, 2]]
    assert column(get(server, "/trades?member=B&symbol=SPY&venue=NOM"), "buy_order_id") == [2]
    assert column(get(server, "/trades?newest=true&limit=1"), "size") == [5]
    assert get(server, "/trades?symbol=AAPL") == get(server, "/trades?venue=ISE") == []
    first, *rest = get(server, "/positions")
    assert pick(first, "member", "net", "cash", "fees") == ("A", 10, "-1000.00", "-2.50")
    assert get(server, f"/positions?after={first['id']}") == rest
    assert column(get(server, "/positions?member=C&symbol=SPY"), "net") == [-15]


def test_an_explanation_names_each_rule(server):
    quote(server, "PHLX")
    placed = order(server, "buy", 30, "1.50", venue="PHLX")
    quote(server, "PHLX", "0.90", "2.00")
    server.advance(11)
    assert steps(server, placed["id"]) == [
        ("order entry", f"PHLX accepted an order to buy 30 {CALL} at 1.50"),
        (
            "customers first, then pro rata",
            f"bought 10 {CALL} at 1.10 on PHLX as the incoming order; 20 left",
        ),
        ("Quote Exhaust", "it waits at 1.10"),
        ("posting", "ranked at 1.10 and shown at 1.10"),
        ("Quote Exhaust", "the timer ends, and it may trade as far as 1.30"),
        ("hold", "it waits at 1.30"),
        ("posting", "ranked at 1.30 and shown at 1.30"),
        ("hold", "cancelled with 20 unfilled: unfilled at the end of the hold"),
    ]


def test_an_order_is_explained_while_the_timeline_has_it(start):
    server = start(http={"timeline": 2000})
    quote(server, "ISE")
    placed = order(server, price="1.10")
    server.advance(86_400)  # the engine forgets finished orders when a day begins
    assert get(server, "/orders") == []
    explained = get(server, f"/orders/{placed['id']}/explain")
    assert explained["complete"] and explained["order"]["status"] == "expired"
    assert column(explained["steps"], "rule") == [
        "order entry",
        "order protection",
        "time in force",
    ]
    kept = order(server, time_in_force="gtc")
    server.log_on("BOT").ask(*[f"35=D|11={n}|55=SPY|54=1|38=1|40=2|44=1|59=3" for n in range(800)])
    status, answer = server.request("GET", f"/orders/{placed['id']}/explain")
    assert status == 404 and "forgotten" in answer["detail"]
    assert pick(get(server, f"/orders/{kept['id']}/explain"), "steps", "complete") == ([], False)


def test_the_timeline_has_rejects_in_words(server):
    bot = server.log_on("BOT")
    bot.ask("35=D|11=a|55=NOPE|54=9|38=1|40=2|44=1", "35=F|11=b|41=zz", "35=q|11=c|530=1|55=NO")
    bot.quote(CALL, "NOM", 1, 1, 2, 1)
    order(server)
    rejects = get(server, "/timeline?types=reject&member=BOT")
    reasons = ["unsupported", "unknown-order", "unknown-series", "not-authorized"]
    assert column(rejects, "reason") == reasons
    assert rejects[1]["text"] == "BOT b: rejected a cancel of zz: unknown order zz"
    latest = get(server, "/timeline?limit=2")
    assert column(latest, "type") == ["order", "quote"]
    assert latest[1]["text"] == f"NOM quotes {CALL}: 1.00 bid for 10, no offer (customer bid)"
    assert get(server, f"/timeline?after={latest[0]['sequence']}") == latest[1:]
    assert server.request("GET", "/timeline?types=qoute")[0] == 422


def test_all_that_a_living_market_does_can_be_put_in_words(start):
    server = start("default", clock={"start": "2027-01-04T10:00:00"})
    server.advance(30)
    server.http("POST", "/trades/1/correct", {"size": 1, "price": "1.00", "force": True})
    server.http("POST", "/trades/2/bust")
    server.http("POST", "/halts", {"symbol": "XYZ"})
    rare = get(
        server, "/timeline?limit=10000&types=order,fill,trade,correction,auction,halt,market"
    )
    assert len(set(column(rare, "type"))) == 7 and all(column(rare, "text"))
