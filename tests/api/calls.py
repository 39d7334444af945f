"""Short forms of the calls that these tests make most."""

from tests.wire import HOST, PATIENCE

CALL = "SPY270115C00500000"
PUT = "AAPL270115P00200000"


def terms(side="buy", quantity=10, price="1.00", **more):
    return {"symbol": CALL, "side": side, "quantity": quantity, "price": price} | more


def order(server, *given, **more):
    return server.http("POST", "/orders", terms(*given, **more))


def quote(server, venue="NOM", bid="1.00", offer="1.10", **more):
    body = {"symbol": CALL, "venue": venue, "bid": bid, "offer": offer} | more
    return server.http("POST", "/quotes", body)


def get(server, path):
    return server.http("GET", path)


def pick(row, *keys):
    return tuple(row[key] for key in keys)


def column(rows, key):
    return [row[key] for row in rows]


def listen(server, query="", **options):
    from websockets.sync.client import connect

    url = f"ws://{HOST}:{server.http_port}/stream?{query}"
    return connect(url, proxy=None, open_timeout=PATIENCE, **options)
