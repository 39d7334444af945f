"""The simulated market: skips, `paper`, and a very large chain."""

import time
from decimal import Decimal

from servers import Firmquote
from sockets import Subscriber
from speed import Figures

MANUAL = 'clock = { mode = "manual", start = 2027-01-04T10:00:00 }'


def _timed(server: Firmquote, method: str, path: str, body: object = None) -> float:
    start = time.perf_counter()
    server.http(method, path, body)
    return time.perf_counter() - start


def rest_ten_orders(server: Firmquote) -> None:
    """In the monthly expiries on the way and after it, a fifth or more from the market."""
    for expiry in ("270115", "270219", "270319"):
        for number, series in enumerate(["C00500000", "P00500000", "C00510000", "P00490000"]):
            if (expiry, number) in (("270319", 2), ("270319", 3)):
                continue
            symbol, buying = f"SPY{expiry}{series}", number % 2 == 0
            offer = Decimal(server.http("GET", f"/nbbo/{symbol}")["offer"])
            price = round(offer * Decimal("0.3" if buying else "3"), 2)
            terms = {"side": "buy" if buying else "sell", "quantity": 1, "price": str(price)}
            server.http("POST", "/orders", {"symbol": symbol, "time_in_force": "gtc", **terms})


def skip() -> Figures:
    figures: Figures = {}
    for name in ("default", "paper"):
        with Firmquote(f'extends = "{name}"\n{MANUAL}') as server:
            server.http("GET", "/chains/SPY")
            rest_ten_orders(server)
            took = _timed(server, "POST", "/clock/skip", {"seconds": 45 * 86_400})
            figures[f"45 days of {name} skipped s"] = took
    return figures


def paper() -> Figures:
    with Firmquote('extends = "paper"', journal=False) as server:
        figures = {
            "paper ready s": server.seconds_to_ready,
            "paper reset ms": _timed(server, "POST", "/reset") * 1e3,
        }
        before = server.cpu_seconds()
        time.sleep(5)
        figures["paper idle % of a core"] = (server.cpu_seconds() - before) * 20
        figures["paper idle MB"] = server.memory() / 1e6
        figures["paper's SPY chain, first read s"] = _timed(server, "GET", "/chains/SPY")
        figures["paper after that MB"] = server.memory("VmHWM") / 1e6
        subscriber, before = Subscriber(server.feed_port), server.cpu_seconds()
        time.sleep(5)
        figures["paper with a subscriber % of a core"] = (server.cpu_seconds() - before) * 20
        figures["paper with a subscriber MB"] = server.memory("VmHWM") / 1e6
        del subscriber
        return figures


def million() -> Figures:
    stocks = [f"S{number}" for number in range(100)]
    rule = "{ months = 25, strikes_each_side = 100, strike_step = 1 }"
    scenario = [f'extends = "default"\n{MANUAL}\nlistings.most_series = 1_100_000']
    scenario += [f"stocks.{each}.price = 200\noptions.{each} = {rule}" for each in stocks]
    with Firmquote("\n".join(scenario), journal=False) as server:
        server.http("POST", "/clock/advance", {"seconds": 10})
        order = {"symbol": "S77270716P00250000", "side": "buy", "quantity": 1, "routing": "SEEK"}
        start = time.perf_counter()
        if server.http("POST", "/orders", order)["status"] != "filled":
            raise SystemExit("the first order met no quote")
        return {
            "a million series, first order ms": (time.perf_counter() - start) * 1e3,
            "a million series ready s": server.seconds_to_ready,
            "a million series peak MB": server.memory("VmHWM") / 1e6,
        }
