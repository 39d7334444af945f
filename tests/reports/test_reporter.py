"""Snapshots and memory, over seeded random trading."""

from collections import Counter
from contextlib import suppress
from copy import copy
from decimal import Decimal
from random import Random

import pytest
from msgspec import msgpack

from exchange.commands import (
    MIDPOINT,
    Admit,
    BustTrade,
    CancelOrder,
    CorrectTrade,
    NewOrder,
    ReplaceOrder,
    Retain,
    Withdraw,
)
from exchange.prices import BUY, CENT, DOLLAR, SECOND, SELL
from exchange.reasons import RefusalError
from exchange.terms import Improvement
from firmquote.common.new_york import to_nanoseconds
from firmquote.reports.catalog import REPORTS, report_in_steps
from firmquote.scenario.loading import load_scenario
from firmquote.simulation.gather.reporter import Reporter
from firmquote.simulation.simulation import Simulation

CALL = "XYZ270219C00050000"
MEMBERS = ["MM1", "RETAIL1", "ISP1", "OTHER"]
MIDPOINTS = {"BATS": {"price_improvement": {"midpoint": True}}}
DAY = 86_400 * SECOND


def make_report(simulation, name, **filters):
    return next(filter(None, report_in_steps(simulation, name, **filters)))


class Trading:
    def __init__(self, seed, replacing=False, **reports):
        scenario = load_scenario("blank", {"reports": reports, "venues": MIDPOINTS})
        self.simulation = Simulation(scenario, to_nanoseconds(scenario.clock.start))
        self.simulation.begin()
        self.market = self.simulation.market
        self.matcher = self.market.exchange.matcher
        self.random = Random(seed)
        self.sent = []
        self.replacing = replacing
        for name in MEMBERS:
            self.market.submit(Admit(name, name, maker=name == "MM1"))

    def run(self, steps):
        acts = [self.option, self.option, self.stock, self.stock, self.cancel, self.amend]
        if self.replacing:
            acts.append(self.replace)
        for _ in range(steps):
            self.random.choice(acts)()
            self.market.advance(self.market.now + self.random.randrange(SECOND // 3))

    def terms(self, name, symbol, venue, size, middle):
        side = self.random.choice([BUY, SELL])
        price = middle - side * 5 * CENT * self.random.randint(-2, 3)
        self.sent.append(NewOrder(name, str(len(self.sent)), symbol, side, size, price, venue))
        return self.sent[-1]

    def option(self):
        name = self.random.choice(["MM1", "RETAIL1", "OTHER"])
        venue = "ISE" if name == "OTHER" and self.random.random() < 0.5 else "BATS"
        terms = self.terms(name, CALL, venue, self.random.randint(1, 9), DOLLAR)
        if name == "MM1":
            terms.improvement, terms.hidden = Improvement.MAKER, terms.price + terms.side * CENT
        elif name == "RETAIL1":
            terms.directed_to = "MM1"
        self.market.submit(terms)

    def stock(self):
        name, size = self.random.choice(["ISP1", "OTHER"]), self.random.choice([50, 100, 300])
        terms = self.terms(name, "XYZ", "NASDAQ", size, 50 * DOLLAR)
        terms.hidden = MIDPOINT if self.random.random() < 0.1 else 0
        self.market.submit(terms)

    def cancel(self):
        if self.sent:
            terms = self.random.choice(self.sent[-20:])
            self.market.submit(CancelOrder(terms.member, f"x{terms.client_id}", terms.client_id))

    def replace(self):
        """Into and out of each kind of order."""
        name = self.random.choice(["MM1", "RETAIL1"])
        live = list(self.market.exchange.directory.members[name].orders.values())
        if not live:
            return
        order = self.random.choice(live)
        terms = self.terms(name, CALL, "BATS", order.quantity, DOLLAR)
        side = terms.side = order.side
        terms.price = DOLLAR - side * 5 * CENT * self.random.randint(0, 9)
        kind = self.random.choice(["plain", "penny", "midpoint", "pilot"])
        if kind == "penny":
            terms.improvement = Improvement.PRICE
            terms.price += CENT * self.random.randint(1, 4)
        elif kind == "midpoint":
            terms.improvement, terms.hidden = Improvement.PRICE, MIDPOINT
            terms.price += side * 20 * CENT
        elif kind == "pilot" and name == "MM1":
            terms.improvement, terms.hidden = Improvement.MAKER, terms.price + side * CENT
        elif kind == "pilot":
            terms.directed_to = "MM1"
        self.market.submit(ReplaceOrder(order.terms.client_id, terms))

    def amend(self):
        trade_id = self.matcher.last_trade_id - self.random.randrange(30)
        with suppress(RefusalError):
            self.market.submit(
                self.random.choice([BustTrade(trade_id), CorrectTrade(trade_id, DOLLAR, 1, True)])
            )

    def rows(self, name, table):
        return make_report(self.simulation, name, table=table).tables[0].rows


def stored(reporter):
    return msgpack.encode(reporter.state())


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("replacing", [False, True])
def test_a_restored_reporter_gives_the_same_reports_then_and_later(seed, replacing):
    trading = Trading(seed, replacing, orders=10)
    first = trading.simulation
    trading.run(200)
    trading.market.advance(trading.market.now + DAY)
    trading.run(200)

    second = copy(first)
    second.reporter = Reporter(first.exchange, first.scenario)
    second.reporter.restore(msgpack.decode(stored(first.reporter)))
    trading.market.listeners.append(second.reporter.hear)
    for wait in (0, DAY, 0):
        for name in REPORTS:
            assert make_report(second, name) == make_report(first, name)
        trading.run(100)
        trading.market.advance(trading.market.now + wait)
    assert stored(second.reporter) == stored(first.reporter)
    assert trading.rows("surveillance", "alerts")


@pytest.mark.parametrize("seed", range(3))
def test_depth_is_always_that_of_the_five_best_shown_prices(seed):
    trading, deepest = Trading(seed, replacing=True), 0
    directory = trading.market.exchange.directory
    book = directory.book_for(directory.listing(CALL), "BATS")
    for _ in range(600):
        trading.run(1)
        expected = 0
        for side in (book.bids, book.offers):
            shown = Counter()
            for order in side.orders():
                shown[order.shown * -side.side] += order.open
            expected += sum(shown[price] for price in sorted(shown)[:5])
            deepest = max(deepest, len(shown))
        assert (
            sum(each["shown"][3] for each in trading.simulation.reporter.quotes.state()) == expected
        )
    assert deepest > 5


def test_an_older_snapshots_ranked_depth_and_stale_moves_are_put_right():
    trading = Trading(1)
    trading.run(200)
    reporter = trading.simulation.reporter
    right, older = stored(reporter), reporter.state()
    older["quotes"][0]["shown"][3] += 1
    older["directed"]["moves"].append([10**6, "MM1", DOLLAR, 1])
    reporter.restore(older)
    assert stored(reporter) == right


def test_reading_reports_changes_nothing():
    trading = Trading(1)
    trading.run(100)
    before = stored(trading.simulation.reporter)
    for name in REPORTS:
        make_report(trading.simulation, name)
    assert stored(trading.simulation.reporter) == before


@pytest.mark.parametrize("seed", range(3))
def test_with_every_trade_busted_nothing_traded_is_left_in_any_report(seed):
    trading = Trading(seed)
    trading.run(400)
    assert trading.rows("isp", "firms")[0]["executed"] > 0
    assert trading.rows("pilot", "makers")[0]["traded"] > 0
    for trade_id, trade in list(trading.matcher.trades.items()):
        if not trade.busted:
            trading.market.submit(BustTrade(trade_id))
    (port,), (maker,) = trading.rows("isp", "ports"), trading.rows("pilot", "makers")
    assert (port["executed"], port["took_only"], port["port_shares"]) == (0, 0, 0)
    assert trading.rows("isp", "days")[0]["volume"] == 0
    assert (maker["traded"], maker["improved_percent"], maker["improvement"]) == (0, "0.00", None)
    assert {row["traded"] for row in trading.rows("surveillance", "pairs")} == {0}
    assert trading.rows("statement", "positions") == trading.rows("statement", "fees") == []


@pytest.mark.parametrize("seed", range(3))
def test_the_split_of_fees_adds_up_to_the_exchanges_accounts(seed):
    trading = Trading(seed)
    trading.market.submit(Retain(finished_orders=1000, order_ids=1000, trades=20))
    trading.run(600)
    split = trading.rows("statement", "fees")
    for member in trading.rows("statement", "members"):
        rows = [row for row in split if row["member"] == member["member"]]
        assert sum(Decimal(row["fees"]) for row in rows) == Decimal(member["fees"]) != 0


def test_within_a_day_it_keeps_no_more_than_the_exchange_does():
    trading, sizes = Trading(1, orders=10), []
    trading.market.submit(Retain(finished_orders=1000, order_ids=1000, trades=20))
    for _ in range(60):
        trading.run(100)
        for name in MEMBERS:
            trading.market.submit(Withdraw(name))
        sizes.append(len(stored(trading.simulation.reporter)))
    assert max(sizes[30:]) < 1.3 * max(sizes[:30])


def test_over_months_it_keeps_only_the_latest():
    trading, sizes = Trading(1, orders=10, months=1), {}
    for day in range(58):
        trading.run(30)
        trading.market.advance(trading.market.now + DAY)
        sizes[day] = len(stored(trading.simulation.reporter))
    assert trading.simulation.reporter.ledger.months() == ["2027-03"]
    assert sizes[57] < sizes[5]
