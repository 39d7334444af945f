"""The pit for a stock, whose prices mirror around 50.00 and whose quotes come over HTTP."""

from decimal import Decimal

from tests.exchange.rules.pit import Pit


class StockPit(Pit):
    def __init__(self, server, mirrored=False):
        super().__init__(server, mirrored, symbol="XYZ")

    def price(self, price):
        price = Decimal(str(price))
        return f"{100 - price if self.mirrored and price else price:.3f}".removesuffix("0")

    def buy(self, name, size, price, tags="", venue="EDGA", member="BOT"):
        return super().buy(name, size, price, tags, venue, member)

    def sell(self, name, size, price, tags="", venue="EDGA", member="OTHER"):
        return super().sell(name, size, price, tags, venue, member)

    def bids(self):
        """The size that each venue bids for."""
        key = "offer_size" if self.mirrored else "bid_size"
        quotes = self.server.http("GET", "/nbbo/XYZ")["quotes"]
        return {quote["venue"]: quote[key] for quote in quotes if quote[key]}

    def official(self, key):
        (state,) = (each for each in self.server.http("GET", "/stocks") if each["symbol"] == "XYZ")
        return state[key] and self.price(state[key])
