"""A seeded flow of spreads among ordinary orders and quotes, halts, outages and busts."""

from contextlib import suppress
from datetime import timedelta
from random import Random

from exchange import commands as ask
from exchange.commands import MARKET, NewOrder
from exchange.prices import BUY, CENT, SECOND, SELL
from exchange.reasons import RefusalError
from exchange.spreads.terms import Leg, Spread
from exchange.terms import Capacity, SelfTrade, TimeInForce
from tests.exchange.floor import Floor

A, B, C = (f"SPY270115C00{strike}000" for strike in (495, 500, 505))
CENTRES = {A: 900, B: 600, C: 400, "SPY": 50_000}
STRATEGIES = [
    {A: 1, B: -1},
    {A: 1, B: -1},
    {A: 1, B: -2, C: 1},
    {A: 2, B: -3},
    {B: 1, C: 1},
    {"SPY": 100, B: -1},
]
MEMBERS = {"ANN": SelfTrade.ALLOW, "BOB": SelfTrade.CANCEL_OLDEST, "CY": SelfTrade.CANCEL_BOTH}
TIMES = [TimeInForce.DAY] * 3 + [TimeInForce.GTC, TimeInForce.IOC, TimeInForce.FOK]
SMALL = {
    "SPY": {"expiries": ["2027-01-15"], "strikes": [495, 500, 505]},
    "AAPL": False,
    "XYZ": False,
}


class SpreadFlow:
    """With `way` SELL each price is reflected and each side swapped. `style` seeds the spelling."""

    def __init__(self, seed, way=BUY, style=0, **overrides):
        self.floor = Floor(B, options=SMALL, **overrides)
        self.exchange, self.market = self.floor.exchange, self.floor.market
        self.random, self.style, self.way = Random(seed), Random(style), way
        self.count, self.sent = 0, []
        for name, mode in MEMBERS.items():
            self.floor.admit(name, self_trade=mode)
        self.floor.admit("MM1")

    def step(self):
        self.count += 1
        moves = [self.quote, self.order, self.spread, self.change, self.wait, self.upset]
        with suppress(RefusalError):
            self.random.choices(moves, [6, 2, 8, 2, 2, 1])[0]()

    def _price(self, symbol, cents):
        return (CENTRES[symbol] + self.way * cents) * CENT

    def _place(self):
        symbol = self.random.choice(list(CENTRES))
        return symbol, self.random.choice(["EDGA", "ARCA"] if symbol == "SPY" else ["PHLX", "ISE"])

    def quote(self):
        (symbol, venue), pick = self._place(), self.random.randint
        low, lot = pick(-4, 1), 100 if symbol == "SPY" else 1
        sides = [(self._price(symbol, at), pick(1, 9) * lot) for at in (low, low + pick(1, 5))]
        bid, offer = sorted(sides)
        entry = ask.QuoteEntry("q", symbol, *bid, *offer)
        self.market.submit(ask.MassQuote("MM1", "Q", venue, [entry]))

    def order(self):
        (symbol, venue), random = self._place(), self.random
        side, size = (
            random.choice([BUY, SELL]),
            random.randint(1, 12) * (50 if symbol == "SPY" else 1),
        )
        price, name = (
            self._price(symbol, side * random.randint(-3, 2)),
            random.choice(list(MEMBERS)),
        )
        self.market.submit(
            NewOrder(name, f"o{self.count}", symbol, side * self.way, size, price, venue)
        )

    def spread(self):
        random = self.random
        ratios, side = random.choice(STRATEGIES), random.choice([BUY, SELL])
        centre = sum(CENTRES[s] * (r // 100 if s == "SPY" else r) for s, r in ratios.items())
        net = (centre + self.way * side * random.randint(-4, 8)) * CENT
        flip = self.style.choice([1, -1])
        legs = [Leg(s, flip * (BUY if r > 0 else SELL), abs(r)) for s, r in ratios.items()]
        self.style.shuffle(legs)
        terms = NewOrder(
            random.choice(list(MEMBERS)), f"s{self.count}", "SPY", flip * side * self.way,
            random.randint(1, 9), MARKET if random.random() < 0.05 else flip * net,
            random.choice(["PHLX", "ISE"]), random.choice(TIMES),
            random.choice([Capacity.CUSTOMER, Capacity.FIRM]),
        )  # fmt: skip
        terms.spread = Spread(legs, random.random() < 0.15)
        books = self.exchange.spreads.books.values()
        running = [b for b in books if b.episode and {x.symbol for x in b.legs} == ratios.keys()]
        if running and random.random() < 0.7:
            terms.auction, terms.venue = running[0].episode.auction_id, ""
        self.sent.append((terms, flip))
        self.market.submit(terms)

    def change(self):
        if not self.sent:
            return
        (old, flip), random, name = (
            self.random.choice(self.sent[-8:]),
            self.random,
            f"c{self.count}",
        )
        if random.random() < 0.4:
            self.market.submit(ask.CancelOrder(old.member, name, old.client_id))
            return
        step = flip * self.way * random.randint(-1, 1) * CENT
        price = MARKET if old.price == MARKET else old.price + step
        terms = NewOrder(old.member, name, "SPY", old.side, random.randint(1, 9), price, "")
        terms.time_in_force, terms.capacity = old.time_in_force, old.capacity
        terms.spread, terms.auction = old.spread, old.auction
        self.sent.append((terms, flip))
        self.market.submit(ask.ReplaceOrder(old.client_id, terms))

    def wait(self):
        self.market.advance(
            self.market.now + self.random.choice([SECOND // 20, SECOND, 4 * SECOND])
        )

    def upset(self):
        random, day = self.random, self.exchange.day.day + timedelta(1)
        symbol, venue = self._place()
        trade = self.exchange.matcher.last_trade_id - random.randint(0, 3)
        first, then = random.choice(
            [
                (ask.Halt(symbol), ask.Resume(symbol)),
                (ask.ChangeVenue(venue, down=True), ask.ChangeVenue(venue, down=False)),
                (ask.ChangeVenue(venue, firm=False), ask.ChangeVenue(venue, firm=True)),
                (ask.BustTrade(trade), None),
                (ask.BustTrade(trade), None),
                (ask.CancelOrders("ANN", f"m{self.count}", symbol), None),
                (ask.EndDay(True, day), None)
                if random.random() < 0.3
                else (ask.Withdraw("CY"), None),
            ]
        )
        self.market.submit(first)
        if isinstance(first, ask.EndDay):
            self.market.submit(ask.StartDay(day, True))
        if then is not None:
            self.market.schedule(self.market.now + SECOND, lambda: self.market.submit(then))
