"""A bot's side of the broker's port, in plain HTTP."""

import json
from contextlib import contextmanager
from http.client import HTTPConnection
from urllib.parse import urlencode

from msgspec import msgpack
from websockets.sync.client import connect

from tests.wire import HOST, PATIENCE

CALL, HIGH_CALL = "SPY270115C00500000", "SPY270115C00505000"
PUT = "XYZ270115P00050000"
START = {"start": "2027-01-04T10:00:00"}
ACCOUNT = {"cash": 100_000, "margin": "worst-loss"}


class Bot:
    def __init__(self, server, key="BOT", secret="any"):
        self.server = server
        self.headers = {"APCA-API-KEY-ID": key, "APCA-API-SECRET-KEY": secret}

    def request(self, method, path, body=None, **query):
        connection = HTTPConnection(HOST, self.server.broker_port, timeout=PATIENCE)
        try:
            data = body if body is None or isinstance(body, bytes) else json.dumps(body)
            connection.request(method, f"{path}?{urlencode(query)}", data, self.headers)
            response = connection.getresponse()
            return response.status, json.loads(response.read() or "null")
        finally:
            connection.close()

    def call(self, method, path, body=None, **query):
        status, answer = self.request(method, path, body, **query)
        assert status < 300, (status, answer)
        return answer

    def get(self, path, **query):
        return self.call("GET", path, **query)

    def order(self, *arguments, **more):
        return self.call("POST", "/v2/orders", terms(*arguments, **more))

    def refusal(self, *arguments, **more):
        status, answer = self.request("POST", "/v2/orders", terms(*arguments, **more))
        assert set(answer) >= {"code", "message"}, answer
        return status, answer["message"]


def terms(symbol, side="buy", qty=1, price=None, **more):
    kind = {"type": "market"} if price is None else {"type": "limit", "limit_price": price}
    return {"symbol": symbol, "side": side, "qty": qty, "time_in_force": "day"} | kind | more


def quote(server, symbol, bid, offer, venue="PHLX", size=10):
    sizes = {"bid_size": size, "offer_size": size}
    server.http(
        "POST", "/quotes", {"symbol": symbol, "bid": bid, "offer": offer, "venue": venue} | sizes
    )


def spread(price, *legs, qty=1):
    """Each leg is a symbol and a side."""
    written = [{"symbol": symbol, "side": side, "ratio_qty": 1.0} for symbol, side in legs]
    return terms(None, None, qty, price, order_class="mleg", legs=written)


def pick(row, keys):
    return [row[key] for key in keys.split()]


@contextmanager
def trade_updates(server, key="BOT"):
    """Gives a function that reads the next update."""
    with connect(f"ws://{HOST}:{server.broker_port}/stream", proxy=None) as socket:
        socket.send(json.dumps({"action": "authenticate", "data": {"key_id": key}}))
        assert json.loads(socket.recv(PATIENCE))["data"]["status"] == "authorized"
        socket.send(json.dumps({"action": "listen", "data": {"streams": ["trade_updates"]}}))
        assert json.loads(socket.recv(PATIENCE))["stream"] == "listening"
        yield lambda: json.loads(socket.recv(PATIENCE))["data"]


class Data:
    def __init__(self, socket):
        self._socket, self._items = socket, []

    def ask(self, **request):
        self._socket.send(msgpack.encode(request))
        return self.next()

    def next(self):
        self._items = self._items or msgpack.decode(self._socket.recv(PATIENCE))
        return self._items.pop(0)


@contextmanager
def data_stream(server, path):
    with connect(f"ws://{HOST}:{server.broker_port}{path}", proxy=None, max_queue=None) as socket:
        data = Data(socket)
        assert data.next() == {"T": "success", "msg": "connected"}
        yield data
