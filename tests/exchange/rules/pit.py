"""One series over FIX and the feed. Tests are written for a buyer; a mirror makes them sell."""

from decimal import Decimal

from firmquote.client import Condition, LastSale, Quote
from firmquote.client.feed.book import QuoteBook

XYZ = "XYZ270115C00050000"
AXIS = Decimal("2.80")  # mirrored prices stay on one tick and one valid width
IDS = {"NOM": "Q", "PHLX": "X", "BATS": "Z", "BOX": "B", "ISE": "I", "CBOE": "C"}
KINDS = {"0": "new", "4": "cancelled", "5": "replaced", "6": "pending cancel", "8": "rejected"}
KINDS |= {"C": "expired", "D": "restated", "E": "pending replace"}


class Pit:
    def __init__(self, server, mirrored=False, style="non-firm", symbol=XYZ):
        self.server, self.mirrored, self.style, self.symbol = server, mirrored, style, symbol
        server.http("PATCH", "/venues/PHLX", {"exhausted_side": style})
        self.feed = server.subscribe()
        self.messages = []
        self.members = {}
        self.last = None
        self._book = QuoteBook()
        self._sales = []

    def member(self, name, tags=""):
        if name not in self.members:
            self.members[name] = self.server.log_on(name, tags=tags)
        return self.members[name]

    def price(self, price):
        """Its own inverse, so it serves for what is sent and for what comes back."""
        price = Decimal(str(price))
        turned = AXIS - price if self.mirrored and 0 < price < AXIS else price
        return f"{turned:.3f}".removesuffix("0")

    def side(self, buying):
        return 1 if buying != self.mirrored else 2

    def quote(self, member, venue, bid=0, bid_size=0, offer=0, offer_size=0):
        sides = [(self.price(bid), bid_size), (self.price(offer), offer_size)]
        first, second = reversed(sides) if self.mirrored else sides
        answers = self.member(member).quote(self.symbol, venue, *first, *second)
        assert [each[297] for each in answers if each[35] == "b"] == ["0"]
        return self._words(answers)

    def offer(self, member, venue, price, size):
        return self.quote(member, venue, offer=price, offer_size=size)

    def terms(self, buying, size, price):
        pricing = "40=1" if price is None else f"40=2|44={self.price(price)}"
        return f"55={self.symbol}|54={self.side(buying)}|38={size}|{pricing}"

    def buy(self, name, size, price, tags="", venue="PHLX", member="BOT"):
        return self.ask(
            f"35=D|11={name}|{self.terms(True, size, price)}|100={venue}|{tags}", member
        )

    def sell(self, name, size, price, tags="", venue="PHLX", member="OTHER"):
        terms = self.terms(False, size, price)
        return self.ask(f"35=D|11={name}|{terms}|100={venue}|{tags}", member)

    def cancel(self, name, original, member="BOT"):
        return self.ask(f"35=F|11={name}|41={original}", member)

    def replace(self, name, original, size, price, member="BOT", buying=True):
        return self.ask(f"35=G|11={name}|41={original}|{self.terms(buying, size, price)}", member)

    def ask(self, text, member):
        return self._words(self.member(member).ask(text))

    def wait(self, seconds, member="BOT"):
        self.server.advance(seconds)
        return self.reports(member)

    def reports(self, member="BOT"):
        return self._words(self.member(member).ask())

    def notices(self, member):
        return [each for each in self.member(member).ask() if each[35] == "6"]

    def _words(self, messages):
        reports = [each for each in messages if each[35] in "89"]
        self.last = reports[-1] if reports else None
        return [self._word(each) for each in reports]

    def _word(self, report):
        if report[35] == "9":
            return f"{report[11]} refused 102={report[102]}"
        if report[150] == "F":
            return f"{report[11]} {report[32]} @ {self.price(report[31])} {report[30]}"
        return f"{report[11]} {KINDS[report[150]]}"

    def _read_feed(self):
        for message in self.feed.ask():
            self.messages.append(message)
            if isinstance(message, Quote):
                self._book.apply(message)
            elif isinstance(message, LastSale):
                self._sales.append(message)

    def sales(self):
        """The sales on the feed since the last call."""
        self._read_feed()
        sales, self._sales = self._sales, []
        return [f"{each.volume} @ {self.price(each.price)} {each.participant}" for each in sales]

    def shows(self, venue="PHLX"):
        """The venue's quote on the feed: bid, offer, and its type unless that is a firm one."""
        self._read_feed()
        quote = self._book.quotes(self.symbol)[IDS[venue]]
        sides = [(quote.bid, quote.bid_size), (quote.offer, quote.offer_size)]
        text = " ".join(
            f"{self.price(p)}x{size}" for p, size in sides[:: -1 if self.mirrored else 1]
        )
        kind = quote.condition.value
        if self.mirrored:
            kind = {Condition.BID_NOT_FIRM: "X", Condition.OFFER_NOT_FIRM: "Y"}.get(kind, kind)
        return text if quote.bid_firm and quote.offer_firm else f"{text} {kind}"

    def one_sided(self, remainder, next_offer):
        """What `shows` gives, in this pit's style, while the offer is exhausted."""
        sentinel = "0.00x1" if self.mirrored else "200000.00x1"
        styles = {"non-firm": f"{next_offer} X", "zero": "0.00x0", "sentinel": sentinel}
        return f"{remainder} {styles[self.style]}"

    def nbbo(self):
        answer = self.server.http("GET", f"/nbbo/{self.symbol}")
        sides = [answer[side] and self.price(answer[side]) for side in ("bid", "offer")]
        return tuple(reversed(sides) if self.mirrored else sides)

    def best_offer(self):
        """The feed's BBO offer."""
        self._read_feed()
        bbo = self._book.bbo(self.symbol)
        best = bbo.bid if self.mirrored else bbo.offer
        return best and f"{self.price(best.price)} {best.participant}"

    def take_down(self, venue, down=True):
        self.server.http("PATCH", f"/venues/{venue}", {"down": down})
        return self.reports()

    def halt(self):
        self.server.http("POST", "/halts", {"symbol": self.symbol})

    def resume(self):
        self.server.http("DELETE", f"/halts/{self.symbol}")
        return self.reports()
