"""What a console reads, and the controls that are not orders."""

import pytest

from firmquote.client import Control, Quote
from tests.api.calls import CALL, column, get, order, pick, quote

FIXED = {"start": "2027-01-04T10:00:00"}


def test_depth_shows_hidden_interest_and_pages(server):
    quote(server, "ISE")
    for price in ("1.20", "1.02", "1.02", "1.01"):
        order(server, price=price, member="A")
    [book] = get(server, f"/books/{CALL}?venue=NOM&limit=2")["books"]
    assert [pick(level, "price", "size") for level in book["bids"]] == [("1.10", 10), ("1.02", 20)]
    assert pick(book["bids"][0]["orders"][0], "member", "shown_price") == ("A", "1.09")
    nom, ise = get(server, f"/books/{CALL}?offset=2")["books"]
    assert (ise["bids"], column(nom["bids"], "price")) == ([], ["1.01"])


def test_a_chain_comes_with_its_nbbos(server):
    quote(server)
    order(server, price="1.10", quantity=3)
    chain = get(server, "/chains/SPY?expiry=2027-01-15")
    assert (chain["stock"]["price"], chain["expiries"]) == ("500.00", ["2027-01-15", "2027-02-19"])
    assert len(chain["series"]) == 42 and len(get(server, "/chains/SPY")["series"]) == 84
    [row] = [each for each in chain["series"] if each["nbbo"]["bid"]]
    assert pick(row, "symbol", "last", "open_interest") == (CALL, "1.10", 3)
    assert row["nbbo"] == get(server, f"/nbbo/{CALL}")


def test_a_route_timer_is_listed(server):
    quote(server, "ISE")
    quote(server, "PHLX", "0.90", "1.20")
    waiting = order(server, price="1.10", venue="PHLX", routing="FIND")
    server.advance(0.25)
    [timer] = get(server, "/timers?symbol=SPY")
    assert pick(timer, "name", "order_id", "remaining") == ("route", waiting["id"], 0.75)
    assert get(server, "/timers?symbol=AAPL") == []


def test_sessions_show_their_messages_without_passwords(server):
    bot = server.log_on("<b>/BOT", tags="553=me|554=hunter2|95=7|96=hunter3")
    bot.ask(f"35=D|11=a|55={CALL}|54=1|38=2|40=2|44=1.001", "35=D|11=b")
    server.log_on("A", "4.2").ask("35=5")
    first, second = get(server, "/sessions")
    assert pick(first, "member", "connected", "next_in", "next_out") == ("<b>/BOT", True, 5, 5)
    assert pick(second, "version", "connected") == ("FIX.4.2", False)
    assert get(server, "/sessions?after=%3Cb%3E/BOT") == [second]
    messages = get(server, "/sessions/%3Cb%3E%2FBOT/messages")
    assert "hunter" not in str(messages) and "|553=me|554=***|" in messages[0]["raw"]
    assert pick(messages[2], "direction", "sequence", "type") == ("in", 2, "NewOrderSingle")
    assert {"tag": 54, "name": "Side", "value": "1", "meaning": "buy"} in messages[2]["fields"]
    refused, malformed = (each["text"] for each in messages if each["reject"])
    assert refused.startswith(
        f"ExecutionReport a rejected buy 2 {CALL} at 1.001: price 1.001 is off"
    )
    assert malformed.startswith("Reject of message 3: ") and "Symbol (55)" in malformed


def test_moving_a_stock_moves_the_simulated_quotes(start):
    server = start("default", clock=FIXED)
    assert server.http("PATCH", "/traders", {"paused": True})["paused"]
    assert float(server.http("PUT", "/stocks/SPY", {"price": 550})["price"]) == pytest.approx(
        550, 1e-3
    )
    assert float(get(server, f"/nbbo/{CALL}")["bid"]) > 49
    latest = get(server, "/timeline?limit=1&types=quote")
    server.advance(20)
    assert get(server, "/timeline?limit=1&types=quote") == latest and get(server, "/trades") == []
    server.http("PATCH", "/traders", {"paused": False})
    server.advance(5)
    assert get(server, "/trades")
    assert server.request("PUT", "/stocks/NOPE", {"price": 1})[0] == 404


def test_the_clock_runs_pauses_and_keeps_its_speed(server):
    def change(**body):
        return pick(server.http("PATCH", "/clock", body), "paused", "speed")

    started = get(server, "/clock")["nanoseconds"]
    assert [change(), change(speed=50), change(paused=True)] == [(True, 1), (False, 50), (True, 50)]
    assert started < get(server, "/clock")["nanoseconds"] == get(server, "/clock")["nanoseconds"]
    assert change(paused=False) == (False, 50)
    clock = server.http("POST", "/reset")
    assert pick(clock, "paused", "speed", "nanoseconds") == (True, 1, started)


def test_what_clients_see_of_a_reset(server):
    bot, feed = server.log_on("BOT"), server.subscribe("SPY")
    bot.ask(f"35=D|11=a|55={CALL}|54=1|38=2|40=2|44=1")
    server.http("POST", "/situations/non-firm-venue")
    feed.ask()
    server.http("POST", "/reset")
    assert bot.receive().only(35, 58) == "35=5|58=the market was reset; log on afresh"
    assert bot.receive() is None
    controls = [each for each in feed.ask() if isinstance(each, Control)]
    assert [(each.type.name, each.sequence) for each in controls[:2]] == [
        ("RESET", 1),
        ("START_OF_DAY", 0),
    ]
    assert get(server, "/orders") == get(server, "/sessions") == []
    assert all(column(get(server, "/venues"), "firm"))
    again = server.fix("BOT")
    again.send("35=A|98=0|108=0")
    assert again.receive().only(35, 34) == "35=A|34=1"
    assert again.ask(f"35=D|11=a|55={CALL}|54=1|38=2|40=2|44=1")[0].only(37, 39) == "37=1|39=0"
    assert [each.bid_size for each in feed.ask() if isinstance(each, Quote)] == [2]


def test_a_reset_replays_the_same_market(start):
    server = start("default", clock=FIXED)
    runs = []
    for _ in range(2):
        server.advance(5)
        runs.append(get(server, "/timeline?limit=500"))
        server.http("POST", "/reset")
    assert runs[0] == runs[1]
