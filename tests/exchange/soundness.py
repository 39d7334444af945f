"""What must hold after every step, whatever the commands.

`python -m tests.exchange.soundness FIRST LAST` runs a longer range of seeds than the suite does.
"""

import sys
from collections import Counter
from itertools import product

from exchange import events as said
from exchange.commands import MARKET, MIDPOINT, ChangeVenue, EndDay, OpenMarket, Resume, StartPip
from exchange.contingencies import NONE
from exchange.orders import UNPEGGED
from exchange.prices import BUY, SELL, beyond, reaches
from exchange.terms import Improvement, Liquidity, Status, TimeInForce
from tests.exchange.floor import words
from tests.exchange.random_flow import ImprovementFlow, RandomFlow, StockFlow

FLOWS = (RandomFlow, ImprovementFlow, StockFlow)
STEPS = 400
OVER = (Status.FILLED, Status.CANCELLED, Status.EXPIRED)


def is_live(order):
    member = order.member
    return order in member.quote_sides or member.orders.get(order.terms.client_id) is order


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
        self.busted = set()
        self.accounts = Counter()
        self.pip_customers = {}  # by client ID, the NBBO price that each faced at the start
        self.auto_match_limits = {}
        self.unelected = {}  # by order ID, its stop

    def expect(self, command, best):
        if isinstance(command, StartPip):
            self.pip_customers[command.customer.client_id] = best[-command.customer.side]
            if command.auto_match:
                limit = command.auto_match_limit or MARKET
                self.auto_match_limits[command.initiator.client_id] = limit

    def record(self, events):
        net = Counter()
        for event in events:
            if isinstance(event, said.Filled):
                self.check_price(event)
                self.book(event, event.size, event.price, event.fee)
                net[event.trade_id] += event.terms.side * event.size
            elif isinstance(event, said.FillBusted):
                self.busted.add(event.order_id)
                self.book(event, -event.size, event.price, -event.fee)
                if isinstance(event, said.FillCorrected):
                    self.book(event, event.new_size, event.new_price, event.new_fee)
            elif isinstance(event, said.Replaced) and event.original_id in self.auto_match_limits:
                limits = self.auto_match_limits
                limits[event.terms.client_id] = limits[event.original_id]
            elif isinstance(event, said.Cancelled):
                self.check_cancel(event.terms, events)
            if isinstance(event, said.OrderEvent):
                self.check(event)
        assert not any(net.values()), "a trade has unequal sides"
        self.check_contingencies(events)

    def check_contingencies(self, events):
        traded = {}
        for event in events:
            if isinstance(event, said.Noted) and event.rule == "stop":
                self.unelected[event.order_id] = "waits" in event.text
            elif isinstance(event, said.Replaced) and not (event.terms.contingency or NONE).stop:
                self.unelected.pop(event.order_id, None)
            elif isinstance(event, said.Filled):
                assert not self.unelected.get(event.order_id), "a stop traded unelected"
                traded[event.order_id] = event
        for last in traded.values():
            asked = last.terms.contingency or NONE
            assert not (asked.all_or_none and last.leaves), "all or none filled in part"
            met = last.filled >= min(asked.minimum, last.quantity)
            assert met or last.order_id in self.busted, "less than the minimum traded"

    def book(self, event, size, price, fee):
        self.filled[event.order_id] += size
        self.accounts[event.terms.member] -= event.terms.side * size * price + fee

    def check_cancel(self, terms, events):
        assert terms.client_id not in self.pip_customers, "a PIP left its customer unfilled"
        if terms.time_in_force is TimeInForce.FOK:
            filled = [each.terms for each in events if isinstance(each, said.Filled)]
            assert terms not in filled, "a fill or kill order filled in part"

    def check_price(self, fill):
        terms = fill.terms
        limits = [terms.price, self.auto_match_limits.get(terms.client_id, terms.price)]
        if terms.improvement is Improvement.MAKER:
            limits.append(MARKET if terms.hidden == MIDPOINT else terms.hidden)
        assert fill.size > 0 and fill.price > 0
        assert any(each == MARKET or reaches(terms.side, each, fill.price) for each in limits)
        at_start = self.pip_customers.get(terms.client_id)
        assert not at_start or reaches(terms.side, at_start, fill.price), "worse than the NBBO"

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
                    assert order.open > 0 and is_live(order)
                    most = (order.terms.contingency or NONE).shown or order.open
                    assert 0 < order.showing() <= most and order.trigger is None
                    shown[order.shown] += order.showing()
            del shown[0]
            if side.dark:
                shown.clear()
            best = max(shown, key=lambda price: price * side.side, default=0)
            assert (side.price, side.size) == (best, shown[best])
            assert [row[:2] for row in side.depth(0)] == sorted(
                shown.items(), reverse=side.side == BUY
            )
            assert all(book.ticks.allow(price) for price in shown), "a hidden price shows"


