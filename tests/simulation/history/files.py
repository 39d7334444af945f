"""Recordings for the tests, and short ways to ask a server about them."""

import zipfile

DAY = "2024-03-05"
CALL, HIGHER = "ABC240315C00050000", "ABC240315C00055000"
PUT = "ABC240315P00050000"


def moment(time):
    return time if "T" in time else f"{DAY}T{time}"


def write_csv(path, rows):
    """A row is `symbol time bid offer [bid size, offer size]`, with a dash for no price."""
    lines = ["symbol,time,bid,ask,bid_size,ask_size"]
    for row in rows:
        symbol, time, *rest = [*row.split(), "10", "10"][:6]
        lines.append(",".join([symbol, moment(time), *(each.strip("-") for each in rest)]))
    path.write_text("\n".join(lines) + "\n")
    return path


def write_bars(folder, bars, stock=False):
    """LEAN's trade bars of CALL or its stock: `minute open high low close volume`."""
    lines = []
    for bar in bars:
        minute, *prices, volume = bar.split()
        begins = (int(minute[:2]) * 60 + int(minute[3:])) * 60_000
        lines.append(",".join(map(str, [begins, *(round(float(p) * 1e4) for p in prices), volume])))
    kind = "" if stock else "_american"
    path = folder / ("equity" if stock else "option") / f"usa/minute/abc/20240305_trade{kind}.zip"
    path.parent.mkdir(parents=True)
    series = "" if stock else "_american_call_500000_20240315"
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr(f"20240305_abc_minute_trade{series}.csv", "\n".join(lines))
    return path


def go(server, time, how="skip"):
    server.http("POST", f"/clock/{how}", {"to": moment(time)})


def nbbo(server, symbol=CALL):
    answer = server.http("GET", f"/nbbo/{symbol}")
    return "{bid_size} {bid} {offer} {offer_size}".format(**answer)


def order(server, side, size, price=None, symbol=CALL, **more):
    terms = {"symbol": symbol, "side": side, "quantity": size, "price": price, "member": "BOT"}
    return server.http("POST", "/orders", terms | more)


def fills(server):
    trades = server.http("GET", "/trades")
    assert all("BOT" in (each["buyer"], each["seller"]) for each in trades)
    return [f"{each['time'][11:-6]} {each['size']} at {each['price']}" for each in trades]
