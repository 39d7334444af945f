"""What must hold after every step, whatever the commands: all venues, timers, halts, routing."""

from collections import Counter

import pytest

from exchange import events as said
from exchange.commands import MARKET, Resume
from exchange.prices import BUY, SELL, beyond, reaches
from exchange.terms import Liquidity, Status
from tests.exchange.floor import XYZ, words
from tests.exchange.random_flow import RandomFlow

STEPS = 400
OVER = (Status.FILLED, Status.CANCELLED, Status.EXPIRED)


def firm_tops(listing):
    return {
        (book.venue.name, side): book.side(side).price
        for book in listing.books
        for side in (BUY, SELL)
        if book.side(side).firm and book.side(side).size
    }


class Ledger:
    """Follows each order by its events alone."""

    def __init__(self):
        self.filled = Counter()
        self.latest = {}

    def record(self, events):
        net = Counter()
        for event in events:
            if isinstance(event, said.Filled):
                limit = event.terms.price
                assert event.size > 0 and event.price > 0
                assert limit == MARKET or reaches(event.terms.side, limit, event.price)
                self.filled[event.order_id] += event.size
                net[event.trade_id] += event.terms.side * event.size
            elif isinstance(event, said.FillBusted):
                self.filled[event.order_id] -= event.size
            if isinstance(event, said.OrderEvent):
                self.check(event)
        assert not any(net.values()), "a trade has unequal sides"

    def check(self, event):
        earlier = self.latest.get(event.order_id)
        if earlier is not None and earlier.status in OVER:
            assert isinstance(event, said.FillBusted), "an order came back to life"
        self.latest[event.order_id] = event
        assert event.filled == self.filled[event.order_id]
        if event.status in OVER:
            assert event.leaves == 0 and event.filled <= event.quantity
        else:
            assert event.leaves > 0 and event.filled + event.leaves == event.quantity


def check_books(listing):
    for book in listing.books:
        bid, offer = book.bids.best, book.offers.best
        assert bid is None or offer is None or bid.price < offer.price, "a book crosses"
        for side in (book.bids, book.offers):
            shown = Counter()
            for level in side.levels():
                assert level.size == sum(order.open for order in level.orders()) > 0
                assert level.quotes == sum(order.is_quote for order in level.orders())
                for order in level.orders():
                    assert order.open > 0 and order.id in order.member.live
                    shown[order.shown] += order.open
            del shown[0]
            best = max(shown, key=lambda price: price * side.side, default=0)
            assert (side.price, side.size) == (best, shown[best])
            assert book.ticks.allow(best)


def check_no_trade_through(events, before, after, unruly, delay):
    """A quote that stood both before and after the step stood during it."""
    standing = {key: price for key, price in before.items() if after.get(key) == price}
    for event in events:
        if not isinstance(event, said.Filled) or event.terms.sweep:
            continue
        side = event.terms.side
        # A crossed market excuses a resting order, and so does a sweep that is on its way.
        if event.liquidity is not Liquidity.REMOVED and (unruly or delay):
            continue
        for (venue, quoted_side), price in standing.items():
            if venue != event.venue.name and quoted_side == -side:
                assert not beyond(side, event.price, price), f"{words(event)} through {venue}"


@pytest.mark.parametrize("delay", [0, 0.3])
@pytest.mark.parametrize("unruly", [False, True])
@pytest.mark.parametrize("seed", range(12))
def test_the_market_stays_sound(seed, unruly, delay):
    flow = RandomFlow(seed, unruly, delay)
    floor, ledger = flow.floor, Ledger()
    for _ in range(STEPS):
        before = firm_tops(floor.listing)
        events = flow.step()
        ledger.record(events)
        check_books(floor.listing)
        check_no_trade_through(events, before, firm_tops(floor.listing), unruly, delay)
        bid, offer = floor.listing.best(BUY), floor.listing.best(SELL)
        assert unruly or not offer or bid < offer, "the NBBO is locked or crossed"

    floor.do(Resume(XYZ))
    ledger.record(floor.events)
    floor.wait(600)
    ledger.record(floor.events)
    assert all(book.episode is None for book in floor.listing.books), "a series is stuck"
    members = floor.exchange.directory.members.values()
    live = {order.id: order for member in members for order in member.live.values()}
    assert all(order.level is not None and order.away == 0 for order in live.values())
    for order_id, event in ledger.latest.items():
        if event.terms.client_id != "q":
            assert event.leaves == (live[order_id].open if order_id in live else 0)
    assert sum(each.net() for member in members for each in member.positions.values()) == 0


@pytest.mark.parametrize("seed", range(3))
def test_the_same_commands_give_the_same_events(seed):
    def run():
        flow = RandomFlow(seed, unruly=True, delay=0.3)
        return [words(event) for _ in range(STEPS) for event in flow.step()]

    first = run()
    assert first == run()
    assert sum(" fills " in line for line in first) > 50


def test_the_flow_meets_every_rule():
    states, reasons = set(), set()
    for seed in range(12):
        flow = RandomFlow(seed, unruly=False, delay=0.3)
        for _ in range(STEPS):
            reasons |= {e.reason.name for e in flow.step() if isinstance(e, said.Cancelled)}
            states |= {book.episode.name for book in flow.floor.listing.books if book.episode}
    assert states >= {"Quote Exhaust", "Market Exhaust", "hold", "halt", "opening"}
    assert reasons >= {"NO_QUOTES", "HOLD_ENDED", "SELF_TRADE", "AUCTION_ENDED", "SIDE_NOT_FIRM"}
