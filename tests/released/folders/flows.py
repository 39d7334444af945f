"""Seeded flows that are rich in exhausts, halts and outages, and the killed folders they leave.

python -m tests.released.folders.flows RELEASED_FIRMQUOTE FIRST_SEED LAST_SEED [MIX]

has the release write a folder for each seed, opens it with this build, and counts what differs.
The two `flow-*` folders are `make` with 100 steps, and seeds 605 (fix) and 709 (http).
"""

import json
import sys
import tempfile
from collections import Counter
from pathlib import Path
from random import Random

from tests.e2e.process import SCRIPT, ServerProcess
from tests.released.folders.resend import full_resend

SERIES = ["AAPL270115C00200000", "XYZ270115C00050000"]
LOGONS = {
    "A": ("4.4", ""), "B": ("4.2", ""), "C": ("4.2", "9604=Y"), "D": ("4.4", "9604=Y|7928=O"),
    "MM1": ("4.4", ""), "MM2": ("4.2", ""), "COPY": ("4.4", ""),
}  # fmt: skip
SCENARIO = """extends = "{base}"
[members.COPY]
firm = "B"
role = "drop-copy"
[venues.NOM.routing]
delay = {delay}
"""
PATHS = ["/orders?limit=10000", "/trades?limit=10000", "/positions?limit=10000"]
STATEMENT = "/reports/statement"


class Flow:
    """`mix` is fix, or http for some parties without reports, or default for its traders too."""

    def __init__(self, server, seed, mix):
        self.server, self.random, self.mix = server, Random(seed), mix
        self.members = {name: server.log_on(name, *terms) for name, terms in LOGONS.items()}
        self.sent, self.mending, self.count = [], [], 0

    def cents(self, symbol):
        if self.mix == "default":
            bid = self.server.http("GET", f"/nbbo/{symbol}")["bid"] or 2
            return round(float(bid) * 10) * 10 + self.random.randrange(-20, 50, 10)
        return self.random.randrange(90, 160, 5)

    def venue(self):
        return self.random.choice(["PHLX"] * 5 + ["NOM", "NOM", "ISE"])

    def request(self, name):
        random = self.random
        self.count += 1
        client_id, own = f"c{self.count}", [each for each in self.sent if each[0] == name][-5:]
        symbol, side, draw = random.choice(SERIES), random.choice("12"), random.random()
        if own and draw < 0.12:
            return f"35=F|11={client_id}|41={random.choice(own)[1]}"
        head = f"35=D|11={client_id}"
        venue = self.venue()
        if own and draw < 0.25:
            _, original, symbol, side, venue = random.choice(own)
            head = f"35=G|11={client_id}|41={original}"
        self.sent.append((name, client_id, symbol, side, venue))
        price = "40=1" if random.random() < 0.08 else f"40=2|44={self.cents(symbol) / 100:.2f}"
        routing = {"PHLX": ["FIND", "SRCH"], "NOM": ["SEEK", "SRCH"]}.get(venue, [])
        terms = f"59={random.choice('0000113')}|9400={random.choice(['DNR', 'DNR', *routing])}"
        size = random.randint(1, 30)
        return f"{head}|55={symbol}|54={side}|38={size}|{price}|100={venue}|{terms}"

    def quote(self):
        random, symbol = self.random, self.random.choice(SERIES)
        bid = self.cents(symbol) - 10
        prices = f"{bid / 100:.2f}", f"{(bid + random.choice([10, 20])) / 100:.2f}"
        sizes = [0, 0] if random.random() < 0.3 else [random.randint(1, 20) for _ in "bo"]
        maker = self.members[random.choice(["MM1", "MM2"])]
        maker.quote(symbol, self.venue(), prices[0], sizes[0], prices[1], sizes[1])

    def rarity(self):
        """A PIP, a mass cancel, a stock order, or a mass quote that asks for no answer."""
        random, symbol = self.random, self.random.choice(SERIES)
        self.count += 1
        name, client_id, draw = random.choice("ABCD"), f"c{self.count}", random.random()
        price = self.cents(symbol) / 100
        if draw < 0.2:
            sides = f"552=2|54=1|11={client_id}|38=9|54=2|11={client_id}i|38=9"
            text = f"35=s|548=x|549=1|550=1|{sides}|55={symbol}|40=2|44={price:.2f}"
        elif draw < 0.27:
            text = f"35=q|11={client_id}|530=7"
        elif draw < 0.45:
            name, terms = "MM1", f"132={price - 0.1:.2f}|133={price:.2f}|134=5|135=5"
            entries = "|".join(f"299=q|55={each}|{terms}" for each in SERIES)
            text = f"35=i|117=Q|301=0|100={self.venue()}|296=1|302=1|304=2|295=2|{entries}"
        else:
            way = random.choice(["9400=ROUC", "9400=ROUT", "100=NYSE", "100=BX", "100=NYSE|59=7"])
            terms = f"54={random.choice('12')}|38={random.randint(1, 5)}00|40=2|44={49 + price:.2f}"
            text = f"35=D|11={client_id}|55=XYZ|167=CS|{terms}|{way}"
        self.members[name].ask(text)

    def upset(self):
        random, ask = self.random, self.server.request
        draw = random.random()
        if draw < 0.3:
            scope = random.choice([*SERIES, "AAPL", "XYZ"])
            ask("POST", "/halts", {"symbol": scope})
            self.mending.append(("DELETE", f"/halts/{scope}"))
        elif draw < 0.6:
            path, key = f"/venues/{self.venue()}", random.choice(["down", "down", "firm"])
            ask("PATCH", path, {key: key == "down"})
            self.mending.append(("PATCH", path, {key: key != "down"}))
        elif draw < 0.95 or self.mix == "default":
            for trade in self.server.http("GET", "/trades?member=A&newest=true&limit=3")[-1:]:
                change = random.choice([None, {"price": "1.87"}, {"size": 1}])
                ask("POST", f"/trades/{trade['id']}/{'correct' if change else 'bust'}", change)
        else:
            self.server.advance(86_400 * random.choice([1, 1, 1, 12]))

    def step(self):
        random = self.random
        draw = random.random()
        if self.mending and draw < 0.15:
            self.server.request(*self.mending.pop(0))
        elif self.mix != "fix" and draw < 0.3:
            symbol = random.choice(SERIES)
            terms = {"symbol": symbol, "side": random.choice(["buy", "sell"])}
            terms |= {"quantity": random.randint(1, 20), "price": f"{self.cents(symbol) / 100:.2f}"}
            terms |= {"member": random.choice(["WEB1", "WEB2"]), "venue": self.venue()}
            self.server.request("POST", "/orders", terms)
        elif draw < 0.38 and random.random() < 0.4:
            self.rarity()
        elif draw < 0.58:
            name = random.choice("ABCD")
            self.members[name].ask(*[self.request(name) for _ in range(random.choice([1, 1, 3]))])
        elif draw < 0.75:
            self.quote()
        elif draw < 0.92:
            self.server.advance(random.choice([0.3, 1, 1, 3, 3, 10]))
        else:
            self.upset()


