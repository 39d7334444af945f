"""Seeded orders from one account: whichever of those accepted then fill, it has no deficit."""

import sys
from random import Random

import pytest

from exchange.clearing.exposure import with_parts
from exchange.clearing.tickets import Pricer
from exchange.commands import Admit, CancelOrder, MarkStock, NewOrder, SetAccount
from exchange.prices import BUY, CENT, DOLLAR, SECOND, SELL
from exchange.spreads.terms import Leg, Spread
from tests.exchange.floor import simulate
from tests.journal.test_snapshots import check_restarts

CHAIN = {"expiries": ["2027-01-15", "2027-02-19"], "strikes": [45, 50, 55]}
SMALL = {"SPY": False, "AAPL": False, "XYZ": CHAIN}
MANUAL = {"mode": "manual", "start": "2027-01-04T10:00:00"}
MODELS = ["cash", "worst-loss", "reg-t"]


class Flow:
    def __init__(self, margin, seed, name="blank"):
        self.simulation = simulate(name, options={"XYZ": False} | SMALL, clock=MANUAL)
        self.market, self.exchange = self.simulation.market, self.simulation.exchange
        self.random, self.ids = Random(seed), 0
        self.market.serve(Admit("BOT", "BOT", margin=margin, cash=9000 * DOLLAR))
        self.market.serve(Admit("OTHER", "OTHER"))
        self.account = self.exchange.accounts.by_name["BOT"]
        self.symbols = [*self.exchange.directory.listings, "XYZ", "XYZ"]

    def order(self, member):
        random, self.ids = self.random, self.ids + 1
        symbol, side = random.choice(self.symbols), random.choice([BUY, SELL])
        size, price = random.randint(1, 2), random.randint(1, 6) * 50 * CENT
        if symbol == "XYZ":
            size, price = size * 50, 48 * DOLLAR + price
        terms = NewOrder(member, str(self.ids), symbol, side, size, price)
        parts = [(symbol, side * size)]
        if random.random() < 0.3:
            one, other = random.sample(self.symbols[:-2], 2)
            terms.spread = Spread([Leg(one, BUY, 1), Leg(other, SELL, 1)])
            terms.symbol, terms.quantity, terms.price = "XYZ", 1, random.randint(-4, 4) * 50 * CENT
            parts = [(one, side), (other, -side)]
        held = self.account.member.positions
        closes = all(it in held and -held[it].net() / change >= 1 for it, change in parts)
        self.market.serve(terms)
        self.closed = closes and self.account.member.find(str(self.ids)) is not None

    def step(self):
        working = list(self.account.member.orders)
        if working and self.random.random() < 0.2:
            self.ids += 1
            self.market.serve(CancelOrder("BOT", str(self.ids), self.random.choice(working)))
        self.order(self.random.choice(["BOT", "BOT", "OTHER"]))

    def outcome(self):
        """Its excess and what is barred, if some of its orders filled at their limits."""
        account, marks = self.account, self.account.marks
        pricer = Pricer(list(self.exchange.directory.venues.values()), marks)
        portfolio, cash = account.holding("XYZ").portfolio, account.cash()
        share = self.random.random()
        for order in account.member.live():
            if self.random.random() < share:
                ticket = pricer.standing(order)
                portfolio, cash = with_parts(portfolio, ticket.parts), cash - ticket.cost
        margin = account.model.margin(portfolio, marks)
        return cash - margin.need, margin.barred


def check_outcomes(margin, seed):
    flow = Flow(margin, seed)
    marks = flow.account.marks
    marks.give({symbol: 50 * DOLLAR if symbol == "XYZ" else 2 * DOLLAR for symbol in flow.symbols})
    for _ in range(120):
        flow.step()
        if flow.closed and flow.exchange.accounts.balances(flow.account).buying_power < 0:
            break  # such an order passes whatever it costs
        for excess, barred in [flow.outcome() for _ in range(4)]:
            assert excess >= 0 and not barred, (margin, seed, flow.ids)
    return flow.ids


@pytest.mark.parametrize("margin", MODELS)
def test_no_sequence_of_accepted_orders_overspends(margin):
    assert sum(check_outcomes(margin, seed) for seed in range(4)) > 200


@pytest.mark.parametrize(
    ("margin", "name"), [("reg-t", "blank"), ("reg-t", "default"), ("worst-loss", "blank")]
)
def test_a_restored_account_gives_the_same_answers(margin, name):
    flow = Flow(margin, 1, name)

    def go_on():
        for _ in range(12):
            flow.step()
        flow.market.serve(MarkStock("XYZ", flow.random.randint(45, 55) * DOLLAR, True))
        flow.market.serve(SetAccount("BOT", flow.random.randint(-20, 90) * 100 * DOLLAR, {}))
        flow.market.advance(flow.market.now + SECOND)
        kept = flow.exchange.accounts.balances(flow.account)
        flow.account.recount()
        assert flow.exchange.accounts.balances(flow.account) == kept

    check_restarts(flow.simulation, go_on, 4)


def test_the_orders_of_a_market_without_accounts_run_none_of_this():
    flow, called = Flow("cash", 1), set()
    flow.market.serve(Admit("BOT", "BOT"))
    sys.setprofile(lambda frame, event, argument: called.add(frame.f_globals.get("__name__", "")))
    try:
        for _ in range(50):
            flow.step()
    finally:
        sys.setprofile(None)
    assert flow.exchange.matcher.trades
    # Every member has a history of fills, with an account or without.
    called.discard("exchange.clearing.activity")
    assert [name for name in called if name.startswith("exchange.clearing")] == []
