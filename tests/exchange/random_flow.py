"""Seeded streams of commands that crowd a few prices, so that every rule is met often."""

from random import Random

from exchange.commands import (
    MARKET,
    Admit,
    BustTrade,
    CancelOrder,
    CancelOrders,
    CancelQuotes,
    ChangeVenue,
    Halt,
    MassQuote,
    NewOrder,
    QuoteEntry,
    ReplaceOrder,
    Resume,
)
from exchange.prices import BUY, CENT, SECOND, SELL
from exchange.terms import Capacity, ExhaustedSide, SelfTrade, TimeInForce
from tests.exchange.floor import XYZ, Floor

MEMBERS = ["A", "B", "C", "MM1", "MM2", "MM3"]
VENUES = ["PHLX"] * 5 + ["NOM", "NOM", "BATS", "ISE", "BOX", "CBOE"]
STRATEGIES = {"PHLX": ["DNR", "FIND", "SRCH"], "NOM": ["DNR", "SEEK", "SRCH"]}
TIMES_IN_FORCE = [TimeInForce.DAY] * 6 + [TimeInForce.GTC, TimeInForce.IOC, TimeInForce.FOK]


class RandomFlow:
    """`unruly` adds what may rightly lock a market: sweeps and venues that go non-firm."""

    def __init__(self, seed, unruly, delay=0, styles=True, **overrides):
        self.random = Random(seed)
        self.unruly = unruly
        self.styles = styles
        routing = {"routing": {"delay": delay}}
        phlx = routing | {"pro_rata": {"specialist": "MM1" if seed % 2 else ""}}
        self.floor = Floor(XYZ, venues={"PHLX": phlx, "NOM": routing}, **overrides)
        self.lowest = self.random.choice([5, 100, 280]) * CENT
        self.sent = []
        self.ids = 0
        self.halted = False
        for name in MEMBERS:
            mode = self.random.choice([SelfTrade.ALLOW] * 4 + list(SelfTrade))
            reenter = self.random.random() < 0.3
            self.floor.do(Admit(name, name, name.startswith("MM"), mode, reenter=reenter))

    def step(self):
        """Does one thing and returns its events."""
        if self.random.random() < 0.15:
            self.floor.events.clear()
            market = self.floor.market
            wait = self.random.choice([0.1, 0.5, 1, 3, 10])
            market.advance(min(market.next_due(), market.now + int(wait * SECOND)))
        else:
            self.floor.do(self.command())
        return list(self.floor.events)

    def command(self):
        random = self.random
        draw = random.random()
        if self.halted and draw < 0.15:
            self.halted = False
            return Resume(XYZ)
        draw = random.random()
        if draw < 0.45 or not self.sent:
            self.sent.append(self.order())
            return self.sent[-1]
        if draw < 0.70:
            return self.quote()
        old = random.choice(self.sent[-8:])
        if draw < 0.80:
            return CancelOrder(old.member, self.next_id(), old.client_id)
        if draw < 0.90:
            self.sent.append(self.order(old))
            return ReplaceOrder(old.client_id, self.sent[-1])
        return self.rare_command()

    def rare_command(self):
        random = self.random
        draw = random.random()
        standing = [n for n, t in self.floor.exchange.matcher.trades.items() if not t.busted]
        if draw < 0.2:
            self.halted = True
            return Halt(XYZ)
        if draw < 0.3:
            return CancelOrders(random.choice(MEMBERS), self.next_id())
        if draw < 0.35 and standing:
            return BustTrade(random.choice(standing))
        if draw < 0.55 and self.unruly:
            style = random.choice(list(ExhaustedSide)) if self.styles else None
            return ChangeVenue(random.choice(VENUES), random.random() < 0.6, style)
        return CancelQuotes(random.choice(MEMBERS[3:]), "Z", [])

    def next_id(self):
        self.ids += 1
        return str(self.ids)

    def price(self, least=0):
        ticks, price = self.floor.listing.instrument.ticks, self.lowest
        for _ in range(self.random.randint(least, 9)):
            price = ticks.above(price)
        return price

    def order(self, old=None):
        random = self.random
        venue = old.venue if old else random.choice(VENUES)
        side = old.side if old else random.choice([BUY, SELL])
        member = old.member if old else random.choice(MEMBERS)
        price = MARKET if random.random() < 0.12 else self.price()
        size = random.choice([1, 3, 5, 10, 20, 60])
        terms = NewOrder(member, self.next_id(), XYZ, side, size, price, venue)
        terms.time_in_force = random.choice(TIMES_IN_FORCE)
        terms.capacity = random.choice([Capacity.CUSTOMER, Capacity.CUSTOMER, Capacity.FIRM])
        terms.routing = random.choice(STRATEGIES.get(venue, ["DNR"]))
        terms.post_only = random.random() < 0.05
        terms.sweep = self.unruly and random.random() < 0.15
        if old and random.random() < 0.4:
            terms.price, terms.time_in_force = old.price, old.time_in_force
            terms.capacity, terms.routing = old.capacity, old.routing
        for book in self.floor.listing.books:
            if book.episode and book.episode.auction_id and not old and random.random() < 0.3:
                terms.auction, terms.routing = book.episode.auction_id, "DNR"
                terms.venue, terms.side = book.venue.name, -book.episode.auction_side
        return terms

    def quote(self):
        random = self.random
        bid, offer = sorted([self.price(), self.price(2)])
        sizes = [random.choice([0, 5, 5, 10, 10, 30]) for _ in range(2)]
        entry = QuoteEntry("q", XYZ, bid, sizes[0], offer, sizes[1])
        return MassQuote(random.choice(MEMBERS[3:]), "Q", random.choice(VENUES), [entry])
