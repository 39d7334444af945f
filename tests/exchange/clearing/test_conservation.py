"""Nothing is made or lost by exercise, assignment, expiry, dividends or busts."""

from collections import Counter
from contextlib import suppress
from random import Random

import pytest

from exchange.clearing.events import Cleared
from exchange.clearing.wheel import spin
from exchange.commands import Assign, BustTrade, CorrectTrade, Exercise, MarkStock
from exchange.instruments import multiplier
from exchange.prices import CENT
from exchange.reasons import RefusalError
from tests.exchange.floor import XYZ, Floor
from tests.journal.test_snapshots import check_restarts

NAMES = ["A", "B", "C", "D"]
CHAIN = {"expiries": ["2027-01-08", "2027-01-15", "2027-02-19"], "strikes": [50]}
DIVIDENDS = [{"ex_date": f"2027-01-{day:02}", "amount": 0.37} for day in (6, 9, 13, 16)]


class Flow:
    def __init__(self, seed):
        self.random = Random(seed)
        self.floor = Floor(
            XYZ,
            seed=seed,
            clearing={"settlement": "delivery"},
            stocks={"XYZ": {"dividends": DIVIDENDS}},
            options={
                "SPY": False,
                "AAPL": False,
                "XYZ": CHAIN,
                "XYZE": CHAIN | {"stock": "XYZ", "style": "european"},
            },
        )
        self.directory, self.seen, self.ids = self.floor.exchange.directory, Counter(), 0
        self.floor.market.listeners.append(self.hear)

    def hear(self, events, now):
        moved = Counter()
        for event in events:
            if isinstance(event, Cleared):
                self.seen[event.kind] += 1
                if event.kind in ("exercise", "assignment"):
                    moved[event.instrument.symbol] += event.quantity
        assert not any(moved.values()), "longs exercised differ from shorts assigned"

    def step(self):
        random, floor = self.random, self.floor
        symbol = floor.symbol = random.choice(["XYZ", *self.directory.listings])
        one, other = random.sample(NAMES, 2)
        size, draw = random.randint(1, 9), random.random()
        trade = max(floor.exchange.matcher.last_trade_id - random.randrange(6), 1)
        with suppress(RefusalError):
            if draw < 0.45:
                self.ids += 1
                price = random.randint(1, 29) / 10 + 49 * (symbol == "XYZ")
                floor.buy(f"b{self.ids}", size, round(price, 1), member=one)
                floor.sell(f"s{self.ids}", size, round(price, 1), member=other)
            elif draw < 0.65:
                floor.do(Exercise(one, symbol, random.choice([None, 1, 2]), draw < 0.55))
            elif draw < 0.75:
                floor.do(Assign(one, symbol, random.choice([None, 1]), [other]))
            elif draw < 0.85:
                floor.do(BustTrade(trade))
                self.seen["bust"] += 1
            elif draw < 0.93:
                floor.do(CorrectTrade(trade, size * 10 * CENT, random.randint(0, 2), True))
            else:
                floor.do(MarkStock("XYZ", random.choice([4800, 4999, 5000, 5001, 5300]) * CENT))
                floor.wait(86_400)

    def check(self):
        held, longs, cash = Counter(), Counter(), 0
        for member in self.directory.members.values():
            own = member.expired.cash * 100
            told, costs = Counter(), {}
            for each in member.activities:
                assert (each.held, each.cost) == (told[each.symbol], costs.get(each.symbol, 0))
                told[each.symbol] += each.quantity
                costs[each.symbol] = each.cost_after()
            for symbol, position in member.positions.items():
                held[symbol] += position.net()
                longs[symbol] += max(position.net(), 0)
                own += position.cash * multiplier(symbol)
                assert (position.net(), position.cost) == (
                    told.pop(symbol, 0),
                    costs.get(symbol, 0),
                )
            assert not any(told.values())
            assert own == sum(each.cash() * multiplier(each.symbol) for each in member.activities)
            assert member.expired.cash == sum(each.cash for each in member.settled.values())
            cash += own
        assert cash == 0 and not any(held.values())
        for listing in self.directory.everything():
            assert listing.open_interest == longs[listing.instrument.symbol]


@pytest.mark.parametrize("seed", range(8))
def test_cash_shares_and_contracts_are_conserved(seed):
    flow = Flow(seed)
    for _ in range(300):
        flow.step()
        flow.check()
    assert flow.seen.keys() >= {"exercise", "assignment", "settlement", "dividend", "bust"}


def test_a_snapshot_and_journal_keep_all_of_it():
    flow = Flow(9)
    check_restarts(flow.floor.simulation, lambda: [flow.step() for _ in range(30)], 8)
    assert flow.seen["assignment"] and flow.seen["expiry"] and flow.seen["dividend"]


def test_the_wheel_is_fair_and_may_be_partial():
    draws = [spin(seed, XYZ, [10, 30, 60], 25) for seed in range(2000)]
    assert all(sum(each) == 25 and each[0] <= 10 for each in draws)
    assert {each[0] for each in draws} == set(range(11))
    means = [sum(column) / len(draws) for column in zip(*draws, strict=True)]
    assert means == pytest.approx([2.5, 7.5, 15], rel=0.1)


def test_activities_are_bounded_and_a_flood_spares_a_quiet_member():
    floor = Floor(storage={"activities": 50})
    for number in range(400):
        floor.buy(f"b{number}", 1, 1, member="FLOOD" if number else "QUIET")
        floor.sell(f"s{number}", 1, 1, member="FLOOD")
    members = floor.exchange.directory.members
    assert len(members["QUIET"].activities) == 1
    assert len(members["FLOOD"].activities) <= 50 + 256  # it is trimmed now and then