def serve(folder, command=SCRIPT):
    flags = ["--config", "market.toml", "--clock", "manual", "--data-dir", "data"]
    return ServerProcess(folder, *flags, command=command)


def answers(server):
    found = {path: server.http("GET", path) for path in PATHS}
    tables = server.http("GET", STATEMENT)["tables"]
    return found | {"fees": next(each["rows"] for each in tables if each["name"] == "fees")}


def make(folder, released, seed, mix, steps):
    base = "default" if mix == "default" else "blank"
    (folder / "market.toml").write_text(SCENARIO.format(base=base, delay=seed % 2 * 0.5))
    with serve(folder, [released]) as server:
        flow = Flow(server, seed, mix)
        for _ in range(steps):
            flow.step()
        for member in flow.members.values():
            member.ask()
        record = {
            "resends": {name: full_resend(member) for name, member in flow.members.items()},
            "sessions": server.http("GET", "/sessions"),
            "answers": answers(server),
        }
        server.process.kill()
    (folder / "record.json").write_text(json.dumps(record, separators=(",", ":")) + "\n")
    return record


def differences(then, now):
    """Yields the table, whether FIX reports cover the row, the keys that differ, and both rows."""
    for path, rows in then.items():
        table = path.strip("/").partition("?")[0]
        names = {"positions": ("member", "symbol"), "fees": ("member", "venue")}.get(table, ("id",))
        old, new = ({tuple(map(row.get, names)): row for row in it} for it in (rows, now[path]))
        for key in old | new:
            was, it = old.get(key, {}), new.get(key, {})
            if was.get("reason") and (it.get("reason") or "").startswith(was["reason"]):
                it = it | {"reason": was["reason"]}  # advice may have been added
            parties = {(was or it).get(each) for each in ("member", "buyer", "seller")} - {None}
            keys = [name for name in was if was[name] != it.get(name)] if was and it else ["row"]
            yield table, parties <= LOGONS.keys(), keys, was, it


def main(released, first, last, mix="fix"):
    counts = Counter()
    for seed in range(int(first), int(last) + 1):
        with tempfile.TemporaryDirectory() as name:
            record = make(
                folder := Path(name), released, seed, mix, 60 if mix == "default" else 250
            )
            with serve(folder) as server:
                counts["folders"] += 1
                counts["folders carried over"] += "carried the market over" in server.log()
                for table, told, keys, *_ in differences(record["answers"], answers(server)):
                    label = f"{table} {'with' if told else 'without'} reports"
                    counts.update([label, *(f"{label}: {key} differs" for key in keys)])
                server.advance(30)
                assert server.stop() == 0
    for label, count in sorted(counts.items()):
        print(f"{count:7} {label}")


if __name__ == "__main__":
    main(*sys.argv[1:])
