import json
import socket

import pytest
from websockets.exceptions import ConnectionClosed

from tests.api.calls import CALL, PUT, column, get, listen, order, pick, quote
from tests.wire import HOST, PATIENCE, Server


def read(stream, count=1):
    return [json.loads(stream.recv(PATIENCE)) for _ in range(count)]


def test_it_sends_what_the_timeline_has(server):
    after = get(server, "/timeline?limit=1")[0]["sequence"]
    with listen(server) as stream:
        server.http("POST", "/situations/quote-exhaust")
        server.http("POST", "/situations/pip", {"symbol": PUT})
        entries = get(server, f"/timeline?after={after}")
        assert read(stream, len(entries)) == entries
    exhausted = [each for each in entries if each.get("condition") == "offer-not-firm"]
    assert [pick(each, "venue", "bid_firm", "offer_firm") for each in exhausted] == [
        ("PHLX", True, False)
    ]


def test_filters(server):
    with (
        listen(server, "types=trade,halt&symbol=AAPL") as tape,
        listen(server, "member=B") as own,
        listen(server, f"types=halt&symbol={CALL}") as halts,
    ):
        for symbol in (CALL, PUT):
            order(server, symbol=symbol, member="A")
            order(server, "sell", symbol=symbol, member="B")
        for stock in ("AAPL", "SPY"):
            server.http("POST", "/halts", {"symbol": stock})
        assert column(read(tape, 2), "symbol") == [PUT, "AAPL"]
        assert column(read(own, 4), "order_id") == [2, 2, 4, 4]
        assert read(halts)[0]["text"] == "SPY is halted"
    with listen(server, "types=nbbo") as wrong, pytest.raises(ConnectionClosed, match="not one of"):
        wrong.recv(PATIENCE)


def test_a_conflated_reader_gets_the_standing_quotes_and_then_the_latest(server):
    quote(server)
    quote(server, symbol=PUT)
    maker = server.log_on("MM1")
    with listen(server, f"conflate=0.05&symbol={CALL}&types=quote,nbbo") as stream:
        assert [pick(each, "type", "bid") for each in read(stream, 2)] == [
            ("quote", "1.00"),
            ("nbbo", "1.00"),
        ]
        entries = "|".join(f"299=q|55={CALL}|132=1.05|134={size}" for size in range(1, 51))
        maker.ask(f"35=i|117=Q|100=ISE|296=1|302=1|304=50|295=50|{entries}")
        latest, nbbo = read(stream, 2)
        assert pick(latest, "venue", "bid_size") == ("ISE", 50) and nbbo["bid_venues"] == ["ISE"]


@pytest.mark.parametrize("query", ["", "&conflate=0.05"])
def test_it_survives_a_reset(server, query):
    with listen(server, f"types=order{query}") as stream:
        order(server, client_id="old")
        server.http("POST", "/reset")
        order(server, client_id="new")
        seen = [each.get("client_id", each["type"]) for each in read(stream, 3)]
        assert seen == ["old", "reset", "new"]


def test_a_reader_that_falls_behind_is_told_what_it_missed(start):
    server = start(http={"timeline": 500})
    sock = socket.socket()
    sock.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 4096)
    sock.connect((HOST, server.http_port))
    bot, first = server.log_on("BOT"), get(server, "/timeline?limit=1")[0]["sequence"]
    with listen(server, sock=sock, max_queue=1, compression=None) as stream:
        bot.ask(*[f"35=D|11={n}|55=SPY|54=1|38=1|40=2|44=1" for n in range(1200)])
        server.advance(86_400)  # they expire in one step, which no reader can keep up with
        last = get(server, "/timeline?limit=1")[0]["sequence"]
        seen = read(stream)
        while seen[-1].get("sequence") != last:
            seen += read(stream)
    missed = [each["count"] for each in seen if each["type"] == "missed"]
    assert missed and len(seen) - len(missed) + sum(missed) >= 2400
    assert len(seen) - len(missed) + sum(missed) <= last - first


def test_the_market_has_no_listener_once_the_reader_has_gone(server):
    runtime = server.runtime
    before = list(runtime.market.listeners), list(runtime.after_reset)
    with listen(server) as stream:
        order(server)
        read(stream)
    for _ in range(3):  # each call gives the server's loop a turn
        get(server, "/clock")
    assert (runtime.market.listeners, runtime.after_reset) == before


def test_nothing_is_sent_from_a_broken_market():
    server = Server()

    def fail(events, now):
        raise ZeroDivisionError

    with listen(server) as stream:
        server.runtime.market.listeners.append(fail)  # the timeline has heard by then
        body = {"symbol": CALL, "bid": "1.00"}
        assert server.request("POST", "/quotes", body)[0] == 503
        with pytest.raises(ConnectionClosed):
            stream.recv(PATIENCE)
    with pytest.raises(AssertionError, match="a fault stopped the market"):
        server.stop()