def check_waiting(listing, members, now):
    """Nothing waits that the market has reached, or whose time is up."""
    live = [order for member in members for order in member.orders.values()]
    waiting = [order for order in live if order.trigger is not None]
    assert set(waiting) == set(listing.unseen.orders if listing.unseen else [])
    for order in live:
        assert order.doomed or not 0 < (order.terms.contingency or NONE).expire_time <= now
    for order in waiting:
        side, book, best = order.side, order.book, listing.best(order.side)
        assert order.level is None
        if order.trigger.stop:
            assert not (best and reaches(side, best, order.trigger.stop)), "a stop was passed over"
        elif book.episode is None and book.venue.firm and not book.venue.dark:
            top = book.side(-side).best
            if top and reaches(side, order.limit, top.price) and top.price == listing.best(-side):
                others = [each for each in top.orders() if each.member is not order.member]
                enough = len(others) == len(top.orders()) and top.size >= order.open
                assert not enough, "an order waits for size that is there"


def swept_in_vain(events):
    """The quotes that were sent a sweep, which may have met its own firm or hidden size first."""
    stopped = [
        event.order_id
        for event in events
        if isinstance(event, said.Cancelled) and event.reason.name in ("SELF_TRADE", "NOT_EXPOSED")
    ]
    refilled = [
        (event.venue.name, event.terms.side)
        for event in events
        if isinstance(event, said.Noted) and event.rule == "reserve"
    ]
    return refilled + [
        (event.text.split()[3], -event.terms.side)
        for event in events
        if isinstance(event, said.Noted) and "routed to" in event.text
        if event.order_id in stopped or event.terms.routing.startswith("SWP")
    ]


def check_no_trade_through(events, before, after, unruly, delay):
    """A quote that stood both before and after the step stood during it."""
    excused = swept_in_vain(events)
    standing = {key: p for key, p in before.items() if after.get(key) == p and key not in excused}
    for event in events:
        if not isinstance(event, said.Filled) or event.terms.sweep:
            continue
        side = event.terms.side
        # A crossed market excuses a resting order, and so does a sweep that is on its way.
        if event.liquidity is not Liquidity.REMOVED and (unruly or delay):
            continue
        # These take at home while their sweeps are still on the way.
        if event.terms.routing.startswith("SWP") and delay:
            continue
        # A PIP is held to the NBBO at its start.
        if event.liquidity is Liquidity.AUCTION and event.venue.pip is not None:
            continue
        for (venue, quoted_side), price in standing.items():
            if venue != event.venue.name and quoted_side == -side:
                assert not beyond(side, event.price, price), f"{words(event)} through {venue}"


def waits_by_right(order):
    """Off the book, but not stuck."""
    unpegged = order.pegged and order.limit == UNPEGGED
    return order.id in order.book.on_close or unpegged or order.trigger is not None


def check_flow(flow, delay):
    floor, ledger = flow.floor, Ledger()
    listing = floor.listing
    for _ in range(STEPS):
        before, best = firm_tops(listing), {side: listing.best(side) for side in (BUY, SELL)}
        events = flow.step()
        ledger.expect(flow.latest, best)
        ledger.record(events)
        check_books(listing)
        check_waiting(listing, floor.exchange.directory.members.values(), floor.market.now)
        if not isinstance(flow.latest, EndDay):  # a closing cross need not respect other venues
            check_no_trade_through(events, before, firm_tops(listing), flow.unruly, delay)
        bid, offer = listing.best(BUY), listing.best(SELL)
        assert flow.unruly or not offer or bid < offer, "the NBBO is locked or crossed"

    back = [ChangeVenue(book.venue.name, down=False) for book in listing.books if book.venue.down]
    for command in (*back, OpenMarket(), Resume(flow.symbol)):
        floor.do(command)
        ledger.record(floor.events)
    floor.wait(600)
    ledger.record(floor.events)
    assert all(book.episode is None for book in listing.books), "a series is stuck"
    members = floor.exchange.directory.members.values()
    live = {order.id: order for member in members for order in member.live()}
    for order in live.values():
        assert order.away == order.pieces == 0
        assert order.level is not None or waits_by_right(order), "an order is stuck"
    for order_id, event in ledger.latest.items():
        if event.terms.client_id != "q":
            assert event.leaves == (live[order_id].open if order_id in live else 0)
    assert sum(each.net() for member in members for each in member.positions.values()) == 0
    for member in members:
        cash = sum(each.cash - each.fees for each in member.positions.values())
        assert cash == ledger.accounts[member.name]


if __name__ == "__main__":
    seeds = range(int(sys.argv[1]), int(sys.argv[2]) + 1)
    runs = list(product(seeds, FLOWS, (False, True), (0, 0.3)))
    for seed, kind, unruly, delay in runs:
        try:
            check_flow(kind(seed, unruly, delay), delay)
        except Exception as error:
            error.add_note(f"{kind.__name__}({seed}, {unruly}, {delay})")
            raise
    sys.stdout.write(f"{len(runs)} runs of {STEPS} steps held\n")
