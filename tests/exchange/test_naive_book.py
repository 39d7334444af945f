"""A book too simple to be wrong checks the fast one, fill for fill."""

from dataclasses import dataclass
from random import Random

import pytest

from exchange import events as said
from exchange.commands import MARKET, CancelOrder, NewOrder, ReplaceOrder
from exchange.prices import BUY, CENT, SELL
from exchange.terms import Capacity, TimeInForce
from tests.exchange.floor import SPY, Floor

DAY, IOC, FOK = TimeInForce.DAY, TimeInForce.IOC, TimeInForce.FOK


@dataclass
class Entry:
    name: str
    side: int
    price: int
    quantity: int
    customer: bool
    filled: int = 0

    @property
    def open(self):
        return self.quantity - self.filled


class NaiveBook:
    """One list in time order. `away` holds another venue's fixed bid and offer, by our side."""

    def __init__(self, pro_rata, away):
        self.pro_rata, self.away = pro_rata, away
        self.resting = []

    def rank(self, entry):
        away = self.away[entry.side]
        return away if entry.price == MARKET else min(entry.price, away, key=entry.side.__mul__)

    def matches(self, entry):
        others = [other for other in self.resting if other.side != entry.side]
        return [o for o in others if (self.rank(entry) - self.rank(o)) * entry.side >= 0]

    def shares(self, level, wanted):
        first = [each for each in level if each.customer or not self.pro_rata]
        for each in first:
            size = min(wanted, each.open)
            wanted -= size
            yield each, size
        rest = [each for each in level if each not in first]
        total = sum(each.open for each in rest)
        wanted = min(wanted, total)
        sizes = [wanted * each.open // total for each in rest]
        for place, each in enumerate(rest):
            yield each, sizes[place] + (place < wanted - sum(sizes))

    def enter(self, entry, time_in_force):
        fills = []
        if time_in_force is FOK and sum(each.open for each in self.matches(entry)) < entry.open:
            return fills
        while entry.open and (matches := self.matches(entry)):
            price = min(map(self.rank, matches), key=entry.side.__mul__)
            level = [each for each in matches if self.rank(each) == price]
            for other, size in list(self.shares(level, entry.open)):
                entry.filled += size
                other.filled += size
                fills += [(each.name, price, size) for each in (entry, other) if size]
            self.resting = [each for each in self.resting if each.open]
        if entry.open and time_in_force is DAY and entry.price != MARKET:
            self.resting.append(entry)
        return fills

    def replace(self, entry, name, price, quantity):
        keeps_place = price == entry.price and quantity <= entry.quantity
        entry.name, entry.price, entry.quantity = name, price, quantity
        if keeps_place and entry.open:
            return []
        self.resting.remove(entry)
        return self.enter(entry, DAY)

    def top(self, side):
        """What would lock the away price is shown a cent back."""
        shown = [
            (self.rank(each) - side * CENT * (self.rank(each) == self.away[side]), each.open)
            for each in self.resting
            if each.side == side
        ]
        best = max((price for price, _ in shown), key=side.__mul__, default=0)
        return best, sum(size for price, size in shown if price == best)


@pytest.mark.parametrize("venue", ["NOM", "ISE"])
@pytest.mark.parametrize("seed", range(6))
def test_fills_and_quotes_match_a_naive_book(seed, venue):
    random, floor = Random(seed), Floor()
    floor.admit("BOT")
    floor.quote("MM1", "CBOE", "1.02", 10, "1.09", 10)
    naive = NaiveBook(venue == "ISE", {SELL: 102 * CENT, BUY: 109 * CENT})
    traded = 0
    for name in map(str, range(1500)):
        price, size = random.randint(100, 111) * CENT, random.choice([1, 2, 5, 10, 40])
        draw, old = random.random(), random.choice(naive.resting or [None])
        if old and draw < 0.2:
            floor.do(CancelOrder("BOT", name, old.name))
            naive.resting.remove(old)
            expected = []
        elif old and draw < 0.4:
            price, size = random.choice([price, old.price]), max(size, old.filled)
            terms = NewOrder("BOT", name, SPY, old.side, size, price, venue)
            terms.capacity = Capacity.CUSTOMER if old.customer else Capacity.FIRM
            floor.do(ReplaceOrder(old.name, terms))
            expected = naive.replace(old, name, price, size)
        else:
            side, customer = random.choice([BUY, SELL]), random.random() < 0.3
            price = MARKET if random.random() < 0.05 else price
            terms = NewOrder("BOT", name, SPY, side, size, price, venue)
            terms.time_in_force = random.choice([DAY] * 6 + [IOC, FOK])
            terms.capacity = Capacity.CUSTOMER if customer else Capacity.FIRM
            floor.do(terms)
            expected = naive.enter(Entry(name, side, price, size, customer), terms.time_in_force)
        filled = [event for event in floor.events if isinstance(event, said.Filled)]
        assert [(each.terms.client_id, each.price, each.size) for each in filled] == expected
        book = floor.listing.book_at(floor.exchange.directory.venue(venue))
        for half in (book.bids, book.offers):
            assert (half.price, half.size) == naive.top(half.side)
        traded += len(filled)
    assert traded > 500
