"""Seeded streams of commands that crowd a few prices, so that every rule is met often."""

from copy import deepcopy
from random import Random
from typing import ClassVar

from exchange.commands import (
    MARKET,
    MIDPOINT,
    Admit,
    BustTrade,
    CancelOrder,
    CancelOrders,
    CancelQuotes,
    ChangeVenue,
    CorrectTrade,
    EndDay,
    Halt,
    MassQuote,
    NewOrder,
    OpenMarket,
    QuoteEntry,
    ReplaceOrder,
    Resume,
    SetDirectedList,
    SetRoutingTable,
    StartDay,
    StartPip,
)
from exchange.prices import BUY, CENT, SECOND, SELL
from exchange.rules.strategies import for_a_cross
from exchange.terms import Capacity, ExhaustedSide, Improvement, SelfTrade, TimeInForce
from tests.exchange.floor import XYZ, Floor

MEMBERS = ["A", "B", "C", "MM1", "MM2", "MM3"]
VENUES = ["PHLX"] * 5 + ["NOM", "NOM", "BATS", "ISE", "BOX", "CBOE"]
STRATEGIES = {"PHLX": ["DNR", "FIND", "SRCH"], "NOM": ["DNR", "SEEK", "SRCH"]}
TIMES_IN_FORCE = [TimeInForce.DAY] * 6 + [TimeInForce.GTC, TimeInForce.IOC, TimeInForce.FOK]


class RandomFlow:
    """`unruly` adds what may rightly lock a market: sweeps and venues that go non-firm."""

    symbol, venues, strategies, times_in_force = XYZ, VENUES, STRATEGIES, TIMES_IN_FORCE
    lowest_cents = (5, 100, 280)
    phlx_rules: ClassVar = {}

    def __init__(self, seed, unruly, delay=0, styles=True, **overrides):
        self.random = Random(seed)
        self.unruly = unruly
        self.styles = styles
        routing = {"routing": {"delay": delay}}
        phlx = routing | {"pro_rata": {"specialist": "MM1" if seed % 2 else ""}}
        bats = routing | {"price_improvement": {"midpoint": True}}
        venues = {"PHLX": phlx | self.phlx_rules, "NOM": routing, "BATS": bats}
        self.scenario = {"venues": venues, **overrides}
        self.floor = self.new_floor()
        self.lowest = self.random.choice(self.lowest_cents) * CENT
        self.sent = []
        self.latest = None
        self.ids = 0
        self.halted = False
        for name in MEMBERS:
            mode = self.random.choice([SelfTrade.ALLOW] * 4 + list(SelfTrade))
            reenter = self.random.random() < 0.3
            self.floor.do(Admit(name, name, name.startswith("MM"), mode, reenter=reenter))

    def new_floor(self):
        floor = Floor(XYZ, **deepcopy(self.scenario))
        floor.listing = floor.exchange.directory.listing(self.symbol)
        return floor

    def step(self):
        """Does one thing and returns its events."""
        self.latest = None
        if self.random.random() < 0.15:
            self.floor.events.clear()
            market = self.floor.market
            wait = self.random.choice([0.1, 0.5, 1, 3, 10])
            market.advance(min(market.next_due(), market.now + int(wait * SECOND)))
        else:
            self.latest = self.command()
            self.floor.do(self.latest)
        return list(self.floor.events)

    def command(self):
        random = self.random
        draw = random.random()
        if self.halted and draw < 0.15:
            self.halted = False
            return Resume(self.symbol)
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
            return Halt(self.symbol)
        if draw < 0.3:
            return CancelOrders(random.choice(MEMBERS), self.next_id())
        if draw < 0.4 and standing:
            return self.put_right(random.choice(standing))
        if draw < 0.55 and self.unruly:
            style = random.choice(list(ExhaustedSide)) if self.styles else None
            return ChangeVenue(random.choice(self.venues), random.random() < 0.6, style)
        return CancelQuotes(random.choice(MEMBERS[3:]), "Z", [])

    def put_right(self, trade_id):
        sale = self.floor.exchange.matcher.trades[trade_id].sale
        if self.random.random() < 0.5:
            return BustTrade(trade_id)
        return CorrectTrade(trade_id, sale.price + CENT, self.random.randint(1, sale.size), True)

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
        venue = old.venue if old else random.choice(self.venues)
        side = old.side if old else random.choice([BUY, SELL])
        member = old.member if old else random.choice(MEMBERS)
        price = MARKET if random.random() < 0.12 else self.price()
        size = random.choice([1, 3, 5, 10, 20, 60])
        terms = NewOrder(member, self.next_id(), self.symbol, side, size, price, venue)
        terms.time_in_force = random.choice(self.times_in_force)
        terms.capacity = random.choice([Capacity.CUSTOMER, Capacity.CUSTOMER, Capacity.FIRM])
        terms.routing = random.choice(self.strategies.get(venue, ["DNR"]))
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
        entry = QuoteEntry("q", self.symbol, bid, sizes[0], offer, sizes[1])
        return MassQuote(random.choice(MEMBERS[3:]), "Q", random.choice(self.venues), [entry])


