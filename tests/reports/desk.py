"""Members who trade over FIX, and the reports that they then read over HTTP."""

from itertools import count

XYZ = "XYZ270115C00050000"
BUY, SELL = 1, 2


class Desk:
    def __init__(self, server):
        self.server = server
        self._members = {}
        self.ids = count(1)

    def member(self, name):
        if name not in self._members:
            self._members[name] = self.server.log_on(name)
        return self._members[name]

    def _send(self, name, kind, terms):
        client_id = f"o{next(self.ids)}"
        answers = self.member(name).ask(f"35={kind}|11={client_id}|{terms}")
        assert [each for each in answers if each[35] in "39j" or each.get(150) == "8"] == []
        return client_id

    def order(self, name, side, size, price, tags="", symbol=XYZ, venue="BATS"):
        return self._send(name, "D", f"{_terms(symbol, side, size, price)}|100={venue}|{tags}")

    def replace(self, name, original, side, size, price, tags="", symbol=XYZ):
        return self._send(name, "G", f"41={original}|{_terms(symbol, side, size, price)}|{tags}")

    def cancel(self, name, original):
        self._send(name, "F", f"41={original}")

    def mmpi(self, side, size, shown, hidden, maker="MM1"):
        return self.order(maker, side, size, shown, f"9601=MMPI|9602={hidden}")

    def direct(self, side, size, price, tags="", sender="RETAIL1", maker="MM1"):
        return self.order(sender, side, size, price, f"1462={maker}|{tags}")

    def quote(self, maker, venue, *sides, symbol=XYZ):
        answers = self.member(maker).quote(symbol, venue, *sides)
        assert [each[297] for each in answers if each[35] == "b"] == ["0"]

    def bust(self, trade_id):
        self.server.http("POST", f"/trades/{trade_id}/bust")

    def correct(self, trade_id, **change):
        self.server.http("POST", f"/trades/{trade_id}/correct", change | {"force": True})

    def rows(self, report, table, keys, query=""):
        """The named cells of each row."""
        (found,) = self.server.http("GET", f"/reports/{report}?table={table}&{query}")["tables"]
        return [tuple(row[key] for key in keys.split()) for row in found["rows"]]


def _terms(symbol, side, size, price):
    return f"55={symbol}|54={side}|38={size}|" + ("40=1" if price is None else f"40=2|44={price}")
