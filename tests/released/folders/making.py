"""How the folders were made. It refuses to write over one."""

import json
from pathlib import Path

from tests.e2e.process import ServerProcess
from tests.released.folders.resend import full_resend, resume

HERE = Path(__file__).parent
VERSIONS = {"A": "4.4", "B": "4.2", "MM1": "4.4"}


def serve(folder, config):
    return ServerProcess(folder, "--config", config, "--clock", "manual", "--data-dir", "data")


def order(member, name, symbol, side, quantity, price, more=""):
    reports = member.ask(
        f"35=D|11={name}|55={symbol}|54={side}|38={quantity}|40=2|44={price}{more}"
    )
    assert any(each.get(150) == "0" for each in reports), reports


def trade(server, members, symbol, round_):
    """In a series priced far enough from zero that the resting orders stay clear of the market."""
    a, b, maker = (members[name] for name in VERSIONS)
    cents = round(float(server.http("GET", f"/nbbo/{symbol}")["bid"] or 5) * 100)

    def price(more):
        return f"{(cents + more) / 100:.2f}"

    maker.quote(symbol, "NOM", price(-50), 20, price(1), 20)
    order(a, f"take{round_}", symbol, 1, 5, price(1))
    order(b, f"busted{round_}", symbol, 1, 3, price(1))
    [last] = server.http("GET", "/trades?member=B&newest=true&limit=1")
    server.http("POST", f"/trades/{last['id']}/bust")
    order(a, f"rest{round_}", symbol, 1, 7, price(-60), "|59=1")
    a.ask(f"35=G|11=replaced{round_}|41=rest{round_}|55={symbol}|54=1|38=9|40=2|44={price(-55)}")
    order(b, f"cancelled{round_}", symbol, 2, 4, price(90), "|100=ISE")
    b.ask(f"35=F|11=cancel{round_}|41=cancelled{round_}")
    for side, quantity, more in [("buy", 2, 1), ("sell", 6, 80)]:
        terms = {"side": side, "quantity": quantity, "price": price(more)}
        server.http("POST", "/orders", {"member": "WEB", "symbol": symbol} | terms)
    order(b, f"partial{round_}", symbol, 1, 15, price(1))
    server.advance(2)


def write_record(folder, config, server, members, symbols):
    for member in members.values():
        member.ask()
    resends = {name: full_resend(member) for name, member in members.items()}
    paths = ["/orders", "/positions", "/trades", *(f"/books/{symbol}" for symbol in symbols)]
    record = {
        "config": config,
        "nanoseconds": server.http("GET", "/clock")["nanoseconds"],
        "series": len(server.http("GET", "/instruments")),
        "sessions": server.http("GET", "/sessions"),
        "answers": {path: server.http("GET", path) for path in paths},
        "resends": resends,
    }
    (folder / "record.json").write_text(json.dumps(record, indent=1) + "\n")


def make_ordinary(config, end):
    (folder := HERE / f"{config}-{end}").mkdir()
    with serve(folder, config) as server:
        members = {name: server.log_on(name, version) for name, version in VERSIONS.items()}
        listed = server.http("GET", "/instruments?root=SPY")
        first, second = [each["symbol"] for each in listed if each["type"] == "call"][:2]
        trade(server, members, first, 1)
        if (config, end) == ("blank", "killed"):
            # Enough reports to fill a page of sent.fq.
            for number in range(75):
                order(members["A"], f"long{number}", first, 1, 1, "0.05", "|59=3|1=" + "x" * 256)
        if end == "stopped":
            write_record(folder, config, server, members, [first])
            assert server.stop() == 0
            return
        assert server.stop() == 0
    with serve(folder, config) as server:
        members = {
            name: resume(server, name, member.version, member.next_out)[0]
            for name, member in members.items()
        }
        trade(server, members, second, 2)
        write_record(folder, config, server, members, [first, second])
        server.process.kill()


def make_market_exhaust():
    symbol = "AAPL270115C00200000"
    (folder := HERE / "blank-market-exhaust-killed").mkdir()
    with serve(folder, "blank") as server:
        members = {name: server.log_on(name) for name in VERSIONS}
        for name in ("A", "B"):
            order(members[name], "exhaust", symbol, 1, 5, "1.50", "|100=PHLX")
        members["MM1"].quote(symbol, "PHLX", "1.00", 50, "1.05", 50)
        server.advance(3)
        order(members["A"], "rest", symbol, 1, 2, "0.90", "|100=PHLX")
        write_record(folder, "blank", server, members, [symbol])
        server.process.kill()


if __name__ == "__main__":
    for config in ("blank", "default"):
        for end in ("stopped", "killed"):
            make_ordinary(config, end)
    make_market_exhaust()
