"""Prices where rules meet.

`python -m tests.exchange.test_fair_prices FIRST LAST` runs a longer range of seeds.
"""

import sys
from collections import Counter
from itertools import product

import pytest

from tests.exchange.collisions import CONTINGENT, UPSETS, ContingentSweeps, OwnOrders
from tests.exchange.fair_prices import Judge
from tests.exchange.soundness import STEPS, check_flow
from tests.exchange.twins import CancelsFirst, Mirror, OtherBooksFirst

PROPERTIES = (Judge, Mirror, OtherBooksFirst)
RUNS = [*product(UPSETS[:2], range(4)), *product(UPSETS[2:] + CONTINGENT, range(2))]


def watch(watcher, kind, seed):
    watching = watcher(kind(seed, delay=0.3 if seed % 4 == 1 else 0))
    for _ in range(STEPS):
        watching.step()
    return watching


@pytest.mark.parametrize(("kind", "seed"), RUNS)
@pytest.mark.parametrize("watcher", PROPERTIES)
def test_a_property_holds(watcher, kind, seed):
    watch(watcher, kind, seed)


@pytest.mark.parametrize(("kind", "seed"), RUNS)
def test_no_order_is_lost_or_stuck(kind, seed):
    check_flow(kind(seed, delay=0.3), 0.3)


@pytest.mark.parametrize("seed", range(3))
def test_nor_where_sweeps_meet_contingent_orders(seed):
    check_flow(ContingentSweeps(seed, unruly=True), 0)


def test_nor_where_a_routed_order_is_replaced_by_a_stop():
    check_flow(CONTINGENT[1](15, delay=0.3), 0.3)


def test_the_flows_meet_every_contingency():
    flow, seen = CONTINGENT[0](0), ""
    for _ in range(2 * STEPS):
        seen += " ".join(
            f"{getattr(e, 'text', '')} {getattr(e, 'reason', '')}" for e in flow.step()
        )
    wanted = ["elected by a sale", "elected by a bid", "elected by an offer", "last in the queue"]
    wanted += ["can trade at once", "BELOW_MINIMUM", "TIME_EXPIRED"]
    assert [each for each in wanted if each not in seen] == []


@pytest.mark.parametrize("seed", range(6))
def test_others_fare_as_if_an_own_order_had_been_cancelled_first(seed):
    assert watch(CancelsFirst, OwnOrders, seed).compared > 0


if __name__ == "__main__":
    seeds = range(int(sys.argv[1]), int(sys.argv[2]) + 1)
    failed = Counter()
    runs = [*product((*PROPERTIES, CancelsFirst), (*UPSETS, OwnOrders), seeds)]
    for watcher, kind, seed in [*runs, *product(PROPERTIES, CONTINGENT, seeds)]:
        try:
            watch(watcher, kind, seed)
        except AssertionError as error:
            failed[watcher.__name__] += 1
            print(watcher.__name__, kind.__name__, seed, error)
    sys.exit(f"failed: {dict(failed)}" if failed else 0)