class ImprovementFlow(RandomFlow):
    """Mostly BATS and BOX: price improving and directed orders, PIPs and their responses."""

    venues = ("BATS",) * 4 + ("BOX",) * 3 + ("NOM", "NOM", "PHLX", "ISE")
    strategies = STRATEGIES | {"BATS": ["DNR"] * 4 + ["SEEK", "SRCH"]}

    def __init__(self, seed, unruly, delay=0, directs=True, extra_improvement=0):
        super().__init__(seed, unruly, delay)
        self.directs, self.extra_improvement = directs, extra_improvement
        for maker in MEMBERS[3:5]:
            self.floor.do(SetDirectedList("BATS", maker, ["A", "B", "MM*"]))

    def command(self):
        return self.pip() if self.random.random() < 0.08 else super().command()

    def pennies(self, side, price):
        return max(price + side * self.random.randint(0, 6) * CENT, CENT)

    def pip(self):
        random = self.random
        side, size = random.choice([BUY, SELL]), random.choice([1, 7, 20, 100])
        price = self.pennies(-side, self.floor.listing.best(-side) or self.price())
        member = random.choice(MEMBERS)
        pair = [NewOrder(member, self.next_id(), XYZ, s, size, price, "BOX") for s in (side, -side)]
        pair[1].capacity = Capacity.MARKET_MAKER if member.startswith("MM") else Capacity.FIRM
        self.sent += pair
        limit = random.choice([0, self.pennies(-side, price)])
        return StartPip(*pair, random.randint(0, size), random.random() < 0.4, limit)

    def order(self, old=None):
        terms, random = super().order(old), self.random
        side, draw = terms.side, random.random()
        auction = getattr(self.floor.listing.book_at(self.box()), "episode", None)
        if old and old.venue == "BOX" and old.price != MARKET and draw < 0.7:
            terms.auction, terms.price = old.auction, self.pennies(side, old.price)
            if draw < 0.5:
                terms.quantity, terms.capacity = old.quantity, old.capacity
                terms.time_in_force = old.time_in_force
        elif terms.auction and terms.venue == "BOX":
            terms.price = self.pennies(side, auction.customer.limit)
        elif terms.venue == "BATS":
            self.improve(terms, draw)
        return terms

    def box(self):
        return self.floor.exchange.directory.venue("BOX")

    def improve(self, terms, draw):
        side, best = terms.side, self.floor.listing.best(terms.side)
        midpoint = self.random.random() < 0.3
        if terms.member.startswith("MM") and draw < 0.6:
            terms.improvement, terms.price = Improvement.MAKER, best or self.price()
            terms.time_in_force, terms.routing = TimeInForce.DAY, "DNR"
            hidden = self.pennies(side, terms.price)
            if hidden != terms.price and hidden > 2 * CENT:
                terms.hidden = MIDPOINT if midpoint else hidden + side * self.extra_improvement
        elif draw < 0.4:
            terms.improvement, terms.price = Improvement.PRICE, self.pennies(side, self.price())
            terms.hidden = MIDPOINT if midpoint else 0
        elif self.directs:
            terms.directed_to = self.random.choice(MEMBERS[3:])


class StockFlow(RandomFlow):
    """A stock: every EDGA strategy, midpoint orders, crosses, and venues that go down."""

    symbol = "XYZ"
    venues = ("EDGA",) * 6 + ("EDGX", "EDGX", "NYSE", "NYSE", "DARK", "DARK", "BX", "NASDAQ", "BZX")
    times_in_force = (*TIMES_IN_FORCE, *[TimeInForce.DAY] * 4, TimeInForce.AT_CLOSE)
    lowest_cents = (1, 4995)

    def __init__(self, seed, unruly, delay=0):
        super().__init__(seed, unruly, stock_venues={"EDGA": {"delay": delay}})
        stepped = self.floor.exchange.directory.venue("EDGA").routing.stepped
        self.strategies = {"EDGA": ["DNR"] * 4 + list(stepped)}
        self.day = self.floor.exchange.day.day
        self.tomorrow = []

    def command(self):
        if self.tomorrow and self.random.random() < 0.35:
            return self.tomorrow.pop(0)
        return super().command()

    def rare_command(self):
        random = self.random
        draw = random.random()
        if draw < 0.08 and not self.tomorrow:
            stay_open = random.random() < 0.5
            self.tomorrow = [StartDay(self.day), OpenMarket()]
            return EndDay(stay_open, self.day)
        if draw < 0.2:
            table = random.sample(sorted(set(self.venues) - {"EDGA"}), 3)
            return SetRoutingTable("EDGA", random.choice(["ROUC", "ROUD", "ROUT", "SWPB"]), table)
        if draw < 0.4 and self.unruly:
            down = [book.venue.name for book in self.floor.listing.books if book.venue.down]
            return ChangeVenue(random.choice(down or self.venues[5:]), down=not down)
        return super().rare_command()

    def order(self, old=None):
        terms = super().order(old)
        if not self.floor.listing.primary().is_trading() and self.random.random() < 0.3:
            terms.time_in_force = TimeInForce.AT_OPEN
        if for_a_cross(terms) and not old:
            terms.venue, terms.routing = self.random.choice([("NYSE", "DNR"), ("EDGA", "ROOC")])
        if self.random.random() < (0.3 if terms.routing == "DNR" else 0.02):
            terms.hidden = MIDPOINT
        return terms
