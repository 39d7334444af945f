import re
from decimal import Decimal

import pytest

from firmquote.client import ControlError, Controller, Subscriber, Trader, controller
from tests.exchange.floor import SPY
from tests.wire import HOST


@pytest.fixture
def exchange(server):
    return Controller(HOST, server.http_port, token="")


def leaves(tree, key=""):
    if isinstance(tree, dict):
        return [leaf for name, each in tree.items() for leaf in leaves(each, name)]
    if isinstance(tree, list):
        return [leaf for each in tree for leaf in leaves(each, key)]
    return [(key, tree)]


def test_every_price_is_a_decimal_and_no_name_is(exchange):
    assert exchange.quote(SPY, 1, 1.1 + 0.1, offer_size=4)["offer"] == Decimal("1.20")
    order = exchange.buy(SPY, 5, 1.2, member="7", client_id="1.5")
    assert (order["filled"], order["client_id"], order["member"]) == (4, "1.5", "7")
    answers = [
        exchange.instruments("SPY"),
        exchange.book(SPY, "NOM"),
        exchange.orders(),
        exchange.trades(),
        exchange.explain(order["id"]),
        exchange.timeline(),
        exchange.move_stock("SPY", 501.1),
        *(exchange.request("GET", path) for path in ("/positions", "/chains/SPY", "/stocks")),
    ]
    texts = [(key, value) for key, value in leaves(answers) if isinstance(value, str)]
    assert {key for key, value in texts if re.fullmatch(r"-?\d+\.\d+", value)} == {"client_id"}


def test_it_sets_the_market_up_and_reads_every_page(exchange, monkeypatch):
    monkeypatch.setattr(controller, "_PAGE", 2)
    resting = exchange.sell("SPY   270115C00500000", 9, "1.20", member="A")
    for _ in range(5):
        exchange.buy(SPY, 1, "market", member="B")
    trades = exchange.trades("B")
    assert len(trades) == 5 and exchange.trades(limit=2, newest=True) == trades[:-3:-1]
    exchange.bust(trades[0]["id"])
    assert exchange.positions("A") == {SPY: -4}
    exchange.change_venue("NOM", firm=False)
    assert exchange.nbbo("SPY   270115C00500000")["offer"] is None
    assert exchange.cancel(resting["id"])["status"] == "cancelled"
    assert (exchange.halt(SPY)["halted"], exchange.resume(SPY)["halted"]) == (True, False)
    assert exchange.advance(0.1 + 0.2)["nanoseconds"] % 10**9 == 300_000_000
    assert "\n" in exchange.request("GET", "/reports/pilot", format="table")
    exchange.reset()
    assert exchange.trades() == []


def test_a_refusal_raises_with_the_servers_words(exchange):
    with pytest.raises(ControlError, match="NOPE") as refusal:
        exchange.nbbo("NOPE?x")
    assert refusal.value.status == 404
    with pytest.raises(ControlError, match="venu"):
        exchange.quote(SPY, 1, 2, venu="ISE")
    with pytest.raises(ValueError, match="'market'"):
        exchange.buy(SPY, 1, None)


@pytest.mark.parametrize(
    ("client", "name"), [(Controller, "HTTP"), (Subscriber, "FEED"), (lambda: Trader("A"), "FIX")]
)
def test_a_bad_variable_is_named(monkeypatch, client, name):
    monkeypatch.setenv(f"FIRMQUOTE_{name}_PORT", "0")
    with pytest.raises(ValueError, match=f"FIRMQUOTE_{name}_PORT must be from 1"):
        client()
