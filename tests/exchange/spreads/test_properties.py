from collections import Counter
from itertools import product
from random import Random

import pytest

from exchange.commands import NewOrder, StartDay
from exchange.events import Cancelled, Filled, Traded
from exchange.prices import BUY, CENT, SELL
from exchange.spreads.book import SpreadOrder
from exchange.spreads.events import SpreadBusted, SpreadFilled
from exchange.spreads.planning import Plan
from exchange.spreads.splitting import Room, Splitter
from exchange.spreads.synthetic import ladders
from exchange.spreads.terms import Leg, Spread
from exchange.terms import Liquidity, Phase, Sale, TimeInForce
from tests.exchange.floor import Floor
from tests.exchange.spreads.flow import SMALL, A, B, C, SpreadFlow
from tests.journal.test_snapshots import FORGETFUL, check_restarts


class Judge:
    """Holds executions to the rules, by the events and the books as each command leaves them."""

    def __init__(self, flow):
        self.exchange, self.seen, self.positions = flow.exchange, Counter(), Counter()
        flow.market.listeners.append(self.hear)

    def hear(self, events, now):
        for at, event in enumerate(events):
            if isinstance(event, SpreadFilled | SpreadBusted):
                self.adds_up(event)
            if isinstance(event, Cancelled) and event.terms.time_in_force is TimeInForce.FOK:
                replaced = event.terms.client_id.startswith("c")
                assert event.filled == 0 or replaced
            if isinstance(event, Traded):
                self.seen[event.sale] += 1
                if event.sale >= Sale.SPREAD:
                    self.is_fair(event, events[at - 1])
        for book in self.exchange.spreads.books.values():
            assert not book.is_idle()
            for side in (book.bids, book.offers):
                if (order := book.first_on(side)) is not None:
                    plan = Plan(order, now)
                    plan.make()
                    assert not plan.matches, "a resting spread could trade"

    def adds_up(self, whole):
        terms, net = whole.terms, 0
        for leg in terms.spread.legs:
            parts = [part for part in whole.parts if part.terms.symbol == leg.symbol]
            assert sum(part.size for part in parts) == whole.size * leg.ratio
            assert {part.terms.side for part in parts} == {leg.side * terms.side}
            assert parts[-1].filled == whole.filled * leg.ratio
            [price] = {part.price for part in parts}
            assert price > 0
            net += leg.side * price * (leg.ratio // 100 if leg.symbol == "SPY" else leg.ratio)
        assert net == whole.price
        if isinstance(whole, SpreadFilled):
            assert terms.price == -1 or terms.side * (terms.price - net) >= 0
            self.seen[whole.liquidity.name] += 1
        self.seen[type(whole)] += 1

    def is_fair(self, sale, fill):
        """Nothing arrives after a spread has traded, so what rests now rested then."""
        listing = self.exchange.directory.listing(sale.instrument.symbol)
        book = listing.book_at(sale.venue)
        assert listing.phase is Phase.OPEN
        assert sale.venue.is_firm()
        assert book.is_trading()
        for side in (book.bids, book.offers):
            if side.best is not None and side.firm:
                assert side.side * (sale.price - side.best.price) >= 0
                if fill.terms.leg is not None and side.best.customers:
                    assert sale.price != side.best.price


def test_all_legs_trade_at_prices_that_add_up_and_jump_nobody():
    seen = Counter()
    for seed in range(6):
        flow = SpreadFlow(seed)
        judge = Judge(flow)
        for _ in range(500):
            flow.step()
            for member in flow.exchange.directory.members.values():
                spreads = [o for o in member.orders.values() if isinstance(o, SpreadOrder)]
                assert all(o.level or o.book.episode for o in spreads)
                assert all(o.filled + o.open == o.quantity for o in spreads)
        seen += judge.seen
    kinds = [*list(Sale)[Sale.SPREAD :], SpreadBusted, Liquidity.AUCTION.name]
    assert all(seen[kind] for kind in kinds), seen


def story(flow, with_prices):
    for _ in range(400):
        flow.step()
    fills = [event for event in flow.floor.events if isinstance(event, Filled)]
    return [
        (
            event.terms.client_id,
            event.terms.symbol,
            event.size,
            event.leaves,
            with_prices and abs(event.price),
        )
        for event in sorted(fills, key=lambda fill: (fill.trade_id, fill.terms.client_id))
    ]


@pytest.mark.parametrize("seed", range(3))
def test_legs_in_any_order_and_either_way_round_give_one_market(seed):
    told = story(SpreadFlow(seed, style=1), True)
    assert len(told) > 100
    assert told == story(SpreadFlow(seed, style=2), True)


@pytest.mark.parametrize("seed", range(3))
def test_a_mirrored_market_trades_the_same(seed):
    plain = {"venues": {"PHLX": {"opening": False, "market_exhaust": False}}}
    assert story(SpreadFlow(seed, **plain), False) == story(SpreadFlow(seed, SELL, **plain), False)


@pytest.mark.parametrize("seed", range(4))
def test_a_restored_market_has_the_same_spreads(seed):
    flow = SpreadFlow(seed, **(FORGETFUL if seed % 2 else {}))
    check_restarts(flow.floor.simulation, lambda: [flow.step() for _ in range(19)], 14)


def test_a_split_is_found_whenever_one_exists():
    random, floor = Random(1), Floor(B, options=SMALL)
    spreads = floor.exchange.spreads
    for ratios in [(1, -2, 1), (2, -3, 5), (6, 10, -15), (17, -6, -7)] * 5:
        ranges = []
        for symbol in (A, B, C):
            floor.symbol, bid = symbol, random.randint(1, 200)
            ranges.append(range(bid, bid + random.randint(2, 6)))
            floor.quote("MM1", "ISE", f"{bid / 100}", 9, f"{ranges[-1][-1] / 100}", 9)
        legs = [
            Leg(s, BUY if r > 0 else SELL, abs(r)) for s, r in zip((A, B, C), ratios, strict=True)
        ]
        book = spreads.find(legs, spreads.venue("ISE"))
        pairs = [
            sorted(pair, key=lambda each: -each.side)
            for pair in zip(ladders(book, BUY), ladders(book, SELL), strict=True)
        ]
        nets = {sum(map(int.__mul__, ratios, prices)) for prices in product(*ranges)}
        for net in range(min(nets) - 2, max(nets) + 3):
            rooms = [Room(at, leg, *pairs[at]) for at, leg in enumerate(book.legs)]
            prices = Splitter(rooms).split(net * CENT)
            assert (prices is not None) == (net in nets)
            if prices is not None:
                assert sum(map(int.__mul__, ratios, prices)) == net * CENT
                assert all(p // CENT in r for p, r in zip(prices, ranges, strict=True))


def test_an_empty_book_serves_again_unless_its_legs_books_have_gone():
    floor = Floor(B, options=SMALL)
    floor.admit("BOT")

    def book_of(name):
        terms = NewOrder("BOT", name, "", BUY, 1, CENT, "ISE", TimeInForce.IOC)
        terms.spread = Spread([Leg(A, BUY, 1), Leg(B, SELL, 1)])
        floor.market.submit(terms)
        assert not floor.exchange.spreads.books
        return floor.exchange.directory.members["BOT"].find(name).book

    first = book_of("a")
    assert book_of("b") is first
    floor.market.submit(StartDay(floor.exchange.day.day, tidy=True))
    assert book_of("c").legs[1].book is floor.listing.books[0] is not first.legs[1].book
