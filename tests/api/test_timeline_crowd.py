"""Real members' events outlast the simulated traders'."""

import json

from websockets.sync.client import connect

from firmquote.client import Controller
from tests.wire import HOST, PATIENCE

START = {"start": "2027-01-04T10:00:00"}
CALL = "SPY270115C00500000"


def test_the_crowd_pushes_out_no_step_of_a_real_order(start):
    server = start("default", clock=START, http={"timeline": 200})
    exchange = Controller(HOST, server.http_port, token="")
    order = exchange.buy(CALL, 1, "market", member="BOT", routing="SEEK")
    assert order["filled"] == 1
    ours = exchange.timeline(crowd=False, types="order,fill,trade,quote")
    assert {each.get("member") for each in ours} == {"BOT", None}
    assert {each["symbol"] for each in ours} == {CALL}
    assert "trade" in [each["type"] for each in ours]

    exchange.advance(60)
    assert exchange.explain(order["id"])["complete"]
    assert exchange.timeline(crowd=False, types="order,fill,trade,quote") == ours
    everything = exchange.timeline(limit=10_000)
    numbers = [each["sequence"] for each in everything]
    assert numbers == sorted(set(numbers)) and numbers[-1] > ours[-1]["sequence"] + 400
    assert all(each in everything for each in ours)
    assert exchange.timeline(after=numbers[3], limit=10_000) == everything[4:]


def test_a_stream_crosses_the_gaps(start):
    server = start("default", clock=START, http={"timeline": 50})
    exchange = Controller(HOST, server.http_port, token="")
    with connect(f"ws://{HOST}:{server.http_port}/stream?member=BOT") as stream:
        for name in ("a", "b"):
            exchange.buy(CALL, 1, "0.01", member="BOT", client_id=name, time_in_force="ioc")
            exchange.advance(20)
        expected, heard = exchange.timeline(member="BOT"), []
        while len(heard) < len(expected):
            message = json.loads(stream.recv(PATIENCE))
            heard += [] if message["type"] == "missed" else [message["sequence"]]
    assert len(heard) >= 4 and heard == [each["sequence"] for each in expected]
